"""SAM's process and observations as one list of equations, in the form that `derivatives` takes."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from management_model.assessments.sam import derivatives
from management_model.assessments.sam.model import NO_KEY, SamData, SamFleet, SamModel
from operating_model.interface.numerics.arrays import Array, Index, Mask

_NONE = -1
_NUMBERS, _BIOMASS, _SSB = range(3)
_WEIGHING = {"catch": _NUMBERS, "numbers": _NUMBERS, "biomass": _BIOMASS, "ssb": _SSB}
_CURVES = {"ricker": derivatives.RICKER, "beverton_holt": derivatives.BEVERTON_HOLT}


class _Rows(NamedTuple):
    """Some equations. Each field has a value for every one of them, or one that they share."""

    year: Any
    """The year whose states are summed, counted from the first."""
    summed: Mask
    """(equation, state of that year)"""
    sd: Any
    form: Any = derivatives.SURVIVORS
    time: Any = 0.0
    """The share of the year's mortality that the fish have met."""
    weighing: Any = _NUMBERS
    own: Any = _NONE
    """The state that a process equation predicts."""
    cell: Any = _NONE
    """The place in the flattened observations."""
    added: Any = NO_KEY
    subtracted: Any = NO_KEY
    """The keys of the parameters that are added to the prediction, and taken from it."""
    power: Any = NO_KEY
    group: Any = _NONE
    """Neighbours that share a group have correlated errors."""


def _joined(parts: list[_Rows]) -> _Rows:
    def column(name: str) -> Any:
        values = [getattr(part, name) for part in parts]
        if name != "summed":
            values = [np.full(len(p.year), v) for p, v in zip(parts, values, strict=True)]
        return np.concatenate(values)

    return _Rows(*map(column, _Rows._fields))


def _process(model: SamModel, data: SamData) -> Iterator[_Rows]:
    """The steps in log F, the survivors, and the recruits."""
    block, years, ages = model.states_a_year, len(data.years), len(model.ages)
    alone, numbers = np.eye(block, dtype=bool), model.n_places

    year, state = np.indices((years - 1, len(model.f_sd))).reshape(2, -1)
    place, group = model.f_places[state], _NONE if model.f_rho == NO_KEY else year
    yield _Rows(year, alone[place], model.f_sd[state], own=(year + 1) * block + place, group=group)

    year, age = np.indices((years - 1, ages - 1)).reshape(2, -1)
    summed = alone[numbers[age]]
    summed[:, numbers[-1]] = model.plus_group & (age == ages - 2)
    own = (year + 1) * block + numbers[age + 1]
    yield _Rows(year, summed, model.n_sd[age + 1], time=1.0, own=own)

    age = model.unseen_at_first(data)
    yield _Rows(0 * age, alone[numbers[age - 1]], model.n_sd[age], time=1.0, own=numbers[age])

    year = np.arange(1, years)
    own = year * block + numbers[0]
    if model.recruitment == "random_walk":
        yield _Rows(year - 1, alone[np.full(years - 1, numbers[0])], model.n_sd[0], own=own)
        return
    yield _Rows(
        np.maximum(year - model.ages.start, 0),
        np.tile(alone[numbers].any(axis=0), (years - 1, 1)),
        model.n_sd[0],
        _CURVES[model.recruitment],
        weighing=_SSB,
        own=own,
        added=model.curve[0],
        subtracted=model.curve[1],
    )


def _observations(model: SamModel, data: SamData, number: int, seen: Mask) -> _Rows:
    years = data.years
    fleet, (year, age) = model.fleets[number], np.nonzero(seen[number])
    counted = np.eye(len(model.ages), dtype=bool) | (not fleet.is_by_age)
    if fleet.plus_age is not None:
        counted[fleet.plus_age, fleet.plus_age :] = True
    summed = np.zeros((len(year), model.states_a_year), dtype=bool)
    summed[:, model.n_places] = counted[age]
    is_catch = fleet.measures == "catch"
    return _Rows(
        year,
        summed,
        fleet.sd[age],
        derivatives.CATCH if is_catch else derivatives.SURVIVORS,
        data.times[number],
        _WEIGHING[fleet.measures],
        cell=np.ravel_multi_index((np.full_like(year, number), year, age), seen.shape),
        added=fleet.catchability[age],
        subtracted=model.multiplier_keys(years)[year, age] if is_catch else NO_KEY,
        power=fleet.power[age],
        group=(number + 1) * len(years) + year if fleet.is_correlated else _NONE,
    )


class Links(NamedTuple):
    """The pairs of equations that have an entry in the precision."""

    first: Index
    second: Index
    size: Index
    """How many equations are all linked to each other: 2, except under compound symmetry."""
    of_f: Mask
    """Whether they are steps in F, and not observations."""
    distances: Array
    """(link, parameter): how often each distance lies between the two ages."""


