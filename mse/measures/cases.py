"""The sets of futures that measures are taken over: a sweep point, or several pooled by weight."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import TYPE_CHECKING, Any

import numpy as np

from mse.errors import UserError
from mse.measures.futures import below, reference_points
from mse.measures.sample import Sample, spans_of
from operating_model.interface.arrays import Array

if TYPE_CHECKING:
    from mse.results import Results


@dataclass(frozen=True, eq=False)
class Case:
    """One or more worlds that share their random numbers, with weights that add up to one."""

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
    def risk(self) -> Array:
        """(regime, year, stock): the probability that SSB is below Blim."""
        counts = sum(
            weight * below_blim(sample).sum(axis=1)
            for worlds in self.batches()
            for weight, sample in worlds
        )
        return np.asarray(counts) / len(self.replicates)


def below_blim(sample: Sample) -> Array:
    """(regime, replicate, year, stock), against each regime's own Blim."""
    fisheries = sample.scenario.fisheries
    blim = np.array([reference_points(fisheries[name], "blim") for name in sample.regimes])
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


def cases_of(results: "Results", pooled: bool = False) -> Iterator[Case]:
    """Each sweep point or, if `pooled`, each mixture of the weighted worlds.

    Only finished replicates count, and a mixture is left out until all of its worlds have some.
    """
    found = _mixtures(results) if pooled else (Case(at, [(1, p)]) for at, p in results.points())
    empty = True
    for case in found:
        if len(case.replicates):
            empty = False
            yield case
    if empty:
        raise UserError(
            f"there is nothing to measure yet: the run is {results.status.rstrip('.')}. "
            "Give the same command again to finish it."
        )


def _mixtures(results: "Results") -> Iterator[Case]:
    if not results.weights:
        raise UserError("there are no worlds to pool. Give an axis of the sweep `weights`.")
    others = [axis for axis in results.axes if axis not in results.weights]
    weights = {
        axis: dict(zip(results.axes[axis], shares, strict=True))
        for axis, shares in results.weights.items()
    }
    mixtures: dict[tuple[Any, ...], list[tuple[float, Results]]] = {}
    for labels, point in results.points():
        weight = math.prod(shares[labels[axis]] for axis, shares in weights.items())
        mixtures.setdefault(tuple(labels[axis] for axis in others), []).append((weight, point))
    for place, worlds in mixtures.items():
        if any(spans_of(world.scenario) != spans_of(worlds[0][1].scenario) for _, world in worlds):
            raise UserError("the worlds to pool have different spans. State `spans` for them all.")
        if len(worlds) == math.prod(map(len, weights.values())):
            weighty = [(weight, world) for weight, world in worlds if weight > 0]
            yield Case(dict(zip(others, place, strict=True)), weighty)
