"""The settings of a fleet's behaviours, and what they are checked against."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Annotated, Literal

from operating_model.geography import Geography
from operating_model.interface.settings.base import (
    AnyNumberOf,
    Component,
    Settings,
)
from operating_model.interface.settings.parameters import Parameter
from operating_model.interface.settings.scope import SettingError
from operating_model.quotas.settings import Compliance

Part = Literal["days", "areas", "riggings", "ports"]
"""A part of a fleet's plan."""

PART_CHOSEN: dict[str, Part] = {
    "fishing": "days",
    "area": "areas",
    "rigging": "riggings",
    "port": "ports",
}


@dataclass(frozen=True)
class FleetFacts:
    """The rest of a fleet's settings, as far as a behaviour needs them in order to be checked."""

    geography: Geography
    areas: list[str]
    ports: list[str]
    riggings: list[str]
    characteristics: Mapping[str, float]
    behaviour: Sequence["BehaviourSettings"]
    compliance: Compliance
    pays_for_distance: bool
    prices: Mapping[str, Parameter]
    """Of the stocks that it catches."""

    def require_prices(self) -> None:
        """Refuse a behaviour that goes by money in a fleet that earns none."""
        if not any(price.central().any() for price in self.prices.values()):
            raise SettingError(
                "goes by revenue, so a stock that the fleet catches needs a `price`."
            )

    def require_caught(self, stocks: list[str] | None, key: str) -> None:
        """Refuse a list with a stock that the fleet does not catch."""
        for stock in stocks or ():
            if stock not in self.prices:
                raise SettingError(f"has {stock}, which the fleet does not catch. Remove it.", key)


class BehaviourSettings(Component, family="behaviour"):
    """How a fleet departs from its stated effort."""

    @property
    def alters_curves(self) -> bool:
        """Whether it changes what a fleet keeps, so that the fleet needs its own curves."""
        return False

    @property
    def acts_on(self) -> Part | None:
        """The part of the plan that it is for, if it has no purpose once that is set afresh."""
        return None

    @property
    def sets_afresh(self) -> tuple[Part, ...]:
        """The parts of the plan that it sets whatever they were before."""
        return ()

    def check_against(self, fleet: FleetFacts) -> None:
        """Raise SettingError if the fleet or the fishery lacks something that this needs."""


class FleetBehaviour(Settings):
    ports: Annotated[list[str], AnyNumberOf] = []
    """The ports that the fleet sails from, in equal parts. It lands there too, in the same parts
    unless it chooses among them."""
    behaviour: Annotated[list[BehaviourSettings], AnyNumberOf] = []
    """How the fleet departs from its stated effort. Each acts on the plan of the one before."""

    def check(self) -> None:
        super().check()
        for (place, earlier), (_, later) in combinations(enumerate(self.behaviour), 2):
            if earlier.acts_on in later.sets_afresh:
                message = f"is undone by `{later.name}`, which sets the {earlier.acts_on} afresh."
                raise SettingError(
                    f"{message} Put it after that, or remove it.", "behaviour", place
                )

    @property
    def alters_curves(self) -> bool:
        return any(behaviour.alters_curves for behaviour in self.behaviour)

    @property
    def chooses_port(self) -> bool:
        return any("ports" in behaviour.sets_afresh for behaviour in self.behaviour)
