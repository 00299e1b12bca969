"""A trial of the first year, from which management learns where and when fleets usually fish."""

import numpy as np

from management_model.usual_fishing import UsualFishing
from operating_model.fishery import Fishery
from operating_model.interface.numerics.arrays import Array, divide
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.recording import Recorder
from operating_model.interface.regulations import Regulations
from operating_model.step import Step
from operating_model.world import Observer, World


class _PeriodPlans(Observer):
    def __init__(self) -> None:
        self.periods: list[tuple[Array, ...]] = []

    def after_period(self, world: World, step: Step) -> None:
        catch, gear, weight = step.catch, step.catch.gear, step.fish.weight
        rates = gear.rates(catch.mean_numbers, gear.selectivity, weight)
        formula = "pair area, curve area -> stock fleet rigging area"
        tonnes = gear.pair_index.sum(formula, gear.catchability, rates)
        biomass = np.einsum("rsac,rsc->rs", catch.mean_numbers, weight)
        harvest_rate = divide(tonnes, biomass[:, :, None, None, None])
        self.periods.append((catch.days, catch.pattern, harvest_rate, step.plan.capacity))


def usual_fishing(fishery: Fishery) -> UsualFishing:
    """The fishery's first year, with no regulations and no chance. It is run only once."""
    if usual_fishing not in fishery.memo:
        dimensions, plans = fishery.dimensions, _PeriodPlans()
        world = World(fishery, Draws.central(), Recorder(dimensions, 1, ()))
        world.run_year(dimensions.years.start, Regulations.unregulated(dimensions, 1), plans)
        days, cells, harvest_rate, capacity = map(np.concatenate, zip(*plans.periods, strict=True))
        logbooks = world.sampler.observations.fleets
        fishery.memo[usual_fishing] = UsualFishing(
            days=days,
            riggings_and_areas=cells,
            harvest_rate=harvest_rate.swapaxes(0, 1),
            vessels=logbooks.vessels[0, 0],
            capacity=capacity.sum(axis=0),
            landings=logbooks.landings[0, 0],
            discards=logbooks.discards[0, 0],
        )
    usual: UsualFishing = fishery.memo[usual_fishing]
    return usual
