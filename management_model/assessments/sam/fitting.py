"""Fits SAM to one replicate, from an earlier fit or from nothing."""

from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from management_model.assessments.sam.equations import Equations
from management_model.assessments.sam.laplace import Laplace
from management_model.assessments.sam.likelihood import expected_log_observations
from management_model.assessments.sam.model import NO_KEY, SamData, SamModel
from management_model.assessments.sam.search import FULL, Optimum, Search, Tolerance
from operating_model.interface.numerics.arrays import Array, Mask, divide

_FIRST_F = 0.3
_SURPRISE = 10.0
"""A gain in the objective, over last year's parameters, that one year of data seldom gives."""
_STEADY_F = 0.01
"""Below this standard deviation of F's steps, their correlation is all but undetermined."""
_BENT, _STRAIGHT = 10, 1000
"""A stock-recruit curve is straight if its crowding x SSB is this far from 1, either way."""


class Start(NamedTuple):
    """Where a fit begins."""

    parameters: Array
    """On their natural scales. NaN for those that have no estimate yet."""
    log_numbers: Array
    log_f: Array
    """(year, age). NaN at an age that has no F."""


class SamFit:
    """A converged fit. Tables are (year, age)."""

    def __init__(
        self, search: Search, optimum: Optimum, data: SamData, *, is_held: bool = False
    ) -> None:
        self.search, self.optimum, point = search, optimum, optimum.point
        self.is_held = is_held
        """Whether the parameters are those that it started from."""
        self.model, self.data, self.mode = point.model, data, point.mode
        self.states = point.mode.states.reshape(len(data.years), -1)
        self.numbers, self.fishing_mortality = self.model.at_age(self.states, data)
        self.parameters = np.where(point.mode.equations.is_used, point.natural, np.nan)
        """On their natural scales. NaN for those that no data bear on."""
        scales = self.model.scales
        room = np.minimum(point.searched - scales.lowest, scales.highest - point.searched)
        self.at_boundary: Mask = search.is_estimated & (room < 1e-9)
        if search.estimates_curve:
            crowding = point.natural[self.model.curve[1]] * _mean_ssb(self.model, data, self.states)
            self.at_boundary[self.model.curve[1]] = not 1 / _STRAIGHT < crowding < _STRAIGHT
        self.is_free: Mask = search.is_estimated & ~self.at_boundary

    def as_start(self) -> Start:
        model = self.model
        log_f = self.states[:, model.f_places[model.f_state]]
        log_f = np.where(model.f_state == NO_KEY, np.nan, log_f)
        return Start(self.parameters, self.states[:, model.n_places], log_f)


def fit_sam(
    equations: Equations,
    data: SamData,
    start: Start | None = None,
    tolerance: Tolerance = FULL,
    *,
    hold_parameters: bool = False,
) -> SamFit | None:
    """The fit, or None if it does not converge.

    An earlier fit can lead to a poor local optimum, if the new data are far from what it expects or
    its F hardly varies. The fit is then also made from nothing, and the better one is kept.
    """
    model, search = equations.model, Search(Laplace(equations, data), tolerance)
    found: list[Optimum | None] = []
    with np.errstate(all="ignore"):  # A trial step may overflow, and is then shortened.
        if start is not None:
            states, natural = _extended(model, data, start), start.parameters
            if (is_new := np.isnan(natural)).any():
                natural = np.where(is_new, _first_parameters(model, data, states), natural)
            is_held = hold_parameters and not is_new[equations.is_used].any()
            if search.estimates_curve and not is_held:
                natural = _with_bent_curve(model, natural, _mean_ssb(model, data, states))
            first = search.start(natural, states)
            if first and is_held:
                return SamFit(search, Optimum(first, first.sensitivity), data, is_held=True)
            if first and (optimum := search.minimise(first)):
                is_surprising = first.mode.objective - optimum.point.mode.objective > _SURPRISE
                if not (is_surprising or (optimum.point.natural[model.f_sd] < _STEADY_F).any()):
                    return SamFit(search, optimum, data)
                found.append(optimum)
        states = _first_states(model, data)
        first = search.start(_first_parameters(model, data, states), states)
        found.append(search.minimise(first) if first else None)
    best = min(filter(None, found), key=lambda each: each.point.mode.objective, default=None)
    return None if best is None else SamFit(search, best, data)


