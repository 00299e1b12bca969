"""Estimates measures and paired differences from results, and lays them out as tidy tables."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, reduce
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from mse.errors import UserError
from mse.measures.futures import (
    Subject,
    distinct_spans,
    spans_of,
    subjects_of,
)
from mse.measures.measure import Measure, measures_for
from mse.measures.moments import Moments, RatioEstimate, half_width, quotient
from mse.measures.tally import Pair, Tallies, Tally, TallyPlan, added
from mse.results.ensembles import Ensemble, MeasureKey, ensembles_of
from mse.results.percentiles import Column, percentile_words, percentiles_of, split_percentile
from mse.scenario.scenario import Scenario
from mse.scenario.settings import span_names
from operating_model.interface.numerics.arrays import Array, Mask
from operating_model.interface.recording import MONEY
from operating_model.interface.settings.scope import unknown

if TYPE_CHECKING:
    from mse.results.results import Results


Names = str | Sequence[str] | None
DESCRIPTIONS = ["span", "label", "unit", "better", "replicates"]
_KEYS = ["measure", "subject_kind", "subject", "first_year", "last_year"]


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


def unit_of(measure: Measure, scenario: Scenario) -> str:
    return measure.unit.replace(MONEY, scenario.settings.currency)


def _keys_of(measure: Measure, scenario: Scenario) -> list[MeasureKey]:
    subjects = subjects_of(scenario.dimensions, measure.per)
    return [
        MeasureKey(measure.name, subject, years)
        for years in distinct_spans(scenario)
        for subject in subjects
    ]


class Estimates:
    """Some measures under each regime, with a row for each subject and span."""

    values: dict[str, Array]
    errors: dict[str, Array]

    def __init__(self, ensemble: Ensemble, measures: Sequence[Measure]) -> None:
        scenario = ensemble.first.scenario
        self.ensemble = ensemble
        self.replicates = len(ensemble.replicates)
        self.measures = {measure.name: measure for measure in measures}
        self.spans = spans_of(scenario)
        self.rows = [key for measure in measures for key in _keys_of(measure, scenario)]

    @cached_property
    def places(self) -> dict[MeasureKey, int]:
        """The place of each row that has a value under some regime."""
        defined = ~np.isnan(list(self.values.values())).all(axis=0)
        return {self.rows[place]: place for place in np.flatnonzero(defined).tolist()}

    def unit_of(self, measure: Measure) -> str:
        return unit_of(measure, self.ensemble.first.scenario)


class Percentiles(Estimates):
    """Percentiles of measures over the futures, by names such as `catch.median` and `ssb.p5`."""

    def __init__(self, ensemble: Ensemble, names: Sequence[str]) -> None:
        point, asked = ensemble.first, {name: split_percentile(name) for name in names}
        plain = {m.name: m for m in measures_for(point.data, [of for of, _ in asked.values()])}
        levels = sorted({level for _, level in asked.values() if level is not None})
        columns = [
            Column(regime, measure, key)
            for measure in plain.values()
            for regime in point.regimes
            for key in _keys_of(measure, point.scenario)
        ]
        found = percentiles_of(ensemble, columns, levels)
        by_key = {(c.regime, c.key): own for c, own in zip(columns, found, strict=True)}
        named = [
            replace(plain[of], name=name, label=f"{plain[of].label}, {percentile_words(level)}")
            for name, (of, level) in asked.items()
            if level is not None
        ]
        super().__init__(ensemble, named)

        def estimate(regime: str, row: MeasureKey) -> Array:
            of, level = asked[row.measure]
            assert level is not None
            return np.asarray(by_key[regime, row._replace(measure=of)][:, levels.index(level)])

        pairs = {r: np.reshape([estimate(r, k) for k in self.rows], (-1, 2)) for r in point.regimes}
        self.values = {regime: own[:, 0] for regime, own in pairs.items()}
        self.errors = {regime: own[:, 1] for regime, own in pairs.items()}


class Scores(Estimates):
    """Each regime's mean measures, and the paired differences between some regimes."""

    def __init__(
        self,
        ensemble: Ensemble,
        measures: Sequence[Measure],
        pairs: Sequence[Pair] = (),
        known: Tallies | None = None,
    ) -> None:
        """What is not already `known` is worked out in one pass over the replicates."""
        super().__init__(ensemble, measures)
        regimes = [
            name for name in ensemble.first.regimes if not pairs or any(name in p for p in pairs)
        ]
        ours = {measure.name for measure in measures if measure.is_built_in}
        tallies = {
            name: own
            for name, own in (known or {}).items()
            if name in ours and own.pairs.keys() >= set(pairs)
        }
        if rest := [measure for measure in measures if measure.name not in tallies]:
            plan = TallyPlan(rest, regimes, pairs, lambda: ensemble.risk)
            tallies = reduce(added, map(plan.tally, ensemble.batches())) | tallies
        self._tallies: list[Tally] = [tallies[name] for name in self.measures]
        self._estimates = {
            name: RatioEstimate(Moments.joined([tally.regimes[name] for tally in self._tallies]))
            for name in regimes
        }
        self.values = {name: estimate.value for name, estimate in self._estimates.items()}
        self.errors = {name: estimate.standard_error for name, estimate in self._estimates.items()}
        self.differences = {pair: self._differences(pair) for pair in pairs}

    def _differences(self, pair: Pair) -> Differences:
        first, second = (self._estimates[name] for name in pair)
        together = Moments.joined([tally.pairs[pair] for tally in self._tallies])
        outcomes = np.concatenate([tally.outcomes[pair] for tally in self._tallies], axis=1)
        difference, error = first.value - second.value, first.error_of_difference(second, together)
        margin = half_width(error, self.replicates)
        higher, tied, lower = quotient(outcomes, outcomes.sum(axis=0))
        separated = (np.abs(difference) > margin) & ~(tied == 1)
        interval = difference - margin, difference + margin
        return Differences(difference, error, *interval, higher, tied, lower, separated)


