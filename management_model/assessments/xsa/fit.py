"""XSA as a function of arrays, for a whole batch of replicates."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import exprel

from management_model.assessments.xsa.iteration import Controls, Solution, solve
from management_model.assessments.xsa.settings import XsaSettings
from operating_model.interface.numerics.arrays import Array, Mask, divide
from operating_model.interface.numerics.compiled import frozen
from operating_model.interface.observations import AbundanceIndex

_LEAST_F = 1e-4
"""A fit with no F above this has run away: its steps stop only once F is rounding error."""


@dataclass(frozen=True)
class XsaFit:
    """The last iteration of each replicate. It is an estimate only where it has `converged`."""

    numbers: Array
    """(replicate, year, age) on 1 January."""
    fishing_mortality: Array
    """(replicate, year, age)"""
    residuals: Array
    """(replicate, survey, year, true age): log numbers by the survey, less the fitted ones."""
    catchability: Array
    """(replicate, survey, true age): q, where the index on 1 January is q x numbers ^ power."""
    power: Array
    """(replicate, survey, true age)"""
    standard_error: Array
    """(replicate, survey, true age): of a survey's log numbers, before `min_se` is applied."""
    iterations: NDArray[np.int64]
    converged: Mask
    """(replicate,). It is false too where a catch is missing, no survey could be calibrated, or the
    numbers have run away."""

    @property
    def cohorts(self) -> Array:
        """(replicate, cohort): the numbers with which each enters the table, oldest first."""
        return np.concatenate([self.numbers[:, 0, -2:0:-1], self.numbers[:, :, 0]], axis=1)


def _controls(
    settings: XsaSettings, years: int, ages: range, indices: Sequence[AbundanceIndex]
) -> Controls:
    shrinkage, power_to_age = settings.shrinkage, settings.q_power_to_age
    return Controls(
        taper=frozen(settings.taper.weights(years) if settings.taper else np.ones(years)),
        timing=frozen(np.array([(index.start, index.end) for index in indices], dtype=float)),
        plateau=min(settings.plateau_age(ages), ages[-1]) - ages[0],
        power_ages=0 if power_to_age is None else max(0, power_to_age + 1 - ages[0]),
        least_variance=settings.min_se**2,
        mean_f_weight=shrinkage.se**-2 if shrinkage.to_mean_f else 0.0,
        mean_f_years=shrinkage.years,
        mean_f_ages=shrinkage.ages,
        to_mean_n=shrinkage.to_mean_n,
        tolerance=settings.tolerance,
        max_iterations=settings.max_iterations,
    )


def _plus_group(catch: Array, natural: Array, fishing: Array, oldest: Array) -> Array:
    """(replicate, year): from its catch, or from last year's fish if the oldest age is unfished.

    `natural` has the oldest true age and the plus group on its last axis. Both have the same F.
    """
    numbers = divide(catch, fishing * exprel(-fishing - natural[..., 1]))
    for year in np.flatnonzero((fishing[:, 1:] == 0).any(axis=0)):
        survival = np.exp(-fishing[:, year, None] - natural[:, year])
        left = oldest[:, year] * survival[:, 0] + numbers[:, year] * survival[:, 1]
        numbers[:, year + 1] = np.where(fishing[:, year + 1] == 0, left, numbers[:, year + 1])
    return numbers


def fit_xsa(
    catch: Array,
    natural_mortality: Array,
    indices: Sequence[AbundanceIndex],
    ages: range,
    settings: XsaSettings,
    start: Array | None = None,
) -> XsaFit:
    """Estimate numbers and F from (replicate, year, age) tables whose last age is a plus group.

    An input with one row stands for every replicate. Index values that are not above zero are
    missing. `start` is the `cohorts` of an earlier fit from the same first year, which saves
    iterations.
    """
    years, true_ages = catch.shape[1], len(ages) - 1
    values = np.stack(np.broadcast_arrays(*(index.values[..., :-1] for index in indices)), axis=1)
    log_indices = np.log(np.where(values > 0, values, np.nan))
    replicates = max(len(catch), len(natural_mortality), len(log_indices))
    earlier = np.full((1 if start is None else len(start), years + true_ages - 1), np.nan)
    if start is not None:
        earlier[:, : start.shape[1]] = start[:, : earlier.shape[1]]
    out = Solution(
        numbers=np.empty((replicates, years, true_ages)),
        fishing=np.empty((replicates, years, true_ages)),
        residuals=np.empty((replicates, len(indices), years, true_ages)),
        lines=np.empty((replicates, len(indices), true_ages, 3)),
        iterations=np.zeros(replicates, dtype=np.int64),
        converged=np.zeros(replicates, dtype=bool),
    )
    solve(
        frozen(catch[..., :-1].astype(float)),
        frozen(natural_mortality[..., :-1].astype(float)),
        frozen(log_indices),
        frozen(earlier),
        _controls(settings, years, ages, indices),
        out,
    )
    intercept, slope, standard_error = np.moveaxis(out.lines, -1, 0)
    with np.errstate(all="ignore"):  # A fit that diverged holds infinities.
        plus = _plus_group(
            catch[..., -1], natural_mortality[..., -2:], out.fishing[..., -1], out.numbers[..., -1]
        )
        catchability, power = np.exp(-intercept / slope), 1 / slope
    numbers = np.concatenate([out.numbers, plus[..., None]], axis=-1)
    is_tuned = np.isfinite(intercept).any(axis=(1, 2))
    is_bounded = np.isfinite(numbers).all(axis=(1, 2)) & (out.fishing > _LEAST_F).any(axis=(1, 2))
    return XsaFit(
        numbers=numbers,
        fishing_mortality=np.concatenate([out.fishing, out.fishing[..., -1:]], axis=-1),
        residuals=out.residuals,
        catchability=catchability,
        power=power,
        standard_error=standard_error,
        iterations=out.iterations,
        converged=out.converged & is_tuned & is_bounded,
    )
