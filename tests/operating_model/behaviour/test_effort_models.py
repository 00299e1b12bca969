import numpy as np
import pytest

import mse
from operating_model.behaviour.restraints import fill_to_caps
from tests.operating_model.grounds import days, monthly_days, net, sea, stock
from tests.support import outcome

FOLLOW = {"model": "follow_catch_rates"}
FIVE = dict.fromkeys("abcde", 0.2)


def port(**distances):
    return {"ports": {"home": {"distances": distances}}}


@pytest.mark.parametrize(
    ("reach", "expected"),
    [
        (None, [5.81, 11.63, 58.14, 23.26, 1.16]),
        (2, [19.72, 19.92, 20.15, 20.01, 19.96]),
        (50, [12.91, 17.91, 23.81, 20.20, 19.06]),
    ],
)
def test_the_atlantis_guides_table_4(reach, expected):
    scenario = sea(
        [FOLLOW, {"model": "inertia", "reach": reach}] if reach else FOLLOW,
        areas=FIVE,
        rates={"a": 5, "b": 10, "c": 50, "d": 20, "e": 1},
        fleet={"effort.days": 100, "ports": "home"},
        **port(a=100, b=200, c=500, d=800, e=1000),
    )
    assert days(scenario)[:2] == pytest.approx(np.array([[20] * 5, expected]), abs=0.0051)


def test_catch_rates_are_catch_over_days_through_the_memory():
    scenario = sea({**FOLLOW, "memory": 2}, rates={"a": {2010: 3, 2011: 1}, "b": 1})
    rate = (500 * 3 + 750 * 1) / 1250
    assert days(scenario)[:3, 0] == pytest.approx([500, 750, 1000 * rate / (rate + 1)])


def with_plaice(behaviour, **abundance):
    """Plaice are caught like cod, but lie differently."""
    catch = {"riggings.net.catches.plaice": net(1)["catches"]["cod"]}
    return sea(behaviour, fleet=catch, changes={"stocks.plaice": stock(abundance)})


@pytest.mark.parametrize(("stocks", "in_a"), [(None, 800), ("cod", 500), ("plaice", 875)])
def test_only_the_named_stocks_count(stocks, in_a):
    assert days(with_plaice({**FOLLOW, "stocks": stocks}, a=7, b=1))[1, 0] == pytest.approx(in_a)


def test_near_grounds_are_favoured():
    behaviour, home = {**FOLLOW, "near_ports": True}, {"ports": "home"}
    scenario = sea(behaviour, rates={"a": 1, "b": 2}, fleet=home, **port(a=10, b=80))
    assert days(scenario)[1] == pytest.approx([800, 200])


def test_an_area_without_a_stated_share_is_out_of_reach():
    for behaviour in (FOLLOW, "follow_biomass"):
        assert not days(sea(behaviour, areas={"a": 1, "b": 0}))[:, 1].any()


def test_an_abandoned_area_is_found_again_only_by_exploring():
    rates = {"a": {2010: 0, 2011: 1}, "b": 1}
    assert not days(sea(FOLLOW, rates=rates))[1:, 0].any()
    effort = monthly_days(sea([FOLLOW, {"model": "explore", "days": 4}], rates=rates, periods=2))
    assert effort[:4] == pytest.approx(np.array([[250, 250], [0, 500], [4, 500], [250, 250]]))


def test_a_closed_area_keeps_its_catch_rate():
    closure = {"rule": "closure", "areas": "a", "from": "1 July", "to": "31 December"}
    effort = monthly_days(sea(FOLLOW, rates={"a": 3, "b": 1}, rules=[closure], periods=2))
    assert effort[1:3] == pytest.approx(np.array([[0, 500], [375, 125]]))


def test_logistic_effort():
    curve = {"model": "logistic_effort", "most_days": 1000, "steepness": 0.01, "offset": 500}
    tac = {"rule": "fixed_tac", "stock": "cod", "tonnes": 1e6}
    for rules in ([], [tac]):
        effort = monthly_days(sea(curve, rates={"a": 100, "b": 0}, periods=2, rules=rules))
        assert effort[1] == pytest.approx([(1000 / (1 + np.exp(-1)) - 500) / 2, 0])


THRESHOLDS = {"model": "catch_rate_thresholds", "change_per_year": 0.2}


def test_effort_grows_holds_and_shrinks_at_thresholds():
    behaviour = {**THRESHOLDS, "grow_above": 3, "shrink_below": 1}
    effort = days(sea(behaviour, rates={2010: 4, 2012: 2, 2013: 0.5})).sum(axis=1)
    assert effort == pytest.approx([1000, 1200, 1440, 1440, 1152, 921.6])


