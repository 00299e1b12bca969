"""The loop that joins the true world to its management."""

from collections.abc import Iterable
from functools import partial

from management_model.manager import Manager
from management_model.regime import Management
from management_model.rules.base import effects_of
from mse.scenario.scenario import Scenario
from mse.usual_fishing import usual_fishing
from operating_model.fishery import Fishery
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.recording import Recorder, Variable
from operating_model.interface.regulations import Regulations
from operating_model.stocks.population import SSB
from operating_model.world import Observer, World

SSB_NO_FISHING = Variable(
    "ssb_no_fishing", ("stock",), "t", "SSB of the same future with no fishing", "no_fishing"
)

_BATCH_SIZES = (2000, 1000, 500, 250, 100, 50, 25, 10, 5)
_BALANCE = 2e8
"""A batch's size squared, times the model's cells, is at most this. Each batch has a fixed cost,
so a model four times as large gets half the batch, and takes twice the memory."""
_BINS_IN_A_CELL = 25  # Of an age-length key, by the memory that they take.
_LONGEST_BATCH = 10.0
"""In seconds of assessment, so that a run with a slow one can use many cores and show progress."""


def simulate(
    scenario: Scenario,
    regime: str | None,
    draws: Draws,
    *,
    last_year: int | None = None,
    observer: Observer | None = None,
) -> dict[Variable, Array]:
    """Run one regime through a batch of futures. With no regime, nothing is regulated.

    Results are (replicate, year, *dimensions), and NaN in any years after `last_year`.
    """
    dimensions = scenario.dimensions
    fishery = scenario.settings if regime is None else scenario.fisheries[regime]
    recorder = Recorder(dimensions, len(draws), scenario.settings.detail or ())
    world = World(fishery, draws, recorder)
    manager = None if regime is None else _manager(scenario.regimes[regime], world)
    stop = dimensions.years.stop if last_year is None else last_year + 1
    for year in range(dimensions.years.start, stop):
        if manager is None:
            regulations = Regulations.unregulated(dimensions, len(draws))
        else:
            regulations = manager.regulate(year, world.sampler.observations)
        world.run_year(year, regulations, observer)
    results = recorder.results()
    if regime is not None and recorder.wants(SSB_NO_FISHING):
        unfished = partial(_ssb_with_no_fishing, fishery, draws, stop)
        results[SSB_NO_FISHING] = draws.keep((SSB_NO_FISHING, id(fishery), stop), unfished)
    return results


def _ssb_with_no_fishing(fishery: Fishery, draws: Draws, stop: int) -> Array:
    """(replicate, year, stock): the same futures, with every fleet in port from the first year."""
    dimensions = fishery.dimensions
    recorder = Recorder(dimensions, len(draws))
    world = World(fishery, draws, recorder)
    in_port = Regulations.unregulated(dimensions, len(draws)).with_effort_factor(0)
    for year in range(dimensions.years.start, stop):
        world.run_year(year, in_port)
    return recorder.results()[SSB]


def _manager(management: Management, world: World) -> Manager:
    context, fishery = world.context, world.context.fishery
    start = fishery.years.managed_from or fishery.years.first
    remit = management.remit(fishery.facts, fishery.fleet_register, start)
    world.sampler.keep_logbook_parts(effects_of(management.rules, remit).logbooks, management.lag)
    usual = partial(usual_fishing, fishery)
    return Manager(
        management, remit, start, context.draws, context.recorder, world.planned_landings, usual
    )


def batch_size(scenario: Scenario) -> int:
    """How many replicates run together. It depends on the scenario and nothing else."""
    dimensions = scenario.dimensions
    fleets, riggings, areas = dimensions.cells
    ages = sum(len(ages) for ages in dimensions.ages.values())
    cells = areas * (4 * ages + 4 * fleets * riggings)
    spread = (stock for stock in scenario.settings.stocks.values() if stock.length_spread)
    keys = sum(len(stock.ages.range) * len(stock.length_edges) for stock in spread)
    cells += keys * dimensions.periods // _BINS_IN_A_CELL
    seconds = seconds_of_assessment(scenario, scenario.regimes)
    sizes = (n for n in _BATCH_SIZES if n**2 * cells <= _BALANCE and n * seconds <= _LONGEST_BATCH)
    return next(sizes, _BATCH_SIZES[-1])


def seconds_of_assessment(scenario: Scenario, regimes: Iterable[str]) -> float:
    """About what the slow assessments of some regimes cost for one replicate."""
    dimensions = scenario.dimensions
    methods = [scenario.regimes[r].method_for(s) for r in regimes for s in dimensions.stocks]
    return len(dimensions.years) * sum(m.seconds_a_fit / m.every for m in methods if m is not None)