def _mean_ssb(model: SamModel, data: SamData, states: Array) -> float:
    return float(data.spawners(*model.at_age(states, data)).sum(axis=1).mean())


def _with_bent_curve(model: SamModel, natural: Array, ssb: float) -> Array:
    """The parameters, with a stock-recruit curve that had become a straight line bent again.

    The objective is flat there, so new data could not move it. Recruits at `ssb` hardly change.
    """
    (slope, crowding), natural = natural[[*model.curve]], natural.copy()
    bent = np.clip(crowding, 1 / (_BENT * ssb), _BENT / ssb)
    natural[[*model.curve]] = slope * (1 + bent * ssb) / (1 + crowding * ssb), bent
    return natural


def _extended(model: SamModel, data: SamData, start: Start) -> Array:
    """An earlier fit's states, with its last F and recruits kept up to the data's last year."""
    states = np.empty((len(data.years), model.states_a_year))
    earlier, is_fished = states[: len(start.log_f)], model.f_state != NO_KEY
    earlier[:, model.n_places] = start.log_numbers
    log_f = np.nan_to_num(start.log_f, nan=np.log(_FIRST_F))
    earlier[:, model.f_places[model.f_state[is_fished]]] = log_f[:, is_fished]
    for year in range(len(earlier), len(states)):
        states[year] = last = states[year - 1]
        fishing = np.exp(last[model.f_places[model.f_state]]) * model.is_fished(data)[year - 1]
        survivors = last[model.n_places] - fishing - data.natural_mortality[year - 1]
        states[year, model.n_places[1:]] = survivors[:-1]
        if model.plus_group:
            states[year, model.n_places[-1]] = np.logaddexp(*survivors[-2:])
    return states


def _first_states(model: SamModel, data: SamData) -> Array:
    """The numbers that would give the catch at one F. A gap takes the mean of its age, or all."""
    total = _FIRST_F + data.natural_mortality
    numbers = data.observed[0] - np.log(_FIRST_F * exprel(-total))
    known = ~np.isnan(numbers)
    sums, counts = np.where(known, numbers, 0).sum(axis=0), known.sum(axis=0)
    means = divide(sums, counts, otherwise=divide(sums.sum(), counts.sum(), otherwise=np.nan))
    states = np.full((len(data.years), model.states_a_year), np.log(_FIRST_F))
    states[:, model.n_places] = np.where(known, numbers, means)
    return states


def _first_parameters(model: SamModel, data: SamData, states: Array) -> Array:
    """Natural values. Catchabilities and the stock-recruit curve are put on the states' scale."""
    natural = np.array(
        [p.kind.start if p.fixed is None else p.fixed for p in model.parameters], dtype=float
    )
    is_free = np.array([parameter.fixed is None for parameter in model.parameters])
    expected = expected_log_observations(model, data, model.scales.as_in_sam(natural), states)
    misfits = data.observed - expected
    keys = np.array([fleet.catchability for fleet in model.fleets])[:, None]
    keys = np.where(np.isfinite(misfits), keys, NO_KEY)
    scaled = natural.copy()
    for key in np.unique(keys[keys != NO_KEY]):
        scaled[key] = np.exp(misfits[keys == key].mean())
    if model.recruitment != "random_walk":
        recruits, ssb = np.exp(states[:, model.n_places[0]]).mean(), _mean_ssb(model, data, states)
        scaled[[*model.curve]] = 2 * recruits / ssb, 1 / ssb
    return np.where(is_free, scaled, natural)
