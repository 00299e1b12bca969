"""The lines of the accounts, and which of them a scenario's results hold."""

from operating_model.economics.cost_settings import is_stated
from operating_model.fishery import Fishery
from operating_model.interface.recording import MONEY, Variable


def _money(name: str, meaning: str) -> Variable:
    return Variable(name, ("fleet",), MONEY, meaning)


REVENUE = _money("revenue", "revenue")
PRICE_SUPPORT = _money("price_support", "the part of revenue that the treasury pays")
OPERATING_COSTS = _money("operating_costs", "costs by day, weight and value")
FIXED_COSTS = _money("fixed_costs", "costs by vessel")
CREW_PAY = _money("crew_pay", "the crew's share and wages")
PROFIT = _money("profit", "profit before taxes, subsidies and investment")
TAXES = _money("taxes", "taxes, fees and fines")
FINES = _money("fines", "the part of taxes that is fines for offences that control has found")
SUBSIDIES = _money("subsidies", "subsidies, and decommissioning payments to owners")
CREW_COMPENSATION = _money("crew_compensation", "decommissioning payments to crew")
INVESTMENT = _money("investment", "spending on new vessels and gear")
MANAGEMENT_COST = _money("management_cost", "the fleet's part of the cost of management")
CONTROL_SPENDING = _money("control_spending", "the fleet's part of the spending on control")
OPPORTUNITY_COST = _money("opportunity_cost", "the cost of the crew's labour to society")
SHADOW_ADJUSTMENT = _money("shadow_adjustment", "what shadow prices add to society's costs")
CASH_FLOW = _money("cash_flow", "net cash flow of the fleet")
TREASURY_CASH_FLOW = _money("treasury_cash_flow", "net cash flow of the treasury")
SOCIETY_CASH_FLOW = _money("society_cash_flow", "net benefit to society")
EMPLOYMENT = Variable("employment", ("fleet",), "full-time jobs", "crew employed")
EFFORT_OUTSIDE = Variable("effort_outside", ("fleet",), "days", "days outside the modelled sea")

MANAGEMENT = (MANAGEMENT_COST, CONTROL_SPENDING)
TREASURY_OUTLAYS = (SUBSIDIES, PRICE_SUPPORT, CREW_COMPENSATION, *MANAGEMENT)
REAL_COSTS = (OPERATING_COSTS, FIXED_COSTS, OPPORTUNITY_COST, INVESTMENT, *MANAGEMENT)
"""What society uses up, as against what only changes hands."""


def named_costs(fishery: Fishery) -> dict[str, Variable]:
    names = (name for fleet in fishery.fleets.values() for name in fleet.costs.names)
    return {name: _money(f"{name}_cost", f"{name.replace('_', ' ')} cost") for name in names}


def reported(fishery: Fishery) -> list[Variable]:
    """The lines that have a meaning in a fishery. Rules play no part, so that regimes agree."""
    lines = [REVENUE, CASH_FLOW, EMPLOYMENT]
    if not fishery.has_money:
        return lines
    lines += [PRICE_SUPPORT, OPERATING_COSTS, FIXED_COSTS, CREW_PAY, PROFIT, TAXES, SUBSIDIES]
    lines += [TREASURY_CASH_FLOW, SOCIETY_CASH_FLOW, *named_costs(fishery).values()]
    fleets = fishery.fleets.values()
    any_offends = any(any(fleet.offences.values()) for fleet in fleets)
    optional = {
        FINES: any_offends,
        CONTROL_SPENDING: any_offends,
        CREW_COMPENSATION: any(is_stated(fleet.crew) for fleet in fleets),
        INVESTMENT: any(fleet.invests for fleet in fleets),
        MANAGEMENT_COST: is_stated(fishery.management_cost),
        SHADOW_ADJUSTMENT: fishery.shadow_prices is not None,
        OPPORTUNITY_COST: any(fleet.opportunity_cost is not None for fleet in fleets),
    }
    return lines + [line for line, wanted in optional.items() if wanted]
