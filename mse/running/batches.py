"""Simulates, tallies and compresses one batch, which is all that a worker does.

On one machine a run's last batch is split by regime and joined again, so that no process waits long
for the end. The client adds up the batches' tallies as they arrive.
"""

import threading
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import NamedTuple

import numpy as np
from threadpoolctl import ThreadpoolController

from management_model.errors import ComponentError
from mse.measures.futures import Sample
from mse.measures.tally import Tallies, added, tally_at_source
from mse.scenario.sweep import in_words
from mse.simulation import simulate
from mse.store.plan import Batch, Counts, RunPlan
from mse.store.shards import Chunks, empty_replicates_fastest, pack
from operating_model.interface.numerics.arrays import Array, replicate_first, replicate_last
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.recording import Variable


class _BlasLimit:
    """Holds BLAS to one thread while any thread of this process is simulating.

    More would compete with other workers, and could round differently from machine to machine.
    """

    def __init__(self) -> None:
        self._libraries = ThreadpoolController()
        self._lock = threading.Lock()
        self._users = 0

    @contextmanager
    def held(self) -> Iterator[None]:
        with self._lock:
            if not self._users:
                self._limit = self._libraries.limit(limits=1)
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    self._limit.restore_original_limits()


_blas_limit = cache(_BlasLimit)


class BatchResult(NamedTuple):
    """A batch's compressed results, and its tallies for the measures."""

    chunks: Chunks
    tallies: Tallies
    """Empty unless the plan is `measured`."""


RegimeResult = dict[Variable, Array]
"""One regime's results."""


def simulate_batch(plan: RunPlan, batch: Batch) -> BatchResult:
    """Every regime's results, ready to be stored. The regimes meet the same futures."""
    return _batch_result(plan, batch, _simulate_regimes(plan, batch, plan.regimes))


def _simulate_regimes(plan: RunPlan, batch: Batch, regimes: Sequence[str]) -> list[RegimeResult]:
    scenario = plan.sweep.scenario_at(batch.point)
    draws, results = Draws(plan.seed, batch.replicates, plan.deterministic), []
    for regime in regimes:
        try:
            with _blas_limit().held():
                results.append(simulate(scenario, regime, draws))
        except ComponentError as error:
            point = in_words(plan.sweep.labels_at(batch.point))
            place = f"regime {regime}" + (f" at {point}" if point else "")
            raise ComponentError(f"{place}: {error}") from error
    return results


def _batch_result(plan: RunPlan, batch: Batch, by_regime: list[RegimeResult]) -> BatchResult:
    """Tally and compress the regimes' results, which are left empty."""
    results = _joined(by_regime)
    with _blas_limit().held():
        tallies = _tallies(plan, batch, results) if plan.measured else {}
    variables = list(results)  # Each is let go once it is packed.
    return BatchResult({v: pack(v, results.pop(v), plan.batch_size) for v in variables}, tallies)


def _joined(by_regime: list[RegimeResult]) -> dict[Variable, Array]:
    """Move each variable into one (regime, replicate, year, *dimensions) array."""
    joined = {}
    for variable, shape in {v: own[v].shape for own in by_regime for v in own}.items():
        joined[variable] = empty_replicates_fastest((len(by_regime), *shape), float)
        for rows, own in zip(joined[variable], by_regime, strict=True):
            rows[...] = own.pop(variable, np.nan)
    return joined


def _tallies(plan: RunPlan, batch: Batch, results: dict[Variable, Array]) -> Tallies:
    """Tally a batch. Regimes are compared only at the first point, which a report shows."""
    scenario = plan.sweep.scenario_at(batch.point)
    named = {variable.name: values for variable, values in results.items()}
    dimensions = {variable.name: variable.dimensions for variable in results}
    sample = Sample(scenario, plan.regimes, len(batch.replicates), dimensions, named.__getitem__)
    return tally_at_source(sample, compared=batch.point == 0)


class Piece(NamedTuple):
    """What one process simulates at a time: a batch under one regime, or by default under all."""

    batch: Batch
    regime: str | None = None

    @property
    def is_whole(self) -> bool:
        return self.regime is None


def split_batches(plan: RunPlan, batches: Sequence[Batch]) -> list[Piece]:
    """The batches as pieces. Only the last is split, since a regime's results go uncompressed."""
    *others, last = batches
    regimes = plan.regimes if len(plan.regimes) > 1 else [None]
    return [*map(Piece, others), *(Piece(last, regime) for regime in regimes)]


def simulate_piece(plan: RunPlan, piece: Piece) -> BatchResult | RegimeResult:
    """Simulate a piece. One regime's arrays have the replicate last, to be sent without a copy."""
    if piece.regime is None:
        return simulate_batch(plan, piece.batch)
    [recorded] = _simulate_regimes(plan, piece.batch, [piece.regime])
    return {variable: replicate_last(values) for variable, values in recorded.items()}


class BatchAssembler:
    """Puts a batch together again, from pieces that arrive in any order."""

    def __init__(self, plan: RunPlan) -> None:
        self._plan = plan
        self._arrived: dict[Batch, dict[str | None, RegimeResult]] = defaultdict(dict)

    def add(self, piece: Piece, result: BatchResult | RegimeResult) -> BatchResult | None:
        """The result of the piece's batch, if that is now complete. `result` is left empty."""
        if isinstance(result, BatchResult):
            return result
        arrived, regimes = self._arrived[piece.batch], self._plan.regimes
        arrived[piece.regime] = {v: replicate_first(result.pop(v)) for v in list(result)}
        if len(arrived) < len(regimes):
            return None
        return _batch_result(self._plan, piece.batch, [arrived.pop(regime) for regime in regimes])


class TallyAccumulator:
    """Sums each point's tallies in the order of their batches, so that they always round alike."""

    def __init__(self, done: Counts) -> None:
        """A point with batches that are `done` already is left to be measured from the store."""
        self._begun = done.sum(axis=1) > 0
        self._early: dict[tuple[int, int], Tallies] = {}
        self._next: dict[int, int] = defaultdict(int)
        self.by_point: dict[int, Tallies] = {}

    def add(self, batch: Batch, tallies: Tallies) -> None:
        point = batch.point
        if self._begun[point]:
            return
        self._early[point, batch.number] = tallies
        while (more := self._early.pop((point, self._next[point]), None)) is not None:
            self.by_point[point] = added(self.by_point[point], more) if self._next[point] else more
            self._next[point] += 1
