"""Effort that goes where the fish are (Atlantis guide, 15.5.6; BOATS)."""

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Annotated, Literal, Self

import numpy as np

from operating_model.behaviour import rates
from operating_model.behaviour.base import Behaviour, Habit, Part, require_caught
from operating_model.behaviour.group import Group
from operating_model.fleets.patterns import joint
from operating_model.interface.numerics.arrays import divide, normalise
from operating_model.interface.settings.base import OneOrMore, StockName
from operating_model.step import Step

if TYPE_CHECKING:
    from operating_model.fishery import Fishery, Fleet


class FollowBiomass(Behaviour, name="follow_biomass"):
    """Share the days among the fleet's areas in proportion to the fish that are there at the start
    of the period, which the fleet is taken to know."""

    biomass: Literal["target", "selectable"] = "target"
    """`target` averages the stocks' distributions, so that each counts alike. `selectable` goes by
    the tonnes that each rigging selects, and so shares the days among the riggings too."""
    stocks: Annotated[list[StockName], OneOrMore] | None = None
    """The stocks that count; by default all that the fleet catches."""

    @property
    def acts_on(self) -> Part | None:
        return "areas" if self.biomass == "target" else None

    @property
    def sets_afresh(self) -> tuple[Part, ...]:
        return ("areas",) if self.biomass == "target" else ("areas", "riggings")

    def check_against(self, fishery: "Fishery", fleet: "Fleet") -> None:
        require_caught(fleet, self.stocks, "stocks")

    def variant(self) -> Hashable:
        return self.biomass

    @classmethod
    def start(cls, members: Sequence[Self], group: Group) -> Habit:
        kind = _ByTargets if members[0].biomass == "target" else _BySelectable
        return kind(members, group)


class _ByTargets(Habit):
    def __init__(self, members: Sequence[FollowBiomass], group: Group) -> None:
        self._group = group
        self._targets = group.stock_mask([member.stocks for member in members])

    def choose(self, step: Step) -> None:
        on_offer = self._group.of(step.plan.areas) > 0
        self._group.set_areas(step.plan, self._targets @ normalise(step.fish.biomass()) * on_offer)


class _BySelectable(Habit):
    def __init__(self, members: Sequence[FollowBiomass], group: Group) -> None:
        self._group = group
        targets = group.into(None, group.stock_mask([member.stocks for member in members])[None])
        self._counts = targets[0, group.context.links.fleet, group.context.links.stock, None]

    def choose(self, step: Step) -> None:
        group, plan = self._group, step.plan
        by_link = rates.selected(step.gear, step.fish.numbers, step.fish.weight) * self._counts
        on_offer = group.of(joint(plan.areas, plan.riggings)) > 0
        tonnes = group.of(rates.by_cell(group.context, by_link)) * on_offer
        by_area = np.einsum("rfga->rfa", tonnes)
        group.set_areas(plan, by_area)
        riggings = divide(tonnes, by_area[:, :, None], otherwise=group.of(plan.riggings))
        plan.riggings = group.into(plan.riggings, riggings)
