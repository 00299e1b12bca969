"""XSA's iteration, compiled, with Anderson's acceleration (Shepherd 1999).

The unknowns are the log survivors of each cohort. Tables are (year, age) over the true ages, for
one replicate. Cohorts are numbered from the oldest age in the first year, so the cell (year, age)
belongs to cohort year - age + ages - 1.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from operating_model.interface.numerics.arrays import Array
from operating_model.interface.numerics.compiled import inlined, kernel

_FIRST_F = 0.5
MEMORY = 12
"""Anderson's acceleration uses up to this many earlier steps, and then restarts."""
_LINEAR_RANGE = 0.3  # Longer steps are taken as they are: so far out, the iteration is not linear.
_LONGEST_MOVE = 0.5


class XsaControls(NamedTuple):
    """The settings, with ages as places on the age axis."""

    taper: Array
    """(year,)"""
    timing: Array
    """(survey, 2): the start and the end, in fractions of the year."""
    plateau: int
    power_ages: int
    least_variance: float
    mean_f_weight: float
    mean_f_years: int
    mean_f_ages: int
    to_mean_n: bool
    tolerance: float
    max_iterations: int


class XsaOutput(NamedTuple):
    """The arrays that `solve` fills in, with the replicate first."""

    numbers: Array
    fishing: Array
    residuals: Array
    regressions: Array
    """(replicate, survey, age, 3): intercept, slope and standard error of log N on log index."""
    iterations: NDArray[np.int64]
    converged: NDArray[np.bool_]


class _CohortTables(NamedTuple):
    catch: Array
    natural: Array
    half_year: Array
    """exp(M / 2)"""
    numbers: Array
    log_numbers: Array
    fishing: Array
    inverse_ecf: Array
    """1 / ECF, the exponential of the cumulative F from this cell to the end of its cohort."""


class _WeightedSums(NamedTuple):
    """(cohort,): the sums for the weighted mean of each cohort's estimates of log survivors."""

    weight: Array
    deviation: Array
    """Of weight x (estimate - present log survivors)."""


@kernel
def _last_cell(cohort: int, years: int, ages: int) -> tuple[int, int]:
    return min(cohort, years - 1), min(ages - 1, years + ages - 2 - cohort)


@kernel
def _survivors_at(catch: float, fishing: float, natural: float) -> float:
    """The survivors at the end of the year, from the catch and F by Baranov's equation."""
    total = fishing + natural
    return catch * total / (fishing * math.expm1(total))


@kernel
def _log_share_alive(total: float, start: float, end: float) -> float:
    """Log of the mean numbers during a survey over those on 1 January."""
    during = total * (end - start)
    if during > 0.5:
        return -total * start + math.log(-math.expm1(-during) / during)
    square = during * during  # The series is exact to 1e-9 here, and far quicker.
    curvature = square * (1 / 24 - square * (1 / 2880 - square * (1 / 181440)))
    return -total * start - during / 2 + curvature


@kernel
def _first_guess(stock: _CohortTables, earlier: Array, log_survivors: Array) -> None:
    """Take an earlier fit's cohorts through the catches. Where that fails, assume `_FIRST_F`."""
    years, ages = stock.catch.shape
    for cohort in range(len(log_survivors)):
        year, age = _last_cell(cohort, years, ages)
        left, latest = earlier[cohort], 1.0
        for back in range(min(year, age), -1, -1):
            cell = year - back, age - back
            left = (left / stock.half_year[cell] - stock.catch[cell]) / stock.half_year[cell]
            latest = stock.catch[cell] if stock.catch[cell] > 0 else latest
        guess = _survivors_at(latest, _FIRST_F, stock.natural[year, age])
        log_survivors[cohort] = math.log(left if left > 1e-3 * guess else guess)


