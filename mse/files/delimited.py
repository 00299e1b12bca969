"""Reads CSV and its like, detecting the separator and the marks for decimals and thousands."""

import csv
import io
import math
import re
from collections.abc import Collection, Iterable, Iterator
from itertools import islice
from pathlib import Path

from mse.errors import ScenarioError
from mse.files.text import TABLE_CELLS, file_error

_EXPONENT = r"(?:[eE][-+]?[0-9]{1,4})?"
_BLANK = {"", "na", "n/a", "#n/a", "nan", "null", "-", "\N{EN DASH}", "."}
_SPACED = re.compile(r"[1-9][0-9]{0,2}(?:[ '\u2019][0-9]{3})+(?:[.,][0-9]+)?")
_AMBIGUOUS = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_AREA_CODE = re.compile(r"[1-9][0-9]?\.[0-9]{1,2}")
"""May be a label, such as the ICES area 27.3, and so is no proof that points mark decimals."""
_PLAIN = re.compile(rf"(?:[0-9]+(?:([.,])[0-9]*)?|([.,])[0-9]+){_EXPONENT}")
_GROUPED = {
    ".": re.compile(r"[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:\.[0-9]+)?"),
    ",": re.compile(r"[1-9][0-9]{0,2}(?:\.[0-9]{3})+(?:,[0-9]+)?"),
}
"""Numbers with their thousands marked, by their decimal mark."""
_OTHER = {".": ",", ",": "."}
_SEPARATORS = "\t;|, "
"""Separators in order of preference: a comma beside semicolons marks decimals."""
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;]*\n', re.IGNORECASE)
_SAMPLE_LINES, _SAMPLE_WIDTH = 200, 2000

NumberedRow = tuple[int, list[str]]
"""A line's number, and its cells."""


def _digits(text: str) -> str:
    """A number's text without its sign or per cent sign."""
    return text.removesuffix("%").rstrip().removeprefix("-" if text[:1] == "-" else "+")


def is_number(text: str) -> bool:
    digits = _digits(text)
    return any(form.fullmatch(digits) for form in (_PLAIN, _SPACED, *_GROUPED.values()))


class _NumberFormat:
    """A table's decimal and thousands marks, inferred from its unambiguous numbers."""

    def __init__(self, texts: Collection[str], semicolons: bool) -> None:
        self._semicolons = semicolons
        self._decimal: set[str] = set()
        self._thousands: set[str] = set()
        for digits in map(_digits, texts):
            if _AMBIGUOUS.fullmatch(digits) or (semicolons and _AREA_CODE.fullmatch(digits)):
                continue
            if plain := _PLAIN.fullmatch(digits):
                self._decimal.update(filter(None, plain.groups()))
            for decimal, form in _GROUPED.items():
                if form.fullmatch(digits):
                    self._decimal.add(decimal)
                    self._thousands.add(_OTHER[decimal])

    def decimal_mark(self, mark: str) -> str | None:
        """The decimal mark for a number such as 1,234 or 1.234, or None if it is unclear."""
        if self._decimal == {mark}:
            return mark
        if self._decimal == {_OTHER[mark]} and mark in self._thousands:
            return _OTHER[mark]
        return "." if mark == "." and not self._decimal and not self._semicolons else None

    def read(self, text: str) -> float | str:
        """The number, or else why it cannot be read."""
        digits = _digits(text)
        if not is_number(text):
            return "is not a number. Write it as in 1200 or 0.25"
        if ambiguous := _AMBIGUOUS.fullmatch(digits):
            decimal = self.decimal_mark(ambiguous[1])
            if decimal is None:
                return (
                    f"could be {digits.replace(',', '.')} or {digits.replace(ambiguous[1], '')}. "
                    "Save the table without thousands marks, or add a fourth decimal"
                )
        else:
            grouped = (mark for mark, form in _GROUPED.items() if form.fullmatch(digits))
            decimal = next(grouped, "," if "," in digits else ".")
        value = float(re.sub(rf"[ '\u2019{_OTHER[decimal]}]", "", digits).replace(",", "."))
        if not math.isfinite(value):
            return "is too large a number"
        return (-value if text[0] == "-" else value) / (100 if text[-1] == "%" else 1)


def read_numbers(texts: Collection[str], semicolons: bool = False) -> dict[str, float | str]:
    """Each text's number, NaN if it stands for none, or else why it cannot be read.

    Where `semicolons` part the cells, a point may well mark thousands.
    """
    marks = _NumberFormat(texts, semicolons)
    return {text: math.nan if text.casefold() in _BLANK else marks.read(text) for text in texts}


def too_many_cells(path: Path, line: int | None = None) -> ScenarioError:
    return file_error(path, f"has more than the limit of {TABLE_CELLS:,} cells.", line)


def _is_comment(line: str) -> bool:
    return line.lstrip(' "').startswith("#") and not line.startswith("#N/A")


def _reader(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    if separator == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _fit(lines: list[str], separator: str) -> int:
    """How many lines a separator splits cleanly, with a number among their cells."""
    rows = ([cell.strip() for cell in next(_reader([line], separator), [])] for line in lines)
    return sum(
        len(row) > 1 and any(map(is_number, row)) and not row[0].endswith((",", ";"))
        for row in rows
    )


def separator_of(text: str) -> str:
    if stated := _SEP_LINE.match(text):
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
        if _is_comment(line) or (number == 1 and _SEP_LINE.match(line)):
            line = ""
        line = line.rstrip(f"{separator} \n")
        if line.count(separator) > TABLE_CELLS:
            raise too_many_cells(path, number)
        yield f"{line}\n"


def split(text: str, separator: str, path: Path) -> Iterator[NumberedRow]:
    reader = _reader(_lines(text, separator, path), separator)
    line, start = 1, 1
    cells: list[str] = []
    try:
        for cells in reader:
            start, line = line, line + 1 + sum(cell.count("\n") for cell in cells)
            yield start, cells
    except csv.Error:
        message = "has a cell that is far too long. Close any quotes that open here."
        raise file_error(path, message, line) from None
    if cells and cells[-1].endswith("\n") and text.count('"') % 2:
        raise file_error(path, "opens quotes that are never closed. Close them.", start)
