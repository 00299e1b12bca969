"""How far each fleet fishes before its quotas stop it, at given catch rates.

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
    touches: Mask
    """(quota, fleet, zone): whether a quota can stop a zone."""
    patience: Index
    """(fleet, zone): how many quotas must run out to stop it."""
    drawn: Mask
    """(fleet, zone): whether it has a quota to fish beyond its plan for."""
    concerns: Mask
    """(quota, fleet, zone), with no replicate: whether it `touches` in any of them. Where it does
    not, `touches` is not filled in."""


class _Rise(NamedTuple):
    """One fleet's progress."""

    patience: Index
    """(zone,): how many more quotas must run out. Zero once the zone has stopped."""
    touches: Index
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
        patience, drawn = fleets.patience[fleet, zone], fleets.drawn[fleet, zone]
        patience[:], drawn[:] = 0, False
        for quota in range(len(covers)):
            cell, met = (quota, fleet, zone), 0
            if covers[cell]:
                touches, counts = fleets.touches[cell], caught[cell]
                tonnes, holds = fleets.tonnes[quota, fleet], not fleets.closes[quota]
                draws = holds and not pooled[quota]
                for r in range(len(touches)):
                    touches[r] = counts[r] & (tonnes[r] < np.inf)
                    met += touches[r]
                for r in range(len(touches) if met else 0):
                    patience[r] += touches[r] & holds
                    drawn[r] |= touches[r] & draws
            fleets.concerns[cell] = met > 0
        days, most = fleets.planned[fleet, zone], rank[fleet]
        for r in range(len(days)):
            patience[r] = min(max(patience[r], 1), of(most, r)) if days[r] > 0 else 0


@inlined
def _next_by_days(fleets: _Fleets, fleet: int, factor: Array, rise: _Rise) -> None:
    """Find the level at which the plan is met or the ceiling is reached."""
    level, event, rising, stopped = rise.level, rise.event, rise.slope, rise.spent
    level[:], rising[:], stopped[:] = np.inf, 0, 0
    for zone in range(len(factor)):
        days, drawn = fleets.planned[fleet, zone], fleets.drawn[fleet, zone]
        patience, reached = rise.patience[zone], factor[zone]
        for r in range(len(level)):
            going = patience[r] > 0
            rising[r] += days[r] * going
            stopped[r] += days[r] * reached[r] * (not going)
            level[r] = 1.0 if going & (not drawn[r]) else level[r]
    ceiling = fleets.ceiling[fleet]
    for r in range(len(level)):
        room = (ceiling[r] - stopped[r]) / rising[r]
        event[r] = AT_CEILING if room < level[r] else AS_PLANNED
        level[r] = min(level[r], max(0.0, room))


@inlined
def _next_by_quota(
    fleets: _Fleets, quota: int, fleet: int, counted: Array, factor: Array, rise: _Rise
) -> None:
    """Lower the level to where a quota runs out, if that comes sooner."""
    level, event, slope, spent = rise.level, rise.event, rise.slope, rise.spent
    begun = False
    for zone in range(len(factor)):
        if fleets.concerns[quota, fleet, zone]:
            tonnes, touches = counted[quota, fleet, zone], rise.touches[quota, zone]
            counts = fleets.touches[quota, fleet, zone]
            patience, reached = rise.patience[zone], factor[zone]
            for r in range(len(level)):
                more = tonnes[r] * ((patience[r] > 0) & (touches[r] > 0))
                taken = tonnes[r] * reached[r] * ((patience[r] == 0) & counts[r])
                slope[r] = more + (slope[r] if begun else 0.0)
                spent[r] = taken + (spent[r] if begun else 0.0)
            begun = True
    if not begun:
        return
    allowed, overdraft = fleets.tonnes[quota, fleet], fleets.overdraft[quota, fleet]
    fishes_on, yields = fleets.fishes_on[fleet], not fleets.closes[quota]
    for r in range(len(level)):
        left, stubborn = max(0.0, allowed[r] - spent[r]), of(fishes_on, r)
        stretched = (1 - stubborn) * min(slope[r], left + of(overdraft, r)) + stubborn * slope[r]
        gone = (stretched if yields & (left < slope[r]) else left) / slope[r]
        sooner = (slope[r] > 0) & (gone < level[r])
        event[r] = quota if sooner else event[r]
        level[r] = gone if sooner else level[r]


