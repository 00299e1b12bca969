"""The variables that a simulation reports, and the arrays that collect them."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from operating_model.interface.dimensions import Dimensions
from operating_model.interface.numerics.arrays import Array, full

MONEY = "currency"
"""Stands in a variable's units for the scenario's currency."""
Detail = Literal["period", "age", "area", "rigging", "quota", "no_fishing"]
"""The kinds of result that are kept only if a scenario asks for them."""


@dataclass(frozen=True)
class Variable:
    """One variable of the results. Declare it beside the code that works it out."""

    name: str
    dimensions: tuple[str, ...]
    """Those after regime, replicate and year."""
    units: str
    long_name: str
    detail: str | None = None
    """The `Detail` that a scenario must ask for, if it is not always kept."""
    flags: tuple[str, ...] = ()
    """What the values 0, 1, 2 and so on mean, if they are codes."""

    def __hash__(self) -> int:
        return hash(self.name)


def coordinates(dimensions: Dimensions) -> dict[str, tuple[int, ...] | tuple[str, ...]]:
    """The labels of every dimension that a variable may have.

    `age` runs over the ages of all the stocks, and `rigging` over the names of all the riggings.
    """
    ages = sorted({age for ages in dimensions.ages.values() for age in ages})
    numbered = {"period": range(1, dimensions.periods + 1), "age": range(ages[0], ages[-1] + 1)}
    named = ("stock", "fleet", "area", "rigging", "country", "port")
    return {
        **{name: tuple(labels) for name, labels in numbered.items()},
        **{name: dimensions.labels(name) for name in named},
    }


class Recorder:
    """Collects the results of one regime for one batch. What is never recorded is NaN."""

    def __init__(
        self, dimensions: Dimensions, replicates: int, detail: Collection[str] = ()
    ) -> None:
        self._years = dimensions.years
        self._replicates = replicates
        self._detail = detail
        self._sizes = {name: len(labels) for name, labels in coordinates(dimensions).items()}
        self._by_year: dict[Variable, Array] = {}
        self._begun: set[tuple[str, int]] = set()

    def wants(self, variable: Variable) -> bool:
        return variable.detail is None or variable.detail in self._detail

    def year_of(self, variable: Variable, year: int) -> Array:
        """The (replicate, *dimensions) array that holds one year, to write into."""
        if variable not in self._by_year:
            shape = (self._sizes[name] for name in variable.dimensions)
            self._by_year[variable] = full((self._replicates, len(self._years), *shape), np.nan)
        return self._by_year[variable][:, self._years.index(year)]

    def record(self, variable: Variable, year: int, values: ArrayLike) -> None:
        self.year_of(variable, year)[...] = values

    def add(self, variable: Variable, year: int, values: ArrayLike) -> None:
        """Add one period's part to a year's total."""
        if (variable.name, year) in self._begun:
            self.year_of(variable, year)[...] += np.asarray(values)
        else:
            self._begun.add((variable.name, year))
            self.record(variable, year, values)

    def results(self) -> dict[Variable, Array]:
        """Each variable as (replicate, year, *dimensions)."""
        return dict(self._by_year)
