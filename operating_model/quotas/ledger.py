"""One year's quotas: what each covers, who holds it, what is left, and how far it falls short."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from operating_model.fishing.catch import PeriodCatch
from operating_model.interface.numerics.arrays import (
    Array,
    Mask,
    divide,
    expand,
    normalise,
    stack_rows,
    zeros,
)
from operating_model.interface.provisions import CatchLimit, CommonPool, OutsideTac
from operating_model.interface.regulations import Regulations
from operating_model.sampling.declarations import Routes


@dataclass(frozen=True)
class QuotaStanding:
    """The fleets' quotas in one period, as (replicate, stock, fleet), in tonnes or as shares."""

    used: Array
    """The share that was gone, at the start of the period, of the tightest quota that limits all of
    the fleet's catch of the stock. It is -1 where there is none."""
    left: Array
    """The tonnes that those quotas had left for the fleet. Infinite where there are none."""
    kept: Array
    """The share of the landable catch that is landed. The rest is discarded as over quota. It has a
    further axis for the area, of length one unless a regional quota makes the areas differ."""
    hidden: Array
    """The share of the landings that goes unreported as over quota, with the same axes."""

    @classmethod
    def unlimited(cls, stocks: int, fleets: int) -> "QuotaStanding":
        shape = (1, stocks, fleets)
        kept = np.ones((*shape, 1))
        return cls(np.full(shape, -1.0), np.full(shape, np.inf), kept, 1 - kept)


PlannedLandings = Callable[[], Array]
"""Gives (stock, fleet, area): the tonnes that the fleets plan to land in the first year."""


class _Quota(NamedTuple):
    stocks: Mask
    areas: Mask
    pooled: bool
    tonnes: Array


@dataclass
class Ledger:
    """Every quota of a year. The first are the stocks' own TACs, in their order."""

    stocks: Mask
    """(quota, stock)"""
    areas: Mask
    """(quota, area)"""
    pooled: Mask
    """(quota,): whether it is fished in common. Each of its fleets is then shown all of it."""
    held: Array
    """(replicate, quota, fleet) in tonnes. Infinite where a quota does not apply."""
    left: Array
    """In the same shape. It is negative once a fleet has overrun."""
    credit: Array
    """In the same shape, or one that broadcasts to it: what may be borrowed from next year."""
    shares: Array
    """(replicate, stock, fleet): of each stock's TAC."""
    error: Array
    """(replicate, stock, fleet): the implementation error, a factor that is part of `held`."""
    planned: PlannedLandings
    bought: Array = field(default_factory=lambda: np.zeros((1, 1, 1)))
    """(replicate, quota, fleet): less what was sold. It is in `held`, where that is finite."""

    def reopen(self, own: Array, credit: Array) -> None:
        """Replace the opening tonnes of the stocks' own quotas, and give their credit."""
        stocks = own.shape[1]
        self.held = self.left = expand(self.held, len(own))
        self.held[:, :stocks] = own
        if credit.any():
            self.credit = zeros(self.held.shape)
            self.credit[:, :stocks] = credit

    def standing(self) -> tuple[Array, Array]:
        """The `used` and `left` of a `QuotaStanding`."""
        stocks = self.stocks.shape[1]
        limited, left = np.isfinite(self.held), np.maximum(self.left, 0)
        used = np.where(limited, 1 - divide(np.where(limited, left, 0), self.held), -1)
        if len(self.stocks) == stocks:
            return used, left
        applies, parts = self._parts
        used = np.where(applies, used[:, :, None], -1).max(axis=1)
        left = np.where(limited, left, 0)[:, :, None] * parts
        return used, np.where(applies & limited[:, :, None], left, np.inf).min(axis=1)

    @cached_property
    def _parts(self) -> tuple[Mask, Array]:
        """Whether each (quota, stock, fleet) limits all of the fleet's catch of the stock, and
        (replicate, quota, stock, fleet): that catch's planned part of a basket or a pool."""
        planned = self.planned()
        inside = np.einsum("qs,qa,sfa->qsf", self.stocks, self.areas, planned, dtype=float)
        elsewhere = np.einsum("qa,sfa->qsf", ~self.areas, planned, dtype=float)
        applies = self.stocks[:, :, None] & (elsewhere <= 1e-6 * inside)
        inside = inside * np.isfinite(self.held)[:, :, None]
        total = inside.sum(axis=2, keepdims=True)
        total = np.where(self.pooled[:, None, None], total.sum(axis=3, keepdims=True), total)
        return applies, np.where(inside > 0, divide(inside, total), 1)

    def by_quota(self, tonnes: Array) -> Array:
        """(replicate, quota, fleet): the part of (replicate, stock, fleet, area) tonnes in each."""
        covers = self.stocks[:, :, None] & self.areas[:, None]
        return np.einsum("rsfa,qsa->rqf", tonnes, covers.astype(float))

    def transfer(self, bought: Array) -> None:
        self.held, self.left = self.held + bought, self.left + bought
        self.bought = self.bought + bought

    def take(self, tonnes: Array) -> None:
        """Count a (replicate, quota, fleet) catch."""
        if self.pooled.any():
            in_common = np.where(np.isfinite(self.held), tonnes, 0).sum(axis=2, keepdims=True)
            tonnes = np.where(self.pooled[:, None], in_common, tonnes)
        left = self.left - tonnes
        self.left = np.where(np.abs(left) > 1e-9, left, 0)  # Less is the rounding of a sum.


