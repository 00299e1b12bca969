"""Finds the effort at which every fleet takes its allowances, all on the same total mortality."""

from typing import NamedTuple

import numpy as np

from operating_model.fishing.catch_equation import (
    Exposure,
    catch_rates,
    daily_pressure,
    mean_numbers,
    mortality_from,
    weigh,
)
from operating_model.interface.arrays import Array, Index, Mask
from operating_model.interface.compiled import frozen, kernel

AS_PLANNED, AT_CEILING = -1, -2
_MOST_ROUNDS = 500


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
    claims: Array
    """(replicate, link, area, stock): the share of landings that is reported as each stock.
    It has no rows if all report the truth."""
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
    zone: Index
    """(fleet, rigging, area)"""
    fishery: Index
    """(fleet, zone)"""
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


class _Scratch(NamedTuple):
    """Room to work on one fleet."""

    touches: Mask
    """(quota, zone): whether a quota that has yet to run out can stop a zone."""
    patience: Index
    """(zone,): how many more quotas must run out to stop it. Zero once it has stopped."""
    drawn: Mask
    """(zone,): whether it has a quota to fish beyond its plan for."""


@kernel
def _by_zone(exposure: Exposure, zone: Index, planned: Array, rates: Array, out: Array) -> None:
    """Fill (stock, fleet, zone) with tonnes, from pressure by link and rates by curve."""
    out[:] = 0
    for link in range(len(planned)):
        fleet, rigging = exposure.link_fleet[link], exposure.link_rigging[link]
        stock, curve = exposure.link_stock[link], exposure.link_curve[link]
        for area in range(planned.shape[1]):
            if planned[link, area] > 0:
                place = zone[fleet, rigging, area]
                out[stock, fleet, place] += planned[link, area] * rates[curve, area]


@kernel
def _claimed(
    exposure: Exposure, zone: Index, claims: Array, planned: Array, rates: Array, out: Array
) -> None:
    """Fill (stock, fleet, zone) with the tonnes that are reported as each stock."""
    out[:] = 0
    for link in range(len(planned)):
        fleet, rigging = exposure.link_fleet[link], exposure.link_rigging[link]
        for area in range(planned.shape[1]):
            tonnes = planned[link, area] * rates[exposure.link_curve[link], area]
            for stock in range(len(out)):
                out[stock, fleet, zone[fleet, rigging, area]] += tonnes * claims[link, area, stock]


@kernel
def _count(
    limits: Allowances, replicate: int, claimed: Array, discarded: Array, out: Solution
) -> None:
    """Work out what the planned days would count against each quota."""
    most_landed = limits.most_landed[replicate % len(limits.most_landed)]
    landable, counted = out.landable[replicate], out.counted[replicate]
    counted[:] = 0
    for quota in range(len(counted)):
        for stock in range(len(landable)):
            if not limits.stocks[quota, stock]:
                continue
            on_catch = limits.discards_count[replicate % len(limits.discards_count), stock]
            for fleet in range(landable.shape[1]):
                for zone in range(landable.shape[2]):
                    tonnes = claimed[stock, fleet, zone]
                    if on_catch:
                        tonnes += discarded[stock, fleet, zone]
                    elif most_landed[stock, fleet] < np.inf:
                        most = most_landed[stock, fleet] * out.planned[replicate, fleet, zone]
                        tonnes = max(0.0, tonnes - max(0.0, landable[stock, fleet, zone] - most))
                    if limits.covers[quota, fleet, zone]:
                        counted[quota, fleet, zone] += tonnes


