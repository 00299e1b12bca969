"""The settings of prices and costs."""

from typing import Annotated

from pydantic import Field

from operating_model.interface.parameters import Amount, Fraction, Over, Parameter
from operating_model.interface.settings import Settings


class Economy(Settings):
    currency: str = "EUR"
    """The name of the unit of money."""


class StockPrices(Settings):
    price: Annotated[Parameter, Over("age", "period")] = Parameter(0)
    """Per kg landed."""


class Costs(Settings):
    """What a fleet pays (Sparre 2008, C.4)."""

    per_day: Annotated[Parameter, Over("period", "area")] = Parameter(0)
    """For each day at sea."""
    per_vessel: Amount = Parameter(0)
    """For each vessel and year, whether it fishes or not."""
    crew_share: Fraction = Parameter(0)
    """The crew's share of each period's revenue less operating costs, if that is above zero."""


class FleetEconomics(Settings):
    crew: Amount = Parameter(0)
    """People on each vessel."""
    costs: Costs = Field(default_factory=dict)  # type: ignore[assignment]
