"""ICES's rules for stocks of category 3, which have a catch, an index and perhaps lengths.

Each multiplies some of: the last advice, the index's trend r, the ratio f of the mean length to
that at MSY, the biomass safeguard b, and a precautionary multiplier m.
"""

import numpy as np

from management_model.indices import latest_mean, mean_of_known, recent_over_earlier
from management_model.knowledge import Knowledge, Remit
from management_model.lengths import (
    length_at_first_capture,
    mean_length,
    mean_length_at_f_equal_m,
    require_catch_lengths,
)
from management_model.obligation import known_discards, restated
from management_model.outcomes import CHANGE_LIMITED, ON_SLOPE, with_outcome
from management_model.rules.base import YearRange
from management_model.rules.data_limited import IndexRule, Years, verify_reference_years
from management_model.rules.tac import last_tac, within_band
from operating_model.interface.numerics.arrays import Array, Mask, divide
from operating_model.interface.regulations import Regulations
from operating_model.interface.settings.base import Settings
from operating_model.interface.settings.parameters import Amount, Fraction, Parameter, Positive
from operating_model.interface.settings.scope import SettingError

_SLOW_GROWTH = 0.2  # Below this k, rfb has the higher of its two multipliers.


class Category3Rule(IndexRule):
    """What the three rules share: the safeguard, the limits on change, and the interval."""

    multiplier: Amount | None = Parameter(0.5)
    """The precautionary multiplier m."""
    interval: Years = 2
    """The years for which each advice holds."""
    trigger: Positive | None = None
    """Itrigger, in the index's units. Below it, the safeguard b is the index over this."""
    trigger_factor: Amount = Parameter(1.4)
    """Without `trigger`, Itrigger is this times the lowest index before the first advice."""
    index_years: Years = 1
    """The latest years whose mean is the present index."""
    safeguard_exponent: Amount = Parameter(1)
    """The power to which b is raised."""
    up: Amount = Parameter(0.2)
    """The largest rise, as a share of the last advice."""
    down: Fraction = Parameter(0.3)
    """The largest fall."""
    limits_always: bool = False
    """Whether those limits also hold while the index is below Itrigger."""
    initial: Amount | None = None
    """The advice before the first; by default the last TAC, or else the latest known landings, or
    the catch under a landing obligation."""

    def check(self) -> None:
        super().check()
        if self.trigger is not None:
            self.refuse_unused("beside `trigger`", "trigger_factor")

    def unguarded(self, known: Knowledge, series: Array, last: Array) -> Array:
        """(replicate,): the advice before the safeguard, the multiplier and the limits."""
        raise NotImplementedError

    def precaution(self, known: Knowledge) -> Array:
        """(replicate,): the multiplier m."""
        return np.full(1, 0.5) if self.multiplier is None else known.value(self.multiplier)

    def _safeguard(self, known: Knowledge, series: Array, can_advise: Mask) -> Array:
        if self.trigger is None:
            lowest = np.fmin.reduce(series, axis=1, initial=np.nan)
            lowest = self.set_once(known, "lowest index", np.where(can_advise, lowest, np.nan))
            trigger = known.value(self.trigger_factor) * lowest
        else:
            trigger = known.value(self.trigger)
        return np.minimum(divide(latest_mean(series, self.index_years), trigger, otherwise=1), 1)

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        series = self.series(known)
        held = restated(known.recall(self, "advice", np.nan), known, self.stock)
        last = np.where(np.isnan(held), last_tac(known, self.stock, self.initial), held)
        advice = self.unguarded(known, series, last) * self.precaution(known)
        safeguard = self._safeguard(known, series, np.isfinite(advice))
        unlimited = advice * safeguard ** known.value(self.safeguard_exponent)
        limited = within_band(unlimited, last, known.value(self.down), known.value(self.up))
        advice = np.where((safeguard == 1) | self.limits_always, limited, unlimited)

        age = known.recall(self, "age", 0) + 1
        renewed = np.isfinite(advice) & (np.isnan(held) | (age >= self.interval))
        known.remember(self, "age", np.where(renewed, 0, age))
        for variable, now in ((ON_SLOPE, safeguard < 1), (CHANGE_LIMITED, advice != unlimited)):
            happened = np.where(renewed, now, known.recall(self, variable.name, 0))
            known.remember(self, variable.name, happened)
            draft = with_outcome(draft, variable, self.stock, happened)
        advice = known.remember(self, "advice", np.where(renewed, advice, held))
        return self.with_advice(draft, advice)


