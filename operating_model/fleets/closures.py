"""What closures do to the pattern of effort."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from operating_model.interface.arrays import Array, divide
from operating_model.interface.calendar import period_starts
from operating_model.interface.compiled import frozen, kernel
from operating_model.interface.restrictions import ClosedGrounds


class Spell(NamedTuple):
    """Days of one period on which the same closures hold."""

    share: float
    """Its share of the period's days."""
    closed: Array
    """(replicate, fleet, rigging, area): the share that is closed."""
    lost: Array
    """The part of `closed` whose effort is not displaced."""


def spells(closures: list[ClosedGrounds], periods: int, obeyed: Array) -> list[list[Spell]]:
    """Each period's spells with anything closed. Overlapping closures close a day once.

    `obeyed` is (replicate, fleet): the share of a fleet's effort that keeps out.
    """
    if not closures:
        return [[] for _ in range(periods)]
    starts = period_starts(periods)
    in_force = np.array([closure.days for closure in closures]).T
    known: dict[bytes, tuple[Array, Array]] = {}
    by_period = []
    for start, stop in pairwise(starts):
        days: dict[bytes, int] = {}
        for day in in_force[start:stop][in_force[start:stop].any(axis=1)]:
            days[day.tobytes()] = days.get(day.tobytes(), 0) + 1
        for key in days.keys() - known.keys():
            active = [closure for closure, holds in zip(closures, key, strict=True) if holds]
            known[key] = _closed_shares(active, obeyed)
        by_period.append([Spell(n / (stop - start), *known[key]) for key, n in days.items()])
    return by_period


def _closed_shares(closures: list[ClosedGrounds], obeyed: Array) -> tuple[Array, Array]:
    closed = lost = np.zeros((1, *closures[0].cells.shape))
    for closure in closures:
        share = closure.cells * (closure.strength[:, None] * obeyed)[:, :, None, None]
        closed = np.maximum(closed, share)
        lost = lost if closure.displaced else np.maximum(lost, share)
    return frozen(closed), frozen(np.broadcast_to(lost, closed.shape))


@kernel
def _close(pattern: Array, spell: Spell, changed: Array, forgone: Array) -> None:
    """Add one spell's change to `changed`, and the share of days that it forbids to `forgone`."""
    replicates, fleets, riggings, areas = changed.shape
    for replicate in range(replicates):
        shares = pattern[replicate % len(pattern)]
        closed = spell.closed[replicate % len(spell.closed)]
        lost = spell.lost[replicate % len(spell.lost)]
        for fleet in range(fleets):
            still_open = moving = gone = 0.0
            for rigging in range(riggings):
                for area in range(areas):
                    share = shares[fleet, rigging, area]
                    still_open += share * (1 - closed[fleet, rigging, area])
                    moving += share * (closed[fleet, rigging, area] - lost[fleet, rigging, area])
                    gone += share * lost[fleet, rigging, area]
            forgone[replicate, fleet] += spell.share * gone
            gain = 1 + moving / still_open if still_open > 0 else 0.0
            for rigging in range(riggings):
                for area in range(areas):
                    share = spell.share * shares[fleet, rigging, area]
                    changed[replicate, fleet, rigging, area] += (
                        share * (1 - closed[fleet, rigging, area]) * gain
                    )


class Closed(NamedTuple):
    """A period's effort after its closures."""

    pattern: Array
    """(replicate, fleet, rigging, area): shares of the days that remain."""
    remaining: Array
    """(replicate, fleet): the share of the days that remains."""
    forgone: Array
    """(replicate, fleet): the share of the days that `lost` closures took."""


def close(pattern: Array, period: list[Spell]) -> Closed:
    """Move each spell's closed effort to what is open on those days, in proportion, or lose it."""
    replicates = max(len(pattern), *(len(spell.closed) for spell in period))
    open_share = 1 - sum(spell.share for spell in period)
    changed = np.zeros((replicates, *pattern.shape[1:]))
    if open_share > 1e-9:
        changed += pattern * open_share
    forgone = np.zeros(changed.shape[:2])
    for spell in period:
        _close(frozen(pattern), spell, changed, forgone)
    remaining = np.einsum("rfga->rf", changed)
    changed *= divide(1, remaining)[:, :, None, None]
    return Closed(changed, np.minimum(remaining, 1), forgone)


def fines_per_day(closures: list[ClosedGrounds], period: int, periods: int) -> Array:
    """(replicate, fleet, rigging, area): the mean fine for a day fished in a period."""
    start, stop = period_starts(periods)[period : period + 2]
    rate = np.zeros((1, 1, 1, 1))
    for closure in closures:
        if closure.fine is not None:
            fine = closure.fine * closure.strength * closure.days[start:stop].mean()
            rate = rate + fine[:, None, None, None] * closure.cells
    return rate
