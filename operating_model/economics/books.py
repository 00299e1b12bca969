"""The prices of one period, and the accounts that come of it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from operating_model.economics.rates import Rates
from operating_model.interface.numerics.arrays import Array


@dataclass(frozen=True)
class Terms:
    """Everything that the fleets pay and earn in a period, apart from the price of fish."""

    operating: Rates
    """The costs that go with fishing, named or not."""
    fixed: Rates
    named: Mapping[str, Rates]
    wages: Rates
    crew_share: Array
    """(replicate, fleet)"""
    deductions: Rates
    """The costs that come before the crew's share."""
    taxes: Rates
    subsidies: Rates
    other_revenue: Rates
    outgoings: Rates
    """Costs, wages and taxes, less subsidies."""


@dataclass(frozen=True)
class Prices:
    """What fish fetch and what fishing costs."""

    per_kg: Array
    """(replicate, stock, cohort): the market price."""
    link_factor: Array
    """(replicate, link): multiplies that price for each fleet and rigging."""
    day_cost: Array
    """(replicate, fleet, area): what a day at sea costs the owner, whatever it catches."""
    terms: Terms

    def margin(self, value_per_day: Array, landings_per_day: Array) -> Array:
        """The owner's gain from one more day, after variable costs, levies and the crew's share.

        All are (replicate, fleet, rigging, area).
        """
        terms, tonnes = self.terms, landings_per_day
        revenue = value_per_day + terms.other_revenue.on_one_day(value_per_day, tonnes)
        divisible = np.maximum(revenue - terms.deductions.on_one_day(revenue, tonnes), 0)
        share = terms.crew_share[:, :, None, None] * divisible
        return revenue - terms.outgoings.on_one_day(revenue, tonnes) - share


@dataclass(frozen=True)
class Turnover:
    """The money that goes with a New Year's changes in vessels, as (replicate, fleet)."""

    new_vessels: Array
    refits: Array
    """Spent on switching or adding gear."""
    paid_to_owners: Array
    """For decommissioned vessels."""
    paid_to_crew: Array


@dataclass(frozen=True)
class Books:
    """The fleets' accounts for one period, as (replicate, fleet)."""

    revenue: Array
    operating_costs: Array
    cash_flow: Array
    """From fishing: without investment and decommissioning, which say nothing of how it pays."""
