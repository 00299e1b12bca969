"""A limit on part of a fleet's fishing holds there under quotas, and leaves the rest alone."""

import numpy as np
import pytest
from pytest import approx

from tests.operating_model.quotas.fisheries import caught, f_for, fishery, fleet, stock, tac
from tests.support import outcome

HALVES = {"west": 0.5, "east": 0.5}
APART = {"cod": stock(areas={"east": 1}), "plaice": stock(areas={"west": 1})}
SEPARATE = {"separate": {"areas": "west"}}
DAYS, CLOSURE = 2, 3


def year(rules, stocks=APART, periods=1, **settings):
    """One fleet that plans 500 days in each area, and can fish 2,000."""
    boats = fleet(areas=HALVES, **dict.fromkeys(stocks, 1e-4), **settings)
    scenario = fishery(
        {"a": boats}, rules, stocks, areas=list(HALVES), periods=periods, detail="area"
    )
    results = {name: values[0, 0] for name, values in outcome(scenario).items()}
    return results | {"days": results["effort"][0], "landed": results["landings"][:, 0]}


def cap(days, **more):
    return {"rule": "days_at_sea", "days": days, "per": "fleet", "areas": "west", **more}


def closure(area, **more):
    return {"rule": "closure", "areas": area, **more}


@pytest.mark.parametrize("periods", [1, 4])
@pytest.mark.parametrize("days", [200, 700])
@pytest.mark.parametrize("cod", [100, 1000])
def test_a_cap_in_one_area_holds_there_and_the_other_takes_its_quota(periods, days, cod):
    rules = [cap(days), tac("cod", cod), tac("plaice", 1500)]
    result = year(rules, periods=periods, compliance=SEPARATE)
    assert result["days"] == approx([days, f_for(cod) / 1e-4], rel=1e-6)


@pytest.mark.parametrize("days", [200, 700])
def test_a_fleet_goes_on_outside_a_cap_to_take_its_quota(days):
    result = year([cap(days), tac("cod", 1000)], periods=2)
    assert result["days"] == approx([days, f_for(1000) / 1e-4], rel=1e-6)
    assert result["limited_by"] == [DAYS]


def test_a_cap_on_one_rigging_holds_under_a_quota():
    boats = fleet(cod=1e-4)
    net = boats["riggings"]["net"] | {"share": 0.5}
    boats["riggings"] = {"net": net, "line": net}
    rules = [{"rule": "days_at_sea", "days": 30, "riggings": "line"}, tac("cod", 1200)]
    days = outcome(fishery({"a": boats}, rules, detail="rigging"))["effort_by_rigging"].ravel()
    assert days == approx([f_for(1200) / 1e-4 - 300, 300], rel=1e-6)


@pytest.mark.parametrize(
    "limit",
    [
        cap(700),
        {"rule": "regional_tac", "stock": "plaice", "areas": "west", "tonnes": caught(0.07)},
    ],
)
def test_a_fleet_does_not_chase_a_quota_where_its_fish_do_not_live(limit):
    assert year([limit, tac("plaice", 1500)])["days"] == approx([700, 700], rel=1e-6)


def test_an_area_that_is_open_for_ten_days_gets_ten_days_of_the_capacity():
    rules = [closure("west", to="21 December"), tac("plaice", 1500)]
    result = year(rules, compliance=SEPARATE)
    in_the_east = 500 * 10 / 365
    assert result["days"] == approx([2000 * 10 / 365 - in_the_east, 1000 - in_the_east])
    assert result["limited_by"] == [CLOSURE]


def test_a_closed_season_binds_separate_fisheries_too():
    season = {"rule": "closure", "from": "1 July"}
    result = year([season, tac("plaice", 5000)], compliance=SEPARATE)
    assert result["days"] == approx(np.array([1500, 500]) * 181 / 365)


@pytest.mark.parametrize("compliance", [SEPARATE, {}])
@pytest.mark.parametrize("periods", [1, 4])
def test_a_lost_closure_costs_nothing_of_a_stock_that_lives_elsewhere(compliance, periods):
    rules = [closure("east", effort="lost"), tac("plaice", 800)]
    assert year(rules, periods=periods, compliance=compliance)["landed"] == approx([0, 800])


def test_a_lost_closure_takes_only_its_own_days_from_another_fishery():
    rules = [closure("east", effort="lost"), tac("plaice", 5000)]
    assert year(rules, compliance=SEPARATE)["days"] == approx([1500, 0])


