"""XSA as a regime's assessment."""

from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np

from management_model.assessments.base import Assessment, Occasion
from management_model.assessments.xsa.fit import fit_xsa
from management_model.assessments.xsa.settings import FEWEST_YEARS, XsaSettings
from management_model.estimate import AgeEstimate, Estimate, mean_recruitment
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.observations import AbundanceIndex, StockData, StockFacts


@dataclass(frozen=True)
class XsaEstimate(AgeEstimate):
    """An estimate that gives the next fit its starting point."""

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

    def estimate(self, data: StockData, occasion: Occasion) -> Estimate:
        catch, previous = data.catch_numbers, occasion.previous
        used = np.s_[:, _first_usable(catch[:1, : occasion.years.start - data.years.start]) :]
        fit = fit_xsa(
            catch[used],
            data.natural_mortality[used],
            [replace(index, values=index.values[used]) for index in self._indices(data)],
            data.facts.ages,
            self,
            start=previous.cohorts if isinstance(previous, XsaEstimate) else None,
        )
        failed = ~fit.converged
        fit.numbers[failed] = fit.fishing_mortality[failed] = np.nan
        recruits = mean_recruitment(fit.numbers[:, self.recruitment_span])
        estimate = XsaEstimate.of(data, fit.numbers[:, -1], fit.fishing_mortality[:, -1], recruits)
        to_come = (0, 0), (0, occasion.years[-1] - occasion.year)
        return replace(estimate, cohorts=np.pad(fit.cohorts, to_come, constant_values=np.nan))
