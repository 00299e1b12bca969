"""The share of the fish of each size that a gear holds."""

from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any

import numpy as np

from operating_model.fishing.encounter import Encounter, Seasonal, SeasonalAmount
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.settings.base import Age, Component
from operating_model.interface.settings.parameters import Over, Parameter
from operating_model.stocks.ogives import logistic


class Selectivity(Component, family="selectivity", key="shape"):
    """How a gear selects.

    A list or a number stands for `at_age`, `factor` for `mesh`, `l50` for `logistic`, and shapes
    by year or date for `changing`.
    """

    if_unknown = "For a constant, write the number alone."

    @classmethod
    def expand(cls, written: Any) -> Any:
        if _names_a_shape(written):
            implied = "logistic" if "l50" in written else "mesh"
            return {"shape": implied, **written}
        if isinstance(written, Mapping):
            steps = written["steps"] if written.keys() == {"steps"} else written
            if isinstance(steps, Mapping) and any(map(_names_a_shape, steps.values())):
                return {"shape": "changing", "steps": steps}
        return {"shape": "at_age", "values": written}

    @property
    def needs_lengths(self) -> bool:
        return False

    @property
    def needs_mesh(self) -> bool:
        """Whether it follows the mesh, and so any rule on mesh size."""
        return False

    def held(self, encounter: Encounter) -> Array:
        """(replicate, period, cohort): the share that is caught."""
        raise NotImplementedError


def _names_a_shape(written: Any) -> bool:
    keys = {"shape", "factor", "range", "l50"}
    return isinstance(written, Mapping) and bool(written.keys() & keys)


class SelectivityAtAge(Selectivity, name="at_age"):
    """A value for each age, or one for all."""

    values: Annotated[Parameter, Over("age", "period")]
    """The share that is caught."""

    def held(self, encounter: Encounter) -> Array:
        return encounter.at_age(self.values)


class SelectivityByStage(Selectivity, name="by_stage"):
    """One value for juveniles and one for adults (Atlantis 15.8.3)."""

    juvenile: SeasonalAmount
    """The share of juveniles that is caught."""
    adult: SeasonalAmount
    """The share of adults that is caught."""
    adult_from: Age | None = None
    """The first adult age. By default the adults are the mature fish of every age."""

    def held(self, encounter: Encounter) -> Array:
        adults = encounter.maturity
        if self.adult_from is not None:
            adults = (encounter.sizes.age >= self.adult_from).astype(float)
        juvenile, adult = encounter.number(self.juvenile), encounter.number(self.adult)
        return juvenile * (1 - adults) + adult * adults


class MeshSelectivity(Selectivity, name="mesh"):
    """A logistic curve of length that moves with the mesh (Sparre 2008, A.3.2.1)."""

    factor: Seasonal
    """The length in cm at which half are caught, over the mesh in mm."""
    range: Seasonal
    """The length at which 75% are caught, less that at which 25% are."""

    @property
    def needs_lengths(self) -> bool:
        return True

    @property
    def needs_mesh(self) -> bool:
        return True

    def held(self, encounter: Encounter) -> Array:
        l50 = encounter.number(self.factor) * encounter.mesh
        return logistic(encounter.sizes.length, l50, l50 + encounter.number(self.range) / 2)


class ChangingSelectivity(Selectivity, name="changing"):
    """One shape after another (Atlantis 15.8.1)."""

    steps: dict[int | float | str, Selectivity]
    """The selectivity from each year or date on, as in `{2010: ..., 1 July 2014: ...}`."""

    def check(self) -> None:
        _ = self.in_use  # Dates can only be read while the scenario is.

    @cached_property
    def in_use(self) -> Parameter:
        """The place among the steps of the one that holds in each year and period."""
        places = {start: place for place, start in enumerate(self.steps)}
        return Over("period").read({"steps": places})

    @property
    def needs_lengths(self) -> bool:
        return any(step.needs_lengths for step in self.steps.values())

    @property
    def needs_mesh(self) -> bool:
        return any(step.needs_mesh for step in self.steps.values())

    def held(self, encounter: Encounter) -> Array:
        in_use, held = encounter.number(self.in_use), np.zeros((1, 1, 1))
        for place, step in enumerate(self.steps.values()):
            if (in_use == place).any():
                held = np.where(in_use == place, step.held(encounter), held)
        return held
