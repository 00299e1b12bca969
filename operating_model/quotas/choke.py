"""Choke-limited effort: the days at which a fleet's quotas stop it, at given catch rates.

All of a fleet's zones rise together from nothing, as a multiple of the planned days. Each step
goes on to the next event: a quota runs out, the plan is met, or the ceiling is reached.

The kernels take arrays with the replicate last.
"""

from typing import NamedTuple

import numpy as np

from operating_model.interface.numerics.arrays import Array, Index, Mask, empty, replicate_last
from operating_model.interface.numerics.compiled import (
    frozen,
    inlined,
    kernel,
    lanes,
    of,
    unless_shared,
)
from operating_model.quotas.allowances import AS_PLANNED, AT_CEILING, Allowances


class _Fleets(NamedTuple):
    """The inputs of `_fill`. Those that are not described are as in `Allowances`."""

    tonnes: Array
    overdraft: Array
    ceiling: Array
    fishes_on: Array
    closes: Mask
    planned: Array
    """(fleet, zone): days."""
    can_stop: Mask
    """(quota, fleet, zone): whether a quota can stop a zone."""
    quotas_to_stop: Index
    """(fleet, zone): how many quotas must run out to stop it."""
    exceeds_plan: Mask
    """(fleet, zone): whether it has a quota to fish beyond its plan for."""
    can_stop_any: Mask
    """(quota, fleet, zone), with no replicate: whether it `can_stop` in any of them. Where it does
    not, `can_stop` is not filled in."""


class _Progress(NamedTuple):
    """One fleet's progress."""

    quotas_to_stop: Index
    """(zone,): how many more quotas must run out. Zero once the zone has stopped."""
    can_stop: Index
    """(quota, zone): 1 until the quota has run out."""
    level: Array
    """The multiple of the plan at which the next event comes."""
    event: Index
    """The quota that runs out there, `AT_CEILING` or `AS_PLANNED`."""
    slope: Array
    spent: Array


@kernel
def _meet(fleets: _Fleets, caught: Mask, covers: Mask, pooled: Mask, rank: Index) -> None:
    """Fill in which quotas each zone meets, given those against which it has `caught` anything."""
    for fleet, zone in np.ndindex(covers.shape[1:]):
        quotas_to_stop, exceeds_plan = (
            fleets.quotas_to_stop[fleet, zone],
            fleets.exceeds_plan[fleet, zone],
        )
        quotas_to_stop[:], exceeds_plan[:] = 0, False
        for quota in range(len(covers)):
            cell, met = (quota, fleet, zone), 0
            if covers[cell]:
                can_stop, counts = fleets.can_stop[cell], caught[cell]
                tonnes, holds = fleets.tonnes[quota, fleet], not fleets.closes[quota]
                raises_effort = holds and not pooled[quota]
                for r in range(len(can_stop)):
                    can_stop[r] = counts[r] & (tonnes[r] < np.inf)
                    met += can_stop[r]
                for r in range(len(can_stop) if met else 0):
                    quotas_to_stop[r] += can_stop[r] & holds
                    exceeds_plan[r] |= can_stop[r] & raises_effort
            fleets.can_stop_any[cell] = met > 0
        days, most = fleets.planned[fleet, zone], rank[fleet]
        for r in range(len(days)):
            quotas_to_stop[r] = min(max(quotas_to_stop[r], 1), of(most, r)) if days[r] > 0 else 0


@inlined
def _next_by_days(fleets: _Fleets, fleet: int, factor: Array, progress: _Progress) -> None:
    """Find the level at which the plan is met or the ceiling is reached."""
    level, event, rising, stopped = progress.level, progress.event, progress.slope, progress.spent
    level[:], rising[:], stopped[:] = np.inf, 0, 0
    for zone in range(len(factor)):
        days, exceeds_plan = fleets.planned[fleet, zone], fleets.exceeds_plan[fleet, zone]
        quotas_to_stop, reached = progress.quotas_to_stop[zone], factor[zone]
        for r in range(len(level)):
            going = quotas_to_stop[r] > 0
            rising[r] += days[r] * going
            stopped[r] += days[r] * reached[r] * (not going)
            level[r] = 1.0 if going & (not exceeds_plan[r]) else level[r]
    ceiling = fleets.ceiling[fleet]
    for r in range(len(level)):
        room = (ceiling[r] - stopped[r]) / rising[r]
        event[r] = AT_CEILING if room < level[r] else AS_PLANNED
        level[r] = min(level[r], max(0.0, room))


@inlined
def _next_by_quota(
    fleets: _Fleets, quota: int, fleet: int, counted: Array, factor: Array, progress: _Progress
) -> None:
    """Lower the level to where a quota runs out, if that comes sooner."""
    level, event, slope, spent = progress.level, progress.event, progress.slope, progress.spent
    begun = False
    for zone in range(len(factor)):
        if fleets.can_stop_any[quota, fleet, zone]:
            tonnes, can_stop = counted[quota, fleet, zone], progress.can_stop[quota, zone]
            counts = fleets.can_stop[quota, fleet, zone]
            quotas_to_stop, reached = progress.quotas_to_stop[zone], factor[zone]
            for r in range(len(level)):
                more = tonnes[r] * ((quotas_to_stop[r] > 0) & (can_stop[r] > 0))
                taken = tonnes[r] * reached[r] * ((quotas_to_stop[r] == 0) & counts[r])
                slope[r] = more + (slope[r] if begun else 0.0)
                spent[r] = taken + (spent[r] if begun else 0.0)
            begun = True
    if not begun:
        return
    allowed, overdraft = fleets.tonnes[quota, fleet], fleets.overdraft[quota, fleet]
    fishes_on, yields = fleets.fishes_on[fleet], not fleets.closes[quota]
    for r in range(len(level)):
        left, regardless = max(0.0, allowed[r] - spent[r]), of(fishes_on, r)
        stretched = (1 - regardless) * min(slope[r], left + of(overdraft, r)) + regardless * slope[
            r
        ]
        gone = (stretched if yields & (left < slope[r]) else left) / slope[r]
        sooner = (slope[r] > 0) & (gone < level[r])
        event[r] = quota if sooner else event[r]
        level[r] = gone if sooner else level[r]


