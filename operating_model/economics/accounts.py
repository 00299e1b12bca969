"""The accounts of the fleets, their treasuries and society (Sparre 2008, C.3 to C.6)."""

import numpy as np

from operating_model.context import Context
from operating_model.economics import variables as result
from operating_model.economics.books import NOTHING, Activity, PeriodAccounts, VesselPayments, total
from operating_model.economics.costs import levy_rate
from operating_model.economics.market import record_landing_places
from operating_model.fishing.gear import add_parts
from operating_model.interface.numerics.arrays import KG_PER_TONNE, Array, divide, normalise
from operating_model.interface.provisions import INVESTMENT, OFFENCES, PROFIT, Control, PriceFloor
from operating_model.interface.recording import Variable
from operating_model.interface.regulations import Regulations
from operating_model.interface.settings.parameters import stack
from operating_model.step import Step


def price_support(step: Step, context: Context) -> Array:
    """(replicate, fleet): the price support on a period's landings (Sparre 2008, C.5.1.3)."""
    floors = step.regulations.provisions_of(PriceFloor)
    return total(
        _for_stock(step, context, [floor for floor in floors if floor.stock == stock])
        for stock in dict.fromkeys(floor.stock for floor in floors)
    )


def _for_stock(step: Step, context: Context, floors: list[PriceFloor]) -> Array:
    """Where several floors cover a fleet, the highest holds."""
    catch, gear, age_classes = step.catch, step.catch.gear, context.age_classes
    stock = context.dimensions.stocks.index(floors[0].stock)
    pairs = np.flatnonzero(context.pairs.stock == stock)
    fleet, curve = context.pairs.fleet[pairs], gear.curve[pairs]

    price = step.prices.per_kg[:, stock, None] * step.prices.pair_factor[:, pairs, None]
    shortfall = np.zeros(1)
    for floor in floors:
        level = np.zeros((len(floor.price), 1, age_classes.size))
        level[:, 0, : age_classes.counts[stock]] = age_classes.spread(stock, floor.price)
        covered = floor.strength[:, None, None] * floor.fleets[fleet, None]
        shortfall = np.maximum(shortfall, covered * (level - price))

    per_fish = add_parts(
        part.landable[:, curve] * (shortfall * weight[:, stock, None])[:, :, None]
        for part, weight in gear.by_size(step.fish)
    )
    landing_f = catch.partial_f[:, pairs] * catch.kept[:, stock, fleet]
    exposed = landing_f[..., None] * catch.mean_numbers[:, stock, None]
    by_pair = np.einsum("...lac,...lac->...l", exposed, per_fish) * KG_PER_TONNE
    of_fleet = np.equal.outer(fleet, np.arange(len(context.fleets))).astype(float)
    return np.asarray(by_pair @ of_fleet)


Entries = dict[Variable, Array]
"""Sums of money as (replicate, fleet)."""


