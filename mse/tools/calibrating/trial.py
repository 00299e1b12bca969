"""Runs a scenario without chance, and takes readings from it."""

from collections.abc import Sequence

import numpy as np

from mse.scenario.scenario import Scenario
from mse.simulation import simulate
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.numerics.draws import Draws
from operating_model.step import Step
from operating_model.world import Observer, World


class Gauge:
    """Reads one thing from the single replicate of a trial."""

    def in_period(self, world: World, step: Step) -> Array:
        """A reading once a period is over."""
        return np.zeros(0)

    def in_year(self, world: World, year: int, periods: Array) -> Array:
        """The reading for a year that is over. `periods` has those of its periods, stacked."""
        return periods


class _Readings(Observer):
    def __init__(self, gauges: Sequence[Gauge]) -> None:
        self._gauges = gauges
        self._periods: list[list[Array]] = []
        self.by_gauge: list[list[Array]] = [[] for _ in gauges]

    def after_period(self, world: World, step: Step) -> None:
        self._periods.append([np.array(gauge.in_period(world, step)) for gauge in self._gauges])

    def after_year(self, world: World, year: int) -> None:
        for place, gauge in enumerate(self._gauges):
            periods = np.stack([readings[place] for readings in self._periods])
            self.by_gauge[place].append(gauge.in_year(world, year, periods))
        self._periods = []


def trial(
    scenario: Scenario, regime: str | None, gauges: Sequence[Gauge], last_year: int
) -> list[Array]:
    """Each gauge's readings as (year, ...), up to `last_year`. No regime means no rules."""
    readings = _Readings(gauges)
    simulate(scenario, regime, Draws.central(), last_year=last_year, observer=readings)
    return [np.stack(years) for years in readings.by_gauge]
