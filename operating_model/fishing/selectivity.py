"""The share of the fish of each size that a gear holds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar

from operating_model.interface.arrays import Array
from operating_model.interface.draws import Draws
from operating_model.interface.parameters import Over, Parameter
from operating_model.interface.settings import Component
from operating_model.stocks.cohorts import Cohorts
from operating_model.stocks.ogives import logistic
from operating_model.stocks.traits import Sizes

Seasonal = Annotated[Parameter, Over("period", positive=True)]


@dataclass(frozen=True)
class Encounter:
    """One stock's fish meeting one rigging in one year, as (replicate, period, cohort)."""

    year: int
    draws: Draws
    cohorts: Cohorts
    stock: int
    sizes: Sizes
    mesh: Array
    """In mm, after any rule on mesh size. NaN if the rigging has none."""

    def number(self, parameter: Parameter) -> Array:
        return parameter.values(self.draws).by_period(self.year)[:, :, None]

    def at_age(self, parameter: Parameter) -> Array:
        return self.cohorts.spread(self.stock, parameter.values(self.draws).by_period(self.year))


class Selectivity(Component, family="selectivity", key="shape"):
    """How a gear selects. A list or a number stands for `at_age`, and `factor` for `mesh`."""

    needs_lengths: ClassVar[bool] = False
    needs_mesh: ClassVar[bool] = False

    @classmethod
    def expand(cls, written: Any) -> Any:
        if isinstance(written, Mapping) and "shape" in written:
            return written
        if isinstance(written, Mapping) and written.keys() & {"factor", "range"}:
            return {"shape": "mesh", **written}
        return {"shape": "at_age", "values": written}

    def held(self, encounter: Encounter) -> Array:
        """(replicate, period, cohort): the share that is caught."""
        raise NotImplementedError


class SelectivityAtAge(Selectivity, name="at_age"):
    """A value for each age."""

    values: Annotated[Parameter, Over("age", "period")]

    def held(self, encounter: Encounter) -> Array:
        return encounter.at_age(self.values)


class MeshSelectivity(Selectivity, name="mesh"):
    """A logistic curve of length that moves with the mesh (Sparre 2008, A.3.2.1)."""

    needs_lengths = True
    needs_mesh = True

    factor: Seasonal
    """The length in cm at which half are caught, over the mesh in mm."""
    range: Seasonal
    """The length at which 75% are caught, less that at which 25% are."""

    def held(self, encounter: Encounter) -> Array:
        l50 = encounter.number(self.factor) * encounter.mesh
        return logistic(encounter.sizes.length, l50, l50 + encounter.number(self.range) / 2)
