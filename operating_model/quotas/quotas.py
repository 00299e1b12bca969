"""The quota stages of a period: give out the quotas, hold fleets to them, and settle up."""

from collections.abc import Hashable

import numpy as np

from operating_model.behaviour.deterrence import fine, undeterred_with_catch
from operating_model.context import Context
from operating_model.fleets.effort import Effort
from operating_model.fleets.zones import Zones, zones_for
from operating_model.interface.numerics.arrays import KG_PER_TONNE, Array, stack_rows
from operating_model.interface.provisions import CatchLimit, Control, QuotaMarket, TripLimit
from operating_model.interface.recording import MONEY, Variable
from operating_model.interface.settings.parameters import stack
from operating_model.quotas.accounts import QuotaAccounts, ShareRegister
from operating_model.quotas.ledger import (
    Ledger,
    PlannedLandings,
    QuotaStanding,
    open_ledger,
    shares_or_planned,
)
from operating_model.quotas.obligation import Obligation
from operating_model.quotas.quota_year import QuotaYear
from operating_model.sampling.misreporting import Misreporting, misreported
from operating_model.sampling.returns import reported_landings
from operating_model.step import Step

QUOTA_TAKEN = Variable("quota_taken", ("stock",), "t", "catch counted against the TAC")
QUOTA_BOUGHT = Variable("quota_bought", ("stock", "fleet"), "t", "quota bought, less that sold")
QUOTA_PRICE = Variable("quota_price", ("stock",), f"{MONEY}/kg", "mean price of leasing quota")
QUOTA_PAYMENTS = Variable("quota_payments", ("fleet",), MONEY, "paid for quota, less receipts")
DISCARDS_COUNTED = Variable(
    "discards_counted", ("stock", "fleet"), "t", "discards that count against quotas", "quota"
)
DISCARDS_ILLEGAL = Variable(
    "discards_illegal", ("stock", "fleet"), "t", "discards in breach of a landing obligation"
)


