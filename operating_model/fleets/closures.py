"""What closures do to the pattern of effort."""

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from operating_model.interface.arrays import Array, Mask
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


def spells(closures: list[ClosedGrounds], periods: int) -> list[list[Spell]]:
    """Each period's spells with anything closed. Overlapping closures close a day once."""
    calendar = _calendar(tuple(closure.days.tobytes() for closure in closures), periods)
    shares = {
        places: _closed_shares([closures[place] for place in places])
        for places in {places for period in calendar for places in period}
    }
    return [
        [Spell(share, *shares[places]) for places, share in period.items()] for period in calendar
    ]


@lru_cache(maxsize=64)
def _calendar(closed_days: tuple[bytes, ...], periods: int) -> list[dict[tuple[int, ...], float]]:
    """For each period, the share of its days on which each set of the closures holds."""
    calendar = []
    for start, stop in pairwise(period_starts(periods).tolist()):
        counts = Counter(
            tuple(place for place, days in enumerate(closed_days) if days[day])
            for day in range(start, stop)
        )
        calendar.append({places: n / (stop - start) for places, n in counts.items() if places})
    return calendar


def _closed_shares(closures: list[ClosedGrounds]) -> tuple[Array, Array]:
    closed = lost = np.zeros((1, *closures[0].cells.shape))
    for closure in closures:
        share = closure.cells * closure.strength[:, None, None, None]
        closed = np.maximum(closed, share)
        lost = lost if closure.displaced else np.maximum(lost, share)
    return frozen(closed), frozen(lost)


class Reaction(NamedTuple):
    """How fleets meet closures."""

    infringement: Array
    """(replicate, fleet): the share of the effort that goes on as if nothing were closed."""
    stays_near: Mask
    """(fleet,): whether displaced effort goes no further than the neighbouring areas."""
    near: Mask
    """(area, area): each area with itself and its neighbours."""


class Closed(NamedTuple):
    """A period's effort after its closures, as (replicate, fleet) unless stated."""

    pattern: Array
    """(replicate, fleet, rigging, area): shares of the days that remain."""
    remaining: Array
    """The share of the days that remains."""
    forgone: Array
    """The share of the days that `lost` closures took."""
    outside_gain: Array
    """The days displaced out of the modelled sea, for each day that was planned there."""


@kernel
def _displace(moving: Array, still_open: Array, outside: float, near: Mask, gain: Array) -> float:
    """Fill `gain` with what each area's open effort gains from its neighbours, as a share of
    itself. Returns the same for the effort outside the modelled sea, which borders every area."""
    gain[:] = 0
    outside_gain = 0.0
    for source in range(len(moving)):
        room = outside
        for area in range(len(gain)):
            room += near[source, area] * still_open[area]
        if room > 0:
            outside_gain += moving[source] / room
            for area in range(len(gain)):
                gain[area] += near[source, area] * moving[source] / room
    return outside_gain


@kernel
def _close(pattern: Array, outside: Array, spell: Spell, reaction: Reaction, out: Closed) -> None:
    """Add one spell's days to `out`."""
    replicates, fleets, riggings, areas = out.pattern.shape
    still_open, moving, gain = np.empty(areas), np.empty(areas), np.empty(areas)
    for replicate in range(replicates):
        shares, away = pattern[replicate % len(pattern)], outside[replicate % len(outside)]
        closed = spell.closed[replicate % len(spell.closed)]
        lost = spell.lost[replicate % len(spell.lost)]
        infringement = reaction.infringement[replicate % len(reaction.infringement)]
        for fleet in range(fleets):
            room, moved, gone = away[fleet], 0.0, 0.0
            for area in range(areas):
                stays = leaves = 0.0
                for rigging in range(riggings):
                    share = shares[fleet, rigging, area]
                    stays += share * (1 - closed[fleet, rigging, area])
                    leaves += share * (closed[fleet, rigging, area] - lost[fleet, rigging, area])
                    gone += share * lost[fleet, rigging, area]
                still_open[area], moving[area] = stays, leaves
                room, moved = room + stays, moved + leaves
            if reaction.stays_near[fleet]:
                outside_gain = _displace(moving, still_open, away[fleet], reaction.near, gain)
            else:
                outside_gain = moved / room if room > 0 else 0.0
                gain[:] = outside_gain
            ignoring = spell.share * infringement[fleet]
            obeying = spell.share - ignoring
            out.forgone[replicate, fleet] += obeying * gone
            out.outside_gain[replicate, fleet] += obeying * outside_gain
            for rigging in range(riggings):
                for area in range(areas):
                    kept = (1 - closed[fleet, rigging, area]) * (1 + gain[area])
                    share = shares[fleet, rigging, area] * (ignoring + obeying * kept)
                    out.pattern[replicate, fleet, rigging, area] += share


@kernel
def _rescale(shares: Array, totals: Array) -> None:
    """Make each row of `shares` add to one, and keep what it added to before."""
    for row in range(len(shares)):
        total = 0.0
        for cell in range(shares.shape[1]):
            total += shares[row, cell]
        totals[row] = min(total, 1.0)
        if total > 0:
            for cell in range(shares.shape[1]):
                shares[row, cell] /= total


def close(
    pattern: Array, period: Sequence[Spell], reaction: Reaction, outside: Array | None = None
) -> Closed:
    """Move each spell's closed effort to what is open on those days, in proportion, or lose it.

    `outside` is (replicate, fleet): the days outside the modelled sea for each day in it.
    """
    outside = np.zeros((1, pattern.shape[1])) if outside is None else outside
    inputs = [pattern, outside, reaction.infringement, *(spell.closed for spell in period)]
    shape = (max(map(len, inputs)), *pattern.shape[1:])
    out = Closed(np.zeros(shape), np.empty(shape[:2]), np.zeros(shape[:2]), np.zeros(shape[:2]))
    open_share = 1 - sum(spell.share for spell in period)
    if open_share > 1e-9:
        np.multiply(pattern, open_share, out=out.pattern)
    for spell in period:
        _close(frozen(pattern), frozen(outside), spell, reaction, out)
    _rescale(out.pattern.reshape(out.remaining.size, -1), out.remaining.reshape(-1))
    return out


def fines_per_day(closures: list[ClosedGrounds], period: int, periods: int) -> Array | None:
    """(replicate, fleet, rigging, area): the mean fine for a day fished in a period, if any."""
    rates = []
    for closure in closures:
        if closure.fine is not None:
            start, stop = period_starts(periods)[period : period + 2]
            fine = closure.fine * closure.strength * closure.days[start:stop].mean()
            rates.append(fine[:, None, None, None] * closure.cells)
    return sum(rates[1:], rates[0]) if rates else None
