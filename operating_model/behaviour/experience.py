"""The compiled loops of the random utility model: utilities, shares, and learning.

Arrays are (replicate, fleet, option, place) unless stated. Kernels take the replicate last.
"""

import math
from typing import NamedTuple

import numpy as np

from operating_model.interface.numerics.arrays import Array, empty, replicate_last
from operating_model.interface.numerics.compiled import kernel, lanes, of, unless_shared

_LEAST_UNIT = 1e-100  # Below this, a return counted in the unit could overflow.


class Experience(NamedTuple):
    """The fleets' memory of the options in one period of the year. It is changed in place."""

    revenue: Array
    """What a day is expected to fetch."""
    reference: Array
    """The return, in units, at which the planned shares are chosen."""
    past_shares: Array
    """(replicate, fleet, option, place, year): the shares of past years, the latest first, less
    the planned shares where choices are anchored to those."""


def _in_memory(known: Experience) -> Experience:
    return Experience._make(map(replicate_last, known))


class UtilityCoefficients(NamedTuple):
    """The coefficients of utility."""

    value: Array
    """(replicate, fleet): for each unit of expected return."""
    unit: Array
    """(replicate, fleet): that unit in money, or NaN for the mean revenue of a planned day."""
    tradition: Array
    """In the shape of `past_shares`."""
    others: Array
    """The sum of the terms that do not come from experience."""


@kernel
def _utilities(
    planned: Array, costs: Array, known: Experience, coefficients: UtilityCoefficients, out: Array
) -> None:
    """Fill `out` with each utility less the best one on offer, and with zero where none is."""
    fleets, options, places, replicates = out.shape
    weight, per_unit, best = np.empty(replicates), np.empty(replicates), np.empty(replicates)
    for fleet in range(fleets):
        value, unit = coefficients.value[fleet], coefficients.unit[fleet]
        for place in range(places):
            per_unit[:], best[:] = 0, -np.inf
            for option in range(options):
                share, revenue = planned[fleet, option, place], known.revenue[fleet, option, place]
                for r in range(replicates):
                    per_unit[r] += of(share, r) * revenue[r]
            for r in range(replicates):
                money = per_unit[r] if math.isnan(of(unit, r)) else of(unit, r)
                per_unit[r] = 1 / money if money > _LEAST_UNIT else 0.0
                weight[r] = of(value, r) if money > _LEAST_UNIT else 0.0
            for option in range(options):
                cell = (fleet, option, place)
                utility, revenue, reference = out[cell], known.revenue[cell], known.reference[cell]
                share, cost, others = planned[cell], costs[cell], coefficients.others[cell]
                for r in range(replicates):
                    gain = (revenue[r] - of(cost, r)) * per_unit[r] - reference[r]
                    utility[r] = of(others, r) + weight[r] * gain
                for year in range(known.past_shares.shape[3]):
                    past = (fleet, option, place, year)
                    past_share, tradition = known.past_shares[past], coefficients.tradition[past]
                    for r in range(replicates):
                        utility[r] += of(tradition, r) * past_share[r]
                for r in range(replicates):
                    best[r] = max(best[r], utility[r] if of(share, r) > 0 else -np.inf)
            for option in range(options):
                utility = out[fleet, option, place]
                for r in range(replicates):
                    utility[r] = utility[r] - best[r] if utility[r] < best[r] else 0.0


@kernel
def _to_shares(odds: Array, weights: Array) -> None:
    """Multiply by `weights`, and make the options add to one."""
    fleets, options, places, replicates = odds.shape
    total = np.empty(replicates)
    for fleet in range(fleets):
        for place in range(places):
            total[:] = 0
            for option in range(options):
                own, weight = odds[fleet, option, place], weights[fleet, option, place]
                for r in range(replicates):
                    own[r] *= of(weight, r)
                    total[r] += own[r]
            for r in range(replicates):
                total[r] = 1 / total[r] if total[r] > 0 else 0.0
            for option in range(options):
                own = odds[fleet, option, place]
                for r in range(replicates):
                    own[r] *= total[r]


def choose(
    planned: Array,
    costs: Array,
    known: Experience,
    coefficients: UtilityCoefficients,
    anchored: bool,
) -> Array:
    """The logit's shares, among the options that have any planned share.

    If `anchored`, utility includes the logarithm of that share.
    """
    shares = empty(known.revenue.shape)
    inputs = unless_shared(planned), unless_shared(costs), _in_memory(known)
    odds = replicate_last(shares)
    _utilities(*inputs, UtilityCoefficients._make(map(unless_shared, coefficients)), odds)
    np.exp(odds, out=odds)  # NumPy's takes several at once, and numba's does not.
    _to_shares(odds, unless_shared(planned if anchored else np.sign(planned)))
    return shares


@kernel
def _remember(planned: Array, taken: Array, seen: Array, anchored: bool, known: Experience) -> None:
    fleets, options, places, years, replicates = known.past_shares.shape
    total, before, now = np.empty(replicates), np.empty(replicates), np.empty(replicates)
    for fleet in range(fleets):
        for place in range(places):
            total[:], before[:], now[:] = 0, 0, 0
            for option in range(options):
                cell = (fleet, option, place)
                share, used, fetched = planned[cell], taken[cell], seen[cell]
                revenue = known.revenue[cell]
                for r in range(replicates):
                    tried = of(share, r) if used[r] > 0 else 0.0
                    total[r] += used[r]
                    before[r] += tried * revenue[r]
                    now[r] += tried * fetched[r]
            trend, per_use = now, before
            for r in range(replicates):
                trend[r] = now[r] / before[r] if (before[r] > _LEAST_UNIT) & (now[r] > 0) else 1.0
                per_use[r] = 1 / total[r] if total[r] > _LEAST_UNIT else 0.0
            for option in range(options):
                cell = (fleet, option, place)
                share, used, fetched = planned[cell], taken[cell], seen[cell]
                revenue, past_shares = known.revenue[cell], known.past_shares[cell]
                for year in range(years - 1, 0, -1):
                    for r in range(replicates):
                        past_shares[year, r] = past_shares[year - (per_use[r] > 0), r]
                for r in range(replicates):
                    revenue[r] = fetched[r] if used[r] > 0 else revenue[r] * trend[r]
                    latest = used[r] * per_use[r] - anchored * of(share, r)
                    past_shares[0, r] = latest if per_use[r] > 0 else past_shares[0, r]


def remember(planned: Array, taken: Array, seen: Array, anchored: bool, known: Experience) -> None:
    """Note what the options that were taken fetched, and how much each was used.

    The others are believed to have changed in the same proportion as those that were tried.
    """
    inputs = lanes(taken, known.revenue.shape), lanes(seen, known.revenue.shape)
    _remember(unless_shared(planned), *inputs, anchored, _in_memory(known))
