"""The data that management gets about the stocks and the fleets."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, is_dataclass, replace
from functools import partial
from typing import Any, Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

from operating_model.interface.logbook_parts import LogbookParts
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
class IndexFacts:
    """What an index of abundance measures, and when it reaches management."""

    measures: Literal["numbers", "biomass", "ssb"]
    ages: range
    """From the youngest that it covers to the oldest."""
    lag: int | None = None
    """Years from a value to the first year that it can regulate. None for the regime's lag."""


@dataclass(frozen=True)
class LifeHistory:
    """A stock's biology in the first year of a deterministic run. None for what it lacks."""

    linf: float | None = None
    """Von Bertalanffy's asymptotic length, in cm."""
    k: float | None = None
    """His growth rate, per year."""
    natural_mortality: float | None = None
    """Of the oldest fish."""
    maturity_l50: float | None = None
    """The length at which half are mature."""
    maturity_l95: float | None = None
    length_cv: float | None = None
    """Of the oldest fish."""
    weight_exponent: float | None = None
    compensation_ratio: float | None = None
    """Recruits per spawner in a very small stock, over those in the unfished one."""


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
    indices: Mapping[str, IndexFacts] = field(default_factory=dict)
    life_history: LifeHistory = LifeHistory()
    has_catch_lengths: bool = False
    first_year: int | None = None
    last_year: int | None = None
    """Of its record, from the start of any history to the end of the run."""

    @property
    def fbar_columns(self) -> slice:
        """Where the ages of the mean F are on the age axis."""
        return slice(self.fbar_ages.start - self.ages.start, self.fbar_ages.stop - self.ages.start)


@dataclass(frozen=True)
class LengthFrequencies:
    """Yearly samples of length, in classes of equal width."""

    counts: Array
    """(replicate, year, class): the fish measured. NaN in a year without a sample."""
    class_width: float
    """In cm."""
    due: Mask
    """(1, year): the years in which a sample is meant to be taken."""
    start: float = 0.0
    """The lower edge of the first class."""

    @property
    def lengths(self) -> Array:
        """(class,): the middle of each class, in cm."""
        return self.start + self.class_width * (np.arange(self.counts.shape[2]) + 0.5)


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
    lengths: LengthFrequencies | None = None
    """The lengths of the fish that a survey caught, if they are sampled."""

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
    """Over the record's `years`. A value that has yet to come in is missing."""
    truth: Truth
    catch_lengths: LengthFrequencies | None = None
    """The lengths of the fish in the catch, if they are sampled."""
    _received: Mapping[str, AbundanceIndex] = field(default_factory=dict, repr=False)
    """The indices that have a lag of their own, each up to its own last year."""

    def index_to_date(self, name: str) -> AbundanceIndex:
        """All of an index that has come in. With its own lag, it ends before or after `years`."""
        return self._received.get(name, self.indices[name])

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
    decommissioned: Array | None = None
    """(replicate, year, fleet): the vessels bought out so far, as the mean over the year."""


@dataclass(frozen=True)
class Observations:
    """Everything that has been observed, up to some year."""

    stocks: Mapping[str, StockData]
    fleets: FleetData
    parts: Mapping[LogbookParts, FleetData] = field(default_factory=dict)
    """The logbooks in the detail that the regime's rules have asked for."""

    def until(self, year: int) -> "Observations":
        """The record as it stood at the end of a year."""
        stocks = {name: until(data, year) for name, data in self.stocks.items()}
        return Observations(stocks, *self._logbooks_until(year))

    def known_for(self, year: int, lag: int) -> "Observations":
        """What has come in when a year is regulated. `lag` is that of data without their own."""
        stocks = {name: _known_for(data, year, lag) for name, data in self.stocks.items()}
        return Observations(stocks, *self._logbooks_until(year - lag))

    def _logbooks_until(self, year: int) -> tuple[FleetData, dict[LogbookParts, FleetData]]:
        parts = {asked: until(record, year) for asked, record in self.parts.items()}
        return until(self.fleets, year), parts


Record = TypeVar("Record", StockData, FleetData)


def until(record: Record, year: int) -> Record:
    """A record without the years after `year`."""
    count = _years_until(record, year)
    cut: Record = _amended(record, partial(_first_years, count))
    return replace(cut, years=record.years[:count])


def _known_for(data: StockData, year: int, lag: int) -> StockData:
    known, received, indices = until(data, year - lag), {}, {}
    for name, facts in data.facts.indices.items():
        if facts.lag is not None and facts.lag != lag:
            count = _years_until(data, year - facts.lag)
            received[name] = _amended(data.indices[name], partial(_first_years, count))
            indices[name] = _amended(known.indices[name], partial(_missing_after, count))
    if not received:
        return known
    return replace(known, indices={**known.indices, **indices}, _received=received)


def _years_until(record: Record, year: int) -> int:
    return max(0, year + 1 - record.years.start)


def _first_years(count: int, values: NDArray[Any]) -> NDArray[Any]:
    return values[:, :count]


def _missing_after(count: int, values: NDArray[Any]) -> NDArray[Any]:
    values = values.copy()
    values[:, count:] = False if values.dtype == bool else np.nan
    return values


_TIMELESS = (str, int, float, range, type(None), StockFacts)


def _amended(part: Any, amend: Callable[[NDArray[Any]], NDArray[Any]]) -> Any:
    """Part of a record with each of its (replicate, year, ...) arrays amended, and read-only.

    What cannot be searched for such arrays is refused, since it might hold the future.
    """
    if isinstance(part, np.ndarray):
        values = amend(part)
        values.flags.writeable = False
        return values
    if isinstance(part, _TIMELESS):
        return part
    if isinstance(part, Mapping):
        return {name: _amended(item, amend) for name, item in part.items()}
    if is_dataclass(part) and not isinstance(part, type):
        return type(part)(**{f.name: _amended(getattr(part, f.name), amend) for f in fields(part)})
    raise TypeError(
        f"A record cannot hold a {type(part).__name__}, whose later years could not be withheld."
    )