def test_growth_is_spread_over_the_periods_and_stops_at_capacity():
    behaviour = {**THRESHOLDS, "grow_above": 3, "shrink_below": 1}
    scenario = sea(behaviour, rates={2010: 4, 2014: 0.5}, periods=2, fleet={"max_days": 115})
    effort = monthly_days(scenario).sum(axis=1)
    assert effort[:3] == pytest.approx([500, 550, 575])
    assert effort[9] == pytest.approx(605 * 0.9)


def test_days_move_from_a_poor_area_to_its_best_neighbour():
    scenario = sea(
        {"model": "move_to_neighbours", "below": 2},
        areas=dict.fromkeys("abcd", 0.25),
        changes={"stocks.cod": stock({"a": 1, "b": 3, "c": 2.5, "d": 9})},
        neighbours={"a": ["b", "c"], "d": "b"},
    )
    assert days(scenario)[1] == pytest.approx([62.5, 437.5, 250, 250])


def test_each_target_stock_counts_alike():
    assert days(with_plaice("follow_biomass", a=90, b=10))[0] == pytest.approx([700, 300])


def test_selectable_biomass_shares_days_among_areas_and_riggings():
    fish = stock({"a": 1, "b": 1}, initial_numbers={"a": [6, 0, 1], "b": [0, 0, 1]})
    large = net(1)
    large["catches"]["cod"]["selectivity"] = [0, 0, 1]
    scenario = sea(
        {"model": "follow_biomass", "biomass": "selectable"},
        fleet={"riggings": {"net": net(1), "large": large}},
        changes={"stocks.cod": fish},
    )
    effort = outcome(scenario)["effort_by_rigging"][0, 0, 0]
    assert effort == pytest.approx(np.array([[700, 100], [100, 100]]))


def test_following_the_fish_raises_the_catch():
    def first_landings(behaviour):
        scenario = mse.load("shelf-and-deep", {"fleets.trawlers.behaviour": behaviour})
        return outcome(scenario)["landings"][0, 0, :, 0].sum()

    assert first_landings("follow_biomass") > 1.05 * first_landings([])


def test_following_catch_rates_raises_the_catch():
    landings = outcome(sea(FOLLOW, rates={"a": 3, "b": 1}))["landings"][0, :2, 0, 0]
    assert landings == pytest.approx([2000, 2500])


JUMP = {"effort.days": {2010: 1000, 2011: 2000}}


def test_inertia_covers_part_of_the_way_in_each_period():
    effort = days(sea({"model": "inertia", "rate": 0.5}, fleet=JUMP)).sum(axis=1)
    assert effort[:4] == pytest.approx([1000, 1500, 1750, 1875])


@pytest.mark.parametrize(("total", "expected"), [("planned", 2000), ("last_fished", 1000)])
def test_inertia_can_damp_the_total(total, expected):
    inertia = {"model": "inertia", "rate": {"a": 1, "b": 0}, "total": total}
    assert days(sea(inertia, fleet=JUMP))[1] == pytest.approx(np.array([2, 1]) / 3 * expected)


def test_excess_days_fill_the_areas_with_room():
    caps = np.array([30.0, 32, 100, 100])
    assert fill_to_caps(np.array([60.0, 30, 10, 0]), caps) == pytest.approx([30, 32, 38, 0])


def test_capped_days_are_conserved_while_there_is_room():
    planned, caps = np.random.default_rng(2).uniform(1, 10, (2, 200, 5))
    filled = fill_to_caps(planned, caps)
    assert (filled <= caps).all()
    assert filled.sum(axis=1) == pytest.approx(np.minimum(planned.sum(axis=1), caps.sum(axis=1)))


@pytest.mark.parametrize(
    ("cap", "expected"),
    [
        ({"per_area": {"a": 200, "b": 5000}}, [[50, 200]] * 4),
        ({"per_area": 400}, [[100, 100]] * 4),
        ({"per_year": 600}, [[125, 125], [125, 125], [50, 50], [0, 0]]),
        ({"per_year": 600, "spread": True}, [[75, 75]] * 4),
    ],
)
def test_caps_by_area_and_year(cap, expected):
    effort = monthly_days(sea({"model": "effort_cap", **cap}, periods=4))
    assert effort[:8] == pytest.approx(np.array(expected * 2))


@pytest.mark.parametrize("cap", [{"per_area": 550}, {"per_year": 1100}])
def test_a_quota_does_not_lift_a_cap(cap):
    tac = {"rule": "fixed_tac", "stock": "cod", "tonnes": 1e6}
    effort = days(sea({"model": "effort_cap", **cap}, rules=[tac], periods=2))
    assert effort[0] == pytest.approx([550, 550])


