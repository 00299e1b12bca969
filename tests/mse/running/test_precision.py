"""A run grows until a measure's Monte Carlo error is small enough."""

import math

import pytest

import mse
from tests.mse.commands import noisy

# Recruits are lognormal with mean 1000 and sigma 0.5, and the span is of one year.
RECRUITS_SD = 1000 * math.sqrt(math.exp(0.5**2) - 1)


@pytest.fixture(scope="module")
def scenario():
    return mse.load(noisy(spans={"long": {"first": 2015, "last": 2015}}))


def test_it_stops_near_the_number_that_theory_gives(scenario, tmp_path, capsys):
    arguments = {"replicates": 100, "precision": {"recruits": 10}, "out": tmp_path, "report": False}
    results = mse.run(scenario, **arguments)
    recruits = results.data.recruits.sel(year=2015)
    assert recruits.std() / math.sqrt(recruits.size) <= 10
    assert 0.85 < results.replicates / (RECRUITS_SD / 10) ** 2 < 1.5

    capsys.readouterr()
    assert mse.run(scenario, **arguments).replicates == results.replicates
    assert "Going on" not in capsys.readouterr().err


def test_it_warns_when_the_limit_comes_first(scenario):
    with pytest.warns(UserWarning, match=r"misses 0\.1"):
        results = mse.run(scenario, replicates=50, precision={"recruits": 0.1}, max_replicates=70)
    assert results.data.sizes["replicate"] == 70


def test_a_risk_that_was_never_met_is_not_taken_as_exact(scenario):
    safe = scenario.with_settings({"stocks.cod.reference_points.blim": 50})
    assert mse.run(safe, replicates=30, precision={"risk3": 0.002}).replicates >= 500
