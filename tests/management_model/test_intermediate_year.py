"""With constant biology and a perfect assessment, the forecast must foresee the true fishing."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mse
from management_model.intermediate_year import IntermediateYears
from mse.scenario.merging import merge
from tests.management_model.rules.regimes import STEADY_COD, fixed_tac, run, yearly
from tests.support import outcome


def fleet(days, **catch):
    catches = {"cod": {"catchability": 1e-4, "selectivity": 1, **catch}}
    riggings = {"trawl": {"catches": catches}}
    return {"vessels": 100, "max_days": 360, "effort": {"days": days}, "riggings": riggings}


STEADY = {
    "years": {"first": 2010, "last": 2019},
    "stocks": {"cod": STEADY_COD},
    "fleets": {"a": fleet(8000)},
}
"""At equilibrium with an F of 0.8."""
TWO = merge(STEADY, {"fleets": {"a": fleet(6000), "b": fleet(1000, catchability=2e-4)}})
PLAN = {"rule": "eu_cod_plan", "stock": "cod", "target_f": 0.3, "high_f": 0.6, "up": 10, "down": 1}
ADVICE = {"rule": "constant_f", "stock": "cod", "f": 0.4}
MIDDLE = {"during": {"first": 2013, "last": 2015}}


@pytest.mark.parametrize("lag", [2, 3])
@pytest.mark.parametrize(
    "days",
    [
        [],
        [{"rule": "common_effort_factor"}],
        [{"rule": "common_effort_factor", "keep_tacs": True}],
        [{"rule": "f_cubed"}],
        [{"rule": "fleet_effort_factors"}],
    ],
)
def test_the_eu_plan_cuts_f_by_a_tenth_each_year_as_tacs_or_as_days(days, lag):
    fbar = run(PLAN, *days, world=STEADY, lag=lag)["fbar"][lag : lag + 4, 0]
    assert_allclose(fbar, [0.72, 0.648, 0.5832, 0.52488], rtol=1e-3)


CAP = {"rule": "days_at_sea", "days": 25}
SEASON = {"rule": "closure", "from": "1 April", "to": "30 June"}
REGULATIONS = {
    "a cut": [{"rule": "effort_cut", "cut": 0.5, **MIDDLE}],
    "a cut from the start": [{"rule": "effort_cut", "cut": yearly(0.5, 0.2, 1, 1, 0)}],
    "a cap": [CAP | MIDDLE],
    "a cap phased in": [CAP | {"phase_in": 4}],
    "a cap for the fleet": [CAP | {"days": yearly(9000, 9000, 500, 2000, 9000), "per": "fleet"}],
    "a closed fishery": [{"rule": "closure", **MIDDLE}],
    "a closed season": [SEASON | MIDDLE],
    "a part closed": [{"rule": "closure", "share": 0.3, "effort": "lost", "fleets": "a", **MIDDLE}],
    "a TAC that ends": [fixed_tac(3000, **MIDDLE)],
    "a moratorium that ends": [fixed_tac(0, **MIDDLE)],
    "a TAC and a cap": [fixed_tac(7000), CAP | MIDDLE],
    "a TAC and a cut": [fixed_tac(6000), {"rule": "effort_cut", "cut": 0.6, "fleets": "a"}],
    "a TAC in a closed fishery": [fixed_tac(6000), {"rule": "closure", **MIDDLE}],
    "a TAC and lost effort": [fixed_tac(6000), SEASON | {"effort": "lost"} | MIDDLE],
    "a pool that lasts": [
        fixed_tac(yearly(1e5, 1e5, 3000, 1e5)),
        {"rule": "common_pool", "stock": "cod"},
    ],
    "a basket": [{"rule": "basket_tac", "stocks": "cod", "tonnes": 4000, **MIDDLE}],
    "advice as days": [ADVICE | MIDDLE, {"rule": "f_cubed"}],
    "advice as days, cut": [ADVICE, {"rule": "f_cubed"}, {"rule": "effort_cut", "cut": 0.3}],
    "advice as days, and a season": [ADVICE, {"rule": "f_cubed"}, SEASON],
    "an obligation": [{"rule": "landing_obligation", "stock": "cod"}, fixed_tac(7000), CAP],
}


def assumed_and_true_f(rules, monkeypatch, world, lag):
    """The F that the forecasts assumed for the year before the advice, and the F of those years."""
    assumed, fbar = [], IntermediateYears.fbar

    def spy(*arguments):
        assumed.append(fbar(*arguments))
        return assumed[-1]

    monkeypatch.setattr(IntermediateYears, "fbar", spy)
    never = {"indicator": "forecast_ssb", "stock": "cod", "below": 0}
    results = run(*rules, {"rule": "closure", "when": never}, world=world, lag=lag)
    return np.concatenate(assumed[lag - 2 :: lag - 1]), results["fbar"][lag - 1 : -1, 0]


@pytest.mark.parametrize("lag", [2, 4])
@pytest.mark.parametrize("name", REGULATIONS)
def test_the_forecast_assumes_the_f_that_the_regulations_bring(name, lag, monkeypatch):
    world = TWO
    if name == "an obligation":
        world = merge(
            TWO, {"fleets": {"a": fleet(6000, discards=0.3), "b": fleet(2000, discards=0.3)}}
        )
    assert_allclose(*assumed_and_true_f(REGULATIONS[name], monkeypatch, world, lag), atol=1e-4)


@pytest.mark.parametrize(
    "rule",
    [{"rule": "closure", "riggings": "trawl"}, CAP | {"riggings": "trawl", "days": 10}],
    ids=["displaced", "capped"],
)
def test_days_count_by_the_power_of_the_rigging_that_they_move_to(rule, monkeypatch):
    nets = {"net": {"catches": {"cod": {"catchability": 2e-5, "selectivity": 1}}}}
    world = merge(STEADY, {"fleets": {"a": {"riggings": nets}}})
    assumed, true = assumed_and_true_f([rule | MIDDLE], monkeypatch, world, 2)
    assert true.min() < 0.2
    assert_allclose(assumed, true, atol=1e-4)


def test_allotted_days_are_held_to_the_capacity_of_a_fleets_season(monkeypatch):
    seasonal = {"vessels": 50, "effort": {"days": 4000, "periods": [1, 0, 0, 0]}}
    world = merge(STEADY, {"periods": 4, "fleets": {"a": seasonal}})
    rules = [ADVICE | {"f": 0.9}, {"rule": "f_cubed"}]
    assumed, _ = assumed_and_true_f(rules, monkeypatch, world, 2)
    assert_allclose(assumed[1:], 1e-4 * 50 * 360 / 4, rtol=1e-3)


def test_limits_that_cannot_bind_leave_the_advice_as_it_is():
    slack = [CAP | {"days": 1e6}, {"rule": "closure", "share": 0}]
    tac = run(ADVICE, *slack, world=TWO)["tac"]
    assert_allclose(tac, run(ADVICE, world=TWO)["tac"], rtol=1e-9)


def test_a_replicate_does_not_depend_on_its_batch():
    chance = {
        "series": {"distribution": "normal", "mean": 0, "sd": 1, "draw": "yearly"},
        "above": 0,
    }
    rules = [ADVICE | {"when": chance}, CAP | {"when": chance}, SEASON | {"when": chance}]
    regimes = {"a": {"assessment": {"method": "shortcut", "sigma": 0.3}, "rules": rules}}
    scenario = mse.load(TWO | {"regimes": regimes})
    together = outcome(scenario, replicates=4)["tac"]
    for number in range(4):
        assert_allclose(
            outcome(scenario, replicates=[number])["tac"][0], together[number], rtol=1e-12
        )
