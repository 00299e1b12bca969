"""Rules that state a TAC, or amend the one that earlier rules have drafted."""

from dataclasses import dataclass, field
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from management_model.knowledge import (
    BIOMASS_POINTS,
    BiomassLevel,
    Knowledge,
    Level,
    NumberOr,
    Remit,
    RuleEffects,
    central_level,
    level_now,
)
from management_model.obligation import latest_uptake, restated
from management_model.outcomes import CHANGE_LIMITED, outcome_of, with_outcome
from management_model.rules.base import AllOrNothingRule, Rule, SupportingRule
from operating_model.interface.numerics.arrays import Array, Mask, divide, normalise
from operating_model.interface.provisions import BulkTac, OutsideTac
from operating_model.interface.regulations import Provision, Regulations, YearlyTac, axes
from operating_model.interface.selection import FleetSelection
from operating_model.interface.settings.base import OneOrMore, StockName
from operating_model.interface.settings.parameters import Amount, Fraction, Parameter, Positive
from operating_model.interface.settings.scope import SettingError

OWN_POINTS = ("blim", "bpa", "btrigger")
"""The levels of SSB that a harvest rule may state for itself."""
_ROUNDING = 1e-5  # Of a TAC: more than fleets leave of it when they mean to take it all.
_LAPSE_POINTS = (
    *BIOMASS_POINTS,
    *(f"{whose}_{p}" for whose in ("stock", "rule") for p in OWN_POINTS),
)


@dataclass(frozen=True)
class OwnPoint(Provision):
    """A level of SSB that a harvest rule used in place of the stock's, for later rules to read."""

    stock: str
    name: str
    tonnes: Array = field(metadata=axes("replicate"))


def last_tac(known: Knowledge, stock: str, initial: Parameter | None = None) -> Array:
    """(replicate,): last year's TAC, or else `initial`, or the latest known landings, or NaN.

    It is of the landings or of the catch, as this year's TAC will be.
    """
    start = latest_uptake(known, stock) if initial is None else known.value(initial)
    previous = known.previous.tac_of(stock)
    for yearly in known.previous.provisions_of(YearlyTac):
        if yearly.stock == stock:
            previous = np.where(yearly.strength > 0, yearly.tonnes, previous)
    return np.where(np.isfinite(previous), restated(previous, known, stock), start)


def without_tac(draft: Regulations, stock: str, where: Mask) -> Regulations:
    """Lift a TAC, but leave it on record for next year's limits on change."""
    tac = draft.tac_of(stock)
    draft = draft.with_provision(YearlyTac(stock, tac, strength=where.astype(float)))
    return draft.with_tac(stock, np.where(where, np.inf, tac))


def within_band(values: Array, last: Array, down: Array, up: Array) -> Array:
    """Values held to a band around last year's. There is no band around zero or NaN."""
    limited = np.clip(values, last * (1 - down), last * (1 + up))
    return np.where(np.isfinite(values) & (last > 0), limited, values)


class TacRule(Rule):
    """A rule that gives one stock a TAC."""

    stock: StockName
    """The stock whose TAC it sets."""

    def may_set(self, remit: Remit) -> RuleEffects:
        return RuleEffects(frozenset([self.stock]))


class TacAmendment(SupportingRule):
    """A rule that amends the TAC that an earlier one has given a stock."""

    stock: StockName
    """The stock whose TAC it amends."""

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        remit.require_tac(self.stock)
        if self.stock in remit.earlier.banked:
            raise SettingError(
                "would change the TAC after `prescribed_banking` has booked it. Move it above that."
            )


class FixedTac(TacRule, name="fixed_tac"):
    """Set a stated TAC."""

    tonnes: Amount
    """The TAC."""

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        return draft.with_tac(self.stock, known.value(self.tonnes))


