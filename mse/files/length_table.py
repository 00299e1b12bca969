"""Reads length frequencies: a column for each year, or a row for each year and length."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from mse.files.tables import Records, read_records
from mse.files.text import file_error

_COUNTS = ("numbers", "number", "count", "frequency", "n")
_FEWEST_CLASSES, _MOST_CLASSES = 5, 2000


class LengthTable(NamedTuple):
    counts: pd.DataFrame
    """A row for the middle of each class, with none left out, and a column for each sample."""
    class_width: float


def _number(records: Records, row: int, column: int, path: Path) -> float | None:
    cell = records.rows[row][column]
    if isinstance(cell, str) or (cell is not None and cell < 0):
        text, heading = records.texts[row][column], records.header[column]
        message = f'has "{text}" under "{heading}", which must be a number from 0 up.'
        raise file_error(path, message, records.lines[row])
    return cell


def _entries(records: Records, path: Path) -> Iterator[tuple[str, float, float]]:
    """The sample, the length and the count of each cell."""
    headings = [heading.casefold() for heading in records.header]
    lengths = next((place for place, name in enumerate(headings) if name.startswith("len")), 0)
    samples = [place for place, name in enumerate(headings) if name and place != lengths]
    is_long = "year" in headings
    if is_long:
        samples = [place for place in samples if headings[place] in _COUNTS]
        if len(samples) != 1 or not headings[lengths].startswith("len"):
            raise file_error(path, "has a column `year`, so it needs `length` and `numbers` too.")
    elif len({headings[place] for place in samples}) < len(samples):
        raise file_error(path, "has two columns with the same heading. Rename one.")
    for row, line in enumerate(records.lines):
        length = _number(records, row, lengths, path)
        year = records.texts[row][headings.index("year")] if is_long else None
        if length is None or year == "":
            raise file_error(path, f"has a row with no {'year' if length else 'length'}.", line)
        for place in samples:
            name = records.header[place] if year is None else year
            yield name.removesuffix(".0"), length, _number(records, row, place, path) or 0.0


def read_length_table(path: Path) -> LengthTable:
    """Rows of the same year and length are added, and a class that is left out has no fish."""
    records = read_records(path)
    entries = pd.DataFrame(_entries(records, path), columns=["sample", "length", "count"])
    lengths = np.unique(entries["length"])
    if len(lengths) < _FEWEST_CLASSES:
        message = f"needs a column of lengths, with {_FEWEST_CLASSES} or more, and one of counts."
        raise file_error(path, message)
    width = float(f"{np.diff(lengths).min():.9g}")
    places = (entries["length"] - lengths[0]) / width
    if not np.allclose(places, places.round(), atol=1e-3) or lengths[-1] > _MOST_CLASSES * width:
        raise file_error(path, f"needs classes of one width, but some are {width:g} apart.")
    table = entries.assign(place=places.round().astype(int)).pivot_table(
        "count", "place", "sample", "sum", fill_value=0.0, sort=False
    )
    if "year" in map(str.casefold, records.header):
        table = table[sorted(table.columns, key=lambda name: (len(name), name))]
    table = table.reindex(range(table.index.max() + 1), fill_value=0.0)
    table.index = pd.Index(lengths[0] + width * table.index, name="length")
    return LengthTable(table, width)
