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
from operating_model.fishing.catch_equation import mean_numbers
from operating_model.interface.numerics.arrays import Array, Mask, divide, normalise
from operating_model.stocks.age_classes import AgeClasses
from operating_model.stocks.migration import Migration
from operating_model.stocks.recruitment import Recruitment, Spawners, inflow_frequency
from operating_model.stocks.state import BiologyAtAge
from operating_model.stocks.totals import StockTotals, stock_year, whole_stock_f

_RECRUITS = np.geomspace(1e-6, 1e15, 400)
_TOLERANCE = 1e-13
_MOST_PLUS_YEARS = 1e6
_ALL = 1 - 1e-9  # A survival from which a plus group never settles.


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


class _Numbers(NamedTuple):
    """The fish of a steady year."""

    new_year: Array
    """(area, age class) on 1 January, before any recruits."""
    by_period: Array
    """(period, area, age class) at the start of each period, with its recruits."""
    plus_years: float


class Cohorts:
    """Follows one recruit a year through a stock's ages, areas and periods."""

    def __init__(self, context: Context, stock: int, year: int, habitat: Mask) -> None:
        self._context, self._index, self._year, self._habitat = context, stock, year, habitat
        self._settings, age_classes = context.stocks[stock], context.age_classes
        self._count, self._periods = age_classes.counts[stock], range(context.dimensions.periods)
        self.recruitment = Recruitment(context, stock)
        self._totals = StockTotals(AgeClasses([age_classes.by_stock[stock]]), habitat[None])
        self._moves = self._migration()
        self._arrivals = np.zeros((len(self._periods), self._count))
        for period in self.recruitment.birth_periods:
            place = self.recruitment.first_age_class(period)
            self._arrivals[period, place] = self.recruitment.arriving(year, period)[0]

    def _migration(self) -> Array:
        """(period, age class, to, from): where the model moves one fish from each area."""
        context, areas = self._context, len(self._habitat)
        fish = np.zeros((areas, len(context.stocks), areas, context.age_classes.size))
        fish[:, self._index] = np.diag(self._habitat)[:, :, None]
        migration = Migration(context)
        moved = np.stack([migration.move(fish, self._year, period) for period in self._periods])
        return moved[:, :, self._index, :, : self._count].transpose(0, 3, 2, 1)

    def _own(self, values: Array) -> Array:
        """(period, ..., age class): this stock's part of a `BiologyAtAge` array."""
        own = values[0, :, self._index, ..., : self._count]
        return np.broadcast_to(own, (len(self._periods), *own.shape[1:]))

    def _numbers(self, survival: Array, areas: Array) -> _Numbers:
        """From the (period, area, age class) survival, and the areas' shares of the recruits."""
        onward = self._moves * survival.swapaxes(1, 2)[:, :, None]
        arrivals = self._arrivals[:, :, None, None] * areas[:, None]
        through_year, recruited = np.eye(len(areas)), np.zeros(1)
        for period in self._periods:
            through_year = onward[period] @ through_year
            recruited = onward[period] @ (recruited + arrivals[period])
        staying = through_year[-1]
        if staying.sum(axis=0).max() > _ALL and max(abs(np.linalg.eigvals(staying))) > _ALL:
            raise UserError(
                f"The plus group of {self._context.dimensions.stocks[self._index]} has no natural "
                "mortality, so without fishing it would grow for ever. Give it some."
            )
        new_year = np.zeros_like(recruited)
        for younger, older in enumerate(self._context.age_classes.successors[self._index][:-1]):
            new_year[older] += through_year[younger] @ new_year[younger] + recruited[younger]
        joining = new_year[-1] + recruited[-1]
        new_year[-1] = np.linalg.solve(np.eye(len(areas)) - staying, joining)
        by_period, alive = [], new_year
        for period in self._periods:
            by_period.append(alive + arrivals[period])
            alive = onward[period] @ by_period[-1]
        plus_years = float(divide((staying @ new_year[-1]).sum(), joining.sum()))
        return _Numbers(new_year[..., 0].T, np.stack(by_period)[..., 0].swapaxes(1, 2), plus_years)

    def per_recruit(self, fished: FishedStock, factor: float, areas: Array) -> PerRecruit:
        """At a multiple of the fishing, with the recruits divided among the `areas`."""
        biology, fishing = fished.biology, factor * fished.fishing
        total = fishing + self._own(biology.natural_mortality)
        survival = np.exp(-total)
        numbers = self._numbers(survival, areas)
        mean = mean_numbers(numbers.by_period, total)
        mortality = self._stock_f(biology, numbers.by_period, survival, fishing)

        def ssb_of(by_area: Array) -> Array:
            state = by_area[None], mortality, np.ones(1)
            return stock_year(self._context, biology, self._index, self._year, *state).ssb

        ssb = ssb_of(numbers.by_period[0])
        if self._settings.spawning is not None:
            spawners = self._in_reproductive_volume(biology, mean)
        else:
            parents = ssb if self._settings.lag else ssb_of(numbers.new_year)
            spawners = Spawners(parents, parents)
        facts = self._context.fishery.facts[self._context.dimensions.stocks[self._index]]
        fbar = mortality[0, facts.fbar_columns].mean()
        landings = factor * (fished.landed_kg * mean).sum()
        return PerRecruit(float(fbar), float(landings), float(ssb[0]), spawners, numbers.plus_years)

    def _stock_f(
        self, biology: BiologyAtAge, numbers: Array, survival: Array, fishing: Array
    ) -> Array:
        """(1, age): the whole stock's F. The periods take the place of replicates in the sums."""
        parts = np.stack(
            [numbers, numbers * survival, self._own(biology.natural_survival), fishing]
        )
        first, escaped = self.recruitment.birth_periods[0], np.ones(1)
        for periods, awaiting in ((slice(first), True), (slice(first, None), False)):
            if self._periods[periods]:
                alive, left, natural, own_f = parts[:, periods, None]
                escaping = self._totals.escaping(alive, left, natural, own_f, np.array([awaiting]))
                escaped = escaped * escaping.prod(axis=0)
        return whole_stock_f(escaped)

    def _in_reproductive_volume(self, biology: BiologyAtAge, mean: Array) -> Spawners:
        per_fish = self._own(biology.weight) * self._own(biology.maturity)
        mature = np.einsum("pac,pc->pa", mean, per_fish)
        counts = (
            self.recruitment.spawning_in(self._year, p, mature[None, p]) for p in self._periods
        )
        return Spawners(*np.sum([count for count in counts if count is not None], axis=0))


