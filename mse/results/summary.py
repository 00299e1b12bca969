"""The summary of one sweep point that the figures, the report and the terminal share.

`Summary` sets each regime's measures against the reference regime's. `YearlySummary` adds what
needs the yearly values: time series, the limits on effort, and convergence.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from mse.errors import UserError
from mse.measures.futures import WHOLE, Kind, Sample, Subject
from mse.measures.measure import Measure, measures_for
from mse.measures.moments import half_width, proportion_interval
from mse.measures.tally import against
from mse.results.ensembles import Ensemble, MeasureKey, below_blim, ensembles_of
from mse.results.past import Past, past_of
from mse.results.tables import Scores, measures_table, reference_regime, tabulate
from mse.scenario.settings import DEFAULT_SPAN, WHOLE_RUN
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.settings.scope import unknown

if TYPE_CHECKING:
    from mse.results.results import Results

At = Mapping[str, Any] | None
"""A place in a sweep: a label on each of some axes."""
MOST_FOR_QUANTILES = 2000
"""Medians and bands come from this many replicates at most. Means and risks come from them all."""
_MOST_VALUES_IN_A_SERIES = 4_000_000
"""Fewer replicates are taken where years, regimes and stocks are many, to bound the memory."""
_FEWEST_FOR_QUANTILES = 100


class Score(NamedTuple):
    """One regime's value of one measure, and how it stands against the reference regime's."""

    value: float
    error: float
    reference: float
    difference: float = np.nan
    lower: float = np.nan
    upper: float = np.nan
    higher_in: float = np.nan
    tied_in: float = np.nan
    lower_in: float = np.nan
    separated: bool = False


class Statistic(NamedTuple):
    """A performance statistic: one measure of one subject over one span, under every regime."""

    measure: Measure
    subject: Subject
    span: str
    unit: str
    scores: dict[str, Score]

    @property
    def values(self) -> list[float]:
        return [score.value for score in self.scores.values()]

    @property
    def is_all_zero(self) -> bool:
        return not np.nan_to_num(self.values).any()


class Summary:
    """The measures of one ensemble, with every regime set against the reference."""

    def __init__(self, ensemble: Ensemble, reference: str) -> None:
        point = ensemble.first
        self.ensemble, self.point, self.scenario = ensemble, point, point.scenario
        self.regimes, self.reference = point.regimes, reference
        self.others = [name for name in self.regimes if name != reference]
        self.stocks = [Subject("stock", name) for name in self.scenario.dimensions.stocks]
        self.replicates = len(ensemble.replicates)
        pairs = against(reference, self.regimes)
        self.scores = Scores(ensemble, measures_for(point.data), pairs, ensemble.tallies)
        self.spans = self.scores.spans
        self.measured = {row.measure for row in self.scores.places}
        """The names of the measures that have a value."""

    @property
    def replicates_for_quantiles(self) -> int:
        """How many of the first replicates give the medians and bands."""
        values = len(self.regimes) * len(self.scenario.dimensions.years) * len(self.stocks)
        hundreds = _MOST_VALUES_IN_A_SERIES // values // 100
        return min(MOST_FOR_QUANTILES, max(_FEWEST_FOR_QUANTILES, 100 * hundreds))

    @cached_property
    def yearly(self) -> "YearlySummary":
        """The summary of yearly values. It needs a single world, not pooled ones."""
        return YearlySummary(
            self.ensemble, self.reference, self.spans[DEFAULT_SPAN], self.replicates_for_quantiles
        )

    @cached_property
    def past(self) -> Past:
        return past_of(self.scenario)

    def statistic(self, measure: str, subject: Subject, span: str) -> Statistic | None:
        """One statistic, or None if no regime has a value for it."""
        place = self.scores.places.get(MeasureKey(measure, subject, self.spans[span]))
        if place is None:
            return None
        definition = self.scores.measures[measure]
        scores = {name: self._score(name, place) for name in self.regimes}
        return Statistic(definition, subject, span, self.scores.unit_of(definition), scores)

    def statistics(
        self, measures: Iterable[str], subject: Subject, span: str
    ) -> Iterator[Statistic]:
        """The statistics of those named measures that have a value."""
        return filter(None, (self.statistic(name, subject, span) for name in measures))

    def has(self, measure: str, subject: Subject) -> bool:
        """Whether a measure is ever other than zero."""
        statistic = self.statistic(measure, subject, WHOLE_RUN)
        return statistic is not None and not statistic.is_all_zero

    @property
    def has_prices(self) -> bool:
        return self.has("revenue", WHOLE)

    @property
    def gain_measure(self) -> str:
        """The measure of what fleets gain: cash flow, or landings where there are no prices."""
        return "cash_flow" if self.has_prices else "landings"

    def _score(self, regime: str, place: int) -> Score:
        values, errors = self.scores.values, self.scores.errors
        own = values[regime][place], errors[regime][place], values[self.reference][place]
        if regime == self.reference:
            return Score(*own)
        difference, _, *rest = self.scores.differences[regime, self.reference]
        return Score(*own, difference[place], *(column[place] for column in rest))


class _RunningMean:
    """The mean of the first n replicates, at each of some values of n."""

    def __init__(self, counts: Array) -> None:
        self._counts, self._seen = counts, 0
        self._total: Array | float = 0.0
        self._means: list[Array] = []

    def add(self, values: Array) -> None:
        """`values` has the replicate first."""
        totals = self._total + values.cumsum(axis=0)
        for count in self._counts[len(self._means) :]:
            if count <= self._seen + len(values):
                self._means.append(totals[count - self._seen - 1] / count)
        self._total, self._seen = totals[-1], self._seen + len(values)

    @property
    def means(self) -> Array:
        return np.array(self._means)


class YearlySummary:
    """Time series, effort and convergence at one sweep point, read a batch at a time."""

    def __init__(
        self, ensemble: Ensemble, reference: str, long_term: range, for_quantiles: int
    ) -> None:
        point, replicates = ensemble.first, len(ensemble.replicates)
        years, settings = point.scenario.dimensions.years, point.scenario.settings
        self._ensemble, self._reference = ensemble, point.regimes.index(reference)
        self._long_term = slice(years.index(long_term[0]), years.index(long_term[-1]) + 1)
        self.managed_years = range(settings.years.managed_from or years.start, years.stop)
        self._managed = slice(years.index(self.managed_years[0]), None)
        self._seen, self._for_quantiles = 0, for_quantiles
        self._series: dict[tuple[str, Kind], Array] = {}
        self._sums: dict[str, Array] = {}
        self.causes: list[str] = list(point.data["limited_by"].attrs["flag_names"])
        counts = np.geomspace(min(10, replicates), replicates, 40)
        self.counts = np.unique(counts.round()).astype(int)
        """The numbers of replicates at which convergence is noted."""
        self._running = {
            name: _RunningMean(self.counts)
            for name in ("below", "difference", "difference_squared")
        }
        for ((_, batch),) in ensemble.batches():
            self._add_batch(batch)

    def _add_batch(self, batch: Sample) -> None:
        self._seen += batch.size
        codes = batch["limited_by"][:, :, self._managed]
        counts = [(codes == code).sum(axis=(1, 2)) for code in range(len(self.causes))]
        self._add("limited_by", np.stack(counts, axis=-1))
        seasonal = "effort_season" in batch
        effort = batch["effort_season" if seasonal else "effort"]
        days = effort[:, :, self._managed].sum(axis=(1, 2))
        self._add("effort", days if seasonal else days.sum(axis=1, keepdims=True))

        ssb = batch["ssb"][:, :, self._long_term].mean(axis=2).swapaxes(0, 1)
        difference = ssb - ssb[:, [self._reference]]
        self._running["below"].add(below_blim(batch)[:, :, self._long_term].swapaxes(0, 1))
        self._running["difference"].add(difference)
        self._running["difference_squared"].add(difference**2)

    def _add(self, name: str, values: Array) -> None:
        self._sums[name] = self._sums.get(name, 0) + values

    def series(self, name: str, kind: Kind) -> Array:
        """(regime, replicate, year, subject): a variable in the first replicates, for quantiles."""
        if (name, kind) not in self._series:
            first = islice(
                self._ensemble.batches(),
                math.ceil(self._for_quantiles / self._ensemble.first.batch_size),
            )
            parts = [batch.by(name, kind) for ((_, batch),) in first]
            self._series[name, kind] = np.concatenate(parts, axis=1)[:, : self._for_quantiles]
        return self._series[name, kind].copy()

    @cached_property
    def limits(self) -> Array:
        """(regime, fleet, cause): the share of managed years in which each held a fleet back."""
        return self._sums["limited_by"] / (self._seen * len(self.managed_years))

    @cached_property
    def effort(self) -> Array:
        """(regime, period, area): mean days at sea in the managed years."""
        return self._sums["effort"] / (self._seen * len(self.managed_years))

    def running_risk(self) -> Array:
        """(3, count, regime, stock): long-term risk3 between the ends of its interval."""
        risk = self._running["below"].means.max(axis=2)
        low, high = proportion_interval(risk, self.counts[:, None, None])
        return np.array([low, risk, high])

    def running_difference(self) -> Array:
        """(3, count, regime, stock): the same for long-term SSB less the reference regime's."""
        difference, counts = self._running["difference"].means, self.counts[:, None, None]
        variance = np.maximum(self._running["difference_squared"].means - difference**2, 0)
        margin = half_width(np.sqrt(variance / np.maximum(counts - 1, 1)), counts)
        return np.array([difference - margin, difference, difference + margin])