def test_gear_conflict_is_days_times_the_other_vessels_present():
    netters = {"vessels": 9, "gear": "gillnet", "riggings": {"net": net(1)}}
    netters["effort"] = {"days": 730, "areas": {"a": 1}}
    behaviour = {"model": "gear_conflict", "with": {"gillnet": 0.5}}
    result = outcome(sea(behaviour, fleet={"gear": "gillnet"}, changes={"fleets.netters": netters}))
    assert result["gear_conflict"][0, 0] == pytest.approx(np.array([[500, 0], [0, 0]]))
    assert result["effort"][0, 0] == pytest.approx(np.array([[500, 500], [730, 0]]))


def test_displaced_effort_raises_the_conflict_on_the_open_ground():
    behaviour = {"model": "gear_conflict", "with": {"netters": 1}}
    scenario = mse.load("shelf-and-deep", {"fleets.trawlers.behaviour": behaviour})
    open_sea, closed = (
        outcome(scenario, regime)["gear_conflict"][0, 0, 0]
        for regime in ("open", "closure_displaced")
    )
    assert closed[0] > open_sea[0]
    assert closed[1] < open_sea[1]


@pytest.mark.parametrize(
    ("behaviour", "words"),
    [
        ({**FOLLOW, "near_ports": True}, "needs the fleet's `ports`"),
        ({"model": "move_to_neighbours", "below": 1}, "needs the scenario's `neighbours`"),
        (THRESHOLDS, "needs `grow_above`, `shrink_below` or both"),
        ({**THRESHOLDS, "grow_above": 1, "shrink_below": 2}, "cannot be below"),
        ({"model": "logistic_effort", "most_days": 5, "steepness": 1, "offset": 5}, "never fishes"),
        ("inertia", "holds nothing back"),
        ({"model": "explore", "days": 1}, "finds nothing abandoned"),
        ([{"model": "effort_cap", "per_area": 9}, FOLLOW], "undone by `follow_catch_rates`"),
        ([{"model": "inertia", "rate": 0.5}, "follow_biomass"], "sets the areas afresh"),
        (
            [{**THRESHOLDS, "grow_above": 1}, {"model": "inertia", "total": "last_fished"}],
            "also sets the days",
        ),
        ("effort_cap", "needs `per_area`, `per_year` or both"),
        ({"model": "effort_cap", "per_area": 1, "spread": True}, "no effect without `per_year`"),
        ({**FOLLOW, "stocks": "plaice"}, "which the fleet does not catch"),
    ],
)
def test_settings_that_cannot_be_obeyed_are_refused(behaviour, words):
    with pytest.raises(mse.ScenarioError, match=words):
        sea(behaviour, changes={"stocks.plaice": stock({"a": 1})})


EVERY_MODEL = [
    {"model": "yearly_plan", "flexibility": 0.5, "avoid": "plaice"},
    {"model": "logistic_effort", "most_days": 9000, "steepness": 1, "offset": 1000},
    {"model": "follow_biomass", "biomass": "selectable"},
    {**FOLLOW, "memory": 3},
    {"model": "last_years_returns", "choice": "rigging", "returns": "cash_flow"},
    {"model": "move_to_neighbours", "below": 1},
    {**THRESHOLDS, "grow_above": 1.5, "shrink_below": 1},
    {"model": "cut_after_losses", "factor": 0.9},
    {"model": "inertia", "rate": 0.5},
    {"model": "explore", "days": 1},
    {"model": "effort_cap", "per_area": 6000, "per_year": 11000},
    {"model": "random_utility", "choice": "discards",
     "practices": {"undersized": 0.9, "nothing": 0.1}},
    {"model": "random_utility", "choice": "area",
     "outside": {"share": 0.1, "revenue_per_day": 2000}},
]  # fmt: skip


def test_all_models_together_keep_replicates_apart_and_other_fleets_as_stated():
    changes = {"fleets.trawlers.behaviour": EVERY_MODEL, "neighbours": {"shelf": "deep"}}
    scenario = mse.load("shelf-and-deep", changes | {"years.last": 2014})
    together = outcome(scenario, "closure_lost", replicates=3)["effort"]
    alone = outcome(scenario, "closure_lost", replicates=[1])["effort"]
    assert alone[0] == pytest.approx(together[1], rel=1e-9)
    assert together[0] != pytest.approx(together[1], rel=1e-3)
    assert together[:, :, 1] == pytest.approx(np.tile([6400, 1600], (3, 5, 1)))


def test_all_models_together_give_no_nan_when_everything_is_closed():
    changes = {"fleets.trawlers.behaviour": EVERY_MODEL, "neighbours": {"shelf": "deep"}}
    changes |= {"years.last": 2013, "regimes": {"ban": {"rules": [{"rule": "closure"}]}}}
    result = outcome(mse.load("shelf-and-deep", changes))
    assert not result["effort"].any()
    assert np.isfinite(result["cash_flow"]).all()
