"""The fleets that share a behaviour, and their part of arrays that cover every fleet."""

from collections.abc import Sequence

import numpy as np

from operating_model.context import Context
from operating_model.fleets.plan import Limit, Plan
from operating_model.interface.numerics.arrays import Array, Index, Mask, divide, expand, stack_rows
from operating_model.interface.settings.parameters import Parameter, Values, stack


class Group:
    """Some of the fleets. Arrays have the fleet second, after the replicate."""

    def __init__(self, context: Context, places: Index) -> None:
        self.context = context
        self.places = places
        self.fleets = [context.fleets[place] for place in places]
        self._is_all = len(places) == len(context.fleets)

    def __len__(self) -> int:
        return len(self.places)

    def stack(self, parameters: Sequence[Parameter | None], absent: float = 0.0) -> Values:
        """One parameter of each fleet, as (replicate, fleet, *dimensions)."""
        return stack(parameters, self.context.draws, absent)

    def of(self, values: Array) -> Array:
        """The group's part of an array."""
        return values if self._is_all else values[:, self.places]

    def into(self, values: Array | None, own: Array) -> Array:
        """An array with the group's part replaced. None stands for zeros."""
        if self._is_all:
            return own
        if values is None:
            values = np.zeros((1, len(self.context.fleets), *own.shape[2:]))
        values = expand(values, max(len(values), len(own)))
        values[:, self.places] = own
        return values

    def days_by_area(self, plan: Plan) -> Array:
        """(replicate, fleet, area)"""
        return self.of(plan.days)[:, :, None] * self.of(plan.areas)

    def set_days(self, plan: Plan, days: Array, firm: Mask | bool = False) -> None:
        """Where `firm`, a fleet will not fish more than it plans in order to take a quota."""
        plan.days = expand(self.into(plan.days, days), self.context.replicates)
        if np.any(firm):
            if plan.firm is None:
                plan.firm = np.zeros(plan.days.shape, dtype=bool)
            plan.firm[:, self.places] |= firm

    def set_areas(self, plan: Plan, weights: Array) -> None:
        """Share the days in proportion to weights. A fleet that has none keeps its plan."""
        total = np.einsum("rfa->rf", weights)[:, :, None]
        plan.areas = self.into(plan.areas, divide(weights, total, otherwise=self.of(plan.areas)))

    def set_days_by_area(self, plan: Plan, days: Array, firm: bool = False) -> None:
        self.set_areas(plan, days)
        self.set_days(plan, np.einsum("rfa->rf", days), firm)

    def hold_to(self, plan: Plan, most: Array) -> None:
        """Choose to fish no more than some days, whatever quota is left."""
        plan.lower_ceiling(self.into(plan.ceiling, most), Limit.PLAN)

    def nearness(self, wanted: Sequence[bool]) -> Array:
        """(replicate, fleet, area): the mean of 1 / km from a fleet's ports, or 1 if not wanted."""
        fishery, draws = self.context.fishery, self.context.draws
        return stack_rows(
            [
                (1 / fishery.of_ports(fleet, "distances", draws, fishery.years.first)).mean(axis=1)
                if wants
                else np.ones((1, len(fishery.areas)))
                for fleet, wants in zip(self.fleets, wanted, strict=True)
            ]
        )

    def stock_mask(self, lists: Sequence[list[str] | None]) -> Array:
        """(fleet, stock): 1 for the stocks in each fleet's list, or with none all that it takes."""
        stocks = self.context.dimensions.stocks
        rows = [
            [fleet.takes(stock) if names is None else stock in names for stock in stocks]
            for fleet, names in zip(self.fleets, lists, strict=True)
        ]
        return np.array(rows, dtype=float)
