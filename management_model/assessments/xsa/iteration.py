"""XSA's iteration, compiled. The unknowns are the log survivors of each cohort.

Tables are (year, age) over the true ages, for one replicate. Cohorts are numbered from the oldest
age in the first year, so the cell (year, age) belongs to cohort year - age + ages - 1.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from management_model.assessments.xsa.acceleration import MEMORY, advance
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.numerics.compiled import inlined, kernel

_FIRST_F = 0.5


class Controls(NamedTuple):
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


class Solution(NamedTuple):
    """What `solve` fills in, with the replicate first."""

    numbers: Array
    fishing: Array
    residuals: Array
    lines: Array
    """(replicate, survey, age, 3): intercept, slope and standard error of log N on log index."""
    iterations: NDArray[np.int64]
    converged: NDArray[np.bool_]


class _Stock(NamedTuple):
    catch: Array
    natural: Array
    half_year: Array
    """exp(M / 2)"""
    numbers: Array
    log_numbers: Array
    fishing: Array
    escape: Array
    """exp(-F), with F summed from this cell to the end of its cohort."""


class _Pool(NamedTuple):
    """(cohort,): the sums over the estimates so far."""

    weight: Array
    pull: Array
    """Weight x how far the estimate lies above the present log survivors."""


@kernel
def _last_cell(cohort: int, years: int, ages: int) -> tuple[int, int]:
    return min(cohort, years - 1), min(ages - 1, years + ages - 2 - cohort)


@kernel
def _survivors_at(catch: float, fishing: float, natural: float) -> float:
    """Those left at the end of the year, by the catch equation."""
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
def _first_guess(stock: _Stock, earlier: Array, log_survivors: Array) -> None:
    """Take an earlier fit's cohorts through the catches. Where that fails, assume a usual F."""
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
def _rebuild(stock: _Stock, log_survivors: Array) -> None:
    """Work back from the survivors by Pope's approximation."""
    years, ages = stock.catch.shape
    for year in range(years - 1, -1, -1):
        for age in range(ages):
            if year == years - 1 or age == ages - 1:
                log_later = log_survivors[year - age + ages - 1]
                later, escape = math.exp(log_later), 1.0
            else:
                cell = year + 1, age + 1
                log_later, later = stock.log_numbers[cell], stock.numbers[cell]
                escape = stock.escape[cell]
            half, catch = stock.half_year[year, age], stock.catch[year, age]
            numbers = (later * half + catch) * half
            log_numbers = math.log(numbers)
            fishing = log_numbers - log_later - stock.natural[year, age]
            stock.numbers[year, age], stock.log_numbers[year, age] = numbers, log_numbers
            stock.fishing[year, age] = max(fishing, 0.0) if catch > 0 else 0.0
            stock.escape[year, age] = escape * later * half * half / numbers


@kernel
def _ratio_line(
    log_index: Array, log_numbers: Array, taper: Array, given: float
) -> tuple[float, float, float, float]:
    """Constant catchability, fitted unless its intercept is `given`.

    Returns the intercept, the slope, a prediction's variance, and how that grows with the squared
    distance from the mean log index.
    """
    count = first = second = 0.0
    for year in range(len(taper)):
        gap = log_numbers[year] - log_index[year]
        if not math.isnan(gap):
            count += taper[year]
            first += taper[year] * gap
            second += taper[year] * gap * gap
    if not count > 1:
        return math.nan, math.nan, math.nan, 0.0
    intercept = first / count if math.isnan(given) else given
    squares = max(0.0, second - 2 * intercept * first + intercept * intercept * count)
    return intercept, 1.0, squares / (count - 1) * (1 + 1 / count), 0.0


@kernel
def _power_line(
    log_index: Array, log_numbers: Array, taper: Array
) -> tuple[tuple[float, float, float, float], float]:
    """The index regressed on the numbers and then inverted, and the mean log index."""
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
def _pool_survey(
    stock: _Stock,
    controls: Controls,
    survey: int,
    log_index: Array,
    residuals: Array,
    lines: Array,
    pool: _Pool,
) -> None:
    """Calibrate one survey against the present numbers, and add its estimates to the pool."""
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
            line, centre = _power_line(at_new_year, log_numbers, taper)
        else:
            line, centre = _ratio_line(at_new_year, log_numbers, taper, plateau), 0.0
        intercept, slope, variance, leverage = line
        if age >= controls.plateau and math.isnan(plateau):
            plateau = intercept
        lines[age, 0], lines[age, 1], lines[age, 2] = intercept, slope, math.sqrt(variance)
        for year in range(years):
            index = at_new_year[year]
            residual = intercept + slope * index - log_numbers[year]
            residuals[year, age] = residual
            if not math.isnan(residual):
                spread = max(variance + leverage * (index - centre) ** 2, controls.least_variance)
                weight = taper[year] * stock.escape[year, age] / spread
                pool.weight[year - age + ages - 1] += weight
                pool.pull[year - age + ages - 1] += weight * residual


