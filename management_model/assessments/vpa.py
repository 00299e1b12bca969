"""The traditional VPA of an ICES working group (Sparre 2008, D.4.2)."""

from typing import Literal

import numpy as np

from management_model.assessments.back_calculation import back_calculate, numbers_from_catch
from management_model.assessments.base import Assessment, Occasion
from management_model.estimate import AgeEstimate, Estimate, mean_recruitment
from operating_model.interface.numerics.arrays import Array, divide
from operating_model.interface.observations import StockData, StockFacts
from operating_model.interface.settings.base import Settings, Span
from operating_model.interface.settings.parameters import Amount, Parameter
from operating_model.interface.settings.scope import SettingError


class TerminalError(Settings):
    """The factor by which the last year's F is wrong (Sparre 2008, D.2.2.5).

    It is a weighted mean of two normal factors: one for the year, and one for each age.
    """

    year_sd: Amount = Parameter(0)
    """The standard deviation of the factor that all ages share."""
    age_sd: Amount = Parameter(0)
    """The standard deviation of each age's own factor."""
    year_weight: Amount = Parameter(1)
    """The weight of the year's factor, where the age's has a weight of one."""

    def check(self) -> None:
        if not self.model_fields_set & {"year_sd", "age_sd"}:
            raise SettingError("needs `year_sd`, `age_sd` or both.")

    def factor(self, facts: StockFacts, occasion: Occasion) -> Array:
        """(replicate, age)"""

        def normal_factor(sd: Parameter, kind: str, count: int) -> Array:
            normal = occasion.normal(f"terminal_f.{facts.name}.{kind}", (count,))
            return np.maximum(0, 1 + occasion.value(sd)[:, None] * normal)

        of_year = normal_factor(self.year_sd, "year", 1)
        of_age = normal_factor(self.age_sd, "age", len(facts.ages))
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
