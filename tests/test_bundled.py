"""Every bundled scenario runs, and each of its regimes makes a difference."""

from itertools import combinations

import numpy as np
import pytest

import mse
from mse.scenario.bundled import bundled
from tests.support import outcome


def shortened(name):
    """The Baltic's first advice is for its third year, and the ladder's first review in 2008."""
    last = 2023 if name == "baltic-today" else 2008
    return mse.load(name, {"years.last": last} if name.startswith("baltic") else None)


@pytest.mark.parametrize("name", bundled())
def test_a_bundled_scenario_runs_and_its_regimes_differ(name):
    scenario = shortened(name)
    results = {regime: outcome(scenario, regime, replicates=2) for regime in scenario.regimes}
    for variables in results.values():
        assert (variables["ssb"] > 0).all()
        assert variables["landings"].sum() > 0
        assert all(np.isfinite(variables[v]).all() for v in ("landings", "effort", "cash_flow"))
    for first, second in combinations(results, 2):
        same = all(
            np.allclose(results[first][v], results[second][v]) for v in ("landings", "effort")
        )
        assert not same, f"{first} and {second} fish alike"


def test_leasing_moves_cod_to_the_trawlers_and_raises_the_first_years_cash_flow():
    scenario = mse.load("transferable-quota")
    fixed, leasing = (outcome(scenario, regime) for regime in ("fixed_shares", "leasing"))
    assert fixed["landings"][0, 0, 0] == pytest.approx([0.85 * 15000, 0.15 * 15000])
    assert leasing["landings"][0, 0, 0].sum() == pytest.approx(15000)
    assert leasing["landings"][0, 0, 0, 0] > 0.85 * 15000 + 1
    assert leasing["cash_flow"][0, 0].sum() > fixed["cash_flow"][0, 0].sum()


def test_a_triggered_closure_lies_between_none_and_a_fixed_one():
    scenario = mse.load("triggered-closure")
    results = {regime: outcome(scenario, regime, replicates=20) for regime in scenario.regimes}
    blim = scenario.fisheries["open"].facts["cod"].reference_points.blim
    risk = {regime: (found["ssb"][:, 5:, 0] < blim).mean() for regime, found in results.items()}
    assert risk["fixed"] < risk["triggered"] < risk["open"]
    assert 0 < results["triggered"]["triggered"].mean() < 0.5
