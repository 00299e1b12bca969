import numpy as np
import pytest

import mse
from tests.operating_model.grounds import PLENTY, net, sea, shares, stock
from tests.support import outcome


def discarding(practices, rules=(), changes=None, **settings):
    """A day catches a tonne each of undersized, cheap and dear cod."""
    fish = stock({"a": 1}, initial_numbers={"a": [PLENTY] * 3}, price=[1, 1, 4])
    choice = {"model": "random_utility", "choice": "discards", "practices": practices, **settings}
    fleet = {"riggings.net.catches.cod.discards": [1, 0, 0]}
    changes = {"stocks.cod": fish, "years.last": 2010, **(changes or {})}
    return sea(choice, areas={"a": 1}, rules=rules, fleet=fleet, changes=changes)


def tac(tonnes):
    return [{"rule": "fixed_tac", "stock": "cod", "tonnes": tonnes}]


@pytest.mark.parametrize(
    ("practices", "landed"),
    [
        ({"nothing": 1}, 3000),
        ({"undersized": 1}, 2000),
        ({"high_grading": 1, "least_price": 2}, 1000),
        ({"nothing": 0.2, "undersized": 0.5, "high_grading": 0.3, "least_price": 2}, 1900),
    ],
)
def test_each_practice_lands_its_part_of_the_catch(practices, landed):
    result = outcome(discarding(practices))
    assert result["landings"].sum() == pytest.approx(landed)
    assert result["discards"].sum() == pytest.approx(3000 - landed, abs=1e-6)


def test_high_grading_goes_by_the_price_that_the_fleet_gets():
    dearer = {"fleets.boats.price_factor": 3}
    scenario = discarding({"high_grading": 1, "least_price": 2}, changes=dearer)
    assert outcome(scenario)["landings"].sum() == pytest.approx(2000)


def test_forced_discards_are_not_landed_by_those_who_land_everything():
    forced = {"fleets.boats.riggings.net.catches.cod.discards": {"model": "forced", "tonnes": 120}}
    result = outcome(discarding({"nothing": 0.5, "undersized": 0.5}, changes=forced))
    assert [result["landings"].sum(), result["discards"].sum()] == pytest.approx([3000, 120])


def test_a_short_quota_makes_high_grading_pay():
    practices = {"undersized": 0.5, "high_grading": 0.5, "least_price": 2}
    result = outcome(discarding(practices, tac(1000)))
    # The quota lasts half the plan without high-grading, so 2500 of 5000 a day is lost.
    plain, grading = shares(-2500 / 4500, 0)
    assert result["landings"].sum() == pytest.approx(1000)
    assert result["discards"].sum() == pytest.approx(1000 * (1 + grading) / (1 + plain))


def test_high_grading_saves_no_quota_under_a_landing_obligation():
    practices = {"undersized": 0.5, "high_grading": 0.5, "least_price": 2}
    rules = [{"rule": "landing_obligation", "stock": "cod"}, *tac(1000)]
    result = outcome(discarding(practices, rules))
    # Either way the quota lasts a third of the plan, and two thirds of the revenue is lost.
    plain = shares(-5000 / 4500 * 2 / 3, -4000 / 4500 * 2 / 3)[0]
    assert result["landings"].sum() == pytest.approx(1000 / 3 * (1 + plain))


def test_those_who_discard_over_quota_fish_on():
    stopping = outcome(discarding({"undersized": 1}, tac(500)))
    going_on = outcome(discarding({"over_quota": 1}, tac(500)))
    assert stopping["effort"].sum() == pytest.approx(250)
    assert going_on["effort"].sum() == pytest.approx(1000)
    assert going_on["landings"].sum() == pytest.approx(500)
    assert going_on["discards"].sum() == pytest.approx(2500)


def test_a_choking_quota_makes_discarding_over_it_pay():
    plaice = {"stocks.plaice": stock({"a": 1}, price=5)}
    plaice["fleets.boats.riggings.net.catches.plaice"] = net(1)["catches"]["cod"]
    practices = {"undersized": 0.5, "over_quota": 0.5}
    result = outcome(discarding(practices, tac(500), plaice))
    # Stopping loses three quarters of 10000 a day. Going on loses that share of the cod's 5000.
    going_on = shares(-0.75, -0.375)[1]
    assert result["effort"].sum() == pytest.approx(250 + 750 * going_on)


def test_one_fleets_choice_leaves_anothers_gear_alone():
    rigging = net(1)
    rigging["catches"]["cod"]["discards"] = [1, 0, 0]
    other = {"vessels": 10, "effort": {"days": 1000}, "riggings": {"net": rigging}}
    result = outcome(discarding({"nothing": 1}, changes={"fleets.others": other}))
    assert result["landings"][0, 0, 0] == pytest.approx(np.array([3000, 2000]))


@pytest.mark.parametrize(
    ("practices", "words"),
    [
        ({"undersized": 0.5}, "add to 0.5"),
        ({"high_grading": 1}, "needs `least_price`"),
        ({"undersized": 1, "least_price": 1}, "no effect when nobody high-grades"),
    ],
)
def test_practices_that_cannot_be_obeyed_are_refused(practices, words):
    with pytest.raises(mse.ScenarioError, match=words):
        discarding(practices)
