"""Sums of money that are in proportion to what a fleet does: costs, wages, taxes and the like."""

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
