"""The simple rules for a trip's choices (Sparre 2008, C.7.5)."""

from collections.abc import Hashable, Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field

from operating_model.behaviour.base import Behaviour, BehaviourState, FleetGroup
from operating_model.behaviour.choices import AreaChoice, Choice, RiggingChoice
from operating_model.behaviour.settings import PART_CHOSEN, FleetFacts, Part
from operating_model.interface.numerics.arrays import Array, divide, normalise
from operating_model.interface.numerics.logistic import logit
from operating_model.interface.settings.parameters import Fraction, Number, Parameter
from operating_model.step import Step


class CutAfterLosses(Behaviour, name="cut_after_losses"):
    """Cut effort after a run of losses, and again after each further one. The first period
    without a loss restores the plan."""

    after: Annotated[int, Field(ge=1)] = 1
    """The periods in a row that must make a loss."""
    factor: Fraction
    """What each cut multiplies the days by."""
    loss: Literal["cash_flow", "operating"] = "cash_flow"
    """What must be below zero: the cash flow, or revenue less operating costs. A fleet that cannot
    cover its fixed costs keeps cutting under the first, although fishing pays."""

    @property
    def acts_on(self) -> Part | None:
        return "days"

    def check_against(self, fleet: FleetFacts) -> None:
        fleet.require_prices()

    @classmethod
    def start(cls, members: Sequence[Self], group: FleetGroup) -> BehaviourState:
        return _CutAfterLossesState(members, group)


class _CutAfterLossesState(BehaviourState):
    def __init__(self, members: Sequence[CutAfterLosses], group: FleetGroup) -> None:
        self._group = group
        self._after = np.array([member.after for member in members])
        self._operating = np.array([member.loss == "operating" for member in members])
        self._factor = group.stack([member.factor for member in members])
        self._run = np.zeros((1, len(group)))
        self._level = np.ones((1, len(group)))

    def choose(self, step: Step) -> None:
        group = self._group
        group.set_days(step.plan, group.of(step.plan.days) * self._level, firm=self._level < 1)

    def learn(self, step: Step) -> None:
        group, books = self._group, step.books
        operating = group.of(books.revenue - books.operating_costs)
        lost = np.where(self._operating, operating, group.of(books.cash_flow)) < 0
        self._run = (self._run + 1) * lost
        self._level = np.where(
            self._run >= self._after, self._level * self._factor.at(step.year), 1
        )


class LastYearsReturns(Behaviour, name="last_years_returns"):
    """Choose the area or the rigging by what each brought in altogether in the same period of last
    year, and by how much it was used. The first year follows the stated effort."""

    choice: Literal["area", "rigging"]
    """What is chosen. An option that has no stated share is never chosen."""
    returns: Literal["revenue", "cash_flow"] = "revenue"
    """Whether the costs of the days at sea, and any fines, are taken off the revenue."""
    value: Number = Parameter(1)
    """The utility of an option's return, as a share of the revenue from all of them."""
    tradition: Number = Parameter(0)
    """The utility of its share of the days."""

    @property
    def acts_on(self) -> Part | None:
        return PART_CHOSEN[self.choice]

    def check_against(self, fleet: FleetFacts) -> None:
        fleet.require_prices()

    def variant(self) -> Hashable:
        return self.choice

    @classmethod
    def start(cls, members: Sequence[Self], group: FleetGroup) -> BehaviourState:
        kind = AreaChoice if members[0].choice == "area" else RiggingChoice
        return _LastYearsReturnsState(members, kind(group))


class _LastYearsReturnsState(BehaviourState):
    """Keeps, for each period, how far each option's return and use were from the plan's."""

    def __init__(self, members: Sequence[LastYearsReturns], choice: Choice) -> None:
        self._choice = choice
        self._counts_costs = np.array([m.returns == "cash_flow" for m in members])[:, None, None]
        self._value = choice.group.stack([member.value for member in members])
        self._tradition = choice.group.stack([member.tradition for member in members])
        self._first: dict[int, tuple[Array, Array]] = {}
        self._departures: dict[int, tuple[Array, Array]] = {}

    def choose(self, step: Step) -> None:
        self._planned = planned = self._choice.planned(step)
        if step.period in self._departures:
            gain, use = self._departures[step.period]
            value, tradition = (
                coefficient.at(step.year)[:, :, None, None]
                for coefficient in (self._value, self._tradition)
            )
            with np.errstate(divide="ignore"):
                utility = np.log(planned) + value * gain + tradition * use
            self._choice.apply(step, logit(utility, axis=2))

    def learn(self, step: Step) -> None:
        choice, planned = self._choice, self._planned
        costs = choice.costs(step) * self._counts_costs
        if step.period not in self._first:
            self._first[step.period] = choice.unregulated_revenue(step), costs
            self._departures[step.period] = np.zeros(1), np.zeros(1)
        revenue, used = choice.revenue(step), normalise(choice.taken(step), axis=2)
        fines = choice.penalties(step, revenue)
        costs = costs if fines is None else costs + fines * self._counts_costs
        gain = _returns(used, revenue, costs) - _returns(planned, *self._first[step.period])
        old_gain, old_use = self._departures[step.period]
        self._departures[step.period] = (
            np.where(used > 0, gain, old_gain),
            np.where(used.any(axis=2, keepdims=True), used - planned, old_use),
        )


def _returns(shares: Array, revenue: Array, costs: Array) -> Array:
    """What each option brings in altogether, as a share of the revenue from all of them."""
    return divide(shares * (revenue - costs), (shares * revenue).sum(axis=2, keepdims=True))
