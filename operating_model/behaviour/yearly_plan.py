"""A plan for the year from past profit, revised as the year goes (Atlantis guide, 17.5)."""

from collections.abc import Sequence
from typing import Annotated, NamedTuple, Self

import numpy as np

from operating_model.behaviour import rates
from operating_model.behaviour.base import (
    Behaviour,
    BehaviourState,
    FleetGroup,
)
from operating_model.behaviour.settings import FleetFacts
from operating_model.fleets.plan import joint, over_cells, over_riggings
from operating_model.fleets.stated import StatedEffort
from operating_model.interface.numerics.arrays import Array, divide, stack_rows
from operating_model.interface.settings.base import OneOrMore, StockName
from operating_model.interface.settings.parameters import Amount, Fraction, Parameter
from operating_model.step import Step


class YearlyPlan(Behaviour, name="yearly_plan"):
    """From the second year, shift days toward the periods that paid best last year and the areas
    that paid best of late, and fish harder or less hard as catches fall behind or run ahead."""

    flexibility: Fraction
    """How far the fleet leaves its stated pattern: at 0 not at all, and at 1 wholly."""
    avoid: Annotated[list[StockName], OneOrMore] | None = None
    """Stocks whose catch makes a period or an area less attractive."""
    avoidance: Amount = Parameter(1)
    """Attraction is multiplied by exp(-avoidance x the catch rate of those / its mean)."""
    revise: bool = True
    """Whether the days answer to the catch so far in the year."""
    deepest_cut: Fraction = Parameter(0.2)
    """The largest share of a period's days that is dropped when catches run ahead."""

    def check(self) -> None:
        if self.avoid is None:
            self.refuse_unused("without stocks to `avoid`", "avoidance")
        if not self.revise:
            self.refuse_unused("on a plan that is not revised", "deepest_cut")

    def check_against(self, fleet: FleetFacts) -> None:
        fleet.require_prices()
        fleet.require_caught(self.avoid, "avoid")

    @classmethod
    def start(cls, members: Sequence[Self], group: FleetGroup) -> BehaviourState:
        return _YearlyPlanState(members, group)


def shift(
    shares: Array, gain: Array, bycatch: Array, avoidance: Array, flexibility: Array
) -> Array:
    """Factors on the (replicate, fleet, option) `shares`, which keep their sum unless nothing pays.

    `avoidance` and `flexibility` are (replicate, fleet).
    """

    def relative(values: Array) -> Array:
        total = shares.sum(axis=2, keepdims=True)
        return divide(values * total, (shares * values).sum(axis=2, keepdims=True))

    pays = (gain > 0) & (shares > 0)
    burden = np.where(pays, avoidance[:, :, None] * relative(bycatch), np.finfo(float).max)
    appeal = gain * pays * np.exp(burden.min(axis=2, keepdims=True) - burden)
    return 1 + flexibility[:, :, None] * (relative(appeal) - 1)


def revision(expected: Array, caught: Array, deepest_cut: Array) -> Array:
    """(replicate, fleet): the factor on days, from the (replicate, fleet, stock) catch so far.

    Each stock asks for expected / caught / (1 + its rank by expected catch) ^ 2.
    """
    rank = np.argsort(np.argsort(-expected, axis=2, kind="stable"), axis=2)
    asked = (divide(expected, caught) / (1 + rank) ** 2).max(axis=2)
    return np.where(asked > 0, np.maximum(asked, 1 - deepest_cut), 1)


class _Entry(NamedTuple):
    """The profit and catch per day at sea in one period, as (replicate, fleet, ...)."""

    profit: Array
    bycatch: Array
    tonnes: Array
    """By stock, of those that are not avoided."""


