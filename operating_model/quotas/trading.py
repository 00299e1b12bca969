"""A market in quota, which clears once in each period.

The market finds the fishing that earns the most from the quota on offer, which is where
competitive bidding ends. The price is what one more tonne would earn the last fleet to get any.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from operating_model.fishing.catch import PeriodCatch
from operating_model.fishing.harvest import harvest
from operating_model.fleets.zones import Zones
from operating_model.interface.numerics.arrays import Array, divide, normalise, stack_rows
from operating_model.interface.provisions import QuotaMarket
from operating_model.quotas.allowances import Allowances, EffortSolution, Solver
from operating_model.quotas.choke import ChokeLimitedEffort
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
_CRUMB = 0.01  # A fleet whose allowance is less of its catch than this has little to give up.
_RELUCTANCE = 1e-7  # A trade must gain this much, so that none is made for nothing.
_ALIKE = 1e-9


class Offers(NamedTuple):
    """Each trader's quota and its uses. Fishing is a share of the most that each of a fleet's
    fisheries would do if it could buy all the quota."""

    own: Array
    """(replicate, quota, fleet): tonnes."""
    uses: Array
    """(replicate, quota, fleet, fishery): tonnes."""
    gains: Array
    """(replicate, fleet, fishery): the owners' margin."""
    days: Array
    """(replicate, fleet, fishery)"""
    ceiling: Array
    """(replicate, fleet): days."""
    untraded: Array
    """(replicate, fleet, fishery): the fishing if there were no trade, which ties keep to."""
    charges: Array
    """(replicate, quota): the deemed value of a tonne over quota. Infinite where there is none."""

    @property
    def unit(self) -> Array:
        """(replicate, quota): tonnes that bring each quota's row of the programme near to one."""
        unit = np.maximum(self.own.sum(axis=2), self.uses.sum(axis=(2, 3)))
        return np.where(unit > 0, unit, 1)


class Trades(NamedTuple):
    bought: Array
    """(replicate, quota, fleet): tonnes, which add to zero over the fleets."""
    price: Array
    """(replicate, quota): per tonne."""


def _best_fishing(
    offers: Offers, rows: Array, limits: Array, costs: Array, charges: Array
) -> tuple[Array, Array]:
    """Solve a market's programme, for its amounts and the prices of its rows.

    The first amounts are the fishing, and the others have `costs`. Each row may be exceeded at its
    `charges`. The limits on each fleet's days are added here.
    """
    replicates, fleets, fisheries = offers.days.shape
    count, amounts = fleets * fisheries, rows.shape[2]
    bounds = np.broadcast_to(np.eye(count), (replicates, count, count))
    if fisheries > 1:
        shares = divide(offers.days, np.maximum(offers.ceiling, 1e-9)[:, :, None])
        capacity = np.eye(fleets)[:, :, None] * shares[:, None]
        bounds = np.concatenate([bounds, capacity.reshape(replicates, fleets, -1)], axis=1)
    limits = np.column_stack([limits, np.ones(bounds.shape[:2])])
    uses = np.concatenate([rows, np.pad(bounds, ((0, 0), (0, 0), (0, amounts - count)))], axis=1)
    if (payable := np.isfinite(charges)).any():
        excess = -np.eye(uses.shape[1], rows.shape[1]) * payable[:, None]
        uses = np.concatenate([uses, excess], axis=2)
        costs = np.column_stack([costs, np.where(payable, charges, 0)])
    gains = np.column_stack([offers.gains.reshape(replicates, -1), -costs])
    nearest = np.column_stack([offers.untraded.reshape(replicates, -1), np.zeros_like(costs)])
    found, prices = maximise(gains, uses, limits, nearest)
    return found[:, :amounts], np.minimum(prices[:, : rows.shape[1]], charges)


def trade_by_stock(offers: Offers) -> Trades:
    """Each stock's quota has its own price. Quota that nobody needs stays with its holders."""
    replicates, quotas, *_ = offers.uses.shape
    unit, no_costs = offers.unit, np.zeros((replicates, 0))
    rows = offers.uses.reshape(replicates, quotas, -1) / unit[:, :, None]
    limits = offers.own.sum(axis=2) / unit
    fishing, prices = _best_fishing(offers, rows, limits, no_costs, offers.charges * unit)
    needs = np.einsum("rqfz,rfz->rqf", offers.uses, fishing.reshape(offers.days.shape))
    short, spare = np.maximum(needs - offers.own, 0), np.maximum(offers.own - needs, 0)
    traded = np.minimum(short.sum(axis=2, keepdims=True), spare.sum(axis=2, keepdims=True))
    return Trades(traded * (normalise(short) - normalise(spare)), prices / unit)


