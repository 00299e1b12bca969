"""The conditions that trigger and lift a rule (Atlantis user guide, part 2, 16.2.2 to 16.7)."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from management_model.indices import biomass_index, require_index
from management_model.knowledge import (
    BiomassLevel,
    Knowledge,
    Level,
    MortalityLevel,
    Remit,
    central_level,
    level_now,
)
from operating_model.interface.numerics.arrays import Array, Mask, divide
from operating_model.interface.settings.base import Component, StockName
from operating_model.interface.settings.parameters import Amount, Number
from operating_model.interface.settings.scope import SettingError, under

_IMPLIED_BY_KEY = {"any": "any", "all": "all", "series": "series", "index": "index", "stock": "ssb"}
_UNKNOWN = np.full(1, np.nan)


class Condition(Component, family="condition", key="indicator"):
    """Something that holds in some years and replicates, by what management knows.

    `indicator` may be left out for `ssb`, `index`, `series`, `any` and `all`.
    """

    @classmethod
    def expand(cls, written: Any) -> Any:
        if isinstance(written, list):
            raise SettingError("is a list. Put the conditions under `any` or `all`.")
        if isinstance(written, Mapping) and cls.key not in written:
            for key, name in _IMPLIED_BY_KEY.items():
                if key in written:
                    return {cls.key: name, **written}
        return written

    def verify(self, remit: Remit) -> None:
        """Raise SettingError if the scenario lacks something that the condition needs."""

    def holds(self, known: Knowledge) -> Mask:
        """(replicate,): whether it holds in this year. It is asked once a year."""
        raise NotImplementedError


class ThresholdCondition(Condition):
    """Holds from when an indicator passes one level until it is back at another.

    While the indicator is unknown, the condition stays as it was. It does not hold at first.
    """

    below: Level | None
    above: Level | None
    until: Level | None
    minimum_years: Annotated[int, Field(ge=1)] = 1
    """Once it has started, it holds for at least this long."""

    @property
    def reference_stocks(self) -> tuple[str, ...]:
        """The stocks whose reference points the levels may name."""
        return ()

    def check(self) -> None:
        super().check()
        if (self.below is None) == (self.above is None):
            raise SettingError("needs either `below` or `above`. For both, use `any` or `all`.")

    def _levels(self) -> tuple[int, Level, Level]:
        """The direction in which the condition starts, and the levels that start and lift it."""
        start = self.below if self.above is None else self.above
        assert start is not None
        return -1 if self.above is None else 1, start, start if self.until is None else self.until

    def verify(self, remit: Remit) -> None:
        direction, *levels = self._levels()
        start, lift = (central_level(level, remit, self.reference_stocks) for level in levels)
        if (direction * (lift - start) > 0).any():
            side, other = ("above", "below") if direction > 0 else ("below", "above")
            raise SettingError(
                f"cannot be {side} the level that starts the condition. Put it at or {other} that.",
                "until",
            )

    def indicator(self, known: Knowledge) -> Array:
        """(replicate,): the latest value, or NaN."""
        raise NotImplementedError

    def holds(self, known: Knowledge) -> Mask:
        direction, *levels = self._levels()
        start, lift = (
            direction * level_now(level, known, self.reference_stocks) for level in levels
        )
        value, memory = direction * self.indicator(known), known.memory(self)
        years = memory.get("years", np.zeros(known.replicates, dtype=int))
        lifted = (value <= lift) & (years >= self.minimum_years)
        holds: Mask = (value > start) | ((years > 0) & ~lifted)
        memory["years"] = np.where(holds, years + 1, 0)
        return holds


class StockCondition(ThresholdCondition):
    """A threshold on an indicator of one stock."""

    stock: StockName
    """The stock to look at."""
    below: Amount | None = None
    """It starts when the indicator is below this."""
    above: Amount | None = None
    """It starts when the indicator is above this."""
    until: Amount | None = None
    """It is lifted when the indicator is back at this; by default where it starts."""
    relative_to: str | None

    @property
    def reference_stocks(self) -> tuple[str, ...]:
        return (self.stock,)

    def check(self) -> None:
        super().check()
        for key in ("below", "above", "until"):
            if self.relative_to and isinstance(getattr(self, key), str):
                raise SettingError(f"must be a multiple of {self.relative_to}, such as 0.4.", key)

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        if self.relative_to not in (None, "first"):
            remit.reference_point(self.stock, str(self.relative_to))

    def latest(self, known: Knowledge) -> Array:
        """(replicate,): the latest value in its own units, or NaN."""
        raise NotImplementedError

    def indicator(self, known: Knowledge) -> Array:
        value = self.latest(known)
        if self.relative_to is None:
            return value
        if self.relative_to != "first":
            return value / known.current_point(self.stock, self.relative_to)
        memory = known.memory(self)
        first = memory.get("first", _UNKNOWN)
        memory["first"] = first = np.where(first > 0, first, value)
        return divide(value, first, otherwise=np.nan)


class AssessedCondition(StockCondition):
    """A threshold on an estimate from the stock's assessment."""

    def verify(self, remit: Remit) -> None:
        remit.require_assessment(self.stock)
        super().verify(remit)

    def estimated(self, known: Knowledge) -> Array:
        raise NotImplementedError

    def latest(self, known: Knowledge) -> Array:
        if self.stock not in known.estimates:
            return _UNKNOWN
        return np.where(known.estimates[self.stock].is_usable, self.estimated(known), np.nan)