class LengthIndicator(Settings):
    """The mean length in the catch, over that which the stock would show at F = M."""

    first_capture: Amount | None = None
    """Lc in cm, below which fish are left out of the mean. By default it is where the first class
    begins that has half the fish of the fullest, when the rule first has a sample."""
    pooled_years: Years = 5
    """The years of samples from which that default is found."""
    reference_length: Positive | None = None
    """The mean length in cm that goes with MSY; by default (Linf + 2 Lc M/k) / (1 + 2 M/k)."""
    linf: Positive | None = None
    """The Linf that is assumed there; by default the stock's."""
    m_over_k: Positive = Parameter(1.5)
    """The M/k that is assumed there."""

    def check(self) -> None:
        super().check()
        if self.first_capture is not None:
            self.refuse_unused("beside `first_capture`", "pooled_years")
        if self.reference_length is not None:
            self.refuse_unused("beside `reference_length`", "linf", "m_over_k")


class LengthRule(LengthIndicator, Category3Rule):
    """A rule of category 3 that may read the lengths of the catch."""

    @property
    def reads_lengths(self) -> bool:
        return True

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        facts = remit.stocks[self.stock]
        if self.reads_lengths:
            require_catch_lengths(facts)
            if not (self.reference_length or self.linf or facts.life_history.linf):
                raise SettingError(f"needs `linf`, since {self.stock} has no `growth`.")

    def length_ratios(self, known: Knowledge, years: slice = slice(None)) -> Array:
        """(replicate, year): the indicator f in some years. NaN in one without a sample."""
        data = known.observations.stocks[self.stock]
        sample, life_history = data.catch_lengths, known.remit.stocks[self.stock].life_history
        assert sample is not None
        if self.first_capture is None:
            found = length_at_first_capture(sample, self.pooled_years)
            first_capture = self.set_once(known, "first capture", found)
        else:
            first_capture = known.value(self.first_capture)
        if self.reference_length is not None:
            reference = known.value(self.reference_length)
        else:
            stocks_own = np.full(1, life_history.linf)
            linf = stocks_own if self.linf is None else known.value(self.linf)
            reference = mean_length_at_f_equal_m(first_capture, linf, known.value(self.m_over_k))
        return mean_length(sample, first_capture, years) / reference[:, None]


class TrendRule(Category3Rule):
    """A rule of category 3 that moves the last advice by the trend in the index."""

    recent: Years = 2
    """The trend r is the mean index of this many years, over that of the `earlier` ones."""
    earlier: Years = 3
    """The years before the `recent` ones."""
    trend_exponent: Amount = Parameter(1)
    """The power to which r is raised."""

    @property
    def years_needed(self) -> int:
        return self.recent + self.earlier

    def unguarded(self, known: Knowledge, series: Array, last: Array) -> Array:
        if series.shape[1] < self.years_needed:
            return np.full(1, np.nan)
        trend = recent_over_earlier(series, self.recent, self.earlier)
        trend = np.where(np.isinf(trend), 1 + known.value(self.up), trend)
        has_begun = np.isfinite(series[:, : -self.recent]).any(axis=1)
        return np.where(has_begun, last * trend ** known.value(self.trend_exponent), np.nan)


class Rb(TrendRule, name="rb"):
    """ICES's rb rule, for stocks with no lengths: the last advice x r x b x m."""


