"""What the solver of quotas is given, and what it finds."""

from typing import NamedTuple

import numpy as np

from operating_model.interface.numerics.arrays import Array, Index, Mask, divide
from operating_model.interface.numerics.sparse import Sparse
from operating_model.quotas.zones import Zones

AS_PLANNED, AT_CEILING = -1, -2


class Allowances(NamedTuple):
    """What the fleets may take in one period. Arrays may have one row for all replicates."""

    tonnes: Array
    """(replicate, quota, fleet). Infinite where a quota does not apply."""
    overdraft: Array
    """(replicate, quota, fleet): more that a fleet will take, but only to keep to its plan."""
    pooled: Mask
    """(quota,): a pool draws no fleet beyond its plan."""
    closes: Mask
    """(quota,): whether its running out stops a fleet whatever its habits."""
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


class Solution(NamedTuple):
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