def shares_or_planned(shares: Array, planned: Callable[[], Array]) -> Array:
    """Shares along the last axis, with those of the planned landings where none are set."""
    unset = ~shares.any(axis=-1, keepdims=True)
    return np.where(unset, normalise(planned()), shares) if unset.any() else shares


def _shared_out(tonnes: Array, shares: Array) -> Array:
    limited = np.isfinite(tonnes)[..., None]
    return np.where(limited, np.where(limited, tonnes[..., None], 0) * shares, np.inf)


def _catch_limit(limit: CatchLimit, planned: PlannedLandings) -> _Quota:
    tonnes = divide(limit.tonnes, limit.strength, otherwise=np.inf)
    if limit.pooled:
        held = tonnes[:, None]
    else:
        shares = shares_or_planned(
            limit.shares,
            lambda: planned()[limit.stocks][:, :, limit.areas].sum(axis=(0, 2)) * limit.fleets,
        )
        held = _shared_out(tonnes, shares)
    return _Quota(limit.stocks, limit.areas, limit.pooled, np.where(limit.fleets, held, np.inf))


def _outside_tacs(regulations: Regulations) -> Mask:
    """(replicate, stock, fleet): whether a fleet is free of a stock's TAC."""
    outside = np.zeros_like(regulations.shares, dtype=bool)
    for freed in regulations.provisions_of(OutsideTac):
        stock = regulations.dimensions.stocks.index(freed.stock)
        outside[:, stock] |= (freed.strength[:, None] > 0) & freed.fleets
    return outside


def open_ledger(
    regulations: Regulations, shares: Array, error: Array, planned: PlannedLandings
) -> Ledger:
    """Give out a year's quotas. `shares` and `error` are as in `Ledger`."""
    dimensions = regulations.dimensions
    everywhere, own = dimensions.mask("area", None), np.eye(len(dimensions.stocks), dtype=bool)
    outside = _outside_tacs(regulations)
    tacs = np.where(outside, np.inf, _shared_out(regulations.tac, shares))
    others = [_catch_limit(limit, planned) for limit in regulations.provisions_of(CatchLimit)]
    for pool in regulations.provisions_of(CommonPool):
        stock, pooled = dimensions.stocks.index(pool.stock), pool.strength[:, None] > 0
        inside = np.maximum(1 - (shares * outside)[:, stock].sum(axis=1, keepdims=True), 0)
        tonnes = np.where(
            pooled & ~outside[:, stock], _shared_out(regulations.tac[:, stock], inside), np.inf
        )
        others.append(_Quota(own[stock], everywhere, True, tonnes))
        tacs[:, stock] = np.where(pooled, np.inf, tacs[:, stock])
    quotas = [_Quota(row, everywhere, False, tacs[:, s]) for s, row in enumerate(own)] + others
    stocks, areas, pools = (np.array(part) for part in list(zip(*quotas, strict=True))[:3])
    held = stack_rows([quota.tonnes for quota in quotas])
    if (error != 1).any():
        held = held * np.where(pools[:, None], 1, error[:, stocks.argmax(axis=1)])
    no_credit = np.zeros((1, *held.shape[1:]))
    return Ledger(stocks, areas, pools, held, held, no_credit, shares, error, planned)


_LEAST_PACE = 1e-12


@dataclass(frozen=True)
class QuotaShortfall:
    """How far the quotas fall short of the plan, which is what misreporting responds to."""

    ledger: Ledger
    pace: Array
    """(replicate, quota, fleet): the period's share of the plan that is left for the year."""
    planned: Callable[[], PeriodCatch]
    """Gives what the planned days would catch."""

    def shortfall(self, routes: Routes) -> Array:
        """(replicate, route): the share of the plan that its tightest quota does not cover."""
        ledger, catch = self.ledger, self.planned()
        only_tacs = len(ledger.pooled) == ledger.stocks.shape[1]
        wanted = (
            catch.landings if only_tacs else ledger.by_quota(catch.landed(by="stock fleet area"))
        )
        wanted = wanted / np.maximum(self.pace, _LEAST_PACE)
        if ledger.pooled.any():
            by_all = (wanted * np.isfinite(ledger.held)).sum(axis=2, keepdims=True)
            wanted = np.where(ledger.pooled[:, None], by_all, wanted)
        short = 1 - np.minimum(1, divide(np.maximum(ledger.left, 0), wanted, otherwise=1))
        if only_tacs:
            return short[:, routes.stock, routes.fleet]
        applies = ledger.stocks[:, routes.stock] & ledger.areas[:, routes.true_area]
        return (short[:, :, routes.fleet] * applies).max(axis=1)

    def bars(self, routes: Routes) -> Mask:
        """(replicate, route): whether a quota that the landings would count against is gone."""
        ledger = self.ledger
        applies = ledger.stocks[:, routes.stock] & ledger.areas[:, routes.true_area]
        return np.asarray(((ledger.left <= 0)[:, :, routes.fleet] & applies).any(axis=1))
