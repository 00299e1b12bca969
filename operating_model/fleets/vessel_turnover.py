"""Vessels entering and leaving, in the order of Sparre (2008), C.7.1."""

from collections import defaultdict
from typing import NamedTuple, get_args

import numpy as np

from operating_model.context import Context
from operating_model.economics.books import Turnover
from operating_model.economics.rates import NOTHING, total
from operating_model.economics.terms import levy_rate
from operating_model.fleets.vessel_ages import AgedVessels
from operating_model.fleets.vessel_debt import Reserves
from operating_model.fleets.vessel_decisions import Columns, Deciders, Role, Situation
from operating_model.fleets.vessel_history import History
from operating_model.fleets.vessel_limits import CapacityLimits
from operating_model.fleets.vessel_refits import Refits
from operating_model.interface.numerics.arrays import Array, divide, zeros
from operating_model.interface.provisions import INVESTMENT, DecommissioningScheme
from operating_model.interface.recording import MONEY, Variable
from operating_model.step import Step


def _flow(name: str, meaning: str) -> Variable:
    return Variable(f"vessels_{name}", ("fleet",), "vessels", meaning)


DECOMMISSIONED = _flow("decommissioned", "vessels decommissioned")
WITHDRAWN = _flow("withdrawn", "vessels withdrawn for losses, debt or a capacity limit")
SCRAPPED = _flow("scrapped", "vessels lost to attrition")
SWITCHED = _flow("switched", "vessels gained from other fleets, less those lost to them")
BUILT = _flow("built", "new vessels")
RESERVES = Variable("reserves", ("fleet",), MONEY, "reserves at the year's end; negative for debt")


class Offer(NamedTuple):
    """What a voluntary scheme puts to owners."""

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
            role: Deciders.among([getattr(own, role) for own in dynamics], context.draws)
            for role in get_args(Role)
        }
        self._periods = {group.period for groups in self._deciders.values() for group in groups}
        self._fleets = Columns(context.fleets, context.draws)
        self._history = History(len(dynamics))
        self._limits = CapacityLimits(context.fishery.fleet_register, vessels.total)
        self._refits = Refits(context) if any(own.refits for own in dynamics) else None
        self._reserves = Reserves(context) if any(own.debt for own in dynamics) else None

    def begin_year(self, step: Step) -> None:
        self._flows: dict[Variable, list[Array]] = defaultdict(list)
        self._earnings: list[tuple[Array, Array, Array]] = []
        if self._refits is not None:
            self._switch(self._refits.bring_home(self.vessels))
        self._limits.begin_year(step.regulations, self.vessels.total)

    def act(self, step: Step) -> Turnover | None:
        """Make the changes that are due at the start of a period, if there are any."""
        schemes = step.regulations.provisions_of(DecommissioningScheme)
        schemes = [scheme for scheme in schemes if scheme.period == step.period]
        new_year = step.period == 0 and (self._is_active or bool(self._limits))
        if not (new_year or schemes or step.period in self._periods):
            return None

        payments = [self._decommission(step, scheme) for scheme in schemes]
        self._remove(WITHDRAWN, self._decide("withdrawal", step))
        if new_year and self._reserves is not None:
            self._remove(WITHDRAWN, self._reserves.forced_out(step.year, self.vessels.total))
        self._remove(SCRAPPED, self._decide("attrition", step))
        if new_year and self._limits:
            self._remove(WITHDRAWN, self._limits.excess(self.vessels.total))
        refits = self._refit(step) if new_year else NOTHING
        return Turnover(
            new_vessels=self._invest(step),
            refits=refits,
            paid_to_owners=total(owners for owners, _ in payments),
            paid_to_crew=total(crew for _, crew in payments),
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
            situation = Situation(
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
        """Note a period's earnings, and at the end of the year draw the lessons and record."""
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
