"""What comes up in the gear in one period."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from operating_model.fishing.gear import Gear
from operating_model.interface.numerics.arrays import Array

_WHOLE = np.ones((1, 1, 1))


@dataclass(frozen=True)
class Haul:
    """The outcome of one period's fishing. Numbers are thousands, and weights are tonnes."""

    gear: Gear
    days: Array
    """(replicate, fleet)"""
    pattern: Array
    """(replicate, fleet, rigging, area): shares of those days."""
    kept: Array
    """(replicate, stock, fleet): the share of the landable catch that was landed."""
    cast_pressure: Array
    """(replicate, cast): the fishing mortality on fully selected fish."""
    landings_rate: Array
    """(replicate, curve, area): the landable tonnes for each unit of pressure."""
    value_rate: Array
    """(replicate, curve, area): the same at market prices."""
    paid: Array
    """(replicate, link): the share of that value which is received."""

    fishing_mortality: Array
    """(replicate, stock, area, cohort), for the length of the period."""
    mean_numbers: Array
    """(replicate, stock, area, cohort)"""
    survivors: Array
    """(replicate, stock, area, cohort)"""
    landings_numbers: Array
    """(replicate, stock, cohort)"""
    discards_numbers: Array
    """(replicate, stock, cohort)"""
    landings: Array
    """(replicate, stock, fleet)"""
    discards: Array
    """(replicate, stock, fleet)"""
    value: Array
    """(replicate, stock, fleet): the landings at market prices."""
    effort: Array
    """(replicate, fleet, area): days at sea."""

    @cached_property
    def pressure(self) -> Array:
        """(replicate, link, area): `cast_pressure`, with zero where there are no fish."""
        return self.gear.casts.sum("term -> link area", self.cast_pressure)

    @cached_property
    def value_per_day(self) -> Array:
        """(replicate, fleet, rigging, area): what one day's landings would fetch, fished or not."""
        formula = "link area, curve area, link -> fleet rigging area"
        return self.gear.casts.sum(formula, self.gear.catchability, self.value_rate, self.paid)

    @cached_property
    def landings_per_day(self) -> Array:
        """(replicate, fleet, rigging, area): what one day would land, fished or not."""
        formula = "link area, curve area, stock fleet -> fleet rigging area"
        return self.gear.casts.sum(formula, self.gear.catchability, self.landings_rate, self.kept)

    def landed(self, per_fish: Array | None = None, by: str = "link area") -> Array:
        """Tonnes landed, or another (replicate, stock, cohort) quantity summed over the landings.

        `by` names the axes of the result, from link, stock, fleet, rigging and area.
        """
        gear, rates = self.gear, self.landings_rate
        if per_fish is not None:
            rates = gear.rates(self.mean_numbers, gear.landable, per_fish)
        formula = f"term, curve area, stock fleet -> {by}"
        return gear.casts.sum(formula, self.cast_pressure, rates, self.kept)

    def discarded(self, per_fish: Array) -> Array:
        """(replicate, link, area): a (replicate, stock, cohort) quantity, summed over discards."""
        rates = self.gear.rates(self.mean_numbers, self.gear.selectivity, per_fish)
        caught = self.gear.casts.sum("term, curve area -> link area", self.cast_pressure, rates)
        return caught - self.landed(per_fish)

    def numbers_landed(self, weights: Array = _WHOLE, by: str = "stock cohort") -> Array:
        """The numbers landed, with each (replicate, link, area) catch multiplied by `weights`.

        `by` names the axes of the result, from stock, area and cohort.
        """
        return self._numbers(weights, self.kept, self.gear.landable, by)

    def numbers_discarded(self, weights: Array = _WHOLE, by: str = "stock cohort") -> Array:
        """The same for the numbers discarded."""
        dumped = self._numbers(weights, 1 - self.kept, self.gear.selectivity, by)
        return dumped + self._numbers(weights, self.kept, self.gear.unwanted, by)

    def _numbers(self, weights: Array, share: Array, curves: Array, by: str) -> Array:
        formula = "term, link area, stock fleet -> curve area"
        by_curve = self.gear.casts.sum(formula, self.cast_pressure, weights, share)
        formula = f"curve area, curve cohort, stock area cohort -> {by}"
        return self.gear.meetings.sum(formula, by_curve, curves, self.mean_numbers)
