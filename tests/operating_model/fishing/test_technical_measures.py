"""Landing sizes, meshes and limits on bycatch, by area and season."""

import numpy as np
import pytest
from pytest import approx

from tests.operating_model.quotas.fisheries import caught, f_for, fishery, fleet, stock, tac
from tests.support import outcome, refusal

HALVES = {"west": 0.5, "east": 0.5}
LENGTHS = {"weight": 1, "length_weight": {"a": 1 / 40**3}}
"""Every fish weighs 1 kg, and so is 40 cm long."""


def first_year(boats, *rules, **settings):
    stocks = {name: stock(areas=HALVES) | LENGTHS for name in ("cod", "plaice")}
    scenario = fishery(
        {"boats": boats},
        list(rules),
        stocks,
        areas=list(HALVES),
        detail=["area", "rigging"],
        **settings,
    )
    return {name: values[0, 0] for name, values in outcome(scenario).items()}


def boats(**settings):
    """500 days in each area, which holds 5,000 t of each stock: F is 0.2 on cod, 0.05 on plaice."""
    return fleet(areas=HALVES, cod=4e-4, plaice=1e-4, **settings)


COD, PLAICE = caught(0.2, 5000), caught(0.05, 5000)


def test_a_landing_size_holds_only_in_its_areas():
    rule = {"rule": "minimum_landing_size", "stock": "cod", "length": 45, "areas": "west"}
    results = first_year(boats(), rule)
    assert results["landings_by_area"][:, 0] == approx(np.array([[0, COD], [PLAICE, PLAICE]]))
    assert results["discards"][:, 0] == approx([COD, 0])


def test_landing_sizes_in_different_seasons_of_one_period_each_take_their_days():
    size = {"rule": "minimum_landing_size", "stock": "cod", "length": 45}
    seasons = [size | {"to": "31 January"}, size | {"from": "1 December"}]
    assert first_year(boats(), *seasons)["discards"][0, 0] == approx(2 * COD * 62 / 365)


def test_a_mesh_size_changes_selection_only_in_its_areas_and_season():
    """L50 is 40 cm at 100 mm and 44 at 110, where a range of 8 cm leaves a quarter caught."""
    catches = {"cod": {"catchability": 4e-4, "selectivity": {"factor": 0.4, "range": 8}}}
    own = boats() | {"riggings": {"net": {"mesh": 100, "catches": catches}}}
    rule = {"rule": "minimum_mesh_size", "mm": 110, "areas": "west", "to": "14 March"}
    expected = [caught(0.2 * (0.2 * 0.25 + 0.8 * 0.5), 5000), caught(0.2 * 0.5, 5000)]
    assert first_year(own, rule)["landings_by_area"][0, 0] == approx(expected)


def test_imposed_landings_are_taken_where_the_fish_are_legal():
    landings = {"tonnes": 500, "counts": "landings"}
    own = boats() | {"riggings": {"net": {"catches": {"cod": {"imposed": landings}}}}}
    rule = {"rule": "minimum_landing_size", "stock": "cod", "length": 45, "areas": "west"}
    results = first_year(own, rule)
    assert results["landings_by_area"][0, 0] == approx([0, 500])
    assert results["discards"][0, 0] == approx(500)


@pytest.mark.parametrize(
    "rule",
    [
        {"rule": "maximum_bycatch_share", "stocks": "plaice", "share": 0.1},
        {"rule": "minimum_target_share", "stocks": "cod", "share": 0.9},
    ],
)
def test_bycatch_beyond_its_share_is_discarded(rule):
    results = first_year(boats(), rule | {"areas": "west"})
    assert results["landings_by_area"][:, 0] == approx(np.array([[COD, COD], [COD / 9, PLAICE]]))
    assert results["discards"][:, 0] == approx([0, PLAICE - COD / 9])