class Rfb(LengthRule, TrendRule, name="rfb"):
    """ICES's rfb rule, meant for a k below 0.32: the last advice x r x f x b x m."""

    multiplier: Amount | None = None
    """The precautionary multiplier m; by default 0.95 if the stock's k is below 0.2, else 0.9."""
    length_exponent: Amount = Parameter(1)
    """The power to which f is raised."""

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        if self.multiplier is None and remit.stocks[self.stock].life_history.k is None:
            raise SettingError(f"needs `multiplier`, since {self.stock} has no `growth`.")

    def precaution(self, known: Knowledge) -> Array:
        k = known.remit.stocks[self.stock].life_history.k
        if self.multiplier is not None or k is None:
            return super().precaution(known)
        return np.full(1, 0.95 if k < _SLOW_GROWTH else 0.9)

    def unguarded(self, known: Knowledge, series: Array, last: Array) -> Array:
        by_trend = super().unguarded(known, series, last)
        if series.shape[1] < self.years_needed:
            return by_trend
        ratio = latest_mean(self.length_ratios(known, slice(-1, None)), 1)
        if np.isnan(ratio).any():
            ratio = latest_mean(self.length_ratios(known), 1)
        return by_trend * ratio ** known.value(self.length_exponent)


class Chr(LengthRule, name="chr"):
    """ICES's constant harvest rate, meant for a k of 0.32 to 0.45: the index x HR x b x m.

    HR is the mean of catch over index, in the years before the first advice in which f was above 1.
    If there was none, it is that of the year with the highest f.
    """

    interval: Years = 1
    """The years for which each advice holds."""
    harvest_rate: Amount | None = None
    """HR itself: tonnes of TAC for each unit of the index. The rule then needs no lengths."""
    reference_years: YearRange | None = None
    """The years over which HR is averaged, whatever their f. The rule then needs no lengths,
    and waits for the last of them."""

    @property
    def reads_lengths(self) -> bool:
        return self.harvest_rate is None and self.reference_years is None

    def check(self) -> None:
        super().check()
        if self.harvest_rate is not None:
            self.refuse_unused("beside `harvest_rate`", "reference_years")
        if not self.reads_lengths:
            self.refuse_unused(
                "when HR does not follow from lengths", *LengthIndicator.model_fields
            )

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        verify_reference_years(self.reference_years, self.stock, remit)

    def _target_rate(self, known: Knowledge, series: Array) -> Array:
        """(replicate,): HR, of the landings or of the catch as this year's TAC will be."""
        if self.harvest_rate is not None:
            return known.value(self.harvest_rate)
        if np.isnan(known.recall(self, "landings rate", np.nan)).any():
            landings_rate, discards_rate = self._past_rates(known, series)
            self.set_once(known, "landings rate", landings_rate)
            self.set_once(known, "discards rate", discards_rate)
        rates = known.memory(self)
        return np.asarray(
            rates["landings rate"] + known.discards_counted(self.stock) * rates["discards rate"]
        )

    def _past_rates(self, known: Knowledge, series: Array) -> tuple[Array, Array]:
        """(replicate,): the landings and the discards over the index, in the years that count."""
        data = known.observations.stocks[self.stock]
        series = self.over_record(known, series)
        count = min(len(data.years), series.shape[1])
        landed, discarded = (
            divide(tonnes[:, :count], series[:, :count], otherwise=np.nan)
            for tonnes in (data.landings, known_discards(data))
        )
        if self.reference_years is not None:
            chosen = np.isfinite(self.in_reference_years(known, self.reference_years, landed))
        else:
            ratios = np.where(np.isnan(landed), np.nan, self.length_ratios(known)[:, :count])
            highest = np.fmax.reduce(ratios, axis=1, initial=np.nan)[:, None]
            chosen = (ratios > 1) | (ratios == highest)
        landed, discarded = (np.where(chosen, rate, np.nan) for rate in (landed, discarded))
        return mean_of_known(landed), mean_of_known(discarded)

    def unguarded(self, known: Knowledge, series: Array, last: Array) -> Array:
        return latest_mean(series, self.index_years) * self._target_rate(known, series)
