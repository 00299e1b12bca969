"""The loop that joins the true world to its management."""

from management_model.manager import Manager
from mse.scenario.scenario import Scenario
from operating_model.interface.arrays import Array
from operating_model.interface.draws import Draws
from operating_model.interface.recording import Recorder, Variable
from operating_model.world import World

_CELLS_IN_A_BATCH = 1_800_000  # About a gigabyte over twenty years. Small batches are slow.
_LARGEST_BATCH = 2000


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
    fitting = _CELLS_IN_A_BATCH // cells
    sizes = (_LARGEST_BATCH, 1000, 500, 250, 125, 50, 25, 10)
    return next((size for size in sizes if size <= fitting), 5)
