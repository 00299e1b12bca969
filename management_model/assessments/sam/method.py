"""SAM as an assessment method: in a regime, for a whole batch, and for a real stock."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from management_model.assessments.base import Assessment, AssessmentFit, NoFitError, Occasion
from management_model.assessments.sam.diagnostics import described
from management_model.assessments.sam.equations import Equations
from management_model.assessments.sam.fitting import SamFit, Start, fit_sam
from management_model.assessments.sam.model import NO_KEY, SamData
from management_model.assessments.sam.search import IN_THE_LOOP
from management_model.assessments.sam.settings import SamSettings
from management_model.assessments.sam.uncertainty import UNDETERMINED, Uncertainty
from management_model.estimate import AgeEstimate, Estimate, mean_recruitment
from management_model.forecast import AgeForecast
from management_model.indices import over_years
from operating_model.interface.numerics.arrays import Array, Mask
from operating_model.interface.observations import StockData, StockFacts

_FEWEST_SURVEY_YEARS = 3


def _no_rows() -> Array:
    return np.empty((1, 0))


@dataclass(frozen=True)
class SamEstimate(AgeEstimate):
    """An estimate that also holds what next year's fit starts from. NaN marks what there is not."""

    next_numbers: Array = field(default_factory=_no_rows)
    """(replicate, age) a year later, if a survey of that year has come in."""
    parameters: Array = field(default_factory=_no_rows)
    """(replicate, parameter)"""
    parameters_year: Array = field(default_factory=_no_rows)
    """(replicate,): the last year of the data that they were estimated from."""
    tables: Array = field(default_factory=_no_rows)
    """(replicate, 2, year, age): the log numbers and log F of every year to the end of the run."""

    def next_year(self, data: StockData) -> AgeForecast:
        forecast = super().next_year(data)
        is_seen = ~np.isnan(self.next_numbers)
        return replace(forecast, numbers=np.where(is_seen, self.next_numbers, forecast.numbers))

    def advanced(self, data: StockData) -> "SamEstimate":
        return replace(super().advanced(data), next_numbers=np.full_like(self.numbers, np.nan))

    def start(self, replicate: int) -> Start | None:
        tables = self.tables[replicate]
        years = np.isfinite(tables[0, :, 0])
        return Start(self.parameters[replicate], *tables[:, years]) if years.any() else None


class Sam(Assessment, SamSettings, name="sam"):
    """The state-space model of Nielsen and Berg (2014), fitted to catch at age and surveys.

    It waits for five years of catches and three of a survey. A fit with a parameter at its boundary
    is used and flagged. One that does not converge, or leaves SSB undetermined, counts as failed.
    """

    years_needed: ClassVar[int] = 5
    gives_standard_errors: ClassVar[bool] = True
    seconds_a_fit: ClassVar[float] = 0.008

    parameters_every: Annotated[int, Field(ge=1)] = 1
    """Years between estimates of the parameters. Between them only the numbers and F are fitted,
    which is quicker."""

    def check(self) -> None:
        super().check()
        if 1 < self.parameters_every <= self.every:
            self.refuse_unused("unless it is above `every`", "parameters_every")

    def verify(self, facts: StockFacts) -> None:
        super().verify(facts)
        self.model(facts)

    def is_ready(self, data: StockData) -> bool:
        first = _first_usable(data)
        return len(data.years) - first >= self.years_needed and any(
            _is_long_enough(data, name, first) for name in self.fitted_surveys(data.facts)
        )

    def estimate(self, data: StockData, occasion: Occasion) -> Estimate:
        first, previous, facts = _first_usable(data), occasion.previous, data.facts
        surveys = self.fitted_surveys(facts)
        observed = _observed(data, surveys)
        observed[:, [False, *(not _is_long_enough(data, name, first) for name in surveys)]] = np.nan
        closed = (data.catch_numbers == 0).all(axis=2) & (
            np.array(data.years) >= occasion.years.start
        )

        room, last = occasion.years.stop + 1 - data.years[first], len(data.years) - first - 1
        fits = _BatchOfFits(self, facts, len(observed), room)
        for replicate, own in enumerate(_replicates(data, surveys, observed, closed, first)):
            start, is_held = None, False
            if isinstance(previous, SamEstimate):
                start = previous.start(replicate)
                is_held = (
                    occasion.year - previous.parameters_year[replicate] < self.parameters_every
                )
            fits.fit(replicate, own, start, last, is_held=bool(is_held))

        numbers, fishing = fits.numbers[:, : last + 1], fits.fishing_mortality
        recruits = mean_recruitment(numbers[:, self.recruitment_span])
        years = np.full(len(observed), float(occasion.year))
        if isinstance(previous, SamEstimate):
            years = np.where(fits.is_held, previous.parameters_year, years)
        return replace(
            SamEstimate.of(data, numbers[:, last], fishing[:, last], recruits),
            ssb_log_se=fits.log_errors[:, 0],
            fbar_log_se=fits.log_errors[:, 1],
            at_boundary=fits.at_boundary,
            next_numbers=fits.numbers[:, last + 1],
            parameters=fits.parameters,
            parameters_year=years,
            tables=fits.tables,
        )

    def _fit_all_years(self, data: StockData) -> AssessmentFit:
        surveys, closed = (
            self.fitted_surveys(data.facts),
            np.zeros((1, len(data.years)), dtype=bool),
        )
        (own,) = _replicates(data, surveys, _observed(data, surveys), closed, 0)
        equations = self.equations(data.facts, own)
        fit = None if equations is None else fit_sam(equations, own)
        if fit is None:
            raise NoFitError(
                "SAM did not converge. The data may be too few for its parameters: let more ages "
                "share them, hold some with --fix, or join the old ages with --plus-group."
            )
        return described(fit, data.facts.fbar_columns)

    def equations(self, facts: StockFacts, data: SamData) -> Equations | None:
        """Those of one replicate's observations. None if no fished age has ever been caught."""
        seen = ~np.isnan(data.observed)
        seen[0] &= self.model(facts).f_state != NO_KEY
        if not seen[0].any():
            return None
        return Equations(self.model(facts, seen[0].any(axis=0)), data, seen)


