"""From spawners to recruits, through the reproductive volume (Sparre 2008, A.6.6 and A.11)."""

import numpy as np

from operating_model.context import Context
from operating_model.interface.numerics.arrays import Array, divide
from operating_model.interface.numerics.draws import Draws
from operating_model.stocks.curves import Inflow, SteepnessCurve
from operating_model.stocks.per_recruit import Cohorts
from operating_model.stocks.spawning import Spawners, SpawningSeason

TRIAL_RECRUITS: Array = np.geomspace(1e-6, 1e15, 400)
"""Thousands: the levels among which an equilibrium is looked for."""


def inflow_frequency(every: Array, autocorrelation: Array) -> Array:
    """The share of the years that have an inflow, in the long run."""
    return divide(1, every - autocorrelation, otherwise=1)


def inflow_years(inflow: Inflow, draws: Draws, source: str, years: range, before: int) -> Array:
    """(replicate, year): 1 in inflow years and 0 in others, from `before` years before the first.

    The chain of Sparre 2008, A.11.4.2 and A.11.4.3, starts from its long-run frequency, and goes on
    from the last dated year. A deterministic run gets the chance of an inflow in place of 0 or 1.
    """
    span = range(years.start - before, years.stop)
    if inflow.every is None:
        return np.isin(span, inflow.years or ())[None].astype(float)
    uniform = draws.uniform(f"inflow:{inflow.shared_as}" if inflow.shared_as else source, span)
    every, memory = (p.values(draws).by_year() for p in (inflow.every, inflow.autocorrelation))
    inflows = np.empty(uniform.shape)
    last = inflow_frequency(every[:, 0], memory[:, 0])
    for place, year in enumerate(span):
        row = max(0, place - before)
        chance = (1 + memory[:, row] * last) / every[:, row]
        inflows[:, place] = chance if draws.deterministic else uniform[:, place] <= chance
        if inflow.years and year <= (inflow.dated_to or max(inflow.years)):
            inflows[:, place] = year in inflow.years
        last = inflows[:, place]
    return inflows


class Recruitment(SpawningSeason):
    """One stock's spawning and recruitment."""

    def __init__(self, context: Context, index: int) -> None:
        super().__init__(context, index)
        model, draws, years = self._model, self._draws, self._dimensions.years
        source = f"stocks.{self._dimensions.stocks[index]}.recruitment"
        self._trend = model.trend.values(draws).by_year()
        for covariate in model.covariates.values():
            self._trend = self._trend * covariate.factor(draws)
        self._factor = self._trend * draws.lognormal_factor(
            source,
            years,
            model.sigma.values(draws).by_year(),
            autocorrelation=model.autocorrelation.values(draws).by_year(),
        )
        self._inflows = None
        if model.inflow is not None:
            source = f"{source}.inflow"
            self._inflows = inflow_years(model.inflow, draws, source, years, self._stock.lag)
        self._spawners: dict[int, Spawners] = {}
        self.spawners_per_recruit: Array | None = None
        """(replicate,): the unfished kg of the first year, if the curve is scaled by them."""
        if isinstance(model, SteepnessCurve) and model.needs_spawners_per_recruit:
            unfished = Cohorts(context, index, years.start).unfished()
            self.spawners_per_recruit = unfished.spawners.ordinary

    def count_spawners(self, year: int, period: int, spawners: Array) -> None:
        """Add a period's (replicate, area) spawning biomass, if the stock has a spawning season."""
        if (new := self.spawning_in(year, period, spawners)) is not None:
            so_far = self._spawners.get(year, (0, 0))
            self._spawners[year] = Spawners(so_far[0] + new.ordinary, so_far[1] + new.inflow)

    def settle_ssb(self, year: int, ssb: Array) -> Array:
        """Take the year's ordinary SSB, and return the SSB that drives its recruitment."""
        spawners = self._spawners.setdefault(year, Spawners(ssb, ssb))
        if self._inflows is None:
            return spawners.ordinary
        return spawners.ordinary + self._inflow(year) * (spawners.inflow - spawners.ordinary)

    def _inflow(self, year: int) -> Array:
        if self._inflows is None:
            return np.zeros(1)
        return self._inflows[:, year - self._dimensions.years.start + self._stock.lag]

    def inflow_chance(self, year: int) -> Array:
        """(replicate,): the share of inflow years, if a year's settings were to last."""
        inflow, draws = self._model.inflow, self._draws
        if inflow is None or inflow.every is None:
            return np.zeros(1)
        return inflow_frequency(
            inflow.every.at(draws, year), inflow.autocorrelation.at(draws, year)
        )

    def _parents(self, year: int) -> Spawners:
        first, before = self._dimensions.years.start, self._model.ssb_before
        if year < first and before is not None:
            ssb = np.full(1, before[max(year - first, -len(before))])
            return Spawners(ssb, ssb)
        return self._spawners[max(year, first)]

    def recruits(self, year: int) -> Array:
        """(replicate, area): a year's recruits (Sparre 2008, A.11.4.1)."""
        spawned, row = year - self._stock.lag, self._dimensions.years.index(year)
        offspring = self._offspring(year, self._parents(spawned), self._inflow(spawned))
        return self.unless_stated(year, offspring * self._factor[:, row, None])

    def unless_stated(self, year: int, recruits: Array) -> Array:
        """Some (replicate, area) recruits, or else the year's stated ones, in the same areas."""
        if self._model.stated is None:
            return recruits
        stated = self._model.stated.at(self._draws, year)[:, None]
        shares = divide(recruits, recruits.sum(axis=1, keepdims=True), self.settling(year))
        return np.where(np.isnan(stated), recruits, stated * shares)

    def expected(self, year: int, parents: Spawners, chance: Array) -> Array:
        """(replicate, area): the mean recruits of some parents, given the `chance` of an inflow."""
        trend = self._trend[:, self._dimensions.years.index(year), None]
        return self._offspring(year, parents, chance) * trend

    def _curve(self, ssb: Array, year: int) -> Array:
        model = self._model
        if isinstance(model, SteepnessCurve) and model.steepness is not None:
            return model.by_steepness(ssb, self._draws, year, self.spawners_per_recruit)
        return model.recruits(ssb, self._draws, year)

    def _offspring(self, year: int, parents: Spawners, chance: Array) -> Array:
        draws, inflow, areas = self._draws, self._model.inflow, self.settling(year)
        recruits = self._curve(parents.ordinary, year)[:, None] * areas
        if inflow is None:
            return recruits
        factor = inflow.factor.at(draws, year)
        if inflow.multiplies == "ssb":
            strong = self._curve(parents.inflow * factor, year)
        else:
            strong = self._curve(parents.inflow, year) * factor
        areas = areas if inflow.areas is None else inflow.areas.at(draws, year)
        weight = chance[:, None]
        return (1 - weight) * recruits + weight * strong[:, None] * areas
