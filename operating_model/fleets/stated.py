"""The effort that a scenario states, spread over periods, areas and riggings (A.4.3)."""

import numpy as np

from operating_model.context import Context
from operating_model.interface.arrays import Array, divide, normalise
from operating_model.interface.parameters import Over, Parameter, Values, stack
from operating_model.interface.scope import Scope, reading


class StatedEffort:
    """Every fleet's effort as the scenario gives it, before any choice or regulation."""

    def __init__(self, context: Context) -> None:
        self._context = context
        dimensions, fleets = context.dimensions, context.fleets
        efforts = [fleet.effort for fleet in fleets]
        self._days = stack([effort.days for effort in efforts], context.draws)
        even = 1 / dimensions.periods
        self._periods = self._stack([effort.periods for effort in efforts], even, "period")
        even = 1 / len(dimensions.areas)
        self._areas = self._stack([effort.areas for effort in efforts], even, "period", "area")

        shares: list[Parameter | None] = []
        self._takes_the_rest = np.zeros((*dimensions.cells[:2], 1))
        for row, fleet in zip(self._takes_the_rest, fleets, strict=True):
            own = [rigging.share for rigging in fleet.riggings.values()]
            row[: len(own), 0] = [share is None for share in own]
            shares += own + [None] * (dimensions.riggings - len(own))
        self._shares = self._stack(shares, 0, "period", "area")
        self._riggings: tuple[Array, Array] | None = None

    def _stack(self, parameters: list[Parameter | None], absent: float, *over: str) -> Values:
        with reading(Scope(self._context.dimensions)):
            default = Over(*over).read(absent)
        return stack([default if p is None else p for p in parameters], self._context.draws)

    def days(self, year: int, period: int) -> Array:
        """(replicate, fleet)"""
        return self._days.at(year) * self._periods.at(year, period)

    def areas(self, year: int, period: int) -> Array:
        """(replicate, fleet, area): the share of the days in each area."""
        return self._areas.at(year, period)

    def riggings(self, year: int, period: int) -> Array:
        """(replicate, fleet, rigging, area): each rigging's share of the days in an area."""
        stated = self._shares.at(year, period)
        if self._riggings is None or self._riggings[0] is not stated:
            shares = stated.reshape(-1, *self._context.dimensions.cells)
            rest = np.maximum(1 - shares.sum(axis=2, keepdims=True), 0)
            takers = self._takes_the_rest
            shares = shares + rest * divide(takers, takers.sum(axis=1, keepdims=True))
            self._riggings = stated, normalise(shares, axis=2)
        return self._riggings[1]

    def pattern(self, year: int, period: int) -> Array:
        """(replicate, fleet, rigging, area): the share of the days for each rigging and area."""
        return self.areas(year, period)[:, :, None] * self.riggings(year, period)
