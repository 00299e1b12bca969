"""A market in quota, which clears once in each period.

The market finds the fishing that earns the most from the quota on offer, which is where
competitive bidding ends. The price is what one more tonne would earn the last fleet to get any.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from operating_model.fishing.catch import PeriodCatch
from operating_model.fishing.harvest import harvest
from operating_model.interface.numerics.arrays import Array, divide, normalise
from operating_model.interface.provisions import QuotaMarket
from operating_model.quotas.allowances import Allowances, EffortSolution, Zones
from operating_model.quotas.simplex import maximise
from operating_model.step import Step


class Earnings:
    """The fleets' expected margins in a period, worked out only if quota has a price."""

    def __init__(self, step: Step, zones: Zones) -> None:
        self._step, self._zones = step, zones
        self._days, self._pattern = step.plan.days, step.plan.pattern
        self._kept = np.ones((1, *step.quota.kept.shape[1:]))

    @cached_property
    def catch(self) -> PeriodCatch:
        """The catch if all fish as they plan."""
        return harvest(self._step, self._kept, self._days, self._pattern)

    @property
    def margin(self) -> Array:
        """(replicate, fleet, zone): the owners' margin on that."""
        return self._margin(self.catch)

    def margin_at(self, solution: EffortSolution) -> Array:
        """The margin on the planned days, at the catch rates of a solution."""
        days, pattern = solution.effort(self._zones, self._step.gear.cells, self._pattern)
        return self._margin(harvest(self._step, self._kept, days, pattern))

    def _margin(self, catch: PeriodCatch) -> Array:
        daily = self._step.prices.margin(catch.value_per_day, catch.landings_per_day)
        formula = "fleet, fleet rigging area, fleet rigging area -> fleet zone"
        return self._zones.label(catch.gear.cells).sum(formula, self._days, self._pattern, daily)


_BIDDING_ROUNDS = 4  # Trades change catch rates, which change what fleets bid for.
_RELUCTANCE = 1e-7  # A trade must gain this much, so that none is made for nothing.


class Offers(NamedTuple):
    """Each trader's quota and its uses. Fishing is in multiples of a zone's planned days."""

    own: Array
    """(replicate, quota, fleet): tonnes."""
    uses: Array
    """(replicate, quota, fleet, zone): tonnes."""
    gains: Array
    """(replicate, fleet, zone): the owners' margin."""
    days: Array
    """(replicate, fleet, zone)"""
    ceiling: Array
    """(replicate, fleet): days."""


class Trades(NamedTuple):
    bought: Array
    """(replicate, quota, fleet): tonnes, which add to zero over the fleets."""
    price: Array
    """(replicate, quota): per tonne."""


def _capacity_rows(offers: Offers) -> Array:
    """(replicate, fleet, fleet x zone): the share of a fleet's ceiling that each zone uses."""
    replicates, fleets, _ = offers.days.shape
    shares = divide(offers.days, offers.ceiling[:, :, None])
    return (np.eye(fleets)[:, :, None] * shares[:, None]).reshape(replicates, fleets, -1)


def _gains(offers: Offers) -> Array:
    able = (offers.days > 0) & (offers.ceiling[:, :, None] > 0)
    return np.where(able, offers.gains, 0).reshape(len(able), -1)


def _unit(offers: Offers) -> Array:
    """(replicate, quota): tonnes that bring each quota's row of the programme near to one."""
    unit = np.maximum(offers.own.sum(axis=2), offers.uses.sum(axis=(2, 3)))
    return np.where(unit > 0, unit, 1)


def trade_by_stock(offers: Offers) -> Trades:
    """Each stock's quota has its own price. Quota that nobody needs stays with its holders."""
    replicates, quotas, fleets, zones = offers.uses.shape
    unit = _unit(offers)
    uses = offers.uses.reshape(replicates, quotas, -1) / unit[:, :, None]
    rows = np.concatenate([uses, _capacity_rows(offers)], axis=1)
    limits = np.column_stack([offers.own.sum(axis=2) / unit, np.ones((replicates, fleets))])
    fishing, prices = maximise(_gains(offers), rows, limits)
    needs = np.einsum("rqfz,rfz->rqf", offers.uses, fishing.reshape(replicates, fleets, zones))
    short, spare = np.maximum(needs - offers.own, 0), np.maximum(offers.own - needs, 0)
    traded = np.minimum(short.sum(axis=2, keepdims=True), spare.sum(axis=2, keepdims=True))
    return Trades(traded * (normalise(short) - normalise(spare)), prices[:, :quotas] / unit)


