"""The catch equation solved for F, given the tonnes that one demand must take.

Tonnes are wanted from groups of fish: the whole stock, each area, each age, or each age in each
area. An array by group is (replicate, area, age), with length one where groups are not told apart.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from operating_model.interface.numerics.arrays import Array, divide, normalise
from operating_model.stocks.cohorts import Cohorts

_GROUPS = (1, 2)


def mean_survival(mortality: Array) -> Array:
    """Mean numbers over a period, as a share of those at its start (Sparre 2008, A.6.5.1)."""
    return np.asarray(exprel(-mortality))


def total(by_group: Array) -> Array:
    """(replicate, 1, 1)"""
    return by_group.sum(axis=_GROUPS, keepdims=True)


def after_regulation(wanted: Array, stated: Array, allowed: Array) -> Array:
    """The share of some tonnes that is still sought once effort has been cut or moved.

    All are (replicate, area, 1): the tonnes, the stated days and the days that are allowed.
    Tonnes go with the days that are lost, stay with those that move, and grow with any added.
    """
    wanted = normalise(wanted, axis=1)
    removed = total(np.maximum(stated - allowed, 0))
    added = total(np.maximum(allowed - stated, 0))
    moved = np.minimum(removed, added)
    staying = total(wanted * np.minimum(divide(allowed, stated), 1))
    return staying + (1 - staying) * divide(moved, removed) + divide(added - moved, total(stated))


def make_up(wanted: Array, most: Array, sources: Collection[str]) -> Array:
    """The tonnes to take from each group, given the `most` that each can yield (Atlantis 15.2).

    What an age lacks comes from the others in its area, oldest first. What an area then lacks
    comes from the others, in proportion to what they have to spare.
    """
    taken = np.minimum(wanted, most)
    if "other_ages" in sources:
        spare = most - taken
        lacking = (wanted - taken).sum(axis=2, keepdims=True)
        in_older = np.cumsum(spare[:, :, ::-1], axis=2)[:, :, ::-1] - spare
        taken = taken + np.clip(lacking - in_older, 0, spare)
    if "other_areas" in sources:
        axes = _GROUPS if "other_ages" in sources else 1
        spare = np.maximum(most - taken, 0)
        lacking = np.maximum((wanted - taken).sum(axis=axes, keepdims=True), 0)
        taken = taken + spare * np.minimum(divide(lacking, spare.sum(axes, keepdims=True)), 1)
    return taken


@dataclass(frozen=True)
class Quarry:
    """The fish that one demand is after in one period, as (replicate, area, cohort)."""

    cohorts: Cohorts
    stock: int
    by_area: bool
    by_age: bool
    pattern: Array
    """The F of each cohort in each area, relative to the highest in its group."""
    lethal: Array
    """The share of the fish caught that dies."""
    tonnes: Array
    """What the fish at the start of the period would count for, if all were caught."""

    def pooled(self, values: Array) -> Array:
        """Sum over each group."""
        values = values if self.by_area else values.sum(axis=1, keepdims=True)
        if self.by_age:
            return self.cohorts.total(self.stock, values)
        return values.sum(axis=2, keepdims=True)

    def fishing(self, level: Array) -> Array:
        """The F at which fish are caught, given its highest `level` in each group."""
        return self.pattern * (self.cohorts.spread(self.stock, level) if self.by_age else level)

    def catch(self, level: Array, other_deaths: Array) -> Array:
        """The tonnes from each group."""
        fishing = self.fishing(level)
        mortality = other_deaths + fishing * self.lethal
        return self.pooled(self.tonnes * fishing * mean_survival(mortality))

    def closer(self, level: Array, other_deaths: Array, target: Array) -> Array:
        """One step of Newton's method. Catch is concave in F, so it never goes too far."""
        fishing = self.fishing(level)
        own = fishing * self.lethal
        mortality = other_deaths + own
        mean = mean_survival(mortality)
        marginal = mean + divide(own, mortality) * (np.exp(-mortality) - mean)
        miss = target - self.pooled(self.tonnes * fishing * mean)
        slope = self.pooled(self.tonnes * self.pattern * marginal)
        return np.where(target > 0, level + divide(miss, slope), 0)
