"""No scenario gives a traceback, whether it is refused or run."""

import pytest

from tests.mse.scenario.mutations import mutated, runs, written


@pytest.mark.parametrize("name", ["quota", "triggered-closure", "transferable-quota"])
def test_a_damaged_scenario_is_refused_or_runs(name):
    original = written(name)
    ran = [runs(mutated(original, seed)[0]) for seed in range(30)]
    assert any(ran)
    assert not all(ran)
