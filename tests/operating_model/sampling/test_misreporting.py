import numpy as np
import pytest
from numpy.testing import assert_allclose

import mse
from tests.observing import observed
from tests.support import SMALL, outcome, refusal, small

COD = SMALL["stocks"]["cod"]
CATCH = np.array([1000, 500, 250]) * 0.5 / 0.7 * (1 - np.exp(-0.7))
TONNES = CATCH @ [1, 2, 4]
LIES = "fleets.boats.misreporting"
CATCHES = "fleets.boats.riggings.net.catches"
WITH_LING = {
    "stocks.ling": COD,
    f"{CATCHES}.ling": {"catchability": 5e-4, "selectivity": [0, 1, 1]},
}


def quotas(**tonnes):
    rules = [{"rule": "fixed_tac", "stock": stock, "tonnes": tac} for stock, tac in tonnes.items()]
    return {"regimes": {"quota": {"rules": rules}}}


def first_year(changes):
    result = outcome(small(changes))
    return result["landings"][0, 0, :, 0], result["landings_reported"][0, 0, :, 0]


def test_the_reports_example_of_stocks_reported_as_each_other():
    """Sparre 2008, Table D.4.1.3.4.a, with the misreported fish taken from their true stock."""
    landed = {"a": 1000, "b": 800, "c": 600, "d": 400}
    shares = {
        "a": {"b": 0.05, "c": 0.08, "d": 0.07},
        "b": {"a": 0.04, "c": 0.08, "d": 0.05},
        "c": {"a": 0.05, "b": 0.12},
        "d": {"a": 0.03, "b": 0.09, "c": 0.06},
    }
    weighed = {s: COD | {"weight": tonnes / CATCH.sum()} for s, tonnes in landed.items()}
    lies = [
        {"stocks": stock, "share": share, "as": {"stock": other}}
        for stock, others in shares.items()
        for other, share in others.items()
    ]
    catches = {stock: {"catchability": 5e-4} for stock in landed}
    true, reported = first_year({"stocks": weighed, CATCHES: catches, LIES: lies})
    assert_allclose(true, [1000, 800, 600, 400])
    assert_allclose(reported, [874, 822, 666, 438])


def test_an_honest_fishery_has_no_separate_reported_landings():
    assert "landings_reported" not in outcome(small())


def test_unreported_landings_are_missing_from_every_statistic():
    seen = observed(small({LIES: {"share": 0.3}}))
    assert_allclose(seen.stocks["cod"].landings_numbers[0, 0], 0.7 * CATCH)
    assert_allclose(seen.stocks["cod"].landings[0, 0], 0.7 * TONNES)
    assert_allclose(seen.fleets.value[0, 0], 0.7 * TONNES * 2000)


def test_the_ages_that_go_missing_are_those_that_the_misreporting_rigging_caught():
    riggings = {
        "net": {"catches": {"cod": {"catchability": 1e-3, "selectivity": [1, 0, 0]}}},
        "line": {"catches": {"cod": {"catchability": 1e-3, "selectivity": [0, 1, 1]}}},
    }
    changes = {"fleets.boats.riggings": riggings, LIES: {"share": 0.4, "riggings": "line"}}
    numbers = observed(small(changes)).stocks["cod"].landings_numbers[0, 0]
    assert_allclose(numbers, CATCH * [1, 0.6, 0.6])


def test_fish_passed_off_as_another_stock_take_its_ages():
    lie = {"stocks": "cod", "share": 0.5, "as": {"stock": "ling"}}
    ling = observed(small({**WITH_LING, LIES: lie})).stocks["ling"]
    own = CATCH * [0, 1, 1]
    assert_allclose(ling.landings_numbers[0, 0], own * (1 + 0.5 * TONNES / (own @ [1, 2, 4])))


def test_landings_with_no_fish_of_their_own_to_sample_have_no_ages():
    lie = {"share": 0.5, "as": {"stock": "ling"}}
    ling = observed(small({"stocks.ling": COD, LIES: lie})).stocks["ling"]
    assert_allclose(ling.landings[0, 0], TONNES / 2)
    assert np.isnan(ling.landings_numbers[0, 0]).all()


def test_a_wrong_area_rigging_or_period_moves_landings_and_loses_none():
    net = SMALL["fleets"]["boats"]["riggings"]["net"]
    changes = {
        "periods": 2,
        "areas": ["north", "south"],
        "detail": ["area", "rigging", "period"],
        "stocks.cod.initial_numbers": {"north": [1000, 500, 250]},
        "stocks.cod.recruitment.areas": {"north": 1},
        "fleets.boats.effort": {"days": 1000, "areas": {"north": 1}, "periods": [1, 0]},
        "fleets.boats.max_days": 300,
        "fleets.boats.riggings": {"net": net | {"share": 1}, "line": net | {"share": 0}},
        LIES: [
            {"share": 0.1, "as": {"area": "south"}},
            {"share": 0.2, "as": {"rigging": "line"}},
            {"share": 0.3, "as": {"period": 2}},
        ],
    }
    result = outcome(small(changes))
    true = result["landings"][0, 0, 0, 0]
    assert_allclose(result["landings_reported"], result["landings"])
    for detail, moved in (("area", 0.1), ("rigging", 0.2), ("period", 0.3)):
        parts = result[f"landings_reported_by_{detail}"][0, 0].ravel()
        assert_allclose(parts, [(1 - moved) * true, moved * true])


def test_unreported_landings_do_not_count_against_the_quota():
    true, reported = first_year({LIES: {"share": 0.2}, **quotas(cod=400)})
    assert_allclose([true[0], reported[0]], [500, 400], rtol=1e-6)


