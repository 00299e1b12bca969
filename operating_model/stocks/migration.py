"""Fish that move between areas at the end of a period (Sparre 2008, A.6.3)."""

from typing import NamedTuple

import numpy as np

from operating_model.context import Context
from operating_model.interface.numerics.arrays import (
    Array,
    Index,
    Mask,
    expand,
    replicate_last,
    zeros,
)
from operating_model.interface.numerics.compiled import frozen, kernel, lanes


class Flows(NamedTuple):
    """The flows of one period."""

    stock: Index
    origin: Index
    destination: Index
    fraction: Array
    """(replicate, flow, age class)"""


@kernel
def _shift(numbers: Array, moving: Array, stock: Index, origin: Index, destination: Index) -> None:
    """Numbers are (stock, area, fish), and those that move are (flow, fish)."""
    for flow in range(len(moving)):
        source, sink = numbers[stock[flow], origin[flow]], numbers[stock[flow], destination[flow]]
        for fish in range(len(source)):
            moved = min(moving[flow, fish], source[fish])
            source[fish] -= moved
            sink[fish] += moved


def migrate(numbers: Array, flows: Flows) -> Array:
    """(replicate, stock, area, age class) numbers, after they move along all the flows at once."""
    moving = lanes(numbers[:, flows.stock, flows.origin] * flows.fraction)
    moved = expand(numbers, len(numbers))
    by_area = replicate_last(moved).reshape(*numbers.shape[1:3], -1)
    _shift(by_area, moving.reshape(len(moving), -1), *flows[:3])
    return moved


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

    def habitat(self) -> Mask:
        """(stock, area): everywhere that fish can get to from where they start or settle."""
        context = self._context
        reached = np.ones((len(context.stocks), len(context.dimensions.areas)), dtype=bool)
        for row, settings in zip(reached, context.stocks, strict=True):
            recruitment = settings.recruitment
            sources = [settings.initial_numbers, recruitment.areas]
            sources += [recruitment.inflow.areas] if recruitment.inflow else []
            given = [source for source in sources if source is not None]
            if recruitment.areas is not None and not any(source.is_random for source in given):
                row[:] = False
                for source in given:
                    values = source.central()
                    row |= values.reshape(-1, values.shape[-1]).any(axis=0)
        for _ in context.dimensions.areas:
            for stock, origin, destination, _flow in self._flows:
                reached[stock, destination] |= reached[stock, origin]
        return reached

    def move(self, numbers: Array, year: int, period: int) -> Array:
        if self._varies or period not in self._by_period:
            self._by_period[period] = self._gather(year, period)
        flows = self._by_period[period]
        return numbers if flows is None else migrate(numbers, flows)

    def matrix(self, stock: int, year: int, period: int) -> Array:
        """(replicate, age class, to, from): where a period moves one fish from each area."""
        context, flows = self._context, self._gather(year, period)
        count, stay = context.age_classes.counts[stock], np.eye(len(context.dimensions.areas))
        matrix = np.tile(stay, (1 if flows is None else len(flows.fraction), count, 1, 1))
        if flows is not None:
            for flow in np.flatnonzero(flows.stock == stock):
                origin, destination = flows.origin[flow], flows.destination[flow]
                moved = np.minimum(flows.fraction[:, flow, :count], matrix[:, :, origin, origin])
                matrix[:, :, origin, origin] -= moved
                matrix[:, :, destination, origin] += moved
        return matrix

    def _gather(self, year: int, period: int) -> Flows | None:
        context, age_classes = self._context, self._context.age_classes
        routes, fractions = [], []
        for stock, origin, destination, flow in self._flows:
            ages = flow.applies(context.stocks[stock].ages.range, context.dimensions.periods)
            fraction = flow.fraction.at(context.draws, year, period) * ages[period]
            if fraction.any():
                routes.append((stock, origin, destination))
                fractions.append(age_classes.spread(stock, fraction))
        if not routes:
            return None
        table = zeros((max(map(len, fractions)), len(routes), age_classes.size))
        for place, fraction in enumerate(fractions):
            table[:, place, : fraction.shape[1]] = fraction
        stocks, origins, destinations = (frozen(column) for column in np.array(routes).T)
        return Flows(stocks, origins, destinations, table)
