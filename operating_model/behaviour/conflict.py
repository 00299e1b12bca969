"""A measure of how much fleets get in each other's way (Atlantis guide, 15.8.14)."""

from collections.abc import Sequence
from typing import Annotated, Self

import numpy as np
from pydantic import Field

from operating_model.behaviour.base import Behaviour, BehaviourState, FleetGroup
from operating_model.interface.calendar import period_starts
from operating_model.interface.recording import Variable
from operating_model.interface.settings.parameters import Over, Parameter
from operating_model.step import Step

GEAR_CONFLICT = Variable(
    "gear_conflict", ("fleet", "area"), "vessel days", "days at sea x conflicting vessels present"
)


class GearConflict(Behaviour, name="gear_conflict"):
    """Record `gear_conflict`: the fleet's days in an area, times the mean number of other fleets'
    vessels at sea there, each with a weight. It changes nothing that fleets do."""

    others: Annotated[Parameter, Over("fleet", "area", none_in=("fleet",))] = Field(alias="with")
    """The weight of each other fleet or gear, such as the share of the ground that both use."""

    @classmethod
    def start(cls, members: Sequence[Self], group: FleetGroup) -> BehaviourState:
        return _GearConflictState(members, group)


class _GearConflictState(BehaviourState):
    def __init__(self, members: Sequence[GearConflict], group: FleetGroup) -> None:
        self._group = group
        self._weights = group.stack([member.others for member in members])
        self._is_other = np.not_equal.outer(group.places, range(len(group.context.fleets)))
        self._lengths = np.diff(period_starts(group.context.dimensions.periods))

    def learn(self, step: Step) -> None:
        group, effort = self._group, step.catch.effort
        weights = self._weights.at(step.year) * self._is_other[:, :, None]
        present = np.einsum("...fga,...ga->...fa", weights, effort) / self._lengths[step.period]
        conflict = group.into(None, group.of(effort) * present)
        group.context.recorder.add(GEAR_CONFLICT, step.year, conflict)
