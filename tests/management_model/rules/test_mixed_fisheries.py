import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy import inf, nan
from numpy.testing import assert_allclose
from scipy.optimize import lsq_linear

from management_model.rules.mixed_fisheries import closest_factors
from tests.management_model.rules.regimes import (
    TWO_FLEETS,
    Council,
    fixed_tac,
    refused,
    run,
    yearly,
)
from tests.support import SMALL

# Sparre 2008, Table D.5.2.1.
EFFORT = np.array([1000, 2000, 3000, 4000])
PARTIAL_F = (
    1e-6
    * np.array([[100, 90, 80, 70], [85, 100, 90, 80], [75, 85, 100, 90], [65, 75, 85, 100]])
    * EFFORT
)
ADVISED = np.array([0.5, 0.6, 0.7, 0.6])


def table_factors(rule, **settings):
    stocks, boats = "abcd", SMALL["fleets"]["boats"]
    catches = {stock: {"catchability": 1e-4} for stock in stocks}
    world = SMALL | {
        "stocks": dict.fromkeys(stocks, SMALL["stocks"]["cod"]),
        "fleets": {name: boats | {"riggings": {"net": {"catches": catches}}} for name in "wxyz"},
    }
    tacs = [fixed_tac(1000 * f, stock) for stock, f in zip(stocks, ADVISED.tolist(), strict=True)]
    fbar = dict(zip(stocks, PARTIAL_F.sum(axis=1), strict=True))
    council = Council(*tacs, {"rule": rule, **settings}, world=world)
    return council.decide(ssb=1, fbar=fbar, landings=[PARTIAL_F], effort=EFFORT).days[0] / EFFORT


@pytest.mark.parametrize(
    ("settings", "factor"),
    [
        ({"stocks": "a"}, 0.625),
        ({"stocks": "b"}, 0.6857),
        ({"stocks": "c"}, 0.7735),
        ({"stocks": "d"}, 0.6897),
        ({}, 0.625),
        ({"combine": "maximum"}, 0.7735),
        ({"combine": "weighted", "weights": {"a": 3, "c": 1}}, (3 * 0.625 + 0.7735) / 4),
        ({"combine": "weighted", "weigh_by": "landings"}, 2.4 / 3.45),
    ],
)
def test_one_common_factor_matches_the_report(settings, factor):
    assert_allclose(table_factors("common_effort_factor", **settings), factor, atol=5e-5)


def test_free_factors_fit_as_well_as_the_reports_and_bounds_keep_every_fleet_fishing():
    def misses(factors):
        return (((PARTIAL_F @ factors - ADVISED) / PARTIAL_F.sum(axis=1)) ** 2).sum()

    reported = np.array([0, 0, 6977, 25]) / EFFORT  # Table D.5.2.2
    free = table_factors("fleet_effort_factors", lowest=0, highest=10)
    bounded = table_factors("fleet_effort_factors", lowest=0.5, highest=0.9)
    assert misses(free) < misses(reported) < misses(bounded) < misses(np.full(4, 0.625))
    assert bounded.min() == 0.5
    assert bounded.max() == 0.9


@given(st.integers(0, 10**6), st.integers(1, 5), st.integers(1, 12))
def test_fleet_factors_agree_with_scipy(seed, stocks, fleets):
    random = np.random.default_rng(seed)
    partial_f = random.lognormal(-3, 1, (4, stocks, fleets))
    partial_f[:, 1:] *= random.random((4, stocks - 1, fleets)) < 0.6
    partial_f[:, :, 0] += 0.01
    target = partial_f.sum(axis=2) * random.uniform(0, 2, (4, stocks))
    factors = closest_factors(partial_f, target, np.full((1, 1), 0.2), np.full((1, 1), 1.5))
    for row in range(4):
        total = partial_f[row].sum(axis=1)
        shares = partial_f[row] / total[:, None]
        cost = np.sqrt(1e-4 * shares.sum(axis=0))
        system = np.vstack([shares, np.diag(cost)]), np.append(target[row] / total, cost)
        expected = lsq_linear(*system, bounds=(0.2, 1.5), method="bvls", tol=1e-14).x
        assert_allclose(factors[row], expected, atol=1e-4)


# F is 0.5 on both stocks, from 100 days by each fleet. The TACs imply 0.25 on cod and 1 on plaice.
TACS = fixed_tac(250), fixed_tac(1000, "plaice")
KNOWN = {
    "ssb": 1,
    "landings": [[[80, 20], [20, 60]]],
    "value": [[300, 100], [100, 100]],
    "effort": 100,
    "shares": [[0.8, 0.2], [0.5, 0.5]],
}
FOR_COD, FOR_PLAICE = np.array([50, 50]), np.array([400, 400 / 3])