def trade_in_packages(offers: Offers) -> Trades:
    """A package is a slice of all the quota on offer. A seller must hold each of its stocks."""
    replicates, quotas, fleets, fisheries = offers.uses.shape
    unit, totals, each = offers.unit, offers.own.sum(axis=2), np.eye(fleets)
    uses = (each[:, :, None] * offers.uses[:, :, None]).reshape(replicates, quotas, fleets, -1)
    buys = -each * totals[:, :, None, None]
    holdings = np.concatenate([uses, buys, -buys], axis=3) / unit[:, :, None, None]
    clearing = np.repeat([0.0, 1.0, -1.0], [fleets * fisheries, fleets, fleets])
    rows = [holdings.reshape(replicates, quotas * fleets, -1)]
    rows.append(np.broadcast_to(clearing, (replicates, 1, len(clearing))))
    limits = (offers.own / unit[:, :, None]).reshape(replicates, -1)
    charges = np.repeat(offers.charges * unit, fleets, axis=1)
    reluctance = _RELUCTANCE * np.abs(offers.gains).max(axis=(1, 2))[:, None]
    amounts, prices = _best_fishing(
        offers,
        np.concatenate(rows, axis=1),
        np.column_stack([limits, np.zeros(replicates)]),
        np.repeat(reluctance, 2 * fleets, axis=1),
        np.column_stack([charges, np.full(replicates, np.inf)]),
    )
    bought, sold = amounts[:, -2 * fleets : -fleets], amounts[:, -fleets:]
    traded = np.minimum(bought.sum(axis=1), sold.sum(axis=1))[:, None]
    packages = traded * (normalise(bought) - normalise(sold))
    price = np.where(prices[:, -1:] > 2 * reluctance, prices[:, -1:], 0)
    per_tonne = divide(price, totals.sum(axis=1, keepdims=True))
    return Trades(totals[:, :, None] * packages[:, None], per_tonne * (totals > 0))


def alike_for_equals(offers: Offers, trades: Trades) -> Trades:
    """Fleets that make the same offers for their size make the same trades.

    Else the one that rounding favours would buy a little more, fish a little differently, and
    within a few periods outbid its equal for everything.
    """
    size = offers.ceiling
    alike = (size[:, :, None] > 0) & (size[:, None] > 0)
    for offer in (
        offers.gains,
        offers.days,
        *(np.moveaxis(x, 2, 1) for x in (offers.own, offers.uses)),
    ):
        each = divide(offer.reshape(*offer.shape[:2], -1), size[:, :, None])
        alike = alike & np.isclose(each[:, :, None], each[:, None], rtol=_ALIKE, atol=0).all(axis=3)
        if alike.sum(axis=2).max() < 2:
            return trades
    together = (alike * size[:, None]).sum(axis=2)
    weights = divide(alike, np.maximum(together[:, :, None], together[:, None]))
    due = np.einsum("rfg,rf,rqg->rqfg", weights, size, trades.bought)
    return trades._replace(bought=trades.bought + (due - due.swapaxes(2, 3)).sum(axis=3))


