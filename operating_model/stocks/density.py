"""A year's biology at age, as the sizes of the stocks in the year before leave it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from operating_model.context import Context
from operating_model.interface.numerics.arrays import Array, full
from operating_model.stocks.state import BiologyAtAge, StockYear


class DensityDependence:
    """Every stock's responses to density."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self.in_use = any(stock.density_dependence for stock in context.stocks)
        self.sizes: dict[str, list[Array]] = {}
        """By measure, each stock's (replicate,) size when it was last measured."""

    def measure(self, stocks: Sequence[StockYear], biomass: Array) -> None:
        """Take the sizes from a year's summaries and its (replicate, stock) biomass."""
        self.sizes = {
            "biomass": list(biomass.T),
            "ssb": [stock.ssb for stock in stocks],
            "numbers": [stock.numbers.sum(axis=1) for stock in stocks],
        }

    def _factors(self, affected: str, year: int) -> Array | None:
        """(replicate, stock, age class). None if nothing affects that part of the biology."""
        context, age_classes, factors = self._context, self._context.age_classes, None
        for index, stock in enumerate(context.stocks):
            for response in stock.density_dependence:
                if response.affects != affected:
                    continue
                if factors is None:
                    factors = full((context.replicates, len(context.stocks), age_classes.size), 1)
                names = context.dimensions.stocks
                other = index if response.stock is None else names.index(response.stock)
                by_age = response.factor(self.sizes[response.measure][other], context.draws, year)
                factors[:, index, : age_classes.counts[index]] *= age_classes.spread(index, by_age)
        return factors

    def apply(self, biology: BiologyAtAge, year: int) -> BiologyAtAge:
        if (factors := self._factors("weight", year)) is not None:
            biology = _heavier(biology, factors)
        if (factors := self._factors("maturity", year)) is not None:
            biology = replace(
                biology,
                maturity=np.minimum(1, biology.maturity * factors[:, None]),
                new_year_maturity=np.minimum(1, biology.new_year_maturity * factors),
            )
        if (factors := self._factors("natural_mortality", year)) is not None:
            natural = biology.natural_mortality * factors[:, None, :, None]
            biology = replace(biology, natural_mortality=natural, natural_survival=np.exp(-natural))
        return biology


def _heavier(biology: BiologyAtAge, factors: Array) -> BiologyAtAge:
    """The biology with all its weights multiplied. Those that were one array remain so."""
    weight = biology.weight * factors[:, None]
    landed, discarded = (
        weight if stated is biology.weight else stated * factors[:, None]
        for stated in (biology.landings_weight, biology.discards_weight)
    )
    return replace(
        biology,
        sizes=[
            replace(own, weight=weight[:, :, stock, : own.weight.shape[-1]])
            for stock, own in enumerate(biology.sizes)
        ],
        weight=weight,
        landings_weight=landed,
        discards_weight=discarded,
        new_year_weight=biology.new_year_weight * factors,
    )
