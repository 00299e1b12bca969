"""An assessment's estimate of a stock in the last year of its data."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from management_model.forecast import AgeForecast, Forecast
from operating_model.interface.numerics.arrays import Array, Mask, divide
from operating_model.interface.observations import StockData, until
from operating_model.interface.recording import Variable

SSB_LOG_SE = Variable(
    "ssb_estimated_log_se", ("stock",), "1", "standard error of log SSB as assessed"
)
FBAR_LOG_SE = Variable(
    "fbar_estimated_log_se", ("stock",), "1", "standard error of log mean F as assessed"
)
AT_BOUNDARY = Variable(
    "assessment_at_boundary", ("stock",), "1", "1 if a parameter was at its limit"
)


def mean_recruitment(numbers: Array) -> Array:
    """(replicate,): the mean of the first age in (replicate, year, age) numbers.

    It leaves out the last year, which is the least certain, unless there is no other (Sparre 2008,
    D.4.3.1.1), and any year that is NaN.
    """
    recruits = numbers[:, : max(1, numbers.shape[1] - 1), 0]
    mean: Array = recruits.mean(axis=1)
    if np.isnan(mean).any():
        known = ~np.isnan(recruits)
        total = np.where(known, recruits, 0).sum(axis=1)
        mean = divide(total, known.sum(axis=1), otherwise=numbers[:, -1, 0])
    return mean


@dataclass(frozen=True)
class Estimate:
    """A stock's estimated status. Every field is an array with the replicate first."""

    ssb: Array
    """(replicate,) in tonnes. NaN where there is no estimate."""
    fbar: Array
    """(replicate,)"""
    ssb_log_se: Array | None = field(default=None, kw_only=True)
    """(replicate,): the standard error of log SSB when last assessed, if the method gives one."""
    fbar_log_se: Array | None = field(default=None, kw_only=True)
    at_boundary: Mask | None = field(default=None, kw_only=True)
    """(replicate,): whether the fit had a parameter at its limit, if the method can tell."""

    def arrays(self) -> dict[str, Array]:
        """The fields that have values, by name."""
        values = {part.name: getattr(self, part.name) for part in fields(self)}
        return {name: value for name, value in values.items() if value is not None}

    @cached_property
    def is_usable(self) -> Mask:
        return np.isfinite(self.ssb) & np.isfinite(self.fbar) & (self.ssb >= 0) & (self.fbar >= 0)

    def state(self, data: StockData) -> Forecast:
        """The stock at the start of the last year of `data`, ready to be projected."""
        raise NotImplementedError

    def next_year(self, data: StockData) -> Forecast:
        """The stock at the end of the last year of `data`."""
        return self.state(data).after(self.fbar)

    def advanced(self, data: StockData) -> Self:
        """Last year's estimate projected to the last year of `data`, through its catch."""
        raise NotImplementedError

    def further_results(self) -> Mapping[Variable, Array]:
        """What else is recorded of a fit that succeeds, each as (replicate,)."""
        parts = {SSB_LOG_SE: self.ssb_log_se, FBAR_LOG_SE: self.fbar_log_se}
        parts[AT_BOUNDARY] = None if self.at_boundary is None else self.at_boundary.astype(float)
        return {variable: values for variable, values in parts.items() if values is not None}

    def following(self, previous: Self) -> Self:
        """This estimate, with any gaps filled from last year's."""
        return self

    def replaced(self, where: Mask, other: Self) -> Self:
        """This estimate, with `other` in its place in some replicates."""
        values: dict[str, Any] = {}
        others = other.arrays()
        for name, own in self.arrays().items():
            rows = where.reshape(-1, *[1] * (own.ndim - 1))
            values[name] = np.where(rows, others.get(name, np.nan), own)
        return replace(self, **values)


@dataclass(frozen=True)
class AgeEstimate(Estimate):
    """An estimate by age. Arrays are (replicate, age)."""

    numbers: Array
    """On 1 January."""
    recruits: Array
    """(replicate,): the mean recruitment that forecasts assume."""
    pattern: Array
    """The exploitation pattern: F at age over mean F, in the latest year with any fishing."""
    landed_share: Array
    """The share of the known catch that was landed, in the latest year with any; or else NaN."""

    @classmethod
    def of(
        cls,
        data: StockData,
        numbers: Array,
        fishing_mortality: Array,
        recruits: Array,
        fbar: Array | None = None,
        *,
        ssb: Array | None = None,
        landed_share: Array | None = None,
    ) -> Self:
        """Build an estimate from the numbers and F of the last year of `data`.

        `fbar` is by default the plain mean of F over the stock's `fbar_ages`. The SSB and the
        landed share by default follow from the data.
        """
        fishing_mortality = np.broadcast_to(fishing_mortality, numbers.shape)
        recruits = np.broadcast_to(recruits, numbers.shape[:1])
        if fbar is None:
            chosen = fishing_mortality[:, data.facts.fbar_columns]
            fbar = np.einsum("ra->r", chosen) / chosen.shape[1]
        pattern = divide(fishing_mortality, fbar[:, None], otherwise=1)
        if landed_share is None:
            landed = data.landings_numbers[:, -1]
            landed_share = divide(landed, landed + data.discards_numbers[:, -1], otherwise=np.nan)
        estimate = cls(fbar, fbar, numbers, recruits, pattern, landed_share)
        return replace(estimate, ssb=estimate.state(data).ssb if ssb is None else ssb)

    @cached_property
    def is_usable(self) -> Mask:
        total = np.einsum("ra,ra->r", self.numbers, self.pattern) + self.recruits
        return super().is_usable & np.isfinite(total)

    def following(self, previous: Self) -> Self:
        """A year with no catch says nothing about selection or discards, so keep the last."""
        unknown, unfished = np.isnan(self.landed_share), ~(self.fbar > 0)
        if not (unknown.any() or unfished.any()):
            return self
        pattern = np.where(
            unfished[:, None] & previous.is_usable[:, None], previous.pattern, self.pattern
        )
        landed_share = np.where(unknown, previous.landed_share, self.landed_share)
        return replace(self, pattern=pattern, landed_share=landed_share)

    def state(self, data: StockData) -> AgeForecast:
        share = np.where(np.isnan(self.landed_share), 1, self.landed_share)
        landed = share * data.landings_weight[:, -1]
        return AgeForecast(
            numbers=self.numbers,
            recruits=self.recruits,
            latest_fbar=self.fbar,
            pattern=self.pattern,
            natural_mortality=data.natural_mortality[:, -1],
            weight=data.stock_weight[:, -1],
            maturity=data.maturity[:, -1],
            f_before_spawning=data.f_before_spawning[:, -1],
            m_before_spawning=data.m_before_spawning[:, -1],
            landed_weight=landed,
            caught_weight=landed + (1 - share) * data.discards_weight[:, -1],
        )

    def next_year(self, data: StockData) -> AgeForecast:
        return self.state(data).after(self.fbar)

    def advanced(self, data: StockData) -> Self:
        numbers = self.next_year(until(data, data.years[-1] - 1)).numbers
        state = replace(self, numbers=numbers).state(data)
        fbar = state.fbar_for_landings(data.landings[:, -1])
        fbar = np.where(np.isnan(data.landings[:, -1]), self.fbar, fbar)
        ssb = replace(state, latest_fbar=fbar).ssb
        return replace(self, ssb=ssb, fbar=fbar, numbers=numbers)