def test_a_lost_closure_costs_the_share_of_the_catch_that_is_taken_there():
    stocks = {"cod": stock(areas={"west": 0.8, "east": 0.2})}
    rules = [closure("east", effort="lost"), tac("cod", 500)]
    assert year(rules, stocks)["landed"] == approx([400], rel=1e-6)


@pytest.mark.parametrize("compliance", [SEPARATE, {}])
@pytest.mark.parametrize("shut", [closure("west", **{"from": "1 July"}), cap(0, periods=[3, 4])])
def test_a_quota_is_taken_before_its_grounds_are_shut(shut, compliance):
    result = year([shut, tac("plaice", 300)], periods=4, compliance=compliance)
    assert result["landed"][1] == approx(300, rel=1e-6)


@pytest.mark.parametrize(
    "rules",
    [
        [tac("cod", 300), {"rule": "trip_limit", "stock": "plaice", "tonnes": 0.4}],
        [tac("cod", 300), closure("west", **{"from": "1 April", "to": "30 June"})],
        [tac("plaice", 5000), closure("west", to="10 May")],
    ],
)
def test_a_cap_that_cannot_bind_changes_nothing(rules):
    free, capped = year(rules, periods=4), year([*rules, cap(1e6)], periods=4)
    for name in ("days", "landed", "limited_by"):
        assert capped[name] == approx(free[name], rel=1e-9)


@pytest.mark.parametrize("response", ["discard", "hide"])
def test_what_is_over_a_regional_quota_is_set_aside_in_that_region(response):
    regional = {"rule": "regional_tac", "stock": "cod", "areas": "west", "tonnes": 100}
    stocks, each = {"cod": stock(areas=HALVES)}, caught(0.05, 5000)
    result = year([regional], stocks, periods=2, compliance={"response": response})
    landed = [100 if response == "discard" else each, each]
    assert result["landings_by_area"][0, 0] == approx(landed, rel=1e-6)
    assert result.get("landings_reported", result["landings"]).sum() == approx(100 + each, rel=1e-6)
    both = year([regional, tac("cod", 300)], stocks, compliance={"response": response})
    assert both["quota_taken"][0] == approx(300, rel=1e-6)


def test_a_pool_is_fished_out_when_a_regional_pool_closes_first():
    rules = [
        tac("cod", 500),
        {"rule": "common_pool", "stock": "cod"},
        {"rule": "regional_tac", "stock": "cod", "areas": "west", "tonnes": 50, "held_as": "pool"},
    ]
    fleets = {area: fleet(cod=1e-4, areas={area: 1}) for area in HALVES}
    scenario = fishery(fleets, rules, {"cod": stock(areas=HALVES)}, areas=list(HALVES))
    without_it = np.array([50, caught(0.1, 5000)])
    expected = 500 * without_it / without_it.sum()
    assert outcome(scenario)["landings"].ravel() == approx(expected, rel=1e-6)


def test_fleets_that_stop_at_their_last_quota_do_not_each_take_the_whole_pool():
    boats = fleet(cod=1e-4, plaice=1e-4, compliance={"stop_at": "last"})
    rules = [tac("cod", 100), tac("plaice", 800), {"rule": "common_pool", "stock": "plaice"}]
    landings = outcome(fishery({"a": boats, "b": boats}, rules))["landings"][0, 0]
    assert landings[1] == approx([400, 400], rel=1e-6)


@pytest.mark.parametrize(
    "system", [{"rule": "common_pool", "stock": "cod"}, {"rule": "basket_tac", "stocks": "cod"}]
)
def test_high_grading_starts_under_a_pool_or_a_basket_as_under_a_fleets_own_quota(system):
    grading = {"model": "high_grading", "quota_used": 0.3, "catch_share": 0.5}
    boats = {"a": fleet(cod=1e-4, discards=grading, compliance={"response": "stop_when_taken"})}
    stocks = {"cod": stock() | {"initial_numbers": [2000, 8000]}}

    def discards(*rules):
        return outcome(fishery(boats, [tac("cod", 815), *rules], stocks, periods=4))["discards"]

    # The first quarter lands 30.3% of the quota, and then the fifth that is young is thrown back.
    by_hand = 0.2 * (caught(0.1) - caught(0.025))
    assert discards().sum() == approx(by_hand)
    assert discards(system).sum() == approx(by_hand)
