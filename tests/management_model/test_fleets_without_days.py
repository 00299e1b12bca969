"""Rules meet a fleet whose fishing is imposed, and which states no days at sea."""

import pytest

from tests.management_model.rules.regimes import fixed_tac, refused, run
from tests.support import SMALL


def world(**imposed):
    return {
        **SMALL,
        "fleets": {"boats": {"riggings": {"net": {"catches": {"cod": {"imposed": imposed}}}}}},
    }


@pytest.mark.parametrize(
    "rule",
    [
        {"rule": "days_at_sea", "days": 20},
        {"rule": "eu_cod_plan_days", "target_f": {"cod": 0.3}, "initial": 200},
        {"rule": "closure", "fine": 100},
        {"rule": "tax", "per_day": 100},
        {"rule": "trip_limit", "stock": "cod", "tonnes": 5},
        {"rule": "relative_stability", "basis": "effort"},
        {"rule": "catch_rate_trend", "stock": "cod"},
        {"rule": "two_over_three", "stock": "cod"},
    ],
    ids=lambda rule: rule["rule"],
)
def test_a_rule_that_counts_days_is_refused(rule):
    assert "needs `effort.days` for boats" in refused(fixed_tac(500), rule, world=world(f=0.5))


def test_a_cut_in_effort_cuts_an_imposed_f_or_catch():
    cut = {"rule": "effort_cut", "cut": 0.3}
    assert run(cut, world=world(f=0.5))["fbar"] == pytest.approx(0.35)
    assert run(cut, world=world(tonnes=500))["landings"] == pytest.approx(350)


@pytest.mark.parametrize("allotting", ["f_cubed", "common_effort_factor", "fleet_effort_factors"])
@pytest.mark.parametrize("advised", [0.3, 0.6])
def test_effort_from_advice_brings_an_imposed_f_to_the_advice(allotting, advised):
    rules = {"rule": "constant_f", "stock": "cod", "f": advised}, {"rule": allotting}
    assert run(*rules, world=world(f=0.5))["fbar"][2:] == pytest.approx(advised, rel=1e-3)