@kernel
def _cohort_analysis(stock: _CohortTables, log_survivors: Array) -> None:
    """Numbers and F in every cell, back from the survivors by Pope's approximation."""
    years, ages = stock.catch.shape
    for year in range(years - 1, -1, -1):
        for age in range(ages):
            if year == years - 1 or age == ages - 1:
                log_later = log_survivors[year - age + ages - 1]
                later, inverse_ecf = math.exp(log_later), 1.0
            else:
                cell = year + 1, age + 1
                log_later, later = stock.log_numbers[cell], stock.numbers[cell]
                inverse_ecf = stock.inverse_ecf[cell]
            half, catch = stock.half_year[year, age], stock.catch[year, age]
            numbers = (later * half + catch) * half
            log_numbers = math.log(numbers)
            fishing = log_numbers - log_later - stock.natural[year, age]
            stock.numbers[year, age], stock.log_numbers[year, age] = numbers, log_numbers
            stock.fishing[year, age] = max(fishing, 0.0) if catch > 0 else 0.0
            stock.inverse_ecf[year, age] = inverse_ecf * later * half * half / numbers


@kernel
def _constant_q_regression(
    log_index: Array, log_numbers: Array, taper: Array, given: float
) -> tuple[float, float, float, float]:
    """Constant catchability, fitted unless its intercept is `given`.

    Returns the intercept, the slope, a prediction's variance, and how that grows with the squared
    distance from the mean log index.
    """
    count = first = second = 0.0
    for year in range(len(taper)):
        log_reciprocal_q = log_numbers[year] - log_index[year]
        if not math.isnan(log_reciprocal_q):
            count += taper[year]
            first += taper[year] * log_reciprocal_q
            second += taper[year] * log_reciprocal_q * log_reciprocal_q
    if not count > 1:
        return math.nan, math.nan, math.nan, 0.0
    intercept = first / count if math.isnan(given) else given
    squares = max(0.0, second - 2 * intercept * first + intercept * intercept * count)
    return intercept, 1.0, squares / (count - 1) * (1 + 1 / count), 0.0


@kernel
def _power_regression(
    log_index: Array, log_numbers: Array, taper: Array
) -> tuple[tuple[float, float, float, float], float]:
    """The power model's calibration regression (index on numbers, inverted), and mean log index."""
    count = x = y = xx = xy = yy = 0.0
    for year in range(len(taper)):
        index, numbers, weight = log_index[year], log_numbers[year], taper[year]
        if not math.isnan(index):
            count += weight
            x += weight * index
            y += weight * numbers
            xx += weight * index * index
            xy += weight * index * numbers
            yy += weight * numbers * numbers
    xx, xy, yy = xx - x * x / count, xy - x * y / count, yy - y * y / count
    if not (count > 2 and xx > 1e-9 and xy != 0):
        return (math.nan, math.nan, math.nan, 0.0), 0.0
    slope = yy / xy
    variance = max(0.0, slope * slope * xx - yy) / (count - 2)
    return ((y - slope * x) / count, slope, variance * (1 + 1 / count), variance / xx), x / count


@kernel
def _add_survey_estimates(
    stock: _CohortTables,
    controls: XsaControls,
    survey: int,
    log_index: Array,
    residuals: Array,
    regressions: Array,
    sums: _WeightedSums,
) -> None:
    """Calibrate one survey against the present numbers, and add its estimates to the sums."""
    years, ages = stock.catch.shape
    start, end, taper = controls.timing[survey, 0], controls.timing[survey, 1], controls.taper
    plateau = math.nan
    for age in range(ages):
        at_new_year, log_numbers = residuals[:, age], stock.log_numbers[:, age]
        for year in range(years):
            at_new_year[year] = log_index[year, age]
            if not math.isnan(log_index[year, age]):
                total = stock.fishing[year, age] + stock.natural[year, age]
                at_new_year[year] -= _log_share_alive(total, start, end)
        if age < controls.power_ages:
            regression, centre = _power_regression(at_new_year, log_numbers, taper)
        else:
            regression, centre = (
                _constant_q_regression(at_new_year, log_numbers, taper, plateau),
                0.0,
            )
        intercept, slope, variance, leverage = regression
        if age >= controls.plateau and math.isnan(plateau):
            plateau = intercept
        regressions[age, 0], regressions[age, 1], regressions[age, 2] = (
            intercept,
            slope,
            math.sqrt(variance),
        )
        for year in range(years):
            index = at_new_year[year]
            residual = intercept + slope * index - log_numbers[year]
            residuals[year, age] = residual
            if not math.isnan(residual):
                prediction_variance = max(
                    variance + leverage * (index - centre) ** 2, controls.least_variance
                )
                weight = taper[year] * stock.inverse_ecf[year, age] / prediction_variance
                sums.weight[year - age + ages - 1] += weight
                sums.deviation[year - age + ages - 1] += weight * residual


