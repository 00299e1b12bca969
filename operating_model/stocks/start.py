"""The fish of the first 1 January: as stated, or in equilibrium at a stated depletion."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from operating_model.context import Context
from operating_model.interface.numerics.arrays import Array, Mask, divide, normalise, zeros
from operating_model.stocks.per_recruit import Cohorts, SteadyYear
from operating_model.stocks.recruitment import TRIAL_RECRUITS, Recruitment
from operating_model.stocks.spawning import Spawners

_MOST_PLUS_YEARS = 100.0  # For a first year in which nothing else bounds them.
_HIGHEST_F = 20.0  # A year, on the most exposed fish.
_HALVINGS = 44
_SETTLING_ROUNDS = 12


class Start(NamedTuple):
    """One stock on the first 1 January, in thousands."""

    numbers: Array
    """(replicate, area, age class), without the year's recruits."""
    recruits: Array
    """(replicate, area)"""
    plus_years: Array
    """(replicate,): how far a growing plus group's mean age is above its first age."""
    holding: Array = np.ones(1)
    """(replicate,): the multiple of the first year's fishing that would hold the stock there."""


def stated_start(context: Context, index: int, recruitment: Recruitment) -> Start:
    """From `initial_numbers`. Ages that are split by birth period are split as recruits are.

    The plus group has the mean age at which the last two ages are steady, but no more than natural
    mortality alone allows.
    """
    stock, year = context.stocks[index], context.dimensions.years.start
    assert stock.initial_numbers is not None
    by_age = stock.initial_numbers.at(context.draws, year)
    age_classes = context.age_classes.by_stock[index]
    numbers = zeros((context.replicates, by_age.shape[2], len(age_classes)))
    for place, (age, birth) in enumerate(age_classes):
        if age > stock.ages.first:
            share = 1 if birth is None else recruitment.arriving(year, birth)[:, None]
            numbers[:, :, place] = by_age[:, age - stock.ages.first] * share
    plus_years = np.zeros(1)
    if stock.plus_group_grows:
        totals = by_age.sum(axis=2)
        natural = stock.natural_mortality.values(context.draws).by_period(year)[:, :, -1]
        unfished = divide(1, np.expm1(natural.mean(axis=1).min(axis=1)), _MOST_PLUS_YEARS)
        plus_years = np.minimum(divide(totals[:, -1], totals[:, -2], np.inf), unfished)
    return Start(numbers, by_age[:, 0], plus_years)


def _bisect(holds: Callable[[Array], Mask], low: Array, high: Array) -> Array:
    """(replicate,): where a condition that holds at `low` ends, or `high` if it never does."""
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        below = holds(middle)
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return low


class EquilibriumStart:
    """A stock whose SSB is `initial_depletion` times the unfished, if the first year had lasted."""

    def __init__(self, context: Context, index: int, recruitment: Recruitment) -> None:
        self._year = year = context.dimensions.years.start
        self._cohorts, self._recruitment = Cohorts(context, index, year), recruitment
        stock = context.stocks[index]
        assert stock.initial_depletion is not None
        self._depletion = stock.initial_depletion.at(context.draws, year)
        self._chance = recruitment.inflow_chance(year)
        inflow = stock.recruitment.inflow
        self._rounds = 1 if inflow is None or inflow.areas is None else _SETTLING_ROUNDS

    def solve(self, fishing: Array | None) -> Start:
        """The ages are those left by the multiple of some `fishing` that holds the stock there.

        That is (replicate, period, area, age class). Without it, the ages are the unfished ones.
        """
        areas = self._recruitment.settling(self._year)
        for _ in range(self._rounds):
            state = self._state(np.zeros(1), areas)
            recruits = self._unfished_recruits(state)
            areas = self._settled(state, recruits)
        ssb = self._depletion * recruits * state.ssb
        holding = np.ones(1)
        if fishing is not None:
            highest = fishing.sum(axis=1).max(axis=(1, 2))[:, None, None, None]
            pattern = divide(fishing, highest) * (self._depletion < 1)[:, None, None, None]
            for _ in range(self._rounds):
                f, state = self._held_at(ssb, pattern, areas)
                areas = self._settled(state, divide(ssb, state.ssb))
            holding = divide(f * (self._depletion < 1), highest[:, 0, 0, 0])
        recruits = divide(ssb, state.ssb)[:, None]
        numbers = state.numbers
        fish = recruits[:, :, None] * numbers.new_year
        return Start(fish, recruits * areas, numbers.plus_years, holding)

    def _state(self, fishing: Array, areas: Array) -> SteadyYear:
        return self._cohorts.steady_year(self._cohorts.biology(fishing, areas), fishing, areas)

    def _offspring(self, state: SteadyYear, recruits: Array) -> Array:
        parents = Spawners(*(recruits * kg for kg in state.spawners))
        return self._recruitment.expected(self._year, parents, self._chance)

    def _replaces_itself(self, state: SteadyYear, recruits: Array) -> Mask:
        return np.asarray(self._offspring(state, recruits).sum(axis=1) > recruits)

    def _settled(self, state: SteadyYear, recruits: Array) -> Array:
        """(replicate, area): the recruits' shares, which inflow years can shift."""
        if self._rounds == 1:
            return self._recruitment.settling(self._year)
        return normalise(self._offspring(state, recruits))

    def _unfished_recruits(self, state: SteadyYear) -> Array:
        """(replicate,): those of the largest stock that replaces itself, or zero if none does."""
        low = np.zeros(1)
        for trial in TRIAL_RECRUITS:
            low = np.where(self._replaces_itself(state, np.full(1, trial)), trial, low)
        high = low * TRIAL_RECRUITS[1] / TRIAL_RECRUITS[0]
        return _bisect(lambda recruits: self._replaces_itself(state, recruits), low, high)

    def _held_at(self, ssb: Array, pattern: Array, areas: Array) -> tuple[Array, SteadyYear]:
        def state_at(f: Array) -> SteadyYear:
            return self._state(f[:, None, None, None] * pattern, areas)

        def would_grow(f: Array) -> Mask:
            state = state_at(f)
            return self._replaces_itself(state, divide(ssb, state.ssb))

        f = _bisect(would_grow, np.zeros(1), np.full(1, _HIGHEST_F))
        return f, state_at(f)
