"""Choke-limited effort: the days at which a fleet's quotas stop it, at given catch rates.

All of a fleet's zones rise together from nothing, as a multiple of the planned days. Each step
goes on to the next event: a quota runs out, the plan is met, or the ceiling is reached. A limit on
some zones' days is treated as one more quota, counted in days, that closes them.

The kernels take arrays with the replicate last.
"""

from typing import NamedTuple

import numpy as np

from operating_model.interface.numerics.arrays import (
    Array,
    Index,
    Mask,
    empty,
    full,
    replicate_last,
)
from operating_model.interface.numerics.compiled import (
    frozen,
    inlined,
    kernel,
    lanes,
    of,
    unless_shared,
)
from operating_model.quotas.allowances import AS_PLANNED, AT_CEILING, Allowances

_TIE, _ROUNDING = 1e-9, 1e-13  # Of the plan.


class _Fleets(NamedTuple):
    """The inputs of `_fill`. Those that are not described are as in `Allowances`."""

    tonnes: Array
    overdraft: Array
    ceiling: Array
    fishes_on: Array
    closes: Mask
    raises_effort: Mask
    """(quota,): whether a fleet will fish beyond its plan to take it."""
    is_partial: Mask
    """(quota, fleet): whether it stops only part of a fleet's fishery."""
    fishery: Index
    """(fleet, zone)"""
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
    exceeds_plan: Mask
    """(zone,)"""
    level: Array
    """The multiple of the plan at which the next event comes."""
    event: Index
    """The quota that runs out there, `AT_CEILING` or `AS_PLANNED`."""
    slope: Array
    spent: Array


@kernel
def _meet(fleets: _Fleets, caught: Mask, covers: Mask, rank: Index) -> None:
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
                raises_effort = fleets.raises_effort[quota]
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
        days, exceeds_plan = fleets.planned[fleet, zone], progress.exceeds_plan[zone]
        quotas_to_stop, reached = progress.quotas_to_stop[zone], factor[zone]
        for r in range(len(level)):
            going = quotas_to_stop[r] > 0
            rising[r] += days[r] * going
            stopped[r] += days[r] * reached[r] * (not going)
            level[r] = max(1.0, reached[r]) if going & (not exceeds_plan[r]) else level[r]
    ceiling = fleets.ceiling[fleet]
    for r in range(len(level)):
        room = (ceiling[r] - stopped[r]) / rising[r]
        event[r] = AT_CEILING if room < level[r] else AS_PLANNED
        level[r] = min(level[r], max(0.0, room))


@inlined
def _next_by_quota(
    fleets: _Fleets, quota: int, fleet: int, counted: Array, factor: Array, progress: _Progress
) -> None:
    """Lower the level to where a quota runs out, if that comes sooner.

    It must come sooner by more than rounding, which would otherwise decide what is said to limit
    the fleet. The margin is wider if it stops only some zones, and so lets the others go on.
    """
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
    tie = _TIE if fleets.is_partial[quota, fleet] else _ROUNDING
    for r in range(len(level)):
        left, regardless = max(0.0, allowed[r] - spent[r]), of(fishes_on, r)
        stretched = (1 - regardless) * min(slope[r], left + of(overdraft, r)) + regardless * slope[
            r
        ]
        gone = (stretched if yields & (left < slope[r]) else left) / slope[r]
        gone = gone if slope[r] > 0 else np.inf
        event[r] = quota if gone < level[r] - tie else event[r]
        level[r] = min(gone, level[r])


