"""One regime at work: each year it assesses the stocks and applies its rules."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from management_model.assessments.base import StockAssessor
from management_model.forecast import Forecast
from management_model.knowledge import Knowledge, Remit
from management_model.regime import Management
from operating_model.interface.arrays import normalise
from operating_model.interface.draws import Draws
from operating_model.interface.observations import Observations
from operating_model.interface.recording import Recorder, Variable
from operating_model.interface.regulations import Regulations

TAC = Variable("tac", ("stock",), "t", "total allowable catch")
SSB_ESTIMATED = Variable("ssb_estimated", ("stock",), "t", "SSB as first assessed")
FBAR_ESTIMATED = Variable("fbar_estimated", ("stock",), "1/year", "mean F as first assessed")
ASSESSMENT_FAILED = Variable("assessment_failed", ("stock",), "1", "1 if the assessment failed")


class Manager:
    """Regulates a batch of replicates from their observations alone."""

    def __init__(
        self, regime: Management, remit: Remit, managed_from: int, draws: Draws, recorder: Recorder
    ) -> None:
        self._regime, self._remit, self._managed_from = regime, remit, managed_from
        self._draws, self._recorder = draws, recorder
        self._years = remit.dimensions.years
        self._assessors = {
            stock: StockAssessor(method, draws, self._years)
            for stock in remit.stocks
            if (method := regime.method_for(stock)) is not None
        }
        self._unregulated = Regulations.unregulated(remit.dimensions, len(draws))
        self._past = [self._unregulated] * regime.lag
        self._memories: dict[int, dict[str, Any]] = {}
        for variable in (SSB_ESTIMATED, FBAR_ESTIMATED, ASSESSMENT_FAILED):
            recorder.record(variable, self._years.start, np.nan)

    def regulate(self, year: int, observations: Observations) -> Regulations:
        """The regulations for a year, from the data that have come in by then."""
        observations = observations.until(year - self._regime.lag)
        self._assess(observations)
        regulations = self._unregulated
        if year >= self._managed_from and self._regime.rules:
            regulations = self._apply_rules(self._knowledge(year, observations))
        self._past = [*self._past[1:], regulations]
        self._recorder.record(
            TAC, year, np.where(np.isinf(regulations.tac), np.nan, regulations.tac)
        )
        return regulations

    def _assess(self, observations: Observations) -> None:
        for stock, assessor in self._assessors.items():
            data = observations.stocks[stock]
            assessor.update(data)
            estimate = assessor.estimate
            if estimate is not None and data.years[-1] in self._years:
                column, usable = self._remit.dimensions.stocks.index(stock), estimate.is_usable
                for variable, values in (
                    (SSB_ESTIMATED, np.where(usable, estimate.ssb, np.nan)),
                    (FBAR_ESTIMATED, np.where(usable, estimate.fbar, np.nan)),
                    (ASSESSMENT_FAILED, np.nan if assessor.failed is None else assessor.failed),
                ):
                    self._recorder.year_of(variable, data.years[-1])[:, column] = values

    def _knowledge(self, year: int, observations: Observations) -> Knowledge:
        between = self._past[1:]

        @cache
        def forecast(stock: str) -> Forecast:
            return self._assessors[stock].forecast(
                [regulations.tac_of(stock) for regulations in between],
                [regulations.counts_discards(stock) for regulations in between],
            )

        estimates = {s: a.estimate for s, a in self._assessors.items() if a.estimate is not None}
        previous, draws = self._past[-1], self._draws
        return Knowledge(
            year, self._remit, observations, estimates, previous, draws, forecast, self._memories
        )

    def _apply_rules(self, known: Knowledge) -> Regulations:
        landings = known.observations.fleets.landings
        draft = replace(self._unregulated, shares=normalise(landings.sum(axis=1)))
        for rule in self._regime.rules:
            draft = rule.apply(known, draft)
        return draft
