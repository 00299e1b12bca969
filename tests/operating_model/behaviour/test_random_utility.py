import numpy as np
import pytest

import mse
from tests.operating_model.grounds import days, monthly_days, net, sea, shares, stock
from tests.support import outcome


def choosing(choice, **settings):
    return {"model": "random_utility", "choice": choice, **settings}


EVERY_CHOICE = [choosing("area"), choosing("rigging"), choosing("fishing")]
BETTER_IN_A = {"a": {2010: 1, 2011: 3}, "b": 1}

TRAWLERS = {
    "small": (0.001, 1, {"default": 5, "outside": 2, "Bornholm": 4, "Gotland": 4}),
    "large": (0.0005, 2, {"default": 3, "Bornholm": 2.5, "Gotland": 2.5}),
}


@pytest.mark.parametrize(
    ("size", "closed", "expected"),
    [
        ("large", False, [0.2404, 0.3485, 0.1621, 0.1013, 0.1477]),
        ("large", True, [0.3264, 0.4730, 0, 0, 0.2006]),
        ("small", False, [0.2628, 0.4268, 0.1418, 0.0850, 0.0836]),
        ("small", True, [0.3399, 0.5520, 0, 0, 0.1082]),
    ],
)
def test_table_c_7_4_1(size, closed, expected):
    value, scale, tradition = TRAWLERS[size]
    last_year = {"West": 0.229, "East": 0.286, "Bornholm": 0.157, "Gotland": 0.129}
    tonnes = {"West": 0.9, "East": 1.1, "Bornholm": 0.8, "Gotland": 0.4}
    outside = {"share": 0.2, "revenue_per_day": 500 * scale}
    scenario = sea(
        choosing("area", value=value, unit=1, tradition=tradition, constants=0, outside=outside),
        areas={area: share / 0.801 for area, share in last_year.items()},
        rates={area: rate * scale for area, rate in tonnes.items()},
        fleet={"effort.days": 800},
        rules=[{"rule": "closure", "areas": ["Bornholm", "Gotland"]}] * closed,
    )
    inside = days(scenario)[0] / 1000
    # The table's shares of last year add to 1.001, and a scenario's must add to 1.
    assert [*inside, 1 - inside.sum()] == pytest.approx(expected, abs=3e-4)


@pytest.mark.parametrize(("closures", "expected"), [(False, 0.731), (True, 0.684)])
def test_table_c_7_4_2(closures, expected):
    attributes = {
        "idle": {"coefficient": 0.001, "values": {"stay": -100}},
        "closed": {"coefficient": 0.0011, "values": {"fish": -200, "stay": 100}},
    }
    choice = choosing("fishing", value=0.001, unit=1, tradition={"fish": 2, "stay": 1}, constants=0)
    choice["attributes"] = attributes if closures else {}
    scenario = sea(choice, rates=0.2, fleet={"effort.days": 1200})
    assert days(scenario)[0].sum() / 2000 == pytest.approx(expected, abs=5e-4)


def test_figure_b_2_10_2_as_a_scenario():
    betas = {"length": [0.2, 0.5, 0.8], "cost": [0.3, 0.45, 0.6], "quality": [1, 0.5, 0.2]}
    attributes = {"A": (1.5, [0.8, 0.5, 0.2]), "B": (0.2, [0.2, 0.5, 0.8])}
    choice = choosing("area", value=0, tradition=0, constants=0)
    choice["characteristics"] = {k: dict(zip("abc", v, strict=True)) for k, v in betas.items()}
    choice["attributes"] = {
        name: {"coefficient": gamma, "values": dict(zip("abc", values, strict=True))}
        for name, (gamma, values) in attributes.items()
    }
    vessel = {"characteristics": {"length": 0.2, "cost": 0.1, "quality": 2}}
    scenario = sea(choice, areas={"a": 0.2, "b": 0.3, "c": 0.5}, fleet=vessel)
    assert days(scenario)[0] / 1000 == pytest.approx([0.7267, 0.1951, 0.0781], abs=5e-5)


def shelf_and_deep(behaviour):
    fleets = {f"fleets.{fleet}.behaviour": behaviour for fleet in ("trawlers", "netters")}
    return mse.load("shelf-and-deep", {"detail": ["rigging"], **fleets})


def test_the_first_year_reproduces_the_stated_pattern_and_later_years_depart_from_it():
    stated = outcome(shelf_and_deep([]), replicates=3)["effort_by_rigging"]
    chosen = outcome(shelf_and_deep(EVERY_CHOICE), replicates=3)["effort_by_rigging"]
    assert chosen[:, 0] == pytest.approx(stated[:, 0], rel=1e-12)
    assert np.abs(chosen[:, 5] - stated[:, 5]).max() > 100


def test_the_defaults_settle_down_in_a_steady_world():
    scenario = shelf_and_deep(EVERY_CHOICE)
    effort = outcome(scenario)["effort"][0]
    assert effort[-1] == pytest.approx(effort[-2], rel=0.02)


