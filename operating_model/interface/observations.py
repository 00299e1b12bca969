"""The data that management gets about the stocks and the fleets."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeVar

import numpy as np

from operating_model.interface.numerics.arrays import Array, Mask
from operating_model.interface.settings.base import Settings
from operating_model.interface.settings.scope import SettingError


class ReferencePoints(Settings):
    """Levels of SSB, in tonnes, and of mean F, that rules and risks refer to."""

    blim: float | None = None
    """The SSB below which recruitment is impaired."""
    bpa: float | None = None
    """The SSB that keeps the stock clear of Blim despite uncertainty."""
    btrigger: float | None = None
    """The SSB below which the MSY rule lowers F."""
    bmsy: float | None = None
    """The SSB that goes with the highest sustainable yield."""
    b0: float | None = None
    """The SSB of the unfished stock."""
    flim: float | None = None
    """The F that takes the stock to Blim."""
    fpa: float | None = None
    """The precautionary F."""
    fmsy: float | None = None
    """The F that gives the highest sustainable yield."""

    def check(self) -> None:
        for name, value in self:
            if value is not None and value <= 0:
                raise SettingError("must be above zero.", name)
        if self.blim is not None and self.bpa is not None and self.bpa < self.blim:
            raise SettingError(f"cannot be below blim, which is {self.blim:g}.", "bpa")


@dataclass(frozen=True)
class StockFacts:
    """A stock's fixed specification: its ages, reference points and indices. It holds no data."""

    name: str
    ages: range
    fbar_ages: range
    reference_points: ReferencePoints
    has_lengths: bool = False
    surveys: Mapping[str, bool] = field(default_factory=dict)
    """The name of each index of abundance, and whether it is by age."""

    @property
    def fbar_columns(self) -> slice:
        """Where the ages of the mean F are on the age axis."""
        return slice(self.fbar_ages.start - self.ages.start, self.fbar_ages.stop - self.ages.start)


@dataclass(frozen=True)
class AbundanceIndex:
    """A survey or a commercial catch rate. NaN marks a value that is missing."""

    values: Array
    """(replicate, year, age) over all of the stock's ages, or (replicate, year) for biomass."""
    start: float
    end: float
    """When it is taken, in fractions of the year."""
    due: Mask | None = None
    """(1, year): the years in which it is meant to be taken. None for all."""

    @property
    def by_age(self) -> bool:
        return self.values.ndim == 3

    def is_due(self) -> Mask:
        """(year,): whether it is meant to be taken, which is the same in every replicate."""
        return np.ones(self.values.shape[1], dtype=bool) if self.due is None else self.due[0]


@dataclass(frozen=True)
class Truth:
    """The true stock, for the assessments that say they use it.

    Before the run it is what the stock's history gives as published, or else NaN.
    """

    numbers: Array
    """(replicate, year, age) on 1 January, with all of the year's recruits at the first age."""
    fishing_mortality: Array
    """(replicate, year, age)"""
    ssb: Array
    """(replicate, year)"""
    landed_share: Array | None = None
    """(replicate, year, age): the share of the catch that was landed. None if the data tell."""
    known_share: Array | None = None
    """(replicate, year, age): the share of the catch that is not unknown discards. None for all."""

    @property
    def is_known(self) -> bool:
        """Whether there is a truth for the last year."""
        return not np.isnan(self.numbers[:, -1:]).all()


@dataclass(frozen=True)
class StockData:
    """A stock's record, oldest year first. Arrays are (replicate, year, age) unless stated.

    Weights and biology have a single row where all replicates agree. NaN is a missing value.
    """

    facts: StockFacts
    years: range
    landings: Array
    """(replicate, year): reported tonnes."""
    landings_numbers: Array
    discards_numbers: Array
    """Only the discards that are known."""
    landings_weight: Array
    discards_weight: Array
    stock_weight: Array
    maturity: Array
    natural_mortality: Array
    f_before_spawning: Array
    m_before_spawning: Array
    indices: Mapping[str, AbundanceIndex]
    truth: Truth

    @property
    def catch_numbers(self) -> Array:
        return self.landings_numbers + self.discards_numbers


@dataclass(frozen=True)
class FleetData:
    """The fleets' logbooks and sales notes, as they reported them, oldest year first."""

    years: range
    effort: Array
    """(replicate, year, fleet): days at sea."""
    vessels: Array
    """(replicate, year, fleet)"""
    landings: Array
    """(replicate, year, stock, fleet): tonnes."""
    discards: Array
    """(replicate, year, stock, fleet): tonnes, where they are known."""
    value: Array
    """(replicate, year, stock, fleet): what the landings sold for."""


@dataclass(frozen=True)
class Observations:
    """Everything that has been observed, up to some year."""

    stocks: Mapping[str, StockData]
    fleets: FleetData

    def until(self, year: int) -> "Observations":
        """The record as it stood at the end of a year."""
        stocks = {name: until(data, year) for name, data in self.stocks.items()}
        return Observations(stocks, until(self.fleets, year))


Record = TypeVar("Record", StockData, FleetData)


def until(record: Record, year: int) -> Record:
    """A record without the years after `year`."""
    years = record.years[: max(0, year + 1 - record.years.start)]
    cut: Record = _first_years(record, len(years))
    return replace(cut, years=years)


def _first_years(part: Any, count: int) -> Any:
    if isinstance(part, np.ndarray):
        view = part[:, :count]
        view.flags.writeable = False
        return view
    if isinstance(part, dict):
        return {name: _first_years(item, count) for name, item in part.items()}
    if isinstance(part, StockData | FleetData | Truth | AbundanceIndex):
        return type(part)(*(_first_years(getattr(part, f.name), count) for f in fields(part)))
    return part
