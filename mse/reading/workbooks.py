"""Reads the cells of one sheet of an xlsx workbook."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from mse.errors import ScenarioError
from mse.reading import limits
from mse.reading.text import read_bytes, refusal, tidy
from operating_model.interface.scope import unknown

_NO_RESULT = "a formula with no saved result"


def _open(content: bytes, formulas: bool) -> Any:
    import openpyxl  # It is slow to import, and most scenarios have no workbook.

    return openpyxl.load_workbook(
        io.BytesIO(content), read_only=True, data_only=not formulas, keep_links=False
    )


def _rows(sheet: Any, path: Path, values_only: bool = True) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # Some programs state them wrongly.
    cells = 0
    for line, row in enumerate(sheet.iter_rows(values_only=values_only), 1):
        cells += len(row)
        if max(cells, line) > limits.TABLE_CELLS:
            raise refusal(path, f"has more than the limit of {limits.TABLE_CELLS:,} cells.")
        yield row


def _title(book: Any, wanted: str | None, path: Path) -> str:
    titles: list[str] = [sheet.title for sheet in book.worksheets]
    if wanted is not None:
        for title in titles:
            if tidy(title).strip().casefold() == wanted.strip().casefold():
                return title
        raise refusal(path, unknown("sheet", wanted, titles))
    used = [title for title in titles if any(map(any, _rows(book[title], path)))] or titles
    if len(used) > 1:
        raise refusal(path, f"has the sheets {', '.join(used)}. Pick one with `sheet`.")
    return used[0]


def _value(cell: Any, written: Any) -> float | str:
    if cell.value is None:
        return "" if written is None or cell.data_type == "str" else _NO_RESULT
    return cell.value if type(cell.value) in (int, float) else tidy(str(cell.value))


def _sheet(content: bytes, wanted: str | None, path: Path) -> list[list[float | str]]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.WORKBOOK_BYTES:
            most = limits.WORKBOOK_BYTES / 1e6
            raise refusal(path, f"unpacks to more than the limit of {most:g} MB. Split it.")
    with closing(_open(content, formulas=False)) as book:
        title = _title(book, wanted, path)
        rows = list(_rows(book[title], path, values_only=False))
    with closing(_open(content, formulas=True)) as book:
        pairs = zip(rows, _rows(book[title], path), strict=True)
        return [list(map(_value, cells, written)) for cells, written in pairs]


def read_sheet(path: Path, sheet: str | None) -> list[list[float | str]]:
    """Every row, from the first. A formula gives the result that was last saved."""
    content = read_bytes(path)
    try:
        with warnings.catch_warnings(action="ignore"):  # They are about styles and the like.
            return _sheet(content, sheet, path)
    except ScenarioError:
        raise
    except Exception:  # A damaged file fails in the zip, XML and workbook readers in many ways.
        message = "is damaged, locked or not an xlsx workbook. Save it again, or as CSV."
        raise refusal(path, message) from None
