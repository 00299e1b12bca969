"""Runs a scenario without chance, and takes readings from it."""

from collections.abc import Sequence

import numpy as np

from management_model.manager import Manager
from mse.scenario.scenario import Scenario
from operating_model.fishery import Fishery
from operating_model.interface.arrays import Array
from operating_model.interface.draws import Draws
from operating_model.interface.recording import Recorder
from operating_model.interface.regulations import Regulations
from operating_model.step import Step
from operating_model.world import World


class Gauge:
    """Reads one thing from the single replicate of a trial."""

    def in_period(self, world: World, step: Step) -> Array:
        """A reading once a period is over."""
        return np.zeros(0)

    def in_year(self, world: World, year: int, periods: Array) -> Array:
        """The reading for a year that is over. `periods` has those of its periods, stacked."""
        return periods


class _WatchedWorld(World):
    def __init__(self, fishery: Fishery, gauges: Sequence[Gauge]) -> None:
        super().__init__(fishery, Draws.central(), Recorder(fishery.dimensions, 1))
        self._gauges = gauges
        self._periods: list[list[Array]] = []
        self.readings: list[list[Array]] = [[] for _ in gauges]

    def run_period(self, step: Step) -> None:
        super().run_period(step)
        self._periods.append([np.array(gauge.in_period(self, step)) for gauge in self._gauges])

    def run_year(self, year: int, regulations: Regulations) -> None:
        self._periods = []
        super().run_year(year, regulations)
        for place, gauge in enumerate(self._gauges):
            periods = np.stack([readings[place] for readings in self._periods])
            self.readings[place].append(gauge.in_year(self, year, periods))


def trial(
    scenario: Scenario, regime: str | None, gauges: Sequence[Gauge], last_year: int
) -> list[Array]:
    """Each gauge's readings as (year, ...), up to `last_year`. No regime means no rules."""
    dimensions = scenario.dimensions
    fishery = scenario.settings if regime is None else scenario.fisheries[regime]
    world, manager = _WatchedWorld(fishery, gauges), None
    if regime is not None:
        management, context = scenario.regimes[regime], world.context
        start = fishery.years.managed_from or dimensions.years.start
        remit = management.remit(fishery.facts, fishery.fleet_register, start)
        manager = Manager(
            management, remit, start, context.draws, context.recorder, world.planned_landings
        )
    for year in range(dimensions.years.start, last_year + 1):
        if manager is None:
            world.run_year(year, Regulations.unregulated(dimensions, 1))
        else:
            world.run_year(year, manager.regulate(year, world.sampler.observations))
    return [np.stack(readings) for readings in world.readings]
