"""Mixed-fisheries rules: days at sea from single-stock advice (Sparre 2008, D.4.3.4 and D.5.2)."""

from typing import Annotated, ClassVar, Literal, NamedTuple

import numpy as np
from pydantic import Field

from management_model.knowledge import Knowledge, Remit, RuleEffects
from management_model.rules.base import Rule
from management_model.rules.harvest import fbar_for
from management_model.rules.tac import without_tac
from operating_model.interface.numerics.arrays import Array, divide, normalise
from operating_model.interface.observations import FleetData
from operating_model.interface.provisions import MovableDays
from operating_model.interface.regulations import Regulations
from operating_model.interface.selection import FleetSelection
from operating_model.interface.settings.base import OneOrMore, StockName
from operating_model.interface.settings.parameters import Amount, Parameter
from operating_model.interface.settings.scope import SettingError

_RIDGE_PENALTY = 1e-4  # Small enough to matter only among factors that fit almost equally well.
_TOLERANCE = 1e-10
_MOST_STEPS = 100
_MOST_HALVINGS = 50


class Advice(NamedTuple):
    """The single-stock advice as a target F, and each fleet's catchability for those stocks."""

    stocks: list[str]
    target: Array
    """(replicate, stock): the F that each drafted TAC implies. Zero where there is none."""
    catchability: Array
    """(replicate, stock, fleet): mean F for each day at sea. Zero for a stock with no advice.
    The last axis is that of the rule's `logbooks`."""


class EffortFromAdvice(Rule, FleetSelection):
    """A rule that allots days in place of the TACs that earlier rules have drafted.

    A fleet that has caught none of the stocks is left alone.
    """

    counts_discards: ClassVar[bool] = True
    """Whether a stock's F is divided among the fleets by their known catch, or by what its
    TAC counts."""

    stocks: Annotated[list[StockName], OneOrMore] | None = None
    """The stocks whose advice counts; by default all that are assessed and have a TAC."""
    years: Annotated[int, Field(ge=1)] = 1
    """How many of the latest assessed years the F of a day at sea is averaged over."""
    keep_tacs: bool = False
    """Whether the stocks' TACs stay in force beside the days."""
    closed_days: Literal["lost", "moved"] = "lost"
    """Whether the days that a fleet would have fished in a closed season are lost, as in TEMAS, so
    that F falls short of the advice, or are moved to the rest of the year."""

    def managed(self, remit: Remit) -> list[str]:
        return list(dict.fromkeys(self.stocks or (s for s in remit.stocks if s in remit.assessed)))

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        drafted = remit.earlier.tacs - remit.earlier.lifted
        stocks = self.stocks or [stock for stock in self.managed(remit) if stock in drafted]
        for stock in stocks or self.managed(remit) or remit.stocks:
            remit.require_assessment(stock)
            remit.require_tac(stock)
        remit.require_catchers(self.stocks or (), self.fleet_mask(remit.register))

    def may_set(self, remit: Remit) -> RuleEffects:
        return RuleEffects(
            days=True, lifted=frozenset(() if self.keep_tacs else self.managed(remit))
        )

    def allot(self, advice: Advice, known: Knowledge, draft: Regulations) -> Array:
        """(replicate, fleet): days, or infinity for a fleet that the advice does not bear on."""
        raise NotImplementedError

    def logbooks(self, known: Knowledge) -> FleetData:
        """The record that it goes by."""
        return known.observations.fleets

    def with_days(self, days: Array, known: Knowledge, draft: Regulations) -> Regulations:
        """The draft with what `allot` gave."""
        is_allotted = self.fleet_mask(known.remit.register) & np.isfinite(days)
        return draft.with_days(np.where(is_allotted, days, draft.days))

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        stocks = [stock for stock in self.managed(known.remit) if stock in known.estimates]
        if not stocks or not known.observations.fleets.years:
            return draft
        targets, rates, lifted = [], [], {}
        for stock in stocks:
            tac, rate = draft.tac_of(stock), self._catchability(known, stock)
            advised = np.isfinite(tac) & known.estimates[stock].is_usable & rate.any(axis=1)
            fbar = fbar_for(known, draft, stock, np.where(advised, tac, 0))
            targets.append(np.where(advised, fbar, 0))
            rates.append(rate * advised[:, None])
            lifted[stock] = advised
        days = self.allot(Advice(stocks, np.stack(targets, 1), np.stack(rates, 1)), known, draft)
        draft = self.with_days(days, known, draft)
        if self.closed_days == "moved":
            draft = draft.with_provision(MovableDays(self.fleet_mask(known.remit.register)))
        if not self.keep_tacs:
            for stock, where in lifted.items():
                draft = without_tac(draft, stock, where)
        return draft

    def latest_catch(self, known: Knowledge, stock: str) -> Array:
        """(replicate, fleet): the tonnes by which a stock's F is divided."""
        record, column = self.logbooks(known), known.dimensions.stocks.index(stock)
        catch = record.landings[:, -1, column] + record.discards[:, -1, column]
        if not self.counts_discards:
            counted = known.counted(record)[:, -1, column]
            catch = np.where(counted.any(axis=1, keepdims=True), counted, catch)
        return catch

    def _catchability(self, known: Knowledge, stock: str) -> Array:
        """(replicate, fleet): partial F per day. A fleet that has not fished keeps its last."""
        record, estimate = self.logbooks(known), known.estimates[stock]
        usable, catch = estimate.is_usable[:, None], self.latest_catch(known, stock)
        partial_f = np.where(usable, estimate.fbar[:, None], 0) * normalise(catch)
        memory = known.memory(self).setdefault(
            f"catchability of {stock}", {"years": [], "rate": 0.0}
        )
        memory["years"] = [*memory["years"], (partial_f, record.effort[:, -1] * usable)]
        memory["years"] = memory["years"][-self.years :]
        total_f, days = np.sum(memory["years"], axis=0)
        memory["rate"] = rate = divide(total_f, days, otherwise=memory["rate"])
        return rate


