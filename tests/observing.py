"""Shows a test the record that management would see."""

from operating_model.interface.numerics.draws import Draws
from operating_model.interface.recording import Recorder
from operating_model.interface.regulations import Regulations
from operating_model.world import World


def observed(scenario, replicates=None):
    """The observations after an unregulated run. Without `replicates` it is deterministic."""
    numbers = range(replicates) if isinstance(replicates, int) else replicates
    draws = Draws.central() if replicates is None else Draws(1, numbers)
    dimensions = scenario.dimensions
    world = World(next(iter(scenario.fisheries.values())), draws, Recorder(dimensions, len(draws)))
    for year in dimensions.years:
        world.run_year(year, Regulations.unregulated(dimensions, len(draws)))
    return world.sampler.observations