class LapsingAmendment(TacAmendment):
    """An amendment that may be suspended while the stock is low."""

    lapses_below: Annotated[Level, NumberOr(_LAPSE_POINTS)] | None = None
    """It is suspended when the SSB forecast for the year is below this. `btrigger` and
    `stock_btrigger` are the stock's, and `rule_btrigger` is the one that an earlier harvest rule
    states. The same goes for `blim` and `bpa`."""

    def _lapse(self) -> tuple[Level, bool]:
        """The level, and whether it names a harvest rule's own point."""
        level = self.lapses_below
        assert level is not None
        if isinstance(level, str):
            return level.rpartition("_")[2], level.startswith("rule_")
        return level, False

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        if self.lapses_below is None:
            return
        remit.require_assessment(self.stock)
        level, is_own = self._lapse()
        if not is_own:
            central_level(level, remit, [self.stock])
        elif (self.stock, level) not in remit.earlier.own_points:
            message = (
                f"needs an earlier rule with its own {level}. For the stock's, write `{level}`."
            )
            raise SettingError(message, "lapses_below")

    def _lapse_level(self, known: Knowledge, draft: Regulations) -> Array:
        """(replicate,). Where no rule with its own point is in force, it is the stock's, if any."""
        level, is_own = self._lapse()
        if not is_own:
            return level_now(level, known, [self.stock])
        points = known.remit.stocks[self.stock].reference_points
        tonnes = (
            level_now(level, known, [self.stock]) if getattr(points, str(level)) else np.zeros(1)
        )
        for point in draft.provisions_of(OwnPoint):
            if (point.stock, point.name) == (self.stock, level):
                tonnes = np.where(point.strength > 0, point.tonnes, tonnes)
        return tonnes

    def lapses(self, known: Knowledge, draft: Regulations) -> Mask:
        """(replicate,): whether it is suspended this year."""
        if self.lapses_below is None or self.stock not in known.estimates:
            return np.zeros(1, dtype=bool)
        return known.forecast(self.stock).ssb < self._lapse_level(known, draft)


class TacChangeLimit(LapsingAmendment, name="tac_change_limit"):
    """Keep a TAC within a band around last year's. It does not apply after a TAC of zero."""

    up: Amount = Parameter(0.15)
    """The largest rise, as a share of last year's TAC."""
    down: Fraction = Parameter(0.15)
    """The largest fall, as a share of last year's TAC."""
    initial: Amount | None = None
    """The TAC before the first one; by default the latest known landings, or the catch under a
    landing obligation."""
    only_above: BiomassLevel | None = None
    """There is no limit when either the assessed SSB of the last data year or the forecast SSB is
    below this. So a TAC that was cut for a low stock can rise at once when it recovers."""

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        if self.only_above is not None:
            central_level(self.only_above, remit, [self.stock])

    def lapses(self, known: Knowledge, draft: Regulations) -> Mask:
        lapses = super().lapses(known, draft)
        if self.only_above is None or self.stock not in known.estimates:
            return lapses
        lower = np.fmin(known.estimates[self.stock].ssb, known.forecast(self.stock).ssb)
        return lapses | (lower < level_now(self.only_above, known, [self.stock]))

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        tac, last = draft.tac_of(self.stock), last_tac(known, self.stock, self.initial)
        limited = within_band(tac, last, known.value(self.down), known.value(self.up))
        limited = np.where(self.lapses(known, draft), tac, limited)
        binds = np.maximum(limited != tac, outcome_of(draft, CHANGE_LIMITED, self.stock))
        return with_outcome(draft.with_tac(self.stock, limited), CHANGE_LIMITED, self.stock, binds)


class TacExemption(AllOrNothingRule, FleetSelection, name="tac_exemption"):
    """Free some fleets from a stock's TAC, so that a rule on their days manages them instead.

    The others keep their shares of the TAC, and the shares of these fleets are not given out.
    """

    stock: StockName
    """The stock whose TAC they are free of."""

    def verify(self, remit: Remit) -> None:
        fleets = self.fleet_mask(remit.register)
        remit.require_tac(self.stock, earlier=False)
        remit.require_catchers([self.stock], fleets)
        if self.stock in remit.overall.merged:
            raise SettingError("has no effect on a basket. Give that its own `fleets` instead.")
        if not (remit.catchers([self.stock]) & ~fleets).any():
            raise SettingError("leaves no fleet under the TAC. Pick fewer, as with `fleets`.")

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        fleets = self.fleet_mask(known.remit.register)
        return draft.with_provision(OutsideTac(self.stock, fleets))


class TacBounds(TacAmendment, name="tac_bounds"):
    """Scale a TAC, and then keep it between a floor and a ceiling."""

    times: Amount = Parameter(1)
    """Multiplies the TAC: 0.9 is a buffer of 10%."""
    at_least: Amount | None = None
    """The floor, in tonnes."""
    at_most: Amount | None = None
    """The ceiling, in tonnes."""

    def check(self) -> None:
        super().check()
        if self.at_least is None and self.at_most is None and "times" not in self.model_fields_set:
            raise SettingError("needs `times`, `at_least` or `at_most`.")
        floor, ceiling = self.at_least, self.at_most
        if floor and ceiling and (ceiling.central() < floor.central()).any():
            raise SettingError("cannot be below `at_least`.", "at_most")

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        tac = draft.tac_of(self.stock)
        floor = 0 if self.at_least is None else known.value(self.at_least)
        ceiling = np.inf if self.at_most is None else known.value(self.at_most)
        scaled = np.where(np.isfinite(tac), tac, 0) * known.value(self.times)
        bounded = np.clip(scaled, floor, ceiling)
        return draft.with_tac(self.stock, np.where(np.isfinite(tac), bounded, tac))


