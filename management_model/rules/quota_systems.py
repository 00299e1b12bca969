"""Rules on how quotas are drawn up, carried over, overrun and traded."""

from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from management_model.knowledge import Knowledge, Remit, RuleEffects
from management_model.rules.base import AllOrNothingRule, SupportingRule, first_without
from management_model.rules.tac import without_tac
from operating_model.interface import features
from operating_model.interface.logbook_parts import LogbookParts
from operating_model.interface.numerics.arrays import Mask, normalise
from operating_model.interface.provisions import (
    CarryOver,
    CatchLimit,
    CommonPool,
    DeemedValue,
    QuotaMarket,
    StopAfter,
    TripLimit,
)
from operating_model.interface.regulations import Regulations
from operating_model.interface.selection import FleetSelection
from operating_model.interface.settings.base import AreaName, OneOrMore, StockName
from operating_model.interface.settings.parameters import Amount, Fraction, Parameter, Positive
from operating_model.interface.settings.scope import SettingError

Stocks = Annotated[list[StockName], OneOrMore]
Areas = Annotated[list[AreaName], OneOrMore]
Sharing = Literal["shares", "pool"]


def _catch_limit(
    rule: FleetSelection, known: Knowledge, stocks: Mask, areas: Mask, tonnes: object, pooled: bool
) -> CatchLimit:
    """A basket or regional quota, shared by past landings, or in a region by those planned."""
    fleets = rule.fleet_mask(known.remit.register)
    landings = known.counted(known.observations.fleets)[:, :, stocks].sum(axis=(1, 2))
    shares = normalise(landings * fleets * areas.all())
    return CatchLimit(stocks, areas, fleets, np.asarray(tonnes, dtype=float), pooled, shares)


class BasketTac(SupportingRule, FleetSelection, name="basket_tac"):
    """One TAC for several stocks together, whatever the mix that is caught."""

    stocks: Stocks
    """The stocks in the basket."""
    tonnes: Amount | None = None
    """By default the sum of the TACs drafted for these stocks, which it then replaces."""
    areas: Areas | None = None
    """Only the catch in these areas counts; by default all."""
    held_as: Sharing = "shares"
    """Whether each fleet holds a share, or all fish it until it is gone. Shares of stated `tonnes`
    follow past landings. Otherwise a fleet holds the sum of its quotas."""

    def verify(self, remit: Remit) -> None:
        fleets = self.fleet_mask(remit.register)
        remit.require_catchers(self.stocks, fleets)
        if self.tonnes is not None:
            return
        for stock in self.stocks:
            remit.require_tac(stock)
        left_out = remit.catchers(self.stocks) & ~fleets
        if left_out.any() or not remit.dimensions.mask("area", self.areas).all():
            raise SettingError(
                "needs `tonnes` if it is for only some fleets or areas. Without them it replaces "
                "the TACs, which would leave the rest of the fishery with no limit."
            )

    def may_set(self, remit: Remit) -> RuleEffects:
        merged = self.stocks if self.tonnes is None else ()
        return RuleEffects(other_quotas=True, merged=frozenset(merged))

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        dimensions = known.dimensions
        stocks, areas = dimensions.mask("stock", self.stocks), dimensions.mask("area", self.areas)
        tonnes = (
            draft.tac[:, stocks].sum(axis=1) if self.tonnes is None else known.value(self.tonnes)
        )
        limit = _catch_limit(self, known, stocks, areas, tonnes, self.held_as == "pool")
        if self.tonnes is not None:
            return draft.with_provision(limit)
        merges, held = np.isfinite(tonnes), np.zeros(1)
        for stock in dict.fromkeys(self.stocks):
            tac = np.where(merges, draft.tac_of(stock), 0)
            held = held + tac[:, None] * known.shares(draft, stock)
            draft = without_tac(draft, stock, merges)
        return draft.with_provision(replace(limit, shares=normalise(held)))


class RegionalTac(SupportingRule, FleetSelection, name="regional_tac"):
    """A limit on a stock's catch in some areas. Once it is gone, fleets fish only elsewhere.

    Held as a pool, it is a closure that the catch so far triggers.
    """

    stock: StockName
    """The stock whose catch it limits."""
    areas: Areas
    """The region."""
    tonnes: Amount | None = None
    """The limit."""
    share: Fraction | None = None
    """The limit as a share of the stock's TAC, in place of `tonnes`."""
    held_as: Sharing = "shares"
    """Whether each fleet holds a share, or all fish it until it is gone."""
    rights: Literal["planned", "historic"] = "planned"
    """Whether shares follow the landings planned in the region for the first year, or all those
    that have been reported from it."""

    @property
    def _region(self) -> LogbookParts:
        return LogbookParts.within(areas=self.areas)

    def check(self) -> None:
        super().check()
        if self.held_as == "pool":
            self.refuse_unused("on a pool", "rights")
        if (self.tonnes is None) == (self.share is None):
            raise SettingError("needs either `tonnes` or `share`.")

    def verify(self, remit: Remit) -> None:
        remit.require_catchers([self.stock], self.fleet_mask(remit.register))
        if self.share is not None:
            remit.require_tac(self.stock)

    def may_set(self, remit: Remit) -> RuleEffects:
        logbooks = [self._region] if self.rights == "historic" else []
        return RuleEffects(other_quotas=True, logbooks=frozenset(logbooks))

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        tonnes = draft.tac_of(self.stock)
        if self.tonnes is not None:
            tonnes = known.value(self.tonnes)
        elif self.share is not None:
            limited = np.isfinite(tonnes)
            tonnes = np.where(
                limited, np.where(limited, tonnes, 0) * known.value(self.share), np.inf
            )
        stocks = known.dimensions.mask("stock", [self.stock])
        areas = known.dimensions.mask("area", self.areas)
        limit = _catch_limit(self, known, stocks, areas, tonnes, self.held_as == "pool")
        if self.rights == "historic":
            history = known.counted(known.observations.parts[self._region])[:, :, stocks]
            limit = replace(limit, shares=normalise(history.sum(axis=(1, 2)) * limit.fleets))
        return draft.with_provision(limit)


