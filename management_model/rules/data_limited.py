"""Empirical rules, which set a TAC from an index with no assessment."""

from typing import Annotated

import numpy as np
from pydantic import Field

from management_model.indices import (
    biomass_index,
    catch_rate,
    latest_mean,
    log_slope,
    mean_of_known,
    recent_over_earlier,
    require_index,
)
from management_model.knowledge import Knowledge, Remit
from management_model.obligation import latest_uptake
from management_model.rules.base import YearRange, first_without
from management_model.rules.tac import TacRule, last_tac
from operating_model.interface import features
from operating_model.interface.numerics.arrays import Array, divide
from operating_model.interface.regulations import Regulations
from operating_model.interface.settings.parameters import Amount, Fraction, Parameter, Positive
from operating_model.interface.settings.scope import SettingError

Years = Annotated[int, Field(ge=1)]


class EmpiricalRule(TacRule):
    """A rule that needs no forecast. Until it has enough data, it leaves the draft as it is."""

    def with_advice(self, draft: Regulations, tonnes: Array) -> Regulations:
        """Draft a TAC wherever the data were enough to give one."""
        drafted = draft.tac_of(self.stock)
        return draft.with_tac(self.stock, np.where(np.isnan(tonnes), drafted, tonnes))

    def set_once(self, known: Knowledge, name: str, values: Array) -> Array:
        """(replicate,): the first of these values that was not NaN, since the rule came in."""
        kept = known.recall(self, name, np.nan)
        return known.remember(self, name, np.where(np.isnan(kept), values, kept))


def verify_reference_years(years: YearRange | None, stock: str, remit: Remit) -> None:
    """Refuse years that a rule would wait for in vain."""
    if years is not None:
        first, last = remit.stocks[stock].first_year or remit.dimensions.years[0], remit.years[-1]
        if not years.among(range(first, last)).any() or (years.last or first) >= last:
            message = f"must lie in the data, which run from {first} until before {last}."
            raise SettingError(message, "reference_years")


class IndexRule(EmpiricalRule):
    """A rule that follows an index."""

    index: str | None = None
    """One of the stock's surveys or catch rates; by default all its landings per day at sea."""

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        if self.index is not None:
            require_index(remit, self.stock, self.index)
        elif fleet := first_without(features.DAYS, remit.catchers([self.stock]), remit.register):
            raise SettingError(
                f"needs {features.DAYS} for {fleet}, to have a catch rate. "
                "Add that, or name a survey as the `index`."
            )

    def series(self, known: Knowledge) -> Array:
        """(replicate, year): the index that the rule follows."""
        if self.index is not None:
            return biomass_index(known.observations.stocks[self.stock], self.index)
        column = known.dimensions.stocks.index(self.stock)
        return catch_rate(known.observations.fleets, column, known.remit.catchers([self.stock]))

    def over_record(self, known: Knowledge, series: Array) -> Array:
        """The series from the first year of the stock's record, which may be before the run's."""
        if self.index is not None:
            return series
        record = known.observations
        before = record.fleets.years.start - record.stocks[self.stock].years.start
        return np.pad(series, ((0, 0), (before, 0)), constant_values=np.nan)

    def in_reference_years(self, known: Knowledge, years: YearRange, series: Array) -> Array:
        """A series `over_record` in some years alone. All is missing until the last has come in."""
        first = known.observations.stocks[self.stock].years.start
        seen = range(first, first + series.shape[1])
        is_complete = years.last is None or years.last < seen.stop
        return np.where(years.among(seen) & is_complete, series, np.nan)


class CatchRateTrend(IndexRule, name="catch_rate_trend"):
    """The latest known landings, raised or lowered by the recent trend in the catch rate.

    TAC = landings x exp(gain x slope), where the slope is that of the index's logarithm.
    Under a landing obligation, it starts from the known catch.
    """

    years: Annotated[int, Field(ge=2)] = 3
    """How many of the latest years the trend is fitted to."""
    gain: Amount = Parameter(1)
    """How strongly the TAC follows the trend. At 1 both change by the same share."""

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        series = self.series(known)
        if series.shape[1] < self.years:
            return draft
        change = np.exp(known.value(self.gain) * log_slope(series[:, -self.years :]))
        return self.with_advice(draft, latest_uptake(known, self.stock) * change)


