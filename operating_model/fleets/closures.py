"""The effect of closures on effort: days that are displaced, and days that are lost."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from operating_model.interface.calendar import overlaps, period_starts
from operating_model.interface.numerics.arrays import (
    Array,
    Mask,
    divide,
    normalise,
    replicate_first,
    stack_rows,
)
from operating_model.interface.numerics.sparse import dense_sum
from operating_model.interface.provisions import ClosedGrounds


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
    calendar = overlaps([closure.days for closure in closures], periods)
    shares = {
        places: _closed_shares([closures[place] for place in places])
        for places in {places for period in calendar for places in period}
    }
    return [
        [Spell(share, *shares[places]) for places, share in period.items()] for period in calendar
    ]


def _closed_shares(closures: list[ClosedGrounds]) -> tuple[Array, Array]:
    closed = lost = np.zeros((1, *closures[0].cells.shape))
    for closure in closures:
        strength = closure.strength[:1] if np.ptp(closure.strength) == 0 else closure.strength
        share = replicate_first(closure.cells[..., None] * strength)
        closed = np.maximum(closed, share)
        lost = lost if closure.displaced else np.maximum(lost, share)
    return closed, lost


class ClosureResponse(NamedTuple):
    """The fleets' response to closures."""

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
    spell_shares: Array
    """(replicate, spell, fleet): each spell's share of the fleet's time. The first is the time on
    which it fishes as if nothing were closed."""
    spell_weights: Array
    """(replicate, spell, fleet, area): the days fished on open grounds, for each day planned."""
    is_open: Array
    """(replicate, spell, fleet, rigging, area): the share of the grounds that is open."""

    def days_by_spell(self) -> Array:
        """(replicate, spell, fleet, rigging, area): each spell's share of the days in a cell."""
        return normalise(self.spell_weights[:, :, :, None] * self.is_open, axis=1)


def _gains(
    moving: Array, staying: Array, outside: Array, response: ClosureResponse
) -> tuple[Array, Array]:
    """What the open effort in each area gains, as a share of itself, and the same for the effort
    outside the modelled sea, which borders every area.

    The first two are (replicate, spell, fleet, area), and `outside` is (replicate, 1, fleet).
    """
    outside_gain = divide(moving.sum(axis=3), outside + staying.sum(axis=3))
    if not response.stays_near.any():
        return outside_gain[..., None], outside_gain
    near, stays_near = response.near, response.stays_near
    given = divide(moving, outside[..., None] + np.einsum("sa,...a->...s", near, staying))
    gain = np.einsum("sa,...s->...a", near, given)
    return (
        np.where(stays_near[:, None], gain, outside_gain[..., None]),
        np.where(stays_near, given.sum(axis=3), outside_gain),
    )


def close(
    pattern: Array, period: Sequence[Spell], response: ClosureResponse, outside: Array | None = None
) -> Closed:
    """Move each spell's closed effort to what is open on those days, in proportion, or lose it.

    `outside` is (replicate, fleet): the days outside the modelled sea for each day in it.
    """
    # The days that no closure moves make one more spell, with nothing closed.
    shut, nothing = sum(spell.share for spell in period), np.zeros((1, 1, 1, 1))
    unmoved = (1 - shut if shut < 1 - 1e-9 else 0) + shut * response.infringement
    shares = stack_rows([unmoved, *(s.share * (1 - response.infringement) for s in period)])
    closed = stack_rows([nothing, *(spell.closed for spell in period)])
    lost = stack_rows([nothing, *(spell.lost for spell in period)])

    def days_in(cells: Array) -> Array:
        """By area only if that matters, and otherwise in a single one."""
        formula = "fleet rigging area, spell fleet rigging area -> spell fleet"
        if response.stays_near.any():
            return dense_sum(f"{formula} area", pattern, cells)
        return dense_sum(formula, pattern, cells)[..., None]

    is_open = 1 - closed
    staying = days_in(is_open)
    outside = np.zeros((1, 1, 1)) if outside is None else outside[:, None]
    gain, outside_gain = _gains(days_in(closed - lost), staying, outside, response)
    weights = shares[..., None] * (1 + gain)
    remaining = (weights * staying).sum(axis=(1, 3))
    formula = "fleet rigging area, spell fleet area, spell fleet rigging area -> fleet rigging area"
    forgone = days_in(lost).sum(axis=3) if lost.any() else 0
    return Closed(
        dense_sum(formula, pattern, divide(weights, remaining[:, None, :, None]), is_open),
        np.minimum(remaining, 1),
        (shares * forgone).sum(axis=1),
        (shares * outside_gain).sum(axis=1),
        shares,
        weights,
        is_open,
    )


def closed_share(period: Sequence[Spell]) -> Array:
    """(replicate, fleet, rigging, area): the share of a period for which each cell is closed."""
    return sum((spell.share * spell.closed for spell in period), np.zeros((1, 1, 1, 1)))


def infringing_share(closed: Closed, period: Sequence[Spell], response: ClosureResponse) -> Array:
    """(replicate, fleet, rigging, area): the share of a cell's days that are fished while it is
    closed."""
    infringing = divide(response.infringement, closed.spell_shares[:, 0])[:, :, None, None]
    return closed.days_by_spell()[:, 0] * infringing * closed_share(period)


def lost_share(period: Sequence[Spell], response: ClosureResponse) -> Array:
    """(replicate, fleet, rigging, area): the share of a cell's days that `lost` closures take."""
    lost = sum((spell.share * spell.lost for spell in period), np.zeros((1, 1, 1, 1)))
    return lost * (1 - response.infringement)[:, :, None, None]


def fines_per_day(closures: list[ClosedGrounds], period: int, periods: int) -> Array | None:
    """(replicate, fleet, rigging, area): the mean fine for a day fished in a period, if any."""
    rates = []
    for closure in closures:
        if closure.fine is not None:
            start, stop = period_starts(periods)[period : period + 2]
            fine = closure.fine * closure.strength * closure.days[start:stop].mean()
            rates.append(fine[:, None, None, None] * closure.cells)
    return sum(rates[1:], rates[0]) if rates else None
