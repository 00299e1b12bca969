"""Measures of the fleets, their crews, the treasury and society (Sparre 2008, C.8).

Each is taken for every fleet, every country and the whole fishery. A country's ratio is that of
its fleets' sums, so it has none if one of them lacks either part.
"""

from functools import partial

import numpy as np

from mse.measures.futures import FLEETS_AND_TOTALS, Account, Futures
from mse.measures.measure import FRACTION, Better, measure
from mse.measures.moments import Ratio
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.recording import MONEY

_fleet_measure = partial(measure, per=FLEETS_AND_TOTALS)
_YEARLY = f"{MONEY}/year"


def _mean(name: str, label: str, unit: str, better: Better, definition: str) -> None:
    """Register the yearly mean of the variable with this name."""

    def formula(futures: Futures) -> Array:
        return futures.mean(name)

    formula.__doc__ = definition
    _fleet_measure(label, unit=unit, better=better, needs=[name], name=name)(formula)


def _present_value(name: str, label: str, variable: str, account: Account) -> None:
    def formula(futures: Futures) -> Array:
        return futures.present_value(variable, account)

    formula.__doc__ = f"`{variable}` discounted to the span's first year, at the {account} rate."
    _fleet_measure(label, unit=MONEY, better="higher", needs=[variable], name=name)(formula)


def _ratio(
    name: str,
    label: str,
    unit: str,
    top: str,
    bottom: str,
    better: Better = "higher",
    times: float = 1,
) -> None:
    """Register one variable's sum over the span, divided by another's."""

    def formula(futures: Futures) -> Ratio:
        return Ratio(times * futures.stated_total(top), futures.stated_total(bottom))

    formula.__doc__ = f"`{top}` over `{bottom}`."
    _fleet_measure(label, unit=unit, better=better, needs=[top, bottom], name=name)(formula)


def _per_day(name: str, label: str, variable: str, better: Better) -> None:
    """Register a sum of money over all the days that earn or cost it."""

    def formula(futures: Futures) -> Ratio:
        days = futures.stated_total("effort")
        if "effort_outside" in futures:  # It is NaN under a regime in which no fleet goes there.
            days = days + np.nan_to_num(futures.total("effort_outside"))
        return Ratio(futures.stated_total(variable), days)

    formula.__doc__ = f"`{variable}` over the days at sea, in the modelled sea and outside it."
    unit, needs = f"{MONEY}/day", [variable, "effort"]
    _fleet_measure(label, unit=unit, better=better, needs=needs, name=name)(formula)


_mean("effort", "Effort", "days/year", "neither", "Mean days at sea.")
_mean("vessels", "Vessels", "vessels", "neither", "Mean number of vessels.")
_mean("revenue", "Revenue", _YEARLY, "higher", "Mean revenue, from all fishing.")
_mean("profit", "Profit", _YEARLY, "higher", "Revenue less operating costs, fixed costs and pay.")
_mean("cash_flow", "Cash flow", _YEARLY, "higher", "Profit after taxes, subsidies and investment.")
_present_value("npv", "Net present value", "cash_flow", "fleets")
_mean("employment", "Employment", "full-time jobs", "higher", "Mean crew employed.")
_mean("crew_pay", "Crew pay", _YEARLY, "higher", "Wages and shares paid to the crews.")
_mean("treasury_cash_flow", "Treasury cash flow", _YEARLY, "higher", "Taxes and fees, less outlay.")
_present_value("treasury_npv", "Treasury net present value", "treasury_cash_flow", "treasury")
_mean("society_cash_flow", "Society's cash flow", _YEARLY, "higher", "Value less resources used.")
_present_value("society_npv", "Society's net present value", "society_cash_flow", "society")
_mean(
    "gear_conflict",
    "Gear conflict",
    "vessel days/year",
    "lower",
    "Mean days at sea, times the vessels of conflicting fleets in the same area.",
)


@_fleet_measure("Value added over revenue", unit=FRACTION, better="higher", needs=["profit"])
def value_added_share(futures: Futures) -> Ratio:
    """Profit and crew pay, over revenue."""
    return Ratio(futures.total("profit") + futures.total("crew_pay"), futures.total("revenue"))


@_fleet_measure(
    "Return above the risk-free rate", unit=FRACTION, better="higher", needs=["capital", "profit"]
)
def excess_return(futures: Futures) -> Ratio:
    """The return on investment, less the fleets' discount rate."""
    interest = futures["capital"].sum(axis=1) * futures.discount_rate("fleets")
    return Ratio(futures.total("profit") - futures.by_subject(interest), futures.total("capital"))


@_fleet_measure(
    "Pay above work ashore", unit=f"{MONEY}/job", better="higher", needs=["opportunity_cost"]
)
def pay_premium(futures: Futures) -> Ratio:
    """Crew pay less what all the crew could earn ashore in the year, for each full-time job."""
    premium = futures.total("crew_pay") - futures.stated_total("opportunity_cost")
    return Ratio(premium, futures.stated_total("employment"))


_PER_VESSEL, _PER_JOB = f"{MONEY}/vessel", f"{MONEY}/job"
_ratio("gross_margin", "Gross margin", FRACTION, "profit", "revenue")
_ratio("return_on_sales", "Return on sales", FRACTION, "cash_flow", "revenue")
_ratio("return_on_investment", "Return on investment", FRACTION, "profit", "capital")
_ratio("capital_turnover", "Revenue over capital", FRACTION, "revenue", "capital")
_ratio("profit_per_vessel", "Profit per vessel", _PER_VESSEL, "profit", "vessels")
_ratio("landings_per_vessel", "Landings per vessel", "t/vessel", "landings", "vessels")
_ratio("landings_per_tonnage", "Landings per gross ton", "t/GT", "landings", "tonnage")
_ratio("landings_per_day", "Landings per day", "t/day", "landings", "effort")
_ratio("landings_per_job", "Landings per job", "t/job", "landings", "employment")
_ratio("revenue_per_vessel", "Revenue per vessel", _PER_VESSEL, "revenue", "vessels")
_ratio("revenue_per_tonnage", "Revenue per gross ton", f"{MONEY}/GT", "revenue", "tonnage")
_per_day("revenue_per_day", "Revenue per day", "revenue", "higher")
_ratio("revenue_per_job", "Revenue per job", _PER_JOB, "revenue", "employment")
_ratio("revenue_per_kg", "Revenue per kg landed", f"{MONEY}/kg", "revenue", "landings", times=1e-3)
_ratio("pay_per_job", "Pay per job", _PER_JOB, "crew_pay", "employment")
_ratio("jobs_per_tonnage", "Jobs per gross ton", "jobs/GT", "employment", "tonnage", "neither")
_ratio("fuel_per_vessel", "Fuel cost per vessel", _PER_VESSEL, "fuel_cost", "vessels", "lower")
_per_day("fuel_per_day", "Fuel cost per day", "fuel_cost", "lower")
_ratio(
    "maintenance_per_vessel",
    "Maintenance per vessel",
    _PER_VESSEL,
    "maintenance_cost",
    "vessels",
    "lower",
)
