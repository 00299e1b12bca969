"""Tallies: the sums that measures are estimated from, which can be added up across batches."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple, NoReturn

import numpy as np

from mse.measures.futures import Futures, Sample, distinct_spans
from mse.measures.measure import Measure, measures_for
from mse.measures.moments import Moments, Ratio, outcomes_of, paired
from mse.measures.stocks import risk3
from operating_model.interface.numerics.arrays import Array

Pair = tuple[str, str]


@dataclass(frozen=True)
class Tally:
    """One measure in some replicates. Its rows are each subject, in each distinct span."""

    regimes: Mapping[str, Moments]
    pairs: Mapping[Pair, Moments]
    outcomes: Mapping[Pair, Array]
    """(3, row): the futures in which the first is higher, the two tie, and the first is lower."""

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            {regime: own + other.regimes[regime] for regime, own in self.regimes.items()},
            {pair: own + other.pairs[pair] for pair, own in self.pairs.items()},
            {pair: own + other.outcomes[pair] for pair, own in self.outcomes.items()},
        )


Tallies = dict[str, Tally]
"""By the name of the measure."""


def added(first: Tallies, second: Tallies) -> Tallies:
    """Add up two sets of tallies, keeping the measures that both have."""
    return {name: own + second[name] for name, own in first.items() if name in second}


def against(reference: str, regimes: Iterable[str]) -> list[Pair]:
    """Pair each other regime with the reference."""
    return [(regime, reference) for regime in regimes if regime != reference]


class _Values(NamedTuple):
    """One measure in each replicate of a batch."""

    regimes: dict[str, Ratio]
    outcomes: dict[Pair, Array]

    def times(self, weight: float) -> "_Values":
        return _Values(
            {name: Ratio(*(weight * part for part in own)) for name, own in self.regimes.items()},
            {pair: weight * own for pair, own in self.outcomes.items()},
        )

    def plus(self, other: "_Values") -> "_Values":
        return _Values(
            {n: Ratio(*map(np.add, own, other.regimes[n])) for n, own in self.regimes.items()},
            {pair: own + other.outcomes[pair] for pair, own in self.outcomes.items()},
        )

    def tally(self) -> Tally:
        values = self.regimes
        return Tally(
            {name: Moments.of(own) for name, own in values.items()},
            {(a, b): Moments.of(paired(values[a], values[b])) for a, b in self.outcomes},
            self.outcomes,
        )


@dataclass(frozen=True)
class TallyPlan:
    """The measures to tally, the regimes to take them under, and the pairs of those to compare."""

    measures: Sequence[Measure]
    regimes: Sequence[str]
    pairs: Sequence[Pair]
    risk: Callable[[], Array]
    """Gives (regime, year, stock): the probability that SSB is below Blim, in the whole run."""

    def tally(self, worlds: Iterable[tuple[float, Sample]]) -> Tallies:
        """Tally one batch of replicates, in one or more worlds whose weights add up to one."""
        each: Iterator[Iterable[_Values]] = (self._values(*world) for world in worlds)
        pooled = reduce(lambda so_far, more: list(map(_Values.plus, so_far, more)), each)
        return {m.name: values.tally() for m, values in zip(self.measures, pooled, strict=True)}

    def _values(self, weight: float, sample: Sample) -> Iterator[_Values]:
        """One measure at a time, since all of them together would not fit in the cache."""
        spans = distinct_spans(sample.scenario)
        views = {
            (regime, per): [Futures(sample, regime, years, per, self.risk) for years in spans]
            for regime in self.regimes
            for per in {measure.per for measure in self.measures}
        }
        for measure in self.measures:
            by_regime = {
                regime: _joined(map(measure.evaluate, views[regime, measure.per]))
                for regime in self.regimes
            }
            outcomes = {(a, b): outcomes_of(by_regime[a], by_regime[b]) for a, b in self.pairs}
            values = _Values(by_regime, outcomes)
            yield values if weight == 1 else values.times(weight)


def _joined(spans: Iterable[Ratio]) -> Ratio:
    """(replicate, row), with the replicates side by side in memory."""
    return Ratio(
        *(np.concatenate([each.T for each in part]).T for part in zip(*spans, strict=True))
    )


def _not_known() -> NoReturn:
    raise RuntimeError("the risk in the whole run is not known until all of it is simulated")


def tally_at_source(sample: Sample, compared: bool) -> Tallies:
    """Tally the built-in measures, in the process that simulated the batch.

    The user's own measures may not be loaded there, and risk3 waits for the run's worst year.
    """
    measures = [m for m in measures_for(sample) if m.is_built_in and m.formula is not risk3]
    pairs = against(sample.regimes[0], sample.regimes) if compared else []
    return TallyPlan(measures, sample.regimes, pairs, _not_known).tally([(1, sample)])