class CompanionTac(TacAmendment, name="companion_tac"):
    """Bring the TACs of stocks that are caught together into the ratio of their catches.

    This is 16.2.4 of the Atlantis user guide. A stock with no TAC, or no ratio, is left out.
    """

    companions: Annotated[list[StockName], OneOrMore]
    """The stocks that are caught with `stock`."""
    ratios: dict[StockName, Positive] = {}
    """Tonnes of a companion for each tonne of `stock`; by default as in the latest known catch.
    If only one of the two is under a landing obligation, the other's landings count."""
    follow: Literal["weakest", "strongest"] = "weakest"
    """Lower the TACs to fit the one that would run out first, or raise them to fit the last."""

    def check(self) -> None:
        super().check()
        if self.stock in self.companions:
            raise SettingError(f"cannot include {self.stock} itself.", "companions")
        for stock in self.ratios.keys() - self.companions:
            raise SettingError("is not among the `companions`. Add it there.", "ratios", stock)

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        for stock in self.companions:
            remit.require_tac(stock)

    def _ratio(self, known: Knowledge, companion: str) -> Array:
        if companion in self.ratios:
            return known.value(self.ratios[companion])
        fleets, column = known.observations.fleets, known.dimensions.stocks.index
        catch = (fleets.landings[:, -1:] + fleets.discards[:, -1:]).sum(axis=(1, 3))
        obliged = known.counts_discards(self.stock) | known.counts_discards(companion)
        if obliged.any():
            catch = np.where(
                obliged[:, None], known.counted(fleets)[:, -1:].sum(axis=(1, 3)), catch
            )
        return divide(catch[:, column(companion)], catch[:, column(self.stock)])

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        ratios = {self.stock: np.ones(1)} | {s: self._ratio(known, s) for s in self.companions}
        implied = np.array([divide(draft.tac_of(s), r, np.inf) for s, r in ratios.items()])
        linked = np.isfinite(implied)
        level = implied.min(axis=0)
        if self.follow == "strongest":
            level = np.where(linked, implied, 0).max(axis=0)
        for (stock, ratio), is_linked in zip(ratios.items(), linked, strict=True):
            tonnes = np.where(is_linked, level, 0) * ratio
            draft = draft.with_tac(stock, np.where(is_linked, tonnes, draft.tac_of(stock)))
        return draft


class MultiYearTac(TacAmendment, name="multi_year_tac"):
    """Set a TAC only every few years, starting with the first that is drafted.

    This is 16.2.7 of the Atlantis user guide.
    """

    years: Annotated[int, Field(ge=2)]
    """How long each TAC lasts."""
    bulk: bool = False
    """Whether all those years' tonnes are given at once. Each fleet then keeps what it has left."""

    def may_set(self, remit: Remit) -> RuleEffects:
        return RuleEffects(in_bulk=frozenset([self.stock] if self.bulk else ()))

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        held, age = known.recall(self, "tac", np.inf), known.recall(self, "age", 0) + 1
        renewed = np.isinf(held) | (age >= self.years)
        age = known.remember(self, "age", np.where(renewed, 0, age))
        yearly = known.remember(self, "tac", np.where(renewed, draft.tac_of(self.stock), held))
        if not self.bulk:
            return draft.with_tac(self.stock, yearly)
        total, shares = self._remainder(known)
        # Once it is gone, anything that a later rule adds is shared as usual.
        is_gone = total <= _ROUNDING * yearly
        total = known.remember(self, "left", np.where(renewed, yearly * self.years, total))
        shares = np.where((renewed | is_gone)[:, None], draft.shares_of(self.stock), shares)
        draft = draft.with_tac(self.stock, total).with_shares(self.stock, shares)
        draft = draft.with_provision(BulkTac(self.stock, total, age, self.years - 1 - age))
        return draft.with_provision(YearlyTac(self.stock, yearly))

    def _remainder(self, known: Knowledge) -> tuple[Array, Array]:
        """What last year's fishing left of the bulk TAC, and each fleet's share of that."""
        logbooks, column = known.logbooks(), known.dimensions.stocks.index(self.stock)
        landed, discarded = (t[:, -1:].sum(axis=1) for t in (logbooks.landings, logbooks.discards))
        taken = known.previous.counted(landed, landed + discarded)[:, column]
        total = known.recall(self, "left", 0)
        total = np.where(np.isfinite(total), total, 0)
        left = np.maximum(total[:, None] * known.shares(known.previous, self.stock) - taken, 0)
        return np.maximum(total - taken.sum(axis=1), 0), normalise(left)
