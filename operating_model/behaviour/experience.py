"""What fleets remember of the options in one period of the year, and how they then choose.

Arrays are (replicate, fleet, option, place) unless stated.
"""

import math
from typing import NamedTuple

import numpy as np

from operating_model.interface.arrays import Array
from operating_model.interface.compiled import kernel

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
    anchored: bool
    """Whether utility includes the logarithm of the planned share."""


@kernel
def choose(planned: Array, costs: Array, known: Experience, tastes: Tastes, out: Array) -> None:
    """Fill `out` with the logit's shares, among the options that have any planned share."""
    replicates, fleets, options, places = out.shape
    utility = np.empty(options)
    for replicate in range(replicates):
        shares, cost = planned[replicate % len(planned)], costs[replicate % len(costs)]
        value = tastes.value[replicate % len(tastes.value)]
        units = tastes.unit[replicate % len(tastes.unit)]
        tradition = tastes.tradition[replicate % len(tastes.tradition)]
        others = tastes.others[replicate % len(tastes.others)]
        revenue, reference = known.revenue[replicate], known.reference[replicate]
        habits, chosen = known.habits[replicate], out[replicate]
        for fleet in range(fleets):
            for place in range(places):
                mean = 0.0
                for option in range(options):
                    mean += shares[fleet, option, place] * revenue[fleet, option, place]
                unit = mean if math.isnan(units[fleet]) else units[fleet]
                per_unit = 1 / unit if unit > _LEAST_UNIT else 0.0
                best = -np.inf
                for option in range(options):
                    cell = (fleet, option, place)
                    if shares[cell] > 0:
                        total = others[cell]
                        if per_unit > 0:
                            gain = (revenue[cell] - cost[cell]) * per_unit - reference[cell]
                            total += value[fleet] * gain
                        for year in range(habits.shape[3]):
                            past = (fleet, option, place, year)
                            total += tradition[past] * habits[past]
                        utility[option], best = total, max(best, total)
                total = 0.0
                for option in range(options):
                    weight = shares[fleet, option, place]
                    if weight > 0:
                        weight = weight if tastes.anchored else 1.0
                        if utility[option] < best:
                            weight *= math.exp(utility[option] - best)
                    utility[option] = weight
                    total += weight
                scale = 1 / total if total > 0 else 0.0
                for option in range(options):
                    chosen[fleet, option, place] = utility[option] * scale


@kernel
def remember(planned: Array, taken: Array, seen: Array, anchored: bool, known: Experience) -> None:
    """Note what the options that were taken fetched, and how much each was used.

    The others are believed to have changed in the same proportion as those that were tried.
    """
    replicates, fleets, options, places, years = known.habits.shape
    for replicate in range(replicates):
        shares, used = planned[replicate % len(planned)], taken[replicate % len(taken)]
        fetched = seen[replicate % len(seen)]
        revenue, habits = known.revenue[replicate], known.habits[replicate]
        for fleet in range(fleets):
            for place in range(places):
                total = before = now = 0.0
                for option in range(options):
                    cell = (fleet, option, place)
                    if used[cell] > 0:
                        total += used[cell]
                        before += shares[cell] * revenue[cell]
                        now += shares[cell] * fetched[cell]
                if total <= 0:
                    continue
                for option in range(options):
                    cell = (fleet, option, place)
                    if used[cell] > 0:
                        revenue[cell] = fetched[cell]
                    elif before > _LEAST_UNIT and now > 0:
                        revenue[cell] *= now / before
                    for year in range(years - 1, 0, -1):
                        habits[fleet, option, place, year] = habits[fleet, option, place, year - 1]
                    habits[fleet, option, place, 0] = used[cell] / total - anchored * shares[cell]
