"""The futures that a measure is taken over: one sweep point's, or those of its weighted worlds."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from mse.errors import UserError
from mse.measures.futures import Sample, Subject, below, regime_reference_points, spans_of
from mse.measures.moments import quotient
from mse.measures.tally import Tallies
from operating_model.interface.numerics.arrays import Array

if TYPE_CHECKING:
    from mse.results.results import Results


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

    @property
    def tallies(self) -> Tallies | None:
        """The tallies that were made during the simulation, if this is a single world."""
        return self.first._tallies.get(self.first._point) if len(self.worlds) == 1 else None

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
    """The measure, subject and years that identify a row of a table of measures."""

    measure: str
    subject: Subject
    years: range