@inlined
def _stop(fleets: _Fleets, fleet: int, factor: Array, binding: Index, progress: _Progress) -> bool:
    """Bring the zones to the level, stop those that its event stops, and say if any go on."""
    level, event, going = progress.level, progress.event, 0
    for zone in range(len(factor)):
        quotas_to_stop, exceeds_plan, reached = (
            progress.quotas_to_stop[zone],
            fleets.exceeds_plan[fleet, zone],
            factor[zone],
        )
        for r in range(len(level)):
            reached[r] = level[r] if quotas_to_stop[r] > 0 else reached[r]
        for r in range(len(level)):
            ends = (event[r] == AT_CEILING) | ((event[r] == AS_PLANNED) & (not exceeds_plan[r]))
            first = ends & (quotas_to_stop[r] > 0) & (binding[r] == AS_PLANNED)
            binding[r] = event[r] if first else binding[r]
            quotas_to_stop[r] = 0 if ends else quotas_to_stop[r]
        for quota in range(len(fleets.closes)):
            if fleets.can_stop_any[quota, fleet, zone]:
                can_stop, closes = progress.can_stop[quota, zone], fleets.closes[quota]
                for r in range(len(level)):
                    hit = (event[r] == quota) & (can_stop[r] > 0) & (quotas_to_stop[r] > 0)
                    ends = hit & (closes | (quotas_to_stop[r] == 1))
                    binding[r] = quota if ends & (binding[r] == AS_PLANNED) else binding[r]
                    quotas_to_stop[r] = 0 if ends else quotas_to_stop[r] - hit
                    can_stop[r] -= hit
        for r in range(len(level)):
            going += quotas_to_stop[r]
    return going > 0


@kernel
def _fill(
    fleets: _Fleets, counted: Array, factor: Array, binding: Index, progress: _Progress
) -> None:
    quotas, _, zones, replicates = counted.shape
    for fleet in range(len(factor)):
        factor[fleet], binding[fleet] = 1, AS_PLANNED
        for zone in range(zones):
            for r in range(replicates):
                progress.quotas_to_stop[zone, r] = fleets.quotas_to_stop[fleet, zone, r]
            for quota in range(quotas):
                if fleets.can_stop_any[quota, fleet, zone]:
                    for r in range(replicates):
                        progress.can_stop[quota, zone, r] = fleets.can_stop[quota, fleet, zone, r]
        for _ in range(quotas + 2):
            _next_by_days(fleets, fleet, factor[fleet], progress)
            for quota in range(quotas):
                _next_by_quota(fleets, quota, fleet, counted, factor[fleet], progress)
            if not _stop(fleets, fleet, factor[fleet], binding[fleet], progress):
                break


class ChokeLimitedEffort:
    """The effort that one period's allowances permit, at one set of catch rates after another.

    `planned` and `counted` are as in `EffortSolution`. What counts against which quota is read from
    `counted` here, once.
    """

    def __init__(self, limits: Allowances, planned: Array, counted: Array) -> None:
        replicates, quotas, fleets, zones = counted.shape
        self._fleets = _Fleets(
            tonnes=lanes(limits.tonnes, (replicates, quotas, fleets)),
            overdraft=unless_shared(limits.overdraft),
            ceiling=lanes(limits.ceiling, (replicates, fleets)),
            fishes_on=unless_shared(limits.fishes_on),
            closes=frozen(limits.closes),
            planned=lanes(planned, (replicates, fleets, zones)),
            can_stop=np.empty((quotas, fleets, zones, replicates), bool),
            quotas_to_stop=np.empty((fleets, zones, replicates), np.intp),
            exceeds_plan=np.empty((fleets, zones, replicates), bool),
            can_stop_any=np.empty((quotas, fleets, zones), bool),
        )
        caught = lanes(limits.zones.in_same_fishery(counted > 0))
        flags = frozen(limits.covers), frozen(limits.pooled)
        _meet(self._fleets, caught, *flags, unless_shared(limits.rank))
        self._progress = _Progress(
            np.empty((zones, replicates), np.intp),
            np.empty((quotas, zones, replicates), np.intp),
            np.empty(replicates),
            np.empty(replicates, np.intp),
            np.empty(replicates),
            np.empty(replicates),
        )

    def at(self, counted: Array) -> tuple[Array, Index]:
        """The `factor` and `binding` of an `EffortSolution`."""
        replicates, _, fleets, zones = counted.shape
        factor, binding = empty((replicates, fleets, zones)), empty((replicates, fleets), np.intp)
        outputs = replicate_last(factor), replicate_last(binding)
        _fill(self._fleets, lanes(counted), *outputs, self._progress)
        return factor, binding
