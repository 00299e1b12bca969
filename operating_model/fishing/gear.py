"""The gear that is set in one period, and where it meets the fish."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from operating_model.context import Context
from operating_model.fishing.curves import Curves
from operating_model.fishing.links import Links
from operating_model.interface.numerics.arrays import Array, Index, Mask
from operating_model.interface.numerics.sparse import Sparse


class Grounds(NamedTuple):
    """The combinations over which the catch equation sums."""

    cells: Sparse
    """Each rigging of each fleet, in each area."""
    casts: Sparse
    """Each link, in each area that its stock can reach."""
    meetings: Sparse
    """Each curve with each cohort of its stock, in each area that the stock can reach."""

    @classmethod
    def of(cls, context: Context, curves: Curves, habitat: Mask) -> "Grounds":
        links, cohorts, dimensions = context.links, context.cohorts, context.dimensions
        sizes = dimensions.cell_sizes | {"stock": len(habitat), "cohort": cohorts.size}
        sizes |= {"link": len(links), "curve": len(curves.stock)}

        fleet, rigging, area = np.nonzero(np.ones(dimensions.cells))
        cells = Sparse(sizes, fleet=fleet, rigging=rigging, area=area)

        link, area = np.nonzero(habitat[links.stock])
        labels = {"fleet": links.fleet, "rigging": links.rigging, "stock": links.stock}
        of_link = {name: labels[name][link] for name in labels}
        casts = Sparse(sizes, link=link, area=area, curve=curves.of_link[link], **of_link)

        fish = habitat[:, :, None] & cohorts.exists[:, None]
        curve, area, cohort = np.nonzero(fish[curves.stock])
        meetings = Sparse(sizes, curve=curve, area=area, cohort=cohort, stock=curves.stock[curve])
        return cls(cells, casts, meetings)


@dataclass(frozen=True)
class Gear:
    """How every link catches in one period. Links with the same gear share a curve."""

    links: Links
    cells: Sparse
    casts: Sparse
    meetings: Sparse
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

    @cached_property
    def landable(self) -> Array:
        """The part of `selectivity` that is landed while quota lasts."""
        return self.selectivity * self.retention

    @cached_property
    def unwanted(self) -> Array:
        """The rest of it."""
        return self.selectivity - self.landable

    def pressure(self, days: Array, pattern: Array) -> Array:
        """(replicate, cast): the fishing mortality on fully selected fish."""
        formula = "fleet, fleet rigging area, link area -> term"
        return self.casts.sum(formula, days, pattern, self.catchability)

    def rates(self, mean_numbers: Array, curves: Array, per_fish: Array) -> Array:
        """(replicate, curve, area): what a pressure of one takes, with (replicate, curve, cohort)
        `curves`, of a (replicate, stock, cohort) quantity."""
        formula = "stock area cohort, curve cohort, stock cohort -> curve area"
        return self.meetings.sum(formula, mean_numbers, curves, per_fish)