@inlined
def _stop(fleets: _Fleets, fleet: int, factor: Array, binding: Index, progress: _Progress) -> bool:
    """Bring the zones to the level, stop those that its event stops, and say if any go on."""
    level, event, going = progress.level, progress.event, 0
    for zone in range(len(factor)):
        quotas_to_stop, exceeds_plan, reached = (
            progress.quotas_to_stop[zone],
            progress.exceeds_plan[zone],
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


@inlined
def _review_excess(fleets: _Fleets, fleet: int, counted: Array, progress: _Progress) -> None:
    """A zone goes beyond the plan only while its fishery can catch a quota that is left."""
    fishery = fleets.fishery[fleet]
    progress.exceeds_plan[:] = False
    for quota, source in np.ndindex(progress.can_stop.shape[:2]):
        if fleets.raises_effort[quota] and fleets.can_stop_any[quota, fleet, source]:
            tonnes, going = counted[quota, fleet, source], progress.quotas_to_stop[source]
            for zone in range(len(fishery)):
                if fishery[zone] == fishery[source] and fleets.can_stop_any[quota, fleet, zone]:
                    is_left, exceeds = progress.can_stop[quota, zone], progress.exceeds_plan[zone]
                    for r in range(len(exceeds)):
                        exceeds[r] |= (tonnes[r] > 0) & (going[r] > 0) & (is_left[r] > 0)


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
                progress.exceeds_plan[zone, r] = fleets.exceeds_plan[fleet, zone, r]
            for quota in range(quotas):
                if fleets.can_stop_any[quota, fleet, zone]:
                    for r in range(replicates):
                        progress.can_stop[quota, zone, r] = fleets.can_stop[quota, fleet, zone, r]
        for _ in range(quotas + zones + 1):
            _next_by_days(fleets, fleet, factor[fleet], progress)
            for partial, quota in np.ndindex(2, quotas):
                if fleets.is_partial[quota, fleet] == partial:
                    _next_by_quota(fleets, quota, fleet, counted, factor[fleet], progress)
            if not _stop(fleets, fleet, factor[fleet], binding[fleet], progress):
                break
            _review_excess(fleets, fleet, counted, progress)


class _Rows(NamedTuple):
    """Quotas, or limits that act like them. The fields are as in `Allowances` and `_Fleets`."""

    tonnes: Array
    overdraft: Array
    closes: Mask
    raises_effort: Mask
    caught: Mask
    """(replicate, quota, fleet, zone): whether a zone stops when the quota runs out."""
    covers: Mask
    is_partial: Mask


def _rows(limits: Allowances, counted: Array) -> _Rows:
    """The quotas, then any `zone_limits`, and then the quotas again if there are `stop_tonnes`."""
    zones, shape = limits.zones, counted.shape[:3]
    caught = zones.in_same_fishery(counted > 0)
    is_partial = np.asarray((zones.fisheries.any(axis=2) & ~limits.covers).any(axis=2))
    raises = ~limits.closes & ~limits.pooled
    stops = caught & ~limits.ignores[..., None] if limits.ignores.any() else caught
    quotas = _Rows(
        limits.tonnes, limits.overdraft, limits.closes, raises, stops, limits.covers, is_partial
    )

    def closing(most: Array, caught: Mask, covers: Mask, is_partial: Mask) -> _Rows:
        most, always = full((shape[0], *most.shape[1:]), most), np.ones(len(covers), dtype=bool)
        return _Rows(most, np.zeros_like(most), always, ~always, caught, covers, is_partial)

    others = []
    if limits.zone_limits is not None:
        inside = limits.zone_limits.planned > 0
        covers, partial = np.asarray(inside.any(axis=0)), np.ones(inside.shape[1:3], dtype=bool)
        others.append(closing(limits.zone_limits.days, inside, covers, partial))
    if limits.stop_tonnes is not None:
        others.append(closing(limits.stop_tonnes, caught, limits.covers, is_partial))
    if not others:
        return quotas
    tonnes, overdraft = full(shape, limits.tonnes), full(shape, limits.overdraft)
    parts = zip(quotas._replace(tonnes=tonnes, overdraft=overdraft), *others, strict=True)
    axes = (1, 1, 0, 0, 1, 0, 0)
    return _Rows(*(np.concatenate(part, axis) for part, axis in zip(parts, axes, strict=True)))


class ChokeLimitedEffort:
    """The effort that one period's allowances permit, at one set of catch rates after another.

    `planned` and `counted` are as in `EffortSolution`. What counts against which quota is read from
    `counted` here, once.
    """

    def __init__(self, limits: Allowances, planned: Array, counted: Array) -> None:
        self._limits, rows = limits, _rows(limits, counted)
        replicates, quotas, fleets, zones = rows.caught.shape
        self._fleets = _Fleets(
            tonnes=lanes(rows.tonnes, (replicates, quotas, fleets)),
            overdraft=unless_shared(rows.overdraft),
            ceiling=lanes(limits.ceiling, (replicates, fleets)),
            fishes_on=unless_shared(limits.fishes_on),
            closes=frozen(rows.closes),
            raises_effort=frozen(rows.raises_effort),
            is_partial=frozen(rows.is_partial),
            fishery=frozen(limits.zones.fishery),
            planned=lanes(planned, (replicates, fleets, zones)),
            can_stop=np.empty((quotas, fleets, zones, replicates), bool),
            quotas_to_stop=np.empty((fleets, zones, replicates), np.intp),
            exceeds_plan=np.empty((fleets, zones, replicates), bool),
            can_stop_any=np.empty((quotas, fleets, zones), bool),
        )
        _meet(self._fleets, lanes(rows.caught), frozen(rows.covers), unless_shared(limits.rank))
        self._progress = _Progress(
            np.empty((zones, replicates), np.intp),
            np.empty((quotas, zones, replicates), np.intp),
            np.empty((zones, replicates), bool),
            np.empty(replicates),
            np.empty(replicates, np.intp),
            np.empty(replicates),
            np.empty(replicates),
        )

    def at(self, counted: Array) -> tuple[Array, Index]:
        """The `factor` and `binding` of an `EffortSolution`."""
        replicates, _, fleets, zones = counted.shape
        limits, rows = self._limits, [lanes(counted)]
        if limits.zone_limits is not None:
            rows.append(lanes(limits.zone_limits.planned))
        named = sum(map(len, rows))
        if limits.stop_tonnes is not None:
            rows.append(rows[0])
        factor, binding = empty((replicates, fleets, zones)), empty((replicates, fleets), np.intp)
        outputs = replicate_last(factor), replicate_last(binding)
        joined = rows[0] if len(rows) == 1 else frozen(np.concatenate(rows))
        _fill(self._fleets, joined, *outputs, self._progress)
        if limits.stop_tonnes is not None:
            binding = np.where(binding >= named, binding - named, binding)
        return factor, binding
