"""Every measure of one case, worked out in a single pass over its replicates."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mse.measures.cases import Case, spans_of
from mse.measures.futures import Batch, Futures
from mse.measures.measure import Measure
from mse.measures.moments import Contrast, Estimate, Ratio, half_width
from mse.measures.subjects import Subject, subjects_of
from operating_model.interface.arrays import Array, Mask

Pair = tuple[str, str]


class Row(NamedTuple):
    """What one number measures, for whom, and when."""

    measure: str
    subject: Subject
    years: range


class Differences(NamedTuple):
    """One regime less another, in every row. The names are the columns of a comparison."""

    difference: Array
    standard_error: Array
    lower: Array
    upper: Array
    probability_higher: Array
    probability_tied: Array
    probability_lower: Array
    separated: Mask
    """Whether the interval leaves out zero, and the difference is more than rounding."""


class Scores:
    """Each regime's measures, and the paired differences between some regimes."""

    def __init__(
        self,
        case: Case,
        measures: Sequence[Measure],
        pairs: Sequence[Pair] = (),
        watch: Callable[[Batch], None] = lambda batch: None,
    ) -> None:
        """`watch` sees each batch, so that others can use what has been read."""
        scenario = case.first.scenario
        self.case = case
        self.replicates = len(case.replicates)
        self.measures = {measure.name: measure for measure in measures}
        self.spans = spans_of(scenario)
        self._distinct_spans = list(dict.fromkeys(self.spans.values()))
        self.rows = [
            Row(measure.name, subject, years)
            for measure in measures
            for years in self._distinct_spans
            for subject in subjects_of(scenario.dimensions, measure.per)
        ]
        regimes = [
            name for name in case.first.regimes if not pairs or any(name in p for p in pairs)
        ]
        estimates = {name: Estimate(len(self.rows)) for name in regimes}
        contrasts = {(a, b): Contrast(estimates[a], estimates[b]) for a, b in pairs}
        for worlds in case.batches():
            pooled: dict[str, Ratio] = {}
            for weight, batch in worlds:
                values = {name: self._evaluate(batch, name) for name in regimes}
                watch(batch)
                for (a, b), contrast in contrasts.items():
                    contrast.count(values[a], values[b], weight)
                pooled = {name: _added(pooled.get(name), weight, values[name]) for name in regimes}
            for name, estimate in estimates.items():
                estimate.add(pooled[name])
            for (a, b), contrast in contrasts.items():
                contrast.add(pooled[a], pooled[b])
        self.values = {name: estimate.value for name, estimate in estimates.items()}
        self.errors = {name: estimate.standard_error for name, estimate in estimates.items()}
        self.differences = {pair: self._summed_up(each) for pair, each in contrasts.items()}

    @cached_property
    def places(self) -> dict[Row, int]:
        """The place of each row that has a value under some regime."""
        defined = ~np.isnan(list(self.values.values())).all(axis=0)
        return {self.rows[place]: place for place in np.flatnonzero(defined).tolist()}

    def _evaluate(self, batch: Batch, regime: str) -> Ratio:
        """(replicate, row)"""
        views = {
            (years, per): Futures(batch, regime, years, per, lambda: self.case.risk)
            for years in self._distinct_spans
            for per in {measure.per for measure in self.measures.values()}
        }
        parts = [
            measure.evaluate(views[years, measure.per])
            for measure in self.measures.values()
            for years in self._distinct_spans
        ]
        return Ratio(*(np.concatenate(part, axis=1) for part in zip(*parts, strict=True)))

    def _summed_up(self, contrast: Contrast) -> Differences:
        difference, error = contrast.difference, contrast.standard_error
        reach, (higher, tied, lower) = half_width(error, self.replicates), contrast.probabilities
        separated = (np.abs(difference) > reach) & ~(tied == 1)
        return Differences(
            difference,
            error,
            difference - reach,
            difference + reach,
            higher,
            tied,
            lower,
            separated,
        )


def _added(so_far: Ratio | None, weight: float, values: Ratio) -> Ratio:
    if weight != 1:
        values = Ratio(weight * values.numerator, weight * values.denominator)
    return values if so_far is None else Ratio(*map(np.add, so_far, values))