@kernel
def _fill(limits: Allowances, replicate: int, out: Solution, scratch: _Scratch) -> None:
    """Raise each fleet's zones together from nothing, and stop each as its quotas run out."""
    tonnes = limits.tonnes[replicate % len(limits.tonnes)]
    overdraft = limits.overdraft[replicate % len(limits.overdraft)]
    counted, planned, factor = out.counted[replicate], out.planned[replicate], out.factor[replicate]
    touches, patience, drawn = scratch
    quotas, fleets, zones = counted.shape
    for fleet in range(fleets):
        for zone in range(zones):
            held, drawn[zone] = 0, False
            for quota in range(quotas):
                touches[quota, zone] = False
                if tonnes[quota, fleet] < np.inf and limits.covers[quota, fleet, zone]:
                    for other in range(zones):
                        if limits.fishery[fleet, other] == limits.fishery[fleet, zone]:
                            touches[quota, zone] |= counted[quota, fleet, other] > 0
                if touches[quota, zone] and not limits.closes[quota]:
                    held += 1
                    drawn[zone] |= not limits.pooled[quota]
            rank = limits.rank[replicate % len(limits.rank), fleet]
            patience[zone] = max(1, min(rank, held)) if planned[fleet, zone] > 0 else 0
            factor[fleet, zone] = 1.0
        fishes_on = limits.fishes_on[replicate % len(limits.fishes_on), fleet]
        ceiling = limits.ceiling[replicate % len(limits.ceiling), fleet]
        binding = AS_PLANNED
        while True:
            rising = stopped = 0.0
            level, event = np.inf, AS_PLANNED
            for zone in range(zones):
                if patience[zone] == 0:
                    stopped += planned[fleet, zone] * factor[fleet, zone]
                else:
                    rising += planned[fleet, zone]
                    level = level if drawn[zone] else 1.0
            if rising == 0:
                break
            if (ceiling - stopped) / rising < level:
                level, event = max(0.0, (ceiling - stopped) / rising), AT_CEILING
            for quota in range(quotas):
                slope = spent = 0.0
                for zone in range(zones):
                    if patience[zone] == 0:
                        spent += counted[quota, fleet, zone] * factor[fleet, zone]
                    elif touches[quota, zone]:
                        slope += counted[quota, fleet, zone]
                if slope > 0:
                    gone = max(0.0, tonnes[quota, fleet] - spent) / slope
                    if gone < 1 and not limits.closes[quota]:
                        gone = min(1.0, gone + overdraft[quota, fleet] / slope)
                        gone += fishes_on * (1 - gone)
                    if gone < level:
                        level, event = gone, quota
            for zone in range(zones):
                if patience[zone] > 0:
                    if event == AT_CEILING or (event == AS_PLANNED and not drawn[zone]):
                        patience[zone] = 0
                    elif event >= 0 and touches[event, zone]:
                        patience[zone] = 0 if limits.closes[event] else patience[zone] - 1
                        touches[event, zone] = False
                    if patience[zone] == 0:
                        factor[fleet, zone] = level
                        binding = event if binding == AS_PLANNED else binding
        out.binding[replicate, fleet] = binding


@kernel
def _improve(guess: Array, answer: Array, days: Array, last: Array, attempt: int) -> float:
    """Move `guess` towards the fixed point, and return by how much it missed `answer`.

    Taking the answer as the next guess always converges, since more fishing only lowers catch
    rates. A secant step (Anderson 1965) gets there sooner, and is given up if it has not.
    Zones count by their `days`, so that splitting a fleet in two changes nothing. `last` holds
    the answer and the miss of the attempt before.
    """
    worst = along = size = 0.0
    for place in range(len(guess)):
        miss, scale = answer[place] - guess[place], max(answer[place], guess[place])
        if scale > 0:
            worst = max(worst, abs(miss) / scale)
            if attempt > 0:
                change = (miss - last[1, place]) / scale
                along += days[place] * change * miss / scale
                size += days[place] * change * change
        last[1, place] = miss
    secant = along / size if size > 0 and attempt < 20 else 0.0
    for place in range(len(guess)):
        guess[place] = answer[place]
        if secant != 0 and -50 < secant < 1:
            guess[place] = max(0.0, answer[place] - secant * (answer[place] - last[0, place]))
        last[0, place] = answer[place]
    return worst


@kernel
def _plan(
    exposure: Exposure, limits: Allowances, replicate: int, pressure: Array, days: Array
) -> None:
    """Fill (link, area) `pressure` and (fleet, zone) `days` with what the fleets plan."""
    planned = limits.planned[replicate % len(limits.planned)]
    pattern = exposure.pattern[replicate % len(exposure.pattern)]
    daily_pressure(exposure, replicate, pressure)
    for link in range(len(pressure)):
        for area in range(pressure.shape[1]):
            pressure[link, area] *= planned[exposure.link_fleet[link]]
    days[:] = 0
    for fleet in range(len(pattern)):
        for rigging in range(pattern.shape[1]):
            for area in range(pattern.shape[2]):
                zone = limits.zone[fleet, rigging, area]
                days[fleet, zone] += planned[fleet] * pattern[fleet, rigging, area]


