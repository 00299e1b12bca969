"""How weight, maturity or natural mortality responds to the size of a stock."""

from typing import Annotated, Literal

import numpy as np

from operating_model.interface.numerics.arrays import Array
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.settings.base import Component, StockName
from operating_model.interface.settings.parameters import Amount, Over, Parameter, Positive
from operating_model.interface.settings.scope import SettingError
from operating_model.stocks.diets import NamesOtherStocks

Coefficient = Annotated[Parameter, Over("age", minimum=-np.inf)]


class DensityResponse(Component, family="density response"):
    """A factor on part of a stock's biology, which follows a stock's size in the year before."""

    affects: Literal["weight", "maturity", "natural_mortality"]
    """What is multiplied. Weight changes in the stock and in the catch, and lengths do not."""
    stock: Annotated[StockName | None, NamesOtherStocks] = None
    """The stock whose size counts; by default this one."""
    measure: Literal["biomass", "ssb", "numbers"] = "biomass"
    """That size: tonnes as in the results, or thousands of all ages with the year's recruits."""
    reference: Positive
    """The size at which the biology is as stated."""
    at_least: Amount = Parameter(0.5)
    """The lowest factor."""
    at_most: Amount = Parameter(2)
    """The highest factor."""

    def check(self) -> None:
        if (self.at_most.central() <= self.at_least.central()).any():
            raise SettingError("must be above `at_least`.", "at_most")

    def response(self, relative: Array, draws: Draws, year: int) -> Array:
        """(replicate, age): the factor, from the (replicate, 1) size over the `reference`."""
        raise NotImplementedError

    def factor(self, size: Array, draws: Draws, year: int) -> Array:
        """(replicate, age): the response to a (replicate,) size, within its bounds."""
        reference, low, high = (
            part.at(draws, year)[:, None] for part in (self.reference, self.at_least, self.at_most)
        )
        return np.clip(self.response(size[:, None] / reference, draws, year), low, high)


class PowerResponse(DensityResponse, name="power"):
    """(size / reference) ^ exponent, which is a straight line in logarithms."""

    exponent: Coefficient
    """The per cent by which the factor rises with 1% more fish."""

    def response(self, relative: Array, draws: Draws, year: int) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            return relative ** self.exponent.at(draws, year)


class LinearResponse(DensityResponse, name="linear"):
    """1 + slope x (size / reference - 1)."""

    slope: Coefficient
    """What is added to the factor at twice the reference."""

    def response(self, relative: Array, draws: Draws, year: int) -> Array:
        return 1 + self.slope.at(draws, year) * (relative - 1)