def test_a_replicate_does_not_depend_on_its_batch():
    scenario = shelf_and_deep(EVERY_CHOICE)
    together = outcome(scenario, "closure_lost", replicates=4)["effort"]
    alone = outcome(scenario, "closure_lost", replicates=[2])["effort"]
    assert alone[0] == pytest.approx(together[2], rel=1e-9)


def test_a_fleet_chooses_alike_whatever_other_fleets_do():
    other = {"vessels": 5, "effort": {"days": 10, "areas": {"a": 1}}, "riggings": {"net": net(1)}}
    alone = sea(EVERY_CHOICE, rates=BETTER_IN_A)
    among_others = sea(EVERY_CHOICE, rates=BETTER_IN_A, changes={"fleets.others": other})
    assert days(among_others) == pytest.approx(days(alone))
    assert outcome(among_others)["effort"][0, :, 1] == pytest.approx(np.tile([10, 0], (6, 1)))


def test_effort_follows_last_years_revenue_and_then_tradition():
    effort = days(sea(choosing("area"), rates=BETTER_IN_A)) / 1000
    # Relative to the mean, a day's revenue goes from 1 and 1 to 1.5 and 0.5.
    first = shares(0.5, -0.5)
    assert effort[1] == pytest.approx([0.5, 0.5])
    assert effort[2] == pytest.approx(first)
    assert effort[3] == pytest.approx(shares(0.5 + first[0], -0.5 + first[1]))


def test_tradition_reaches_back_as_many_years_as_it_has_coefficients():
    past_shares = days(sea(choosing("area", tradition=[0, 2]), rates=pulse(3, 2011, 2011))) / 1000
    moved = shares(0.5, -0.5)
    assert past_shares[2:5] == pytest.approx(np.array([moved, [0.5, 0.5], shares(*2 * moved)]))


def pulse(factor, start, end):
    return {"a": {"value": 1, "pulse": {"from": start, "to": end, "factor": factor}}, "b": 1}


@pytest.mark.parametrize("choice", ["area", "fishing"])
def test_a_change_in_one_month_alters_choices_only_afterwards(choice):
    rates = pulse(3, "1 May 2011", "31 May 2011")
    effort = monthly_days(sea(choosing(choice), rates=rates, periods=12, years={"last": 2012}))
    changed = np.flatnonzero(np.abs(effort[:, 0] - 1000 / 24) > 1e-6)
    assert changed.tolist() == [28]  # May 2012
    assert effort[28, 0] > 1000 / 24


def test_prices_that_rise_everywhere_leave_the_pattern_alone():
    dearer = {"stocks.cod.price": {"value": 1, "growth_per_year": 0.5}}
    effort = days(sea(choosing("area"), rates={"a": 3, "b": 1}, changes=dearer))
    assert effort == pytest.approx(np.full((6, 2), 500))


def test_a_stated_path_is_followed_when_nothing_else_changes():
    path = {"effort.areas": {"a": {2010: 0.5, 2012: 0.8}, "b": {2010: 0.5, 2012: 0.2}}}
    assert days(sea(choosing("area"), fleet=path))[:, 0] == pytest.approx([500] * 2 + [800] * 4)


def test_cash_flow_counts_the_cost_of_a_day():
    costs = {"costs": {"per_day": {"a": {2010: 100, 2012: 600}, "b": 100}}}
    by_cash = days(sea(choosing("area", returns="cash_flow"), fleet=costs)) / 1000
    assert by_cash[2] == pytest.approx(shares(-0.5, 0))
    assert days(sea(choosing("area"), fleet=costs))[2] == pytest.approx([500, 500])


def test_an_attribute_counts_by_its_change_since_the_first_year():
    ice = {"ice": {"coefficient": -2, "values": {"a": {2010: 0.1, 2012: 0.6}}}}
    effort = days(sea(choosing("area", attributes=ice))) / 1000
    assert effort[1:3] == pytest.approx(np.array([[0.5, 0.5], shares(-1, 0)]))


def test_the_rigging_is_chosen_in_each_area():
    riggings = {"riggings": {"net": net(BETTER_IN_A), "line": net(1)}}
    effort = outcome(sea(choosing("rigging"), fleet=riggings))["effort_by_rigging"][0, 2, 0]
    assert effort[:, 0] == pytest.approx(500 * shares(0.5, -0.5))
    assert effort[:, 1] == pytest.approx([250, 250])


def test_fewer_fish_when_revenue_falls_and_a_quota_does_not_make_it_up():
    tac = [{"rule": "fixed_tac", "stock": "cod", "tonnes": 5000}]
    falling = {2010: 1, 2011: 0.5}
    for rules in ([], tac):
        result = outcome(sea(choosing("fishing"), rates=falling, rules=rules))
        assert result["effort"][0, 2].sum() == pytest.approx(2000 * shares(-0.5, 0)[0])
        assert result["limited_by"][0, 2, 0] == 0


def test_closures_can_put_a_fleet_off_fishing():
    scenario = sea(choosing("fishing", closures=2), rules=[{"rule": "closure", "areas": "a"}])
    assert days(scenario)[0] == pytest.approx([0, 2000 * shares(-1, 0)[0]])


