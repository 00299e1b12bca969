"""Virtual population analysis on the exact catch equation (Sparre 2008, D.4.2)."""

import math

import numpy as np

from operating_model.interface.numerics.arrays import Array
from operating_model.interface.numerics.compiled import frozen, inlined, kernel

F_OF_LAST_FISH = 10.0
"""The F of a cohort that is caught and leaves no survivors."""

_TOLERANCE = 1e-4  # The error after Halley's step is about the cube of the step.
_SMALL_STEP = 0.015
_MOST_STEPS = 50
_NEGLIGIBLE_M = 1e-8  # Pope's approximation is exact without natural mortality.


@kernel
def _share_caught(fishing: float, natural: float) -> float:
    total = fishing + natural
    return -fishing * math.expm1(-total) / total


@kernel
def _catch_per_survivor(fishing: float, natural: float) -> float:
    total = fishing + natural
    return fishing * math.expm1(total) / total


@kernel
def _decay(step: float) -> float:
    """exp(-step) by its series, which is exact to rounding for a `_SMALL_STEP`."""
    rest = 1 / 6 - step * (1 / 24 - step * (1 / 120 - step * (1 / 720)))
    return 1 - step * (1 - step * (1 / 2 - step * rest))


@inlined
def _solve(catch: float, survivors: float, natural: float, half: float) -> tuple[float, float]:
    """A cohort's F and its numbers a year earlier (D.2.2.2). `half` is exp(M / 2).

    Halley's method, from Pope's approximation.
    """
    if catch == 0:
        return 0.0, survivors * half * half
    if catch > 1e12 * survivors:
        return F_OF_LAST_FISH, catch / _share_caught(F_OF_LAST_FISH, natural)
    ratio = catch / survivors
    fishing, growth = math.log1p(ratio / half), (half + ratio) * half
    if natural > _NEGLIGIBLE_M:
        for _ in range(_MOST_STEPS):
            # The root of F x (exp(Z) - 1) - ratio x Z, where `growth` is exp(Z).
            value = fishing * (growth - 1) - ratio * (fishing + natural)
            slope = growth * (1 + fishing) - 1 - ratio
            step = value * slope / (slope * slope - value * growth * (1 + fishing / 2))
            fishing -= step
            small = abs(step) < _SMALL_STEP
            growth = growth * _decay(step) if small else math.exp(fishing + natural)
            if not abs(step) > _TOLERANCE * min(fishing, 1):
                break
    return fishing, survivors * growth


@inlined
def _shared_f(catch: Array, survivors: float, natural: Array, half: float) -> float:
    """The one F at which the catches of the last two ages leave next year's plus group."""
    fishing = _solve(catch[-2] + catch[-1], survivors, natural[-1], half)[0]
    if natural[-2] == natural[-1] or not fishing > 0:
        return fishing
    for _ in range(_MOST_STEPS):
        last = fishing
        worth = _catch_per_survivor(last, natural[-1]) / _catch_per_survivor(last, natural[-2])
        fishing = _solve(catch[-2] * worth + catch[-1], survivors, natural[-1], half)[0]
        if not abs(fishing - last) > 1e-9 * fishing:
            break
    return fishing


@kernel
def _fill_earlier_years(
    numbers: Array,
    fishing: Array,
    catch: Array,
    natural: Array,
    half: Array,
    stated: Array,
    first: int,
    stop: int,
) -> None:
    """Arrays are (year, replicate, age). The oldest ages take `stated` F where it is a number,
    or else the mean over the ages from `first` to `stop` if there are any."""
    years, replicates, ages = catch.shape
    for year in range(years - 2, -1, -1):
        for row in range(replicates):
            alive, later = numbers[year, row], numbers[year + 1, row]
            f, later_f = fishing[year, row], fishing[year + 1, row]
            caught, kind = catch[year, row], row if natural.shape[1] > 1 else 0
            m, halves = natural[year, kind], half[year, kind]
            for age in range(ages - 2):
                if math.isnan(caught[age]):
                    f[age] = later_f[age]
                    alive[age] = later[age + 1] * math.exp(f[age] + m[age])
                else:
                    f[age], alive[age] = _solve(caught[age], later[age + 1], m[age], halves[age])

            oldest = stated[year, row if stated.shape[1] > 1 else 0]
            missing = math.isnan(caught[-2] + caught[-1])
            if math.isnan(oldest):
                if stop > first:
                    oldest = f[first:stop].mean()
                elif missing:
                    oldest = later_f[-1]
                else:
                    oldest = _shared_f(caught, later[-1], m, halves[-1])
            f[-2] = f[-1] = oldest
            if oldest > 0 and not missing:
                share = _share_caught(oldest, m[-2])
                alive[-2] = caught[-2] / share
                alive[-1] = caught[-1] / (share if m[-1] == m[-2] else _share_caught(oldest, m[-1]))
            else:
                pool = later[-2] + later[-1]
                for age in (-2, -1):
                    part = later[age] / pool if pool != 0 else 0.0
                    alive[age] = later[-1] * part * math.exp(oldest + m[age])


def numbers_from_catch(catch: Array, fishing: Array, natural: Array) -> Array:
    """The numbers on 1 January that give a catch, by Baranov's equation. NaN where F is zero."""
    total = fishing + natural
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(fishing > 0, catch * total / (-fishing * np.expm1(-total)), np.nan)


def back_calculate(
    catch: Array,
    natural_mortality: Array,
    terminal_f: Array,
    oldest_f: Array | slice | None = None,
    terminal_numbers: Array | None = None,
) -> tuple[Array, Array]:
    """Numbers on 1 January and F, as (replicate, year, age). The last age is a plus group.

    `catch` and `natural_mortality` are (replicate, year, age), with at least two ages, and
    `terminal_f` is (replicate, age) in the last year. Any input but the catch may have one row for
    all replicates. The last year's numbers follow from its catch and F unless they are given.

    In earlier years the last two ages share one F. `oldest_f` gives it as (replicate, year), or as
    the columns of the younger ages whose mean it is (D.2.2.3). By default it is the F at which
    their catches leave next year's plus group.

    Where an earlier catch is NaN, the age takes its F of the year after. Where the last two ages
    have no F or no catch figure, next year's plus group is divided between them as those ages are
    in that year. A cohort with no terminal F comes out as NaN.
    """
    replicates, years, ages = catch.shape
    numbers, fishing = np.empty((2, years, replicates, ages))
    if terminal_numbers is None:
        terminal_numbers = numbers_from_catch(catch[:, -1], terminal_f, natural_mortality[:, -1])
    numbers[-1], fishing[-1] = terminal_numbers, terminal_f
    stated = oldest_f if isinstance(oldest_f, np.ndarray) else np.full((1, years), np.nan)
    first, stop, _ = oldest_f.indices(ages - 2) if isinstance(oldest_f, slice) else (0, 0, 1)
    inputs = (catch, natural_mortality, np.exp(natural_mortality / 2), stated)
    by_year = (frozen(np.asarray(values, dtype=float).swapaxes(0, 1)) for values in inputs)
    catch, natural, half, stated = by_year
    _fill_earlier_years(numbers, fishing, catch, natural, half, stated, first, stop)
    return numbers.swapaxes(0, 1), fishing.swapaxes(0, 1)
