"""Zones: the parts of a fleet's fishing that a quota or a limit on days can stop by themselves."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from operating_model.context import Context
from operating_model.fishing.pairs import MetierStockPairs
from operating_model.interface.dimensions import Dimensions
from operating_model.interface.numerics.arrays import Array, Index, Mask, divide
from operating_model.interface.numerics.sparse import Sparse


@dataclass(frozen=True)
class Zones:
    """A fleet's cells fall into its separate fisheries, and those into zones along the borders of
    regional quotas and of caps on days."""

    of_cell: Index
    """(fleet, rigging, area): the zone of each way of fishing."""
    fishery: Index
    """(fleet, zone): which of the fleet's fisheries each zone is in."""
    _labelled: dict[Sparse, Sparse] = field(default_factory=dict)

    @property
    def count(self) -> int:
        return self.fishery.shape[1]

    @cached_property
    def members(self) -> Mask:
        """(fleet, rigging, area, zone)"""
        return np.equal.outer(self.of_cell, np.arange(self.count))

    @cached_property
    def fisheries(self) -> Mask:
        """(fleet, zone, fishery): whether a zone is in each fishery."""
        exists = (self.members.sum(axis=(1, 2)) > 0)[:, :, None]
        return np.equal.outer(self.fishery, np.arange(self.fishery.max() + 1)) & exists

    def within(self, areas: Mask) -> Mask:
        """(quota, fleet, zone): which zones lie in each of some (quota, area) regions."""
        return np.asarray((self.members & areas[:, None, None, :, None]).any(axis=(2, 3)))

    def label(self, table: Sparse) -> Sparse:
        """A table by fleet, rigging and area, with the axis `zone` added."""
        if table not in self._labelled:
            zone = self.of_cell[tuple(table.columns[axis] for axis in ("fleet", "rigging", "area"))]
            self._labelled[table] = table.with_axis("zone", self.count, zone)
        return self._labelled[table]

    def by_pair(self, values: Array, pairs: MetierStockPairs) -> Array:
        """(replicate, stock, fleet, zone) values as (replicate, pair, area)."""
        zones = self.of_cell[pairs.fleet, pairs.rigging]
        return values[:, pairs.stock[:, None], pairs.fleet[:, None], zones]

    def by_cell(self, values: Array) -> Array:
        """(replicate, stock, fleet, zone) values as (replicate, stock, fleet, rigging, area)."""
        return values[:, :, np.arange(len(self.of_cell))[:, None, None], self.of_cell]

    @cached_property
    def _companions(self) -> Mask:
        """(fleet, zone, zone): whether two different zones are in the same fishery."""
        same: Mask = self.fisheries @ self.fisheries.swapaxes(1, 2)
        return same & ~np.eye(self.count, dtype=bool)

    def in_same_fishery(self, flags: Mask) -> Mask:
        """Whether a (..., fleet, zone) flag holds in any zone of each zone's fishery."""
        if not self._companions.any():
            return flags
        return flags | (flags[..., None, :] & self._companions).any(axis=-1)

    def fishery_total(self, values: Array) -> Array:
        """The sum of (..., fleet, zone) values over each zone's fishery."""
        if not self._companions.any():
            return values
        return np.einsum("...fy,fzy->...fz", values, self._companions + np.eye(self.count))

    def fishery_mean(self, values: Array, weights: Array) -> Array:
        """Their weighted mean over each zone's fishery, or else 1."""
        if not self._companions.any():
            return values
        return divide(self.fishery_total(values * weights), self.fishery_total(weights), 1)


def without_padding(cells: Index, dimensions: Dimensions) -> Index:
    """(fleet, rigging, area) labels. A fleet's empty places get those of its first rigging."""
    counts = np.array([len(fleet.riggings) for fleet in dimensions.fleet_labels])
    exists = np.arange(dimensions.riggings) < counts[:, None]
    return np.where(exists[:, :, None], cells, cells[:, :1])


def is_divided(cells: Index, dimensions: Dimensions) -> Mask:
    """(fleet,): whether its ways of fishing have more than one (fleet, rigging, area) label."""
    return np.asarray(np.ptp(without_padding(cells, dimensions), axis=(1, 2)) > 0)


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


def zones_for(fisheries: Index, parts: Sequence[Mask], dimensions: Dimensions) -> Zones:
    """Split each fleet's fisheries along the borders of some (fleet, rigging, area) masks."""
    masks = np.array([np.broadcast_to(part, dimensions.cells).ravel() for part in parts])
    borders = np.unique(masks, axis=1, return_inverse=True)[1].reshape(dimensions.cells)
    labels = without_padding(fisheries * borders.size + borders, dimensions)
    found = [np.unique(cells, return_inverse=True) for cells in labels]
    fishery = np.zeros((len(labels), max(len(kinds) for kinds, _ in found)), dtype=np.intp)
    for row, (kinds, _) in zip(fishery, found, strict=True):
        row[: len(kinds)] = kinds // borders.size
    of_cell = np.array([zone for _, zone in found]).reshape(labels.shape)
    return Zones(of_cell, fishery)
