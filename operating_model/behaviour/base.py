"""What a behaviour is, and how the fleets that share one are handled together."""

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Literal, Self

import numpy as np

from operating_model.behaviour.group import Group
from operating_model.context import Context
from operating_model.interface.settings.base import Component
from operating_model.interface.settings.scope import SettingError
from operating_model.step import Step

if TYPE_CHECKING:
    from operating_model.fishery import Fishery, Fleet

Part = Literal["days", "areas", "riggings"]
"""A part of a fleet's plan."""
PART_CHOSEN: dict[str, Part] = {"fishing": "days", "area": "areas", "rigging": "riggings"}


class Habit:
    """One behaviour at work in a group of fleets, with whatever they remember."""

    def choose(self, step: Step) -> None:
        """Amend `step.plan`, or `step.gear`, before the period is fished."""

    def learn(self, step: Step) -> None:
        """Look at what the period brought."""


class Behaviour(Component, family="behaviour"):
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

    def check_against(self, fishery: "Fishery", fleet: "Fleet") -> None:
        """Raise SettingError if the fleet or the fishery lacks something that this needs."""

    def variant(self) -> Hashable:
        """Fleets are handled together if their behaviours are of one class and one variant."""
        return None

    @classmethod
    def start(cls, members: Sequence[Self], group: Group) -> Habit:
        """Set the behaviour to work in a group of fleets, whose settings are `members`."""
        raise NotImplementedError


def require_prices(fishery: "Fishery", fleet: "Fleet") -> None:
    """Refuse a behaviour that goes by money in a fleet that earns none."""
    caught = [stock for name, stock in fishery.stocks.items() if fleet.takes(name)]
    if not any(stock.price.central().any() for stock in caught):
        raise SettingError("goes by revenue, so a stock that the fleet catches needs a `price`.")


def require_caught(fleet: "Fleet", stocks: list[str] | None, key: str) -> None:
    """Refuse a list with a stock that the fleet does not catch."""
    for stock in stocks or ():
        if not fleet.takes(stock):
            raise SettingError(f"has {stock}, which the fleet does not catch. Remove it.", key)


class Behaviours:
    """Every fleet's behaviours, each fleet's in the order that it lists them."""

    def __init__(self, context: Context) -> None:
        groups: dict[tuple[int, type[Behaviour], Hashable], dict[int, Behaviour]] = {}
        for index, fleet in enumerate(context.fleets):
            for position, behaviour in enumerate(fleet.behaviour):
                key = (position, type(behaviour), behaviour.variant())
                groups.setdefault(key, {})[index] = behaviour
        self._habits = [
            key[1].start(list(members.values()), Group(context, np.array(list(members))))
            for key, members in sorted(groups.items(), key=lambda group: group[0][0])
        ]

    def choose(self, step: Step) -> None:
        for habit in self._habits:
            habit.choose(step)

    def learn(self, step: Step) -> None:
        for habit in self._habits:
            habit.learn(step)