class TwoOverThree(IndexRule, name="two_over_three"):
    """Last year's TAC, times the mean of an index's last two years over that of the three before.

    This is the rule that ICES gave for stocks with an index and no assessment.
    """

    recent: Years = 2
    """The years in the numerator."""
    earlier: Years = 3
    """The years before those, in the denominator."""
    cap: Amount = Parameter(0.2)
    """The uncertainty cap: the ratio is kept within this share of 1."""
    buffer: Fraction = Parameter(0)
    """The precautionary buffer: a further cut in the first TAC that the rule sets."""
    initial: Amount | None = None
    """The TAC before the first one; by default the latest known landings, or the catch under a
    landing obligation."""

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        series, cap = self.series(known), known.value(self.cap)
        if series.shape[1] < self.recent + self.earlier:
            return draft
        ratio = np.clip(recent_over_earlier(series, self.recent, self.earlier), 1 - cap, 1 + cap)
        tonnes = last_tac(known, self.stock, self.initial) * ratio
        has_advised = known.recall(self, "has advised", 0)
        known.remember(self, "has advised", np.maximum(has_advised, np.isfinite(tonnes)))
        return self.with_advice(draft, tonnes * (1 - known.value(self.buffer) * (1 - has_advised)))


class FeedbackRule(IndexRule):
    """A rule that moves last year's TAC in proportion to a signal, as tuna commissions do."""

    gain_up: Amount = Parameter(1)
    """The share by which the TAC rises, for each unit of a signal above zero."""
    gain_down: Amount = Parameter(1)
    """The share by which it falls, for each unit of a signal below zero."""
    initial: Amount | None = None
    """The TAC before the first one; by default the latest known landings, or the catch under a
    landing obligation."""

    def signal(self, known: Knowledge, series: Array) -> Array:
        """(replicate,): NaN where the data are too few."""
        raise NotImplementedError

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        signal = self.signal(known, self.series(known))
        gain = np.where(signal < 0, known.value(self.gain_down), known.value(self.gain_up))
        last = last_tac(known, self.stock, self.initial)
        return self.with_advice(draft, last * np.maximum(1 + gain * signal, 0))


class IndexSlope(FeedbackRule, name="index_slope"):
    """Last year's TAC x (1 + gain x slope), where the slope is that of the index's logarithm."""

    years: Annotated[int, Field(ge=2)] = 5
    """How many of the latest years the slope is fitted to."""

    def signal(self, known: Knowledge, series: Array) -> Array:
        if series.shape[1] < self.years:
            return np.full(1, np.nan)
        return log_slope(series[:, -self.years :])


class IndexTarget(FeedbackRule, name="index_target"):
    """Last year's TAC x (1 + gain x (index / target - 1)), which steers an index to a target."""

    gain_up: Amount = Parameter(0.2)
    """The share by which the TAC rises, for each share by which the index is above its target."""
    gain_down: Amount = Parameter(0.2)
    """The same for its fall."""
    target: Positive | None = None
    """In the index's units; by default its mean over `reference_years`, times `target_factor`."""
    reference_years: YearRange | None = None
    """By default all the years before the rule's first TAC. The rule waits for the last of them."""
    target_factor: Positive = Parameter(1)
    """The multiple of that mean to aim at."""
    index_years: Years = 3
    """The latest years whose mean is the present index."""

    def check(self) -> None:
        super().check()
        if self.target is not None:
            self.refuse_unused("beside `target`", "reference_years", "target_factor")

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        verify_reference_years(self.reference_years, self.stock, remit)

    def _target(self, known: Knowledge, series: Array) -> Array:
        if self.target is not None:
            return known.value(self.target)
        if self.reference_years is not None:
            series = self.over_record(known, series)
            series = self.in_reference_years(known, self.reference_years, series)
        usual = self.set_once(known, "reference index", mean_of_known(series))
        return usual * known.value(self.target_factor)

    def signal(self, known: Knowledge, series: Array) -> Array:
        if series.shape[1] < self.index_years:
            return np.full(1, np.nan)
        return divide(latest_mean(series, self.index_years), self._target(known, series), 1) - 1
