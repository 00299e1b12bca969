"""A period's prices, its cost structure as rates, and the accounts that come of them."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from operating_model.interface.numerics.arrays import Array
from operating_model.interface.numerics.sparse import dense_sum

Activity = Mapping[str, Array]
"""What the fleets did in a period: `days` as (replicate, fleet, area), and `tonnes`, `revenue`
at market prices and `vessels` (times the period's share of a year) as (replicate, fleet)."""

NOTHING = np.zeros((1, 1))
"""No money, for any replicate and fleet."""
NOTHING.flags.writeable = False


def total(amounts: Iterable[Array]) -> Array:
    """The sum of some (replicate, fleet) arrays, with no work spent on `NOTHING`."""
    present = [amount for amount in amounts if amount is not NOTHING]
    return sum(present[1:], present[0]) if present else NOTHING


@dataclass(frozen=True)
class Rates:
    """Money for each unit of some of the quantities of an `Activity`, shaped like them."""

    per: Mapping[str, Array] = field(default_factory=dict)

    def __add__(self, other: "Rates") -> "Rates":
        both = {key: self.per[key] + other.per[key] for key in self.per if key in other.per}
        return Rates({**self.per, **other.per, **both})

    def times(self, factor: Array) -> "Rates":
        """Multiplied by a (replicate, fleet) factor."""
        return Rates(
            {
                quantity: rate * (factor[:, :, None] if quantity == "days" else factor)
                for quantity, rate in self.per.items()
            }
        )

    def only(self, quantities: Collection[str]) -> "Rates":
        return Rates({key: rate for key, rate in self.per.items() if key in quantities})

    def on(self, activity: Activity) -> Array:
        """(replicate, fleet): the money for a period."""
        return total(
            dense_sum("fleet area, fleet area -> fleet", activity[quantity], rate)
            if quantity == "days"
            else activity[quantity] * rate
            for quantity, rate in self.per.items()
        )

    def on_one_day(self, revenue: Array, tonnes: Array) -> Array:
        """The money for a day with a given catch. All are (replicate, fleet, rigging, area)."""
        parts = [self.per["days"][:, :, None]] if "days" in self.per else []
        for quantity, amount in (("revenue", revenue), ("tonnes", tonnes)):
            if quantity in self.per:
                parts.append(self.per[quantity][:, :, None, None] * amount)
        return total(parts)


@dataclass(frozen=True)
class CostStructure:
    """The rates of a period's costs, wages, taxes, subsidies and other revenue."""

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
    """The prices of fish and the costs of fishing in one period."""

    per_kg: Array
    """(replicate, stock, age class): the market price."""
    pair_factor: Array
    """(replicate, pair): multiplies that price for each fleet and rigging."""
    day_cost: Array
    """(replicate, fleet, area): what a day at sea costs the owner, whatever it catches."""
    terms: CostStructure
    ports: Array
    """(replicate, fleet, port): where the catch is landed, which prices and costs allow for."""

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
class VesselPayments:
    """The money that goes with a New Year's changes in vessels, as (replicate, fleet)."""

    new_vessels: Array
    refits: Array
    """Spent on switching or adding gear."""
    paid_to_owners: Array
    """For decommissioned vessels."""
    paid_to_crew: Array
    decommissioned: Array
    """The number of vessels that those two are for."""


@dataclass(frozen=True)
class PeriodAccounts:
    """The fleets' accounts for one period, as (replicate, fleet)."""

    revenue: Array
    operating_costs: Array
    cash_flow: Array
    """From fishing: without investment and decommissioning, which say nothing of how it pays."""
