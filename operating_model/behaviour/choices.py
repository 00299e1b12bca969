"""The decisions of a trip, each laid out alike so that one model of choice serves them all.

Arrays are (replicate, fleet, option, place). A fleet chooses among the options at each place: the
places are the areas for the choice of rigging, and the other choices have only one.
"""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from operating_model.behaviour import rates
from operating_model.behaviour.base import FleetGroup
from operating_model.fleets.plan import LimitedBy, joint, over_cells, over_riggings
from operating_model.interface.numerics.arrays import Array, divide
from operating_model.interface.settings.base import Settings
from operating_model.interface.settings.parameters import Amount, Fraction
from operating_model.interface.settings.scope import SettingError
from operating_model.step import Step


def side_by_side(options: Sequence[Array]) -> Array:
    """Join arrays that are each (replicate, fleet) into one with a single place."""
    return np.stack(np.broadcast_arrays(*options), axis=2)[..., None]


class Choice:
    """One decision of a group of fleets: its options, and their shares, revenues and costs."""

    compares_with_first_year: ClassVar[bool] = False
    """Whether returns are judged against the first year's, rather than against each other."""

    def __init__(self, group: FleetGroup) -> None:
        self.group = group

    def planned(self, step: Step) -> Array:
        """Each option's share in the plan as it stands."""
        raise NotImplementedError

    def apply(self, step: Step, shares: Array) -> None:
        """Write the chosen shares into the plan."""
        raise NotImplementedError

    def taken(self, step: Step) -> Array:
        """Amounts in proportion to how much each option was used, once the period is over."""
        raise NotImplementedError

    def per_option(self, step: Step, by_cell: Array) -> Array:
        """A day's amount for each option, from one by (replicate, fleet, rigging, area)."""
        raise NotImplementedError

    def revenue(self, step: Step) -> Array:
        """What a day fetched with each option in the period that is over."""
        return self.per_option(step, self.group.of(step.catch.value_per_day))

    def opening_revenue(self, step: Step) -> Array:
        """What a day would fetch from the fish that are there at the start of the period."""
        return self.per_option(step, self._by_cell(step, step.fish.numbers))

    def unregulated_revenue(self, step: Step) -> Array:
        """What a day would have fetched, had nothing been closed or thrown back as over quota."""
        by_cell = self.group.of(step.catch.value_per_day)
        dumped = self.group.of(step.catch.kept.min(axis=(1, 3))) < 1
        if dumped.any():
            whole = self._by_cell(step, step.catch.mean_numbers)
            by_cell = np.where(dumped[:, :, None, None], whole, by_cell)
        return self.per_option(step, by_cell)

    def _by_cell(self, step: Step, numbers: Array) -> Array:
        by_pair = rates.revenue_per_day(step, numbers, step.gear)
        return self.group.of(rates.by_cell(self.group.context, by_pair))

    def costs(self, step: Step) -> Array:
        """The operating cost of a day."""
        cost = self.group.of(step.prices.day_cost)[:, :, None]
        riggings = self.group.context.dimensions.riggings
        return self.per_option(step, cost.repeat(riggings, axis=2))

    def penalties(self, step: Step, revenue: Array) -> Array | None:
        """What regulations will take from a day's expected `revenue`, if anything."""
        fines = step.plan.fines
        return None if fines is None else self.per_option(step, self.group.of(fines))


class RiggingChoice(Choice):
    """Which rigging to use in each area (Sparre 2008, C.7.4.3)."""

    def planned(self, step: Step) -> Array:
        return self.group.of(step.plan.riggings)

    def apply(self, step: Step, shares: Array) -> None:
        step.plan.riggings = self.group.into(step.plan.riggings, shares)

    def taken(self, step: Step) -> Array:
        pattern, at_sea = self.group.of(step.catch.pattern), self.group.of(step.catch.days) > 0
        return pattern if at_sea.all() else pattern * at_sea[:, :, None, None]

    def per_option(self, step: Step, by_cell: Array) -> Array:
        return by_cell


class AreaChoice(Choice):
    """Which area to fish (Sparre 2008, C.7.4.1)."""

    def planned(self, step: Step) -> Array:
        return self.group.of(step.plan.areas)[..., None]

    def apply(self, step: Step, shares: Array) -> None:
        step.plan.areas = self.group.into(step.plan.areas, shares[..., 0])

    def taken(self, step: Step) -> Array:
        return self.group.of(step.catch.effort)[..., None]

    def per_option(self, step: Step, by_cell: Array) -> Array:
        return over_riggings(self.group.of(step.plan.riggings), by_cell)[..., None]


