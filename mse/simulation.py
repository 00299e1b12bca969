"""The loop that joins the true world to its management."""

from management_model.manager import Manager
from mse.scenario.scenario import Scenario
from operating_model.interface.arrays import Array
from operating_model.interface.draws import Draws
from operating_model.interface.recording import Recorder, Variable
from operating_model.world import World

_BATCH_SIZES = (2000, 1000, 500, 250, 100, 50, 25, 10, 5)
_BALANCE = 2e8
"""A batch's size squared, times the model's cells, is at most this. Each batch has a fixed cost,
so a model four times as large gets half the batch, and takes twice the memory."""


def simulate(scenario: Scenario, regime: str, draws: Draws) -> dict[Variable, Array]:
    """Run one regime through a batch of futures. Results are (replicate, year, *dimensions)."""
    fishery, management = scenario.fisheries[regime], scenario.regimes[regime]
    years = scenario.dimensions.years
    recorder = Recorder(scenario.dimensions, len(draws), scenario.settings.detail or ())
    managed_from = fishery.years.managed_from or years.start
    remit = management.remit(fishery.facts, fishery.fleet_register, managed_from)

    world = World(fishery, draws, recorder)
    manager = Manager(management, remit, managed_from, draws, recorder, world.planned_landings)
    for year in years:
        regulations = manager.regulate(year, world.sampler.observations)
        world.run_year(year, regulations)
    return recorder.results()


def batch_size(scenario: Scenario) -> int:
    """How many replicates run together. It depends on the scenario's sizes and nothing else."""
    dimensions = scenario.dimensions
    fleets, riggings, areas = dimensions.cells
    ages = sum(len(ages) for ages in dimensions.ages.values())
    cells = areas * (4 * ages + 4 * fleets * riggings)
    return next((size for size in _BATCH_SIZES if size**2 * cells <= _BALANCE), _BATCH_SIZES[-1])