@inlined
def _from_mean_f(stock: _Stock, controls: Controls, year: int, age: int, by_age: bool) -> float:
    """The log survivors of a cell if it had its neighbours' F. Not finite if either is zero."""
    count, total = (
        min(controls.mean_f_ages, age) if by_age else min(controls.mean_f_years, year),
        0.0,
    )
    for back in range(1, count + 1):
        total += stock.fishing[year, age - back] if by_age else stock.fishing[year - back, age]
    return math.log(_survivors_at(stock.catch[year, age], total / count, stock.natural[year, age]))


@kernel
def _mean_numbers(stock: _Stock, taper: Array, age: int) -> tuple[float, float]:
    """The mean and the variance of log numbers at an age."""
    count = first = second = 0.0
    for year in range(len(taper)):
        count += taper[year]
        first += taper[year] * stock.log_numbers[year, age]
        second += taper[year] * stock.log_numbers[year, age] ** 2
    return first / count, max(1e-12, (second - first * first / count) / (count - 1))


@inlined
def _at_latest_catch(stock: _Stock, controls: Controls, year: int, age: int) -> float:
    """The log survivors of a cohort that had mean F when it was last caught. NaN if never."""
    by_age, natural = age == stock.catch.shape[1] - 1, 0.0
    for back in range(min(year, age) + 1):
        estimate = _from_mean_f(stock, controls, year - back, age - back, by_age)
        if math.isfinite(estimate):
            return estimate - natural
        natural += stock.natural[year - back, age - back]
    return math.nan


@kernel
def _shrunk_step(
    stock: _Stock, controls: Controls, pool: _Pool, log_survivors: Array, step: Array
) -> None:
    """Add the shrinkage estimates to the surveys', and find the way to their weighted mean."""
    years, ages = stock.catch.shape
    for cohort in range(len(step)):
        year, age = _last_cell(cohort, years, ages)
        weight, pull, present = pool.weight[cohort], pool.pull[cohort], log_survivors[cohort]
        usual = _at_latest_catch(stock, controls, year, age)
        if math.isfinite(usual):
            weight += controls.mean_f_weight
            pull += controls.mean_f_weight * (usual - present)
        if controls.to_mean_n and age < controls.power_ages:
            estimate, variance = _mean_numbers(stock, controls.taper, age + 1)
            weight += 1 / variance
            pull += (estimate - present) / variance
        if not weight > 0 and math.isnan(usual):  # Never caught nor surveyed: of average size.
            usual = _mean_numbers(stock, controls.taper, age)[0] - stock.natural[year, age]
        step[cohort] = pull / weight if weight > 0 else usual - present


@kernel
def solve(
    catch: Array,
    natural: Array,
    log_indices: Array,
    earlier: Array,
    controls: Controls,
    out: Solution,
) -> None:
    """Iterate each replicate to its own convergence.

    `log_indices` is (replicate, survey, year, age). `earlier` is (replicate, cohort): the numbers
    in each cohort's first cell by an earlier fit, or NaN.
    """
    years, ages = catch.shape[1:]
    log_survivors, step = np.empty(years + ages - 1), np.empty(years + ages - 1)
    pool = _Pool(np.empty_like(step), np.empty_like(step))
    steps, targets = np.empty((MEMORY + 1, len(step))), np.empty((MEMORY + 1, len(step)))
    log_numbers, escape = np.empty((years, ages)), np.empty((years, ages))
    for row in range(len(out.numbers)):
        own = natural[row % len(natural)]
        stock = _Stock(
            catch[row % len(catch)],
            own,
            np.exp(own / 2),
            out.numbers[row],
            log_numbers,
            out.fishing[row],
            escape,
        )
        indices = log_indices[row % len(log_indices)]
        _first_guess(stock, earlier[row % len(earlier)], log_survivors)
        kept = -1
        while out.iterations[row] < controls.max_iterations:
            out.iterations[row] += 1
            _rebuild(stock, log_survivors)
            pool.weight.fill(0)
            pool.pull.fill(0)
            for survey in range(len(indices)):
                residuals, lines = out.residuals[row, survey], out.lines[row, survey]
                _pool_survey(stock, controls, survey, indices[survey], residuals, lines, pool)
            _shrunk_step(stock, controls, pool, log_survivors, step)
            longest = 0.0
            for change in step:
                longest = math.inf if math.isnan(change) else max(longest, abs(change))
            out.converged[row] = longest < controls.tolerance
            if out.converged[row] or longest == math.inf:
                break
            kept = advance(log_survivors, step, longest, steps, targets, kept)
