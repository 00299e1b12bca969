"""XSA as a regime's assessment."""

from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np

from management_model.assessments.base import Assessment, Occasion
from management_model.assessments.xsa.fit import fit_xsa
from management_model.assessments.xsa.settings import XsaSettings
from management_model.estimate import AgeEstimate, Estimate
from operating_model.interface.arrays import Array
from operating_model.interface.observations import StockData, StockFacts


@dataclass(frozen=True)
class XsaEstimate(AgeEstimate):
    """An estimate that gives the next fit its starting point."""

    cohorts: Array = field(default_factory=lambda: np.empty((1, 0)))
    """(replicate, cohort), for every cohort to the end of the run. NaN for those still to come."""


class Xsa(Assessment, XsaSettings, name="xsa"):
    """Extended Survivors Analysis of the reported catch at age, tuned to the stock's surveys.

    A fit that does not converge counts as failed. Forecasts assume the geometric mean of the
    estimated recruitment.
    """

    years_needed: ClassVar[int] = 5

    def verify(self, facts: StockFacts) -> None:
        self.check_against(facts.ages, facts.surveys)

    def estimate(self, data: StockData, occasion: Occasion) -> Estimate:
        ages, previous = data.facts.ages, occasion.previous
        indices = [data.indices[name] for name in self.tuning_surveys(data.facts.surveys)]
        start = previous.cohorts if isinstance(previous, XsaEstimate) else None
        fit = fit_xsa(data.catch_numbers, data.natural_mortality, indices, ages, self, start)

        def where_converged(values: Array) -> Array:
            return np.where(fit.converged[:, None], values, np.nan)

        estimate = XsaEstimate.of(
            data,
            where_converged(fit.numbers[:, -1]),
            where_converged(fit.fishing_mortality[:, -1]),
            np.exp(np.log(where_converged(fit.numbers[:, :, 0])).mean(axis=1)),
        )
        to_come = (0, 0), (0, occasion.years[-1] - occasion.year)
        cohorts = np.pad(where_converged(fit.cohorts), to_come, constant_values=np.nan)
        return replace(estimate, cohorts=cohorts)
