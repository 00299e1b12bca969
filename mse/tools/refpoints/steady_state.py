"""The numbers that repeat from year to year at a constant level of fishing.

Biology, gear, migration, SSB, F and recruitment all come from the operating model's own code.
Only the solving is done here. A level of fishing is the mean F that it gave in the base year.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from mse.errors import UserError
from mse.tools.refpoints.fishing_pattern import FishedStock, FishingPattern
from operating_model.context import Context
from operating_model.interface.numerics.arrays import Array, normalise
from operating_model.stocks.per_recruit import Cohorts, ImmortalPlusGroupError
from operating_model.stocks.recruitment import TRIAL_RECRUITS, Recruitment
from operating_model.stocks.spawning import Spawners

_TOLERANCE = 1e-13
_MOST_PLUS_YEARS = 1e6


class PerRecruit(NamedTuple):
    """The steady state of one recruit a year. Weights are kg."""

    fbar: float
    landings: float
    ssb: float
    spawners: Spawners
    """What drives recruitment."""
    plus_years: float
    """How far the plus group's mean age is above its first age."""


class Equilibrium(NamedTuple):
    """The steady state that replaces its own recruits (Sissenwine and Shepherd 1987)."""

    per_recruit: PerRecruit
    recruits: float
    """Thousands, at the largest stock that replaces itself. NaN if the stock has no bound."""
    surplus: float
    """The most recruits that a recruit can leave, at any size of stock, less one."""

    @property
    def landings(self) -> float:
        """Tonnes a year."""
        return self.recruits * self.per_recruit.landings

    @property
    def ssb(self) -> float:
        """Tonnes."""
        return self.recruits * self.per_recruit.ssb


class SteadyStates:
    """A stock's equilibrium at any level of fishing, each worked out once."""

    def __init__(
        self, context: Context, stock: int, year: int, pattern: FishingPattern, fbar: float
    ) -> None:
        self._cohorts, self.recruitment = Cohorts(context, stock, year), Recruitment(context, stock)
        self._pattern, self._year, self._fbar = pattern, year, fbar
        self._facts = context.fishery.facts[context.dimensions.stocks[stock]]
        self._plus_group_grows = context.stocks[stock].plus_group_grows
        self._as_fished = pattern.as_fished()
        self._areas = self.recruitment.settling(year)[0]
        self._inflow_chance, self._inflow_shift = self.recruitment.inflow_chance(year), np.zeros(1)
        inflow = context.stocks[stock].recruitment.inflow
        if inflow is not None and inflow.areas is not None:
            self._inflow_shift = inflow.areas.at(context.draws, year)[0] - self._areas
        self._known: dict[float, Equilibrium] = {}

    def at(self, level: float) -> Equilibrium:
        if level not in self._known:
            self._known[level] = self._solve(level / self._fbar)
        return self._known[level]

    def _solve(self, factor: float) -> Equilibrium:
        """A growing plus group's size sets its F, which sets its mean age, which sets its size."""
        if not self._plus_group_grows:
            return self._with_areas(self._as_fished, factor)

        def trial(years: float) -> tuple[float, Equilibrium]:
            found = self._with_areas(self._pattern.with_plus_group(years), factor)
            return found.per_recruit.plus_years, found

        return _fixed_point(trial, _MOST_PLUS_YEARS)

    def _with_areas(self, fished: FishedStock, factor: float) -> Equilibrium:
        """Where inflow years' recruits settle elsewhere, their share depends on the stock."""
        shift = self._inflow_shift
        if not shift.any():
            return self._replacing(self._per_recruit(fished, factor, self._areas))

        def trial(share: float) -> tuple[float, Equilibrium]:
            areas = self._areas + share * shift
            found = self._replacing(self._per_recruit(fished, factor, areas))
            recruits = np.clip(np.nan_to_num(found.recruits, nan=np.inf), *TRIAL_RECRUITS[[0, -1]])
            settled = normalise(self._offspring(found.per_recruit, np.full(1, recruits))[0])
            return float((settled - self._areas) @ shift / (shift @ shift)), found

        return _fixed_point(trial, 1)

    def _per_recruit(self, fished: FishedStock, factor: float, areas: Array) -> PerRecruit:
        """At a multiple of the fishing, with the recruits divided among the `areas`."""
        fishing = factor * fished.fishing[None]
        try:
            year = self._cohorts.steady_year(fished.biology, fishing, areas[None])
        except ImmortalPlusGroupError:
            raise UserError(
                f"The plus group of {self._facts.name} has no natural mortality, so without "
                "fishing it would grow for ever. Give it some."
            ) from None
        return PerRecruit(
            fbar=float(year.fishing_mortality[0, self._facts.fbar_columns].mean()),
            landings=float(factor * (fished.landed_kg * year.mean_numbers).sum()),
            ssb=float(year.ssb[0]),
            spawners=year.spawners,
            plus_years=float(year.numbers.plus_years[0]),
        )

    def _offspring(self, per_recruit: PerRecruit, recruits: Array) -> Array:
        """(trial, area): the recruits that come of each of some steady numbers of recruits."""
        parents = Spawners(*(recruits * kg for kg in per_recruit.spawners))
        return self.recruitment.expected(self._year, parents, self._inflow_chance)

    def _surplus(self, per_recruit: PerRecruit, recruits: Array) -> Array:
        return np.asarray(self._offspring(per_recruit, recruits).sum(axis=1) / recruits - 1)

    def _replacing(self, per_recruit: PerRecruit) -> Equilibrium:
        surplus = self._surplus(per_recruit, TRIAL_RECRUITS)
        growing, recruits = np.flatnonzero(surplus > 0), 0.0
        if surplus[-1] > 0:
            recruits = np.nan
        elif len(growing):
            low, high = TRIAL_RECRUITS[growing[-1] : growing[-1] + 2]
            recruits = brentq(lambda r: self._surplus(per_recruit, np.full(1, r))[0], low, high)
        return Equilibrium(per_recruit, float(recruits), float(surplus.max()))

    def may_cycle(self, level: float) -> bool:
        """Whether 1% more spawners give over 1% fewer recruits. Otherwise a stock must settle."""
        found, step = self.at(level), 1e-6
        if not found.recruits > 0:
            return False
        beyond = self._surplus(found.per_recruit, np.full(1, found.recruits * (1 + step)))
        return bool(beyond[0] < -2 * step)

    def straddles_an_edge(self, level: float) -> bool:
        """Whether the plus group has no steady size, being fished only once it passes a length."""
        if not self._plus_group_grows:
            return False
        years = self.at(level).per_recruit.plus_years
        again = self._with_areas(self._pattern.with_plus_group(years), level / self._fbar)
        return not np.isclose(again.per_recruit.plus_years, years, rtol=1e-6)


def _fixed_point(trial: Callable[[float], tuple[float, Equilibrium]], most: float) -> Equilibrium:
    """The equilibrium at the value from 0 to `most` that a `trial` gives back unchanged."""
    tried: dict[float, tuple[float, Equilibrium]] = {}

    def miss(value: float) -> float:
        if value not in tried:
            tried[value] = trial(value)
        gap = min(max(tried[value][0], 0), most) - value
        return gap if abs(gap) > _TOLERANCE * value else 0

    low, high = 0.0, miss(0.0)
    while miss(high) > 0:
        low, high = high, min(2 * high, most)
    value = high if miss(high) == 0 else brentq(miss, low, high, xtol=_TOLERANCE)
    miss(value)
    return tried[value][1]