class Accounts:
    """Keeps the books through each period, and closes them at the end of the year."""

    def __init__(self, context: Context) -> None:
        self._context = context
        fleets, draws = context.fleets, context.draws
        self._crew = stack([fleet.crew for fleet in fleets], draws)
        self._max_days = stack([fleet.max_days for fleet in fleets], draws)
        self._has_opportunity = np.array([fleet.opportunity_cost is not None for fleet in fleets])
        if self._has_opportunity.any():
            self._opportunity = stack([fleet.opportunity_cost for fleet in fleets], draws)
        self._any_chooses_port = any(fleet.chooses_port for fleet in fleets)
        self._named = result.named_costs(context.fishery)
        self._year: Entries = {}
        self._reported = result.reported(context.fishery)
        self._management_shares = _management_shares(context)

    def keep(self, step: Step) -> None:
        entries = self._period(step)
        if step.period == 0:
            self._year = dict.fromkeys((result.INVESTMENT, result.CREW_COMPENSATION), NOTHING)
            self._fishing_cash_flow = NOTHING
        self._post(entries)
        if step.plan.outside_days is not None:
            self._context.recorder.add(result.EFFORT_OUTSIDE, step.year, step.plan.outside_days)
        if self._any_chooses_port:
            record_landing_places(self._context, step)
        if step.vessel_payments is not None:
            self._post(_vessel_entries(step.vessel_payments, step.regulations))
        cash_flow = entries[result.CASH_FLOW]
        self._fishing_cash_flow = total([self._fishing_cash_flow, cash_flow])
        if step.period == self._context.dimensions.periods - 1:
            cash_flow = cash_flow - self._tax_profit(step)
            self._close(step)
        operating = entries[result.OPERATING_COSTS]
        if operating.shape != cash_flow.shape:
            operating = np.broadcast_to(operating, cash_flow.shape)
        step.books = PeriodAccounts(entries[result.REVENUE], operating, cash_flow)

    def _post(self, entries: Entries) -> None:
        for variable, amount in entries.items():
            self._year[variable] = total([self._year.get(variable, NOTHING), amount])

    def _activity(self, step: Step) -> Activity:
        catch, plan, dimensions = step.catch, step.plan, self._context.dimensions
        activity = {"days": catch.effort, "vessels": step.vessels / dimensions.periods}
        sales = [np.einsum("rsf->rf", catch.value), step.prices.terms.other_revenue.on(activity)]
        if plan.outside_days is not None:
            # Spread evenly, a day outside the modelled sea costs the mean of the areas' rates.
            activity["days"] = catch.effort + plan.outside_days[:, :, None] / len(dimensions.areas)
        if plan.outside_revenue is not None:
            sales.append(plan.outside_revenue)
        return activity | {"revenue": total(sales), "tonnes": np.einsum("rsf->rf", catch.landings)}

    def _period(self, step: Step) -> Entries:
        """The revenue and costs of a period's fishing."""
        terms, activity = step.prices.terms, self._activity(step)
        support = price_support(step, self._context)
        revenue = total([activity["revenue"], support])
        operating, fixed = terms.operating.on(activity), terms.fixed.on(activity)
        wages, deductions = terms.wages.on(activity), operating
        if terms.deductions is not terms.operating:
            deductions = terms.deductions.on(activity)

        def pay(earnings: Array) -> Array:
            return total([wages, terms.crew_share * np.maximum(earnings - deductions, 0)])

        crew_pay = pay(revenue)
        profit = revenue - total([fixed, operating, crew_pay])
        taxes = total([terms.taxes.on(activity), *step.charges.values()])
        subsidies = terms.subsidies.on(activity)
        cash_flow = total([profit, subsidies]) - total([taxes, *step.trades.values()])
        unsupported_pay = crew_pay if support is NOTHING else pay(activity["revenue"])
        return {
            result.REVENUE: revenue,
            result.PRICE_SUPPORT: support,
            result.OPERATING_COSTS: operating,
            result.FIXED_COSTS: fixed,
            result.CREW_PAY: crew_pay,
            result.PROFIT: profit,
            result.TAXES: taxes,
            result.FINES: total(step.charges.get(offence, NOTHING) for offence in OFFENCES),
            result.CONTROL_SPENDING: _control_spending(step),
            result.SUBSIDIES: subsidies,
            result.CASH_FLOW: cash_flow,
            result.OPPORTUNITY_COST: self._cost_of_labour(step.year, activity, unsupported_pay),
            result.EMPLOYMENT: self._employment(step),
            **{self._named[name]: cost.on(activity) for name, cost in terms.named.items()},
        }

    def _cost_of_labour(self, year: int, activity: Activity, pay: Array) -> Array:
        """The opportunity cost of the crew's work (C.6.1.1)."""
        if not self._has_opportunity.any():
            return pay
        forgone = self._opportunity.at(year) * self._crew.at(year) * activity["vessels"]
        return np.where(self._has_opportunity, forgone, pay)

    def _employment(self, step: Step) -> Array:
        """Years of full-time work (C.3.4)."""
        if self._crew.is_zero:
            return NOTHING
        plan = step.plan
        days = plan.days if plan.outside_days is None else plan.days + plan.outside_days
        return days * divide(self._crew.at(step.year), self._max_days.at(step.year, step.period))

    def _tax_profit(self, step: Step) -> Array:
        """Levy the tax on the year's cash flow from fishing, where that is above zero."""
        rate = levy_rate(step.regulations, PROFIT, subsidy=False)
        if rate is NOTHING:
            return NOTHING
        tax = rate * np.maximum(self._fishing_cash_flow, 0)
        self._post({result.TAXES: tax, result.CASH_FLOW: -tax})
        return tax

    def _close(self, step: Step) -> None:
        """Draw up the treasury's account and society's, and record the year."""
        context, year = self._context, self._year
        cost = context.fishery.management_cost.at(context.draws, step.year)
        year[result.MANAGEMENT_COST] = cost.reshape(len(cost), -1) @ self._management_shares
        paid_out = total(year[variable] for variable in result.TREASURY_OUTLAYS)
        year[result.TREASURY_CASH_FLOW] = year[result.TAXES] - paid_out
        year[result.SHADOW_ADJUSTMENT] = adjustment = self._shadow_adjustment(step.year)
        used_up = total([*(year[variable] for variable in result.REAL_COSTS), adjustment])
        sales = year[result.REVENUE] - year[result.PRICE_SUPPORT]
        year[result.SOCIETY_CASH_FLOW] = sales - used_up
        for variable in self._reported:
            context.recorder.record(variable, step.year, year[variable])

    def _shadow_adjustment(self, year: int) -> Array:
        """The year's costs at their shadow prices, less what was paid for them (C.6.2)."""
        if (prices := self._context.fishery.shadow_prices) is None:
            return NOTHING
        factors = {self._named[name]: factor for name, factor in prices.costs.items()}
        return total(
            (factor.at(self._context.draws, year) - 1) * self._year[line]
            for line, factor in [
                *factors.items(),
                (result.INVESTMENT, prices.capital),
                *((line, prices.management) for line in result.MANAGEMENT),
            ]
            if factor is not None
        )


