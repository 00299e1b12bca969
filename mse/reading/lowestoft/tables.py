"""Reads one data file: five header lines, then a table, a row, a column or a number."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from mse.reading.lowestoft.lines import Source
from operating_model.interface.arrays import Array

LAST_YEAR, LAST_AGE = 3000, 200


class Layout(IntEnum):
    """The format code of a header's fifth line."""

    TABLE = 1
    BY_AGE = 2
    CONSTANT = 3
    BY_YEAR = 5


@dataclass(frozen=True)
class DataFile:
    source: Source
    code: int
    """The type code, which says what the numbers are. It is not always right."""
    years: range
    ages: range
    layout: Layout
    values: Array
    """(year, age), with one row or one column where the layout has no such axis."""

    def by_year(self) -> Array | None:
        """(year,), if the file holds one number a year.

        One old writer filled a whole table with the series, over and over.
        """
        if self.values.shape[1] == 1:
            return np.broadcast_to(self.values[:, 0], len(self.years))
        series = self.values.ravel()[: len(self.years)]
        repeated = np.resize(series, self.values.shape)
        is_cycle = self.layout is Layout.TABLE and np.array_equal(repeated, self.values, True)
        return series if is_cycle else None


def skip_title(source: Source) -> None:
    """Move to the first line of the header's numbers."""
    first, second = source.peek(), source.peek(1)
    if first is not None and first.number == 1:
        is_codes = first.is_numeric and len(first.values) == 2
        source.place += not (is_codes and second and min(second.values[:2], default=0) > 1000)
    while (line := source.peek()) and not line.values and source.peek(1):
        source.place += 1


def _one_row(source: Source, years: range, ages: range) -> Array:
    row = source.rows(None, len(ages))
    rest = source.numeric_run()
    others = [line for line in rest if not np.array_equal(line.values[: len(ages)], row[0], True)]
    if others and len(rest) == len(years) - 1:
        raise source.error(
            others[0],
            "differs from the first row, but format 2 means one row for all years. "
            "Change the format to 1, or delete the other rows.",
        )
    if not others:
        source.place += len(rest)
    return row


def _one_column(source: Source, years: range) -> Array:
    """One number a year, usually on a line each."""
    run = source.numeric_run()
    if len(run) < len(years) == sum(len(line.values) for line in run):
        first = source.peek()
        source.place += len(run)
        column = np.array([[value] for line in run for value in line.values])
        if tuple(column[::2, 0]) == tuple(years[: len(run)]):
            raise source.error(first, f"starts {len(run)} rows, where {len(years)} are needed.")
        return np.where(column < 0, np.nan, column)
    return source.rows(years, 1)


def read_data_file(source: Source) -> DataFile:
    skip_title(source)
    _, code = source.whole_numbers(2, "the sex and type codes, such as 1 2")
    years, ages = source.span("year", LAST_YEAR), source.span("age", LAST_AGE)
    line = source.peek()
    (layout,) = source.whole_numbers(1, "the format code")
    match layout:
        case Layout.TABLE:
            is_series = all(len(row.values) == 1 for row in source.numeric_run())
            values = source.rows(years, 1 if is_series and code in (1, 21, 24) else len(ages))
        case Layout.BY_AGE:
            values = _one_row(source, years, ages)
        case Layout.CONSTANT:
            values = source.rows(None, 1)
        case Layout.BY_YEAR:
            values = _one_column(source, years)
        case _:
            raise source.error(
                line,
                f"gives the format as {layout}. It must be 1 (year by age), 2 (one row for all "
                "years), 3 (one number) or 5 (one number a year).",
            )
    if rest := source.numeric_run():
        source.note(
            rest[0],
            f"is past the data that the header gives for {years[0]} to {years[-1]} in format "
            f"{layout}, so it is not read. If it should be, correct the header.",
        )
    return DataFile(source, code, years, ages, Layout(layout), values)
