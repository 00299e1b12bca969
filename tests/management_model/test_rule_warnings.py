"""A rule that loads but cannot do what it says is warned of, and no other is."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose

from mse.running.checks import warn_of_likely_mistakes
from tests.management_model.rules.regimes import (
    TWO_FLEETS,
    Council,
    fixed_tac,
    refused,
    run,
    scenario,
    yearly,
)

COD, PLAICE = ({"rule": "constant_f", "stock": stock, "f": 0.3} for stock in ("cod", "plaice"))
MSY = {"rule": "ices_msy", "stock": "cod"}
LIMIT = {"rule": "tac_change_limit", "stock": "cod"}
BOUNDS = {"rule": "tac_bounds", "stock": "cod", "times": 0.5}
KEY = {"rule": "fixed_shares", "stock": "cod", "by_fleet": {"trawlers": 0.2, "netters": 0.8}}
HISTORY = {"rule": "relative_stability"}
FACTOR, F_CUBED = {"rule": "common_effort_factor"}, {"rule": "f_cubed"}
BANKING = {"rule": "banking_and_borrowing", "stock": "cod"}
OBLIGATION = {"rule": "landing_obligation", "stock": "cod"}
TREND = {"rule": "catch_rate_trend", "stock": "cod"}
BULK = {"rule": "multi_year_tac", "stock": "cod", "years": 3, "bulk": True}
CAP = {"rule": "days_at_sea"}
LOW = {"when": {"stock": "cod", "below": 1e9}}
EARLY, LATE = {"during": {"last": 2013}}, {"during": {"first": 2014}}
SHORT = {
    "world": TWO_FLEETS,
    "changes": {"years.last": 2017, "stocks.cod.growth.plus_group": "first_age"},
}


def warned(*rules):
    with warnings.catch_warnings(action="ignore"):
        return [str(problem) for problem in warn_of_likely_mistakes(scenario(*rules, **SHORT))]


@pytest.mark.parametrize(
    ("rules", "idle"),
    [
        ([fixed_tac(900), fixed_tac(500)], [0]),
        ([fixed_tac(900), BOUNDS, [fixed_tac(500)]], [0, 1]),
        ([fixed_tac(900), fixed_tac(500, **EARLY), fixed_tac(700, **LATE)], [0]),
        ([fixed_tac(900, **LOW), fixed_tac(500, **LOW)], [0]),
        ([fixed_tac(900, **LATE), COD], [0]),
        ([MSY, COD], [0]),
        ([TREND, {"rule": "catch_rate_trend", "stock": "cod", "years": 2}], [0]),
        ([COD, fixed_tac(500)], [0]),
        ([fixed_tac(900), HISTORY | {"stocks": "cod"}, KEY], [1]),
        ([fixed_tac(900), BANKING | {"borrow": 0.5}, BANKING], [1]),
        ([COD, KEY, FACTOR], [1]),
        ([HISTORY | {"basis": "effort"}, COD, {"rule": "fleet_effort_factors"}], [0]),
        ([fixed_tac(900, **EARLY), BOUNDS | LATE], [1]),
        (
            [
                COD,
                FACTOR | {"fleets": "netters"},
                {"rule": "effort_change_limit", "fleets": "trawlers"},
            ],
            [2],
        ),
        ([CAP | {"days": 366}], [0]),
        ([CAP | {"days_per_period": 200}], [0]),
        ([CAP | {"days": 1e7, "per": "fleet", "fleets": "netters"}], [0]),
        ([{"rule": "minimum_mesh_size", "mm": 90}], [0]),
    ],
)
def test_a_rule_that_changes_nothing_is_warned_of(rules, idle):
    said = warned(*rules)
    assert len(said) == len(idle)
    for place, message in zip(idle, said, strict=True):
        assert f"rules.{place}" in message.partition(" has ")[0]
        assert "no effect" in message
    others = [rule for place, rule in enumerate(rules) if place not in idle]
    assert_allclose(run(*rules, **SHORT)["landings"], run(*others, **SHORT)["landings"], rtol=1e-6)


@pytest.mark.parametrize(
    "rules",
    [
        [fixed_tac(900), COD],
        [fixed_tac(900), fixed_tac(500, **LATE)],
        [fixed_tac(900), fixed_tac(500, **LOW)],
        [fixed_tac(900), fixed_tac(500, phase_in=3)],
        [fixed_tac(900), fixed_tac(500, "plaice")],
        [fixed_tac(900), F_CUBED, fixed_tac(500)],
        [COD, TREND],
        [COD, KEY, F_CUBED],
        [COD, KEY, FACTOR | {"keep_tacs": True}],
        [COD, KEY, FACTOR | LATE],
        [COD, KEY, HISTORY],
        [COD, PLAICE, F_CUBED | {"combine": "maximum"}],
        [COD, LIMIT | {"initial": 900}],
        [OBLIGATION, COD],
        [fixed_tac(900), OBLIGATION],
        [COD, F_CUBED, OBLIGATION],
        [MSY, LIMIT | {"lapses_below": "btrigger"}],
        [MSY | {"btrigger": 1}, LIMIT | {"lapses_below": "stock_btrigger"}],
        [CAP | {"days": yearly(366, 100)}],
    ],
)
def test_rules_that_all_have_a_part_are_not_doubted(rules):
    assert not warned(*rules)


LAPSE = LIMIT | {"lapses_below": "btrigger"}
LADDER = {"rule": "ladder", "climb_while": LOW["when"], "rungs": [COD, MSY], "every": 4}


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ([COD, PLAICE, F_CUBED | {"stocks": "cod"}], "rules.2 leaves the TAC for plaice in force"),
        ([COD, F_CUBED | {"fleets": "netters"}], "lifts the TAC of trawlers too"),
        ([COD, F_CUBED | {"combine": "maximum"}], "combine has no effect"),
        ([MSY | {"btrigger": 1}, LAPSE], "Write `stock_btrigger` or `rule_btrigger`"),
        ([{"rule": "broken_stick", "stock": "cod", "trigger": 1e6}, LAPSE], "has its own"),
        ([COD, OBLIGATION], "rules.1 comes after `constant_f` (rules.0)"),
        ([COD, BULK, BULK | {"years": 2}], "rules.2 takes the bulk TAC of"),
        ([fixed_tac(900), LIMIT | LATE | {"initial": 5}], "initial has no effect"),
        ([{"rule": "package", "rules": [COD | LATE], **EARLY}], "no year in common"),
        ([COD | {"when": {"series": yearly(0, 1), "above": 1}}], "never passed"),
        ([LADDER], "rungs.1 can never be reached"),
        (
            [{"rule": "rotating_closure", "areas": ["north", "south"], "years_each": 8}],
            "never moves",
        ),
        ([COD, HISTORY | {"years": 1, "discount": 0.5}], "discount has no effect"),
        ([COD, HISTORY | {"reference_years": {"first": 2016}}], "the rule sees, of 2015"),
    ],
)
def test_a_setting_that_does_less_than_it_seems_to_is_warned_of(rules, message):
    (said,) = warned(*rules)
    assert message in said


@pytest.mark.parametrize(
    ("level", "lapses"),
    [("btrigger", [1, 0, 0]), ("stock_btrigger", [1, 0, 0]), ("rule_btrigger", [1, 1, 0])],
)
@pytest.mark.parametrize(
    "advice",
    [
        MSY | {"btrigger": 4000, "below_blim": "slope"},
        {"rule": "broken_stick", "stock": "cod", "limit": 0, "trigger": 4000},
    ],
)
def test_a_limit_lapses_below_the_btrigger_of_the_stock_or_of_the_rule(advice, level, lapses):
    points = {"stocks.cod.reference_points": {"btrigger": 2000, "fmsy": 0.4}}
    limit = LIMIT | {"initial": 1000, "lapses_below": level}
    council = Council(advice, limit, replicates=3, changes=points)
    tac = council.decide(ssb=np.array([1000, 3000, 5000])).tac_of("cod")
    assert_allclose(tac, np.where(lapses, [100, 300, 400], 850))


def test_a_rules_btrigger_is_refused_where_no_rule_has_one():
    assert "needs an earlier rule with its own" in refused(
        MSY, LIMIT | {"lapses_below": "rule_btrigger"}
    )
