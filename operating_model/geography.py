"""The areas and the ports: surfaces, neighbours and distances."""

from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np

from operating_model.interface.numerics.arrays import Array, Mask, stack_rows
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.settings.base import AreaName, OneOrMore, Settings
from operating_model.interface.settings.parameters import Amount, Over, Parameter, stack
from operating_model.interface.settings.scope import SettingError

PortFact = Literal["population", "distances"]


class Port(Settings):
    """A place that fleets sail from."""

    market: str | None = None
    """The market that its landings are sold in. By default they fetch the stocks' own prices."""
    population: Amount | None = None
    """The people who live there, some of whom fish for pleasure."""
    distances: Annotated[Parameter, Over("area", positive=True, yearly=False)] | None = None
    """The km from the port to each area."""


class Geography(Settings):
    """The sizes and borders of the areas, and the ports."""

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

    def near(self, areas: Sequence[str]) -> Mask:
        """(area, area): each area with itself and its neighbours."""
        near = np.eye(len(areas), dtype=bool)
        for area, others in (self.neighbours or {}).items():
            near[areas.index(area), [areas.index(other) for other in others]] = True
        return near | near.T

    def require_ports(self, ports: Sequence[str], fact: PortFact, *keys: str) -> None:
        """Refuse the setting at `keys` unless a fleet has `ports`, and each gives a fact."""
        if not ports:
            raise SettingError("needs the fleet's `ports`. Name at least one.", *keys)
        for name in ports:
            if getattr(self.ports[name], fact) is None:
                raise SettingError(f'needs the `{fact}` of the port "{name}".', *keys)

    def of_ports(self, ports: Sequence[str], fact: PortFact, draws: Draws, year: int) -> Array:
        """(replicate, port, ...): a fact about each of a fleet's ports."""
        return stack_rows([getattr(self.ports[name], fact).at(draws, year) for name in ports])

    def port_distances(self, draws: Draws, year: int) -> Array:
        """(replicate, port, area): the km from every port, or zero where it gives none."""
        return stack([port.distances for port in self.ports.values()], draws).at(year)
