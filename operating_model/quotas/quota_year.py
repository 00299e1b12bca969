"""One quota year: each period's allowances, the effort that takes them, and any overrun."""

from dataclasses import replace

import numpy as np

from operating_model.behaviour.deterrence import Undeterred
from operating_model.context import Context
from operating_model.fishing.harvest import harvest
from operating_model.fleets.effort import YearOfEffort
from operating_model.fleets.plan import LimitedBy
from operating_model.fleets.zones import Zones
from operating_model.interface.numerics.arrays import (
    KG_PER_TONNE,
    Array,
    Mask,
    divide,
    full,
    normalise,
    stack_rows,
)
from operating_model.interface.provisions import (
    QuotaMarket,
)
from operating_model.quotas.allowances import (
    AS_PLANNED,
    AT_CEILING,
    Allowances,
    EffortSolution,
    Solver,
    ZoneLimits,
)
from operating_model.quotas.ledger import Ledger, QuotaShortfall, QuotaStanding
from operating_model.quotas.obligation import Obligation
from operating_model.quotas.pacing import EvenPace, ForgoneQuota
from operating_model.quotas.responses import Responses
from operating_model.quotas.solver import solve
from operating_model.quotas.trading import Earnings, MarketClearing, Trades
from operating_model.sampling.declarations import Routes
from operating_model.sampling.returns import reported_by_true_area, reported_landings
from operating_model.step import Step

_TIE = 1e-9
_AMPLE = 1e200  # Tonnes of a quota that still counts as one, but never runs out.
# A miss early in the year is made good later, so only a quota's last period needs to be exact.
# These bound the error of a guess. The answer's is about half the period's F times as large.
_EXACT, _ROUGH = 1e-7, 1e-3