@inlined
def _stop(fleets: _Fleets, fleet: int, factor: Array, binding: Index, rise: _Rise) -> bool:
    """Bring the zones to the level, stop those that its event stops, and say if any go on."""
    level, event, going = rise.level, rise.event, 0
    for zone in range(len(factor)):
        patience, drawn, reached = rise.patience[zone], fleets.drawn[fleet, zone], factor[zone]
        for r in range(len(level)):
            reached[r] = level[r] if patience[r] > 0 else reached[r]
        for r in range(len(level)):
            ends = (event[r] == AT_CEILING) | ((event[r] == AS_PLANNED) & (not drawn[r]))
            first = ends & (patience[r] > 0) & (binding[r] == AS_PLANNED)
            binding[r] = event[r] if first else binding[r]
            patience[r] = 0 if ends else patience[r]
        for quota in range(len(fleets.closes)):
            if fleets.concerns[quota, fleet, zone]:
                touches, closes = rise.touches[quota, zone], fleets.closes[quota]
                for r in range(len(level)):
                    hit = (event[r] == quota) & (touches[r] > 0) & (patience[r] > 0)
                    ends = hit & (closes | (patience[r] == 1))
                    binding[r] = quota if ends & (binding[r] == AS_PLANNED) else binding[r]
                    patience[r] = 0 if ends else patience[r] - hit
                    touches[r] -= hit
        for r in range(len(level)):
            going += patience[r]
    return going > 0


@kernel
def _fill(fleets: _Fleets, counted: Array, factor: Array, binding: Index, rise: _Rise) -> None:
    quotas, _, zones, replicates = counted.shape
    for fleet in range(len(factor)):
        factor[fleet], binding[fleet] = 1, AS_PLANNED
        for zone in range(zones):
            for r in range(replicates):
                rise.patience[zone, r] = fleets.patience[fleet, zone, r]
            for quota in range(quotas):
                if fleets.concerns[quota, fleet, zone]:
                    for r in range(replicates):
                        rise.touches[quota, zone, r] = fleets.touches[quota, fleet, zone, r]
        for _ in range(quotas + 2):
            _next_by_days(fleets, fleet, factor[fleet], rise)
            for quota in range(quotas):
                _next_by_quota(fleets, quota, fleet, counted, factor[fleet], rise)
            if not _stop(fleets, fleet, factor[fleet], binding[fleet], rise):
                break


class Filling:
    """One period's allowances, to be filled at one set of catch rates after another.

    `planned` and `counted` are as in `Solution`. What counts against which quota is read from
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
            touches=np.empty((quotas, fleets, zones, replicates), bool),
            patience=np.empty((fleets, zones, replicates), np.intp),
            drawn=np.empty((fleets, zones, replicates), bool),
            concerns=np.empty((quotas, fleets, zones), bool),
        )
        caught = lanes(limits.zones.in_same_fishery(counted > 0))
        flags = frozen(limits.covers), frozen(limits.pooled)
        _meet(self._fleets, caught, *flags, unless_shared(limits.rank))
        self._rise = _Rise(
            np.empty((zones, replicates), np.intp),
            np.empty((quotas, zones, replicates), np.intp),
            np.empty(replicates),
            np.empty(replicates, np.intp),
            np.empty(replicates),
            np.empty(replicates),
        )

    def at(self, counted: Array) -> tuple[Array, Index]:
        """The `factor` and `binding` of a `Solution`."""
        replicates, _, fleets, zones = counted.shape
        factor, binding = empty((replicates, fleets, zones)), empty((replicates, fleets), np.intp)
        outputs = replicate_last(factor), replicate_last(binding)
        _fill(self._fleets, lanes(counted), *outputs, self._rise)
        return factor, binding