def test_fish_passed_off_as_another_stock_count_against_its_quota():
    lie = {"stocks": "cod", "share": 0.5, "as": {"stock": "ling"}}
    true, reported = first_year({**WITH_LING, LIES: lie, **quotas(ling=500)})
    assert_allclose([reported[1], true[1] + true[0] / 2], 500, rtol=1e-6)


def test_no_fish_are_passed_off_as_a_stock_that_may_not_be_landed():
    lie = {"share": 0.5, "as": {"stock": "ling"}}
    true, reported = first_year({"stocks.ling": COD, LIES: lie, **quotas(ling=0)})
    assert_allclose([true, reported], [[TONNES, 0]] * 2)


@pytest.mark.parametrize(("covered", "share"), [(1.2, 0.1), (0.75, 0.2), (0.25, 0.4)])
def test_misreporting_grows_as_the_quota_binds(covered, share):
    lie = {"share": 0.1, "share_at_no_quota": 0.5}
    true, reported = first_year({LIES: lie, **quotas(cod=covered * TONNES)})
    assert_allclose(reported / true, 1 - share)


def fixed_tac(stock, tonnes):
    return {"rule": "fixed_tac", "stock": stock, "tonnes": tonnes}


def under(*rules):
    return {"regimes": {"it": {"rules": list(rules)}}}


BASKET = {"rule": "basket_tac", "stocks": ["cod", "ling"], "tonnes": 1.5 * TONNES}


@pytest.mark.parametrize(
    "rules",
    [
        [fixed_tac("cod", 0.75 * TONNES), {"rule": "common_pool", "stock": "cod"}],
        [fixed_tac("cod", 2 * TONNES), BASKET],
        [BASKET | {"held_as": "pool"}],
    ],
)
def test_misreporting_grows_as_a_pool_or_a_basket_binds(rules):
    nets = {"net": {"catches": {stock: {"catchability": 2.5e-4} for stock in ("cod", "ling")}}}
    lie = {"stocks": "cod", "share": 0.1, "share_at_no_quota": 0.5}
    half = SMALL["fleets"]["boats"] | {"riggings": nets, "misreporting": lie}
    result = outcome(small({"stocks.ling": COD, "fleets": {"a": half, "b": half}, **under(*rules)}))
    assert_allclose(result["landings_reported"][0, 0, 0] / result["landings"][0, 0, 0], 0.8)


def test_misreporting_grows_only_where_a_regional_quota_binds():
    changes = {"areas": ["north", "south"], "detail": ["area"], "fleets.boats.max_days": 300}
    changes["fleets.boats.effort"] = {"days": 2000, "areas": {"north": 0.5, "south": 0.5}}
    changes["stocks.cod.initial_numbers"] = dict.fromkeys(changes["areas"], COD["initial_numbers"])
    changes["stocks.cod.recruitment.areas"] = {"north": 0.5, "south": 0.5}
    changes[LIES] = {"share": 0.1, "share_at_no_quota": 0.5}
    rule = {"rule": "regional_tac", "stock": "cod", "areas": "north", "tonnes": 0.75 * TONNES}
    result = outcome(small(changes | under(rule)))
    reported, true = (result[f"landings{kind}_by_area"][0, 0].ravel() for kind in ("_reported", ""))
    assert_allclose(reported / true, [0.8, 0.9])


def test_no_fish_are_passed_off_as_a_stock_whose_pool_is_empty():
    lie = {"share": 0.5, "as": {"stock": "ling"}}
    empty = under(fixed_tac("ling", 0), {"rule": "common_pool", "stock": "ling"})
    assert_allclose(first_year({"stocks.ling": COD, LIES: lie, **empty}), [[TONNES, 0]] * 2)


def test_what_a_fleet_hides_as_over_quota_is_not_reported():
    true, reported = first_year({"fleets.boats.compliance.response": "hide", **quotas(cod=400)})
    assert_allclose([true[0], reported[0]], [TONNES, 400], rtol=1e-6)


def test_random_shares_never_report_less_than_nothing():
    share = {"distribution": "uniform", "low": 0, "high": 1, "draw": "yearly"}
    result = outcome(small({LIES: [{"share": share}, {"share": share}]}), replicates=20)
    reported = result["landings_reported"] / result["landings"]
    assert reported.min() == 0
    assert 0.5 < reported.max() <= 1


@pytest.mark.parametrize(
    ("lies", "words"),
    [
        ({"stocks": "cod"}, "needs `share`"),
        ({"share": 0.1, "as": {}}, "needs a stock, area, rigging or period"),
        ({"share": 0.1, "stocks": "ling"}, "is not caught here"),
        ({"share": 0.1, "as": {"stock": "cod", "period": 1}}, "these are the true labels"),
        ([{"share": 0.6}, {"share": 0.1, "share_at_no_quota": 0.5}], "covers 110%"),
    ],
)
def test_misreporting_that_cannot_happen_is_refused(lies, words):
    assert words in refusal({"stocks.ling": COD, LIES: lies})


def test_a_share_of_all_landings_is_that_share_of_every_age_in_a_seasonal_fishery():
    lies = {f"fleets.{fleet}.misreporting": {"share": 0.25} for fleet in ("trawlers", "netters")}
    honest, lying = (observed(mse.load("shelf-and-deep", c), replicates=2) for c in ({}, lies))
    assert_allclose(lying.fleets.landings, 0.75 * honest.fleets.landings)
    for name, stock in honest.stocks.items():
        assert_allclose(lying.stocks[name].landings_numbers, 0.75 * stock.landings_numbers)
        assert_allclose(lying.stocks[name].discards_numbers, stock.discards_numbers)
