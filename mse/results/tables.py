"""Estimates measures and paired differences from results, and lays them out as tidy tables.

An `Ensemble` reads the replicates in batches, and `Scores` holds the estimates made from them.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from mse.errors import UserError
from mse.measures.futures import (
    Sample,
    Subject,
    below,
    distinct_spans,
    regime_reference_points,
    spans_of,
    subjects_of,
)
from mse.measures.measure import Measure, measures_for
from mse.measures.moments import Moments, RatioEstimate, half_width, quotient
from mse.measures.tally import Pair, Tallies, Tally, TallyPlan, added
from mse.scenario.settings import span_names
from operating_model.interface.numerics.arrays import Array, Mask
from operating_model.interface.recording import MONEY
from operating_model.interface.settings.scope import unknown

if TYPE_CHECKING:
    from mse.results.results import Results


Names = str | Sequence[str] | None
DESCRIPTIONS = ["span", "label", "unit", "better", "replicates"]
_KEYS = ["measure", "subject_kind", "subject", "first_year", "last_year"]


@dataclass(frozen=True, eq=False)
class Ensemble:
    """One sweep point, or several weighted operating models (worlds) that are pooled.

    The worlds share their random numbers, and their weights add up to one.
    """

    labels: Mapping[str, Any]
    """Its place on each axis of the sweep that is not pooled."""
    worlds: Sequence[tuple[float, "Results"]]

    @property
    def first(self) -> "Results":
        return self.worlds[0][1]

    @cached_property
    def replicates(self) -> Array:
        """The numbers of the replicates that have finished in every world."""
        return reduce(np.intersect1d, (world.data["replicate"].values for _, world in self.worlds))

    def batches(self) -> Iterator[Iterator[tuple[float, Sample]]]:
        """For each batch of replicates in turn, every world's weight and results."""
        size = self.first.batch_size
        for start in range(0, len(self.replicates), size):
            numbers = self.replicates[start : start + size]
            yield ((weight, _sample(world, numbers)) for weight, world in self.worlds)

    @cached_property
    def _risk_counts(self) -> Array:
        """(3, regime, year, stock): futures below Blim, those known either way, and those with
        no SSB. The first two are weighted by their worlds.
        """
        counts: Array | int = 0
        for worlds in self.batches():
            for weight, sample in worlds:
                is_below, no_ssb = below_blim(sample), np.isnan(sample["ssb"]).sum(axis=1)
                known = ~np.isnan(is_below)
                parts = weight * is_below.sum(axis=1, where=known), weight * known.sum(axis=1)
                counts = counts + np.array([*parts, no_ssb])
        return np.asarray(counts)

    @cached_property
    def risk(self) -> Array:
        """(regime, year, stock): the probability that SSB is below Blim, where both are known."""
        return quotient(*self._risk_counts[:2])

    @property
    def futures_without_ssb(self) -> Array:
        """(stock,): how many futures have no SSB, in the regime and year with the most."""
        return np.asarray(self._risk_counts[2].max(axis=(0, 1)))


def below_blim(sample: Sample) -> Array:
    """(regime, replicate, year, stock): 1 where SSB is below that regime's Blim."""
    blim = regime_reference_points(sample.scenario, sample.regimes, "blim")
    return below(sample["ssb"], blim[:, None, None])


def _sample(world: "Results", numbers: Array) -> Sample:
    places = np.searchsorted(world.data.variables["replicate"].values, numbers).tolist()
    in_a_row = places[-1] - places[0] == len(places) - 1
    chosen = slice(places[0], places[-1] + 1) if in_a_row else places
    variables = world.data.variables
    dimensions = {str(name): tuple(map(str, variables[name].dims[3:])) for name in world.data}

    def read(name: str) -> Array:
        return np.asarray(variables[name][:, chosen].values)

    return Sample(world.scenario, world.regimes, len(places), dimensions, read)


