"""Runs a scenario, and keeps the true state of each period."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from unittest import mock

import numpy as np

import mse
from mse.simulation import simulate
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.recording import coordinates
from operating_model.interface.regulations import Regulations
from operating_model.quotas import quota_year
from operating_model.world import Observer
from tests.laws.components import plain
from tests.laws.scenarios import REGIME


@dataclass
class Period:
    """Copies of what one period held. Arrays have the replicate first."""

    year: int
    period: int
    regulations: Regulations
    vessels: np.ndarray
    """(fleet)"""
    days: np.ndarray
    """(fleet, rigging, area)"""
    outside_days: np.ndarray
    """(fleet)"""
    landings_by_rigging: np.ndarray
    """(stock, fleet, rigging, area)"""
    discards: np.ndarray
    """(stock, fleet)"""
    natural_deaths: np.ndarray
    """(stock), in thousands."""
    fewest_fish: float
    market_value: np.ndarray
    """(stock): the numbers landed, times their weights and prices."""
    sales: np.ndarray
    """(stock, fleet)"""

    @property
    def landings(self):
        """(stock, fleet, area)"""
        return self.landings_by_rigging.sum(axis=3)


class Run(Observer):
    """A scenario's regime, with its results by name as (replicate, year, ...)."""

    def __init__(self, written, regime=REGIME, *, currency=1.0, replicates=None, years=None):
        self.written, self.periods = written, []
        self.scenario = mse.load(plain(written, currency))
        self.dimensions, settings = self.scenario.dimensions, self.scenario.settings
        self.fleets = list(settings.fleets.values())
        self.draws = Draws(settings.seed, replicates or range(settings.replicates))
        last = self.dimensions.years[:years][-1]
        recorded = simulate(self.scenario, regime, self.draws, last_year=last, observer=self)
        self.variables = {variable.name: variable for variable in recorded}
        self.results = {variable.name: values for variable, values in recorded.items()}
        self.labels = coordinates(self.dimensions)

    @cached_property
    def exact(self):
        return exactly(self.written)

    def after_period(self, world, step):
        def copied(values):
            return np.array(np.broadcast_to(values, (len(self.draws), *np.shape(values)[1:])))

        catch, fish, outside = step.catch, step.fish, step.plan.outside_days
        if not self.periods:
            recorded = {v.name: x for v, x in world.context.recorder.results().items()}
            self.first_catch = (recorded["landings"] + recorded["discards"])[:, 0]
        per_fish = 1000 * fish.landings_weight * step.prices.per_kg
        self.periods.append(
            Period(
                year=step.year,
                period=step.period,
                regulations=step.regulations,
                vessels=copied(step.vessels),
                days=copied(catch.days[:, :, None, None] * catch.pattern),
                outside_days=copied(0 * catch.days if outside is None else outside),
                landings_by_rigging=copied(catch.landed(by="stock fleet rigging area")),
                discards=copied(catch.discards),
                natural_deaths=copied((fish.natural_mortality * catch.mean_numbers).sum((2, 3))),
                fewest_fish=world.stocks.numbers.min(),
                market_value=copied((in_average_fish(catch) * per_fish).sum(axis=2)),
                sales=copied(catch.value),
            )
        )

    def years(self):
        """Each year's place, its regulations and its periods."""
        for place, (_, periods) in enumerate(groupby(self.periods, lambda period: period.year)):
            periods = list(periods)
            yield place, periods[0].regulations, periods

    def result(self, name, like):
        """A variable, with zero wherever it was not recorded."""
        return np.nan_to_num(self.results.get(name, 0 * self.results[like]))

    def by_fleet(self, parameter_of, year):
        """(replicate, fleet): a setting of each fleet."""
        values = [parameter_of(fleet).at(self.draws, year) for fleet in self.fleets]
        return np.column_stack(np.broadcast_arrays(*values))


def in_average_fish(catch):
    """The numbers landed, with a fish that was selected by length counted by its weight."""
    gear, numbers = catch.gear, catch.landings_numbers
    if gear.marketable_weight is not None:
        of_stock = np.equal.outer(range(numbers.shape[1]), gear.curve_stock)
        for part, weight in zip(
            gear.parts, (gear.marketable_weight, gear.small_weight), strict=True
        ):
            landed = replace(catch, gear=part).numbers_landed(by="curve age_class")
            numbers = numbers + of_stock @ (landed * (weight - 1))
    return numbers


def exactly(*arguments, **options):
    """A run with its quotas solved in full, to compare with another.

    Before a quota's last period the solver stops early, at a point that rounding can move.
    """
    with mock.patch.multiple(quota_year, _ROUGH=1e-11, _EXACT=1e-11):
        return Run(*arguments, **options)
