"""Dates in a year of 365 days, and the periods that they fall in."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator, WithJsonSchema

from operating_model.interface.numerics.arrays import Index, Mask
from operating_model.interface.settings.numerals import as_number
from operating_model.interface.settings.scope import SettingError

DAYS_IN_YEAR = 365
MONTHS = {
    "January": 31, "February": 28, "March": 31, "April": 30, "May": 31, "June": 30, "July": 31,
    "August": 31, "September": 30, "October": 31, "November": 30, "December": 31,
}  # fmt: skip
_MONTH_STARTS = np.cumsum([0, *MONTHS.values()])
_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th|\.)?"
_MONTH = r"(?P<month>[a-z]{3,9})\.?"


def _day_and_month(text: object) -> tuple[int, int]:
    written = str(text).strip().casefold()
    found = re.fullmatch(rf"{_DAY}[ -]*{_MONTH}", written) or re.fullmatch(
        rf"{_MONTH}[ -]*{_DAY}", written
    )
    if not found:
        if re.fullmatch(r"\d{1,2}[-/.]\d{1,2}\.?", written):
            raise SettingError(
                f'"{text}" could have the day or the month first. Name the month, as in "1 May".'
            )
        raise SettingError(f'"{text}" is not a date. Write a day and a month, as in "1 May".')
    for month, (name, length) in enumerate(MONTHS.items()):
        if name.casefold().startswith(found["month"]):
            if not 1 <= int(found["day"]) <= length:
                raise SettingError(f'there is no "{text}": {name} has {length} days here.')
            return int(found["day"]), month
    raise SettingError(f'"{text}" has no English month in it. Write it as in "1 May".')


def day_of_year(text: object) -> int:
    """The days from 1 January to a date such as `1 May` or `May 1`."""
    day, month = _day_and_month(text)
    return int(_MONTH_STARTS[month]) + day - 1


Date = Annotated[int, BeforeValidator(day_of_year), WithJsonSchema({"type": "string"})]
"""A setting written as a day and a month, and held as the days since 1 January."""


def moment(text: object) -> float:
    """A time in years, from a number or from a date with a year, such as `1 July 2012`.

    Each month counts as a twelfth, so that the first of a month is the start of its period.
    """
    number = as_number(text)
    if isinstance(number, int | float) and not isinstance(number, bool) and abs(number) < 1e6:
        return float(number)
    written = str(text).strip()
    if iso := re.fullmatch(r"([0-9]{4})-(0[1-9]|1[0-2])-([0-9]{2})", written):
        written = f"{iso[3]} {list(MONTHS)[int(iso[2]) - 1]} {iso[1]}"
    found = re.fullmatch(r"(.{1,30}?)(?:,? +|[-/.])(\d{4})", written)
    if not found:
        raise SettingError(f'"{text}" is not a time. Write a year, or a date as in "1 July 2012".')
    day, month = _day_and_month(found[1])
    return int(found[2]) + (month + (day - 1) / list(MONTHS.values())[month]) / 12


def days_between(first: int, last: int) -> Mask:
    """Which days of the year lie from one date to another, both included, over New Year too."""
    days = np.arange(DAYS_IN_YEAR)
    return (days >= first) & (days <= last) if first <= last else (days >= first) | (days <= last)


def period_starts(periods: int) -> Index:
    """The first day of each period, followed by the length of the year."""
    return _MONTH_STARTS[:: 12 // periods].astype(np.intp)


Overlaps = list[dict[tuple[int, ...], float]]


def overlaps(seasons: Sequence[Mask], periods: int) -> Overlaps:
    """For each period, the share of its days on which each set of some seasons holds.

    A set is the places of its seasons. The days on which none holds are left out.
    """
    return _overlaps(tuple(days.tobytes() for days in seasons), periods)


@lru_cache(maxsize=256)
def _overlaps(seasons: tuple[bytes, ...], periods: int) -> Overlaps:
    calendar = []
    for start, stop in pairwise(period_starts(periods).tolist()):
        counts = Counter(
            tuple(place for place, days in enumerate(seasons) if days[day])
            for day in range(start, stop)
        )
        calendar.append({places: n / (stop - start) for places, n in counts.items() if places})
    return calendar
