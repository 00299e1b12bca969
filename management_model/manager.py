"""Runs a management procedure: each year it assesses the stocks and applies the regime's rules."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import cache, partial, reduce
from typing import Any, NoReturn

import numpy as np

from management_model.assessments.base import StockAssessor
from management_model.drafting import apply_rule
from management_model.errors import attributing_errors
from management_model.estimate import AT_BOUNDARY, FBAR_LOG_SE, SSB_LOG_SE, Estimate
from management_model.forecast import Forecast
from management_model.intermediate_year import IntermediateYears
from management_model.knowledge import Knowledge, Remit
from management_model.outcomes import record_outcomes
from management_model.reference_points import ESTIMATED_POINTS, PointEstimator
from management_model.regime import Management
from management_model.rules.base import effects_of
from management_model.rules.packages import obligations_in
from management_model.usual_fishing import UsualFishing
from operating_model.interface.numerics.arrays import Array, normalise
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.observations import FleetData, Observations, until
from operating_model.interface.provisions import QuotaMarket
from operating_model.interface.recording import Recorder, Variable
from operating_model.interface.regulations import Regulations

TAC = Variable("tac", ("stock",), "t", "total allowable catch")
FBAR_ADVISED = Variable("fbar_advised", ("stock",), "1/year", "mean F that the advice aimed at")
TRIGGERED = Variable("triggered", (), "1", "greatest strength of the rules with a condition")
SSB_ESTIMATED = Variable("ssb_estimated", ("stock",), "t", "SSB as first assessed")
FBAR_ESTIMATED = Variable("fbar_estimated", ("stock",), "1/year", "mean F as first assessed")
ASSESSMENT_FAILED = Variable("assessment_failed", ("stock",), "1", "1 if the assessment failed")


def _no_estimate(stock: str) -> KeyError:
    return KeyError(
        f"{stock} has no estimate: the regime has no assessment of it, or the first data have "
        "yet to come in. Start with `if self.stock not in known.estimates: return draft`"
    )


class _Estimates(dict[str, Estimate]):
    def __missing__(self, stock: str) -> NoReturn:
        raise _no_estimate(stock)


class _RunningTotal:
    """A sum over the years of a growing record, kept so that each year is added once."""

    def __init__(self) -> None:
        self._total: Array = np.zeros(1)
        self._years = 0

    def of(self, record: Array) -> Array:
        self._total = self._total + record[:, self._years :].sum(axis=1)
        self._years = record.shape[1]
        return self._total


class Manager:
    """Sets the regulations for a batch of replicates, from their observations alone."""

    def __init__(
        self,
        regime: Management,
        remit: Remit,
        managed_from: int,
        draws: Draws,
        recorder: Recorder,
        planned_landings: Callable[[], Array],
        usual_fishing: Callable[[], UsualFishing],
    ) -> None:
        self._planned_landings, self._usual_fishing = planned_landings, usual_fishing
        self._regime, self._managed_from = regime, managed_from
        self._remit = replace(remit, overall=effects_of(regime.rules, remit))
        self._draws, self._recorder = draws, recorder
        self._years = remit.dimensions.years
        self._assessors = {
            stock: StockAssessor(method, draws, self._years)
            for stock in remit.stocks
            if (method := regime.method_for(stock)) is not None
        }
        self._estimators = {
            stock: PointEstimator(points.reestimate)
            for stock, points in regime.reference_points.items()
            if points.reestimate is not None
        }
        self._unregulated = Regulations.unregulated(remit.dimensions, len(draws)).locked()
        self._past = [self._unregulated] * regime.lag
        self._memories: dict[Hashable, dict[str, Any]] = {}
        self._obligations = obligations_in(regime.rules)
        self._obligation_memories: dict[Hashable, dict[str, Any]] = {}
        self._traded = np.zeros((1, len(remit.stocks)), dtype=bool)
        self._landed, self._discarded = _RunningTotal(), _RunningTotal()
        self._intermediate = (
            IntermediateYears(remit, usual_fishing()) if self._forecasts_regulations() else None
        )
        for variable in (SSB_ESTIMATED, FBAR_ESTIMATED, ASSESSMENT_FAILED):
            recorder.record(variable, self._years.start, np.nan)
        for variable in (
            (SSB_LOG_SE, FBAR_LOG_SE, AT_BOUNDARY) if remit.with_standard_errors else ()
        ):
            recorder.record(variable, self._years.start, np.nan)

    def _forecasts_regulations(self) -> bool:
        methods = [
            assessor.method
            for assessor in self._assessors.values()
            if assessor.method.gives_biomass
        ]
        has_years_between = self._regime.lag > 1 and bool(self._regime.rules)
        return has_years_between and any(method.intermediate_year == "tac" for method in methods)

    def _estimates(self) -> _Estimates:
        return _Estimates(
            (s, a.estimate) for s, a in self._assessors.items() if a.estimate is not None
        )

    def regulate(self, year: int, observations: Observations) -> Regulations:
        """The regulations for a year, from the data that have come in by then."""
        known = observations.known_for(year, self._regime.lag)
        self._assess(year, known)
        if self._intermediate is not None:
            self._intermediate.observe(known.fleets, self._past[0], self._estimates())
        regulations = self._unregulated
        if year >= self._managed_from and self._regime.rules:
            self._estimate_points(year, known)
            regulations = self._apply_rules(self._knowledge(year, known, observations.fleets))
        self._past = [*self._past[1:], regulations]
        for market in regulations.provisions_of(QuotaMarket):
            self._traded = self._traded | (market.strength[:, None] > 0) & market.stocks
        for variable, values in ((TAC, regulations.tac), (FBAR_ADVISED, regulations.target_f)):
            self._recorder.record(variable, year, np.where(np.isinf(values), np.nan, values))
        record_outcomes(regulations, self._recorder, year)
        return regulations

    def _assess(self, year: int, observations: Observations) -> None:
        for stock, assessor in self._assessors.items():
            data = observations.stocks[stock]
            title = f'the assessment "{assessor.method.name}" of {stock}'
            with attributing_errors(assessor.method, title, year, self._draws):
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
                if (failed := assessor.failed) is not None:
                    for variable, values in estimate.further_results().items():
                        row = self._recorder.year_of(variable, data.years[-1])
                        row[:, column] = np.where(failed, np.nan, values)

    def _estimate_points(self, year: int, observations: Observations) -> None:
        for stock, estimator in self._estimators.items():
            assessor, column = self._assessors[stock], self._remit.dimensions.stocks.index(stock)
            if (estimate := assessor.estimate) is not None:
                title = f"estimating the reference points of {stock}"
                with attributing_errors(assessor.method, title, year, self._draws):
                    state = partial(estimate.state, observations.stocks[stock])
                    estimator.update(state, estimate.is_usable)
            for name, variable in ESTIMATED_POINTS.items():
                values = estimator.points.get(name, np.nan)
                self._recorder.year_of(variable, year)[:, column] = values

    def _knowledge(self, year: int, observations: Observations, logbooks: FleetData) -> Knowledge:
        between, estimates = self._past[1:], self._estimates()

        def expected_f(stock: str, regulations: Regulations, state: Forecast) -> Array:
            assert self._intermediate is not None
            return self._intermediate.fbar(stock, regulations, state)

        @cache
        def forecast(stock: str) -> Forecast:
            if stock not in estimates:
                raise _no_estimate(stock)
            return self._assessors[stock].forecast([partial(expected_f, stock, r) for r in between])

        return Knowledge(
            year=year,
            remit=self._remit,
            observations=observations,
            estimates=estimates,
            previous=self._past[-1],
            draws=self._draws,
            years_in_force=np.ones(len(self._draws), dtype=np.intp),
            make_forecast=forecast,
            logbooks=lambda: until(logbooks, year - 1),
            planned_landings=self._planned_landings,
            memories=self._memories,
            usual_fishing=self._usual_fishing,
            traded=self._traded,
            estimated_points={stock: own.points for stock, own in self._estimators.items()},
        )

    def _foresee_obligations(self, known: Knowledge) -> Regulations:
        """The year's landing obligations, so that the rules before one know of it too."""
        known, draft = (
            replace(known, memories=self._obligation_memories, triggered=[]),
            self._unregulated,
        )
        for rule in self._obligations:
            draft = apply_rule(rule, known, draft)
        return draft

    def _default_shares(self, known: Knowledge) -> Array:
        """(replicate, stock, fleet): by all that the TAC would have counted so far."""
        logbooks = known.observations.fleets
        landed = self._landed.of(logbooks.landings)
        if known.obligations is None:
            return normalise(landed)
        caught, usual = landed + self._discarded.of(logbooks.discards), self._usual_fishing()
        caught = np.where(
            caught.any(axis=2, keepdims=True), caught, usual.landings + usual.discards
        )
        return normalise(known.obligations.counted(landed, caught))

    def _apply_rules(self, known: Knowledge) -> Regulations:
        if self._obligations:
            known = replace(known, obligations=self._foresee_obligations(known))
        shares = known.as_before_trading(self, self._default_shares(known))
        draft = replace(self._unregulated, shares=shares).locked()
        for rule in self._regime.rules:
            draft = apply_rule(rule, known, draft)
        if known.triggered:
            self._recorder.record(TRIGGERED, known.year, reduce(np.maximum, known.triggered))
        return draft