@kernel
def _solve(
    exposure: Exposure, limits: Allowances, start: Array, tolerance: Array, out: Solution
) -> None:
    links, areas = exposure.catchability.shape[1:]
    curves, cohorts = exposure.selectivity.shape[1:]
    quotas, fleets, zones = limits.covers.shape
    planned = np.empty((links, areas))
    by_curve, rates = np.empty((curves, areas)), np.empty((curves, areas))
    wanted, unwanted = np.empty((curves, cohorts)), np.empty((curves, cohorts))
    fishing, mean = np.empty(exposure.numbers.shape[1:]), np.empty(exposure.numbers.shape[1:])
    discarded, misreported = np.zeros(out.landable.shape[1:]), np.zeros(out.landable.shape[1:])
    guess, last = np.empty((fleets, zones)), np.empty((2, fleets * zones))
    flat_guess = guess.reshape(-1)
    answers, days = out.factor.reshape(-1, guess.size), out.planned.reshape(-1, guess.size)
    scratch = _Scratch(
        np.empty((quotas, zones), np.bool_), np.empty(zones, np.intp), np.empty(zones, np.bool_)
    )
    discards_count = limits.discards_count.any()
    for replicate in range(len(out.factor)):
        _plan(exposure, limits, replicate, planned, out.planned[replicate])
        weigh(exposure, replicate, exposure.landings_weight, True, wanted)
        if discards_count:
            weigh(exposure, replicate, exposure.discards_weight, False, unwanted)
        for fleet in range(fleets):
            for zone in range(zones):
                fished = out.planned[replicate, fleet, zone] > 0
                guess[fleet, zone] = start[replicate % len(start), fleet, zone] if fished else 1.0
        for attempt in range(_MOST_ROUNDS):
            by_curve[:] = 0
            for link in range(links):
                fleet, rigging = exposure.link_fleet[link], exposure.link_rigging[link]
                curve = exposure.link_curve[link]
                for area in range(areas):
                    factor = guess[fleet, limits.zone[fleet, rigging, area]]
                    by_curve[curve, area] += factor * planned[link, area]
            mortality_from(exposure, replicate, by_curve, fishing)
            mean_numbers(exposure, replicate, fishing, mean)
            catch_rates(exposure, mean, wanted, rates)
            claimed = out.landable[replicate]
            _by_zone(exposure, limits.zone, planned, rates, claimed)
            if len(limits.claims):
                claimed, claims = misreported, limits.claims[replicate % len(limits.claims)]
                _claimed(exposure, limits.zone, claims, planned, rates, claimed)
            if discards_count:
                catch_rates(exposure, mean, unwanted, rates)
                _by_zone(exposure, limits.zone, planned, rates, discarded)
            _count(limits, replicate, claimed, discarded, out)
            _fill(limits, replicate, out, scratch)
            miss = _improve(flat_guess, answers[replicate], days[replicate], last, attempt)
            if miss <= tolerance[replicate % len(tolerance)]:
                break


def solve(exposure: Exposure, limits: Allowances, start: Array, tolerance: Array) -> Solution:
    """The factors on planned effort that use up the allowances.

    The search begins at `start`, and ends within a relative `tolerance` for each replicate.
    """
    replicates, stocks = exposure.numbers.shape[:2]
    quotas, fleets, zones = limits.covers.shape
    out = Solution(
        factor=np.empty((replicates, fleets, zones)),
        planned=np.empty((replicates, fleets, zones)),
        binding=np.empty((replicates, fleets), np.intp),
        landable=np.empty((replicates, stocks, fleets, zones)),
        counted=np.empty((replicates, quotas, fleets, zones)),
    )
    _solve(exposure, Allowances._make(map(frozen, limits)), frozen(start), frozen(tolerance), out)
    return out


@kernel
def reweighted(pattern: Array, zone: Index, factor: Array) -> Array:
    """Shares of a fleet's days, once each (replicate, fleet, zone) has had its factor."""
    shares = np.empty((len(factor), *pattern.shape[1:]))
    for replicate in range(len(factor)):
        planned = pattern[replicate % len(pattern)]
        for fleet in range(len(planned)):
            total = 0.0
            for rigging in range(planned.shape[1]):
                for area in range(planned.shape[2]):
                    scale = factor[replicate, fleet, zone[fleet, rigging, area]]
                    shares[replicate, fleet, rigging, area] = planned[fleet, rigging, area] * scale
                    total += shares[replicate, fleet, rigging, area]
            inverse = 1 / total if total > 0 else 0.0
            for rigging in range(planned.shape[1]):
                for area in range(planned.shape[2]):
                    shares[replicate, fleet, rigging, area] *= inverse
    return shares
