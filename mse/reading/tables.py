"""Reads a table of labels and numbers, from text or from a workbook."""

import re
from collections.abc import Iterable
from pathlib import Path

from mse.reading import limits
from mse.reading.delimited import Row, separator_of, split
from mse.reading.numerals import read_numbers
from mse.reading.text import CODE_PAGES, decode, refusal
from mse.reading.workbooks import read_sheet
from operating_model.interface.scope import Table

_GUARDED = re.compile(r"""'(?=[=+\-@])|="(?=.*"$)""")
"""What programs put before a cell so that a spreadsheet will take it as text."""


def _trimmed(cell: str) -> str:
    cell = " ".join(cell.split())
    guard = _GUARDED.match(cell)
    return cell if guard is None else cell[guard.end() : -1 if guard[0] == '="' else None]


def _grid(rows: Iterable[Row], path: Path) -> dict[int, tuple[str, ...]]:
    """The rows by their lines, all of one length, without the empty rows and columns."""
    kept: dict[int, list[str]] = {}
    width = 0
    for line, written in rows:
        if any(cells := list(map(_trimmed, written))):
            kept[line], width = cells, max(width, len(cells))
            if len(kept) * width > limits.TABLE_CELLS:
                raise refusal(path, f"has more than the limit of {limits.TABLE_CELLS:,} cells.")
    if not kept:
        raise refusal(path, "is empty. Give it a header, and rows of values.")
    columns = sorted({place for row in kept.values() for place, cell in enumerate(row) if cell})
    return {
        line: tuple(row[place] if place < len(row) else "" for place in columns)
        for line, row in kept.items()
    }


def _texts(grid: dict[int, tuple[str, ...]]) -> list[str]:
    return list(dict.fromkeys(cell for row in grid.values() for cell in row))


def _from_workbook(path: Path, sheet: str | None) -> Table:
    rows = read_sheet(path, sheet)
    grid = _grid(((line, list(map(str, row))) for line, row in enumerate(rows, 1)), path)
    typed = {str(cell): float(cell) for row in rows for cell in row if not isinstance(cell, str)}
    numbers = read_numbers([text for text in _texts(grid) if text not in typed]) | typed
    name = path.name if sheet is None else f"{path.name}[{sheet}]"
    return Table(name, tuple(grid.values()), tuple(grid), numbers)


def _from_text(path: Path) -> Table:
    text, code_page = decode(path)
    text = text.rstrip("\n\t ,;")
    if text.count("\n") >= limits.TABLE_CELLS:
        raise refusal(path, f"has more than the limit of {limits.TABLE_CELLS:,} lines.")
    separator = separator_of(text)
    grid = _grid(split(text, separator, path), path)
    texts = _texts(grid)
    spellings = {
        cell: tuple(
            cell.encode(code_page, "replace").decode(page, "replace") for page in CODE_PAGES
        )
        for cell in texts
        if code_page is not None and not cell.isascii()
    }
    numbers = read_numbers(texts, semicolons=separator == ";")
    return Table(path.name, tuple(grid.values()), tuple(grid), numbers, spellings, separator == " ")


def read_table(path: Path, sheet: str | None = None) -> Table:
    """The cells of a CSV file or of a workbook's sheet."""
    if path.suffix.casefold() in (".xlsx", ".xlsm"):
        return _from_workbook(path, sheet)
    if sheet is not None:
        raise refusal(path, "is not a workbook, so it has no sheets. Remove `sheet`.")
    return _from_text(path)