class CombinedEffortRule(EffortFromAdvice):
    """A rule that finds the effort that each stock's advice allows, and then combines them."""

    combine: Literal["minimum", "maximum", "weighted"] = "minimum"
    """Take the lowest, which meets all of the advice, the highest, or a weighted mean."""
    weigh_by: Literal["value", "landings"] = "value"
    """For a weighted mean: what each stock was worth, or weighed, in the latest known landings."""
    weights: dict[StockName, Amount] = {}
    """For a weighted mean, in place of `weigh_by`: stated weights. A stock left out has none."""

    def check(self) -> None:
        super().check()
        if self.combine != "weighted":
            self.refuse_unused("unless `combine` is `weighted`", "weigh_by", "weights")
        if self.weights:
            self.refuse_unused("beside `weights`", "weigh_by")

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        drafted = remit.earlier.tacs - remit.earlier.lifted
        for stock in self.weights:
            if stock not in self.managed(remit) or stock not in drafted:
                raise SettingError("is not a stock whose advice counts here.", "weights", stock)

    def stock_weights(self, stocks: list[str], known: Knowledge) -> Array:
        """(replicate, stock, fleet). A fleet that landed nothing keeps the weights that it had."""
        record = self.logbooks(known)
        if self.weights:
            stated = np.zeros((known.replicates, len(stocks), 1))
            for column, stock in enumerate(stocks):
                stated[:, column, 0] = (
                    known.value(self.weights[stock]) if stock in self.weights else 0
                )
            return stated
        latest = getattr(record, self.weigh_by)[:, -1]
        earlier = known.memory(self).get("weights", latest)
        latest = np.where(latest.any(axis=1, keepdims=True), latest, earlier)
        known.memory(self)["weights"] = latest
        return latest[:, [known.dimensions.stocks.index(stock) for stock in stocks]]

    def combine_stocks(self, by_stock: Array, weights: Array) -> Array:
        """Combine over axis 1, leaving out what is infinite. With no weight, the mean is plain."""
        counts = np.isfinite(by_stock)
        if self.combine == "minimum":
            return by_stock.min(axis=1)
        values = np.where(counts, by_stock, 0)
        if self.combine == "maximum":
            return np.where(counts.any(axis=1), values.max(axis=1), np.inf)
        weights = weights * counts
        weights = np.where(weights.any(axis=1, keepdims=True), weights, counts)
        return divide((values * weights).sum(axis=1), weights.sum(axis=1), otherwise=np.inf)