@inlined
def _survivors_at_mean_f(
    stock: _CohortTables, controls: XsaControls, year: int, age: int, by_age: bool
) -> float:
    """A cell's log survivors at the mean F of younger ages, or else of earlier years.

    It is not finite if the catch or that mean is zero.
    """
    count, total = (
        min(controls.mean_f_ages, age) if by_age else min(controls.mean_f_years, year),
        0.0,
    )
    for back in range(1, count + 1):
        total += stock.fishing[year, age - back] if by_age else stock.fishing[year - back, age]
    return math.log(_survivors_at(stock.catch[year, age], total / count, stock.natural[year, age]))


@kernel
def _population_mean(stock: _CohortTables, taper: Array, age: int) -> tuple[float, float]:
    """The tapered mean and variance of log numbers at an age, for shrinkage to the population."""
    count = first = second = 0.0
    for year in range(len(taper)):
        count += taper[year]
        first += taper[year] * stock.log_numbers[year, age]
        second += taper[year] * stock.log_numbers[year, age] ** 2
    return first / count, max(1e-12, (second - first * first / count) / (count - 1))


@inlined
def _f_shrinkage_estimate(
    stock: _CohortTables, controls: XsaControls, year: int, age: int
) -> float:
    """The log survivors of a cohort that had mean F when it was last caught. NaN if never."""
    by_age, natural = age == stock.catch.shape[1] - 1, 0.0
    for back in range(min(year, age) + 1):
        estimate = _survivors_at_mean_f(stock, controls, year - back, age - back, by_age)
        if math.isfinite(estimate):
            return estimate - natural
        natural += stock.natural[year - back, age - back]
    return math.nan


@kernel
def _step_to_weighted_mean(
    stock: _CohortTables,
    controls: XsaControls,
    sums: _WeightedSums,
    log_survivors: Array,
    step: Array,
) -> None:
    """Add the shrinkage estimates to the surveys', and set `step` to their mean deviation."""
    years, ages = stock.catch.shape
    for cohort in range(len(step)):
        year, age = _last_cell(cohort, years, ages)
        weight, deviation, present = (
            sums.weight[cohort],
            sums.deviation[cohort],
            log_survivors[cohort],
        )
        at_mean_f = _f_shrinkage_estimate(stock, controls, year, age)
        if math.isfinite(at_mean_f):
            weight += controls.mean_f_weight
            deviation += controls.mean_f_weight * (at_mean_f - present)
        if controls.to_mean_n and age < controls.power_ages:
            estimate, variance = _population_mean(stock, controls.taper, age + 1)
            weight += 1 / variance
            deviation += (estimate - present) / variance
        if not weight > 0 and math.isnan(at_mean_f):  # Never caught nor surveyed: of average size.
            at_mean_f = _population_mean(stock, controls.taper, age)[0] - stock.natural[year, age]
        step[cohort] = deviation / weight if weight > 0 else at_mean_f - present