class Outside(Settings):
    """Grounds beyond the modelled sea."""

    share: Fraction
    """Their share of all the fleet's days, as it is stated. The fleet's `effort` is the rest."""
    revenue_per_day: Amount
    """What a day there fetches."""

    def check(self) -> None:
        share = self.share.central()
        if share.max() >= 1 or not share.any():
            raise SettingError("must be above 0 and below 1.", "share")


class AreaOrOutsideChoice(AreaChoice):
    """Which area to fish, with the grounds beyond the sea as a last option (Table C.7.4.1)."""

    def __init__(self, group: FleetGroup, outside: list[Outside]) -> None:
        super().__init__(group)
        self._share = group.stack([grounds.share for grounds in outside])
        self._revenue = group.stack([grounds.revenue_per_day for grounds in outside])

    @staticmethod
    def _with(inside: Array, outside: Array) -> Array:
        joined = np.empty((max(len(inside), len(outside)), inside.shape[1], inside.shape[2] + 1, 1))
        joined[:, :, :-1], joined[:, :, -1, 0] = inside, outside
        return joined

    def planned(self, step: Step) -> Array:
        share = self._share.at(step.year)
        return self._with(super().planned(step) * (1 - share)[:, :, None, None], share)

    def apply(self, step: Step, shares: Array) -> None:
        group, plan, inside = self.group, step.plan, 1 - self._share.at(step.year)
        capacity, away = group.of(plan.capacity), shares[:, :, -1, 0]
        days = divide(group.of(plan.days), inside)
        outside = np.minimum(days, capacity) * away
        group.set_areas(plan, shares[:, :, :-1, 0])
        group.set_days(plan, days * (1 - away))
        plan.lower_ceiling(group.into(plan.ceiling, capacity - outside), LimitedBy.CAPACITY)
        plan.outside_days = group.into(plan.outside_days, outside)
        revenue = outside * self._revenue.at(step.year)
        plan.outside_revenue = group.into(plan.outside_revenue, revenue)

    def taken(self, step: Step) -> Array:
        assert step.plan.outside_days is not None
        return self._with(super().taken(step), self.group.of(step.plan.outside_days))

    def per_option(self, step: Step, by_cell: Array) -> Array:
        return self._with(super().per_option(step, by_cell), np.zeros((1, 1)))

    def _with_outside_revenue(self, step: Step, revenue: Array) -> Array:
        return self._with(revenue[:, :, :-1], self._revenue.at(step.year))

    def revenue(self, step: Step) -> Array:
        return self._with_outside_revenue(step, super().revenue(step))

    def opening_revenue(self, step: Step) -> Array:
        return self._with_outside_revenue(step, super().opening_revenue(step))

    def unregulated_revenue(self, step: Step) -> Array:
        return self._with_outside_revenue(step, super().unregulated_revenue(step))

    def costs(self, step: Step) -> Array:
        inside = super().costs(step)[:, :, :-1]
        return self._with(inside, inside.mean(axis=(2, 3)))


class FishingChoice(Choice):
    """Whether to fish or stay in port, for each day that a vessel has (Sparre 2008, C.7.4.2)."""

    compares_with_first_year = True

    def _available(self, step: Step) -> Array:
        plan = step.plan
        away = 0 if plan.outside_days is None else plan.outside_days
        return self.group.of(np.maximum(plan.capacity - away, 0))

    def planned(self, step: Step) -> Array:
        share = np.minimum(divide(self.group.of(step.plan.days), self._available(step)), 1)
        return side_by_side([share, 1 - share])

    def apply(self, step: Step, shares: Array) -> None:
        days = shares[:, :, 0, 0] * self._available(step)
        self.group.set_days(step.plan, days, firm=True)

    def taken(self, step: Step) -> Array:
        days = self.group.of(step.catch.days)
        return side_by_side([days, np.maximum(self._available(step) - days, 0)])

    def per_option(self, step: Step, by_cell: Array) -> Array:
        pattern = joint(self.group.of(step.plan.areas), self.group.of(step.plan.riggings))
        return side_by_side([over_cells(pattern, by_cell), np.zeros(1)])

    def revenue(self, step: Step) -> Array:
        pattern, value = self.group.of(step.catch.pattern), self.group.of(step.catch.value_per_day)
        return side_by_side([over_cells(pattern, value), np.zeros(1)])
