"""From spawners to recruits, through the reproductive volume (Sparre 2008, A.6.6 and A.11)."""

from typing import NamedTuple

import numpy as np

from operating_model.context import Context
from operating_model.interface.numerics.arrays import Array, divide
from operating_model.interface.numerics.draws import Draws
from operating_model.stocks.curves import Inflow


def reproductive_ssb(spawners: Array, success: Array, season: Array) -> Array:
    """One period's part of the SSB of the reproductive volume (Sparre 2008, A.6.6.2).

    `spawners` and `success` are (replicate, area); `season` is the period's share of the eggs.
    """
    return np.einsum("...a,...a->...", spawners, success) * season


def inflow_frequency(every: Array, autocorrelation: Array) -> Array:
    """The share of the years that have an inflow, in the long run."""
    return divide(1, every - autocorrelation, otherwise=1)


def inflow_years(inflow: Inflow, draws: Draws, source: str, years: range, before: int) -> Array:
    """(replicate, year): 1 in inflow years and 0 in others, from `before` years before the first.

    The chain of Sparre 2008, A.11.4.2 and A.11.4.3, starts from its long-run frequency. A
    deterministic run gets the chance of an inflow in place of 0 or 1.
    """
    span = range(years.start - before, years.stop)
    uniform = draws.uniform(f"inflow:{inflow.shared_as}" if inflow.shared_as else source, span)
    every, memory = (p.values(draws).by_year() for p in (inflow.every, inflow.autocorrelation))
    inflows = np.empty(uniform.shape)
    last = inflow_frequency(every[:, 0], memory[:, 0])
    for place in range(len(span)):
        year = max(0, place - before)
        chance = (1 + memory[:, year] * last) / every[:, year]
        inflows[:, place] = chance if draws.deterministic else uniform[:, place] <= chance
        last = inflows[:, place]
    return inflows


class Spawners(NamedTuple):
    """(replicate,): a year's spawning biomass, as it counts with and without an inflow."""

    ordinary: Array
    inflow: Array


class Recruitment:
    """One stock's spawning and recruitment."""

    def __init__(self, context: Context, index: int) -> None:
        self._stock = stock = context.stocks[index]
        self._model = model = stock.recruitment
        self._draws = draws = context.draws
        self._dimensions = dimensions = context.dimensions
        source = f"stocks.{dimensions.stocks[index]}.recruitment"
        self._factor = model.trend.values(draws).by_year() * draws.lognormal_factor(
            source,
            dimensions.years,
            model.sigma.values(draws).by_year(),
            autocorrelation=model.autocorrelation.values(draws).by_year(),
        )
        self._inflows = None
        if model.inflow is not None:
            source = f"{source}.inflow"
            self._inflows = inflow_years(model.inflow, draws, source, dimensions.years, stock.lag)
        self._spawners: dict[int, Spawners] = {}
        self.birth_periods = model.birth_periods()
        self._split = context.age_classes.by_stock[index][0].birth_period is not None

    def count_spawners(self, year: int, period: int, spawners: Array) -> None:
        """Add a period's (replicate, area) spawning biomass, if the stock has a spawning season."""
        if (new := self.spawning_in(year, period, spawners)) is not None:
            so_far = self._spawners.get(year, (0, 0))
            self._spawners[year] = Spawners(so_far[0] + new.ordinary, so_far[1] + new.inflow)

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

    def settle_ssb(self, year: int, ssb: Array) -> Array:
        """Take the year's ordinary SSB, and return the SSB that drives its recruitment."""
        spawners = self._spawners.setdefault(year, Spawners(ssb, ssb))
        if self._inflows is None:
            return spawners.ordinary
        return spawners.ordinary + self._inflow(year) * (spawners.inflow - spawners.ordinary)

    def _inflow(self, year: int) -> Array:
        assert self._inflows is not None
        return self._inflows[:, year - self._dimensions.years.start + self._stock.lag]

    def _parents(self, year: int) -> Spawners:
        first, before = self._dimensions.years.start, self._model.ssb_before
        if year < first and before is not None:
            ssb = np.full(1, before[max(year - first, -len(before))])
            return Spawners(ssb, ssb)
        return self._spawners[max(year, first)]

    def recruits(self, year: int) -> Array:
        """(replicate, area): a year's recruits (Sparre 2008, A.11.4.1)."""
        spawned = year - self._stock.lag
        inflow = np.zeros(1) if self._inflows is None else self._inflow(spawned)
        return self.offspring(year, self._parents(spawned), inflow)

    def offspring(self, year: int, parents: Spawners, chance: Array) -> Array:
        """(replicate, area): the recruits of some parents, given the `chance` of an inflow."""
        model, draws, inflow = self._model, self._draws, self._model.inflow
        areas = np.ones((1, 1)) if model.areas is None else model.areas.at(draws, year)
        recruits = model.recruits(parents.ordinary, draws, year)[:, None] * areas
        if inflow is not None:
            factor = inflow.factor.at(draws, year)
            if inflow.multiplies == "ssb":
                strong = model.recruits(parents.inflow * factor, draws, year)
            else:
                strong = model.recruits(parents.inflow, draws, year) * factor
            areas = areas if inflow.areas is None else inflow.areas.at(draws, year)
            weight = chance[:, None]
            recruits = (1 - weight) * recruits + weight * strong[:, None] * areas
        return recruits * self._factor[:, self._dimensions.years.index(year), None]

    def first_age_class(self, period: int) -> int:
        """The age class that the recruits of one of the `birth_periods` join."""
        return self.birth_periods.index(period) if self._split else 0

    def arriving(self, year: int, period: int) -> Array:
        """(replicate,): the share of a year's recruits that arrive in a period."""
        if self._model.periods is None:
            return np.full(1, float(period == 0))
        return self._model.periods.at(self._draws, year, period)