class Quotas:
    """Every fleet's quotas."""

    def __init__(self, context: Context, effort: Effort, planned: PlannedLandings) -> None:
        self._context, self._effort, self._planned = context, effort, planned
        dimensions, draws = context.dimensions, context.draws
        shape = (len(dimensions.stocks), len(dimensions.fleets))
        self._unlimited = QuotaStanding.unlimited(*shape)
        self._misreporting = Misreporting(context)
        self._zones: dict[Hashable, Zones] = {}
        self._quota_year: QuotaYear | None = None
        self._accounts, self._register = QuotaAccounts(context), ShareRegister()

        compliances = [fleet.compliance for fleet in context.fleets]
        self._bias = stack([compliance.bias for compliance in compliances], draws)
        self._illegal_discards = stack([own.illegal_discards for own in compliances], draws)
        self._any_discards_illegally = any(fleet.offences["discarding"] for fleet in context.fleets)
        by_fleet = [
            stack_rows(
                [
                    draws.lognormal_factor(
                        f"fleets.{name}.compliance.{stock}", dimensions.years, sigma
                    )
                    for stock in dimensions.stocks
                ]
            )
            for name, compliance in zip(dimensions.fleets, compliances, strict=True)
            for sigma in [compliance.sigma.values(draws).by_year()]
        ]
        self._error = stack_rows(by_fleet).transpose(3, 0, 2, 1)

    def open(self, step: Step) -> None:
        """Tell the fleets where they stand, giving out the quotas if the year is new."""
        if step.period == 0:
            self._quota_year = self._new_quota_year(step)
        step.quota = self._unlimited
        if self._quota_year is not None:
            step.quota = self._quota_year.open()

    def _new_quota_year(self, step: Step) -> QuotaYear | None:
        regulations = step.regulations
        others = [*regulations.provisions_of(CatchLimit), *regulations.provisions_of(TripLimit)]
        if not others and np.isinf(regulations.tac).all():
            if self._accounts.is_needed(regulations):
                self._accounts.open(step.year, regulations, self._ledger(step, regulations.shares))
            return None
        shares = shares_or_planned(regulations.shares, lambda: self._planned().sum(axis=2))
        ledger = self._ledger(step, self._register.with_sales(shares))
        if self._accounts.is_needed(regulations):
            self._accounts.open(step.year, regulations, ledger)
        if regulations.provisions_of(QuotaMarket):
            self._register.open(regulations, ledger.shares)
        zones, routes = self._zones_of(ledger), self._misreporting.routes
        return QuotaYear(self._context, step, ledger, zones, self._effort.year, routes)

    def _ledger(self, step: Step, shares: Array) -> Ledger:
        error = self._error[self._context.dimensions.years.index(step.year)]
        error = np.maximum(error * self._bias.at(step.year)[:, None], 1e-300)
        return open_ledger(step.regulations, shares, error, self._planned)

    def _zones_of(self, ledger: Ledger) -> Zones:
        """Closures alone need no zones, but they divide any that there are.

        A closed part is not fished in every spell, so it may go on when the rest must stop.
        """
        year, dimensions = self._effort.year, self._context.dimensions
        caps = {account.cells.tobytes(): account.cells for account in year.day_accounts}
        bans = {ban.cells.tobytes(): ban.cells for ban in year.bans}
        key = ledger.areas.tobytes(), frozenset(caps), frozenset(bans)
        if key not in self._zones:
            parts = [*ledger.areas, *caps.values()]
            zones = zones_for(self._effort.fisheries, parts, dimensions)
            if bans and zones.count > 1:
                zones = zones_for(self._effort.fisheries, [*parts, *bans.values()], dimensions)
            self._zones[key] = zones
        return self._zones[key]

    def limit(self, step: Step) -> None:
        """Settle what the fleets will report, and hold their effort to their quotas."""
        quota_year, undeterred = self._quota_year, undeterred_with_catch(step, "misreporting")
        self._obligation = Obligation.of(step, self._illegal_discards.at(step.year))
        if self._misreporting.in_use:
            step.declarations = self._misreporting.declarations(
                step.year,
                step.period,
                None if quota_year is None else quota_year.shortfall(step),
                None if undeterred is None else undeterred.by_stock,
            )
        if quota_year is not None:
            quota_year.limit(step, self._obligation, undeterred)

    def _count_discards(self, step: Step) -> Array | None:
        """(replicate, stock, fleet, area): the discards that quotas count, if they count any."""
        recorder, counted, illegal = self._context.recorder, None, np.zeros((1, 1, 1))
        if self._obligation is not None:
            fates = self._obligation.fates_of_catch(step)
            counted, illegal = fates.counted.sum(axis=3), fates.illegal.sum(axis=(3, 4))
            fine(step, "discarding", illegal.sum(axis=1) * KG_PER_TONNE)
        if self._any_discards_illegally:
            recorder.add(DISCARDS_ILLEGAL, step.year, illegal)
        if recorder.wants(DISCARDS_COUNTED):
            recorder.add(DISCARDS_COUNTED, step.year, 0 if counted is None else counted.sum(axis=3))
        return counted

    def count(self, step: Step) -> None:
        """Take the period's catch off the quotas, and settle what the fleets owe for them."""
        quota_year, stocks = self._quota_year, slice(len(self._context.stocks))
        discards = self._count_discards(step)
        if step.regulations.provisions_of(Control):
            fine(step, "misreporting", misreported(step) * KG_PER_TONNE)
        if quota_year is None:
            return
        taken = np.einsum("rsf->rs", quota_year.count(step, discards)[:, stocks])
        taken = np.where(np.isfinite(step.regulations.tac), taken, np.nan)
        self._context.recorder.add(QUOTA_TAKEN, step.year, taken)
        rate = quota_year.responses.deemed_value
        if np.isfinite(rate).any():
            landed = reported_landings(step)
            overrun = -(quota_year.ledger.left + quota_year.ledger.credit)[:, stocks]
            over = np.clip(overrun, 0, landed) * KG_PER_TONNE
            step.charges["deemed values"] = (over * np.where(np.isinf(rate), 0, rate)).sum(axis=1)
        if quota_year.trades:
            self._settle_trades(step, quota_year)
        if step.period == self._context.dimensions.periods - 1:
            self._accounts.close(quota_year.ledger)

    def _settle_trades(self, step: Step, quota_year: QuotaYear) -> None:
        recorder, year, periods = (
            self._context.recorder,
            step.year,
            self._context.dimensions.periods,
        )
        paid = np.zeros(step.plan.days.shape)
        has_market = sum(market.strength for market, _ in quota_year.trades) > 0
        shown = np.where(has_market & np.isfinite(step.regulations.tac).any(axis=1), 1, np.nan)
        for market, trades in quota_year.trades:
            bought, price = (values[:, : len(self._context.stocks)] for values in trades)
            rent = np.einsum("rsf,rs->rf", bought, price)
            if market.years_of_rent is not None:
                for_good = self._register.sell(bought * (price > 0)[:, :, None])
                later_years = market.years_of_rent[:, None] - 1
                rent = rent + later_years * np.einsum("rsf,rs->rf", for_good, price)
            paid += rent
            recorder.add(QUOTA_BOUGHT, year, bought * shown[:, None, None])
            recorder.add(QUOTA_PRICE, year, price * shown[:, None] / KG_PER_TONNE / periods)
        step.trades["quota"] = paid
        recorder.add(QUOTA_PAYMENTS, year, paid * shown[:, None])
