"""The settings of a fleet's vessels, and of how their number changes."""

from collections.abc import Mapping
from typing import Annotated, get_args

import numpy as np
from pydantic import Field

from operating_model.fleets.vessel_decisions import Decision, Role, VesselAge, YearCount
from operating_model.interface import features
from operating_model.interface.settings.base import AnyNumberOf, FleetName, Settings
from operating_model.interface.settings.parameters import (
    Amount,
    Fraction,
    Over,
    Parameter,
    Positive,
)
from operating_model.interface.settings.scope import SettingError, under


class Refit(Settings):
    """Vessels move to a fleet with other gear when the gain there repays the cost."""

    to: FleetName
    """The fleet whose gear, costs and way of fishing they take on."""
    cost: Amount
    """For each vessel that moves."""
    share: Fraction = Parameter(0.05)
    """The share of the vessels that moves in a year when it pays."""


class GearSwitch(Refit):
    """Vessels change their gear for good (Atlantis guide, 17.4.1, step 3)."""

    years: YearCount = 10
    """The years over which the gain, discounted at the fleet's rate, must repay the cost."""
    only_after_loss: bool = False
    """Whether owners think of it only after a year of negative cash flow, as in Atlantis."""


class AddedGear(Refit):
    """Vessels use other gear for one year, and then come back (Atlantis guide, 17.4.1, step 2).

    The cost is paid, and must be repaid, in each such year.
    """


class Debt(Settings):
    """Losses pile up as debt, and lasting debt forces vessels out (Atlantis guide, 17.4.1)."""

    limit: Amount
    """The debt that one vessel can bear."""
    years: YearCount = 1
    """How many years in a row must end above the limit."""
    share: Fraction = Parameter(0.1)
    """The share of the vessels that is then lost each year."""
    interest: Fraction = Parameter(0)
    """The yearly rate on debt. Reserves earn none."""
    initial_reserves: Annotated[Parameter, Over(minimum=-np.inf, yearly=False)] = Parameter(0)
    """For each vessel at the start; negative for a debt."""
    borrows_to_invest: bool = True
    """Whether new vessels can be bought on credit, rather than only out of reserves."""


class Dynamics(Settings):
    """Why vessels enter and leave. Each year they do so in this order (Sparre 2008, C.7.1)."""

    decommissioning: Decision | None = None
    """How many owners accept, when a regime has a voluntary `decommissioning` scheme."""
    withdrawal: Decision | None = None
    """Vessels that leave unpaid, because fishing does not pay."""
    debt: Debt | None = None
    """Vessels that are lost to debt."""
    attrition: Decision | None = None
    """Vessels that are scrapped because they are worn out."""
    switching: Annotated[list[GearSwitch], AnyNumberOf] = []
    """The fleets that vessels may join for good."""
    added_gear: Annotated[list[AddedGear], AnyNumberOf] = []
    """The fleets that vessels may join for a year."""
    investment: Decision | None = None
    """New vessels."""

    @property
    def refits(self) -> list[Refit]:
        return [*self.switching, *self.added_gear]

    @property
    def is_active(self) -> bool:
        return any(setting for _, setting in self)

    def check(self) -> None:
        shares = np.max(sum(refit.share.central() for refit in self.refits))
        if shares > 1 + 1e-9:
            raise SettingError(f"moves a share of {shares:g} to other gear. Make that at most 1.")


class FleetVessels(Settings):
    vessels: Amount
    """The number of vessels, which the stated effort is for. Where it changes through time,
    `dynamics` and rules act on top of that change."""
    characteristics: dict[str, Annotated[float, Field(ge=0)]] = {}
    """Measures of one vessel that rules may refer to, such as `engine_power` or `tonnage`."""
    vessel_ages: dict[VesselAge, Annotated[float, Field(ge=0)]] | None = None
    """The numbers or shares of vessels by age at the start, as in `{5: 12, 20: 30, 35: 18}`."""
    vessel_price: Positive | None = None
    """What a new vessel costs, with its gear."""
    dynamics: Dynamics = Field(default_factory=dict)  # type: ignore[assignment]
    """Why vessels enter and leave; by default they do not."""

    def check(self) -> None:
        super().check()
        if self.vessel_ages is not None and not any(self.vessel_ages.values()):
            raise SettingError("needs vessels of some age, as in {10: 1}.", "vessel_ages")
        has_ages, has_price = self.vessel_ages is not None, self.vessel_price is not None
        for role in get_args(Role):
            if (decision := getattr(self.dynamics, role)) is not None:
                with under("dynamics", role):
                    decision.check_role(role, has_ages, has_price)
        if self.dynamics.investment is not None and not self.vessels.central().all():
            message = "must be above zero, since a new vessel's days follow from it and `effort`."
            raise SettingError(message, "vessels")
        if self.dynamics.debt is not None and not self.buys_vessels:
            with under("dynamics", "debt"):
                reason = "without `investment` and a `vessel_price`"
                self.dynamics.debt.refuse_unused(reason, "borrows_to_invest")

    def check_vessels(
        self, name: str, fleets: Mapping[str, "FleetVessels"], has_money: bool
    ) -> None:
        """Refuse dynamics that do not fit the rest of the fishery."""
        for key in ("switching", "added_gear"):
            for place, refit in enumerate(getattr(self.dynamics, key)):
                with under("dynamics", key, place, "to"):
                    self._check_destination(name, refit.to, fleets[refit.to])
        if not has_money:
            for key, setting in self.dynamics:
                if setting and getattr(setting, "follows_money", True):
                    message = "follows cash flow, so the scenario needs prices or costs."
                    raise SettingError(message, "dynamics", key)

    def _check_destination(self, name: str, to: str, other: "FleetVessels") -> None:
        if to == name:
            raise SettingError("is the fleet itself. Name another.")
        if not other.vessels.central().all():
            raise SettingError(f"needs {to} to have vessels, whose earnings owners can go by.")
        if other.vessel_ages is not None and self.vessel_ages is None:
            raise SettingError(f"has `vessel_ages`, so {name} needs them too.")

    @property
    def buys_vessels(self) -> bool:
        return self.dynamics.investment is not None and self.vessel_price is not None

    @property
    def invests(self) -> bool:
        return self.buys_vessels or bool(self.dynamics.refits)

    @property
    def vessel_features(self) -> dict[str, bool]:
        return {
            features.VESSEL_AGES: self.vessel_ages is not None,
            features.PAID_INVESTMENT: self.buys_vessels,
            features.ENTRY: self.dynamics.investment is not None,
            features.ACCEPTANCE: self.dynamics.decommissioning is not None,
        }
