"""The logbooks by period, rigging or area, kept only as far as a regime's rules ask for them."""

import math
from collections import deque

import numpy as np

from operating_model.context import Context
from operating_model.interface.logbook_parts import LogbookParts
from operating_model.interface.numerics.arrays import Array, Index, divide, stack_rows, zeros
from operating_model.interface.observations import FleetData
from operating_model.sampling.declarations import Declarations, Routes, add_up
from operating_model.sampling.returns import Returns


class PartLogbooks:
    """The yearly totals of each part. Landings go by the labels that they are reported under."""

    def __init__(self, context: Context, parts: LogbookParts, lag: int) -> None:
        self._context, dimensions = context, context.dimensions
        self._shape, self._counts = parts.shape(dimensions), parts.counts(dimensions)
        self._true = Declarations.truthful(dimensions, context.pairs).routes
        self._years: deque[dict[str, Array]] = deque(maxlen=lag if parts.latest_only else None)
        self._ended, self._totals = 0, self._nothing()

    def _nothing(self) -> dict[str, Array]:
        replicates, parts = self._context.replicates, math.prod(self._shape)
        by_stock = zeros((replicates, len(self._context.stocks), parts))
        totals = dict.fromkeys(("landings", "discards", "value"), by_stock)
        return totals | {"effort": zeros((replicates, parts))}

    def _sum(self, amounts: Array, cells: tuple[Index, ...], stocks: Index | None = None) -> Array:
        """Add up (replicate, row) amounts by the part of each row's cell, and by any stock."""
        parts = tuple(labels % size for labels, size in zip(cells, self._shape, strict=True))
        part, count = np.ravel_multi_index(parts, self._shape), math.prod(self._shape)
        if stocks is None:
            return add_up(amounts * self._counts[cells], (part,), (count,))
        shape = len(self._context.stocks), count
        return add_up(amounts * self._counts[cells], (stocks, part), shape)

    def add(self, returns: Returns, effort_error: Array) -> None:
        step, catch = returns.step, returns.step.catch
        declared, true = returns.declarations.routes, self._true

        def along(routes: Routes, amounts: Array) -> Array:
            cells = routes.fleet, routes.periods(step.period), routes.rigging, routes.area
            return self._sum(amounts, cells, routes.stock)

        formula = "row, curve area, pair area -> pair area"
        value = catch.gear.pair_index.sum(
            formula, catch.indexed_partial_f, catch.value_rate, catch.paid
        )
        price = divide(value, catch.landed())[:, declared.pair, declared.true_area]
        discards = np.asarray(sum(part.discarded(kg) for part, kg in catch.by_size(step.fish)))
        discards = np.maximum(discards[:, true.pair, true.true_area], 0)
        if returns.discards_known is not None:
            discards = discards * returns.discards_known[:, true.stock, true.fleet]
        days = (catch.days * effort_error)[:, :, None, None] * catch.pattern
        fleet, rigging, area = np.indices(days.shape[1:]).reshape(3, -1)
        cells = fleet, np.full_like(fleet, step.period), rigging, area
        amounts = {
            "effort": self._sum(days.reshape(len(days), -1), cells),
            "landings": along(declared, returns.by_route),
            "value": along(declared, returns.by_route * price),
            "discards": along(true, discards),
        }
        self._totals = {name: self._totals[name] + amount for name, amount in amounts.items()}

    def end_year(self) -> None:
        self._years.append(self._totals)
        self._ended, self._totals = self._ended + 1, self._nothing()

    def data(self, whole: FleetData) -> FleetData:
        """The years that are kept. Vessels are those of the `whole` fleets."""
        kept = slice(self._ended - len(self._years), self._ended)
        # The year in progress gives the arrays their shape, even before any has ended.
        years = [*self._years, self._totals]
        arrays = {name: stack_rows([year[name] for year in years])[:, :-1] for name in self._totals}
        return FleetData(whole.years[kept], vessels=whole.vessels[:, kept], **arrays)
