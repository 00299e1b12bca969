"""The settings of the indices of abundance: surveys, and commercial catch rates."""

from typing import Annotated, Literal

import numpy as np
from pydantic import BeforeValidator, Field, WithJsonSchema

from operating_model.interface.calendar import moment
from operating_model.interface.numerics.arrays import Mask
from operating_model.interface.selection import CellSelection
from operating_model.interface.settings.base import AgeSpan, AreaName, OneOrMore, Period
from operating_model.interface.settings.parameters import Over, Parameter
from operating_model.interface.settings.scope import SettingError
from operating_model.sampling.noise import Noise, varies_by_age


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

    def check(self) -> None:
        super().check()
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
