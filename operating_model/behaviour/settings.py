"""The settings that behaviours need: of a fleet, and of the sea."""

from operating_model.behaviour.base import Behaviour
from operating_model.interface.settings import Settings


class Geography(Settings):
    """What the areas are like."""


class FleetBehaviour(Settings):
    behaviour: list[Behaviour] = []
    """How the fleet departs from its stated effort. Each acts on the plan of the one before."""

    @property
    def alters_curves(self) -> bool:
        return any(behaviour.alters_curves for behaviour in self.behaviour)
