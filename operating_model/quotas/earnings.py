"""What fleets expect to earn in a period, for the rules that put a price on quota."""

from functools import cached_property

import numpy as np

from operating_model.fishing.catch_equation import harvest
from operating_model.fishing.haul import Haul
from operating_model.interface.numerics.arrays import Array
from operating_model.quotas.allowances import Solution
from operating_model.quotas.zones import Zones
from operating_model.step import Step


class Earnings:
    """What the fleets would earn in a period, worked out only if a rule makes them ask."""

    def __init__(self, step: Step, zones: Zones) -> None:
        self._step, self._zones = step, zones
        self._days, self._pattern = step.plan.days, step.plan.pattern
        self._kept = np.ones((1, *step.quota.kept.shape[1:]))

    @cached_property
    def haul(self) -> Haul:
        """The catch if all fish as they plan."""
        return harvest(self._step, self._kept, self._days, self._pattern)

    @property
    def margin(self) -> Array:
        """(replicate, fleet, zone): the owners' margin on that."""
        return self._margin(self.haul)

    def margin_at(self, solution: Solution) -> Array:
        """The margin on the planned days, at the catch rates of a solution."""
        days, pattern = solution.effort(self._zones, self._step.gear.cells, self._pattern)
        return self._margin(harvest(self._step, self._kept, days, pattern))

    def _margin(self, haul: Haul) -> Array:
        daily = self._step.prices.margin(haul.value_per_day, haul.landings_per_day)
        formula = "fleet, fleet rigging area, fleet rigging area -> fleet zone"
        return self._zones.label(haul.gear.cells).sum(formula, self._days, self._pattern, daily)
