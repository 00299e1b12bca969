"""The fish that one recruit a year keeps up, if every year is like one year of the scenario."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from operating_model.context import Context
from operating_model.fishing.catch_equation import mean_numbers
from operating_model.interface.numerics.arrays import Array, divide
from operating_model.stocks.age_classes import AgeClasses
from operating_model.stocks.growth import BiologyModel
from operating_model.stocks.migration import Migration
from operating_model.stocks.spawning import Spawners, SpawningSeason
from operating_model.stocks.state import BiologyAtAge
from operating_model.stocks.totals import StockTotals, stock_year, whole_stock_f

_ALL = 1 - 1e-9  # A survival from which a plus group never settles.


class ImmortalPlusGroupError(ArithmeticError):
    """Nothing kills the oldest fish, so their numbers have no steady state."""


class SteadyNumbers(NamedTuple):
    """The fish of a steady year."""

    new_year: Array
    """(replicate, area, age class) on 1 January, before any recruits."""
    by_period: Array
    """(replicate, period, area, age class) at the start of each period, with its recruits."""
    plus_years: Array
    """(replicate,): how far the plus group's mean age is above its first age."""


class SteadyYear(NamedTuple):
    """The steady state of one recruit a year. Weights are kg."""

    numbers: SteadyNumbers
    mean_numbers: Array
    """(replicate, period, area, age class)"""
    fishing_mortality: Array
    """(replicate, age): the whole stock's."""
    ssb: Array
    """(replicate,)"""
    spawners: Spawners
    """What drives recruitment."""


