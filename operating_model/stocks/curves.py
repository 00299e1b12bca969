"""Stock-recruit curves: thousands of recruits from tonnes of spawners."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from operating_model.interface.numerics.arrays import Array, divide
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.settings.base import Component, OneOrMore, Settings
from operating_model.interface.settings.numerals import as_number
from operating_model.interface.settings.parameters import (
    Amount,
    Correlation,
    Number,
    Over,
    Parameter,
    Positive,
)
from operating_model.interface.settings.scope import SettingError, current_scope

AreaShares = Annotated[Parameter, Over("area", shares="area")]
PeriodShares = Annotated[Parameter, Over("period", shares="period")]
Success = Annotated[Parameter, Over("area", maximum=1, none_in=("area",))]

_LEAST_STEEPNESS = 0.201  # At 0.2 the curve is the line of replacement, with no equilibrium.


def beverton_holt(ssb: Array, a: Array | float, b: Array | float) -> Array:
    return a * ssb / (1 + b * ssb)


def hockey_stick(ssb: Array, breakpoint: Array | float, plateau: Array | float) -> Array:
    return plateau * np.minimum(1, ssb / breakpoint)


def ricker(ssb: Array, a: Array | float, b: Array | float) -> Array:
    return a * ssb * np.exp(-b * ssb)


def deriso_schnute(ssb: Array, a: Array | float, b: Array | float, c: Array | float) -> Array:
    base = 1 - b * ssb
    return np.where(base > 0, a * ssb * np.where(base > 0, base, 1) ** c, 0)


def depensatory(ssb: Array, plateau: Array, midpoint: Array, exponent: Array) -> Array:
    with np.errstate(divide="ignore", over="ignore"):
        return plateau / (1 + (midpoint / ssb) ** exponent)


def beverton_holt_by_steepness(depletion: Array, steepness: Array) -> Array:
    """Recruits over the unfished, from SSB over the unfished."""
    return divide(4 * steepness * depletion, 1 - steepness + (5 * steepness - 1) * depletion)


def ricker_by_steepness(depletion: Array, steepness: Array) -> Array:
    """Recruits over the unfished, from SSB over the unfished."""
    return depletion * (5 * steepness) ** (1.25 * (1 - depletion))


def constant(ssb: Array, mean: Array | float) -> Array:
    return mean * np.ones_like(ssb)


class Inflow(Settings):
    """Years with a large reproductive volume, which raise the recruitment from that spawning."""

    every: Annotated[Parameter, Over(minimum=1)] | None = None
    """After an ordinary year, the chance of an inflow year is one in this many."""
    years: Annotated[list[int], OneOrMore] | None = None
    """The spawning years that are known to have had an inflow. Without `every`, no other has."""
    dated_to: int | None = None
    """The year up to which `years` is complete, and after which inflows come by chance; by default
    the last of them."""
    autocorrelation: Annotated[Parameter, Over(minimum=-1)] = Parameter(0)
    """After an inflow year, that chance is multiplied by one plus this."""
    factor: Amount = Parameter(1)
    """How many times larger recruitment is after an inflow year."""
    multiplies: Literal["recruitment", "ssb"] = "recruitment"
    """Whether the factor acts after the stock-recruit curve or before it."""
    success: Success | None = None
    """Each area's spawning success in an inflow year, in place of `spawning.success`."""
    areas: AreaShares | None = None
    """Where the recruits of an inflow year settle, in place of `recruitment.areas`."""
    shared_as: str | None = None
    """Stocks that give the same name here draw their inflow years from the same numbers."""

    def check(self) -> None:
        if self.years is None:
            self.refuse_unused("without `years`", "dated_to")
        elif self.dated_to is not None and self.dated_to < max(self.years):
            raise SettingError(f"cannot be before {max(self.years)}, which is dated.", "dated_to")
        if self.every is None:
            if self.years is None:
                raise SettingError("needs `every`, or the `years` that have an inflow, or both.")
            self.refuse_unused("without `every`", "autocorrelation", "shared_as", "dated_to")
        elif (1 + self.autocorrelation.central() > self.every.central()).any():
            raise SettingError("makes an inflow more than certain. Lower it.", "autocorrelation")
        if "factor" not in self.model_fields_set:
            self.refuse_unused("without a `factor`", "multiplies")
            if self.success is None and self.areas is None:
                raise SettingError("changes nothing. Give it a `factor`, `success` or `areas`.")


class Covariate(Settings):
    """An outside series, such as temperature. It multiplies recruits by exp(effect x anomaly)."""

    series: Number
    """Its value in each year in which recruits arrive, usually from a table."""
    effect: Number
    """The change in the logarithm of recruitment for each unit of the series."""
    reference: Number = Parameter(0)
    """The value at which recruitment is as the curve gives it."""

    def factor(self, draws: Draws) -> Array:
        """(replicate, year)"""
        series, effect, reference = (
            part.values(draws).by_year() for part in (self.series, self.effect, self.reference)
        )
        return np.exp(effect * (series - reference))


