"""Reads a tuning file: the surveys and the commercial catch rates, one after another."""

from dataclasses import dataclass

import numpy as np

from mse.files.lowestoft.data_files import LAST_AGE, LAST_YEAR, LineReader, ParsedLine, skip_title
from operating_model.interface.numerics.arrays import Array

_COUNT_OFFSET = 100


@dataclass(frozen=True)
class TuningFleet:
    """A survey, or a commercial fleet's catch rates."""

    name: str
    years: range
    ages: range | None
    """None for an index of biomass."""
    start: float
    end: float
    index: Array
    """(year, age): catch over effort. An index of biomass has one column."""


def is_tuning_file(source: LineReader) -> bool:
    """Whether the line after the title is a count of fleets, and a fleet's header follows."""
    skip_title(source)
    count, years = source.peek(), source.peek(2)
    source.place = 0
    if count is None or len(count.values) != 1 or not _COUNT_OFFSET <= count.values[0] < 1000:
        return False
    return years is not None or count.values[0] == _COUNT_OFFSET


def _is_years(line: ParsedLine | None) -> bool:
    return line is not None and len(line.values) == 2 and all(map(float.is_integer, line.values))


def _at_fleet(source: LineReader) -> bool:
    """Whether this line is a fleet's name. A name may be a number, and prose may start with one."""
    name, years, timing = source.peek(), source.peek(1), source.peek(2)
    if name is None or years is None or not _is_years(years):
        return False
    if name.is_numeric:
        return timing is not None and len(timing.values) == 4 and len(name.values) == 1
    return years.is_numeric or (timing is not None and len(timing.values) == 4)


def _timing(source: LineReader) -> tuple[float, float]:
    line = source.take("the fleet's timing")
    if line.values == (1, 1):
        source.note(line, "does not say when the fleet fishes, so it is taken to be all year.")
        return 0.0, 1.0
    if len(line.values) < 4 or not 0 <= line.values[2] <= line.values[3] <= 1:
        raise source.error(
            line,
            "should be 1 1 and then the fleet's start and end as fractions of the year, "
            f'such as 1 1 0.5 0.75, but it says "{line.text[:40]}".',
        )
    return line.values[2], line.values[3]


def _fleet(source: LineReader) -> TuningFleet:
    name = source.take("a fleet's name").text.strip(' \t",;')
    years = source.span("year", LAST_YEAR)
    start, end = _timing(source)
    ages, line = None, source.peek()
    if line is not None and line.values and line.values[0] < 0:
        source.place += 1
    else:
        ages = source.span("age", LAST_AGE)
    first = source.peek()
    table = source.rows(years, 2 if ages is None else 1 + len(ages))
    effort, catch = table[:, :1], table[:, 1:]
    if np.array_equal(effort[:, 0], years) and years[0] > 1:
        source.note(first, f"has the year in place of the effort of {name}, so that is taken as 1.")
        effort = np.ones_like(effort)
    index = catch / np.where(effort > 1e-30, effort, np.nan)
    return TuningFleet(" ".join(name.split()), years, ages, start, end, index)


def read_tuning_file(source: LineReader) -> list[TuningFleet]:
    """Every fleet in the file, whatever its count says."""
    skip_title(source)
    count_line = source.peek()
    count = source.whole_numbers(1, "100 plus the number of fleets")[0] - _COUNT_OFFSET
    surveys = [_fleet(source)] if count > 0 else []
    stray: list[ParsedLine] = []
    while (line := source.peek()) is not None:
        if _at_fleet(source):
            surveys.append(_fleet(source))
            continue
        source.place += 1
        if line.is_numeric:
            stray.append(line)
    if stray and len(surveys) < count:
        raise source.error(
            stray[0],
            "is neither in a fleet's years nor in the header of the next. A header has four lines: "
            "the name, the first and last year, 1 1 start end, and the first and last age.",
        )
    for place, line in enumerate(stray):
        if place == 0 or line.number > stray[place - 1].number + 1:
            source.note(line, "is past the last year of the fleet above, so it is not read.")
    if len(surveys) != count:
        found = f"the file has {len(surveys)}. Each that it has is read"
        source.note(count_line, f"gives the count of fleets as 100 + {count}, but {found}.")
    return surveys
