"""Reads one Lowestoft file, as lines of numbers and then as data.

A data file has five header lines, and then a table, a row, a column or one number.
"""

import math
import re
from dataclasses import dataclass
from enum import IntEnum
from itertools import takewhile
from pathlib import Path

import numpy as np

from mse.errors import Problem, ScenarioError
from mse.files.text import decode, file_error
from operating_model.interface.numerics.arrays import Array

_NUMBER = re.compile(
    r"(?:([1-9][0-9]{0,2})\*)?([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[ed][-+]?[0-9]+)?)"
)
_MISSING = {"na", "nan", "n/a", "."}
_COMMENT = re.compile(r"#.*")
_DECIMAL_COMMA = re.compile(r"[-+]?[0-9]*,[0-9]+(?:e[-+]?[0-9]+)?")
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:\.[0-9]*)?")
_COMMA_BETWEEN_YEARS = re.compile(r"^\s*[0-9]{4},[0-9]{4}\b", re.MULTILINE)
_EMPTY_CELL = re.compile(r"[0-9] *([,;]) *\1[ ,;]*[-0-9.]")
_LARGEST = 1e30
LAST_YEAR, LAST_AGE = 3000, 200


@dataclass(frozen=True)
class ParsedLine:
    number: int
    text: str
    values: tuple[float, ...]
    """The numbers that it starts with. NaN stands for NA."""
    first_word: str
    """The first word that is not a number, if there is one."""

    @property
    def is_numeric(self) -> bool:
        return not self.first_word


def _values(word: str) -> list[float] | None:
    """A number as Fortran reads it, where 3*0.2 is three of 0.2."""
    if word in _MISSING:
        return [math.nan]
    match = _NUMBER.fullmatch(word)
    if match is None or abs(value := float(match[2].replace("d", "e"))) > _LARGEST:
        return None
    return [value] * int(match[1] or 1)


def _line(number: int, text: str, comma_separates: bool, comma_is_decimal: bool) -> ParsedLine:
    gap = _EMPTY_CELL.search(text)
    cells = text if gap is None else text[: gap.start() + 1]
    values: list[float] = []
    for word in _words(cells.replace(",", " ") if comma_separates else cells):
        read = _values(word.lower().replace(",", "." if comma_is_decimal else ","))
        if read is None:
            return ParsedLine(number, text, tuple(values), word)
        values += read
    return ParsedLine(number, text, tuple(values), "" if gap is None else 2 * gap[1])


def _words(text: str) -> list[str]:
    words = (word.strip(',"') for word in text.replace(";", " ").split())
    return [word for word in words if word]


def _commas(texts: list[str]) -> tuple[bool, bool]:
    """Whether a file's commas part numbers, and whether they mark decimals. 1,234 shows neither."""
    rows = [_words(text) for text in texts if not re.search(r"[a-df-mo-z]", text, re.IGNORECASE)]
    if _COMMA_BETWEEN_YEARS.search("\n".join(texts)):
        return True, False
    telling = [
        row for row in rows for word in row if "," in word and not _THOUSANDS.fullmatch(word)
    ]
    if any(len(row) == 1 and row[0].count(",") > 1 for row in telling):
        return True, False
    return False, any(_DECIMAL_COMMA.fullmatch(word) for row in telling for word in row)