class QuotaYear:
    """Holds the fleets to a ledger of quotas, period by period."""

    def __init__(
        self,
        context: Context,
        step: Step,
        ledger: Ledger,
        zones: Zones,
        effort: YearOfEffort,
        routes: Routes,
    ) -> None:
        self._context, self.ledger, self._zones = context, ledger, zones
        self.responses = responses = Responses(context, step.regulations)
        self._markets = step.regulations.provisions_of(QuotaMarket)
        self._stocks = len(context.stocks)
        self._unlimited = QuotaStanding.unlimited(self._stocks, len(context.fleets))
        self._covers = zones.within(ledger.areas)
        self._is_regional: Mask = np.logical_not(ledger.areas.all(axis=1))
        self._closes = ledger.pooled & self._is_regional
        self._ignores = ~(ledger.stocks @ responses.stops_at) & ~self._closes[:, None]
        self._paces = responses.paces & ~ledger.pooled[:, None]
        self._even_pace = EvenPace(context, ledger, zones, effort, routes)
        self._opening_tonnes = limited = np.where(np.isfinite(ledger.held), ledger.held, 0)
        may_buy = sum(market.strength[:, None, None] for market in self._markets)
        self._has_quota = np.isfinite(ledger.held) & (limited + may_buy > 0)
        self._forgone = ForgoneQuota(ledger, effort) if effort.outlook.forgone.any() else None
        self._factor = np.ones((1, *zones.fishery.shape))
        self.trades: list[tuple[QuotaMarket, Trades]] = []
        """Those of the latest period."""

    def _on_quotas(self, by_stock: Array, otherwise: float) -> Array:
        """Extend a (replicate, stock, fleet) array over the quotas that follow the stocks' own."""
        others = len(self.ledger.pooled) - self._stocks
        if not others:
            return by_stock
        return np.pad(by_stock, ((0, 0), (0, others), (0, 0)), constant_values=otherwise)

    def shortfall(self, step: Step) -> QuotaShortfall:
        return QuotaShortfall(
            self.ledger, self._even_pace.at(step), lambda: harvest(step, self._unlimited.kept)
        )

    def _allowances(
        self, step: Step, pace: Array, obligation: Obligation | None, fishes_on: Array
    ) -> Allowances:
        plan, responses, left = step.plan, self.responses, self.ledger.left
        usable = left
        if self._forgone is not None:
            usable = left - self._opening_tonnes * self._forgone.share(step) * self._paces
        tonnes = np.maximum(usable, 0) * pace
        overdraft = self.ledger.credit
        if overdraft.any():
            overdraft = np.clip(usable + overdraft, 0, overdraft) * pace
        if plan.fishes_on is not None:
            fishes_on = np.maximum(fishes_on, plan.fishes_on)
        return Allowances(
            tonnes=tonnes,
            overdraft=overdraft,
            pooled=self.ledger.pooled,
            closes=self._closes,
            stocks=self.ledger.stocks,
            obligation=obligation,
            most_landed=responses.most_landed,
            planned=plan.days,
            ceiling=np.where(responses.paces, plan.ceiling, plan.days),
            rank=responses.rank,
            ignores=self._ignores,
            fishes_on=fishes_on,
            zones=self._zones,
            covers=self._covers,
            zone_limits=self._zone_limits(step) if self._zones.count > 1 else None,
        )

    def _zone_limits(self, step: Step) -> ZoneLimits | None:
        plan, cells = step.plan, self._zones.label(step.gear.cells)
        limits = plan.partial_limits()
        if not limits:
            return None
        formula = "fleet, fleet rigging area, fleet rigging area -> fleet zone"
        planned = stack_rows(
            [cells.sum(formula, plan.days, plan.pattern, x.counted) for x in limits]
        )
        return ZoneLimits(
            full((self._context.replicates, *planned.shape[1:]), planned),
            stack_rows([limit.days for limit in limits]),
            np.array([limit.cause for limit in limits]),
        )

    def limit(
        self, step: Step, obligation: Obligation | None, undeterred: Undeterred | None
    ) -> None:
        """Set each fleet's effort, and what becomes of any catch that it may not land.

        `undeterred` is the misreporting that control leaves. Nothing is booked until `count`, so
        this may be called again with another plan.
        """
        even_pace = self._even_pace.at(step)
        pace = np.where(self._paces, even_pace, 1)
        limits = self._allowances(step, pace, obligation, self.responses.fishing_on(undeterred))
        tolerance = self._tolerance(step, pace)

        def solved(limits: Allowances) -> EffortSolution:
            # Trials share one start: whether any are made depends on the rest of the batch.
            return solve(step, limits, self._factor, tolerance)

        earnings = Earnings(step, self._zones)
        if np.isfinite(self.responses.deemed_value).any():
            limits = self._with_deemed_values(limits, earnings)
        if self._markets:
            limits = self._after_trading(limits, even_pace, solved, earnings)
        limits = self._with_pools_divided(limits, solved)
        self._solution = solution = solved(limits)
        self._factor = self._zones.fishery_mean(solution.factor, solution.planned)
        self._amend_plan(step, limits)
        step.quota = self._with_overruns(step, limits, earnings, undeterred)

    def _tolerance(self, step: Step, pace: Array) -> Array:
        """(replicate,)"""
        rough, ending = _ROUGH * self._context.dimensions.periods, pace > 1 - 1e-9
        if not ending.any():
            return np.full(1, rough)
        last_chance = ending & self._has_quota & (step.plan.days[:, None] > 0)
        return np.where(last_chance.any(axis=(1, 2)), _EXACT, rough)

    def _with_deemed_values(self, limits: Allowances, earnings: Earnings) -> Allowances:
        """A fleet keeps to its plan past a quota if a day's margin covers the charge on it."""
        landed = earnings.catch.landings * KG_PER_TONNE
        margin = np.einsum("rfz->rf", earnings.margin)[:, None]
        gain = self._on_quotas(divide(margin, landed) - self.responses.deemed_value, 0)
        return limits._replace(overdraft=np.where(gain > 0, np.inf, limits.overdraft))

    def _after_trading(
        self, limits: Allowances, even_pace: Array, solved: Solver, earnings: Earnings
    ) -> Allowances:
        """Clear each market in turn. A fleet that does not pace itself offers only as much as one
        that does, and keeps the rest for its later periods."""
        offered = np.where(self._paces, limits.tonnes, limits.tonnes * even_pace)
        charges = self._on_quotas(self.responses.deemed_value, np.inf) * KG_PER_TONNE
        whole_pools, limits = limits.tonnes, self._with_pools_divided(limits, solved)
        self.trades = []
        for market in self._markets:
            clearing = MarketClearing(market, limits, offered, charges, solved, earnings)
            trades = clearing.trades()
            limits, offered = clearing.after(trades), np.maximum(offered + trades.bought, 0)
            self.trades.append((market, trades))
        # What a buyer has already overshot comes off its purchase, unless it pays for that.
        overshot = np.maximum(-self.ledger.left - self.ledger.credit, 0) * np.isinf(charges)
        tonnes = np.maximum(limits.tonnes - overshot, 0)
        return limits._replace(tonnes=np.where(limits.pooled[:, None], whole_pools, tonnes))

    def _with_pools_divided(self, limits: Allowances, solved: Solver) -> Allowances:
        """What is left of a pool goes to the fleets in proportion to what they would catch.

        The pool that runs out first is divided first, since that lowers the catch of the others.
        """
        if not limits.pooled.any():
            return limits
        undivided = limits.pooled[:, None] & np.isfinite(limits.tonnes)
        for _ in range(limits.pooled.sum()):
            free = solved(limits._replace(tonnes=np.where(undivided, _AMPLE, limits.tonnes)))
            caught = free.taken * undivided
            pool = np.where(undivided, limits.tonnes, 0).max(axis=2, keepdims=True)
            lasts = divide(pool, caught.sum(axis=2, keepdims=True), otherwise=np.inf)
            first = undivided & (lasts < 1) & (lasts <= lasts.min(axis=1, keepdims=True) + _TIE)
            if not first.any():
                break
            tonnes = np.where(first, pool * normalise(caught), limits.tonnes)
            limits, undivided = limits._replace(tonnes=tonnes), undivided & ~first
        return limits

    def _amend_plan(self, step: Step, limits: Allowances) -> None:
        plan, solution = step.plan, self._solution
        plan.days, plan.pattern = solution.effort(self._zones, step.gear.cells, plan.pattern)
        plan.days = np.where(plan.days > 1e-9, plan.days, 0)  # Less is the rounding of a sale.
        causes = LimitedBy.QUOTA + self.ledger.stocks.argmax(axis=1)
        if limits.zone_limits is not None:
            causes = np.concatenate([causes, limits.zone_limits.causes])
        seeks_quota = (self._paces & np.isfinite(limits.tonnes)).any(axis=1)
        raised = (solution.binding == AT_CEILING) & seeks_quota
        unmoved = np.where(raised, plan.ceiling_cause, plan.cause)
        stopped = causes.take(solution.binding.T, mode="clip").T
        plan.cause = np.where(solution.binding > AS_PLANNED, stopped, unmoved)

    def _within_trip_limits(self, step: Step, limits: Allowances) -> Array:
        """(replicate, stock, fleet, area): the share of the landable catch that trips may land."""
        if np.isinf(limits.most_landed).all():
            return np.ones((1, 1, 1, 1))
        solution = self._solution
        legal = limits.within_trip_limits(solution.landable, solution.planned, solution.factor)
        if not self._zones.fishery.any():
            return legal[..., :1]
        landable = harvest(step, self._unlimited.kept).landed()
        landed = landable * self._zones.by_pair(legal, step.gear.pairs)
        pairs, formula = step.gear.pair_index, "pair area -> stock fleet area"
        return divide(pairs.sum(formula, landed), pairs.sum(formula, landable), otherwise=1)

    def _with_overruns(
        self, step: Step, limits: Allowances, earnings: Earnings, undeterred: Undeterred | None
    ) -> QuotaStanding:
        responses, solution = self.responses, self._solution
        overruns = limits.overruns
        if not overruns.any() and np.isinf(responses.most_landed).all():
            return self._opening
        allowed = np.maximum(self.ledger.left + self.ledger.credit + self._bought, 0)
        allowed = np.where(limits.pooled[:, None], limits.tonnes, allowed)
        excess = 1 - np.minimum(1, divide(allowed, solution.taken, otherwise=1))
        over = self._over_quota(excess * overruns * ~limits.closes[:, None])
        if np.isfinite(responses.deemed_value).any():
            price = divide(earnings.catch.value, earnings.catch.landings * KG_PER_TONNE)
            over = np.where((price > responses.deemed_value)[..., None], 0, over)
        discarded, hidden = (over * share[..., None] for share in responses.fates(undeterred))
        kept = self._within_trip_limits(step, limits) * (1 - discarded)
        return replace(self._opening, kept=kept, hidden=divide(hidden, 1 - discarded))

    def _over_quota(self, excess: Array) -> Array:
        """(replicate, stock, fleet, area): the share of the catch that is over any quota.

        `excess` is the share by (replicate, quota, fleet). What is over a regional quota is set
        aside in its region first, which leaves less to be over the quotas of the whole sea.
        """
        ledger, solution, regional = self.ledger, self._solution, self._is_regional
        in_regions: Array = np.zeros((1, 1, 1, 1))
        if (regional_excess := excess * regional[:, None]).any():
            by_stock = regional_excess[:, :, None] * ledger.stocks[:, :, None]
            in_regions = (by_stock[..., None] * ledger.areas[:, None, None]).max(axis=1)
            by_zone = (by_stock[..., None] * self._covers[:, None]).max(axis=1)
            own = solution.counted[:, : self._stocks] * solution.factor[:, None]
            aside = np.einsum("rsfz,qs->rqf", own * by_zone, ledger.stocks.astype(float))
            rest = 1 - divide(aside, solution.taken)
            excess = np.maximum(1 - divide(1 - excess, rest, otherwise=1), 0)
        by_stock = excess[:, :, None] * (ledger.stocks & ~regional[:, None])[:, :, None]
        return np.asarray(in_regions + (1 - in_regions) * by_stock.max(axis=1)[..., None])

    @property
    def _bought(self) -> Array | int:
        return sum(trades.bought for _, trades in self.trades)

    def open(self) -> QuotaStanding:
        """Where the fleets stand before the period is fished."""
        kept, hidden = self._unlimited.kept, self._unlimited.hidden
        self._opening = QuotaStanding(*self.ledger.standing(), kept, hidden)
        return self._opening

    def count(self, step: Step, discards: Array | None) -> Array:
        """Take the reported catch off the quotas, and return it as (replicate, quota, fleet).

        `discards` is (replicate, stock, fleet, area): any that count.
        """
        counted = reported_landings(step)
        if discards is not None:
            counted = counted + discards.sum(axis=3)
        taken = counted
        if len(self.ledger.pooled) > self._stocks:
            taken = np.einsum("qs,rsf->rqf", self.ledger.stocks.astype(float), counted)
        if self._is_regional.any():
            by_area = reported_by_true_area(step) + (0 if discards is None else discards)
            taken = np.where(self._is_regional[:, None], self.ledger.by_quota(by_area), taken)
        if self._forgone is not None:
            self._forgone.count(step)
        if self.trades:
            self.ledger.transfer(np.asarray(self._bought))
        self.ledger.take(taken)
        return taken
