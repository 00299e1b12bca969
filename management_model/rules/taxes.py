"""Taxes, subsidies, licence fees and intervention prices (Sparre 2008, C.4.5)."""

from typing import Annotated, ClassVar

from management_model.knowledge import Knowledge, Remit
from management_model.rules.base import SupportingRule, require_of_all, require_of_any
from operating_model.interface import features
from operating_model.interface.provisions import INVESTMENT, PROFIT, Levy, PriceFloor
from operating_model.interface.regulations import Regulations
from operating_model.interface.selection import FleetSelection
from operating_model.interface.settings.base import StockName
from operating_model.interface.settings.parameters import Over, Parameter
from operating_model.interface.settings.scope import SettingError, unknown

ByFleet = Annotated[Parameter, Over("fleet")]


class Transfer(SupportingRule, FleetSelection):
    """A transfer payment between fleets and their treasuries: a tax or a subsidy."""

    is_subsidy: ClassVar[bool] = False

    rate: ByFleet | None = None
    """A share of what `of` names. Write 10% as 0.1."""
    of: str = "revenue"
    """`revenue` at market prices; `operating_costs`, or its parts `day_costs`, `tonne_costs` and
    `value_costs`; a named cost, such as `fuel`; `investment` in new vessels; or, for a tax,
    `profit`, which is the year's cash flow from fishing if that is above zero."""
    per_tonne: ByFleet | None = None
    """For each tonne landed."""
    per_day: ByFleet | None = None
    """For each day at sea."""
    per_vessel: ByFleet | None = None
    """For each vessel and year."""

    @property
    def _rates(self) -> list[tuple[str, Parameter]]:
        rates = [(self.of, self.rate), ("tonnes", self.per_tonne)]
        rates += [("days", self.per_day), ("vessels", self.per_vessel)]
        return [(base, rate) for base, rate in rates if rate is not None]

    def check(self) -> None:
        super().check()
        if self.rate is None:
            self.refuse_unused("without a `rate`", "of")
        if not self._rates:
            raise SettingError("needs `rate`, `per_tonne`, `per_day` or `per_vessel`.")
        # Only a tax on a cost or a price can sensibly be more than its base, as fuel duty is.
        capped = self.is_subsidy or self.of in ("revenue", PROFIT)
        if capped and self.rate is not None and (self.rate.central() > 1).any():
            raise SettingError("cannot be above 1. Write 15% as 0.15.", "rate")

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        register = remit.register
        require_of_any(self, register, features.MONEY)
        if self.per_day is not None:
            require_of_all(self, register, features.DAYS, "per_day")
        costs = [name for name in register.features if name not in features.ALL]
        bases = ["revenue", INVESTMENT, *costs, *([] if self.is_subsidy else [PROFIT])]
        if self.of not in bases:
            raise SettingError(unknown("cost or other base", self.of, bases), "of")
        if self.of == INVESTMENT:
            require_of_any(self, register, features.PAID_INVESTMENT, "of")
        elif self.of in costs:
            require_of_any(self, register, self.of, "of")

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        fleets = self.fleet_mask(known.remit.register)
        for base, rate in self._rates:
            draft = draft.with_provision(Levy(base, fleets, known.value(rate), self.is_subsidy))
        return draft


class Tax(Transfer, name="tax"):
    """Fleets pay their treasury, as in `{rule: tax, rate: 0.05, of: revenue}`."""


class Subsidy(Transfer, name="subsidy"):
    """The treasury pays its fleets, as in `{rule: subsidy, rate: 0.2, of: fuel}`."""

    is_subsidy = True


class LicenceFee(SupportingRule, FleetSelection, name="licence_fee"):
    """Fleets pay their treasury for each vessel, whether it fishes or not."""

    per_vessel: ByFleet
    """For a year. A vessel that is there for part of the year pays that part."""

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        require_of_any(self, remit.register, features.MONEY)

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        fleets = self.fleet_mask(known.remit.register)
        return draft.with_provision(Levy("vessels", fleets, known.value(self.per_vessel)))


class InterventionPrice(SupportingRule, FleetSelection, name="intervention_price"):
    """The treasury makes up what landings fetch below a floor (Sparre 2008, C.2.1.3)."""

    stock: StockName
    """The stock whose price is supported."""
    price: Annotated[Parameter, Over("age")]
    """The floor, per kg."""

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        require_of_any(self, remit.register, features.MONEY)
        if not (remit.catchers([self.stock]) & self.fleet_mask(remit.register)).any():
            raise SettingError("is caught by none of the rule's fleets.", "stock")

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        fleets = self.fleet_mask(known.remit.register)
        return draft.with_provision(PriceFloor(self.stock, fleets, known.value(self.price)))
