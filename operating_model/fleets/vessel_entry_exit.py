"""Entry and exit of vessels in the order of Sparre (2008), C.7.1, with debt and refits."""

from collections import defaultdict
from typing import NamedTuple, get_args

import numpy as np

from operating_model.context import Context
from operating_model.economics.books import NOTHING, VesselPayments, total
from operating_model.economics.costs import levy_rate
from operating_model.economics.settings import net_present_value
from operating_model.fleets.vessel_ages import AgedVessels
from operating_model.fleets.vessel_decisions import (
    DecisionGroup,
    DecisionInputs,
    EarningsHistory,
    Role,
    SettingsTable,
)
from operating_model.fleets.vessel_limits import CapacityLimits
from operating_model.fleets.vessel_settings import GearSwitch
from operating_model.interface.numerics.arrays import Array, divide, zeros
from operating_model.interface.provisions import INVESTMENT, DecommissioningScheme
from operating_model.interface.recording import MONEY, Variable
from operating_model.step import Step


class Reserves:
    """One vessel's balance in each fleet, as (replicate, fleet). It is negative for a debt.

    A vessel that leaves takes its part with it, so that only earnings and spending change it.
    """

    def __init__(self, context: Context) -> None:
        debts = [fleet.dynamics.debt for fleet in context.fleets]
        self._kept = np.array([debt is not None for debt in debts])
        self._years = np.array([debt.years if debt else 1 for debt in debts])
        self._borrows = np.array([debt is None or debt.borrows_to_invest for debt in debts])
        self._settings = SettingsTable(debts, context.draws)
        self._balance = self._settings.at("initial_reserves", context.dimensions.years.start)
        self._years_over = np.zeros((1, len(debts)), dtype=np.intp)

    def forced_out(self, year: int, vessels: Array) -> Array:
        return vessels * self._settings.at("share", year) * (self._years_over >= self._years)

    def affordable(self, vessels: Array, price: Array) -> Array:
        """The most new vessels that each fleet can pay for."""
        funds = np.maximum(self._balance, 0) * vessels
        return np.where(self._borrows, np.inf, divide(funds, price, otherwise=np.inf))

    def spend(self, money: Array, vessels: Array, new_vessels: Array | float = 0.0) -> None:
        """Pay out of the funds of `vessels`, which any new ones then share."""
        drawn = money + self._balance * new_vessels
        self._balance = self._balance - divide(drawn, vessels + new_vessels)

    def end_year(self, year: int, cash_flow: Array, vessels: Array) -> Array:
        """Add interest and one vessel's cash flow. Returns each fleet's total, if it keeps one."""
        interest = self._settings.at("interest", year) * np.minimum(self._balance, 0)
        self._balance = self._balance + interest + np.nan_to_num(cash_flow)
        over = -self._balance > self._settings.at("limit", year)
        self._years_over = (self._years_over + 1) * over
        return np.where(self._kept, self._balance * vessels, np.nan)


class Refits:
    """Every route from one fleet to another, and the vessels that are away for the year.

    These are the changes of gear of the Atlantis guide, 17.4.1.
    """

    def __init__(self, context: Context) -> None:
        routes = [
            (origin, refit)
            for origin, fleet in enumerate(context.fleets)
            for refit in fleet.dynamics.refits
        ]
        names, refits = context.dimensions.fleets, [refit for _, refit in routes]
        self._settings = SettingsTable(refits, context.draws)
        self._origin = np.array([origin for origin, _ in routes])
        self._to = np.array([names.index(refit.to) for refit in refits])
        self._leaves, self._joins = np.eye(len(names))[self._origin], np.eye(len(names))[self._to]

        switches = [refit if isinstance(refit, GearSwitch) else None for refit in refits]
        rates = context.fishery.discount_rates.by_fleet("fleets")[self._origin]
        years = np.array([switch.years if switch else 1 for switch in switches])
        self._annuity = net_present_value(np.arange(years.max()) < years[:, None], rates)
        self._needs_loss = np.array([bool(s and s.only_after_loss) for s in switches])
        self._temporary = np.array([switch is None for switch in switches])
        self._visiting: Array | None = None
        """(replicate, route): the vessels that are away for this year only."""

    def move(
        self, year: int, vessels: AgedVessels, history: EarningsHistory, limits: CapacityLimits
    ) -> tuple[AgedVessels, Array]:
        """The vessels after this year's moves, and what each fleet spends on them."""
        earned, cost = history.recent("cash_flow", 1)[0], self._settings.at("cost", year)
        here, there = earned[:, self._origin], earned[:, self._to]
        pays = ((there - here) * self._annuity > cost) & ((here < 0) | ~self._needs_loss)
        shares = self._settings.at("share", year) * pays
        # Shares that were drawn at random may add to more than the fleet.
        shares = shares / np.maximum(shares @ self._leaves, 1)[:, self._origin]
        present, changes = vessels.total[:, self._origin], self._joins - self._leaves
        moving = limits.admit(shares * present, changes, vessels.total)
        limits.count_moves(moving, changes, self._temporary)
        vessels = _transfer(vessels, divide(moving, present), self._leaves, self._joins)
        if self._temporary.any():
            self._visiting = moving * self._temporary
        return vessels, (moving * cost) @ self._leaves

    def bring_home(self, vessels: AgedVessels) -> AgedVessels:
        """Send back as many vessels as came with added gear, or as many as there are left."""
        if self._visiting is None:
            return vessels
        hosts = np.maximum(vessels.total, self._visiting @ self._joins)[:, self._to]
        return _transfer(vessels, divide(self._visiting, hosts), self._joins, self._leaves)