class Cohorts:
    """Follows one recruit a year through a stock's ages, areas and periods.

    F is (replicate, period, area, age class), for the length of a period.
    """

    def __init__(self, context: Context, stock: int, year: int) -> None:
        self._context, self._index, self._year = context, stock, year
        self._settings, age_classes = context.stocks[stock], context.age_classes
        self._count, self._periods = age_classes.counts[stock], range(context.dimensions.periods)
        self.season = season = SpawningSeason(context, stock)
        migration = Migration(context)
        habitat = migration.habitat()[stock]
        self._totals = StockTotals(AgeClasses([age_classes.by_stock[stock]]), habitat[None])
        self._moves = [migration.matrix(stock, year, period) * habitat for period in self._periods]
        self._arrivals = [np.zeros((1, self._count)) for _ in self._periods]
        for period in season.birth_periods:
            joined = np.arange(self._count) == season.first_age_class(period)
            self._arrivals[period] = season.arriving(year, period)[:, None] * joined

    def _own(self, values: Array) -> Array:
        """(replicate, period, ..., age class): this stock's part of a `BiologyAtAge` array."""
        own = values[:, :, self._index, ..., : self._count]
        return np.broadcast_to(own, (len(own), len(self._periods), *own.shape[2:]))

    def _numbers(self, survival: Array, areas: Array) -> SteadyNumbers:
        """Here fish are columns of areas, as (replicate, age class, area, 1)."""
        by_origin = np.moveaxis(survival, -1, 2)[:, :, :, None]
        onward = [self._moves[period] * by_origin[:, period] for period in self._periods]
        arrivals = [share[:, :, None, None] * areas[:, None, :, None] for share in self._arrivals]
        stay = np.eye(areas.shape[1])
        through_year, recruited = stay, np.zeros(1)
        for period in self._periods:
            through_year = onward[period] @ through_year
            recruited = onward[period] @ (recruited + arrivals[period])
        staying = through_year[:, -1]
        if staying.sum(axis=1).max() > _ALL and abs(np.linalg.eigvals(staying)).max() > _ALL:
            raise ImmortalPlusGroupError
        new_year = np.zeros_like(recruited)
        for younger, older in enumerate(self._context.age_classes.successors[self._index][:-1]):
            new_year[:, older] += through_year[:, younger] @ new_year[:, younger]
            new_year[:, older] += recruited[:, younger]
        joining = new_year[:, -1] + recruited[:, -1]
        new_year[:, -1] = np.linalg.solve(stay - staying, joining)
        by_period, alive = [], new_year
        for period in self._periods:
            by_period.append(alive + arrivals[period])
            alive = onward[period] @ by_period[-1]
        return SteadyNumbers(
            new_year[..., 0].swapaxes(1, 2),
            np.stack(by_period, axis=1)[..., 0].swapaxes(2, 3),
            divide((staying @ new_year[:, -1]).sum(axis=(1, 2)), joining.sum(axis=(1, 2))),
        )

    def biology(self, fishing: Array, areas: Array) -> BiologyAtAge:
        """The year's biology without its noise, and with any growing plus group as F leaves it."""
        biology = self._ordinary_biology
        if not self._settings.plus_group_grows:
            return biology
        survival = np.exp(-fishing - self._own(biology.natural_mortality))
        plus_years = {self._index: self._numbers(survival, areas).plus_years}
        return BiologyModel(self._context, noisy=False).biology(self._year, plus_years)

    @cached_property
    def _ordinary_biology(self) -> BiologyAtAge:
        return BiologyModel(self._context, noisy=False).biology(self._year, {})

    def steady_year(self, biology: BiologyAtAge, fishing: Array, areas: Array) -> SteadyYear:
        """With the recruits divided among the areas by their (replicate, area) shares."""
        total = fishing + self._own(biology.natural_mortality)
        survival = np.exp(-total)
        numbers = self._numbers(survival, areas)
        mean = mean_numbers(numbers.by_period, total)
        mortality = self._stock_f(biology, numbers.by_period, survival, fishing)

        def ssb_of(by_area: Array) -> Array:
            state = by_area, mortality, np.ones(1)
            return stock_year(self._context, biology, self._index, self._year, *state).ssb

        ssb = ssb_of(numbers.by_period[:, 0])
        if self._settings.spawning is not None:
            spawners = self._in_reproductive_volume(biology, mean)
        else:
            parents = ssb if self._settings.lag else ssb_of(numbers.new_year)
            spawners = Spawners(parents, parents)
        return SteadyYear(numbers, mean, mortality, ssb, spawners)

    def unfished(self) -> SteadyYear:
        """With no fishing, and with recruits that settle as in an ordinary year."""
        fishing, areas = np.zeros(1), self.season.settling(self._year)
        return self.steady_year(self.biology(fishing, areas), fishing, areas)

    def _stock_f(
        self, biology: BiologyAtAge, numbers: Array, survival: Array, fishing: Array
    ) -> Array:
        """(replicate, age): the whole stock's F. In the sums, each period counts as a replicate."""
        natural_survival = self._own(biology.natural_survival)
        parts = np.stack(
            np.broadcast_arrays(numbers, numbers * survival, natural_survival, fishing)
        )
        first, escaped = self.season.birth_periods[0], np.ones(1)
        for periods, awaiting in ((slice(first), True), (slice(first, None), False)):
            if self._periods[periods]:
                alive, left, natural, own_f = parts[:, :, periods].reshape(
                    4, -1, 1, *parts.shape[3:]
                )
                escaping = self._totals.escaping(alive, left, natural, own_f, np.array([awaiting]))
                by_period = escaping.reshape(len(numbers), -1, escaping.shape[-1])
                escaped = escaped * by_period.prod(axis=1)
        return whole_stock_f(escaped)

    def _in_reproductive_volume(self, biology: BiologyAtAge, mean: Array) -> Spawners:
        per_fish = self._own(biology.weight) * self._own(biology.maturity)
        mature = np.einsum("...ac,...c->...a", mean, per_fish)
        counts = [self.season.spawning_in(self._year, p, mature[:, p]) for p in self._periods]
        return Spawners(*np.sum([count for count in counts if count is not None], axis=0))
