"""Reads a table whose rows are records, such as observations, under one row of headings."""

import math
import re
from pathlib import Path
from typing import NamedTuple

from mse.errors import UserError
from mse.reading.numerals import is_number
from mse.reading.tables import read_table
from mse.reading.text import refusal
from operating_model.interface.layout import header_row
from operating_model.interface.scope import SettingError, Table

_USUAL_HEADINGS = {"year", "period", "age", "stock", "fleet", "area", "rigging", "value"}
_RECTANGLE = re.compile(r"[0-9]{2}E[0-9]")  # ICES's 41E5 is a label, not 4,100,000.

Cell = float | str | None


class Records(NamedTuple):
    """Numbers are floats, and blanks are None."""

    header: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...]
    lines: tuple[int, ...]
    """The line of the file that each row came from."""


def _cell(table: Table, text: str, path: Path, line: int) -> Cell:
    number = table.numbers[text]
    if isinstance(number, str) and is_number(text):
        raise refusal(path, f'"{text}" {number}.', line)
    if isinstance(number, str) or _RECTANGLE.fullmatch(text):
        return text
    return None if math.isnan(number) else number


def read_records(path: Path, sheet: str | None = None) -> Records:
    """The header and the rows beneath it. Any title above is passed over."""
    table = read_table(path, sheet)
    try:
        top = header_row(table, lambda cell: cell.casefold() in _USUAL_HEADINGS)
    except SettingError as error:
        raise UserError(str(error)) from None
    header, lines, rows = table.rows[top], tuple(table.lines[top + 1 :]), []
    for line, row in zip(lines, table.rows[top + 1 :], strict=True):
        if row[-1] and not header[-1]:
            message = "has more cells than the header. Where commas part them, write 0.5, not 0,5."
            raise refusal(path, message, line)
        rows.append(tuple(_cell(table, text, path, line) for text in row))
    return Records(header, tuple(rows), lines)
