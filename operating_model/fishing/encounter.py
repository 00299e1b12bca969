"""What curves of selection and retention are worked out from."""

from dataclasses import dataclass
from typing import Annotated

from operating_model.interface.numerics.arrays import Array
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.settings.parameters import Over, Parameter
from operating_model.stocks.cohorts import Cohorts
from operating_model.stocks.traits import Sizes

Seasonal = Annotated[Parameter, Over("period", positive=True)]
SeasonalAmount = Annotated[Parameter, Over("period")]
SeasonalShare = Annotated[Parameter, Over("period", maximum=1)]
ShareAtAge = Annotated[Parameter, Over("age", "period", maximum=1)]


@dataclass(frozen=True)
class Encounter:
    """One stock's fish meeting one rigging in one year, as (replicate, period, cohort)."""

    year: int
    draws: Draws
    cohorts: Cohorts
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
        return self.cohorts.spread(self.stock, parameter.values(self.draws).by_period(self.year))