def test_the_share_holds_at_the_effort_that_a_quota_leaves():
    rule = {"rule": "maximum_bycatch_share", "stocks": "plaice", "share": 0.1}
    results = first_year(boats(), tac("cod", 900), rule)
    assert results["landings"][:, 0] == approx([900, 100], rel=1e-6)
    assert results["discards"][1, 0] == approx(caught(f_for(900) / 4) - 100, rel=1e-6)


def test_targets_that_are_dumped_over_quota_do_not_count_towards_the_share():
    rule = {"rule": "minimum_target_share", "stocks": "cod", "share": 0.9}
    results = first_year(boats(compliance={"response": "discard"}), tac("cod", 900), rule)
    assert results["landings"][:, 0] == approx([900, 100], rel=1e-6)


def test_a_fleet_moves_from_where_it_would_break_a_limit():
    rule = {"rule": "maximum_bycatch_share", "stocks": "plaice", "share": 0.1, "response": "move"}
    results = first_year(boats(), rule | {"areas": "west"})
    assert results["effort"][0] == approx([0, 1000])
    assert results["discards"] == approx(0)


@pytest.mark.parametrize("others", [[], [{"rule": "closure", "areas": "east", "effort": "lost"}]])
def test_a_fleet_with_nowhere_to_move_discards(others):
    rule = {"rule": "maximum_bycatch_share", "stocks": "plaice", "share": 0.1, "response": "move"}
    results = first_year(boats(), rule | ({"areas": "west"} if others else {}), *others)
    assert results["effort"][0, 0] == approx(500)
    assert results["landings_by_area"][1, 0, 0] == approx(COD / 9)


def test_a_fleet_changes_to_a_rigging_that_keeps_to_the_limit():
    own = boats()
    own["riggings"]["grid"] = {"catches": {"cod": {"catchability": 3e-4}}}
    rule = {"rule": "retention_ban", "stocks": "plaice", "areas": "west", "to": "14 March"}
    results = first_year(own, rule | {"response": "change_rigging"})
    assert results["effort_by_rigging"][0] == approx(np.array([[200, 250], [300, 250]]))


def test_a_quota_is_taken_before_a_ban_on_keeping_the_stock_begins():
    ban = {"rule": "retention_ban", "stocks": "cod", "from": "1 July"}
    results = first_year(boats(), tac("cod", 600), ban, periods=2)
    assert results["landings"][0, 0] == approx(600)
    assert results["discards"][0, 0] == approx(caught(0.1, 9400))


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"rule": "minimum_target_share", "share": 0.9}, "none of its fleets catches a stock that"),
        ({"rule": "maximum_bycatch_share", "share": 0.1}, "use `retention_ban`"),
        ({"rule": "retention_ban", "response": "move"}, "a sea of one area"),
        ({"rule": "retention_ban", "response": "change_rigging"}, "another rigging"),
    ],
)
def test_a_limit_that_cannot_act_is_refused(rule, message):
    assert message in refusal(regimes={"only": {"rules": [rule | {"stocks": "cod"}]}})


def test_with_a_spread_of_lengths_a_landing_size_by_area_is_that_of_the_whole_sea_there():
    spread = {"growth": {"linf": 50, "k": 0.8}, "length_weight": {"a": 1e-5}, "length_spread": 0.1}
    cod = {key: value for key, value in stock(areas=HALVES).items() if key != "weight"} | spread
    size = {"rule": "minimum_landing_size", "stock": "cod", "length": 43}

    def landed(*rules):
        fleets = {"boats": fleet(areas=HALVES, cod=4e-4)}
        scenario = fishery(fleets, list(rules), {"cod": cod}, areas=list(HALVES), detail=["area"])
        return outcome(scenario)["landings_by_area"][0, 0, 0, 0]

    free, limited = landed()[0], landed(size)[0]
    assert 0.2 * free < limited < 0.8 * free
    season = size | {"areas": "west", "to": "14 March"}
    assert landed(season) == approx([0.2 * limited + 0.8 * free, free])
