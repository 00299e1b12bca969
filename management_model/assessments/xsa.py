"""Extended Survivors Analysis (Shepherd 1999; Darby and Flatman 1994): its settings and fit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, Field
from scipy.special import exprel

from management_model.assessments.base import Assessment, AssessmentFit, NoFitError, Occasion
from management_model.assessments.xsa_iteration import XsaControls, XsaOutput, solve
from management_model.estimate import AgeEstimate, Estimate, mean_recruitment
from operating_model.interface.numerics.arrays import Array, Mask, divide
from operating_model.interface.numerics.compiled import frozen
from operating_model.interface.observations import AbundanceIndex, StockData, StockFacts
from operating_model.interface.settings.base import OneOrMore, Settings
from operating_model.interface.settings.scope import SettingError, unknown

FEWEST_AGES = 3
FEWEST_YEARS = 3

Count = Annotated[int, Field(ge=1, le=1000)]
StandardError = Annotated[float, Field(ge=1e-6, le=1e6)]


class Shrinkage(Settings):
    """Shrinkage of each cohort's survivors to the mean F, and to the population mean."""

    to_mean_f: bool = True
    """Whether mean F gives an estimate. It always does for a cohort that no survey has seen."""
    se: StandardError = 1.5
    """The standard error of that estimate's logarithm. The lower, the stronger the shrinkage."""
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


_LEAST_F = 1e-4
"""A fit with no F above this has diverged: its steps stop only once F is rounding error."""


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
    numbers have diverged."""

    @property
    def cohorts(self) -> Array:
        """(replicate, cohort): the numbers with which each enters the table, oldest first."""
        return np.concatenate([self.numbers[:, 0, -2:0:-1], self.numbers[:, :, 0]], axis=1)


def _controls(
    settings: XsaSettings, years: int, ages: range, indices: Sequence[AbundanceIndex]
) -> XsaControls:
    shrinkage, power_to_age = settings.shrinkage, settings.q_power_to_age
    return XsaControls(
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
    out = XsaOutput(
        numbers=np.empty((replicates, years, true_ages)),
        fishing=np.empty((replicates, years, true_ages)),
        residuals=np.empty((replicates, len(indices), years, true_ages)),
        regressions=np.empty((replicates, len(indices), true_ages, 3)),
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
    intercept, slope, standard_error = np.moveaxis(out.regressions, -1, 0)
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


@dataclass(frozen=True)
class XsaEstimate(AgeEstimate):
    """An estimate that also holds the starting values for next year's fit."""

    cohorts: Array = field(default_factory=lambda: np.empty((1, 0)))
    """(replicate, cohort), for every cohort to the end of the run. NaN for those still to come."""


def _first_usable(catch: Array) -> int:
    """The place of the year after the last one whose catch at age is not known."""
    gaps = np.flatnonzero(np.isnan(catch).any(axis=2).all(axis=0))
    return int(gaps[-1]) + 1 if len(gaps) else 0


class Xsa(Assessment, XsaSettings, name="xsa"):
    """Extended Survivors Analysis of the reported catch at age, tuned to the stock's surveys.

    It waits for five years of catches and three of a survey, and leaves out any history before a
    gap in the catches. A fit that does not converge counts as failed.
    """

    years_needed: ClassVar[int] = 5

    def verify(self, facts: StockFacts) -> None:
        super().verify(facts)
        self.check_against(facts.ages, facts.surveys)

    def _indices(self, data: StockData) -> list[AbundanceIndex]:
        return [data.indices[name] for name in self.tuning_surveys(data.facts.surveys)]

    def is_ready(self, data: StockData) -> bool:
        first = _first_usable(data.catch_numbers)
        surveyed = max(index.is_due()[first:].sum() for index in self._indices(data))
        return len(data.years) - first >= self.years_needed and bool(surveyed >= FEWEST_YEARS)

    def _fit(self, data: StockData, first: int = 0, start: Array | None = None) -> XsaFit:
        """Fit the years from place `first` on."""
        return fit_xsa(
            data.catch_numbers[:, first:],
            data.natural_mortality[:, first:],
            [replace(index, values=index.values[:, first:]) for index in self._indices(data)],
            data.facts.ages,
            self,
            start,
        )

    def estimate(self, data: StockData, occasion: Occasion) -> Estimate:
        history, previous = np.s_[:1, : occasion.years.start - data.years.start], occasion.previous
        first = _first_usable(data.landings_numbers[history] + data.discards_numbers[history])
        fit = self._fit(
            data, first, previous.cohorts if isinstance(previous, XsaEstimate) else None
        )
        failed = ~fit.converged
        fit.numbers[failed] = fit.fishing_mortality[failed] = np.nan
        recruits = mean_recruitment(fit.numbers[:, self.recruitment_span])
        estimate = XsaEstimate.of(data, fit.numbers[:, -1], fit.fishing_mortality[:, -1], recruits)
        to_come = (0, 0), (0, occasion.years[-1] - occasion.year)
        return replace(estimate, cohorts=np.pad(fit.cohorts, to_come, constant_values=np.nan))

    def _fit_all_years(self, data: StockData) -> AssessmentFit:
        fit, names = self._fit(data), self.tuning_surveys(data.facts.surveys)
        if not fit.converged[0]:
            raise NoFitError(self._failure_message(fit))
        all_ages = np.pad(fit.residuals[0], ((0, 0), (0, 0), (0, 1)), constant_values=np.nan)
        residuals = {n: r for n, r in zip(names, all_ages, strict=True) if not np.isnan(r).all()}
        description = (
            f"XSA converged in {fit.iterations[0]} iterations, tuned to {', '.join(residuals)}."
        )
        if unused := [name for name in names if name not in residuals]:
            description += f" These have too few values with any weight: {', '.join(unused)}."
        columns = {q: getattr(fit, q)[0] for q in ("catchability", "power", "standard_error")}
        surveys, ages = np.nonzero(~np.isnan(list(columns.values())).any(axis=0))
        catchability = {
            "survey": [names[survey] for survey in surveys],
            "age": [data.facts.ages[age] for age in ages],
            **{name: values[surveys, ages] for name, values in columns.items()},
        }
        return AssessmentFit(
            description,
            fit.numbers[0],
            fit.fishing_mortality[0],
            residuals=residuals,
            tables={"catchability": catchability},
        )

    def _failure_message(self, fit: XsaFit) -> str:
        if np.isnan(fit.power).all():
            return "XSA has no survey with enough values in the years and ages that it uses."
        remedy = "Strengthen the shrinkage with a lower `se`, or lower `q_plateau_age`"
        if fit.iterations[0] < self.max_iterations:
            return f"XSA did not converge: the numbers grew without bound. {remedy}."
        return (
            f"XSA did not converge in {self.max_iterations} iterations. "
            f"{remedy}, or raise `max_iterations`."
        )