def measures_table(
    results: "Results", names: Names = None, *, pooled: bool = False, described: bool = False
) -> pd.DataFrame:
    """Each regime's measures with their standard errors, and a column for each sweep axis."""
    means, percentiles = _means_and_percentiles(names)
    measures = measures_for(results.data, means)

    def estimates() -> Iterator[Estimates]:
        for ensemble in ensembles_of(results, pooled):
            if measures or not percentiles:
                yield Scores(ensemble, measures, known=ensemble.tallies)
            if percentiles:
                yield Percentiles(ensemble, percentiles)

    return tabulate(estimates(), described)


def _means_and_percentiles(names: Names) -> tuple[list[str] | None, list[str]]:
    if names is None:
        return None, []
    names = list(dict.fromkeys([names] if isinstance(names, str) else names))
    percentiles = [name for name in names if split_percentile(name)[1] is not None]
    return [name for name in names if name not in percentiles], percentiles


def tabulate(all_scores: Iterable[Estimates], described: bool = False) -> pd.DataFrame:
    """The table of measures that have been worked out already."""
    tables = []
    for scores in all_scores:
        keys, notes = _keys(scores), _descriptions(scores) if described else {}
        for regime, values in scores.values.items():
            numbers = _with_values(
                scores, {"value": values, "standard_error": scores.errors[regime]}
            )
            tables.append(_table(scores, {"regime": regime, **keys, **numbers, **notes}))
    return pd.concat(tables, ignore_index=True)


def comparison_table(
    results: "Results",
    first: str,
    second: str,
    names: Names = None,
    *,
    pooled: bool = False,
    described: bool = False,
) -> pd.DataFrame:
    """The first regime less the second, in the same futures, for each measure."""
    _check_regimes(results, first, second)
    for name in _means_and_percentiles(names)[1]:
        raise UserError(f"{name} is a percentile, and regimes are compared by their means.")
    measures, tables = measures_for(results.data, names), []
    for ensemble in ensembles_of(results, pooled):
        scores = Scores(ensemble, measures, [(first, second)])
        tables.append(differences_table(scores, first, second, described))
    return pd.concat(tables, ignore_index=True)


def differences_table(
    scores: Scores, first: str, second: str, described: bool = False
) -> pd.DataFrame:
    values = {"first_value": scores.values[first], "second_value": scores.values[second]}
    numbers = _with_values(scores, values | scores.differences[first, second]._asdict())
    notes = _descriptions(scores) if described else {}
    return _table(scores, {"first": first, "second": second, **_keys(scores), **numbers, **notes})


def _check_regimes(results: "Results", *names: str) -> None:
    for name in names:
        if name not in results.regimes:
            raise UserError(unknown("regime in this run called", name, results.regimes))


def reference_regime(results: "Results", reference: str | None) -> str:
    """The regime that the others are compared with; by default the first."""
    reference = results.regimes[0] if reference is None else reference
    _check_regimes(results, reference)
    return reference


def _table(scores: Estimates, columns: Mapping[str, Any]) -> pd.DataFrame:
    for axis in scores.ensemble.labels:
        if axis in columns:
            raise UserError(f'the sweep axis "{axis}" has the name of a column. Rename the axis.')
    return pd.DataFrame({**columns, **scores.ensemble.labels})


def _with_values(scores: Estimates, columns: Mapping[str, Any]) -> dict[str, Any]:
    places = np.fromiter(scores.places.values(), int)
    return {name: column[places] for name, column in columns.items()}


def _keys(scores: Estimates) -> dict[str, list[Any]]:
    rows = [(row.measure, *row.subject, row.years[0], row.years[-1]) for row in scores.places]
    return {name: [row[place] for row in rows] for place, name in enumerate(_KEYS)}


def _descriptions(scores: Estimates) -> dict[str, Any]:
    names = span_names(scores.spans)
    measures = [scores.measures[row.measure] for row in scores.places]
    return {
        "span": [names[row.years] for row in scores.places],
        "label": [measure.label for measure in measures],
        "unit": [scores.unit_of(measure) for measure in measures],
        "better": [measure.better for measure in measures],
        "replicates": scores.replicates,
    }


def rows_of(described: pd.DataFrame, measure: str, subject: Subject, span: str) -> pd.DataFrame:
    """One measure of one subject, for each regime and sweep point of a described table."""
    rows = described[described["measure"] == measure]
    rows = rows[(rows["subject_kind"] == subject.kind) & (rows["subject"] == subject.name)]
    return rows[rows["span"] == span]
