"""Effort that follows catch rates or biomass (Atlantis guide, 15.5.5 to 15.6.1; BOATS)."""

from collections import deque
from collections.abc import Hashable, Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field
from scipy.special import expit

from operating_model.behaviour import rates
from operating_model.behaviour.base import Behaviour, BehaviourState, FleetGroup
from operating_model.behaviour.settings import FleetFacts, Part
from operating_model.fleets.plan import joint
from operating_model.interface.numerics.arrays import Array, divide, normalise
from operating_model.interface.settings.base import OneOrMore, StockName
from operating_model.interface.settings.parameters import Amount, Fraction, Parameter
from operating_model.interface.settings.scope import SettingError
from operating_model.step import Step


class ByCatchRates(Behaviour):
    """A behaviour that goes by the tonnes caught in a day."""

    stocks: Annotated[list[StockName], OneOrMore] | None = None
    """The stocks whose catch counts; by default all that the fleet catches."""
    memory: Annotated[int, Field(ge=1, le=12_000)] = 1
    """The past periods over which catch is divided by days."""

    def check_against(self, fleet: FleetFacts) -> None:
        fleet.require_caught(self.stocks, "stocks")

    def variant(self) -> Hashable:
        return self.memory


class _CatchRateState(BehaviourState):
    """Keeps a logbook. In the run's first period it is empty, and the plan stands."""

    def __init__(self, members: Sequence[ByCatchRates], group: FleetGroup) -> None:
        self.group = group
        self.targets = group.stock_mask([member.stocks for member in members])
        self._logbook: deque[tuple[Array, Array]] = deque(maxlen=members[0].memory)

    def respond(self, step: Step) -> None:
        raise NotImplementedError

    def choose(self, step: Step) -> None:
        if self._logbook:
            self.respond(step)

    def learn(self, step: Step) -> None:
        group = self.group
        by_pair = rates.tonnes_per_day(step, step.catch.mean_numbers)

        def of_targets(shares: Array) -> Array:
            by_stock = group.of(rates.by_stock(group.context, by_pair, shares))
            return np.einsum("rfsa,fs->rfa", by_stock, self.targets)

        if not self._logbook:
            self.rates = of_targets(step.plan.riggings)
        tonnes = of_targets(step.catch.pattern) * group.of(step.catch.days)[:, :, None]
        self._logbook.append((tonnes, group.of(step.catch.effort)))
        self.tonnes, self.days = np.sum(self._logbook, axis=0)
        # An area that has not been fished for a while keeps its last rate.
        self.rates = divide(self.tonnes, self.days, otherwise=self.rates)


class FollowCatchRates(ByCatchRates, name="follow_catch_rates"):
    """Share the days among the fleet's areas in proportion to their recent catch rates."""

    near_ports: bool = False
    """Whether an area's share is also in proportion to 1 / its distance from the fleet's ports."""

    @property
    def acts_on(self) -> Part | None:
        return "areas"

    @property
    def sets_afresh(self) -> tuple[Part, ...]:
        return ("areas",)

    def check_against(self, fleet: FleetFacts) -> None:
        super().check_against(fleet)
        if self.near_ports:
            fleet.geography.require_ports(fleet.ports, "distances", "near_ports")

    @classmethod
    def start(cls, members: Sequence[Self], group: FleetGroup) -> BehaviourState:
        return _FollowCatchRatesState(members, group)


class _FollowCatchRatesState(_CatchRateState):
    def __init__(self, members: Sequence[FollowCatchRates], group: FleetGroup) -> None:
        super().__init__(members, group)
        self._nearness = group.nearness([member.near_ports for member in members])

    def respond(self, step: Step) -> None:
        on_offer = self.group.of(step.plan.areas) > 0
        self.group.set_areas(step.plan, self.rates * self._nearness * on_offer)


class LogisticEffort(ByCatchRates, name="logistic_effort"):
    """Set the days in each of the fleet's areas to most_days / (1 + exp(-steepness x catch rate))
    - offset, in place of the stated days."""

    most_days: Amount
    """Days a year in one area, for the fleet at its stated size."""
    steepness: Amount
    """For each tonne a day."""
    offset: Amount = Parameter(0)
    """Days a year. At half of `most_days`, an area without fish gets no effort."""

    @property
    def sets_afresh(self) -> tuple[Part, ...]:
        return "days", "areas"

    def check(self) -> None:
        if (self.offset.central() >= self.most_days.central()).all():
            raise SettingError("must be below `most_days`, or the fleet never fishes.", "offset")

    @classmethod
    def start(cls, members: Sequence[Self], group: FleetGroup) -> BehaviourState:
        return _LogisticEffortState(members, group)


class _LogisticEffortState(_CatchRateState):
    def __init__(self, members: Sequence[LogisticEffort], group: FleetGroup) -> None:
        super().__init__(members, group)
        self._curve = [
            group.stack([getattr(member, key) for member in members])
            for key in ("most_days", "steepness", "offset")
        ]

    def respond(self, step: Step) -> None:
        group = self.group
        most, steepness, offset = (values.at(step.year)[:, :, None] for values in self._curve)
        yearly = np.maximum(most * expit(steepness * self.rates) - offset, 0)
        size = group.of(step.fleet_size)[:, :, None] / group.context.dimensions.periods
        on_offer = group.days_by_area(step.plan) > 0
        group.set_days_by_area(step.plan, yearly * size * on_offer, firm=True)


