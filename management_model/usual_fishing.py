"""The fleets' usual fishing, and what management expects closures and caps to leave of it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from operating_model.interface.calendar import period_starts
from operating_model.interface.numerics.arrays import Array, divide, normalise
from operating_model.interface.provisions import ClosedGrounds, DayLimit
from operating_model.interface.regulations import Regulations


@dataclass(frozen=True)
class UsualFishing:
    """The first year's plans, with no rules and no chance. They stand in for earlier logbooks."""

    days: Array
    """(period, fleet)"""
    riggings_and_areas: Array
    """(period, fleet, rigging, area): shares of each period's days."""
    harvest_rate: Array
    """(stock, period, fleet, rigging, area): the share of the stock that a day at sea takes."""
    vessels: Array
    """(fleet,)"""
    capacity: Array
    """(fleet,): the most days that those vessels can fish in a year."""
    landings: Array
    """(stock, fleet): reported tonnes."""
    discards: Array
    """(stock, fleet): the tonnes that are known."""

    @cached_property
    def pattern(self) -> Array:
        """(period, fleet, rigging, area): shares of the year's days."""
        seasons = normalise(np.where(self.days.any(axis=0), self.days, 1), axis=0)
        return seasons[:, :, None, None] * self.riggings_and_areas

    @cached_property
    def power(self) -> Array:
        """(stock, period, fleet, rigging, area): a day's effect, relative to the fleet's mean."""
        mean = (self.harvest_rate * self.pattern).sum(axis=(1, 3, 4), keepdims=True)
        return divide(self.harvest_rate, mean, otherwise=1)


class ExpectedEffort(NamedTuple):
    """A year's effort."""

    days: Array
    """(replicate, fleet)"""
    effective: Array
    """(replicate, stock, fleet): the number of usual days that would give the same F."""


class EffortLimits:
    """One year's closures and caps on days, as they bear on the usual fishing.

    All fleets are taken to obey them, and a fine in place of a ban to deter nobody.
    """

    def __init__(self, usual: UsualFishing, regulations: Regulations) -> None:
        self._usual, self._caps = usual, regulations.provisions_of(DayLimit)
        bans = [ban for ban in regulations.provisions_of(ClosedGrounds) if ban.fine is None]
        self.any = bool(bans or self._caps)
        self._open = usual.pattern[None]
        self._per_day = ExpectedEffort(np.ones((1, 1)), np.ones((1, 1, 1)))
        self.forgone: Array = np.zeros((1, 1, 1))
        """(replicate, stock, fleet): the share of the usual catch that `lost` closures take."""
        self.open_season: Array = np.ones((1, 1))
        """(replicate, fleet): the share of the usual days that does not fall in a closed season."""
        if bans:
            self._open, lost = _close(usual.pattern, bans)
            self._per_day, (lost_days, self.forgone) = self._total(self._open), self._total(lost)
            self.open_season = self._per_day.days + lost_days

    def _total(self, cells: Array) -> ExpectedEffort:
        effective = np.einsum("rpfga,spfga->rsf", cells, self._usual.power)
        return ExpectedEffort(cells.sum(axis=(1, 3, 4)), effective)

    def left_of(self, days: Array, vessels: Array) -> ExpectedEffort:
        """What remains of the (replicate, fleet) days that fleets set out to fish."""
        if not self._caps:
            open_days, effective = self._per_day
            return ExpectedEffort(days * open_days, days[:, None] * effective)
        cells = days[:, None, :, None, None] * self._open
        for cap in self._caps:
            covered = cap.periods[:, None, None, None] & cap.cells
            inside = np.einsum("rpfga,pfga->rf", cells, covered.astype(float))
            holds = np.isfinite(cap.days)
            allowed = np.where(holds, cap.days, 0) * (vessels if cap.per_vessel else 1)
            strength = cap.strength[:, None] * holds
            kept = 1 - strength + strength * np.minimum(divide(allowed, inside, otherwise=1), 1)
            cells = np.where(covered, cells * kept[:, None, :, None, None], cells)
        return self._total(cells)


def _close(pattern: Array, bans: list[ClosedGrounds]) -> tuple[Array, Array]:
    """(replicate, period, fleet, rigging, area): the days that are fished, and those lost.

    Displaced days go to what is open to the fleet on the same dates, in proportion to its plan.
    """
    starts, calendar = period_starts(len(pattern)), np.array([ban.days for ban in bans]).T
    fished = lost = np.zeros((1, *pattern.shape))
    for together in sorted({tuple(day) for day in calendar.tolist()}):
        dates = (calendar == together).all(axis=1).astype(float)
        planned = pattern * (np.add.reduceat(dates, starts[:-1]) / np.diff(starts))[:, *[None] * 3]
        closed = unspent = np.zeros((1, 1, 1, 1, 1))
        for ban in (ban for ban, holds in zip(bans, together, strict=True) if holds):
            strength = ban.strength[:1] if np.ptp(ban.strength) == 0 else ban.strength
            share = strength[:, *[None] * 4] * ban.cells
            closed = np.maximum(closed, share)
            unspent = unspent if ban.displaced else np.maximum(unspent, share)
        moving = (planned * (closed - unspent)).sum(axis=(3, 4), keepdims=True)
        staying = planned * (1 - closed)
        fished = fished + staying + moving * normalise(staying, axis=(3, 4))
        lost = lost + planned * unspent
    return fished, lost
