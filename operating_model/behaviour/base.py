"""The base of a behaviour and of its state, and the groups of fleets that share one."""

from collections.abc import Hashable, Sequence
from typing import Self

import numpy as np

from operating_model.behaviour.avoidance import avoid_bycatch
from operating_model.behaviour.settings import BehaviourSettings
from operating_model.context import Context
from operating_model.fleets.plan import EffortPlan, LimitedBy
from operating_model.interface.numerics.arrays import Array, Index, Mask, divide, expand, stack_rows
from operating_model.interface.settings.parameters import Parameter, Values, stack
from operating_model.step import Step


class FleetGroup:
    """Some of the fleets. Arrays have the fleet second, after the replicate."""

    def __init__(self, context: Context, places: Index) -> None:
        self.context = context
        self.places = places
        self.fleets = [context.fleets[place] for place in places]
        self._is_all = len(places) == len(context.fleets)

    def __len__(self) -> int:
        return len(self.places)

    def stack(self, parameters: Sequence[Parameter | None], absent: float = 0.0) -> Values:
        """One parameter of each fleet, as (replicate, fleet, *dimensions)."""
        return stack(parameters, self.context.draws, absent)

    def of(self, values: Array) -> Array:
        """The group's part of an array."""
        return values if self._is_all else values[:, self.places]

    def into(self, values: Array | None, own: Array) -> Array:
        """An array with the group's part replaced. None stands for zeros."""
        if self._is_all:
            return own
        if values is None:
            values = np.zeros((1, len(self.context.fleets), *own.shape[2:]))
        values = expand(values, max(len(values), len(own)))
        values[:, self.places] = own
        return values

    def days_by_area(self, plan: EffortPlan) -> Array:
        """(replicate, fleet, area)"""
        return self.of(plan.days)[:, :, None] * self.of(plan.areas)

    def set_days(self, plan: EffortPlan, days: Array, firm: Mask | bool = False) -> None:
        """Where `firm`, a fleet will not fish more than it plans in order to take a quota."""
        plan.days = expand(self.into(plan.days, days), self.context.replicates)
        if np.any(firm):
            if plan.firm is None:
                plan.firm = np.zeros(plan.days.shape, dtype=bool)
            plan.firm[:, self.places] |= firm

    def set_areas(self, plan: EffortPlan, weights: Array) -> None:
        """Share the days in proportion to weights. A fleet that has none keeps its plan."""
        total = np.einsum("rfa->rf", weights)[:, :, None]
        plan.areas = self.into(plan.areas, divide(weights, total, otherwise=self.of(plan.areas)))

    def set_days_by_area(self, plan: EffortPlan, days: Array, firm: bool = False) -> None:
        self.set_areas(plan, days)
        self.set_days(plan, np.einsum("rfa->rf", days), firm)

    def hold_to(self, plan: EffortPlan, most: Array) -> None:
        """Choose to fish no more than some days, whatever quota is left."""
        plan.lower_ceiling(self.into(plan.ceiling, most), LimitedBy.PLAN)

    def nearness(self, wanted: Sequence[bool]) -> Array:
        """(replicate, fleet, area): the mean of 1 / km from a fleet's ports, or 1 if not wanted."""
        fishery, draws = self.context.fishery, self.context.draws
        return stack_rows(
            [
                (1 / fishery.of_ports(fleet.ports, "distances", draws, fishery.years.first)).mean(
                    axis=1
                )
                if wants
                else np.ones((1, len(fishery.areas)))
                for fleet, wants in zip(self.fleets, wanted, strict=True)
            ]
        )

    def stock_mask(self, lists: Sequence[list[str] | None]) -> Array:
        """(fleet, stock): 1 for the stocks in each fleet's list, or with none all that it takes."""
        stocks = self.context.dimensions.stocks
        rows = [
            [fleet.takes(stock) if names is None else stock in names for stock in stocks]
            for fleet, names in zip(self.fleets, lists, strict=True)
        ]
        return np.array(rows, dtype=float)


class BehaviourState:
    """The state of one behaviour in a group of fleets, which acts in each period."""

    def choose(self, step: Step) -> None:
        """Amend `step.plan`, or `step.gear`, before the period is fished."""

    def learn(self, step: Step) -> None:
        """Update the state from the period's catch and accounts."""


class Behaviour(BehaviourSettings):
    """A member of the family, which starts the state that acts for it in a run."""

    def variant(self) -> Hashable:
        """Fleets are handled together if their behaviours are of one class and one variant."""
        return None

    @classmethod
    def start(cls, members: Sequence[Self], group: FleetGroup) -> BehaviourState:
        """The first state of the behaviour in a group of fleets, whose settings are `members`."""
        raise NotImplementedError


class Behaviours:
    """Every fleet's behaviours, each fleet's in the order that it lists them.

    Last comes its response to any limits on bycatch.
    """

    def __init__(self, context: Context) -> None:
        groups: dict[tuple[int, type[Behaviour], Hashable], dict[int, Behaviour]] = {}
        for index, fleet in enumerate(context.fleets):
            for position, behaviour in enumerate(fleet.behaviour):
                assert isinstance(behaviour, Behaviour)
                key = (position, type(behaviour), behaviour.variant())
                groups.setdefault(key, {})[index] = behaviour
        self._states = [
            key[1].start(list(members.values()), FleetGroup(context, np.array(list(members))))
            for key, members in sorted(groups.items(), key=lambda group: group[0][0])
        ]

    def choose(self, step: Step) -> None:
        for state in self._states:
            state.choose(step)
        avoid_bycatch(step)

    def learn(self, step: Step) -> None:
        for state in self._states:
            state.learn(step)