class Equations:
    """What depends only on the model and on which observations there are.

    A design is (equation, parameter): its product with the parameters is a value for each equation.
    """

    def __init__(self, model: SamModel, data: SamData, seen: Mask) -> None:
        self.model, years = model, data.years
        observed = [_observations(model, data, n, seen) for n in range(len(model.fleets))]
        self._rows = rows = _joined([*_process(model, data), *observed])
        self.count = len(rows.year)

        self._unit = unit = np.eye(len(model.parameters) + 1)[:, :-1]  # `NO_KEY` picks zeros.
        self.mean_design = unit[rows.added] - unit[rows.subtracted]
        self.sd_design, self.power_design = unit[rows.sd], unit[rows.power]
        self.links = self._links(seen.shape)
        diagonal, (first, second) = np.arange(self.count), self.links[:2]
        self.entries = (
            np.concatenate([diagonal, first, second]).astype(np.uint64),
            np.concatenate([diagonal, second, first]).astype(np.uint64),
        )
        """The rows and columns of the precision."""

        self._lay_out_slots()
        self.band_shape = len(years) * model.states_a_year, self._band_width()
        designs = self.mean_design, self.sd_design, self.power_design, self.links.distances
        self.is_used: Mask = np.any([design.any(axis=0) for design in designs], axis=0)
        """(parameter,): whether any equation depends on it."""
        self.is_used |= (unit[model.f_rho] > 0) & self.links.of_f.any()

    def _links(self, observed: tuple[int, ...]) -> Links:
        model, rows = self.model, self._rows
        is_step = rows.cell == _NONE
        size = len(model.f_sd) if model.f_correlation == "compound_symmetry" else 2
        pairs = []
        for apart in range(1, max(size, 2)):
            linked = (rows.group[:-apart] == rows.group[apart:]) & (rows.group[apart:] != _NONE)
            first = np.flatnonzero(linked & (is_step[apart:] | (apart == 1)))
            pairs.append([first, first + apart])
        first, second = np.concatenate(pairs, axis=1)

        positions = np.array([self._positions(fleet) for fleet in model.fleets])
        fleet, _, age = np.unravel_index(np.maximum(rows.cell, 0), observed)
        distances = positions[fleet[second], age[second]] - positions[fleet[first], age[first]]
        return Links(first, second, np.where(is_step[first], size, 2), is_step[first], distances)

    def _positions(self, fleet: SamFleet) -> Array:
        """(age, parameter): how often each distance lies between the first age and this one."""
        steps = self._unit[fleet.distance]
        return steps.cumsum(axis=0) - steps

    def _lay_out_slots(self) -> None:
        model, rows, block = self.model, self._rows, self.model.states_a_year
        row, place = np.nonzero(rows.summed)
        age_of, f_place_of = np.full(block, _NONE), np.arange(block)
        age_of[model.n_places] = np.arange(len(model.ages))
        f_place_of[model.n_places] = model.f_places[model.f_state]
        self._term_rows, self._term_cells = row, (rows.year[row], age_of[place])

        terms, has_own = rows.summed.sum(axis=1), rows.own != _NONE
        starts = np.concatenate([[0], np.cumsum(2 * terms + has_own)])
        self.n_slots = 2 * np.arange(len(row)) + (has_own.cumsum() - has_own)[row]
        """(term,): the slot of its log number. That of its log F comes next."""
        # A term that no F acts on still needs a slot for one, and repeats its number there.
        meets_f = (rows.time > 0) | (rows.form != derivatives.SURVIVORS) | (rows.weighing == _SSB)
        meets_f = meets_f[row] & (model.f_state[age_of[place]] != NO_KEY)
        states = np.empty(starts[-1], dtype=np.uint64)
        states[self.n_slots] = rows.year[row] * block + place
        states[self.n_slots + 1] = rows.year[row] * block + np.where(
            meets_f, f_place_of[place], place
        )
        states[starts[1:][has_own] - 1] = rows.own[has_own]
        squares = np.concatenate([[0], np.cumsum((2 * terms) ** 2)]).astype(np.uint64)
        self.slots = derivatives.Slots(rows.form, starts.astype(np.uint64), squares, states)
        self.slot_rows = np.repeat(np.arange(self.count, dtype=np.uint64), np.diff(starts))
        self.curve_terms = np.flatnonzero(rows.form[row] >= derivatives.RICKER)
        """The terms of the SSB in a stock-recruit curve."""

    def _band_width(self) -> int:
        states, starts = self.slots.states.astype(int), self.slots.starts[:-1].astype(int)
        lowest, highest = np.minimum.reduceat(states, starts), np.maximum.reduceat(states, starts)
        return int((highest[self.entries[0]] - lowest[self.entries[1]]).max()) + 1

    def observed(self, data: SamData) -> Array:
        """(equation,): the log observation, or zero in the process."""
        return np.where(self._rows.cell == _NONE, 0, data.observed.ravel()[self._rows.cell])

    def terms(self, data: SamData) -> derivatives.Terms:
        rows, row, cells = self._rows, self._term_rows, self._term_cells
        weighing, natural = rows.weighing[row], data.natural_mortality[cells]
        is_ssb, time = weighing == _SSB, rows.time[row]
        weight = np.where(weighing == _NUMBERS, 1, data.weight[cells])
        with np.errstate(divide="ignore"):
            level = np.log(np.where(is_ssb, weight * data.maturity[cells], weight))
        level -= np.where(is_ssb, data.m_before_spawning[cells], time) * natural
        exposure = np.where(is_ssb, data.f_before_spawning[cells], time)
        exposure[rows.form[row] == derivatives.CATCH] = 1
        return derivatives.Terms(level, exposure * self.model.is_fished(data)[cells], natural)
