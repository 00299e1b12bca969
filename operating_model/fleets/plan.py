"""A period's effort plan: each fleet's days, their pattern, and what limits them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from operating_model.fleets.closures import Closed, Spell
from operating_model.interface.numerics.arrays import Array, Index, Mask
from operating_model.interface.numerics.sparse import dense_sum


def joint(areas: Array, riggings: Array) -> Array:
    """The share for each rigging and area, from that of the area and the rigging's within it."""
    return dense_sum("fleet area, fleet rigging area -> fleet rigging area", areas, riggings)


def over_riggings(riggings: Array, values: Array) -> Array:
    """(replicate, fleet, area): the sum of `values`, weighted by the riggings' shares."""
    return dense_sum("fleet rigging area, fleet rigging area -> fleet area", riggings, values)


def over_cells(pattern: Array, values: Array) -> Array:
    """(replicate, fleet): the sum of `values`, weighted by the pattern."""
    return dense_sum("fleet rigging area, fleet rigging area -> fleet", pattern, values)


_NEGLIGIBLE = 1 - 1e-12


class LimitedBy(IntEnum):
    """What holds a fleet back. The quota of the stock at place s has the code `QUOTA` + s."""

    PLAN = 0
    CAPACITY = 1
    DAYS = 2
    CLOSURE = 3
    QUOTA = 4


class EffortLimit(NamedTuple):
    """A limit on part of each fleet's days, which must still hold when quotas have scaled them."""

    counted: Array
    """(replicate, fleet, rigging, area): the share of each cell's days that counts."""
    days: Array
    """(replicate, fleet): the most. Infinite for a fleet that it does not limit."""
    cause: LimitedBy


@dataclass
class EffortPlan:
    """Every fleet's effort in one period, as (replicate, fleet) unless stated.

    Behaviours amend `days`, `areas` and `riggings`. Those give `pattern`, which the closures and
    the limits on days then amend.
    """

    days: Array
    capacity: Array
    """The days that the vessels could fish. Under a closure, it leaves out `outside_days`."""
    areas: Array
    """(replicate, fleet, area): the share of the days in each area."""
    riggings: Array
    """(replicate, fleet, rigging, area): each rigging's share of the days in an area."""
    ceiling: Array
    """The most days that a fleet will fish in order to take its quota."""
    ceiling_cause: Index
    cause: Index
    """What has held `days` back."""
    closures: Sequence[Spell] = ()
    """What has been announced as closed in the period."""
    fines: Array | None = None
    """(replicate, fleet, rigging, area): the mean fine for a day fished."""
    pattern: Array = field(init=False)
    """(replicate, fleet, rigging, area): the share of the days for each rigging and area."""
    closed: Closed | None = None
    """What the closures did to the plan."""
    caps: tuple[EffortLimit, ...] = ()
    """The caps on only some of a fleet's cells. One on all of them lowers `ceiling` instead."""
    firm: Mask | None = None
    """Whether a fleet has chosen its days, so that they become its ceiling."""
    season: Array | None = None
    """(replicate, period, fleet): factors on the year's stated days, if set in its first period."""
    outside_days: Array | None = None
    """Days fished outside the modelled sea, which are not among `days`."""
    outside_revenue: Array | None = None
    fishes_on: Array | None = None
    """The share of a fleet that goes on as planned, and discards, once a quota is gone."""

    def partial_limits(self) -> list[EffortLimit]:
        """The limits that `ceiling` does not uphold when parts of the pattern are scaled apart.

        Besides the caps, vessels can fish only their share of the capacity in each spell. So an
        area that is open for ten days gets at most ten days' fishing.
        """
        if self.closed is None:
            return list(self.caps)
        counted, shares = self.closed.days_by_spell(), self.closed.spell_shares
        days = self.capacity[:, None] * np.maximum(shares, 1e-300)
        spells = range(shares.shape[1])
        return [
            *self.caps,
            *(EffortLimit(counted[:, n], days[:, n], LimitedBy.CLOSURE) for n in spells),
        ]

    def cut(self, days: Array, cause: ArrayLike) -> None:
        """Lower the days, and note why."""
        self.cause = np.where(days < self.days * _NEGLIGIBLE, cause, self.cause)
        self.days = np.minimum(self.days, days)

    def cap(self, ceiling: Array, cause: ArrayLike) -> None:
        """Lower the ceiling, and the days too where they are above it."""
        self.lower_ceiling(ceiling, cause)
        self.cut(self.ceiling, self.ceiling_cause)

    def lower_ceiling(self, ceiling: Array, cause: ArrayLike) -> None:
        lower = ceiling < self.ceiling * _NEGLIGIBLE
        self.ceiling_cause = np.where(lower, cause, self.ceiling_cause)
        self.ceiling = np.minimum(self.ceiling, ceiling)