def _only_its_years(written: Any) -> Any:
    """A mapping by year holds for those years alone, and not from each of them on."""
    if not isinstance(written, Mapping) or any(type(as_number(key)) is not int for key in written):
        return written
    blanks = dict.fromkeys(current_scope().dimensions.years)
    return blanks | {as_number(year): value for year, value in written.items()}


class RecruitmentModel(Component, family="recruitment model"):
    """How many young fish join a stock, and where and when."""

    sigma: Amount = Parameter(0)
    """The standard deviation of the logarithm of a yearly factor with mean 1."""
    autocorrelation: Correlation = Parameter(0)
    """The correlation of that logarithm from one year to the next."""
    trend: Amount = Parameter(1)
    """A further factor, such as `{value: 1, growth_per_year: -0.02}`."""
    covariates: dict[str, Covariate] = {}
    """Outside series that recruitment follows, by name."""
    stated: Annotated[Parameter, Over(blank=np.nan), BeforeValidator(_only_its_years)] | None = None
    """Thousands of recruits in some years, as a table or as in `{2006: 900, 2007: 1400}`. They
    stand in place of the curve with all its factors, and of the first year's initial recruits."""
    lag: Annotated[int, Field(ge=0, le=100)] | None = None
    """Years from spawning to recruitment; by default the first age, or 1 where that is 0."""
    ssb_before: Annotated[list[Annotated[float, Field(ge=0)]], OneOrMore] | None = None
    """The spawners of the `lag` - 1 years before the first, oldest first, or one for them all."""
    areas: AreaShares | None = None
    """Where recruits settle. It is needed if there is more than one area."""
    periods: PeriodShares | None = None
    """When recruits arrive; by default all at the start of the first period."""
    inflow: Inflow | None = None
    """Occasional years in which spawning goes better."""

    def check(self) -> None:
        if self.areas is None and len(current_scope().dimensions.areas) > 1:
            raise SettingError("needs `areas`: the share of the recruits that each area gets.")
        if "sigma" not in self.model_fields_set:
            self.refuse_unused("without `sigma`", "autocorrelation")
        if self.stated is not None and np.isnan(self.stated.central()).all():
            raise SettingError("has no value in any year of the run. Remove it.", "stated")

    @property
    def is_bounded(self) -> bool:
        """Whether the first year's recruits per spawner fall at all as the stock grows."""
        return True

    def birth_periods(self) -> list[int]:
        """The periods, counted from zero, in which recruits can arrive."""
        if self.periods is None:
            return [0]
        return [int(period) for period in np.flatnonzero(self.periods.central().any(axis=(0, 1)))]

    def recruits(self, ssb: Array, draws: Draws, year: int) -> Array:
        """(replicate,): the expected recruits of a year."""
        raise NotImplementedError


class Constant(RecruitmentModel, name="constant"):
    """The same expected recruitment whatever the SSB, even if there is none."""

    mean: Amount
    """Thousands of recruits."""

    def check(self) -> None:
        super().check()
        if self.inflow is not None and self.inflow.multiplies == "ssb":
            message = "has no effect on recruitment that is the same at any SSB. Remove it."
            raise SettingError(message, "inflow", "multiplies")

    def recruits(self, ssb: Array, draws: Draws, year: int) -> Array:
        return constant(ssb, self.mean.at(draws, year))


class SteepnessCurve(RecruitmentModel):
    """A curve that is written by `a` and `b`, or else by `steepness` and `unfished_recruits`."""

    a: Amount | None = None
    """Thousands of recruits for each tonne of a very small stock."""
    b: Amount | None = None
    """Per tonne."""
    steepness: Annotated[Parameter, Over(minimum=_LEAST_STEEPNESS)] | None = None
    """In place of `a` and `b`: the share of `unfished_recruits` that a fifth of the unfished SSB
    gives."""
    unfished_recruits: Amount | None = None
    """Thousands of recruits a year in the unfished stock."""
    unfished_ssb: Positive | None = None
    """The tonnes of spawners that give `unfished_recruits`; by default those that they grow into,
    with the biology of the first year and no fishing. Given alone, it sets those recruits."""

    def check(self) -> None:
        super().check()
        if self.steepness is None:
            self.refuse_unused("without `steepness`", "unfished_recruits", "unfished_ssb")
            if self.a is None or self.b is None:
                raise SettingError("needs `a` and `b`, or `steepness` and `unfished_recruits`.")
            return
        self.refuse_unused("beside `steepness`", "a", "b")
        if self.unfished_recruits is None and self.unfished_ssb is None:
            raise SettingError(
                "needs `unfished_recruits` or `unfished_ssb` beside it.", "steepness"
            )

    @property
    def is_bounded(self) -> bool:
        return self.b is None or bool(self.b.central()[:, 0].all())

    @property
    def needs_spawners_per_recruit(self) -> bool:
        return self.steepness is not None and not (self.unfished_ssb and self.unfished_recruits)

    def _coefficients(self, draws: Draws, year: int) -> tuple[Array, Array]:
        assert self.a is not None
        assert self.b is not None
        return self.a.at(draws, year), self.b.at(draws, year)

    def relative_recruits(self, depletion: Array, steepness: Array) -> Array:
        """Recruits over the unfished, from SSB over the unfished."""
        raise NotImplementedError

    def unfished(self, draws: Draws, year: int, per_recruit: Array | None) -> tuple[Array, Array]:
        """(replicate,): the unfished recruits and SSB, given the kg of spawners per recruit."""
        stated = self.unfished_recruits, self.unfished_ssb
        recruits, ssb = (None if part is None else part.at(draws, year) for part in stated)
        if recruits is not None and ssb is not None:
            return recruits, ssb
        assert per_recruit is not None
        if recruits is not None:
            return recruits, recruits * per_recruit
        assert ssb is not None
        return divide(ssb, per_recruit), ssb

    def by_steepness(self, ssb: Array, draws: Draws, year: int, per_recruit: Array | None) -> Array:
        """(replicate,): the expected recruits, given the unfished kg of spawners per recruit."""
        assert self.steepness is not None
        recruits, unfished = self.unfished(draws, year, per_recruit)
        steepness = self.steepness.at(draws, year)
        return recruits * self.relative_recruits(divide(ssb, unfished), steepness)


