"""The inputs and the result of the quota solver."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from operating_model.fleets.zones import Zones
from operating_model.interface.numerics.arrays import Array, Index, Mask, divide
from operating_model.interface.numerics.sparse import Sparse
from operating_model.quotas.obligation import Obligation

AS_PLANNED, AT_CEILING = -1, -2


class ZoneLimits(NamedTuple):
    """Limits on days that stop only some of a fleet's zones."""

    planned: Array
    """(replicate, limit, fleet, zone): the planned days that count against each."""
    days: Array
    """(replicate, limit, fleet): the most."""
    causes: Index
    """(limit,): the `LimitedBy` of each."""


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
    obligation: Obligation | None
    """Which discards count too, if any do."""
    most_landed: Array
    """(replicate, stock, fleet): tonnes a day, beyond which the catch is discarded."""
    planned: Array
    """(replicate, fleet): days."""
    ceiling: Array
    """(replicate, fleet): the most days that a fleet will fish to take its quotas."""
    rank: Index
    """(replicate, fleet): how many quotas must run out before it stops."""
    ignores: Mask
    """(replicate, quota, fleet): whether a quota is of no stock that a fleet stops at."""
    fishes_on: Array
    """(replicate, fleet): the share of the fleet that keeps to its plan regardless."""
    zones: Zones
    covers: Mask
    """(quota, fleet, zone)"""
    zone_limits: ZoneLimits | None = None
    stop_tonnes: Array | None = None
    """(replicate, quota, fleet): the catch at which a fleet stops, whatever its compliance."""

    @property
    def overruns(self) -> Mask:
        """(replicate, quota, fleet): whether a fleet may go on once a quota is gone."""
        return ((self.rank > 1) | (self.fishes_on > 0))[:, None] | self.ignores

    def within_trip_limits(self, landable: Array, planned: Array, factor: Array) -> Array:
        """(replicate, stock, fleet, zone): the share of the landable catch that trips may land.

        All the trips of a fishery are alike. The arguments are as in `EffortSolution`.
        """
        weights = factor + 1e-12  # A fishery that has stopped keeps the mix that it planned.
        days = np.maximum(self.zones.fishery_total(planned * weights), 1e-300)[:, None]
        tonnes = self.zones.fishery_total(landable * weights[:, None])
        return np.minimum(divide(self.most_landed[..., None] * days, tonnes, otherwise=1), 1)


class EffortSolution(NamedTuple):
    """The effort that takes the allowances, and its catch."""

    factor: Array
    """(replicate, fleet, zone): multiplies the planned days."""
    planned: Array
    """(replicate, fleet, zone): those days."""
    binding: Index
    """(replicate, fleet): what first stops a fleet. That is `AT_CEILING`, `AS_PLANNED`, or a place
    among the quotas followed by the `zone_limits`."""
    landable: Array
    """(replicate, stock, fleet, zone): tonnes that the planned days would land, at the catch
    rates of the solution and before any trip limit."""
    counted: Array
    """(replicate, quota, fleet, zone): tonnes that they would count against each quota."""

    @property
    def taken(self) -> Array:
        """(replicate, quota, fleet): tonnes that the solved days count against each quota."""
        return np.einsum("rqfz,rfz->rqf", self.counted, self.factor)

    def effort(self, zones: Zones, cells: Sparse, pattern: Array) -> tuple[Array, Array]:
        """The days and the pattern that the factors make of a planned pattern."""
        days = np.einsum("rfz,rfz->rf", self.factor, self.planned)
        if zones.count > 1:
            overall = divide(days, self.planned.sum(axis=2))[:, :, None]
            formula = "fleet zone, fleet rigging area -> fleet rigging area"
            pattern = zones.label(cells).sum(formula, divide(self.factor, overall, 1), pattern)
        return days, pattern


Solver = Callable[[Allowances], EffortSolution]