class FleetQuotaRule(SupportingRule):
    """A rule on the fleets' own quotas of a stock, wherever the regime sets its TAC."""

    stock: StockName
    """The stock whose quotas it is about."""

    def verify(self, remit: Remit) -> None:
        remit.require_own_quotas(self.stock)


class CommonPoolRule(AllOrNothingRule, name="common_pool"):
    """A stock's TAC is not shared out: every fleet fishes as planned until it is gone."""

    stock: StockName
    """The stock whose TAC is pooled."""

    def verify(self, remit: Remit) -> None:
        remit.require_tac(self.stock, earlier=False)
        if self.stock in remit.overall.merged:
            raise SettingError("has no effect on a basket. Give that `held_as: pool` instead.")

    def may_set(self, remit: Remit) -> RuleEffects:
        return RuleEffects(pooled=frozenset([self.stock]))

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        return draft.with_provision(CommonPool(self.stock))


class CloseAfterQuotas(AllOrNothingRule, FleetSelection, name="close_after_quotas"):
    """A fleet stops once some number of its quotas are gone, rather than at the first."""

    count: Annotated[int, Field(ge=1)]
    """How many. A fleet with fewer quotas stops at its last."""

    def verify(self, remit: Remit) -> None:
        if not (remit.overall.tacs - remit.overall.lifted or remit.overall.other_quotas):
            raise SettingError("has no quotas to count. Add a rule that sets a TAC, and keep it.")

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        return draft.with_provision(StopAfter(self.fleet_mask(known.remit.register), self.count))


class BankingAndBorrowing(FleetQuotaRule, name="banking_and_borrowing"):
    """Fleets save unused quota for next year, and borrow from it to keep to their plans."""

    bank: Fraction = Parameter(0.1)
    """The most that a fleet may save, as a share of its quota."""
    borrow: Fraction = Parameter(0.1)
    """The most that it may take early."""

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        bank, borrow = known.value(self.bank), known.value(self.borrow)
        return draft.with_provision(CarryOver(self.stock, bank, borrow))


class TripLimitRule(SupportingRule, FleetSelection, name="trip_limit"):
    """A limit on what one trip may land of a stock. The rest of its catch is discarded."""

    stock: StockName
    """The stock whose landings it limits."""
    tonnes: Amount
    """For one trip."""
    trip_days: Positive = Parameter(1)
    """The length of a trip."""

    def verify(self, remit: Remit) -> None:
        fleets = self.fleet_mask(remit.register)
        remit.require_catchers([self.stock], fleets)
        catchers = fleets & remit.catchers([self.stock])
        if fleet := first_without(features.DAYS, catchers, remit.register):
            raise SettingError(
                f"needs {features.DAYS} for {fleet}, to count its trips. "
                "Add that, or leave the fleet out."
            )

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        daily = known.value(self.tonnes) / known.value(self.trip_days)
        fleets = self.fleet_mask(known.remit.register)
        return draft.with_provision(TripLimit(self.stock, fleets, daily))


class DeemedValueRule(FleetQuotaRule, AllOrNothingRule, name="deemed_value"):
    """Catch over quota may be landed, for a charge that goes to the treasury.

    A fleet keeps to its plan past its quota if the margin on a day's fishing covers the charge.
    One that overruns anyway lands the fish if their price does.
    """

    per_kg: Amount
    """The charge."""

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        return draft.with_provision(DeemedValue(self.stock, known.value(self.per_kg)))


class QuotaTrading(AllOrNothingRule, FleetSelection, name="quota_trading"):
    """Fleets lease or buy quota by their margins, at the price that clears the market.

    Once trading has started, shares no longer follow landings, so a lessor keeps its rights. Stated
    shares are still obeyed, with any sales on top.
    """

    stocks: Stocks | None = None
    """Those whose quota is traded; by default all."""
    packages: bool = False
    """Whether the stocks change hands only together, in the proportions of their TACs."""
    transfer: Literal["lease", "sale"] = "lease"
    """Whether quota goes for the year, or its share of the TAC goes for good."""
    interest: Positive = Parameter(0.1)
    """A share is sold for its lease price x (1 + 1 / interest) (Little and others 2009)."""

    def check(self) -> None:
        super().check()
        if self.transfer == "lease":
            self.refuse_unused("on a lease", "interest")

    def verify(self, remit: Remit) -> None:
        for stock in self.stocks or ():
            remit.require_own_quotas(stock)
        overall = remit.overall
        if not overall.tacs - overall.merged - overall.pooled - overall.lifted:
            raise SettingError(
                "has no quota to trade. Add a rule that sets a TAC, outside any basket or pool, "
                "and that days at sea do not replace."
            )
        if self.fleet_mask(remit.register).sum() < 2:
            raise SettingError("needs at least two fleets to trade with each other.")

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        stocks = known.dimensions.mask("stock", self.stocks)
        years = 1 + 1 / known.value(self.interest) if self.transfer == "sale" else None
        fleets = self.fleet_mask(known.remit.register)
        return draft.with_provision(QuotaMarket(stocks, fleets, self.packages, years))
