"""When and where a stock spawns, and when its recruits arrive (Sparre 2008, A.6.6)."""

from typing import NamedTuple

import numpy as np

from operating_model.context import Context
from operating_model.interface.numerics.arrays import Array


def reproductive_ssb(spawners: Array, success: Array, season: Array) -> Array:
    """One period's part of the SSB of the reproductive volume (Sparre 2008, A.6.6.2).

    `spawners` and `success` are (replicate, area); `season` is the period's share of the eggs.
    """
    return np.einsum("...a,...a->...", spawners, success) * season


class Spawners(NamedTuple):
    """(replicate,): a year's spawning biomass, as it counts with and without an inflow."""

    ordinary: Array
    inflow: Array


class SpawningSeason:
    """One stock's times of spawning and of recruitment."""

    def __init__(self, context: Context, index: int) -> None:
        self._stock = context.stocks[index]
        self._model, self._draws = self._stock.recruitment, context.draws
        self._dimensions = context.dimensions
        self.birth_periods = self._model.birth_periods()
        self._split = context.age_classes.by_stock[index][0].birth_period is not None

    def spawning_in(self, year: int, period: int, spawners: Array) -> Spawners | None:
        """What a period's (replicate, area) spawning biomass counts for. None out of season."""
        spawning, inflow, draws = self._stock.spawning, self._model.inflow, self._draws
        if spawning is None:
            return None
        season = np.full(1, 1 / self._dimensions.periods)
        if spawning.periods is not None:
            season = spawning.periods.at(draws, year, period)
        if not season.any():
            return None
        ordinary = in_inflow = reproductive_ssb(spawners, spawning.success.at(draws, year), season)
        if inflow is not None and inflow.success is not None:
            in_inflow = reproductive_ssb(spawners, inflow.success.at(draws, year), season)
        return Spawners(ordinary, in_inflow)

    def first_age_class(self, period: int) -> int:
        """The age class that the recruits of one of the `birth_periods` join."""
        return self.birth_periods.index(period) if self._split else 0

    def arriving(self, year: int, period: int) -> Array:
        """(replicate,): the share of a year's recruits that arrive in a period."""
        if self._model.periods is None:
            return np.full(1, float(period == 0))
        return self._model.periods.at(self._draws, year, period)

    def settling(self, year: int) -> Array:
        """(replicate, area): the share of an ordinary year's recruits that each area gets."""
        areas = self._model.areas
        return np.ones((1, 1)) if areas is None else areas.at(self._draws, year)
