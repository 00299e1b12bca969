"""Inertia, exploration and a fleet's own caps on effort (Atlantis guide, 15.5, 15.6)."""

from collections.abc import Hashable, Sequence
from typing import Annotated, Literal, Self

import numpy as np

from operating_model.behaviour.base import Behaviour, BehaviourState, FleetGroup
from operating_model.behaviour.settings import FleetFacts, Part
from operating_model.fleets.stated import StatedEffort
from operating_model.interface.numerics.arrays import Array, divide, normalise
from operating_model.interface.settings.parameters import Amount, Over, Parameter, Positive
from operating_model.interface.settings.scope import SettingError
from operating_model.step import Step


class Inertia(Behaviour, name="inertia"):
    """Move the days in each area only part of the way from last period's to those planned."""

    rate: Annotated[Parameter, Over("area", maximum=1)] = Parameter(1)
    """The share of the way that is covered in a period."""
    reach: Positive | None = None
    """In km. Multiplies the rate by the mean of reach / distance from the ports, up to 1."""
    total: Literal["free", "planned", "last_fished"] = "free"
    """The sum of the days: whatever results, the plan's, or that fished in the last period."""

    @property
    def acts_on(self) -> Part | None:
        return None if self.total == "last_fished" else "areas"

    def check(self) -> None:
        if self.reach is None and self.total != "last_fished" and (self.rate.central() == 1).all():
            raise SettingError("holds nothing back. Give a `rate` below 1, or a `reach`.")

    def check_against(self, fleet: FleetFacts) -> None:
        if self.reach is not None:
            fleet.geography.require_ports(fleet.ports, "distances", "reach")
        for other in fleet.behaviour:
            if self.total == "last_fished" and other.acts_on == "days":
                message = (
                    f"cannot be `last_fished` beside `{other.name}`, which also sets the days."
                )
                raise SettingError(message, "total")

    def variant(self) -> Hashable:
        return self.total, self.reach is None

    @classmethod
    def start(cls, members: Sequence[Self], group: FleetGroup) -> BehaviourState:
        return _InertiaState(members, group)


class _InertiaState(BehaviourState):
    def __init__(self, members: Sequence[Inertia], group: FleetGroup) -> None:
        self._group, self._total = group, members[0].total
        self._rate = group.stack([member.rate for member in members])
        self._reach = group.stack([m.reach for m in members]) if members[0].reach else None
        self._nearness = group.nearness([member.reach is not None for member in members])
        self._last: Array | None = None

    def choose(self, step: Step) -> None:
        group, plan = self._group, step.plan
        days = group.days_by_area(plan)
        if self._last is not None:
            rate = self._rate.at(step.year)
            if self._reach is not None:
                rate = rate * np.minimum(self._reach.at(step.year)[:, :, None] * self._nearness, 1)
            days = self._last + rate * (days - self._last)
            if self._total == "free":
                group.set_days_by_area(plan, days)
            else:
                group.set_areas(plan, days)
            if self._total == "last_fished":
                group.set_days(plan, self._fished)
        self._last = group.days_by_area(plan)

    def learn(self, step: Step) -> None:
        self._fished = self._group.of(step.catch.days)


class Explore(Behaviour, name="explore"):
    """Once a year, in the fleet's first period at sea, try each of its stated areas that the plan
    has abandoned."""

    days: Amount
    """The days added in each such area."""

    @property
    def acts_on(self) -> Part | None:
        return "areas"

    def check_against(self, fleet: FleetFacts) -> None:
        if fleet.behaviour[0] is self:
            raise SettingError("finds nothing abandoned. Put it after a behaviour that moves days.")

    @classmethod
    def start(cls, members: Sequence[Self], group: FleetGroup) -> BehaviourState:
        return _ExploreState(members, group)


class _ExploreState(BehaviourState):
    def __init__(self, members: Sequence[Explore], group: FleetGroup) -> None:
        self._group, self._stated = group, StatedEffort(group.context)
        self._days = group.stack([member.days for member in members])

    def choose(self, step: Step) -> None:
        group, year, period = self._group, step.year, step.period
        if period == 0:
            self._explored = np.zeros((1, len(group)), dtype=bool)
        due = ~self._explored & (group.of(self._stated.days(year, period)) > 0)
        if due.any():
            self._explored = self._explored | due
            days = group.days_by_area(step.plan)
            abandoned = (group.of(self._stated.areas(year, period)) > 0) & (days == 0)
            trial = (self._days.at(year) * due)[:, :, None] * abandoned
            group.set_days_by_area(step.plan, days + trial)


class EffortCap(Behaviour, name="effort_cap"):
    """A limit on a fleet's own plans, such as the room on a ground. A regulation is a rule."""

    per_area: Annotated[Parameter, Over("area")] | None = None
    """Days a year in each area, of which each period may have an even part. Any excess goes to the
    fleet's other areas while they have room."""
    per_year: Amount | None = None
    """Days in all. The fleet stops when it has fished them."""
    spread: bool = False
    """Whether each period may have only an even part of `per_year`."""

    @property
    def acts_on(self) -> Part | None:
        return None if self.per_area is None else "areas"

    def check(self) -> None:
        if self.per_year is None:
            self.refuse_unused("without `per_year`", "spread")
            if self.per_area is None:
                raise SettingError("needs `per_area`, `per_year` or both.")

    def variant(self) -> Hashable:
        return self.per_area is None, self.per_year is None, self.spread

    @classmethod
    def start(cls, members: Sequence[Self], group: FleetGroup) -> BehaviourState:
        return _EffortCapState(members, group)


def fill_to_caps(days: Array, caps: Array) -> Array:
    """Move the days above each area's cap to those with room, in proportion to their days."""
    for _ in range(days.shape[-1]):
        excess = np.maximum(days - caps, 0).sum(axis=-1, keepdims=True)
        if not excess.any():
            break
        days = np.minimum(days, caps) + excess * normalise(days * (days < caps))
    return np.minimum(days, caps)


class _EffortCapState(BehaviourState):
    def __init__(self, members: Sequence[EffortCap], group: FleetGroup) -> None:
        self._group, self._spread = group, members[0].spread
        self._per_area = group.stack([m.per_area for m in members]) if members[0].per_area else None
        self._per_year = group.stack([m.per_year for m in members]) if members[0].per_year else None

    def choose(self, step: Step) -> None:
        group, plan, periods = self._group, step.plan, self._group.context.dimensions.periods
        if step.period == 0:
            self._fished = np.zeros((1, len(group)))
        if self._per_year is not None:
            cap = self._per_year.at(step.year)
            most = cap / periods if self._spread else np.maximum(cap - self._fished, 0)
            group.hold_to(plan, most)
        if self._per_area is not None:
            caps = self._per_area.at(step.year) / periods
            group.set_days_by_area(plan, fill_to_caps(group.days_by_area(plan), caps))
            group.hold_to(plan, divide(caps, group.of(plan.areas), otherwise=np.inf).min(axis=2))

    def learn(self, step: Step) -> None:
        self._fished = self._fished + self._group.of(step.catch.days)
