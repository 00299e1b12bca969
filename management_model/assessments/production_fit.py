"""Pella and Tomlinson's (1969) production model, fitted to catches and indices of biomass.

Both the indices and each year's growth have lognormal errors of stated sizes, so the most probable
values minimise a sum of squares. The unknowns are the logarithms of each year's biomass, the growth
rate, the capacity and each index's catchability, in that order. Without the error in growth, a long
series could be fitted only by a path that balances on the edge of collapse.
"""

import math
from typing import NamedTuple

import numpy as np

from operating_model.interface.numerics.arrays import Array, Mask, divide
from operating_model.interface.numerics.compiled import frozen, kernel

_MOST_STEPS = 300
_TOLERANCE = 1e-8
_KNOWN = 0.1  # A prior with a smaller sigma states the answer, which the data need not improve.
_INFORMED = 0.5  # The share of a prior's variance that is left once the data have had a say.


class ProductionControls(NamedTuple):
    """The fixed inputs of a fit. Each sigma is the standard deviation of a logarithm."""

    shape: float
    index_sigma: float
    growth_sigma: float
    prior_sigmas: tuple[float, float, float]
    """Of the growth rate, the capacity, and the first year's biomass as a share of capacity."""


class ProductionFit(NamedTuple):
    """The fitted parameters and biomass. NaN in a replicate whose fit fails."""

    growth_rate: Array
    """(replicate,)"""
    capacity: Array
    """(replicate,) in tonnes."""
    biomass: Array
    """(replicate, year): tonnes on 1 January, to the year after the last catch."""
    variances: Array
    """(replicate, 2): of the logarithms of the capacity and of the initial depletion."""

    def is_uninformed(self, controls: ProductionControls) -> Mask:
        """(replicate,): whether the data fail to halve the prior's variance of either."""
        sigmas = np.array(controls.prior_sigmas[1:])
        return np.asarray(
            ((self.variances > _INFORMED * sigmas**2) & (sigmas > _KNOWN)).any(axis=1)
        )


class _ProductionData(NamedTuple):
    catch: Array
    log_indices: Array
    timing: Array
    log_medians: Array


@kernel
def _add_residual(
    system: Array,
    residual: float,
    sigma: float,
    places: tuple[int, int, int, int],
    slopes: tuple[float, float, float, float],
) -> float:
    """Enter one residual in the normal equations, and return its weighted square."""
    weight = 1 / (sigma * sigma)
    for i in range(4):
        system[places[i], -1] -= weight * slopes[i] * residual
        for j in range(4):
            system[places[i], places[j]] += weight * slopes[i] * slopes[j]
    return weight * residual * residual


@kernel
def _sum_of_squares(
    data: _ProductionData, row: int, controls: ProductionControls, logs: Array, system: Array
) -> float:
    """The sum of squares at `logs`. Fills `system` with the equations for the step from there."""
    years, power = data.catch.shape[1], controls.shape - 1
    r, k = years + 1, years + 2
    system[:] = 0
    total, rate = 0.0, math.exp(logs[r])
    for year in range(years):
        depletion, later = logs[year] - logs[k], math.exp(logs[year + 1])
        crowding = math.exp(power * depletion)
        room = (1 - crowding) / power if power != 0 else -depletion
        growth, before_catch = 1 + rate * room, later + data.catch[row, year]
        if not growth > 0:
            return np.inf
        residual = math.log(before_catch / growth) - logs[year]
        crowded = rate * crowding / growth
        slopes = (crowded - 1, later / before_catch, -rate * room / growth, -crowded)
        total += _add_residual(
            system, residual, controls.growth_sigma, (year, year + 1, r, k), slopes
        )
        for index in range(len(data.timing)):
            log_index, timing, q = (
                data.log_indices[row, index, year],
                data.timing[index],
                k + 1 + index,
            )
            if math.isfinite(log_index):
                residual = logs[q] + (1 - timing) * logs[year] + timing * logs[year + 1] - log_index
                slopes = (1 - timing, timing, 1.0, 0.0)
                total += _add_residual(
                    system, residual, controls.index_sigma, (year, year + 1, q, q), slopes
                )
    for prior, slopes in enumerate(
        ((0.0, 1.0, 0.0, 0.0), (0.0, 0.0, 1.0, 0.0), (1.0, 0.0, -1.0, 0.0))
    ):
        value = slopes[0] * logs[0] + slopes[1] * logs[r] + slopes[2] * logs[k]
        residual = value - data.log_medians[row, prior]
        total += _add_residual(system, residual, controls.prior_sigmas[prior], (0, r, k, k), slopes)
    return total