def _vessel_entries(vessel_payments: VesselPayments, regulations: Regulations) -> Entries:
    """What building, refitting and decommissioning vessels costs and brings (C.4.3, C.4.4)."""
    tax, grant = (
        levy_rate(regulations, INVESTMENT, subsidy) * vessel_payments.new_vessels
        for subsidy in (False, True)
    )
    investment, subsidies = (
        vessel_payments.new_vessels + vessel_payments.refits,
        grant + vessel_payments.paid_to_owners,
    )
    return {
        result.INVESTMENT: investment,
        result.TAXES: tax,
        result.SUBSIDIES: subsidies,
        result.CREW_COMPENSATION: vessel_payments.paid_to_crew,
        result.CASH_FLOW: subsidies - investment - tax,
    }


def _control_spending(step: Step) -> Array:
    """A period's part of it, divided among the fleets that are inspected by their vessels."""
    parts = []
    for control in step.regulations.provisions_of(Control):
        vessels = step.vessels * control.fleets
        shares = normalise(np.where(vessels.any(axis=1, keepdims=True), vessels, control.fleets))
        spending = control.spending * control.strength / step.regulations.dimensions.periods
        parts.append(spending[:, None] * shares)
    return total(parts)


def _management_shares(context: Context) -> Array:
    """(payer, fleet): each fleet's part of the cost of management. A payer is a country, or all."""
    fleets = context.fleets
    countries = context.fishery.management_cost.axes.allowed.get("country")
    covered = np.ones((1, len(fleets)))
    if countries is not None:
        covered = np.array([[f.country == name for f in fleets] for name in countries], float)
    vessels = covered * [fleet.vessels.central().flat[0] for fleet in fleets]
    return normalise(np.where(vessels.any(axis=1, keepdims=True), vessels, covered))
