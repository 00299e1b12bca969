"""The settings of observation error (Sparre 2008, D.4.1.2), surveys and commercial catch rates."""

from typing import Annotated, Literal

import numpy as np
from pydantic import BeforeValidator, Field, WithJsonSchema

from operating_model.fishing.selectivity import Selectivity
from operating_model.interface.calendar import moment
from operating_model.interface.numerics.arrays import Array, Mask
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.observations import IndexFacts
from operating_model.interface.selection import CellSelection
from operating_model.interface.settings.base import AgeSpan, AreaName, OneOrMore, Period, Settings
from operating_model.interface.settings.parameters import (
    Amount,
    Correlation,
    Over,
    Parameter,
    Positive,
)
from operating_model.interface.settings.scope import SettingError
from operating_model.sampling.length_settings import LengthSample

AtAge = Annotated[Parameter, Over("age")]


def varies_by_age(parameter: Parameter) -> bool:
    return parameter.central().shape[parameter.axes.names.index("age")] > 1


class Noise(Settings):
    """Lognormal factors with mean 1, drawn for each year."""

    sigma: AtAge = Parameter(0)
    """The standard deviation of the logarithm of each value's own factor."""
    year_sigma: Amount = Parameter(0)
    """The same for a further factor, which all ages share."""
    autocorrelation: Correlation = Parameter(0)
    """The correlation of each logarithm from one year to the next."""

    def check(self) -> None:
        super().check()
        if not self.model_fields_set & {"sigma", "year_sigma"}:
            self.refuse_unused("without `sigma` or `year_sigma`", "autocorrelation")

    def factors(self, draws: Draws, source: str) -> Array:
        """(replicate, year, age) for the whole run."""
        years = self.sigma.axes.dimensions.years
        own, shared, memory = (
            setting.values(draws).by_year()
            for setting in (self.sigma, self.year_sigma, self.autocorrelation)
        )
        of_age = draws.lognormal_factor(source, years, own, own.shape[2:], memory[..., None])
        of_year = draws.lognormal_factor(f"{source}.year", years, shared, (), memory)
        return of_age * of_year[..., None]


class CatchError(Noise):
    """How the numbers at age in the statistics differ from those that were reported."""

    bias: AtAge = Parameter(1)
    """A factor: 0.9 makes the statistics 10% too low."""

    def factors(self, draws: Draws, source: str) -> Array:
        return super().factors(draws, source) * self.bias.values(draws).by_year()


class EffortError(Settings):
    """How the days at sea in a fleet's logbooks differ from the true ones."""

    bias: Positive = Parameter(1)
    """A factor: 0.9 makes them 10% too few."""
    sigma: Amount = Parameter(0)
    """The standard deviation of the logarithm of a yearly factor with mean 1."""

    def factors(self, draws: Draws, source: str) -> Array:
        """(replicate, year)"""
        years, sigma = self.sigma.axes.dimensions.years, self.sigma.values(draws).by_year()
        return draws.lognormal_factor(source, years, sigma) * self.bias.values(draws).by_year()


def _share_of_year(written: object) -> object:
    return moment(f"{written} 2001") - 2001 if isinstance(written, str) else written


TimeOfYear = Annotated[
    float,
    Field(ge=0, le=1),
    BeforeValidator(_share_of_year),
    WithJsonSchema({"type": ["number", "string"]}),
]


class IndexSeries(Noise):
    """What every index of abundance has."""

    measures: Literal["numbers", "biomass", "ssb"] = "numbers"
    """Numbers at each age, or one figure a year for the weight of all fish or of mature ones."""
    ages: AgeSpan | None = None
    """The ages that it covers; by default all that have a catchability."""
    catchability: Annotated[Parameter, Over("age", none_in=("age",))] = Parameter(1)
    """What a thousand fish, or a tonne, adds to the index."""
    exponent: Annotated[Parameter, Over("age", positive=True)] = Parameter(1)
    """The index follows this power of abundance. Below 1, it hides a decline."""
    first_year: int | None = None
    """The first year in which it is taken; by default the first of the run."""
    last_year: int | None = None
    """The last year in which it is taken."""
    every: Annotated[int, Field(ge=1)] = 1
    """Years from one value to the next, counted from `first_year`."""
    lag: Annotated[int, Field(ge=1, le=100)] | None = None
    """Years from a value to the first year that it can regulate; by default the regime's `lag`.
    With 1, this spring's survey informs the advice for next year."""

    @property
    def by_age(self) -> bool:
        return self.measures == "numbers"

    def check(self) -> None:
        super().check()
        first, last = self.first_year, self.last_year
        if first is not None and last is not None and last < first:
            raise SettingError("cannot be before `first_year`.", "last_year")
        if not self.covered_ages().any():
            raise SettingError("is zero at every age that is covered. Raise it.", "catchability")
        if not self.by_age:
            self.refuse_unused("beyond `sigma`, in an index that is not by age", "year_sigma")
            for key in ("sigma", "exponent"):
                if varies_by_age(getattr(self, key)):
                    raise SettingError(f"must be one number for an index of {self.measures}.", key)

    def years_taken(self, run: range) -> range:
        first = run.start if self.first_year is None else self.first_year
        return range(first, run.stop if self.last_year is None else self.last_year + 1, self.every)

    @property
    def facts(self) -> IndexFacts:
        """What management is told about it."""
        ages = np.array(self.catchability.axes.allowed["age"])[self.covered_ages()]
        return IndexFacts(self.measures, range(ages[0], ages[-1] + 1), self.lag)

    def covered_ages(self) -> Mask:
        """(age,)"""
        ages = np.array(self.catchability.axes.allowed["age"])
        wanted = np.isin(ages, ages if self.ages is None else self.ages.range)
        return wanted & self.catchability.central().any(axis=(0, 1, 2))


class Survey(IndexSeries):
    """A research survey: catchability x the fish that are in its areas while it runs."""

    start: TimeOfYear = 0
    """When it begins: a fraction of the year, or a date such as `1 March`."""
    end: TimeOfYear | None = None
    """When it ends; by default at once."""
    areas: Annotated[list[AreaName], OneOrMore] | None = None
    """The areas that it covers; by default all."""
    selectivity: Selectivity | None = None
    """The share of the fish of each size that its gear holds, which multiplies `catchability`."""
    lengths: LengthSample | None = None
    """A sample of the lengths that it catches. The stock needs a `length_spread`."""

    def check(self) -> None:
        super().check()
        if self.selectivity is not None and self.selectivity.needs_mesh:
            raise SettingError("cannot follow a mesh. State it by length.", "selectivity")
        if self.end is not None and self.end < self.start:
            raise SettingError("cannot be before `start`: a survey lies within one year.", "end")

    @property
    def timing(self) -> tuple[float, float]:
        return self.start, self.start if self.end is None else self.end


class CatchRate(IndexSeries, CellSelection):
    """Reported landings for each reported day at sea, of the fleets and riggings picked."""

    measures: Literal["numbers", "biomass"] = "biomass"
    """Tonnes a day, or thousands a day at each age."""
    periods: Annotated[list[Period], OneOrMore] | None = None
    """The periods that it covers; by default all."""

    def covered_periods(self) -> Mask:
        """(period,)"""
        periods = np.arange(1, self.catchability.axes.dimensions.periods + 1)
        return np.isin(periods, self.periods or periods)

    @property
    def timing(self) -> tuple[float, float]:
        covered = self.covered_periods()
        places = np.flatnonzero(covered)
        return float(places[0] / len(covered)), float((places[-1] + 1) / len(covered))
