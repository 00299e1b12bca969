"""A period's catch, with its fishing mortality and its survivors."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from operating_model.fishing.gear import Gear
from operating_model.interface.numerics.arrays import Array
from operating_model.stocks.state import StockState

_WHOLE = np.ones((1, 1, 1))


@dataclass(frozen=True)
class PeriodCatch:
    """One period's catch. Numbers are thousands, and weights are tonnes."""

    gear: Gear
    days: Array
    """(replicate, fleet)"""
    pattern: Array
    """(replicate, fleet, rigging, area): shares of those days."""
    kept: Array
    """(replicate, stock, fleet, area): the share of the landable catch that was landed."""
    indexed_partial_f: Array
    """(replicate, row of `Gear.pair_index`): the fully selected partial F."""
    landings_rate: Array
    """(replicate, curve, area): the landable tonnes for each unit of partial F."""
    value_rate: Array
    """(replicate, curve, area): the same at market prices."""
    paid: Array
    """(replicate, pair, area): the share of that value which is received."""

    fishing_mortality: Array
    """(replicate, stock, area, age class), for the length of the period."""
    mean_numbers: Array
    """(replicate, stock, area, age class)"""
    survivors: Array
    """(replicate, stock, area, age class)"""
    landings_numbers: Array
    """(replicate, stock, age class)"""
    discards_numbers: Array
    """(replicate, stock, age class)"""
    landings: Array
    """(replicate, stock, fleet)"""
    discards: Array
    """(replicate, stock, fleet)"""
    value: Array
    """(replicate, stock, fleet): the landings at market prices."""
    effort: Array
    """(replicate, fleet, area): days at sea."""

    @cached_property
    def partial_f(self) -> Array:
        """(replicate, pair, area): `indexed_partial_f`, with zero where there are no fish."""
        return self.gear.pair_index.sum("row -> pair area", self.indexed_partial_f)

    @cached_property
    def value_per_day(self) -> Array:
        """(replicate, fleet, rigging, area): what one day's landings would fetch, fished or not."""
        formula = "pair area, curve area, pair area -> fleet rigging area"
        return self.gear.pair_index.sum(formula, self.gear.catchability, self.value_rate, self.paid)

    @cached_property
    def landings_per_day(self) -> Array:
        """(replicate, fleet, rigging, area): what one day would land, fished or not."""
        formula = "pair area, curve area, stock fleet area -> fleet rigging area"
        return self.gear.pair_index.sum(
            formula, self.gear.catchability, self.landings_rate, self.kept
        )

    def by_size(self, fish: StockState) -> list[tuple["PeriodCatch", Array]]:
        """The catch of each part of `Gear.by_size`, with its weight.

        Use a part only for sums over its fish. Its fields are still those of the whole catch.
        """
        return [
            (self if gear is self.gear else replace(self, gear=gear), weight)
            for gear, weight in self.gear.by_size(fish)
        ]

    def landed(self, per_fish: Array | None = None, by: str = "pair area") -> Array:
        """Tonnes landed, or the sum of another (replicate, stock, age class) quantity over them.

        `by` names the axes of the result, from pair, stock, fleet, rigging and area.
        """
        gear, rates = self.gear, self.landings_rate
        if per_fish is not None:
            rates = gear.rates(self.mean_numbers, gear.landable, per_fish)
        formula = f"row, curve area, stock fleet area -> {by}"
        return gear.pair_index.sum(formula, self.indexed_partial_f, rates, self.kept)

    def discarded(self, per_fish: Array) -> Array:
        """(replicate, pair, area): the sum of a quantity per fish over the discards."""
        rates = self.gear.rates(self.mean_numbers, self.gear.selectivity, per_fish)
        caught = self.gear.pair_index.sum(
            "row, curve area -> pair area", self.indexed_partial_f, rates
        )
        return caught - self.landed(per_fish)

    def numbers_landed(self, weights: Array = _WHOLE, by: str = "stock age_class") -> Array:
        """The numbers landed, with each (replicate, pair, area) catch multiplied by `weights`.

        `by` names the axes of the result, from stock, area and age class.
        """
        return self._numbers(weights, self.kept, self.gear.landable, by)

    def numbers_discarded(self, weights: Array = _WHOLE, by: str = "stock age_class") -> Array:
        """The same for the numbers discarded."""
        dumped = self._numbers(weights, 1 - self.kept, self.gear.selectivity, by)
        return dumped + self._numbers(weights, self.kept, self.gear.unwanted, by)

    def _numbers(self, weights: Array, share: Array, curves: Array, by: str) -> Array:
        formula = "row, pair area, stock fleet area -> curve area"
        by_curve = self.gear.pair_index.sum(formula, self.indexed_partial_f, weights, share)
        formula = f"curve area, curve age_class, stock area age_class -> {by}"
        return self.gear.selectivity_index.sum(formula, by_curve, curves, self.mean_numbers)
