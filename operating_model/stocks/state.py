"""The biology at age, the state of the stocks in a period, and their summary for a year."""

from dataclasses import dataclass

import numpy as np

from operating_model.interface.numerics.arrays import Array, Mask
from operating_model.stocks.lengths import AgeLengthKey


@dataclass(frozen=True)
class Sizes:
    """One stock's fish in the middle of each period, as (replicate, period, age class)."""

    age: Array
    """In whole years."""
    length: Array
    """In cm. NaN if the stock has no lengths."""
    weight: Array
    """In kg."""
    key: AgeLengthKey | None = None
    """The spread around those means, if the stock has one."""


@dataclass(frozen=True, eq=False)
class BiologyAtAge:
    """One year's biology at age, as (replicate, period, stock, age class) unless stated.

    The same object serves year after year if nothing in it changes.
    """

    sizes: list[Sizes]
    length: Array
    weight: Array
    landings_weight: Array
    discards_weight: Array
    maturity: Array
    natural_mortality: Array
    """(replicate, period, stock, area, age class), for the length of one period."""
    natural_survival: Array
    """The share that would outlive the period with no fishing, in the same shape."""
    new_year_weight: Array
    """(replicate, stock, age class) on 1 January."""
    new_year_maturity: Array
    """(replicate, stock, age class) on 1 January."""


def in_period(values: Array, period: int) -> Array:
    """One period of an array whose second axis has every period, or one that stands for all."""
    return values[:, period % values.shape[1]]


@dataclass(frozen=True)
class StockState:
    """The stocks in one period, as (replicate, stock, age class) unless stated."""

    numbers: Array
    """(replicate, stock, area, age class): thousands at the start of the period."""
    natural_mortality: Array
    """(replicate, stock, area, age class), for the length of the period."""
    habitat: Mask
    """(stock, area): where a stock can ever be."""
    length: Array
    weight: Array
    landings_weight: Array
    discards_weight: Array
    maturity: Array
    sizes: list[Sizes]
    """Each stock's, through the whole year."""
    last_biomass: Array
    """(replicate, stock, area): the mean over the period before, in tonnes. Zero at first."""

    def biomass(self) -> Array:
        """(replicate, stock, area): tonnes at the start of the period."""
        return np.einsum("...sac,...sc->...sa", self.numbers, self.weight)


@dataclass(frozen=True)
class StockYear:
    """A stock's true state and mortality in a year, as (replicate, age) unless stated."""

    numbers: Array
    """On 1 January, with all of the year's recruits at the first age."""
    fishing_mortality: Array
    natural_mortality: Array
    weight: Array
    maturity: Array
    f_before_spawning: Array
    m_before_spawning: Array
    ssb: Array
    """(replicate,)"""
    stated_natural_mortality: Array | None = None
    """M without what predators and density add to it. None if they add nothing."""
