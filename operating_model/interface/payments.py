"""Provisions that move money between the fleets and their treasuries."""

from dataclasses import dataclass, field

from operating_model.interface.arrays import Array, Mask
from operating_model.interface.regulations import Provision, axes

QUANTITIES = ("tonnes", "days", "vessels", "revenue")
"""Bases of a levy that every fleet has."""
OPERATING_COSTS = {
    "operating_costs": ("days", "tonnes", "revenue"),
    "day_costs": ("days",),
    "tonne_costs": ("tonnes",),
    "value_costs": ("revenue",),
}
"""Bases of a levy that are groups of costs, with the quantities that those costs follow."""
INVESTMENT, PROFIT = "investment", "profit"


@dataclass(frozen=True)
class Levy(Provision):
    """A tax, a fee or a subsidy, in proportion to some base."""

    base: str
    """One of the bases above, or the name of a cost."""
    fleets: Mask = field(metadata=axes("fleet"))
    rate: Array = field(metadata=axes("replicate", "fleet"))
    """For each unit of the base. For vessels, that is a vessel and year."""
    subsidy: bool = False
    """Whether the treasury pays, rather than the fleet."""

    @property
    def rate_in_force(self) -> Array:
        """(replicate, fleet)"""
        return self.rate * self.fleets * self.strength[:, None]


@dataclass(frozen=True)
class PriceFloor(Provision):
    """The treasury makes up what a stock's landings fetch below a price."""

    stock: str
    fleets: Mask = field(metadata=axes("fleet"))
    price: Array
    """(replicate, age), per kg."""
