"""Virtual population analysis on the exact catch equation (Sparre 2008, D.4.2)."""

import math
from typing import Literal

import numpy as np

from management_model.assessments.base import Assessment, Occasion
from management_model.estimate import AgeEstimate, Estimate, mean_recruitment
from operating_model.interface.numerics.arrays import Array, divide
from operating_model.interface.numerics.compiled import frozen, inlined, kernel
from operating_model.interface.numerics.draws import lognormal_factor
from operating_model.interface.observations import StockData, StockFacts
from operating_model.interface.settings.base import Settings, Span
from operating_model.interface.settings.parameters import Amount, Parameter
from operating_model.interface.settings.scope import SettingError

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
        ratio = _catch_per_survivor(last, natural[-1]) / _catch_per_survivor(last, natural[-2])
        fishing = _solve(catch[-2] * ratio + catch[-1], survivors, natural[-1], half)[0]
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
    """Back-calculate numbers and F from the last year. Arrays are (year, replicate, age).

    The oldest ages take `stated` F where it is a number, or else the mean over the ages from
    `first` to `stop` if there are any.
    """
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
                both = later[-2] + later[-1]
                for age in (-2, -1):
                    part = later[age] / both if both != 0 else 0.0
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


class TerminalError(Settings):
    """The factor by which the last year's F is wrong (Sparre 2008, D.2.2.5).

    It is a weighted mean of two factors with mean 1: one for the year, and one for each age.
    """

    year_sd: Amount = Parameter(0)
    """The standard deviation of the factor that all ages share."""
    age_sd: Amount = Parameter(0)
    """The standard deviation of each age's own factor."""
    year_weight: Amount = Parameter(1)
    """The weight of the year's factor, where the age's has a weight of one."""
    distribution: Literal["normal", "lognormal"] = "normal"
    """If they are lognormal, the standard deviations are of their logarithms. A wide normal factor
    comes near zero now and then, and the stock is then put many times too high."""

    def check(self) -> None:
        if not self.model_fields_set & {"year_sd", "age_sd"}:
            raise SettingError("needs `year_sd`, `age_sd` or both.")

    def factor(self, facts: StockFacts, occasion: Occasion) -> Array:
        """(replicate, age)"""

        def drawn(sd: Parameter, kind: str, count: int) -> Array:
            normal = occasion.normal(f"terminal_f.{facts.name}.{kind}", (count,))
            spread = occasion.value(sd)[:, None]
            if self.distribution == "normal":
                return np.maximum(0, 1 + spread * normal)
            return (
                np.ones_like(normal)
                if occasion.draws.deterministic
                else lognormal_factor(normal, spread)
            )

        of_year = drawn(self.year_sd, "year", 1)
        of_age = drawn(self.age_sd, "age", len(facts.ages))
        weight = occasion.value(self.year_weight)[:, None]
        return (of_year * weight + of_age) / (weight + 1)


class Vpa(Assessment, name="vpa"):
    """Follows each cohort back from the last year's F, through its catches.

    An age whose catch says nothing, as in a year without fishing, is projected from the last
    estimate.
    """

    terminal_f: Literal["actual", "forecast"] = "actual"
    """The last year's F before its error: the true one, less that of any unknown discards, or
    what the last estimate implies for the year's landings. Nothing corrects the second, so it
    drifts from the truth."""
    terminal_error: TerminalError | None = None
    """By default there is none."""
    oldest_f_ages: Span | None = None
    """The ages whose mean F the last two ages take. By default they take the F at which their
    catches leave next year's plus group."""
    mean_f: Literal["plain", "weighted"] = "plain"
    """Whether mean F is weighted by the numbers at age."""

    def verify(self, facts: StockFacts) -> None:
        super().verify(facts)
        if len(facts.ages) < 2:
            raise SettingError(f"cannot follow cohorts of {facts.name}, which has only one age.")
        chosen, allowed = self.oldest_f_ages, facts.ages[:-2]
        if chosen is not None and not (chosen.first in allowed and chosen.last in allowed):
            raise SettingError(
                f"must be ages of {facts.name} below its last two, "
                f"which are {facts.ages[-2]} and {facts.ages[-1]}.",
                "oldest_f_ages",
            )

    def is_ready(self, data: StockData) -> bool:
        return super().is_ready(data) and data.truth.is_known

    def estimate(self, data: StockData, occasion: Occasion) -> Estimate:
        catch, natural = data.catch_numbers, data.natural_mortality
        fishing = self._terminal_f(data, occasion)
        terminal = _terminal_numbers(data, catch[:, -1], fishing, occasion.previous)
        oldest = None
        if self.oldest_f_ages is not None:
            youngest = data.facts.ages.start
            oldest = slice(
                self.oldest_f_ages.first - youngest, self.oldest_f_ages.last + 1 - youngest
            )
        recent = self.recruitment_span
        numbers, _ = back_calculate(catch[:, recent], natural[:, recent], fishing, oldest, terminal)
        if np.isnan(catch[:, recent, 0]).any():
            # A year with no catch figures has numbers only from the F of later years.
            numbers[np.isnan(catch[:, recent]).all(axis=2)] = np.nan
        fbar = None
        if self.mean_f == "weighted":
            chosen, weights = (values[:, data.facts.fbar_columns] for values in (fishing, terminal))
            fbar = divide((chosen * weights).sum(1), weights.sum(1), otherwise=chosen.mean(1))
        return AgeEstimate.of(data, terminal, fishing, mean_recruitment(numbers), fbar)

    def _terminal_f(self, data: StockData, occasion: Occasion) -> Array:
        truth, previous = data.truth, occasion.previous
        fishing = truth.fishing_mortality[:, -1]
        if truth.known_share is not None:
            fishing = fishing * truth.known_share[:, -1]
        if self.terminal_f == "forecast" and isinstance(previous, AgeEstimate):
            expected = previous.advanced(data)
            forecast = expected.fbar[:, None] * expected.pattern
            fishing = np.where(expected.is_usable[:, None], forecast, fishing)
        if self.terminal_error is None:
            return fishing
        return fishing * self.terminal_error.factor(data.facts, occasion)


def _terminal_numbers(
    data: StockData, catch: Array, fishing: Array, previous: Estimate | None
) -> Array:
    """(replicate, age) in the last year: from the catch, or else from the last estimate."""
    natural = data.natural_mortality[:, -1]
    numbers = numbers_from_catch(catch, fishing, natural)
    if (numbers > 0).all():
        return numbers
    # Ages below the youngest in the catch have not reached the fishery, or are not reported.
    numbers[~np.logical_or.accumulate(catch > 0, axis=1)] = np.nan
    if isinstance(previous, AgeEstimate):
        numbers = np.where(np.isnan(numbers), previous.advanced(data).numbers, numbers)
    return _from_neighbours(numbers, np.exp(-natural - fishing))


def _from_neighbours(numbers: Array, survival: Array) -> Array:
    """Fill each unknown age as if its cohort had begun as strong as the nearest known one."""
    if np.isnan(numbers).any():
        younger = range(numbers.shape[1] - 1)
        for age in younger:
            unknown = np.isnan(numbers[:, age + 1])
            numbers[unknown, age + 1] = (numbers[:, age] * survival[:, age])[unknown]
        for age in reversed(younger):
            unknown = np.isnan(numbers[:, age])
            numbers[unknown, age] = divide(numbers[:, age + 1], survival[:, age])[unknown]
    return numbers
