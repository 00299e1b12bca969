"""The effort that a scenario states, spread over periods, areas and riggings (A.4.3)."""

import numpy as np

from operating_model.context import Context
from operating_model.fishery import Fleet
from operating_model.fleets.plan import joint
from operating_model.interface.numerics.arrays import Array, divide, expand, normalise
from operating_model.interface.settings.parameters import Over, Parameter, Values, stack
from operating_model.interface.settings.scope import Scope, reading


class StatedEffort:
    """Every fleet's effort as the scenario gives it, before any choice or regulation."""

    def __init__(self, context: Context) -> None:
        self._context = context
        dimensions, fleets = context.dimensions, context.fleets
        efforts = [fleet.effort for fleet in fleets]
        self._days = stack([effort.days for effort in efforts], context.draws)
        even = 1 / dimensions.periods
        self._periods = self._stack([effort.periods for effort in efforts], even, "period")
        maps = [effort.areas or effort.density for effort in efforts]
        self._maps = self._stack(maps, 1, "period", "area")
        self._by_density = np.array([effort.density is not None for effort in efforts])
        self._recreational = [place for place, effort in enumerate(efforts) if effort.recreational]
        self._weighted = bool(self._by_density.any() or self._recreational)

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

    def _weights(self, year: int, period: int) -> Array:
        """(replicate, fleet, area): the days in each area, for each of the stated days."""
        context, weights = self._context, self._maps.at(year, period)
        if context.fishery.surfaces is not None:
            surfaces = context.fishery.surfaces.at(context.draws, year)[:, None]
            weights = np.where(self._by_density[:, None], normalise(weights * surfaces), weights)
        if self._recreational:
            weights = expand(weights, context.replicates)
            for place in self._recreational:
                weights[:, place] *= self._anglers(context.fleets[place], year)
        return weights

    def _anglers(self, fleet: Fleet, year: int) -> Array:
        """(replicate, area): the people who fish from a fleet's ports, less those out of reach."""
        fishery, draws = self._context.fishery, self._context.draws
        recreation = fleet.effort.recreational
        assert recreation is not None
        people = fishery.of_ports(fleet.ports, "population", draws, year)[:, :, None]
        if recreation.reach is not None:
            reach = recreation.reach.at(draws, year)[:, None, None]
            distances = fishery.of_ports(fleet.ports, "distances", draws, year)
            people = people * np.minimum(1, reach / distances)
        return people.sum(axis=1) * recreation.participation.at(draws, year)[:, None]

    def days(self, year: int, period: int) -> Array:
        """(replicate, fleet)"""
        days = self._days.at(year) * self._periods.at(year, period)
        return days * self._weights(year, period).sum(axis=2) if self._weighted else days

    def areas(self, year: int, period: int) -> Array:
        """(replicate, fleet, area): the share of the days in each area."""
        if self._weighted:
            return normalise(self._weights(year, period))
        return self._maps.at(year, period)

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
        return joint(self.areas(year, period), self.riggings(year, period))