class SsbCondition(AssessedCondition, name="ssb"):
    """A stock's estimated SSB in the last year of the data, in tonnes."""

    below: BiomassLevel | None = None  # type: ignore[assignment]
    """It starts when SSB is below this: tonnes, or a reference point such as `blim`."""
    above: BiomassLevel | None = None  # type: ignore[assignment]
    """It starts when SSB is above this."""
    until: BiomassLevel | None = None  # type: ignore[assignment]
    """It is lifted when SSB is back at this; by default where it starts."""
    relative_to: Literal["first", "blim", "bpa", "btrigger", "bmsy", "b0"] | None = None
    """Makes the levels multiples of a reference point, or of the first value that was seen."""

    def estimated(self, known: Knowledge) -> Array:
        return known.estimates[self.stock].ssb


class ForecastSsbCondition(SsbCondition, name="forecast_ssb"):
    """A stock's SSB as it is forecast for the year that is regulated, in tonnes."""

    def estimated(self, known: Knowledge) -> Array:
        return known.forecast(self.stock).ssb


class FbarCondition(AssessedCondition, name="fbar"):
    """A stock's estimated mean F in the last year of the data."""

    below: MortalityLevel | None = None  # type: ignore[assignment]
    """It starts when F is below this: a number, or a reference point such as `fmsy`."""
    above: MortalityLevel | None = None  # type: ignore[assignment]
    """It starts when F is above this."""
    until: MortalityLevel | None = None  # type: ignore[assignment]
    """It is lifted when F is back at this; by default where it starts."""
    relative_to: Literal["first", "flim", "fpa", "fmsy"] | None = None
    """Makes the levels multiples of a reference point, or of the first value that was seen."""

    def estimated(self, known: Knowledge) -> Array:
        return known.estimates[self.stock].fbar


class ObservedCondition(StockCondition):
    """A threshold on the latest year of a series, which needs no assessment."""

    relative_to: Literal["first"] | None = None
    """Makes the levels multiples of the first value that was seen."""

    def record(self, known: Knowledge) -> Array:
        """(replicate, year): the observed series."""
        raise NotImplementedError

    def latest(self, known: Knowledge) -> Array:
        record = self.record(known)
        return record[:, -1] if record.size else _UNKNOWN


class IndexCondition(ObservedCondition, name="index"):
    """One of a stock's indices of abundance in the last year that has come in, as biomass."""

    index: str
    """The name of the survey."""

    def verify(self, remit: Remit) -> None:
        require_index(remit, self.stock, self.index)
        super().verify(remit)

    def record(self, known: Knowledge) -> Array:
        return biomass_index(known.observations.stocks[self.stock], self.index)


class CatchCondition(ObservedCondition, name="catch"):
    """A stock's reported landings and known discards in the last year of the data, in tonnes."""

    def record(self, known: Knowledge) -> Array:
        fleets, stock = known.observations.fleets, known.dimensions.stocks.index(self.stock)
        return (fleets.landings[:, -1:, stock] + fleets.discards[:, -1:, stock]).sum(axis=2)


class SeriesCondition(ThresholdCondition, name="series"):
    """A series from outside the fishery, such as a contaminant, in the year that is regulated."""

    series: Number
    """Its values: a path through time, a table or a distribution."""
    below: Number | None = None
    """It starts when the series is below this."""
    above: Number | None = None
    """It starts when the series is above this."""
    until: Number | None = None
    """It is lifted when the series is back at this; by default where it starts."""

    def indicator(self, known: Knowledge) -> Array:
        return known.value(self.series)


def _verify_each(conditions: list[Condition], key: str, remit: Remit) -> None:
    for place, condition in enumerate(conditions):
        with under(key, place):
            condition.verify(remit)


def _count(conditions: list[Condition], known: Knowledge) -> Array:
    """How many hold. Every one is asked, so that each keeps track of its own thresholds."""
    count = np.zeros(known.replicates)
    for condition in conditions:
        count += condition.holds(known)
    return count


class AnyOf(Condition, name="any"):
    """Holds while at least one of some conditions does."""

    any: Annotated[list[Condition], Field(min_length=1)]
    """The conditions."""

    def verify(self, remit: Remit) -> None:
        _verify_each(self.any, "any", remit)

    def holds(self, known: Knowledge) -> Mask:
        return _count(self.any, known) > 0


class AllOf(Condition, name="all"):
    """Holds while every one of some conditions does."""

    all: Annotated[list[Condition], Field(min_length=1)]
    """The conditions."""

    def verify(self, remit: Remit) -> None:
        _verify_each(self.all, "all", remit)

    def holds(self, known: Knowledge) -> Mask:
        return _count(self.all, known) == len(self.all)
