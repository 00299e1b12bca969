"""The random utility model at work: expect, choose, and learn."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from operating_model.behaviour.base import Habit
from operating_model.behaviour.choices import Choice
from operating_model.behaviour.experience import Experience, Tastes, choose, remember
from operating_model.behaviour.group import Group
from operating_model.interface.numerics.arrays import Array, divide, expand
from operating_model.interface.settings.parameters import Parameter
from operating_model.step import Step

if TYPE_CHECKING:
    from operating_model.behaviour.random_utility import RandomUtility

DEFAULT = "default"


class OptionValues:
    """Each fleet's numbers by option, as (replicate, fleet, option, place)."""

    def __init__(
        self, group: Group, mappings: list[dict[str, Parameter]], options: list[list[str]]
    ) -> None:
        width = len(options[0])
        parameters = [
            mapping.get(option, mapping.get(DEFAULT))
            for mapping, names in zip(mappings, options, strict=True)
            for option in names
        ]
        self._shape = (len(group), width)
        self._values = group.stack(parameters) if any(parameters) else None

    def at(self, year: int, period: int, places: int) -> Array:
        if self._values is None:
            return np.zeros((1, *self._shape, places))
        values = self._values.at(year, period)
        return values[:, :, :places].reshape(len(values), *self._shape, places)


class Coefficients:
    """The settings of a group's utilities, as arrays."""

    def __init__(self, members: Sequence["RandomUtility"], group: Group) -> None:
        fishery = group.context.fishery
        options = [m.options(fishery.areas, f) for m, f in zip(members, group.fleets, strict=True)]
        if members[0].choice == "rigging":
            options = [
                names + [""] * (fishery.dimensions.riggings - len(names)) for names in options
            ]
        self._first_year = fishery.years.first
        self.anchored = members[0].constants is None
        self.counts_costs = np.array([m.returns == "cash_flow" for m in members])[:, None, None]
        self.value = group.stack([m.value for m in members])
        self.closures = group.stack([m.closures for m in members])
        units = [m.unit for m in members]
        self._unit = group.stack(units, absent=np.nan) if any(units) else None
        self._fleets = len(group)
        self._tradition = [
            OptionValues(group, list(year), options)
            for year in zip(*(m.tradition for m in members), strict=True)
        ]
        self._constants = OptionValues(group, [m.constants or {} for m in members], options)
        self._characteristics = [
            (
                np.array([fleet.characteristics.get(name, 0) for fleet in group.fleets]),
                OptionValues(group, [m.characteristics.get(name, {}) for m in members], options),
            )
            for name in dict.fromkeys(name for m in members for name in m.characteristics)
        ]
        self._attributes = []
        for name in dict.fromkeys(name for m in members for name in m.attributes):
            given = [m.attributes.get(name) for m in members]
            coefficient = group.stack([own.coefficient if own else None for own in given])
            values = OptionValues(group, [own.values if own else {} for own in given], options)
            self._attributes.append((coefficient, values))

    def unit(self, year: int) -> Array:
        """(replicate, fleet), and NaN where none is given."""
        return np.full((1, self._fleets), np.nan) if self._unit is None else self._unit.at(year)

    def tradition(self, step: Step, places: int) -> Array:
        """(replicate, fleet, option, place, year)"""
        years = [year.at(step.year, step.period, places) for year in self._tradition]
        return years[0][..., None] if len(years) == 1 else np.stack(np.broadcast_arrays(*years), 4)

    def others(self, step: Step, places: int) -> Array:
        """The constants, characteristics and attributes, or if anchored their change."""
        utility = self._others(step.year, step.period, places)
        if self.anchored and self._attributes:
            return utility - self._others(self._first_year, step.period, places)
        return utility

    def _others(self, year: int, period: int, places: int) -> Array:
        utility = self._constants.at(year, period, places)
        for amount, coefficients in self._characteristics:
            utility = utility + amount[:, None, None] * coefficients.at(year, period, places)
        for coefficient, values in self._attributes:
            weight = coefficient.at(year)[:, :, None, None]
            utility = utility + weight * values.at(year, period, places)
        return utility


class Chooser(Habit):
    """One choice in a group of fleets, with their experience of each period of the year."""

    def __init__(self, choice: Choice, coefficients: Coefficients) -> None:
        self._choice, self._coefficients = choice, coefficients
        context = choice.group.context
        self._replicates, self._first_year = context.replicates, context.dimensions.years.start
        self._experience: dict[int, Experience] = {}
        self._first_revenue: dict[int, Array] = {}

    def choose(self, step: Step) -> None:
        choice, coefficients = self._choice, self._coefficients
        self._planned = planned = choice.planned(step)
        shape = planned.shape[1:]
        self._costs = np.zeros((1, *shape))
        if coefficients.counts_costs.any():
            self._costs = choice.costs(step) * coefficients.counts_costs
        tradition = coefficients.tradition(step, shape[2])
        if step.year == self._first_year:
            if step.period == 0:
                self._opening = choice.opening_revenue(step)
            habits = planned[..., None] * np.full(tradition.shape[4], not coefficients.anchored)
            self._begin(step, self._opening, expand(habits, self._replicates))
        known, unit = self._experience[step.period], self._unit(step)
        others = coefficients.others(step, shape[2])
        if step.plan.closures and not coefficients.closures.is_zero:
            others = others - self._discouragement(step, known.revenue, unit)
        penalties = choice.penalties(step, known.revenue)
        costs = self._costs if penalties is None else self._costs + penalties
        tastes = Tastes(coefficients.value.at(step.year), unit, tradition, others)
        choice.apply(step, choose(planned, costs, known, tastes, coefficients.anchored))

    def learn(self, step: Step) -> None:
        choice, known = self._choice, self._experience[step.period]
        first = step.year == self._first_year
        seen = choice.unregulated_revenue(step) if first else choice.revenue(step)
        remember(self._planned, choice.taken(step), seen, self._coefficients.anchored, known)
        if first:
            self._begin(step, seen, known.habits)

    def _begin(self, step: Step, revenue: Array, habits: Array) -> None:
        """Take `revenue` to be known for every option, and to be what the plan rests on."""
        mean = np.einsum("...op,...op->...p", self._planned, revenue)[:, :, None]
        if self._choice.compares_with_first_year:
            self._first_revenue[step.period] = revenue[:, :, 0, 0]
        unit = self._unit(step)[:, :, None, None]
        reference = divide(revenue - self._costs, np.where(np.isnan(unit), mean, unit))
        self._experience[step.period] = Experience(
            expand(revenue, self._replicates),
            expand(reference * self._coefficients.anchored, self._replicates),
            habits,
        )

    def _unit(self, step: Step) -> Array:
        unit = self._coefficients.unit(step.year)
        if self._choice.compares_with_first_year:
            return np.where(np.isnan(unit), self._first_revenue[step.period], unit)
        return unit

    def _discouragement(self, step: Step, revenue: Array, unit: Array) -> Array:
        """The utility lost with the revenue on closed grounds (Sparre 2008, C.7.4.2.1)."""
        closed = sum(spell.share * spell.closed for spell in step.plan.closures)
        share = self._choice.per_option(step, self._choice.group.of(np.asarray(closed)))
        weight = divide(self._coefficients.closures.at(step.year), unit)
        return weight[:, :, None, None] * share * revenue