class BevertonHolt(SteepnessCurve, name="beverton_holt"):
    """a S / (1 + b S), which levels off at a / b (Sparre 2008, A.11.5)."""

    b: Amount | None = None
    """Per tonne: the inverse of the SSB that gives half of the most recruits."""
    steepness: Annotated[Parameter, Over(minimum=_LEAST_STEEPNESS, maximum=1)] | None = None
    """In place of `a` and `b`: the share of `unfished_recruits` that a fifth of the unfished SSB
    gives. It is above 0.2, and at most 1."""

    def recruits(self, ssb: Array, draws: Draws, year: int) -> Array:
        return beverton_holt(ssb, *self._coefficients(draws, year))

    def relative_recruits(self, depletion: Array, steepness: Array) -> Array:
        return beverton_holt_by_steepness(depletion, steepness)


class HockeyStick(RecruitmentModel, name="hockey_stick"):
    """In proportion to SSB up to a breakpoint, and level above it (Sparre 2008, A.11.6)."""

    breakpoint: Positive
    """Tonnes of SSB."""
    plateau: Amount
    """Thousands of recruits."""

    def recruits(self, ssb: Array, draws: Draws, year: int) -> Array:
        return hockey_stick(ssb, self.breakpoint.at(draws, year), self.plateau.at(draws, year))


class Ricker(SteepnessCurve, name="ricker"):
    """a S exp(-b S), which peaks at an SSB of 1 / b (Sparre 2008, A.11.7)."""

    def recruits(self, ssb: Array, draws: Draws, year: int) -> Array:
        return ricker(ssb, *self._coefficients(draws, year))

    def relative_recruits(self, depletion: Array, steepness: Array) -> Array:
        return ricker_by_steepness(depletion, steepness)


class Depensatory(RecruitmentModel, name="depensatory"):
    """plateau / (1 + (midpoint / S) ^ exponent), a sigmoid form of Beverton and Holt's curve.

    Recruits per spawner fall in a small stock, which below some SSB cannot replace itself.
    """

    plateau: Amount
    """The thousands of recruits that a large stock approaches."""
    midpoint: Positive
    """The tonnes of SSB that give half of them."""
    exponent: Annotated[Parameter, Over(minimum=1)]
    """The strength of depensation. At 1 there is none."""

    def recruits(self, ssb: Array, draws: Draws, year: int) -> Array:
        parts = self.plateau, self.midpoint, self.exponent
        return depensatory(ssb, *(parameter.at(draws, year) for parameter in parts))


class DerisoSchnute(RecruitmentModel, name="deriso_schnute"):
    """a S (1 - b S) ^ c, and none once b S reaches 1 (Sparre 2008, A.11.8).

    With b below zero and c = -1 it is Beverton and Holt's curve. For large c it nears Ricker's.
    """

    a: Amount
    """Thousands of recruits for each tonne of a very small stock."""
    b: Annotated[Parameter, Over(minimum=-np.inf)]
    """Per tonne, with the same sign as `c`."""
    c: Annotated[Parameter, Over(minimum=-np.inf)]
    """The shape."""

    def check(self) -> None:
        super().check()
        if (self.b.central() * self.c.central() < 0).any():
            raise SettingError("must have the sign of `b`, or recruitment has no bound.", "c")

    @property
    def is_bounded(self) -> bool:
        return bool((self.b.central() * self.c.central())[:, 0].all())

    def recruits(self, ssb: Array, draws: Draws, year: int) -> Array:
        a, b, c = (parameter.at(draws, year) for parameter in (self.a, self.b, self.c))
        return deriso_schnute(ssb, a, b, c)
