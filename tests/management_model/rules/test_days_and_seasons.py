"""Days that are allotted from advice, together with a closed season."""

import warnings

import pytest
from pytest import approx

import mse
from mse.running.checks import warn_of_likely_mistakes
from tests.management_model.rules.regimes import STEADY_COD
from tests.support import outcome

SEASON = {"rule": "closure", "from": "1 April", "to": "30 June"}
RULES = ["common_effort_factor", "f_cubed"]


def scenario(*rules):
    """A fleet whose 8,000 days give an F of 0.8, under advice of 0.4."""
    trawl = {"catches": {"cod": {"catchability": 1e-4}}}
    boats = {"vessels": 100, "effort": {"days": 8000}, "riggings": {"trawl": trawl}}
    advice = {"rule": "constant_f", "stock": "cod", "f": 0.4}
    return mse.load(
        {
            "years": {"first": 2010, "last": 2016},
            "periods": 4,
            "stocks": {"cod": STEADY_COD},
            "fleets": {"boats": boats},
            "regimes": {"days": {"assessment": "perfect", "rules": [advice, *rules]}},
        }
    )


def fbar(*rules):
    return outcome(scenario(*rules))["fbar"][0, 2:, 0]


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(("closed_days", "expected"), [("lost", 0.3), ("moved", 0.4)])
def test_days_in_a_closed_season_are_lost_or_moved(rule, closed_days, expected):
    assert fbar({"rule": rule, "closed_days": closed_days}, SEASON) == approx(expected, rel=1e-6)


def test_days_move_out_of_a_season_that_ends_the_year_within_a_period():
    season = {"rule": "closure", "from": "15 November"}
    assert fbar({"rule": "f_cubed", "closed_days": "moved"}, season) == approx(0.4, rel=1e-6)


def test_effort_that_a_closure_says_is_lost_is_not_moved():
    rules = {"rule": "f_cubed", "closed_days": "moved"}, SEASON | {"effort": "lost"}
    assert fbar(*rules) == approx(0.3, rel=1e-6)


def test_moved_days_stay_within_a_cap():
    cap = {"rule": "days_at_sea", "days_per_period": 12}
    assert fbar({"rule": "f_cubed", "closed_days": "moved"}, SEASON, cap) == approx(0.36, rel=1e-6)


@pytest.mark.parametrize(
    ("rules", "count"),
    [
        ([{"rule": "f_cubed"}, SEASON], 1),
        ([{"rule": "f_cubed", "closed_days": "lost"}, SEASON], 0),
        ([{"rule": "f_cubed"}, SEASON | {"share": 0.5}], 0),
    ],
)
def test_the_user_is_told_of_days_that_will_be_lost(rules, count):
    with warnings.catch_warnings(action="ignore"):
        problems = warn_of_likely_mistakes(scenario(*rules))
    assert ["closed_days: moved" in str(problem) for problem in problems] == [True] * count