def summary_of(
    results: "Results", reference: str | None = None, at: At = None, pooled: bool = False
) -> Summary:
    """The summary at one sweep point, or over its weighted worlds, worked out once.

    `reference` defaults to the first regime, and an axis that `at` leaves out to its first value.
    """
    reference = reference_regime(results, reference)
    place = sweep_labels(results, at)
    if pooled:
        place = {axis: label for axis, label in place.items() if axis not in results.weights}
    measures = measures_for(results.data)
    key = ("summary", reference, pooled, *place.items(), *measures)
    if key not in results._memo:
        ensemble = next(ensembles_of(results.at(**place) if place else results, pooled))
        results._memo[key] = Summary(
            Ensemble(place | dict(ensemble.labels), ensemble.worlds), reference
        )
    summary: Summary = results._memo[key]
    return summary


def main_summary(results: "Results", reference: str | None = None, at: At = None) -> Summary:
    """The summary that a report leads with: of the pooled worlds, once all have finished."""
    return summary_of(results, reference, at, bool(results.weights) and results.finished)


def sweep_labels(results: "Results", at: At) -> dict[str, Any]:
    """The sweep's own labels for some that a user gave, perhaps as text."""
    place = {}
    for axis, given in (at or {}).items():
        if axis not in results.axes:
            raise UserError(unknown("sweep axis", axis, results.axes))
        matches = [label for label in results.axes[axis] if _same(label, given)]
        if not matches:
            raise UserError(unknown(f"value of {axis}", given, results.axes[axis]))
        place[axis] = min(matches, key=lambda label: str(label) != str(given))
    return place


def _same(label: Any, given: Any) -> bool:
    try:
        return bool(label == given or str(label) == str(given) or float(label) == float(given))
    except (TypeError, ValueError):
        return False


def every_measure(results: "Results", pooled: bool = False) -> pd.DataFrame:
    """The described table of measures at every sweep point, worked out once."""
    key = ("measures", pooled, *measures_for(results.data))
    if key not in results._memo:
        results._memo[key] = (
            measures_table(results, pooled=pooled, described=True)
            if results.axes or pooled
            else tabulate([summary_of(results).scores], described=True)
        )
    table: pd.DataFrame = results._memo[key]
    return table