def _transfer(vessels: AgedVessels, shares: Array, leaves: Array, joins: Array) -> AgedVessels:
    """Move a (replicate, route) share of every age. `leaves` and `joins` are (route, fleet)."""
    arriving = vessels.of(leaves.argmax(axis=1)).times(shares).moved(joins.T)
    return vessels.times(np.maximum(1 - shares @ leaves, 0)) + arriving


def _flow(name: str, meaning: str) -> Variable:
    return Variable(f"vessels_{name}", ("fleet",), "vessels", meaning)


DECOMMISSIONED = _flow("decommissioned", "vessels decommissioned")
WITHDRAWN = _flow("withdrawn", "vessels withdrawn for losses, debt or a capacity limit")
SCRAPPED = _flow("scrapped", "vessels lost to attrition")
SWITCHED = _flow("switched", "vessels gained from other fleets, less those lost to them")
BUILT = _flow("built", "new vessels")
RESERVES = Variable("reserves", ("fleet",), MONEY, "reserves at the year's end; negative for debt")


class Offer(NamedTuple):
    """The offer of a voluntary decommissioning scheme."""

    vessels: AgedVessels
    """Those that qualify."""
    payment: Array
    """(replicate, fleet, age)"""


class EntryAndExit:
    """The vessels of all fleets, as their owners' decisions and the regulations change them."""

    def __init__(self, context: Context, vessels: AgedVessels) -> None:
        self.vessels = vessels
        self._context = context
        dynamics = [fleet.dynamics for fleet in context.fleets]
        self._is_active = any(own.is_active for own in dynamics)
        self._deciders = {
            role: DecisionGroup.among([getattr(own, role) for own in dynamics], context.draws)
            for role in get_args(Role)
        }
        self._periods = {group.period for groups in self._deciders.values() for group in groups}
        self._fleets = SettingsTable(context.fleets, context.draws)
        self._history = EarningsHistory(len(dynamics))
        self._limits = CapacityLimits(context.fishery.fleet_register, vessels.total)
        self._refits = Refits(context) if any(own.refits for own in dynamics) else None
        self._reserves = Reserves(context) if any(own.debt for own in dynamics) else None

    def begin_year(self, step: Step) -> None:
        self._flows: dict[Variable, list[Array]] = defaultdict(list)
        self._earnings: list[tuple[Array, Array, Array]] = []
        if self._refits is not None:
            self._switch(self._refits.bring_home(self.vessels))
        self._limits.begin_year(step.regulations, self.vessels.total)

    def act(self, step: Step) -> VesselPayments | None:
        """Make the changes that are due at the start of a period, if there are any."""
        schemes = step.regulations.provisions_of(DecommissioningScheme)
        schemes = [scheme for scheme in schemes if scheme.period == step.period]
        new_year = step.period == 0 and (self._is_active or bool(self._limits))
        if not (new_year or schemes or step.period in self._periods):
            return None

        present = self.vessels.total
        payments = [self._decommission(step, scheme) for scheme in schemes]
        decommissioned = present - self.vessels.total if schemes else NOTHING
        self._remove(WITHDRAWN, self._decide("withdrawal", step))
        if new_year and self._reserves is not None:
            self._remove(WITHDRAWN, self._reserves.forced_out(step.year, self.vessels.total))
        self._remove(SCRAPPED, self._decide("attrition", step))
        if new_year and self._limits:
            self._remove(WITHDRAWN, self._limits.excess(self.vessels.total))
        refits = self._refit(step) if new_year else NOTHING
        return VesselPayments(
            new_vessels=self._invest(step),
            refits=refits,
            paid_to_owners=total(owners for owners, _ in payments),
            paid_to_crew=total(crew for _, crew in payments),
            decommissioned=decommissioned,
        )

    def _net_price(self, step: Step) -> Array:
        """What a new vessel costs its owner."""
        tax, subsidy = (levy_rate(step.regulations, INVESTMENT, paid) for paid in (False, True))
        return self._fleets.at("vessel_price", step.year) * np.maximum(1 + tax - subsidy, 0)

    def _decide(self, role: Role, step: Step, offer: Offer | None = None) -> Array:
        """(replicate, fleet): how many owners take a decision that is due, or accept an offer."""
        groups = [g for g in self._deciders[role] if offer is not None or g.period == step.period]
        if not groups:
            return NOTHING
        numbers = zeros((self._context.replicates, len(self._context.fleets)))
        price, owned = self._net_price(step), self.vessels if offer is None else offer.vessels
        for group in groups:
            fleets = group.fleets
            offered = np.zeros((1, 1, 1)) if offer is None else offer.payment[:, fleets]
            vessels = owned if len(fleets) == numbers.shape[1] else owned.of(fleets)
            situation = DecisionInputs(
                role, step.year, fleets, vessels, self._history, price[:, fleets], offered
            )
            numbers[:, fleets] = group.model.decide(group.settings, situation)
        return numbers

    def _remove(self, flow: Variable, number: Array) -> None:
        if number.any():
            self.vessels = self.vessels.without_oldest(number)
            self._flows[flow].append(number)
            self._limits.count_exit(number)

    def _switch(self, vessels: AgedVessels) -> None:
        self._flows[SWITCHED].append(vessels.total - self.vessels.total)
        self.vessels = vessels

    def _decommission(self, step: Step, scheme: DecommissioningScheme) -> tuple[Array, Array]:
        """Take vessels out (C.7.3.1), and return the payments to owners and crew (C.5.2)."""
        vessels = self.vessels
        worth = (1 - scheme.depreciation[:, None, None]) ** vessels.ages
        payment = scheme.payment[:, :, None] * worth
        eligible = vessels.from_age(scheme.from_age)
        number = eligible * scheme.share * scheme.fleets
        if scheme.voluntary:
            offer = Offer(vessels.oldest(eligible), payment)
            number = np.minimum(number, self._decide("decommissioning", step, offer))
        if scheme.vessels is not None:
            offered = number.sum(axis=1, keepdims=True)
            number = number * np.minimum(divide(scheme.vessels[:, None], offered), 1)
        number = number * scheme.strength[:, None]

        self.vessels = vessels.without_oldest(number)
        self._flows[DECOMMISSIONED].append(number)
        self._limits.count_decommissioning(number)
        to_owners = (vessels.oldest(number).by_age * payment).sum(axis=2)
        return to_owners, number * self._fleets.at("crew", step.year) * scheme.crew_payment

    def _refit(self, step: Step) -> Array:
        """Move vessels to other gear, and return what that costs."""
        if self._refits is None:
            return NOTHING
        vessels, cost = self._refits.move(step.year, self.vessels, self._history, self._limits)
        if self._reserves is not None:
            self._reserves.spend(cost, self.vessels.total)
        self._switch(vessels)
        return cost

    def _invest(self, step: Step) -> Array:
        """Add new vessels, and return what they cost before taxes and subsidies."""
        number, present = self._decide("investment", step), self.vessels.total
        if not number.any():
            return NOTHING
        price = self._net_price(step)
        if self._reserves is not None:
            number = np.minimum(number, self._reserves.affordable(present, price))
        number = self._limits.admit(number, np.eye(number.shape[1]), present)
        if self._reserves is not None:
            self._reserves.spend(number * price, present, number)
        self.vessels = self.vessels.with_new(number)
        self._flows[BUILT].append(number)
        return number * self._fleets.at("vessel_price", step.year)

    def learn(self, step: Step) -> None:
        """Note a period's earnings, and at the end of the year update the history and record."""
        if not self._is_active:
            return
        periods, recorder = self._context.dimensions.periods, self._context.recorder
        self._earnings.append((step.vessels, step.books.cash_flow, step.books.revenue))
        if step.period < periods - 1:
            return
        vessels, cash_flow, revenue = map(total, zip(*self._earnings, strict=True))
        self._history.add_year(vessels / periods, cash_flow, revenue)
        if self._reserves is not None:
            earned = self._history.recent("cash_flow", 1)[0]
            reserves = self._reserves.end_year(step.year, earned, step.vessels)
            recorder.record(RESERVES, step.year, reserves)
        for flow in (DECOMMISSIONED, WITHDRAWN, SCRAPPED, BUILT):
            recorder.record(flow, step.year, total(self._flows[flow]))
        if self._refits is not None:
            recorder.record(SWITCHED, step.year, total(self._flows[SWITCHED]))