class LineReader:
    """A cursor over a file's lines, without blanks and comments. It collects warnings as notes."""

    def __init__(self, path: Path) -> None:
        self.path = path
        written = decode(path).content.partition("\x1a")[0].split("\n")
        texts = [_COMMENT.sub("", text).strip() for text in written]
        commas = _commas(texts[1:])
        self.title = written[0].strip(' \t",;')
        self.lines = [
            _line(number, text, *commas) for number, text in enumerate(texts, 1) if _words(text)
        ]
        self.notes: list[Problem] = []
        self.place = 0

    def error(self, line: ParsedLine | None, message: str) -> ScenarioError:
        return file_error(self.path, message, line.number if line else None)

    def note(self, line: ParsedLine | None, message: str) -> None:
        self.notes.append(Problem(str(self.path), line.number if line else None, message))

    def peek(self, ahead: int = 0) -> ParsedLine | None:
        return self.lines[self.place + ahead] if self.place + ahead < len(self.lines) else None

    def take(self, what: str) -> ParsedLine:
        line = self.peek()
        if line is None:
            raise self.error(self.lines[-1] if self.lines else None, f"ends before {what}.")
        self.place += 1
        return line

    def numeric_run(self) -> list[ParsedLine]:
        """The lines from here on that hold nothing but numbers."""
        return list(takewhile(lambda line: line.is_numeric, self.lines[self.place :]))

    def whole_numbers(self, count: int, what: str) -> list[int]:
        line = self.take(what)
        values = line.values[:count]
        if len(values) < count or not all(value.is_integer() for value in values):
            raise self.error(line, f'should give {what}, but it says "{line.text[:40]}".')
        return [int(value) for value in values]

    def span(self, unit: str, highest: int) -> range:
        """A header line with the first and the last year, or age."""
        line = self.peek()
        first, last = self.whole_numbers(2, f"the first and the last {unit}")
        if not 0 <= first <= last <= highest:
            raise self.error(line, f"gives the {unit}s as {first} to {last}, which cannot be.")
        return range(first, last + 1)

    def _row(self, width: int, what: str) -> list[ParsedLine]:
        """The line, or the lines if it is wrapped, of one row."""
        lines = [self.take(what)]
        if not lines[0].values:
            raise self.error(lines[0], f'has "{lines[0].first_word[:40]}" in place of {what}.')
        while (count := sum(len(line.values) for line in lines)) < width:
            if lines[-1].first_word:
                raise self.error(
                    lines[-1],
                    f'has "{lines[-1].first_word[:40]}" in {what}. Write plain numbers, with a '
                    "point for decimals, nothing between thousands, and NA where one is missing.",
                )
            more = self.peek()
            if more is None or not 0 < len(more.values) <= width - count:
                message = f"has {count} of the {width} numbers of {what}. Write NA for any missing."
                raise self.error(lines[0], message)
            lines.append(self.take(what))
        return lines

    def rows(self, years: range | None, width: int) -> Array:
        """(year, width), or one row if there are no years. Negative codes become NaN."""
        names = ["the data"] if years is None else [f"the row for {year}" for year in years]
        rows = [self._row(width, name) for name in names]
        values = [[value for line in row for value in line.values] for row in rows]
        self._check_row_lengths(rows, width)
        if years is not None and all(len(row) > width for row in values):
            values = self._without_years(values, years, rows[0][0])
        for row, numbers in zip(rows, values, strict=True):
            if any(value < 0 and not value.is_integer() for value in numbers[:width]):
                raise self.error(row[0], "has a negative number. Write -1 or NA if it is missing.")
        surplus = [row for row, numbers in zip(rows, values, strict=True) if any(numbers[width:])]
        if surplus:
            message = (
                "has more numbers than the header asks for, so the end of each row is not read."
            )
            self.note(surplus[0][0], message)
        table = np.array([numbers[:width] for numbers in values])
        return np.where(table < 0, np.nan, table)

    def _check_row_lengths(self, rows: list[list[ParsedLine]], width: int) -> None:
        """Refuse a row of unusual length, as when a number is lost or split in two."""
        shapes = [[len(line.values) for line in row] for row in rows]
        usual = max(shapes, key=shapes.count)
        ragged = sum(shape != usual for shape in shapes) > max(1, len(rows) // 10)
        for row, shape in zip(rows, shapes, strict=True):
            if len(shape) != len(usual):
                message = f"has {shape[0]} numbers, where other rows start with {usual[0]}."
                raise self.error(row[0], f"{message} Write NA for any missing.")
            if sum(usual) == width < sum(shape) and not ragged and row[-1].is_numeric:
                message = f"has {sum(shape)} numbers, where other rows have {width}."
                raise self.error(row[0], f"{message} Remove the extra, or put # before a remark.")
            if sum(usual) > width and shape != usual and not ragged:
                self.note(row[0], f"has {sum(shape)} numbers, unlike the other rows. Check it.")

    def _without_years(
        self, values: list[list[float]], years: range, at: ParsedLine
    ) -> list[list[float]]:
        """Drop a column of years before or after the data, once it agrees with the header."""
        for column, rest in ((0, slice(1, None)), (-1, slice(-1))):
            labels = [row[column] for row in values]
            if labels == list(years):
                return [row[rest] for row in values]
            if len(labels) > 2 and all(label in range(1850, 2200) for label in labels):
                message = f"starts rows whose years are not the header's {years[0]} to {years[-1]}."
                raise self.error(at, f"{message} Correct one or the other.")
        return values


class FormatCode(IntEnum):
    """The format code of a header's fifth line."""

    TABLE = 1
    BY_AGE = 2
    CONSTANT = 3
    BY_YEAR = 5


@dataclass(frozen=True)
class DataFile:
    source: LineReader
    code: int
    """The type code, which says what the numbers are. It is not always right."""
    years: range
    ages: range
    format: FormatCode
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
        is_cycle = self.format is FormatCode.TABLE and np.array_equal(repeated, self.values, True)
        return series if is_cycle else None


def skip_title(source: LineReader) -> None:
    """Move to the first line of the header's numbers."""
    first, second = source.peek(), source.peek(1)
    if first is not None and first.number == 1:
        is_codes = first.is_numeric and len(first.values) == 2
        source.place += not (is_codes and second and min(second.values[:2], default=0) > 1000)
    while (line := source.peek()) and not line.values and source.peek(1):
        source.place += 1


def _one_row(source: LineReader, years: range, ages: range) -> Array:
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


def _one_column(source: LineReader, years: range) -> Array:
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


def read_data_file(source: LineReader) -> DataFile:
    skip_title(source)
    _, code = source.whole_numbers(2, "the sex and type codes, such as 1 2")
    years, ages = source.span("year", LAST_YEAR), source.span("age", LAST_AGE)
    line = source.peek()
    (format_code,) = source.whole_numbers(1, "the format code")
    match format_code:
        case FormatCode.TABLE:
            is_series = all(len(row.values) == 1 for row in source.numeric_run())
            values = source.rows(years, 1 if is_series and code in (1, 21, 24) else len(ages))
        case FormatCode.BY_AGE:
            values = _one_row(source, years, ages)
        case FormatCode.CONSTANT:
            values = source.rows(None, 1)
        case FormatCode.BY_YEAR:
            values = _one_column(source, years)
        case _:
            raise source.error(
                line,
                f"gives the format as {format_code}. It must be 1 (year by age), 2 (one row for "
                "all years), 3 (one number) or 5 (one number a year).",
            )
    if rest := source.numeric_run():
        source.note(
            rest[0],
            f"is past the data that the header gives for {years[0]} to {years[-1]} in format "
            f"{format_code}, so it is not read. If it should be, correct the header.",
        )
    return DataFile(source, code, years, ages, FormatCode(format_code), values)