@kernel
def _damped_step(system: Array, damping: float, step: Array) -> float:
    """Solve by elimination, which spoils `system`. Returns the gain that the step should bring."""
    size, gain = len(step), 0.0
    for pivot in range(size):
        system[pivot, pivot] += damping
        gain += system[pivot, size] ** 2 / system[pivot, pivot]
        for i in range(pivot + 1, size):
            if system[pivot, i] != 0:  # A year meets only its neighbours and the parameters.
                factor = system[pivot, i] / system[pivot, pivot]
                for j in range(i, size + 1):
                    system[i, j] -= factor * system[pivot, j]
    for i in range(size - 1, -1, -1):
        rest = system[i, size]
        for j in range(i + 1, size):
            rest -= system[i, j] * step[j]
        step[i] = rest / system[i, i]
        gain += damping * step[i] ** 2
    return gain


@kernel
def _minimise(
    data: _ProductionData, controls: ProductionControls, unknowns: Array, variances: Array
) -> None:
    """Levenberg's method, from and into (replicate, unknown). NaN where it does not converge."""
    size, capacity = unknowns.shape[1], data.catch.shape[1] + 2
    system, step, trial = np.empty((size, size + 1)), np.empty(size), np.empty(size)
    for row in range(len(unknowns)):
        logs, damping, converged = unknowns[row], 1.0, False
        best = _sum_of_squares(data, row, controls, logs, system)
        for _ in range(_MOST_STEPS if best < np.inf else 0):
            expected = _damped_step(system, damping, step)
            converged = expected < _TOLERANCE * (1 + best)
            if converged:
                break
            for i in range(size):
                trial[i] = logs[i] + step[i]
            gain = best - _sum_of_squares(data, row, controls, trial, system)
            if gain > 0:
                best -= gain
                for i in range(size):
                    logs[i] = trial[i]
            else:
                _sum_of_squares(data, row, controls, logs, system)
            if gain > 0.75 * expected:
                damping /= 3
            elif not gain > 0.25 * expected:
                damping *= 4
        if not converged:
            logs[:] = np.nan
            continue
        for prior in range(2):  # The gain from a contrast of the unknowns is its variance.
            _sum_of_squares(data, row, controls, logs, system)
            system[:, size] = 0
            system[0, size], system[capacity, size] = prior, -1
            variances[row, prior] = _damped_step(system, 1e-9, step)


def fit_production(
    catch: Array, indices: Array, timing: Array, medians: Array, controls: ProductionControls
) -> ProductionFit:
    """Fit each replicate by itself.

    `catch` is (replicate, year) in tonnes. `indices` is (replicate, index, year), and a zero or
    NaN in it is passed over. `timing` is when in the year each is taken. `medians` is
    (replicate, 3), for the priors in the order of their sigmas.
    """
    years, usable = catch.shape[1], indices > 0
    log_indices = np.log(np.where(usable, indices, np.nan))
    log_medians = np.log(np.where(medians > 0, medians, np.nan))
    start = log_medians[:, 1:2] + np.minimum(log_medians[:, 2:], 0)
    catchability = divide(np.nansum(log_indices, axis=2), usable.sum(axis=2)) - start
    unknowns = np.hstack([start.repeat(years + 1, axis=1), log_medians[:, :2], catchability])
    data = _ProductionData(*map(frozen, (catch, log_indices, timing, log_medians)))
    variances = np.full((len(catch), 2), np.nan)
    _minimise(data, controls, unknowns, variances)
    fitted = np.exp(unknowns[:, : years + 3])
    return ProductionFit(fitted[:, -2], fitted[:, -1], fitted[:, :-2], variances)