def trade_in_packages(offers: Offers) -> Trades:
    """A package is a slice of all the quota on offer. A seller must hold each of its stocks."""
    replicates, quotas, fleets, zones = offers.uses.shape
    unit, totals, each = _unit(offers), offers.own.sum(axis=2), np.eye(fleets)
    uses = (each[:, :, None] * offers.uses[:, :, None]).reshape(replicates, quotas, fleets, -1)
    buys = -each * totals[:, :, None, None]
    holdings = np.concatenate([uses, buys, -buys], axis=3) / unit[:, :, None, None]
    capacity = np.pad(_capacity_rows(offers), ((0, 0), (0, 0), (0, 2 * fleets)))
    clearing = np.repeat([0.0, 1.0, -1.0], [fleets * zones, fleets, fleets])
    rows = [holdings.reshape(replicates, quotas * fleets, -1), capacity]
    rows.append(np.broadcast_to(clearing, (replicates, 1, len(clearing))))
    limits = [(offers.own / unit[:, :, None]).reshape(replicates, -1)]
    limits += [np.ones((replicates, fleets)), np.zeros((replicates, 1))]
    gains = _gains(offers)
    reluctance = _RELUCTANCE * np.abs(gains).max(axis=1, keepdims=True)
    gains = np.column_stack([gains, np.repeat(-reluctance, 2 * fleets, axis=1)])
    amounts, prices = maximise(gains, np.concatenate(rows, axis=1), np.column_stack(limits))
    bought, sold = amounts[:, -2 * fleets : -fleets], amounts[:, -fleets:]
    packages = bought.sum(axis=1, keepdims=True) * (normalise(bought) - normalise(sold))
    price = np.where(prices[:, -1:] > 2 * reluctance, prices[:, -1:], 0)
    per_tonne = divide(price, totals.sum(axis=1, keepdims=True))
    return Trades(totals[:, :, None] * packages[:, None], per_tonne * (totals > 0))


def clear(
    market: QuotaMarket,
    limits: Allowances,
    solved: Callable[[Allowances], EffortSolution],
    earnings: Earnings,
) -> Trades:
    """The trades in one period's allowances. A fleet that ignores its quotas makes none.

    None are made if the fleets would earn less from the period with them than without.
    """
    on_offer = np.pad(market.stocks, (0, len(limits.pooled) - len(market.stocks)))
    traders = (market.strength[:, None] > 0) & market.fleets & (limits.fishes_on < 1)
    traded = traders[:, None] & on_offer[:, None] & np.isfinite(limits.tonnes)
    own, others = np.where(traded, limits.tonnes, 0), np.where(traded, np.inf, limits.tonnes)
    solution = solved(limits)
    margin = earnings.margin_at(solution)
    without_trade = np.einsum("rfz,rfz->r", margin, solution.factor)
    for _ in range(_BIDDING_ROUNDS):
        uses = solution.counted * traded[..., None]
        trading = uses.any(axis=1)
        elsewhere = (solution.planned * solution.factor * ~trading).sum(axis=2)
        highest = divide(others[..., None], solution.counted, otherwise=np.inf).min(axis=1)
        within_others = (np.where(trading, highest, 0) * solution.planned).sum(axis=2)
        offers = Offers(
            own=own,
            uses=uses,
            gains=margin * trading,
            days=solution.planned * trading,
            ceiling=np.clip(limits.ceiling - elsewhere, 0, within_others),
        )
        trades = (trade_in_packages if market.in_packages else trade_by_stock)(offers)
        solution = solved(limits._replace(tonnes=np.maximum(limits.tonnes + trades.bought, 0)))
        margin = earnings.margin_at(solution)
    # Quota that frees a choked fleet adds fishing, which thins everyone's catch rates.
    gainful = np.einsum("rfz,rfz->r", margin, solution.factor) >= without_trade
    return Trades(trades.bought * gainful[:, None, None], trades.price)
