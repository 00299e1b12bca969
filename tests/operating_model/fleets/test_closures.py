import numpy as np
import pytest

import mse
from operating_model.fleets.closures import ClosureResponse, close, spells
from operating_model.interface.calendar import days_between
from operating_model.interface.provisions import ClosedGrounds
from tests.operating_model.grounds import days, monthly_days, net, sea
from tests.support import outcome

THREE = {"a": 0.5, "b": 0.3, "c": 0.2}


def closure(areas=None, start="1 January", end="31 December", **more):
    return {"rule": "closure", "areas": areas, "from": start, "to": end, **more}


def first_year(*rules, **settings):
    return days(sea(areas=THREE, rules=rules, **settings))[0]


def test_a_closed_area_yields_nothing():
    changes = {"regimes": {"shut": {"rules": [closure("deep")]}}, "detail": ["area"]}
    landings = outcome(mse.load("shelf-and-deep", changes), replicates=2)["landings_by_area"]
    assert not landings[..., 1].any()
    assert landings[:, :, 0, :, 0].all()


@pytest.mark.parametrize(
    ("effort", "expected", "cause"), [("displaced", [0, 600, 400], 0), ("lost", [0, 300, 200], 3)]
)
def test_effort_is_displaced_in_proportion_or_lost(effort, expected, cause):
    result = outcome(sea(areas=THREE, rules=[closure("a", effort=effort)]))
    assert result["effort"][0, 0, 0] == pytest.approx(expected)
    assert result["limited_by"][0, 0, 0] == cause


def test_a_closure_takes_its_share_of_the_periods_days_and_spans_new_year():
    rule = closure("a", "22 December", "7 February", effort="lost")
    effort = monthly_days(sea(rules=[rule], periods=12))[:12, 0] * 24 / 1000
    assert effort == pytest.approx([0, 21 / 28, *[1] * 9, 21 / 31])


def test_overlapping_closures_close_a_day_once():
    rules = [closure("a", "1 March", "30 April"), closure("a", "1 April", "12 May")]
    assert first_year(*rules) == pytest.approx([400, 360, 240])  # 73 days, a fifth of the year


def test_effort_goes_only_to_what_is_open_on_the_same_days():
    together = first_year(closure("a", end="14 March"), closure("b", end="14 March"))
    in_turn = first_year(closure("a", end="14 March"), closure("b", "15 March", "26 May"))
    assert together == pytest.approx([400, 240, 360])
    assert in_turn == pytest.approx([300 + 100 / 0.7, 180 + 120, 120 + 80 + 40 / 0.7])


def test_displaced_effort_is_lost_when_nothing_is_open():
    assert first_year(closure(end="14 March")) == pytest.approx([400, 240, 160])


def test_where_closures_of_both_kinds_overlap_the_effort_is_lost():
    effort = first_year(closure(["a", "b"]), closure("a", effort="lost"))
    assert effort == pytest.approx([0, 0, 500])


def test_a_closed_rigging_gives_its_days_to_the_others():
    fleet = {"riggings": {"net": net(1), "line": net(1)}}
    result = outcome(sea(fleet=fleet, rules=[closure("a", riggings="net")]))
    assert result["effort_by_rigging"][0, 0, 0] == pytest.approx(np.array([[0, 1], [1, 1]]) / 0.003)


def test_the_open_part_of_an_area_takes_its_share_of_the_displaced_effort():
    assert first_year(closure("a", share=0.4)) == pytest.approx([375, 375, 250])


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        (closure("a"), [50, 570, 380]),
        (closure("a", effort="lost"), [50, 300, 200]),
        (closure(), [50, 30, 20]),
    ],
)
def test_infringers_fish_as_planned_and_draw_no_others(rule, expected):
    effort = first_year(rule, fleet={"compliance": {"infringement": 0.1}})
    assert effort == pytest.approx(expected)


@pytest.mark.parametrize(("closed", "expected"), [("a", [0, 800, 200]), (["a", "b"], [0, 0, 500])])
def test_displacement_can_stop_at_the_neighbours(closed, expected):
    near = {"fleet": {"effort.displaced_to": "neighbours"}, "neighbours": {"b": ["a", "c"]}}
    assert first_year(closure(closed), **near) == pytest.approx(expected)


def test_a_fine_is_charged_for_the_days_fished_while_it_holds():
    free, fined = (
        outcome(sea(rules=rules, periods=12))
        for rules in ([], [closure("a", "1 June", "15 July", fine=310)])
    )
    assert fined["effort"] == pytest.approx(free["effort"])
    paid = free["cash_flow"][0, 0, 0] - fined["cash_flow"][0, 0, 0]
    assert paid == pytest.approx(1000 / 24 * (310 + 150))


@pytest.mark.parametrize(("effort", "landings"), [("displaced", 1200), ("lost", 600)])
def test_under_a_quota_lost_effort_is_not_made_up(effort, landings):
    rules = [closure("a", effort=effort), {"rule": "fixed_tac", "stock": "cod", "tonnes": 1200}]
    assert outcome(sea(rules=rules, periods=4))["landings"][0, 0] == pytest.approx(landings)


def test_any_closures_account_for_every_day_and_agree_with_a_count_day_by_day():
    random = np.random.default_rng(5)
    shape = (3, 2, 4)
    pattern = random.dirichlet(np.ones(8), (2, 3)).reshape(2, *shape)
    closures = [
        ClosedGrounds(
            random.random(shape) < 0.5, days_between(*random.integers(365, size=2)), moves
        )
        for moves in (True, True, False, True)
    ]
    expected = np.zeros_like(pattern)
    for day in range(365):
        holding = [rule for rule in closures if rule.days[day]]
        closed = sum(rule.cells for rule in holding) + np.zeros(shape) > 0
        lost = sum(rule.cells for rule in holding if not rule.displaced) + np.zeros(shape) > 0
        left, spent = pattern * ~closed, (pattern * ~lost).sum(axis=(2, 3), keepdims=True)
        expected += left * spent / np.maximum(left.sum(axis=(2, 3), keepdims=True), 1e-99) / 365
    arrays = [np.zeros((1, 3)), np.zeros(3, bool), np.eye(4, dtype=bool)]
    result = close(pattern, spells(closures, 1)[0], ClosureResponse(*arrays))
    assert result.pattern * result.remaining[:, :, None, None] == pytest.approx(expected)
    assert (result.remaining + result.forgone <= 1 + 1e-12).all()