class CatchRateThresholds(ByCatchRates, name="catch_rate_thresholds"):
    """Let the fleet's days grow while its catch rate is high, and shrink while it is low."""

    grow_above: Amount | None = None
    """Tonnes a day. Growth stops at the fleet's capacity."""
    shrink_below: Amount | None = None
    """Tonnes a day."""
    change_per_year: Fraction
    """Each period, the days change by this share divided by the periods in a year."""

    @property
    def acts_on(self) -> Part | None:
        return "days"

    def check(self) -> None:
        if self.grow_above is None and self.shrink_below is None:
            raise SettingError("needs `grow_above`, `shrink_below` or both.")
        if self.grow_above and self.shrink_below:
            too_low = self.grow_above.central() < self.shrink_below.central()
            if too_low.any():
                raise SettingError("cannot be below `shrink_below`.", "grow_above")

    def variant(self) -> Hashable:
        return self.memory, self.grow_above is None, self.shrink_below is None

    @classmethod
    def start(cls, members: Sequence[Self], group: FleetGroup) -> BehaviourState:
        return _ThresholdsState(members, group)


class _ThresholdsState(_CatchRateState):
    def __init__(self, members: Sequence[CatchRateThresholds], group: FleetGroup) -> None:
        super().__init__(members, group)
        self._high, self._low = (
            group.stack(thresholds) if any(thresholds) else None
            for thresholds in zip(*((m.grow_above, m.shrink_below) for m in members), strict=True)
        )
        self._change = group.stack([member.change_per_year for member in members])
        self._level = np.ones((1, len(group)))

    def respond(self, step: Step) -> None:
        group, year = self.group, step.year
        days = group.of(step.plan.days)
        rate = divide(self.tonnes.sum(axis=2), self.days.sum(axis=2), otherwise=np.nan)
        change = self._change.at(year) / group.context.dimensions.periods
        if self._high is not None:
            has_room = days * self._level < group.of(step.plan.capacity)
            self._level = self._level * (1 + change * ((rate > self._high.at(year)) & has_room))
        if self._low is not None:
            self._level = self._level * (1 - change * (rate < self._low.at(year)))
        group.set_days(step.plan, days * self._level, firm=self._level < 1)


class MoveToNeighbours(ByCatchRates, name="move_to_neighbours"):
    """Where the catch rate is low, move days to the neighbouring area with most of the stocks, if
    it has more. The share that moves is its share of the two areas' biomass."""

    below: Amount
    """The catch rate, in tonnes a day, under which effort moves."""

    @property
    def acts_on(self) -> Part | None:
        return "areas"

    def check_against(self, fleet: FleetFacts) -> None:
        super().check_against(fleet)
        if fleet.geography.neighbours is None:
            raise SettingError("needs the scenario's `neighbours`.")

    @classmethod
    def start(cls, members: Sequence[Self], group: FleetGroup) -> BehaviourState:
        return _MoveToNeighboursState(members, group)


class _MoveToNeighboursState(_CatchRateState):
    def __init__(self, members: Sequence[MoveToNeighbours], group: FleetGroup) -> None:
        super().__init__(members, group)
        self._below = group.stack([member.below for member in members])
        self._near = group.context.fishery.near(group.context.dimensions.areas)

    def respond(self, step: Step) -> None:
        shares = self.group.of(step.plan.areas)
        biomass = self.targets @ step.fish.biomass()
        next_door = (biomass * (shares > 0))[:, :, None] * self._near
        best, most = next_door.argmax(axis=3), next_door.max(axis=3)
        leaves = (self.rates < self._below.at(step.year)[:, :, None]) & (most > biomass)
        moving = shares * leaves * divide(most, biomass + most)
        arriving = np.einsum("rfa,rfab->rfb", moving, np.eye(len(self._near))[best])
        self.group.set_areas(step.plan, shares - moving + arriving)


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

    def check_against(self, fleet: FleetFacts) -> None:
        fleet.require_caught(self.stocks, "stocks")

    def variant(self) -> Hashable:
        return self.biomass

    @classmethod
    def start(cls, members: Sequence[Self], group: FleetGroup) -> BehaviourState:
        kind = _TargetBiomassState if members[0].biomass == "target" else _SelectableBiomassState
        return kind(members, group)


class _TargetBiomassState(BehaviourState):
    def __init__(self, members: Sequence[FollowBiomass], group: FleetGroup) -> None:
        self._group = group
        self._targets = group.stock_mask([member.stocks for member in members])

    def choose(self, step: Step) -> None:
        on_offer = self._group.of(step.plan.areas) > 0
        self._group.set_areas(step.plan, self._targets @ normalise(step.fish.biomass()) * on_offer)


class _SelectableBiomassState(BehaviourState):
    def __init__(self, members: Sequence[FollowBiomass], group: FleetGroup) -> None:
        self._group = group
        targets = group.into(None, group.stock_mask([member.stocks for member in members])[None])
        self._counts = targets[0, group.context.pairs.fleet, group.context.pairs.stock, None]

    def choose(self, step: Step) -> None:
        group, plan = self._group, step.plan
        gear, fish = step.gear, step.fish
        by_pair = rates.selected(gear, fish.numbers, gear.selectivity, fish.weight) * self._counts
        on_offer = group.of(joint(plan.areas, plan.riggings)) > 0
        tonnes = group.of(rates.by_cell(group.context, by_pair)) * on_offer
        by_area = np.einsum("rfga->rfa", tonnes)
        group.set_areas(plan, by_area)
        riggings = divide(tonnes, by_area[:, :, None], otherwise=group.of(plan.riggings))
        plan.riggings = group.into(plan.riggings, riggings)
