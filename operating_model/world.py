"""The true world, and the order in which things happen in it."""

from copy import copy

from operating_model.behaviour.base import Behaviours
from operating_model.context import Context
from operating_model.economics.accounts import Accounts
from operating_model.economics.market import Market
from operating_model.fishery import Fishery
from operating_model.fishing.fishing import LANDINGS_BY_AREA, Fishing
from operating_model.fleets.effort import Effort
from operating_model.fleets.vessels import Vessels
from operating_model.interface.numerics.arrays import Array, normalise, stack_rows
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.recording import Recorder
from operating_model.interface.regulations import Regulations
from operating_model.quotas.quotas import Quotas
from operating_model.sampling.logbooks import LANDINGS_REPORTED
from operating_model.sampling.sampler import Sampler
from operating_model.step import Step
from operating_model.stocks.population import Population

_QUOTA_ROUNDS = 7  # The same for every replicate, so that none depends on the rest of its batch.


class Observer:
    """Reads the true state of a world as it runs, and changes nothing unless it forces it."""

    def before_catch(self, world: "World", step: Step) -> None:
        """Called when a period's days and gear are settled. A hindcast amends them here."""

    def after_period(self, world: "World", step: Step) -> None:
        """Called when every stage of a period has run."""

    def after_year(self, world: "World", year: int) -> None:
        """Called when the fish have aged and the year's data have been sampled."""


class World:
    """A batch of replicates of one fishery, which obeys the regulations that it is given."""

    def __init__(
        self, fishery: Fishery, draws: Draws, recorder: Recorder, *, trial: bool = False
    ) -> None:
        """A `trial` only finds the pattern of fishing under which depleted stocks start."""
        self.context = context = Context(fishery, draws, recorder)
        self.vessels = Vessels(context)
        self.stocks = Population(context, None if trial else lambda: _first_fishing(context))
        self.fishing = Fishing(context, self.stocks.catchability_scales)
        self.market = Market(context)
        self.behaviours = Behaviours(context)
        self.effort = Effort(context)
        self.quotas = Quotas(context, self.effort, lambda: _planned_by_area(context))
        self.accounts = Accounts(context)
        self.sampler = Sampler(context)

    def run_year(
        self, year: int, regulations: Regulations, observer: Observer | None = None
    ) -> None:
        biology = self.stocks.begin_year(year)
        self.fishing.begin_year(year, regulations, biology)
        self.effort.begin_year(year, regulations)
        for period in range(self.context.dimensions.periods):
            step = Step(year, period, regulations)
            self.run_period(step, observer)
            if observer is not None:
                observer.after_period(self, step)
        self.sampler.end_year(year, self.stocks.end_year(year))
        if observer is not None:
            observer.after_year(self, year)

    def run_period(self, step: Step, observer: Observer | None = None) -> None:
        self.vessels.enter_and_leave(step)
        self.stocks.recruit(step)
        self.market.quote(step)
        self.fishing.rig(step)

        self.effort.plan(step)
        self.quotas.open(step)
        self.behaviours.choose(step)
        self.effort.restrict(step)
        self.fishing.settle(step)
        self._hold_to_quotas(step)
        if observer is not None:
            observer.before_catch(self, step)

        self.fishing.catch(step)
        self.stocks.die(step)

        self.quotas.count(step)
        self.effort.count(step)
        self.accounts.keep(step)
        self.behaviours.learn(step)
        self.vessels.learn(step)
        self.sampler.sample(step)

        self.stocks.migrate(step)

    def _hold_to_quotas(self, step: Step) -> None:
        """Scale the plan to the quotas. One round does it, unless something else follows the catch.

        Catch targets and shares of bycatch rest on the mortality that the quotas leave, and change
        what those are solved on. So they take turns, with the quotas always starting from the same
        plan. The quotas have the last turn, so that any miss is not theirs.
        """
        planned = step.plan
        for turns_left in reversed(range(_QUOTA_ROUNDS)):
            step.plan = copy(planned)
            self.quotas.limit(step)
            if not self.fishing.follow_quotas(step, planned, solve=turns_left > 0):
                return

    def planned_landings(self) -> Array:
        """(stock, fleet): the first year's reported landings, with no rules and no chance."""
        return _planned_by_area(self.context).sum(axis=2)


class _FishingMortality(Observer):
    def __init__(self) -> None:
        self.periods: list[Array] = []

    def after_period(self, world: World, step: Step) -> None:
        self.periods.append(step.catch.fishing_mortality)


def _first_fishing(context: Context) -> Array:
    """(replicate, period, stock, area, age class): the first year's F, with no regulations."""
    dimensions, replicates, found = context.dimensions, context.replicates, _FishingMortality()
    world = World(context.fishery, context.draws, Recorder(dimensions, replicates), trial=True)
    world.run_year(dimensions.years.start, Regulations.unregulated(dimensions, replicates), found)
    return stack_rows(found.periods)


def _planned_by_area(context: Context) -> Array:
    """(stock, fleet, area): the planned landings from which default quota shares follow.

    It is not a method, since `Quotas` holds it, and a cycle would keep a finished batch in memory.
    """
    fishery = context.fishery
    if first_year not in fishery.memo:
        fishery.memo[first_year] = first_year(fishery)
    results: dict[str, Array] = fishery.memo[first_year]
    landings = results[LANDINGS_BY_AREA.name][0]
    if LANDINGS_REPORTED.name in results:
        whereabouts = normalise(landings + 1e-9 * landings.sum(axis=0))
        landings = results[LANDINGS_REPORTED.name][0, :, :, None] * whereabouts
    # Where nobody plans to fish, a trace for each fleet that could gives them equal shares.
    unfished = landings.sum(axis=1, keepdims=True) == 0
    return landings + 1e-12 * unfished * fishery.fleet_register.catches[:, :, None]


def first_year(fishery: Fishery) -> dict[str, Array]:
    """Each variable as (1, *dimensions) in the first year, with no regulations and no chance."""
    dimensions = fishery.dimensions
    recorder = Recorder(dimensions, 1, detail=["area"])
    world = World(fishery, Draws.central(), recorder)
    world.run_year(dimensions.years.start, Regulations.unregulated(dimensions, 1))
    return {variable.name: values[:, 0] for variable, values in recorder.results().items()}