class SteadyStates:
    """A stock's equilibrium at any level of fishing, each worked out once."""

    def __init__(
        self,
        context: Context,
        stock: int,
        year: int,
        cohorts: Cohorts,
        pattern: FishingPattern,
        fbar: float,
    ) -> None:
        self._cohorts, self._pattern, self._year, self._fbar = cohorts, pattern, year, fbar
        self._plus_group_grows = context.stocks[stock].plus_group_grows
        self._as_fished = pattern.as_fished()
        model, draws = context.stocks[stock].recruitment, context.draws
        self._areas = np.ones(1) if model.areas is None else model.areas.at(draws, year)[0]
        self._inflow_chance, self._inflow_shift = np.zeros(1), np.zeros(1)
        if (inflow := model.inflow) is not None:
            chain = inflow.every.at(draws, year), inflow.autocorrelation.at(draws, year)
            self._inflow_chance = inflow_frequency(*chain)
            if inflow.areas is not None:
                self._inflow_shift = inflow.areas.at(draws, year)[0] - self._areas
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
            return self._replacing(self._cohorts.per_recruit(fished, factor, self._areas))

        def trial(share: float) -> tuple[float, Equilibrium]:
            areas = self._areas + share * shift
            found = self._replacing(self._cohorts.per_recruit(fished, factor, areas))
            recruits = np.clip(np.nan_to_num(found.recruits, nan=np.inf), *_RECRUITS[[0, -1]])
            settled = normalise(self._offspring(found.per_recruit, np.full(1, recruits))[0])
            return float((settled - self._areas) @ shift / (shift @ shift)), found

        return _fixed_point(trial, 1)

    def _offspring(self, per_recruit: PerRecruit, recruits: Array) -> Array:
        """(trial, area): the recruits that come of each of some steady numbers of recruits."""
        parents = Spawners(*(recruits * kg for kg in per_recruit.spawners))
        return self._cohorts.recruitment.offspring(self._year, parents, self._inflow_chance)

    def _surplus(self, per_recruit: PerRecruit, recruits: Array) -> Array:
        return np.asarray(self._offspring(per_recruit, recruits).sum(axis=1) / recruits - 1)

    def _replacing(self, per_recruit: PerRecruit) -> Equilibrium:
        surplus = self._surplus(per_recruit, _RECRUITS)
        growing, recruits = np.flatnonzero(surplus > 0), 0.0
        if surplus[-1] > 0:
            recruits = np.nan
        elif len(growing):
            low, high = _RECRUITS[growing[-1] : growing[-1] + 2]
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
