"""The settings of a fleet's costs."""

import re
from typing import Annotated

from operating_model.interface.provisions import INVESTMENT, OPERATING_COSTS, PROFIT, QUANTITIES
from operating_model.interface.settings.base import Settings
from operating_model.interface.settings.parameters import Amount, Fraction, Over, Parameter
from operating_model.interface.settings.scope import SettingError, unknown

PerDay = Annotated[Parameter, Over("period", "area")]

FUEL = "fuel"
RATE_KEYS = {
    "days": "per_day",
    "tonnes": "per_tonne",
    "revenue": "of_value",
    "vessels": "per_vessel",
}
"""The key of the cost that follows each quantity."""
_TAKEN = {*QUANTITIES, *OPERATING_COSTS, INVESTMENT, PROFIT, "management", "opportunity"}


def is_stated(parameter: Parameter | None) -> bool:
    """Whether a parameter can be anything but zero."""
    return parameter is not None and (parameter.is_random or bool(parameter.central().any()))


class Cost(Settings):
    """A cost, in proportion to days, weight, value or vessels (Sparre 2008, C.4.1 and C.4.2)."""

    per_day: PerDay = Parameter(0)
    """For each day at sea."""
    per_tonne: Annotated[Parameter, Over("period")] = Parameter(0)
    """For each tonne landed."""
    of_value: Annotated[Parameter, Over("period", maximum=1)] = Parameter(0)
    """A share of sales at market prices, such as an auction fee."""
    per_vessel: Amount = Parameter(0)
    """For each vessel and year, whether it fishes or not. This is the fixed cost."""

    @property
    def quantities(self) -> set[str]:
        """What the cost follows."""
        return {quantity for quantity, key in RATE_KEYS.items() if is_stated(getattr(self, key))}


class Costs(Cost):
    """What a fleet pays. Named costs and fuel come on top of the four plain rates."""

    named: dict[str, Cost] = {}
    """Costs to be told apart, as in `{maintenance: {per_day: 80, per_vessel: 9000}}`. Each is
    reported as `<name>_cost`, and can be taxed, subsidised or deducted on its own."""
    fuel_litres_per_day: PerDay | None = None
    """Fuel burnt, which is bought at the scenario's `fuel_price` as the cost named `fuel`."""
    per_km: Annotated[Parameter, Over("period")] | None = None
    """For each day at sea and each km from the area fished to the port of landing."""
    wages_per_day: PerDay = Parameter(0)
    """Wages of one vessel's whole crew for each day at sea, on top of any share."""
    crew_share: Fraction = Parameter(0)
    """The crew's share of each period's revenue less the deductions, if that is above zero."""
    deductions: list[str] = ["operating_costs"]
    """What is taken from revenue before the crew's share: any of `operating_costs`, its parts
    `day_costs`, `tonne_costs` and `value_costs`, and named costs. `[]` shares gross revenue."""

    @property
    def names(self) -> list[str]:
        fuel = [] if self.fuel_litres_per_day is None else [FUEL]
        return list(dict.fromkeys([*fuel, *self.named]))

    @property
    def bases(self) -> set[str]:
        """The costs and groups of costs that the fleet has."""
        quantities = self.quantities.union(*(cost.quantities for cost in self.named.values()))
        if self.fuel_litres_per_day is not None or self.per_km is not None:
            quantities.add("days")
        groups = {name for name, parts in OPERATING_COSTS.items() if quantities & set(parts)}
        return groups | set(self.names)

    def deducts(self, name: str, quantity: str) -> bool:
        """Whether the part of a cost that follows one quantity comes before the crew's share."""
        return any(
            deduction == name or quantity in OPERATING_COSTS.get(deduction, ())
            for deduction in self.deductions
        )

    def check(self) -> None:
        for name in self.named:
            if not re.fullmatch(r"[a-z][a-z0-9_]*", name):
                message = "becomes the name of a result. Use only a to z, digits and _."
                raise SettingError(message, "named", name)
            if name in _TAKEN:
                raise SettingError("has another meaning here. Choose another name.", "named", name)
        known = [*OPERATING_COSTS, *self.names]
        for place, deduction in enumerate(self.deductions):
            if deduction not in known:
                raise SettingError(unknown("cost", deduction, known), "deductions", place)
        if "crew_share" not in self.model_fields_set:
            self.refuse_unused("without a `crew_share`", "deductions")
