"""The inputs of a curve of selection or retention: the fish, the mesh and the landing size."""

from dataclasses import dataclass
from typing import Annotated

from operating_model.interface.numerics.arrays import Array
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.settings.parameters import Over, Parameter
from operating_model.stocks.age_classes import AgeClasses
from operating_model.stocks.state import Sizes

Seasonal = Annotated[Parameter, Over("period", positive=True)]
SeasonalAmount = Annotated[Parameter, Over("period")]
SeasonalShare = Annotated[Parameter, Over("period", maximum=1)]
ShareAtAge = Annotated[Parameter, Over("age", "period", maximum=1)]


@dataclass(frozen=True)
class Encounter:
    """One stock's fish meeting one rigging in one year, as (replicate, period, age class)."""

    year: int
    draws: Draws
    age_classes: AgeClasses
    stock: int
    sizes: Sizes
    maturity: Array
    mesh: Array
    """In mm, after any rule on mesh size. NaN if the rigging has none."""
    undersized: Array
    """The share of the fish that a minimum landing size forbids."""

    def number(self, parameter: Parameter) -> Array:
        """A parameter that is the same for every age."""
        return parameter.values(self.draws).by_period(self.year)[:, :, None]

    def at_age(self, parameter: Parameter) -> Array:
        """A parameter that has a value for each age."""
        return self.age_classes.spread(
            self.stock, parameter.values(self.draws).by_period(self.year)
        )
