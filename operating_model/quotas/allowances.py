"""The inputs and the result of the quota solver, and the zones of a fleet's fishing in them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from operating_model.context import Context
from operating_model.interface.numerics.arrays import Array, Index, Mask, divide
from operating_model.interface.numerics.sparse import Sparse


@dataclass(frozen=True)
class Zones:
    """A fleet's cells fall into its separate fisheries, and those into zones by regional quotas."""

    of_cell: Index
    """(fleet, rigging, area): the zone of each way of fishing."""
    fishery: Index
    """(fleet, zone): which of the fleet's fisheries each zone is in."""
    _labelled: dict[Sparse, Sparse] = field(default_factory=dict)

    @property
    def count(self) -> int:
        return self.fishery.shape[1]

    @property
    def members(self) -> Mask:
        """(fleet, rigging, area, zone)"""
        return np.equal.outer(self.of_cell, np.arange(self.count))

    def within(self, areas: Mask) -> Mask:
        """(quota, fleet, zone): which zones lie in each of some (quota, area) regions."""
        return np.asarray((self.members & areas[:, None, None, :, None]).any(axis=(2, 3)))

    def label(self, table: Sparse) -> Sparse:
        """A table by fleet, rigging and area, with the axis `zone` added."""
        if table not in self._labelled:
            zone = self.of_cell[tuple(table.columns[axis] for axis in ("fleet", "rigging", "area"))]
            self._labelled[table] = table.with_axis("zone", self.count, zone)
        return self._labelled[table]

    @cached_property
    def _companions(self) -> Mask:
        """(fleet, zone, zone): whether two different zones are in the same fishery."""
        exists = np.arange(self.count) <= self.of_cell.max(axis=(1, 2))[:, None]
        same = (self.fishery[:, :, None] == self.fishery[:, None]) & ~np.eye(self.count, dtype=bool)
        return same & exists[:, :, None] & exists[:, None]

    def in_same_fishery(self, flags: Mask) -> Mask:
        """Whether a (..., fleet, zone) flag holds in any zone of each zone's fishery."""
        if not self._companions.any():
            return flags
        return flags | (flags[..., None, :] & self._companions).any(axis=-1)


def separate_fisheries(context: Context) -> Index:
    """(fleet, rigging, area): the fishery of each cell. All that a fleet does not list is 0."""
    dimensions = context.dimensions
    fisheries = np.zeros(dimensions.cells, dtype=np.intp)
    for cells, fleet in zip(fisheries, context.fleets, strict=True):
        for number, part in enumerate(fleet.compliance.separate or (), start=1):
            riggings = [part.riggings is None or name in part.riggings for name in fleet.riggings]
            chosen = np.outer(riggings, dimensions.mask("area", part.areas))
            cells[: len(riggings)][chosen] = number
    return fisheries


def zones_for(fisheries: Index, regions: Sequence[Mask]) -> Zones:
    """Split each fleet's fisheries along the borders of some (area,) regions."""
    borders = np.unique(np.array(regions), axis=1, return_inverse=True)[1].ravel()
    labels = fisheries * len(borders) + borders
    found = [np.unique(cells, return_inverse=True) for cells in labels]
    fishery = np.zeros((len(labels), max(len(kinds) for kinds, _ in found)), dtype=np.intp)
    for row, (kinds, _) in zip(fishery, found, strict=True):
        row[: len(kinds)] = kinds // len(borders)
    of_cell = np.array([zone for _, zone in found]).reshape(labels.shape)
    return Zones(of_cell, fishery)


AS_PLANNED, AT_CEILING = -1, -2


class Allowances(NamedTuple):
    """The tonnes and days that fleets may take in a period. One row may serve all replicates."""

    tonnes: Array
    """(replicate, quota, fleet). Infinite where a quota does not apply."""
    overdraft: Array
    """(replicate, quota, fleet): more that a fleet will take, but only to keep to its plan."""
    pooled: Mask
    """(quota,): a pool draws no fleet beyond its plan."""
    closes: Mask
    """(quota,): whether its running out stops a fleet whatever its compliance settings."""
    stocks: Mask
    """(quota, stock): which stocks' catches count against each quota."""
    discards_count: Mask
    """(replicate, stock): whether a stock's discards count too."""
    most_landed: Array
    """(replicate, stock, fleet): tonnes a day, beyond which the catch is discarded."""
    planned: Array
    """(replicate, fleet): days."""
    ceiling: Array
    """(replicate, fleet): the most days that a fleet will fish to take its quotas."""
    rank: Index
    """(replicate, fleet): how many quotas must run out before it stops."""
    fishes_on: Array
    """(replicate, fleet): the share of the fleet that keeps to its plan regardless."""
    zones: Zones
    covers: Mask
    """(quota, fleet, zone)"""


class EffortSolution(NamedTuple):
    """The effort that takes the allowances, and its catch."""

    factor: Array
    """(replicate, fleet, zone): multiplies the planned days."""
    planned: Array
    """(replicate, fleet, zone): those days."""
    binding: Index
    """(replicate, fleet): the quota that first stops a fleet, `AT_CEILING` or `AS_PLANNED`."""
    landable: Array
    """(replicate, stock, fleet, zone): tonnes that the planned days would land, at the catch
    rates of the solution and before any trip limit."""
    counted: Array
    """(replicate, quota, fleet, zone): tonnes that they would count against each quota."""

    def effort(self, zones: Zones, cells: Sparse, pattern: Array) -> tuple[Array, Array]:
        """The days and the pattern that the factors make of a planned pattern."""
        days = np.einsum("rfz,rfz->rf", self.factor, self.planned)
        if zones.count > 1:
            overall = divide(days, self.planned.sum(axis=2))[:, :, None]
            formula = "fleet zone, fleet rigging area -> fleet rigging area"
            pattern = zones.label(cells).sum(formula, divide(self.factor, overall, 1), pattern)
        return days, pattern