@pytest.mark.parametrize("first", [2010, 2011])
def test_a_reopened_area_has_kept_its_standing_however_the_sea_has_changed(first):
    closure = {"rule": "closure", "areas": "a", "during": {"first": first, "last": 2013}}
    # Fishers cannot see that the closed area has become far better than the others.
    rates = {"a": {2010: 1, 2012: 50}, "b": {2010: 1, 2012: 4}, "c": {2010: 1, 2012: 4}}
    behaviour = choosing("area", tradition=0)
    effort = days(
        sea(behaviour, areas={"a": 0.5, "b": 0.3, "c": 0.2}, rates=rates, rules=[closure])
    )
    assert effort[3] == pytest.approx([0, 600, 400])
    assert effort[4] == pytest.approx([500, 300, 200])


def test_a_fleet_returns_by_degrees_to_an_area_that_was_closed():
    closure = {"rule": "closure", "areas": "a", "during": {"first": 2011, "last": 2011}}
    effort = days(sea(choosing("area"), rules=[closure]))[:, 0] / 1000
    assert effort[2] == pytest.approx(shares(0, 1)[0])
    assert effort[2] < effort[3] < effort[4] < effort[5] < 0.5


@pytest.mark.parametrize(("end", "mean_fine"), [("31 December", 2000), ("14 March", 400)])
def test_a_fine_deters_at_once(end, mean_fine):
    fine = {"rule": "closure", "areas": "a", "fine": 2000, "to": end}
    effort = days(sea(choosing("area"), rules=[fine])) / 1000
    assert effort[0] == pytest.approx(shares(-mean_fine / 1000, 0))


def test_with_the_sea_closed_the_fleet_earns_its_living_outside():
    choice = choosing("area", outside={"share": 0.2, "revenue_per_day": 700})
    assert outcome(sea(choice))["revenue"][0, 0, 0] == pytest.approx(1e6 + 250 * 700)
    closed = outcome(sea(choice, rules=[{"rule": "closure"}]))
    assert closed["revenue"][0, :, 0] == pytest.approx(np.full(6, 1250 * 700))


def test_days_inside_and_outside_share_the_fleets_capacity():
    choice = choosing("area", outside={"share": 0.2, "revenue_per_day": 700})
    tac = {"rule": "fixed_tac", "stock": "cod", "tonnes": 1e6}
    assert days(sea(choice, rules=[tac]))[0].sum() == pytest.approx(2000 - 250)


def test_outside_grounds_draw_effort_as_the_sea_gets_poorer():
    outside = {"share": 0.2, "revenue_per_day": 1000}
    effort = days(sea(choosing("area", outside=outside), rates={2010: 1, 2011: 0.5})).sum(axis=1)
    # The mean revenue falls to 600 a day, and 1250 days are shared out.
    odds = 4 * np.exp(500 / 600 - 1000 / 600)
    assert effort[:3] == pytest.approx([1000, 1000, 1250 * odds / (1 + odds)])


@pytest.mark.parametrize("value", [1e6, 1e99, -1e99])
def test_huge_utilities_give_no_nan(value):
    choices = [{**choice, "value": value, "tradition": value} for choice in EVERY_CHOICE]
    riggings = {"riggings": {"net": net(BETTER_IN_A), "line": net(1)}}
    result = outcome(sea(choices, fleet=riggings))
    assert np.isfinite(result["effort"]).all()
    assert np.isfinite(result["landings"]).all()


def test_a_huge_value_sends_every_day_to_the_best_area():
    assert days(sea(choosing("area", value=1e6), rates=BETTER_IN_A))[2] == pytest.approx([1000, 0])


def test_with_every_area_closed_nothing_is_fished_and_nothing_is_nan():
    result = outcome(sea(EVERY_CHOICE, rules=[{"rule": "closure"}], periods=2))
    assert not result["effort"].any()
    assert not result["revenue"].any()


def test_an_empty_sea_gives_no_nan():
    empty = {"stocks.cod": stock({"a": 0, "b": 0})}
    assert np.isfinite(days(sea(EVERY_CHOICE, changes=empty))).all()


@pytest.mark.parametrize(
    ("behaviour", "changes", "words"),
    [
        (choosing("area"), {"stocks.cod.price": 0}, "needs a `price`"),
        (choosing("area", constants={"c": 1}), {}, 'no option "c"'),
        (choosing("rigging", closures=1), {}, "no effect on the choice of rigging"),
        (choosing("area", characteristics={"length": 1}), {}, "without `constants`"),
        (choosing("area", constants=0, characteristics={"length": 1}), {}, "no vessel charac"),
        (choosing("area", attributes={"x": {"coefficient": 1, "values": 1}}), {}, "never changes"),
        (choosing("fishing", constants={"fish": {"a": 1, "b": 2}}), {}, "only in the choice of"),
        (choosing("area", outside={"share": 1, "revenue_per_day": 1}), {}, "below 1"),
        (choosing("discards"), {}, "needs `practices`"),
    ],
)
def test_settings_that_cannot_be_obeyed_are_refused(behaviour, changes, words):
    with pytest.raises(mse.ScenarioError, match=words):
        sea(behaviour, changes=changes)
