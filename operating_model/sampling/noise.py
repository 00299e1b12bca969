"""Noise and bias in what is measured (Sparre 2008, D.4.1.2)."""

from typing import Annotated

from operating_model.interface.numerics.arrays import Array
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.settings.base import Settings
from operating_model.interface.settings.parameters import (
    Amount,
    Correlation,
    Over,
    Parameter,
    Positive,
)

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
