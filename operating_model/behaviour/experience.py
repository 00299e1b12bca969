"""What fleets remember of the options in one period of the year, and how they then choose.

Arrays are (replicate, fleet, option, place) unless stated. Kernels take the replicate last.
"""

import math
from typing import NamedTuple

import numpy as np

from operating_model.interface.arrays import Array, divide
from operating_model.interface.compiled import kernel, lanes
from operating_model.interface.memory import empty, replicate_last

_LEAST_UNIT = 1e-100  # Below this, a return counted in the unit could overflow.


class Experience(NamedTuple):
    """It is changed in place from year to year."""

    revenue: Array
    """What a day is expected to fetch."""
    reference: Array
    """The return, in units, at which the planned shares are chosen."""
    habits: Array
    """(replicate, fleet, option, place, year): the shares of past years, the latest first, less
    the planned shares where choices are anchored to those."""


class Tastes(NamedTuple):
    """The coefficients of utility."""

    value: Array
    """(replicate, fleet): for each unit of expected return."""
    unit: Array
    """(replicate, fleet): that unit in money, or NaN for the mean revenue of a planned day."""
    tradition: Array
    """In the shape of `habits`."""
    others: Array
    """The sum of the terms that do not come from experience."""


@kernel
def _each(values: Array, room: Array) -> Array:
    """A value for each replicate, where there may be one for all."""
    if len(values) == len(room):
        return values
    room[:] = values[0]
    return room


@kernel
def _utilities(planned: Array, costs: Array, known: Experience, tastes: Tastes, out: Array) -> None:
    """Fill `out` with each utility less the best one on offer, and with zero where none is."""
    fleets, options, places, replicates = out.shape
    per_unit, best = np.empty(replicates), np.empty(replicates)
    room = np.empty((4, replicates))
    for fleet in range(fleets):
        value, unit = _each(tastes.value[fleet], room[2]), _each(tastes.unit[fleet], room[3])
        for place in range(places):
            per_unit[:], best[:] = 0, -np.inf
            for option in range(options):
                cell = (fleet, option, place)
                share, revenue = _each(planned[cell], room[0]), known.revenue[cell]
                for r in range(replicates):
                    per_unit[r] += share[r] * revenue[r]
            for r in range(replicates):
                money = per_unit[r] if math.isnan(unit[r]) else unit[r]
                per_unit[r] = 1 / money if money > _LEAST_UNIT else 0.0
            for option in range(options):
                cell = (fleet, option, place)
                utility, revenue, reference = out[cell], known.revenue[cell], known.reference[cell]
                cost, others = _each(costs[cell], room[0]), _each(tastes.others[cell], room[1])
                for r in range(replicates):
                    gain = (revenue[r] - cost[r]) * per_unit[r] - reference[r]
                    utility[r] = others[r] + value[r] * gain * (per_unit[r] > 0)
                for year in range(known.habits.shape[3]):
                    habit = known.habits[cell][year]
                    tradition = _each(tastes.tradition[cell][year], room[0])
                    for r in range(replicates):
                        utility[r] += tradition[r] * habit[r]
                share = _each(planned[cell], room[0])
                for r in range(replicates):
                    best[r] = utility[r] if (share[r] > 0) & (utility[r] > best[r]) else best[r]
            for option in range(options):
                utility = out[fleet, option, place]
                for r in range(replicates):
                    utility[r] = utility[r] - best[r] if utility[r] < best[r] else 0.0


def choose(
    planned: Array, costs: Array, known: Experience, tastes: Tastes, anchored: bool
) -> Array:
    """The logit's shares, among the options that have any planned share.

    If `anchored`, utility includes the logarithm of that share.
    """
    odds = empty(known.revenue.shape)
    inputs = lanes(planned), lanes(costs), Experience._make(map(replicate_last, known))
    _utilities(*inputs, Tastes._make(map(lanes, tastes)), replicate_last(odds))
    np.exp(odds, out=odds)
    odds *= planned if anchored else planned > 0
    odds *= divide(1, odds.sum(axis=2, keepdims=True))
    return odds


@kernel
def _remember(planned: Array, taken: Array, seen: Array, anchored: bool, known: Experience) -> None:
    fleets, options, places, years, replicates = known.habits.shape
    total, before, now = np.empty(replicates), np.empty(replicates), np.empty(replicates)
    room = np.empty((3, replicates))
    for fleet in range(fleets):
        for place in range(places):
            total[:], before[:], now[:] = 0, 0, 0
            for option in range(options):
                cell = (fleet, option, place)
                share, used = _each(planned[cell], room[0]), _each(taken[cell], room[1])
                fetched, revenue = _each(seen[cell], room[2]), known.revenue[cell]
                for r in range(replicates):
                    total[r] += used[r]
                    before[r] += share[r] * revenue[r] * (used[r] > 0)
                    now[r] += share[r] * fetched[r] * (used[r] > 0)
            trend, per_use = now, before
            for r in range(replicates):
                trend[r] = now[r] / before[r] if (before[r] > _LEAST_UNIT) & (now[r] > 0) else 1.0
                per_use[r] = 1 / max(total[r], _LEAST_UNIT)
            for option in range(options):
                cell = (fleet, option, place)
                share, used = _each(planned[cell], room[0]), _each(taken[cell], room[1])
                fetched, revenue = _each(seen[cell], room[2]), known.revenue[cell]
                for r in range(replicates):
                    revenue[r] = fetched[r] if used[r] > 0 else revenue[r] * trend[r]
                for year in range(years - 1, 0, -1):
                    older, newer = known.habits[cell][year], known.habits[cell][year - 1]
                    for r in range(replicates):
                        older[r] = newer[r] if total[r] > _LEAST_UNIT else older[r]
                habit = known.habits[cell][0]
                for r in range(replicates):
                    latest = used[r] * per_use[r] - anchored * share[r]
                    habit[r] = latest if total[r] > _LEAST_UNIT else habit[r]


def remember(planned: Array, taken: Array, seen: Array, anchored: bool, known: Experience) -> None:
    """Note what the options that were taken fetched, and how much each was used.

    The others are believed to have changed in the same proportion as those that were tried.
    """
    inputs = lanes(planned), lanes(taken), lanes(seen)
    _remember(*inputs, anchored, Experience._make(map(replicate_last, known)))