def ensembles_of(results: "Results", pooled: bool = False) -> Iterator[Ensemble]:
    """Each sweep point or, if `pooled`, each ensemble of the weighted worlds.

    Only finished replicates count, and an ensemble is left out until all of its worlds have some.
    """
    found = (
        _pooled_ensembles(results)
        if pooled
        else (Ensemble(at, [(1, p)]) for at, p in results.points())
    )
    empty = True
    for ensemble in found:
        if len(ensemble.replicates):
            empty = False
            yield ensemble
    if empty:
        raise UserError(
            f"there is nothing to measure yet: the run is {results.status.rstrip('.')}. "
            "Give the same command again to finish it."
        )


def _pooled_ensembles(results: "Results") -> Iterator[Ensemble]:
    if not results.weights:
        raise UserError("there are no worlds to pool. Give an axis of the sweep `weights`.")
    others = [axis for axis in results.axes if axis not in results.weights]
    weights = {
        axis: dict(zip(results.axes[axis], shares, strict=True))
        for axis, shares in results.weights.items()
    }
    ensembles: dict[tuple[Any, ...], list[tuple[float, Results]]] = {}
    for labels, point in results.points():
        weight = math.prod(shares[labels[axis]] for axis, shares in weights.items())
        ensembles.setdefault(tuple(labels[axis] for axis in others), []).append((weight, point))
    for place, worlds in ensembles.items():
        if any(spans_of(world.scenario) != spans_of(worlds[0][1].scenario) for _, world in worlds):
            raise UserError("the worlds to pool have different spans. State `spans` for them all.")
        if len(worlds) == math.prod(map(len, weights.values())):
            weighted = [(weight, world) for weight, world in worlds if weight > 0]
            yield Ensemble(dict(zip(others, place, strict=True)), weighted)


class MeasureKey(NamedTuple):
    """The measure, subject and years that identify a row of `Scores`."""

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
        ensemble: Ensemble,
        measures: Sequence[Measure],
        pairs: Sequence[Pair] = (),
        known: Tallies | None = None,
    ) -> None:
        """What is not already `known` is worked out in one pass over the replicates."""
        scenario = ensemble.first.scenario
        self.ensemble = ensemble
        self.replicates = len(ensemble.replicates)
        self.measures = {measure.name: measure for measure in measures}
        self.spans = spans_of(scenario)
        self.rows = [
            MeasureKey(measure.name, subject, years)
            for measure in measures
            for years in distinct_spans(scenario)
            for subject in subjects_of(scenario.dimensions, measure.per)
        ]
        regimes = [
            name for name in ensemble.first.regimes if not pairs or any(name in p for p in pairs)
        ]
        tallies = {n: own for n, own in (known or {}).items() if own.pairs.keys() >= set(pairs)}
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

    @cached_property
    def places(self) -> dict[MeasureKey, int]:
        """The place of each row that has a value under some regime."""
        defined = ~np.isnan(list(self.values.values())).all(axis=0)
        return {self.rows[place]: place for place in np.flatnonzero(defined).tolist()}

    def unit_of(self, measure: Measure) -> str:
        return measure.unit.replace(MONEY, self.ensemble.first.scenario.settings.currency)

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
    measures = measures_for(results.data, names)
    return tabulate(
        (Scores(ensemble, measures) for ensemble in ensembles_of(results, pooled)), described
    )


def tabulate(all_scores: Iterable[Scores], described: bool = False) -> pd.DataFrame:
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


def _table(scores: Scores, columns: Mapping[str, Any]) -> pd.DataFrame:
    for axis in scores.ensemble.labels:
        if axis in columns:
            raise UserError(f'the sweep axis "{axis}" has the name of a column. Rename the axis.')
    return pd.DataFrame({**columns, **scores.ensemble.labels})


def _with_values(scores: Scores, columns: Mapping[str, Any]) -> dict[str, Any]:
    places = np.fromiter(scores.places.values(), int)
    return {name: column[places] for name, column in columns.items()}


def _keys(scores: Scores) -> dict[str, list[Any]]:
    rows = [(row.measure, *row.subject, row.years[0], row.years[-1]) for row in scores.places]
    return {name: [row[place] for row in rows] for place, name in enumerate(_KEYS)}


def _descriptions(scores: Scores) -> dict[str, Any]:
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
