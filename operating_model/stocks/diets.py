"""What a predator eats, and how the mortality that it causes follows the food on offer."""

from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from pydantic import Field, WrapValidator

from operating_model.interface.numerics.arrays import Array
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.settings.base import Component, Settings, StockName
from operating_model.interface.settings.parameters import Over, Parameter, Positive
from operating_model.interface.settings.scope import SettingError, current_scope, under

Local = Annotated[Parameter, Over("age", "period", "area")]


def _keep_own_ages(written: Any, read: Callable[[Any], Any]) -> Any:
    scope = current_scope()
    own = scope.stock
    try:
        return read(written)
    finally:
        scope.stock = own


NamesOtherStocks = WrapValidator(_keep_own_ages)
"""Marks a stock's setting that names others, so that the ages in its later ones are its own."""


def size_preference(predator: Array, prey: Array, ratio: Array, sigma: Array) -> Array:
    """From 0 to 1: a bell curve in the logarithm of the ratio of the two weights."""
    with np.errstate(divide="ignore", invalid="ignore"):
        distance = np.log(predator / (prey * ratio)) / sigma
    return np.exp(-(np.nan_to_num(distance, nan=np.inf, posinf=1e3, neginf=1e3) ** 2) / 2)


class SizePreference(Settings):
    """A liking for prey of a certain weight relative to the predator's own."""

    ratio: Positive
    """The predator's weight over that of the prey which it likes best."""
    sigma: Positive
    """The width of the bell curve, as a standard deviation of the logarithm of that ratio."""


class Prey(Settings):
    """How suitable one stock is as food. Its factors multiply each other."""

    suitability: Local = Parameter(1)
    """By the prey's age, and by period and area."""
    by_predator_age: dict[int, Annotated[Parameter, Over("age", "period")]] | None = None
    """For each age of predator, a number or a list by the prey's age. One left out eats none."""
    size_preference: SizePreference | None = None
    """By default the weights of predator and prey do not matter."""

    @classmethod
    def expand(cls, written: Any) -> Any:
        return {} if written is None else written


class Diet(Component, family="diet"):
    """The stocks that a predator eats wherever they share an area. It may name itself."""

    prey: Annotated[dict[StockName, Prey], Field(min_length=1), NamesOtherStocks]
    """The stocks that it eats."""

    def check(self) -> None:
        scope = current_scope()
        ages = scope.dimensions.ages.get(scope.stock or "")
        for name, prey in self.prey.items():
            for age in prey.by_predator_age or ():
                if ages is not None and age not in ages:
                    message = f"there is no age {age}: {scope.stock} has {ages[0]} to {ages[-1]}."
                    with under("prey", name, "by_predator_age"):
                        raise SettingError(message, age)

    @property
    def appetite(self) -> Parameter:
        """What a tonne of predators of each age counts for, in each period and area."""
        raise NotImplementedError

    def mortality(
        self, hunters: Array, food: Callable[[], Array], draws: Draws, year: int, period: int
    ) -> Array:
        """The yearly rate at which fully suitable prey are eaten.

        `hunters` is the predators' tonnes times their `appetite`, and `food` gives the tonnes of
        suitable prey. All three are (replicate, area, predator's age class).
        """
        raise NotImplementedError


class LinearDiet(Diet, name="linear"):
    """M2 is in proportion to the predator's biomass in the area (Sparre 2008, 2.7)."""

    mortality_per_tonne: Local
    """The yearly M2 that a tonne of predators of each age causes among fully suitable prey in its
    area. It is higher in a smaller area."""

    @property
    def appetite(self) -> Parameter:
        return self.mortality_per_tonne

    def mortality(
        self, hunters: Array, food: Callable[[], Array], draws: Draws, year: int, period: int
    ) -> Array:
        return hunters


class SaturatingDiet(Diet, name="saturating"):
    """Predators share a fixed ration among their prey and other food, as in SMS and MSVPA.

    So M2 falls as the prey grow more abundant.
    """

    ration: Local
    """The kg of all food that a kg of predators of each age eats in a year."""
    other_food: Annotated[Parameter, Over("period", "area", positive=True)]
    """The tonnes of fully suitable food in each area that are not among the stocks."""

    @property
    def appetite(self) -> Parameter:
        return self.ration

    def mortality(
        self, hunters: Array, food: Callable[[], Array], draws: Draws, year: int, period: int
    ) -> Array:
        return hunters / (food() + self.other_food.at(draws, year, period)[:, :, None])
