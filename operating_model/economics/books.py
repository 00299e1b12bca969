"""The prices of one period, and the accounts that come of it."""

from dataclasses import dataclass

from operating_model.interface.arrays import Array


@dataclass(frozen=True)
class Prices:
    """What fish fetch and what fishing costs."""

    per_kg: Array
    """(replicate, stock, cohort): the market price."""
    link_factor: Array
    """(replicate, link): multiplies that price for each fleet and rigging."""
    day_cost: Array
    """(replicate, fleet, area): the operating cost of a day at sea."""


@dataclass(frozen=True)
class Books:
    """The fleets' accounts for one period, as (replicate, fleet)."""

    revenue: Array
    operating_costs: Array
    cash_flow: Array
