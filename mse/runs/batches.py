"""Simulates one batch. This is all that a worker does, and all that a small run does."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import NamedTuple

import numpy as np
from threadpoolctl import ThreadpoolController

from management_model.errors import ComponentError
from mse.measures.sample import Sample
from mse.measures.tally import Tallies, tally_at_source
from mse.runs.chunks import Chunks, pack, side_by_side
from mse.runs.plan import Batch, Plan
from mse.simulation import simulate
from mse.sweeps.sweep import in_words
from operating_model.interface.arrays import Array
from operating_model.interface.draws import Draws
from operating_model.interface.recording import Variable


class _OneThread:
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


_one_thread = cache(_OneThread)


class Outcome(NamedTuple):
    """What comes back from a batch."""

    chunks: Chunks
    tallies: Tallies
    """Empty unless the plan is `measured`."""


Recorded = dict[Variable, Array]
"""One regime's results."""


def simulate_batch(plan: Plan, batch: Batch) -> Outcome:
    """Every regime's results, ready to be stored. The regimes meet the same futures."""
    return outcome_of(plan, batch, simulate_regimes(plan, batch, plan.regimes))


def simulate_regimes(plan: Plan, batch: Batch, regimes: Sequence[str]) -> list[Recorded]:
    scenario = plan.sweep.scenario_at(batch.point)
    draws, results = Draws(plan.seed, batch.replicates, plan.deterministic), []
    for regime in regimes:
        try:
            with _one_thread().held():
                results.append(simulate(scenario, regime, draws))
        except ComponentError as error:
            point = in_words(plan.sweep.labels_at(batch.point))
            place = f"regime {regime}" + (f" at {point}" if point else "")
            raise ComponentError(f"{place}: {error}") from error
    return results


def outcome_of(plan: Plan, batch: Batch, by_regime: list[Recorded]) -> Outcome:
    """Tally and compress the regimes' results, which are left empty."""
    results = _joined(by_regime)
    with _one_thread().held():
        tallies = _tallies(plan, batch, results) if plan.measured else {}
    variables = list(results)  # Each is let go once it is packed.
    return Outcome({v: pack(v, results.pop(v), plan.batch_size) for v in variables}, tallies)


def _joined(by_regime: list[Recorded]) -> dict[Variable, Array]:
    """Move each variable into one (regime, replicate, year, *dimensions) array."""
    joined = {}
    for variable, shape in {v: own[v].shape for own in by_regime for v in own}.items():
        joined[variable] = side_by_side((len(by_regime), *shape), float)
        for rows, own in zip(joined[variable], by_regime, strict=True):
            rows[...] = own.pop(variable, np.nan)
    return joined


def _tallies(plan: Plan, batch: Batch, results: dict[Variable, Array]) -> Tallies:
    """Regimes are compared only at the first point, which is the one that a report shows."""
    scenario = plan.sweep.scenario_at(batch.point)
    named = {variable.name: values for variable, values in results.items()}
    dimensions = {variable.name: variable.dimensions for variable in results}
    sample = Sample(scenario, plan.regimes, len(batch.replicates), dimensions, named.__getitem__)
    return tally_at_source(sample, compared=batch.point == 0)
