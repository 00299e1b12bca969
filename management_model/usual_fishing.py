"""The fleets' usual fishing, and what management expects closures and caps to leave of it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from operating_model.interface.calendar import period_starts
from operating_model.interface.numerics.arrays import Array, Mask, divide, normalise
from operating_model.interface.provisions import ClosedGrounds, DayShares, day_limits, reweighting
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
        self._usual, self._caps = usual, day_limits(regulations)
        bans = [ban for ban in regulations.provisions_of(ClosedGrounds) if ban.fine is None]
        self.any = bool(bans or self._caps)
        self._open = usual.pattern[None]
        self._per_day = ExpectedEffort(np.ones((1, 1)), np.ones((1, 1, 1)))
        self.forgone: Array = np.zeros((1, 1, 1))
        """(replicate, stock, fleet): the share of the usual catch that `lost` closures take."""
        self.open_season: Array = np.ones((1, 1))
        """(replicate, fleet): the share of the usual days that does not fall in a closed season."""
        if regulations.provisions_of(DayShares):
            self._open = self._open * reweighting(regulations, self._open)
        if bans:
            self._open, lost = _close(self._open, bans)
            self._per_day, (lost_days, self.forgone) = self._total(self._open), self._total(lost)
            self.open_season = self._per_day.days + lost_days

    def _total(self, cells: Array) -> ExpectedEffort:
        effective = np.einsum("rpfga,spfga->rsf", cells, self._usual.power)
        return ExpectedEffort(cells.sum(axis=(1, 3, 4)), effective)

    @cached_property
    def _zones(self) -> tuple[Mask, ExpectedEffort]:
        """The parts of the year's fishing that come under the same caps.

        They are given as (cap, zone), with the effort in each for a day that a fleet plans.
        """
        covered = np.array([cap.periods[:, None, None, None] & cap.cells for cap in self._caps])
        caps, zone = np.unique(covered.reshape(len(covered), -1), axis=1, return_inverse=True)
        zone = zone.reshape(covered.shape[1:])
        totals = [self._total(self._open * (zone == place)) for place in range(caps.shape[1])]
        return caps, ExpectedEffort(*(np.stack(each, -1) for each in zip(*totals, strict=True)))

    def left_of(self, days: Array, vessels: Array) -> ExpectedEffort:
        """What remains of the (replicate, fleet) days that fleets set out to fish."""
        if not self._caps:
            open_days, effective = self._per_day
            return ExpectedEffort(days * open_days, days[:, None] * effective)
        covers, per_day = self._zones
        planned, allowed = days[..., None] * per_day.days, []
        for cap, covered in zip(self._caps, covers, strict=True):
            holds, strength = np.isfinite(cap.days), cap.strength[:, None]
            most = np.where(holds, cap.days, 0) * (vessels if cap.per_vessel else 1)
            if cap.shared is not None:
                # Parts follow the usual days, since those of a fleet with a quota are endless.
                usual = self._usual.days.sum(axis=0) * divide(vessels, self._usual.vessels)
                usual = usual * per_day.days[..., covered].sum(axis=2)
                most = most * divide(usual, cap.used_by(usual), otherwise=1)
            excess = np.maximum(planned[..., covered].sum(axis=2) - most, 0)
            allowed.append(np.where(holds & (strength > 0), most + (1 - strength) * excess, np.inf))
        kept = _share_kept(planned, covers, np.stack(np.broadcast_arrays(*allowed), axis=-1))
        effective = (days[..., None] * kept)[:, None] * per_day.effective
        return ExpectedEffort((planned * kept).sum(axis=2), effective.sum(axis=3))


def _share_kept(planned: Array, covers: Mask, allowed: Array) -> Array:
    """(replicate, fleet, zone): the share of the planned days that caps leave.

    Days rise together in all zones, and each stops when a cap on it is reached. So a cap that is
    never reached changes nothing. `allowed` is (replicate, fleet, cap).
    """

    def under_each(days: Array) -> Array:
        return np.asarray(np.einsum("rfz,cz->rfc", days, covers.astype(float)))

    kept = np.ones((len(allowed), *planned.shape[1:]))
    rising = np.ones(kept.shape, dtype=bool)
    for _ in covers:
        room = np.maximum(allowed - under_each(planned * kept * ~rising), 0)
        reached_at = divide(room, under_each(planned * rising), otherwise=np.inf)
        first = reached_at.min(axis=2, keepdims=True)
        stops = rising & (first < 1) & ((reached_at == first) @ covers)
        if not stops.any():
            break
        kept, rising = np.where(stops, first, kept), rising & ~stops
    return kept


def _close(pattern: Array, bans: list[ClosedGrounds]) -> tuple[Array, Array]:
    """(replicate, period, fleet, rigging, area): the days that are fished, and those lost.

    Displaced days go to what is open to the fleet on the same dates, in proportion to its plan.
    """
    starts, calendar = period_starts(pattern.shape[1]), np.array([ban.days for ban in bans]).T
    fished = lost = np.zeros(pattern.shape)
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