class _BatchOfFits:
    """Fits one replicate after another, and keeps what an estimate needs. A failure leaves NaN."""

    def __init__(self, method: Sam, facts: StockFacts, replicates: int, years: int) -> None:
        self._method, self._facts = method, facts
        self._equations: dict[bytes, Equations | None] = {}
        """By which observations there are. Most replicates have the same."""
        shape = replicates, years, len(facts.ages)
        self.numbers, self.fishing_mortality = np.full((2, *shape), np.nan)
        self.tables = np.full((replicates, 2, *shape[1:]), np.nan)
        self.parameters = np.full((replicates, len(method.model(facts).parameters)), np.nan)
        self.log_errors = np.full((replicates, 2), np.nan)
        self.at_boundary, self.is_held = np.zeros((2, replicates), dtype=bool)

    def fit(
        self, replicate: int, data: SamData, start: Start | None, last: int, *, is_held: bool
    ) -> None:
        """`last` is the place of the last year with a catch."""
        pattern = np.isnan(data.observed).tobytes()
        if pattern not in self._equations:
            self._equations[pattern] = self._method.equations(self._facts, data)
        if (equations := self._equations[pattern]) is not None:
            fit = fit_sam(equations, data, start, IN_THE_LOOP, hold_parameters=is_held)
            if fit is not None:
                self._keep(replicate, fit, last)

    def _keep(self, replicate: int, fit: SamFit, last: int) -> None:
        columns, years = self._facts.fbar_columns, len(fit.numbers)
        errors = Uncertainty.approximate(fit).of_log_totals(columns, range(last, last + 1))[:, 0]
        if not errors[0] <= UNDETERMINED:
            return
        self.log_errors[replicate] = errors
        self.numbers[replicate, :years] = fit.numbers
        self.fishing_mortality[replicate, :years] = fit.fishing_mortality
        self.parameters[replicate], *self.tables[replicate, :, :years] = fit.as_start()
        self.at_boundary[replicate], self.is_held[replicate] = fit.at_boundary.any(), fit.is_held


def _first_usable(data: StockData) -> int:
    """The place of the first year with a catch at age. A history need not have any."""
    known = np.flatnonzero(~np.isnan(data.landings_numbers).all(axis=(0, 2)))
    return int(known[0]) if len(known) else len(data.years)


def _is_long_enough(data: StockData, survey: str, first: int) -> bool:
    return bool(data.index_to_date(survey).is_due()[first:].sum() >= _FEWEST_SURVEY_YEARS)


def _observed(data: StockData, surveys: list[str]) -> Array:
    """(replicate, fleet, year, age): logarithms, to the last year of any that is due.

    What is not above zero is missing.
    """
    indices = [data.index_to_date(name) for name in surveys]
    years = max(len(data.years), *(np.flatnonzero([1, *i.is_due()])[-1] for i in indices))
    tables = [data.catch_numbers, *(np.atleast_3d(index.values)[:, :years] for index in indices)]
    observed = np.zeros((len(data.landings), len(tables), years, len(data.facts.ages)))
    for fleet, table in enumerate(tables):
        observed[:, fleet, : table.shape[1], : table.shape[2]] = table
    return np.log(np.where(observed > 0, observed, np.nan))


def _replicates(
    data: StockData, surveys: list[str], observed: Array, closed: Mask, first: int
) -> Iterator[SamData]:
    """Each replicate's data from the year at place `first`.

    A year with a survey and no catch yet is taken to be like the one before.
    """
    count = observed.shape[2]
    years = range(data.years.start + first, data.years.start + count)
    biology = data.natural_mortality, data.stock_weight, data.maturity
    tables = [
        over_years(table, count)[:, first:]
        for table in (*biology, data.f_before_spawning, data.m_before_spawning)
    ]
    closed = np.pad(closed, ((0, 0), (0, count - closed.shape[1])), mode="edge")[:, first:]
    times = np.array([0, *((data.indices[n].start + data.indices[n].end) / 2 for n in surveys)])
    for replicate, own in enumerate(observed[:, :, first:]):
        rows = (table[replicate % len(table)] for table in tables)
        yield SamData(years, own, times, closed[replicate], *rows)
