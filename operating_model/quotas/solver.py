"""Finds the days at which every fleet takes its allowance, all on the same total mortality."""

from typing import NamedTuple

import numpy as np

from operating_model.fishing.catch_equation import (
    Exposure,
    catch_rates,
    daily_pressure,
    fishing_mortality,
    mean_numbers,
    weigh,
)
from operating_model.interface.arrays import Array, Index
from operating_model.interface.compiled import frozen, kernel

NO_QUOTA = -1
_MOST_ROUNDS = 500


class Allowances(NamedTuple):
    """What fleets may take in one period. A quota covers one stock or several."""

    tonnes: Array
    """(replicate, quota, fleet). Infinite where a quota does not stop a fleet."""
    counts: Array
    """(quota, stock): 1 where a stock's catch counts against a quota."""
    discards_count: Array
    """(replicate, stock, fleet): how far discards count too."""
    planned: Array
    """(replicate, fleet): the days of a fleet that no quota holds."""
    ceiling: Array
    """(replicate, fleet): the most days that it will fish to take a quota."""
    rank: Index
    """(fleet,): how many quotas must run out before it stops."""
    guess: Array
    """(replicate, fleet): days to start the search from."""


class Solution(NamedTuple):
    days: Array
    """(replicate, fleet)"""
    binding: Index
    """(replicate, fleet): the quota that sets the days, or the count of quotas for the ceiling."""
    landed: Array
    """(replicate, stock, fleet): tonnes that a day at sea could land."""
    discarded: Array
    """(replicate, stock, fleet): tonnes that a day discards anyway, if any discards count."""


@kernel
def _daily_catch(exposure: Exposure, daily: Array, rates: Array, out: Array) -> None:
    """Fill (stock, fleet) with the tonnes of one day at sea, from rates by curve and area."""
    out[:] = 0
    for link in range(len(daily)):
        curve, tonnes = exposure.link_curve[link], 0.0
        for area in range(daily.shape[1]):
            tonnes += daily[link, area] * rates[curve, area]
        out[exposure.link_stock[link], exposure.link_fleet[link]] += tonnes


@kernel
def _days_allowed(limits: Allowances, replicate: int, out: Solution, lasts: Array) -> None:
    """Set each fleet's days to those that use up its allowances at the present catch rates."""
    quotas, stocks = limits.counts.shape
    tonnes = limits.tonnes[replicate % len(limits.tonnes)]
    discards_count = limits.discards_count[replicate % len(limits.discards_count)]
    for fleet in range(len(limits.rank)):
        held, shortest = 0, NO_QUOTA
        for quota in range(quotas):
            rate = 0.0
            for stock in range(stocks):
                counted = out.discarded[replicate, stock, fleet] * discards_count[stock, fleet]
                rate += limits.counts[quota, stock] * (
                    out.landed[replicate, stock, fleet] + counted
                )
            lasts[quota] = np.inf
            if rate > 0 and tonnes[quota, fleet] < np.inf:
                lasts[quota] = tonnes[quota, fleet] / rate
                held += 1
        days = limits.planned[replicate, fleet]
        for _ in range(min(held, limits.rank[fleet])):
            shortest = 0
            for quota in range(1, quotas):
                if lasts[quota] < lasts[shortest]:
                    shortest = quota
            days, lasts[shortest] = lasts[shortest], np.inf
        if days > limits.ceiling[replicate, fleet] and held:
            days, shortest = limits.ceiling[replicate, fleet], quotas
        out.days[replicate, fleet], out.binding[replicate, fleet] = days, shortest


@kernel
def _solve(exposure: Exposure, limits: Allowances, tolerance: Array, out: Solution) -> None:
    links, areas = exposure.catchability.shape[1:]
    curves, cohorts = exposure.selectivity.shape[1:]
    fleets = len(limits.rank)
    daily = np.empty((links, areas))
    by_curve, rates = np.empty((curves, areas)), np.empty((curves, areas))
    landable, unwanted = np.empty((curves, cohorts)), np.empty((curves, cohorts))
    fishing, mean = np.empty(exposure.numbers.shape[1:]), np.empty(exposure.numbers.shape[1:])
    lasts = np.empty(len(limits.counts))
    days, last_answer, last_miss = np.empty(fleets), np.empty(fleets), np.empty(fleets)
    discards_count = limits.discards_count.max() > 0
    for replicate in range(len(out.days)):
        daily_pressure(exposure, replicate, daily)
        weigh(exposure, replicate, exposure.landings_weight, True, landable)
        if discards_count:
            weigh(exposure, replicate, exposure.discards_weight, False, unwanted)
        for fleet in range(fleets):
            days[fleet] = limits.guess[replicate, fleet]
        answer = out.days[replicate]
        for attempt in range(_MOST_ROUNDS):
            fishing_mortality(exposure, replicate, daily, days, by_curve, fishing)
            mean_numbers(exposure, replicate, fishing, mean)
            catch_rates(exposure, mean, landable, rates)
            _daily_catch(exposure, daily, rates, out.landed[replicate])
            if discards_count:
                catch_rates(exposure, mean, unwanted, rates)
                _daily_catch(exposure, daily, rates, out.discarded[replicate])
            _days_allowed(limits, replicate, out, lasts)

            worst = along = size = 0.0
            for fleet in range(fleets):
                miss = answer[fleet] - days[fleet]
                scale = max(answer[fleet], days[fleet])
                if scale > 0:
                    worst = max(worst, abs(miss) / scale)
                    if attempt > 0:
                        change = (miss - last_miss[fleet]) / scale
                        along += change * miss / scale
                        size += change * change
                last_miss[fleet] = miss
            if worst <= tolerance[replicate % len(tolerance)]:
                break
            # Plain repetition always converges, as more days only lower the catch rates. A secant
            # step (Anderson 1965) gets there sooner, and is dropped if it has not done so early.
            secant = along / size if size > 0 and attempt < 20 else 0.0
            secant = secant if -50 < secant < 1 else 0.0
            for fleet in range(fleets):
                step = answer[fleet] - last_answer[fleet] if secant else 0.0
                last_answer[fleet] = answer[fleet]
                highest = max(limits.ceiling[replicate, fleet], limits.planned[replicate, fleet])
                days[fleet] = min(max(answer[fleet] - secant * step, 0.0), highest)


def solve(exposure: Exposure, limits: Allowances, tolerance: Array) -> Solution:
    """The days that use up the allowances, to a relative `tolerance` for each replicate."""
    replicates, stocks = exposure.numbers.shape[:2]
    shape = (replicates, len(limits.rank))
    by_stock = (replicates, stocks, shape[1])
    out = Solution(
        np.empty(shape), np.empty(shape, np.intp), np.empty(by_stock), np.zeros(by_stock)
    )
    planned, ceiling, guess = (
        frozen(np.broadcast_to(days, shape))
        for days in (limits.planned, limits.ceiling, limits.guess)
    )
    tonnes, counts, discards_count = (frozen(values) for values in limits[:3])
    limits = Allowances(
        tonnes, counts, discards_count, planned, ceiling, frozen(limits.rank), guess
    )
    _solve(exposure, limits, frozen(tolerance), out)
    return out
