"""Simulates one batch. This is all that a worker does, and all that a small run does."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

from management_model.errors import ComponentError
from mse.runs.chunks import Chunks, pack
from mse.runs.plan import Batch, Plan
from mse.simulation import simulate
from mse.sweeps.sweep import in_words
from operating_model.interface.draws import Draws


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


def simulate_batch(plan: Plan, batch: Batch) -> Chunks:
    """Every regime's results, ready to be stored. The regimes meet the same futures."""
    scenario = plan.sweep.scenario_at(batch.point)
    draws = Draws(plan.seed, batch.replicates, plan.deterministic)
    outcomes = []
    with _one_thread().held():
        for regime in plan.regimes:
            try:
                outcomes.append(simulate(scenario, regime, draws))
            except ComponentError as error:
                point = in_words(plan.sweep.labels_at(batch.point))
                place = f"regime {regime}" + (f" at {point}" if point else "")
                raise ComponentError(f"{place}: {error}") from error
    variables = dict.fromkeys(variable for outcome in outcomes for variable in outcome)
    return {
        variable: pack(variable, [outcome.get(variable) for outcome in outcomes], plan.batch_size)
        for variable in variables
    }
