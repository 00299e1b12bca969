"""The choices that a working group makes when it runs XSA."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from operating_model.interface.numerics.arrays import Array
from operating_model.interface.settings.base import OneOrMore, Settings
from operating_model.interface.settings.scope import SettingError, unknown

FEWEST_AGES = 3
FEWEST_YEARS = 3

Count = Annotated[int, Field(ge=1, le=1000)]
StandardError = Annotated[float, Field(ge=1e-6, le=1e6)]


class Shrinkage(Settings):
    """Further estimates of each cohort's survivors, from what is usual for the stock."""

    to_mean_f: bool = True
    """Whether mean F gives an estimate. It always does for a cohort that no survey has seen."""
    se: StandardError = 1.5
    """The standard error of that estimate's logarithm. The lower, the stronger its pull."""
    years: Count = 5
    """In the last year, mean F is that of the same age in up to this many earlier years."""
    ages: Count = 5
    """At the oldest true age, it is that of the same year at up to this many younger ages."""
    to_mean_n: bool = True
    """Whether mean numbers give an estimate at the ages of the power model, if there are any."""


class Taper(Settings):
    """Gives survey data that are t years old the weight (1 - (t / years) ^ power) ^ power."""

    years: Annotated[int, Field(ge=FEWEST_YEARS, le=1000)] = 20
    """Data of this age or older have no weight."""
    power: Annotated[float, Field(ge=0, le=100)] = 3
    """3 is tricubic, 2 bisquare and 1 linear. With 0, all of the years count equally."""

    def weights(self, count: int) -> Array:
        """(year,), oldest first."""
        elapsed = np.minimum(np.arange(count)[::-1] / self.years, 1)
        return np.where(elapsed < 1, (1 - elapsed**self.power) ** self.power, 0)


def _is_none(written: Any) -> bool:
    return written is None or written is False or written == "none"


def _taper(written: Any) -> Any:
    return None if _is_none(written) else written


def _shrinkage(written: Any) -> Any:
    return {"to_mean_f": False, "to_mean_n": False} if _is_none(written) else written


class XsaSettings(Settings):
    """How XSA is tuned. The last age is a plus group, and the one before is the oldest true age."""

    surveys: Annotated[list[str], OneOrMore] | None = None
    """The indices by age that tune it; by default all."""
    q_plateau_age: Annotated[int, Field(ge=0)] | None = None
    """Older ages share this age's catchability. By default, one below the oldest true age."""
    q_power_to_age: int | None = None
    """Up to this age, catchability depends on the size of the year class. By default at none."""
    min_se: StandardError = 0.3
    """No survey's estimate is given a smaller standard error than this."""
    shrinkage: Annotated[Shrinkage, BeforeValidator(_shrinkage)] = Field(default_factory=Shrinkage)
    """Or `none`."""
    taper: Annotated[Taper | None, BeforeValidator(_taper)] = None
    """Lowers the weight of older survey data. By default `none`."""
    tolerance: Annotated[float, Field(ge=1e-13, le=0.01)] = 1e-6
    """The fit has converged once no cohort's log survivors change by more than this."""
    max_iterations: Annotated[int, Field(ge=1, le=1_000_000)] = 2000
    """A fit that needs more has failed."""

    def plateau_age(self, ages: range) -> int:
        return ages[-3] if self.q_plateau_age is None else self.q_plateau_age

    def tuning_surveys(self, by_age: Mapping[str, bool]) -> list[str]:
        return self.surveys or [name for name, has_ages in by_age.items() if has_ages]

    def check_against(self, ages: range, by_age: Mapping[str, bool]) -> None:
        """Refuse what does not fit a stock. `by_age` says whether each of its surveys has ages."""
        if len(ages) < FEWEST_AGES:
            raise SettingError(f"needs at least {FEWEST_AGES} ages for XSA, not {len(ages)}.")
        self._check_surveys(by_age)
        plateau = self.plateau_age(ages)
        if plateau < ages[0]:
            raise SettingError(f"cannot be below the first age, {ages[0]}.", "q_plateau_age")
        limit = min(plateau, ages[-2])
        if self.q_power_to_age is not None and self.q_power_to_age >= limit:
            reason = "the plateau age" if limit == plateau else "the oldest true age"
            raise SettingError(f"must be below {reason}, {limit}.", "q_power_to_age")

    def _check_surveys(self, by_age: Mapping[str, bool]) -> None:
        names = self.tuning_surveys(by_age)
        if not names:
            raise SettingError("needs a survey by age for XSA, and the stock has none.")
        for place, name in enumerate(names):
            if name not in by_age:
                raise SettingError(unknown("survey", name, by_age), "surveys", place)
            if not by_age[name]:
                message = f'"{name}" is an index of biomass, which XSA cannot use. Remove it.'
                raise SettingError(message, "surveys", place)
            if name in names[:place]:
                raise SettingError(f'"{name}" is named twice. Remove one.', "surveys", place)
