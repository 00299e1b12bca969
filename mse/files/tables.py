"""Reads a table from delimited text or an xlsx sheet: as cells, or as records under a header."""

import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from mse.errors import ScenarioError, UserError
from mse.files.delimited import (
    NumberedRow,
    is_number,
    read_numbers,
    separator_of,
    split,
    too_many_cells,
)
from mse.files.text import (
    CODE_PAGES,
    TABLE_CELLS,
    WORKBOOK_BYTES,
    decode,
    file_error,
    normalised,
    read_bytes,
)
from operating_model.interface.settings.scope import SettingError, Table, unknown
from operating_model.interface.settings.tables import header_row

_NO_RESULT = "a formula with no saved result"
_TEXT_ESCAPE = re.compile(r"""'(?=[=+\-@])|="(?=.*"$)""")
"""What programs put before a cell so that a spreadsheet will take it as text."""
_USUAL_HEADINGS = {"year", "period", "age", "stock", "fleet", "area", "rigging", "value"}

Cell = float | str | None


def _open_workbook(content: bytes, formulas: bool) -> Any:
    import openpyxl  # It is slow to import, and most scenarios have no workbook.

    return openpyxl.load_workbook(
        io.BytesIO(content), read_only=True, data_only=not formulas, keep_links=False
    )


def _rows(sheet: Any, path: Path, values_only: bool = True) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # Some programs state them wrongly.
    cells = 0
    for line, row in enumerate(sheet.iter_rows(values_only=values_only), 1):
        cells += len(row)
        if max(cells, line) > TABLE_CELLS:
            raise too_many_cells(path)
        yield row


def _sheet_title(book: Any, wanted: str | None, path: Path) -> str:
    titles: list[str] = [sheet.title for sheet in book.worksheets]
    if wanted is not None:
        for title in titles:
            if normalised(title).strip().casefold() == wanted.strip().casefold():
                return title
        raise file_error(path, unknown("sheet", wanted, titles))
    used = [title for title in titles if any(map(any, _rows(book[title], path)))] or titles
    if len(used) > 1:
        raise file_error(path, f"has the sheets {', '.join(used)}. Pick one with `sheet`.")
    return used[0]


def _value(cell: Any, written: Any) -> float | str:
    if cell.value is None:
        return "" if written is None or cell.data_type == "str" else _NO_RESULT
    return cell.value if type(cell.value) in (int, float) else normalised(str(cell.value))


def _sheet(content: bytes, wanted: str | None, path: Path) -> list[list[float | str]]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > WORKBOOK_BYTES:
            most = WORKBOOK_BYTES / 1e6
            raise file_error(path, f"unpacks to more than the limit of {most:g} MB. Split it.")
    with closing(_open_workbook(content, formulas=False)) as book:
        title = _sheet_title(book, wanted, path)
        rows = list(_rows(book[title], path, values_only=False))
    with closing(_open_workbook(content, formulas=True)) as book:
        pairs = zip(rows, _rows(book[title], path), strict=True)
        return [list(map(_value, cells, written)) for cells, written in pairs]


def _read_sheet(path: Path, sheet: str | None) -> list[list[float | str]]:
    """Every row of a sheet. A formula gives the result that was last saved."""
    content = read_bytes(path)
    try:
        with warnings.catch_warnings(action="ignore"):  # They are about styles and the like.
            return _sheet(content, sheet, path)
    except ScenarioError:
        raise
    except Exception:  # A damaged file fails in the zip, XML and workbook readers in many ways.
        message = "is damaged, locked or not an xlsx workbook. Save it again, or as CSV."
        raise file_error(path, message) from None


def _trimmed(cell: str) -> str:
    cell = " ".join(cell.split())
    escape = _TEXT_ESCAPE.match(cell)
    return cell if escape is None else cell[escape.end() : -1 if escape[0] == '="' else None]


def _grid(rows: Iterable[NumberedRow], path: Path) -> dict[int, tuple[str, ...]]:
    """The rows by their lines, all of one length, without the empty rows and columns."""
    kept: dict[int, list[str]] = {}
    width = 0
    for line, written in rows:
        if any(cells := list(map(_trimmed, written))):
            kept[line], width = cells, max(width, len(cells))
            if len(kept) * width > TABLE_CELLS:
                raise too_many_cells(path)
    if not kept:
        raise file_error(path, "is empty. Give it a header, and rows of values.")
    columns = sorted({place for row in kept.values() for place, cell in enumerate(row) if cell})
    return {
        line: tuple(row[place] if place < len(row) else "" for place in columns)
        for line, row in kept.items()
    }


def _texts(grid: dict[int, tuple[str, ...]]) -> list[str]:
    return list(dict.fromkeys(cell for row in grid.values() for cell in row))


def _from_workbook(path: Path, sheet: str | None) -> Table:
    rows = _read_sheet(path, sheet)
    grid = _grid(((line, list(map(str, row))) for line, row in enumerate(rows, 1)), path)
    typed = {str(cell): float(cell) for row in rows for cell in row if not isinstance(cell, str)}
    numbers = read_numbers([text for text in _texts(grid) if text not in typed]) | typed
    name = path.name if sheet is None else f"{path.name}[{sheet}]"
    return Table(name, tuple(grid.values()), tuple(grid), numbers)


def _from_text(path: Path) -> Table:
    text, code_page = decode(path)
    text = text.rstrip("\n\t ,;")
    if text.count("\n") >= TABLE_CELLS:
        raise file_error(path, f"has more than the limit of {TABLE_CELLS:,} lines.")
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
        raise file_error(path, "is not a workbook, so it has no sheets. Remove `sheet`.")
    return _from_text(path)


class Records(NamedTuple):
    """A table's header and rows. Numbers are floats, and blanks are None."""

    header: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...]
    lines: tuple[int, ...]
    """The line of the file that each row came from."""
    texts: tuple[tuple[str, ...], ...]
    """The rows as they were written, for the columns that hold names."""


def _cell(table: Table, text: str, path: Path, line: int) -> Cell:
    number = table.numbers[text]
    if isinstance(number, str) and is_number(text):
        raise file_error(path, f'"{text}" {number}.', line)
    if isinstance(number, str):
        return text
    return None if math.isnan(number) else number


def read_records(path: Path, sheet: str | None = None) -> Records:
    """The header and the rows beneath it. Any title above is passed over."""
    return records_of(read_table(path, sheet), path)


def records_of(table: Table, path: Path) -> Records:
    try:
        top = header_row(table, lambda cell: cell.casefold() in _USUAL_HEADINGS)
    except SettingError as error:
        raise UserError(str(error)) from None
    header, lines, rows = table.rows[top], tuple(table.lines[top + 1 :]), []
    for line, row in zip(lines, table.rows[top + 1 :], strict=True):
        if row[-1] and not header[-1]:
            message = "has more cells than the header. Where commas part them, write 0.5, not 0,5."
            raise file_error(path, message, line)
        rows.append(tuple(_cell(table, text, path, line) for text in row))
    return Records(header, tuple(rows), lines, table.rows[top + 1 :])
