"""The gear that is set in one period, and what comes up in it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from operating_model.fishing.links import Links
from operating_model.interface.arrays import Array, Index


@dataclass(frozen=True)
class Gear:
    """How every link catches in one period. Links with the same gear share a curve."""

    links: Links
    catchability: Array
    """(replicate, link, area), per day."""
    curve: Index
    """(link,): the curve that each link uses."""
    curve_stock: Index
    """(curve,)"""
    selectivity: Array
    """(replicate, curve, cohort): the share of the fish that is caught."""
    retention: Array
    """(replicate, curve, cohort): the share of those that is landed while quota lasts."""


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
    value_per_day: Array
    """(replicate, fleet, rigging, area): what one day's landings would fetch, fished or not."""
    landings_per_day: Array
    """(replicate, fleet, rigging, area): what one day would land, fished or not."""

    @cached_property
    def pressure(self) -> Array:
        """(replicate, link, area): the fishing mortality on fully selected fish."""
        links = self.gear.links
        days = self.days[:, links.fleet, None] * self.pattern[:, links.fleet, links.rigging]
        return days * self.gear.catchability

    def landed(self, per_fish: Array) -> Array:
        """(replicate, link, area): a (replicate, stock, cohort) quantity, summed over landings."""
        gear = self.gear
        caught = self._summed(gear.selectivity * gear.retention, per_fish)
        return caught * self.kept[:, gear.links.stock, gear.links.fleet, None]

    def discarded(self, per_fish: Array) -> Array:
        """(replicate, link, area): a (replicate, stock, cohort) quantity, summed over discards."""
        return self._summed(self.gear.selectivity, per_fish) - self.landed(per_fish)

    def _summed(self, curves: Array, per_fish: Array) -> Array:
        stock = self.gear.curve_stock
        rates = np.einsum(
            "...kac,...kc->...ka", self.mean_numbers[:, stock], curves * per_fish[:, stock]
        )
        return self.pressure * rates[:, self.gear.curve]

    def numbers_caught(self, weights: Array) -> tuple[Array, Array]:
        """(replicate, stock, area, cohort): the numbers landed and discarded.

        Each link's catch in each area is multiplied by `weights`, (replicate, link, area).
        """
        gear = self.gear
        pressure = self.pressure * weights
        kept = self.kept[:, gear.links.stock, gear.links.fleet, None]
        of_curve = np.equal.outer(np.arange(len(gear.curve_stock)), gear.curve).astype(float)
        all_sizes, landable = of_curve @ pressure, of_curve @ (pressure * kept)
        landed, caught = np.zeros_like(self.mean_numbers), np.zeros_like(self.mean_numbers)
        for stock in np.unique(gear.curve_stock):
            curves = gear.curve_stock == stock
            selectivity = gear.selectivity[:, curves]
            caught[:, stock] = all_sizes[:, curves].swapaxes(1, 2) @ selectivity
            retained = selectivity * gear.retention[:, curves]
            landed[:, stock] = landable[:, curves].swapaxes(1, 2) @ retained
        return landed * self.mean_numbers, np.maximum(caught - landed, 0) * self.mean_numbers
