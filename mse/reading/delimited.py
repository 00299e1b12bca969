"""Splits text into cells, at whichever of the usual separators it uses."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

from mse.reading import limits
from mse.reading.numerals import is_number
from mse.reading.text import refusal

Row = tuple[int, list[str]]
"""A line's number, and its cells."""

_SEPARATORS = "\t;|, "
"""Of two that fit, the earlier is meant: a comma beside semicolons marks decimals."""
_STATED = re.compile(r'"?sep=(.)"?[,;]*\n', re.IGNORECASE)
_SAMPLE_LINES, _SAMPLE_WIDTH = 200, 2000


def _is_comment(line: str) -> bool:
    return line.lstrip(' "').startswith("#") and not line.startswith("#N/A")


def _reader(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    if separator == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _fit(lines: list[str], separator: str) -> int:
    """How many lines come apart cleanly, with a number among their cells."""
    rows = ([cell.strip() for cell in next(_reader([line], separator), [])] for line in lines)
    return sum(
        len(row) > 1 and any(map(is_number, row)) and not row[0].endswith((",", ";"))
        for row in rows
    )


def separator_of(text: str) -> str:
    if stated := _STATED.match(text):
        return stated[1] if stated[1] in _SEPARATORS else ","
    lines = (line for line in io.StringIO(text) if line.strip(f"{_SEPARATORS}\n"))
    sample = [
        line[:_SAMPLE_WIDTH] for line in islice(lines, _SAMPLE_LINES) if not _is_comment(line)
    ]
    fits = {separator: _fit(sample, separator) for separator in _SEPARATORS}
    enough = max(1, max(fits.values()) / 2)
    return next((separator for separator, fit in fits.items() if fit >= enough), ",")


def _lines(text: str, separator: str, path: Path) -> Iterator[str]:
    """Every line, with comments and the empty cells at the end blanked."""
    for number, line in enumerate(io.StringIO(text), 1):
        if _is_comment(line) or (number == 1 and _STATED.match(line)):
            line = ""
        line = line.rstrip(f"{separator} \n")
        if line.count(separator) > limits.TABLE_CELLS:
            raise refusal(path, f"has more than the limit of {limits.TABLE_CELLS:,} cells.", number)
        yield f"{line}\n"


def split(text: str, separator: str, path: Path) -> Iterator[Row]:
    reader = _reader(_lines(text, separator, path), separator)
    line, start = 1, 1
    cells: list[str] = []
    try:
        for cells in reader:
            start, line = line, line + 1 + sum(cell.count("\n") for cell in cells)
            yield start, cells
    except csv.Error:
        message = "has a cell that is far too long. Close any quotes that open here."
        raise refusal(path, message, line) from None
    if cells and cells[-1].endswith("\n") and text.count('"') % 2:
        raise refusal(path, "opens quotes that are never closed. Close them.", start)