@kernel
def solve(
    catch: Array,
    natural: Array,
    log_indices: Array,
    earlier: Array,
    controls: XsaControls,
    out: XsaOutput,
) -> None:
    """Iterate each replicate to its own convergence.

    `log_indices` is (replicate, survey, year, age). `earlier` is (replicate, cohort): the numbers
    in each cohort's first cell by an earlier fit, or NaN.
    """
    years, ages = catch.shape[1:]
    log_survivors, step = np.empty(years + ages - 1), np.empty(years + ages - 1)
    sums = _WeightedSums(np.empty_like(step), np.empty_like(step))
    steps, targets = np.empty((MEMORY + 1, len(step))), np.empty((MEMORY + 1, len(step)))
    log_numbers, inverse_ecf = np.empty((years, ages)), np.empty((years, ages))
    for row in range(len(out.numbers)):
        own = natural[row % len(natural)]
        stock = _CohortTables(
            catch[row % len(catch)],
            own,
            np.exp(own / 2),
            out.numbers[row],
            log_numbers,
            out.fishing[row],
            inverse_ecf,
        )
        indices = log_indices[row % len(log_indices)]
        _first_guess(stock, earlier[row % len(earlier)], log_survivors)
        kept = -1
        while out.iterations[row] < controls.max_iterations:
            out.iterations[row] += 1
            _cohort_analysis(stock, log_survivors)
            sums.weight.fill(0)
            sums.deviation.fill(0)
            for survey in range(len(indices)):
                residuals, regressions = out.residuals[row, survey], out.regressions[row, survey]
                _add_survey_estimates(
                    stock, controls, survey, indices[survey], residuals, regressions, sums
                )
            _step_to_weighted_mean(stock, controls, sums, log_survivors, step)
            longest = 0.0
            for change in step:
                longest = math.inf if math.isnan(change) else max(longest, abs(change))
            out.converged[row] = longest < controls.tolerance
            if out.converged[row] or longest == math.inf:
                break
            kept = anderson_step(log_survivors, step, longest, steps, targets, kept)


@kernel
def _dot(first: Array, second: Array) -> float:
    total = 0.0
    for place in range(len(first)):
        total += first[place] * second[place]
    return total


@kernel
def _orthonormalise(point: Array, step: Array, steps: Array, targets: Array, kept: int) -> bool:
    """Turn row `kept` into the change since the last step, orthonormal to the rows before it."""
    for place in range(len(step)):
        steps[kept, place] = step[place] - steps[kept, place]
        targets[kept, place] = point[place] + step[place] - targets[kept, place]
    for row in range(kept):
        overlap = _dot(steps[kept], steps[row])
        for place in range(len(step)):
            steps[kept, place] -= overlap * steps[row, place]
            targets[kept, place] -= overlap * targets[row, place]
    square = _dot(steps[kept], steps[kept])
    if not square > 1e-10 * _dot(step, step):
        return False
    scale = 1 / math.sqrt(square)
    for place in range(len(step)):
        steps[kept, place] *= scale
        targets[kept, place] *= scale
    return True


@kernel
def anderson_step(
    point: Array, step: Array, longest: float, steps: Array, targets: Array, kept: int
) -> int:
    """Move `point` by Anderson's method, given the plain `step` with largest element `longest`.

    `step` is overwritten. `steps` and `targets` are the memory, of MEMORY + 1 rows. `kept` is -1 at
    first, and then what the last call returned. A move against the plain step is refused: it would
    lead to a fixed point that repels the plain iteration.
    """
    usable = 0 <= kept < MEMORY and longest < _LINEAR_RANGE
    kept = kept + 1 if usable and _orthonormalise(point, step, steps, targets, kept) else 0
    for place in range(len(step)):
        steps[kept, place], targets[kept, place] = step[place], point[place] + step[place]
    for row in range(kept):
        share = _dot(steps[row], steps[kept])
        for place in range(len(step)):
            step[place] -= share * targets[row, place]
    move = 0.0
    for change in step:
        move = max(move, abs(change))
    onward = _dot(step, steps[kept]) > 0
    scale = min(1.0, max(longest, _LONGEST_MOVE) / move)
    for place in range(len(step)):
        point[place] = point[place] + scale * step[place] if onward else targets[kept, place]
    return kept