@pytest.mark.parametrize(
    ("settings", "cod_weight"),
    [
        ({}, 1),
        ({"combine": "maximum"}, 0),
        ({"combine": "weighted"}, np.array([0.75, 0.5])),
        ({"combine": "weighted", "weigh_by": "landings"}, np.array([0.8, 0.25])),
        ({"combine": "weighted", "weights": {"cod": 20, "plaice": 1}}, 20 / 21),
    ],
)
def test_f_cubed_combines_the_days_for_each_share(settings, cod_weight):
    days = Council(*TACS, {"rule": "f_cubed", **settings}).decide(**KNOWN).days[0]
    assert_allclose(days, cod_weight * FOR_COD + (1 - cod_weight) * FOR_PLAICE)


def test_a_stock_that_a_fleet_does_not_catch_does_not_limit_it():
    known = KNOWN | {"landings": [[[80, 0], [20, 60]]], "shares": [[1, 0], [0.5, 0.5]]}
    assert_allclose(Council(*TACS, {"rule": "f_cubed"}).decide(**known).days, [[50, 400 / 3]])
    for rule in ("f_cubed", "common_effort_factor", "fleet_effort_factors"):
        days = Council(*TACS, {"rule": rule, "stocks": "cod"}).decide(**known).days
        assert_allclose(days, [[50, inf]], rtol=1e-3)


def test_days_replace_the_tacs_unless_those_are_kept():
    def tacs(**settings):
        return Council(*TACS, {"rule": "f_cubed", **settings}).decide(**KNOWN).tac[0].tolist()

    assert tacs() == [inf, inf]
    assert tacs(stocks="cod") == [inf, 1000]
    assert tacs(keep_tacs=True) == [250, 1000]


def test_a_tac_stays_where_there_is_no_estimate_to_turn_it_into_days():
    council = Council(TACS[0], {"rule": "common_effort_factor"}, replicates=2)
    decided = council.decide(**KNOWN | {"ssb": np.array([nan, 1])})
    assert_allclose(decided.tac_of("cod"), [250, inf])
    assert_allclose(decided.days, [[inf, inf], [50, 50]])


def test_a_lifted_tac_still_anchors_next_years_limit_on_change():
    limit = {"rule": "tac_change_limit", "stock": "cod", "initial": 500, "down": 0.1}
    council = Council(TACS[0], limit, {"rule": "common_effort_factor"})
    assert_allclose([council.decide(**KNOWN).days[0, 0] for _ in range(3)], [90, 81, 72.9])


def test_the_f_of_fleets_outside_the_rule_is_taken_off_the_advice():
    rule = {"rule": "common_effort_factor", "fleets": "trawlers"}
    assert_allclose(Council(TACS[0], rule).decide(**KNOWN).days, [[100 * 0.15 / 0.4, inf]])


def test_the_f_of_a_day_is_averaged_over_years():
    council = Council(TACS[0], {"rule": "common_effort_factor", "years": 2})
    days = [council.decide(**KNOWN, fbar=fbar).days[0, 0] for fbar in (0.5, 1.5, 0.5, 0.5)]
    assert_allclose(days, [50, 25, 25, 50])


@pytest.mark.parametrize("rule", ["f_cubed", "common_effort_factor"])
def test_days_deliver_the_advised_f_and_reopen_after_a_closure(rule):
    path = [0.5, 0.5, 0.3, 0, 0, 0.7, 0.2]
    advice = {"rule": "constant_f", "stock": "cod", "f": yearly(*path)}
    results = run(advice, {"rule": rule}, changes={"years.last": 2016})
    assert_allclose(results["fbar"][:, 0], path, rtol=1e-5)
    assert np.isnan(results["tac"]).all()


def test_the_minimum_keeps_every_stock_within_its_advice_and_the_maximum_none():
    advice = [{"rule": "constant_f", "stock": stock, "f": 0.3} for stock in ("cod", "plaice")]

    def fbar(combine):
        rule = {"rule": "common_effort_factor", "combine": combine}
        return run(*advice, rule, world=TWO_FLEETS, changes={"years.last": 2020})["fbar"][-1]

    assert fbar("minimum").max() == pytest.approx(0.3, rel=0.01)
    assert fbar("maximum").min() == pytest.approx(0.3, rel=0.01)


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"rule": "f_cubed", "weights": {"cod": 1}}, "unless `combine` is `weighted`"),
        ({"rule": "f_cubed", "combine": "weighted", "weights": {"plaice": 1}}, "advice counts"),
        ({"rule": "f_cubed", "stocks": "plaice"}, "sets a TAC for plaice"),
        ({"rule": "fleet_effort_factors", "lowest": 2}, "`highest` below its `lowest`"),
    ],
)
def test_settings_that_do_not_fit_are_refused(rule, message):
    assert message in refused(fixed_tac(1), rule)
