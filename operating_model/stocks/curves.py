"""Stock-recruit curves: thousands of recruits from tonnes of spawners."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from operating_model.interface.numerics.arrays import Array
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.settings.base import Component, OneOrMore, Settings
from operating_model.interface.settings.parameters import (
    Amount,
    Correlation,
    Over,
    Parameter,
    Positive,
)
from operating_model.interface.settings.scope import SettingError, current_scope

AreaShares = Annotated[Parameter, Over("area", shares="area")]
PeriodShares = Annotated[Parameter, Over("period", shares="period")]
Success = Annotated[Parameter, Over("area", maximum=1, none_in=("area",))]


def beverton_holt(ssb: Array, a: Array | float, b: Array | float) -> Array:
    return a * ssb / (1 + b * ssb)


def hockey_stick(ssb: Array, breakpoint: Array | float, plateau: Array | float) -> Array:
    return plateau * np.minimum(1, ssb / breakpoint)


def ricker(ssb: Array, a: Array | float, b: Array | float) -> Array:
    return a * ssb * np.exp(-b * ssb)


def deriso_schnute(ssb: Array, a: Array | float, b: Array | float, c: Array | float) -> Array:
    base = 1 - b * ssb
    return np.where(base > 0, a * ssb * np.where(base > 0, base, 1) ** c, 0)


def constant(ssb: Array, mean: Array | float) -> Array:
    return mean * np.ones_like(ssb)


class Inflow(Settings):
    """Years with a large reproductive volume, which raise the recruitment from that spawning."""

    every: Annotated[Parameter, Over(minimum=1)]
    """After an ordinary year, the chance of an inflow year is one in this many."""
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
        if (1 + self.autocorrelation.central() > self.every.central()).any():
            raise SettingError("makes an inflow more than certain. Lower it.", "autocorrelation")
        if "factor" not in self.model_fields_set:
            self.refuse_unused("without a `factor`", "multiplies")
            if self.success is None and self.areas is None:
                raise SettingError("changes nothing. Give it a `factor`, `success` or `areas`.")


class RecruitmentModel(Component, family="recruitment model"):
    """How many young fish join a stock, and where and when."""

    sigma: Amount = Parameter(0)
    """The standard deviation of the logarithm of a yearly factor with mean 1."""
    autocorrelation: Correlation = Parameter(0)
    """The correlation of that logarithm from one year to the next."""
    trend: Amount = Parameter(1)
    """A further factor, such as `{value: 1, growth_per_year: -0.02}`."""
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


class BevertonHolt(RecruitmentModel, name="beverton_holt"):
    """a S / (1 + b S), which levels off at a / b (Sparre 2008, A.11.5)."""

    a: Amount
    """Thousands of recruits for each tonne of a very small stock."""
    b: Amount
    """Per tonne: the inverse of the SSB that gives half of the most recruits."""

    def recruits(self, ssb: Array, draws: Draws, year: int) -> Array:
        return beverton_holt(ssb, self.a.at(draws, year), self.b.at(draws, year))


class HockeyStick(RecruitmentModel, name="hockey_stick"):
    """In proportion to SSB up to a breakpoint, and level above it (Sparre 2008, A.11.6)."""

    breakpoint: Positive
    """Tonnes of SSB."""
    plateau: Amount
    """Thousands of recruits."""

    def recruits(self, ssb: Array, draws: Draws, year: int) -> Array:
        return hockey_stick(ssb, self.breakpoint.at(draws, year), self.plateau.at(draws, year))


class Ricker(RecruitmentModel, name="ricker"):
    """a S exp(-b S), which peaks at an SSB of 1 / b (Sparre 2008, A.11.7)."""

    a: Amount
    """Thousands of recruits for each tonne of a very small stock."""
    b: Amount
    """Per tonne."""

    def recruits(self, ssb: Array, draws: Draws, year: int) -> Array:
        return ricker(ssb, self.a.at(draws, year), self.b.at(draws, year))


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

    def recruits(self, ssb: Array, draws: Draws, year: int) -> Array:
        a, b, c = (parameter.at(draws, year) for parameter in (self.a, self.b, self.c))
        return deriso_schnute(ssb, a, b, c)
