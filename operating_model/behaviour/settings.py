"""The settings that behaviours need: of a fleet, and of the sea."""

from itertools import combinations
from typing import TYPE_CHECKING, Annotated, Literal, cast

import numpy as np
from pydantic import BeforeValidator

from operating_model.behaviour.base import Behaviour
from operating_model.economics.settings import PortMarket
from operating_model.interface.numerics.arrays import Array, Mask, stack_rows
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.settings.base import AreaName, OneOrMore, Settings
from operating_model.interface.settings.parameters import Amount, Over, Parameter
from operating_model.interface.settings.scope import SettingError, under, unknown

if TYPE_CHECKING:
    from operating_model.fishery import Fishery, Fleet

PortFact = Literal["population", "distances"]


class Port(PortMarket):
    """A place that fleets sail from."""

    population: Amount | None = None
    """The people who live there, some of whom fish for pleasure."""
    distances: Annotated[Parameter, Over("area", positive=True, yearly=False)] | None = None
    """The km from the port to each area."""


class Geography(Settings):
    """What the areas are like."""

    surfaces: Annotated[Parameter, Over("area", positive=True, yearly=False)] | None = None
    """The size of each area, in square km."""
    neighbours: dict[AreaName, Annotated[list[AreaName], OneOrMore]] | None = None
    """The areas that each area borders, with each border named from either side."""
    ports: dict[str, Port] = {}
    """The ports, by name."""

    def check(self) -> None:
        super().check()
        for area, others in (self.neighbours or {}).items():
            if area in others:
                raise SettingError("cannot border itself. Remove it.", "neighbours", area)
        fishery = cast("Fishery", self)
        for name, fleet in fishery.fleets.items():
            with under("fleets", name):
                for port in fleet.ports:
                    if port not in self.ports:
                        raise SettingError(unknown("port", port, self.ports), "ports")
                with under("effort"):
                    fleet.effort.check_against(fishery, fleet)
                for place, behaviour in enumerate(fleet.behaviour):
                    with under("behaviour", place):
                        behaviour.check_against(fishery, fleet)

    def near(self) -> Mask:
        """(area, area): each area with itself and its neighbours."""
        areas = cast("Fishery", self).areas
        near = np.eye(len(areas), dtype=bool)
        for area, others in (self.neighbours or {}).items():
            near[areas.index(area), [areas.index(other) for other in others]] = True
        return near | near.T

    def require_ports(self, fleet: "Fleet", fact: PortFact, *keys: str) -> None:
        """Refuse the setting at `keys` unless the fleet has ports, and each gives a fact."""
        if not fleet.ports:
            raise SettingError("needs the fleet's `ports`. Name at least one.", *keys)
        for name in fleet.ports:
            if getattr(self.ports[name], fact) is None:
                raise SettingError(f'needs the `{fact}` of the port "{name}".', *keys)

    def of_ports(self, fleet: "Fleet", fact: PortFact, draws: Draws, year: int) -> Array:
        """(replicate, port, ...): a fact about each of a fleet's ports."""
        return stack_rows([getattr(self.ports[name], fact).at(draws, year) for name in fleet.ports])


def _as_list(written: object) -> object:
    return written if isinstance(written, list | tuple) else [written]


class FleetBehaviour(Settings):
    ports: Annotated[list[str], BeforeValidator(_as_list)] = []
    """The ports that the fleet sails from, in equal parts."""
    behaviour: Annotated[list[Behaviour], BeforeValidator(_as_list)] = []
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