class _YearlyPlanState(BehaviourState):
    def __init__(self, members: Sequence[YearlyPlan], group: FleetGroup) -> None:
        self._group, self._stated = group, StatedEffort(group.context)
        self._flexibility = group.stack([member.flexibility for member in members])
        self._avoidance = group.stack([member.avoidance for member in members])
        self._deepest_cut = group.stack([member.deepest_cut for member in members])
        self._revises = np.array([member.revise for member in members])
        self._avoided = group.stock_mask([member.avoid or [] for member in members])
        self._first_year = group.context.dimensions.years.start
        self._book: dict[int, _Entry] = {}

    def choose(self, step: Step) -> None:
        if step.year == self._first_year:
            return
        group, plan = self._group, step.plan
        attitudes = self._avoidance.at(step.year), self._flexibility.at(step.year)
        if step.period == 0:
            self._plan_year(step, *attitudes)
        factor = revision(self._expected, self._caught, self._deepest_cut.at(step.year))
        self._revision = np.where(self._revises, factor, 1)
        group.set_days(plan, group.of(plan.days) * self._season[:, :, step.period] * self._revision)

        before, latest = self._revenues
        revenue = before + attitudes[1][:, :, None] * (latest - before)
        areas = group.of(plan.areas)
        group.set_areas(plan, areas * shift(areas, revenue, self._bycatch, *attitudes))

    def _plan_year(self, step: Step, avoidance: Array, flexibility: Array) -> None:
        group, book = self._group, self._book
        days = stack_rows([group.of(self._stated.days(step.year, period)) for period in book])
        profit = stack_rows([entry.profit for entry in book.values()])
        bycatch = stack_rows([entry.bycatch for entry in book.values()])
        days, profit, bycatch = (values.swapaxes(1, 2) for values in (days, profit, bycatch))
        self._season = shift(days, profit, bycatch, avoidance, flexibility)
        others = np.ones((1, len(group.context.fleets), len(book)))
        if step.plan.season is not None:
            others = step.plan.season.swapaxes(1, 2)
        step.plan.season = group.into(others, self._season).swapaxes(1, 2)
        self._expected = self._caught = np.zeros_like(book[0].tonnes)

    def learn(self, step: Step) -> None:
        group, catch, plan = self._group, step.catch, step.plan
        # A fleet that stayed in port hears what its plan would have brought.
        at_sea = (catch.days > 0)[:, :, None, None]
        pattern = np.where(at_sea, catch.pattern, joint(plan.areas, plan.riggings))
        by_pair = rates.tonnes_per_day(step, catch.mean_numbers)
        tonnes = group.of(rates.by_stock(group.context, by_pair, pattern)).sum(axis=3)
        margin = step.prices.margin(catch.value_per_day, catch.landings_per_day)
        margin = margin if plan.fines is None else margin - plan.fines
        entry = _Entry(
            group.of(over_cells(pattern, margin)),
            (tonnes * self._avoided).sum(axis=2),
            tonnes * (1 - self._avoided),
        )
        if step.year != self._first_year:
            # Days that regulations took are left out, so that the fleet does not make them up.
            days = group.of(catch.days)
            unrevised = divide(days, self._revision)[:, :, None]
            self._expected = self._expected + unrevised * self._book[step.period].tonnes
            self._caught = self._caught + days[:, :, None] * entry.tonnes
        self._learn_areas(step, by_pair)
        self._book[step.period] = entry

    def _learn_areas(self, step: Step, by_pair: Array) -> None:
        group, riggings = self._group, step.plan.riggings
        revenue = group.of(over_riggings(riggings, step.catch.value_per_day))
        tonnes = group.of(rates.by_stock(group.context, by_pair, riggings))
        bycatch = np.einsum("rfsa,fs->rfa", tonnes, self._avoided)
        if not self._book:
            self._revenues, self._bycatch = (revenue, revenue), bycatch
        fished, last = group.of(step.catch.effort) > 0, self._revenues[1]
        self._revenues = last, np.where(fished, revenue, last)
        self._bycatch = np.where(fished, bycatch, self._bycatch)