class BaselineEffort(NamedTuple):
    """The days that effort factors multiply, their partial F, and the F to aim at."""

    days: Array
    """(replicate, fleet): each fleet's days in the first year of data in which it fished."""
    partial_f: Array
    """(replicate, stock, fleet): the F of those days, for the fleets that the rule manages."""
    target: Array
    """(replicate, stock): the advised F, less that of the other fleets."""

    @classmethod
    def of(cls, rule: EffortFromAdvice, advice: Advice, known: Knowledge) -> "BaselineEffort":
        latest = known.observations.fleets.effort[:, -1]
        chosen = rule.fleet_mask(known.remit.register)
        days = known.recall(rule, "reference", latest)
        days = known.remember(rule, "reference", np.where(days > 0, days, latest))
        others = np.einsum("rsf,rf->rs", advice.catchability, latest * ~chosen)
        partial_f = advice.catchability * (days * chosen)[:, None]
        return cls(days, partial_f, np.maximum(advice.target - others, 0))

    def scaled(self, factors: Array) -> Array:
        """(replicate, fleet): days, or infinity for a fleet that has no F to scale."""
        contributes = self.partial_f.any(axis=1)
        return np.where(contributes, self.days * np.where(contributes, factors, 0), np.inf)


class CommonEffortFactor(CombinedEffortRule, name="common_effort_factor"):
    """Scale all fleets' days by one factor, so that their shares of the effort stay as they were.

    For one stock, the factor is the advised F over the F of the days when the rule started.
    """

    def allot(self, advice: Advice, known: Knowledge, draft: Regulations) -> Array:
        baseline = BaselineEffort.of(self, advice, known)
        by_stock = divide(baseline.target, baseline.partial_f.sum(axis=2), np.inf)
        weights = self.stock_weights(advice.stocks, known).sum(axis=2)
        return baseline.scaled(self.combine_stocks(by_stock, weights)[:, None])


class FleetEffortFactors(EffortFromAdvice, name="fleet_effort_factors"):
    """Scale each fleet's days by its own factor, within bounds, to come nearest the advice."""

    lowest: Amount = Parameter(0.25)
    """The smallest factor on the days that a fleet had when the rule started."""
    highest: Amount = Parameter(1.25)
    """The largest factor."""

    def check(self) -> None:
        super().check()
        if (self.highest.central() < self.lowest.central()).any():
            raise SettingError("has its `highest` below its `lowest`. Change one of them.")

    def allot(self, advice: Advice, known: Knowledge, draft: Regulations) -> Array:
        baseline = BaselineEffort.of(self, advice, known)
        bounds = known.value(self.lowest)[:, None], known.value(self.highest)[:, None]
        return baseline.scaled(closest_factors(baseline.partial_f, baseline.target, *bounds))


def closest_factors(partial_f: Array, target: Array, lowest: Array, highest: Array) -> Array:
    """(replicate, fleet): bounded factors that bring each stock's F nearest to its target.

    `partial_f` is (replicate, stock, fleet) at factors of 1, `target` is (replicate, stock), and
    the bounds are (replicate, 1). This is Sparre 2008, D.5.2.4, with squares of the relative
    misses in place of absolute misses, and a slight cost on moving from 1. So there is one answer,
    and fleets that fish alike are treated alike.

    It is Newton's method on the dual problem, which has one unknown for each stock. A replicate
    that has converged takes no more steps.
    """
    total = partial_f.sum(axis=2)
    shares, wanted = divide(partial_f, total[:, :, None]), divide(target, total)
    leverage = divide(shares, shares.sum(axis=1, keepdims=True))

    def state(multipliers: Array) -> tuple[Array, Array, Array]:
        """The factors before and after their bounds, and the gradient of the dual."""
        free = 1 + np.einsum("rs,rsf->rf", multipliers, leverage)
        factors = np.clip(free, lowest, highest)
        miss = wanted - np.einsum("rsf,rf->rs", shares, factors)
        return free, factors, miss - _RIDGE_PENALTY * multipliers

    multipliers = np.zeros_like(wanted)
    free, factors, gradient = state(multipliers)
    for _ in range(_MOST_STEPS):
        unconverged = np.abs(gradient).max(axis=1) > _TOLERANCE * np.maximum(wanted.max(axis=1), 1)
        if not unconverged.any():
            break
        curvature = np.einsum("rsf,rtf->rst", shares * (free == factors)[:, None], leverage)
        curvature += _RIDGE_PENALTY * np.eye(multipliers.shape[1])
        step = np.linalg.solve(curvature, gradient[:, :, None])[:, :, 0] * unconverged[:, None]
        for _ in range(_MOST_HALVINGS):
            free, factors, gradient = state(multipliers + step)
            slope = np.einsum("rs,rs->r", gradient, step)
            overshot = slope < -_TOLERANCE * np.abs(step).sum(axis=1)
            if not overshot.any():
                break
            step = np.where(overshot[:, None], step / 2, step)
        multipliers = multipliers + step
    return factors
