"""Memory does not grow with a run.

Python looks for reference cycles by the count of objects, not their size. An array caught in one
stays for many batches, so that memory grows with the replicates.
"""

import gc
import tracemalloc
import weakref
from dataclasses import replace

import numpy as np
import pytest

import mse
from mse.running.batches import simulate_batch
from mse.simulation import simulate
from mse.store.plan import Batch, RunPlan
from operating_model.interface.numerics.draws import Draws

CASES = {
    "quota": "precautionary",
    "baltic-mpa": "closed",
    "baltic-advice": "advice",
    "transferable-quota": "leasing",
}


def array_bytes():
    arrays = tracemalloc.DomainFilter(True, np.lib.tracemalloc_domain)
    return sum(trace.size for trace in tracemalloc.take_snapshot().filter_traces([arrays]).traces)


def bytes_in_cycles(work):
    """Of the arrays that some work leaves for the garbage collector."""
    work()  # Whatever is compiled or imported on first use may leave what it likes.
    gc.disable()
    tracemalloc.start()
    try:
        work()
        before = array_bytes()
        gc.collect()
        return before - array_bytes()
    finally:
        tracemalloc.stop()
        gc.enable()


def test_an_array_in_a_cycle_is_noticed():
    def careless():
        held = [np.ones(1000)]
        held.append(held)

    assert bytes_in_cycles(careless) == 8000


@pytest.mark.parametrize("name", CASES)
def test_simulating_a_batch_leaves_no_array_in_a_cycle(name):
    plan = replace(RunPlan.of(mse.load(name), regimes=[CASES[name]]), measured=True)
    assert bytes_in_cycles(lambda: simulate_batch(plan, Batch(0, 0, range(2)))) == 0


def test_measuring_a_stored_run_leaves_no_array_in_a_cycle(tmp_path):
    mse.run("quota", replicates=5, out=tmp_path, report=False, workers=1, progress=False)
    results = mse.open_results(tmp_path)
    assert bytes_in_cycles(lambda: results.compare("msy", "fixed")) == 0


@pytest.mark.parametrize("name", ["quota", "baltic-mpa"])
def test_a_finished_batch_is_freed_without_the_collector_of_cycles(name):
    scenario = mse.load(name, {"years.last": 2011})
    gc.disable()
    try:
        for _ in range(2):  # Compiling leaves cycles of its own.
            draws = Draws(1, range(2))
            results = simulate(scenario, list(scenario.regimes)[-1], draws)
            left = [weakref.ref(each) for each in (draws, *results.values())]
            del draws, results
        assert all(reference() is None for reference in left)
    finally:
        gc.enable()
