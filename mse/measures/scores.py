"""The values and errors of one case's measures."""

from collections.abc import Sequence
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from mse.measures.cases import Case
from mse.measures.measure import Measure
from mse.measures.moments import Estimate, Moments, half_width, quotient
from mse.measures.sample import distinct_spans, spans_of
from mse.measures.subjects import Subject, subjects_of
from mse.measures.tally import Pair, Question, Tallies, Tally, added
from operating_model.interface.arrays import Array, Mask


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
        known: Tallies | None = None,
    ) -> None:
        """What is not already `known` is worked out in one pass over the case's replicates."""
        scenario = case.first.scenario
        self.case = case
        self.replicates = len(case.replicates)
        self.measures = {measure.name: measure for measure in measures}
        self.spans = spans_of(scenario)
        self.rows = [
            Row(measure.name, subject, years)
            for measure in measures
            for years in distinct_spans(scenario)
            for subject in subjects_of(scenario.dimensions, measure.per)
        ]
        regimes = [
            name for name in case.first.regimes if not pairs or any(name in p for p in pairs)
        ]
        tallies = {n: own for n, own in (known or {}).items() if own.pairs.keys() >= set(pairs)}
        if rest := [measure for measure in measures if measure.name not in tallies]:
            question = Question(rest, regimes, pairs, lambda: case.risk)
            tallies = reduce(added, map(question.tally, case.batches())) | tallies
        self._tallies: list[Tally] = [tallies[name] for name in self.measures]
        self._estimates = {
            name: Estimate(Moments.joined([tally.regimes[name] for tally in self._tallies]))
            for name in regimes
        }
        self.values = {name: estimate.value for name, estimate in self._estimates.items()}
        self.errors = {name: estimate.standard_error for name, estimate in self._estimates.items()}
        self.differences = {pair: self._differences(pair) for pair in pairs}

    @cached_property
    def places(self) -> dict[Row, int]:
        """The place of each row that has a value under some regime."""
        defined = ~np.isnan(list(self.values.values())).all(axis=0)
        return {self.rows[place]: place for place in np.flatnonzero(defined).tolist()}

    def _differences(self, pair: Pair) -> Differences:
        first, second = (self._estimates[name] for name in pair)
        together = Moments.joined([tally.pairs[pair] for tally in self._tallies])
        outcomes = np.concatenate([tally.outcomes[pair] for tally in self._tallies], axis=1)
        difference, error = first.value - second.value, first.error_of_gap(second, together)
        reach = half_width(error, self.replicates)
        higher, tied, lower = quotient(outcomes, outcomes.sum(axis=0))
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
