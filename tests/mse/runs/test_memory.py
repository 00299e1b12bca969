"""Memory does not grow with a run."""

import gc
import weakref

import pytest

import mse
from mse.simulation import simulate
from operating_model.interface.draws import Draws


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