class MarketClearing:
    """One period of a market. A fleet that ignores its quotas makes no trades.

    `offered` is the part of the allowances that fleets bring to it, and `charges` the deemed value
    of a tonne. Both are (replicate, quota, fleet).
    """

    def __init__(
        self,
        market: QuotaMarket,
        limits: Allowances,
        offered: Array,
        charges: Array,
        solved: Solver,
        earnings: Earnings,
    ) -> None:
        self._trade = trade_in_packages if market.in_packages else trade_by_stock
        self._limits, self._solved, self._earnings = limits, solved, earnings
        on_offer = np.pad(market.stocks, (0, len(limits.pooled) - len(market.stocks)))
        traders = (market.strength[:, None] > 0) & market.fleets & (limits.fishes_on < 1)
        self._traded = traders[:, None] & on_offer[:, None] & np.isfinite(limits.tonnes)
        self._own = np.where(self._traded, offered, 0)
        self._charges = np.where(self._traded, charges, np.inf)
        self._untraded = solved(limits)

    def trades(self) -> Trades:
        """None are made if the fleets would earn less from the period with them than without."""
        solution = self._untraded
        margin = first_margin = self._earnings.margin_at(solution)
        for _ in range(_BIDDING_ROUNDS):
            offers = self._offers(solution, margin)
            trades = alike_for_equals(offers, self._trade(offers))
            solution = self._solved(self.after(trades))
            margin = self._earnings.margin_at(solution)
        # Quota that frees a choked fleet adds fishing, which thins everyone's catch rates.
        without_trade = self._earned(self._untraded, first_margin, self._own, trades.price)
        gain = (
            self._earned(solution, margin, self._own + trades.bought, trades.price) - without_trade
        )
        gainful = gain >= -1e-9 * np.abs(without_trade)
        return Trades(trades.bought * gainful[:, None, None], trades.price)

    def after(self, trades: Trades) -> Allowances:
        """The allowances once some trades are made.

        The market takes a seller to fish that much less. So a fleet that would go on past its
        allowance, on borrowed quota or until another quota is gone, gives up that excess in step
        with its sales. Only a deemed value lets it go on regardless.
        """
        limits, bought = self._limits, trades.bought
        stop = None if limits.stop_tonnes is None else limits.stop_tonnes + bought
        overruns = limits.overruns | (limits.overdraft > 0)
        goes_on = self._traded & (overruns | (self._own < limits.tonnes))
        if goes_on.any():
            excess = np.maximum(self._untraded.taken - self._own, 0)
            sold = divide(np.maximum(-bought, 0), np.maximum(self._own, _CRUMB * excess))
            excess = excess * np.maximum(1 - sold, 0)
            most = np.where(np.isinf(limits.overdraft), np.inf, self._own + bought + excess)
            stop = np.where(goes_on, most, np.inf if stop is None else stop)
        return limits._replace(tonnes=np.maximum(limits.tonnes + bought, 0), stop_tonnes=stop)

    def _earned(self, solution: EffortSolution, margin: Array, held: Array, price: Array) -> Array:
        """(replicate,): the owners' margins, less the worth of any catch beyond what is `held`."""
        over = np.maximum(solution.taken - held, 0) * self._traded
        worth = np.where(np.isfinite(self._charges), self._charges, price[:, :, None])
        earned: Array = np.einsum("rfz,rfz->r", margin, solution.factor)
        return earned - (over * worth).sum(axis=(1, 2))

    def _offers(self, solution: EffortSolution, margin: Array) -> Offers:
        """The offers at the catch rates of a solution."""
        uses, fisheries = solution.counted * self._traded[..., None], self._limits.zones.fisheries
        trading = self._limits.zones.in_same_fishery(uses.sum(axis=1) > 0)
        most = self._most_fishing(solution) * trading

        def by_fishery(by_zone: Array) -> Array:
            return np.einsum("...fz,fzy->...fy", by_zone, fisheries.astype(float))

        days = by_fishery(solution.planned * most)
        elsewhere = (solution.planned * solution.factor * ~trading).sum(axis=2)
        return Offers(
            own=self._own,
            uses=by_fishery(uses * most[:, None]),
            gains=by_fishery(margin * most),
            days=days,
            ceiling=self._limits.ceiling - elsewhere,
            untraded=np.minimum(
                divide(by_fishery(solution.planned * self._untraded.factor), days), 1
            ),
            charges=self._charges.min(axis=2),
        )

    def _most_fishing(self, solution: EffortSolution) -> Array:
        """(replicate, fleet, zone): the factor at which each fishery alone would meet its other
        limits, if it held a little more than all the quota on offer."""
        limits = self._limits
        ample = 1.01 * self._own.sum(axis=2, keepdims=True) + 0.01 * solution.counted.sum(axis=3)
        limits = limits._replace(tonnes=np.where(self._traded, ample, limits.tonnes))
        if limits.stop_tonnes is not None:
            limits = limits._replace(stop_tonnes=np.where(self._traded, np.inf, limits.stop_tonnes))
        factors = []
        for zones in np.moveaxis(limits.zones.fisheries, 2, 0):
            alone, counted = limits, solution.counted * zones
            if (parts := limits.zone_limits) is not None:
                alone = limits._replace(zone_limits=parts._replace(planned=parts.planned * zones))
            effort = ChokeLimitedEffort(alone, solution.planned * zones, counted)
            factors.append(effort.at(counted)[0] * zones)
        return np.asarray(stack_rows(factors).sum(axis=1))
