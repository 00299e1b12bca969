"""Fish that move between areas at the end of a period (Sparre 2008, A.6.3)."""

from typing import NamedTuple

import numpy as np

from operating_model.context import Context
from operating_model.interface.arrays import Array, Index, Mask
from operating_model.interface.compiled import frozen, kernel


class Flows(NamedTuple):
    """The flows of one period."""

    stock: Index
    origin: Index
    destination: Index
    fraction: Array
    """(replicate, flow, cohort)"""


@kernel
def migrate(numbers: Array, flows: Flows) -> None:
    """Move (replicate, stock, area, cohort) numbers in place, along all the flows at once."""
    count, cohorts = flows.fraction.shape[1:]
    moving = np.empty((count, cohorts))
    for replicate in range(len(numbers)):
        row = replicate % len(flows.fraction)
        for flow in range(count):
            stock, origin = flows.stock[flow], flows.origin[flow]
            for cohort in range(cohorts):
                present = numbers[replicate, stock, origin, cohort]
                moving[flow, cohort] = present * flows.fraction[row, flow, cohort]
        for flow in range(count):
            stock, origin, to = flows.stock[flow], flows.origin[flow], flows.destination[flow]
            for cohort in range(cohorts):
                moved = min(moving[flow, cohort], numbers[replicate, stock, origin, cohort])
                numbers[replicate, stock, origin, cohort] -= moved
                numbers[replicate, stock, to, cohort] += moved


class Migration:
    """Every stock's flows."""

    def __init__(self, context: Context) -> None:
        self._context = context
        areas = context.dimensions.areas
        self._flows = [
            (index, areas.index(flow.origin), areas.index(flow.destination), flow)
            for index, stock in enumerate(context.stocks)
            for flow in stock.migration
        ]
        fractions = [flow.fraction.values(context.draws) for *_, flow in self._flows]
        self._varies = any(values.varies_by_year for values in fractions)
        self._by_period: dict[int, Flows | None] = {}

    def reach(self, starts: Mask) -> Mask:
        """(stock, area): everywhere that fish can get to from where they start."""
        reached = starts.copy()
        for _ in self._context.dimensions.areas:
            for stock, origin, destination, _flow in self._flows:
                reached[stock, destination] |= reached[stock, origin]
        return reached

    def move(self, numbers: Array, year: int, period: int) -> None:
        if self._varies or period not in self._by_period:
            self._by_period[period] = self._gather(year, period)
        flows = self._by_period[period]
        if flows is not None:
            migrate(numbers, flows)

    def _gather(self, year: int, period: int) -> Flows | None:
        context, cohorts = self._context, self._context.cohorts
        routes, fractions = [], []
        for stock, origin, destination, flow in self._flows:
            ages = flow.applies(context.stocks[stock].ages.range, context.dimensions.periods)
            fraction = flow.fraction.at(context.draws, year, period) * ages[period]
            if fraction.any():
                routes.append((stock, origin, destination))
                fractions.append(cohorts.spread(stock, fraction))
        if not routes:
            return None
        table = np.zeros((max(map(len, fractions)), len(routes), cohorts.size))
        for place, fraction in enumerate(fractions):
            table[:, place, : fraction.shape[1]] = fraction
        stocks, origins, destinations = (frozen(column) for column in np.array(routes).T)
        return Flows(stocks, origins, destinations, frozen(table))
