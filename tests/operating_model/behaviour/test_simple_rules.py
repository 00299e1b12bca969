import numpy as np
import pytest

from tests.operating_model.grounds import days, net, sea, shares
from tests.support import outcome

CUT = {"model": "cut_after_losses", "factor": 0.5}
LEAN_YEARS = {2010: 1, 2011: 0.1, 2014: 1}
COSTS = {"costs": {"per_day": 500}}


@pytest.mark.parametrize(
    ("after", "expected"),
    [(1, [1000, 1000, 500, 250, 125, 1000]), (2, [1000, 1000, 1000, 500, 250, 1000])],
)
def test_effort_is_cut_after_a_run_of_losses_and_then_restored(after, expected):
    effort = days(sea({**CUT, "after": after}, rates=LEAN_YEARS, fleet=COSTS))
    assert effort.sum(axis=1) == pytest.approx(expected)


def test_a_quota_does_not_make_up_the_cut():
    tac = {"rule": "fixed_tac", "stock": "cod", "tonnes": 1500}
    effort = days(sea(CUT, rates=LEAN_YEARS, fleet=COSTS, rules=[tac])).sum(axis=1)
    assert effort == pytest.approx([1500, 2000, 500, 250, 125, 1500])


@pytest.mark.parametrize(("loss", "second_year"), [("cash_flow", 500), ("operating", 1000)])
def test_fixed_costs_count_only_in_the_cash_flow(loss, second_year):
    effort = days(sea({**CUT, "loss": loss}, fleet={"costs": {"per_vessel": 1e6}}))
    assert effort[1].sum() == pytest.approx(second_year)


def by_returns(choice, **settings):
    return {"model": "last_years_returns", "choice": choice, **settings}


BETTER_IN_A = {"a": {2010: 1, 2011: 3}, "b": 1}


def test_the_ground_is_chosen_by_last_years_revenue_and_days():
    effort = days(sea(by_returns("area", value=2, tradition=1), rates=BETTER_IN_A)) / 1000
    first = shares(2 * 0.75, 2 * 0.25)
    revenue = first * [3, 1] / (first @ [3, 1])
    expected = [[0.5, 0.5], [0.5, 0.5], first, shares(*(2 * revenue + first))]
    assert effort[:4] == pytest.approx(np.array(expected))


def test_the_rigging_is_chosen_by_last_years_revenue():
    riggings = {"riggings": {"net": net(BETTER_IN_A), "line": net(1)}}
    effort = outcome(sea(by_returns("rigging"), fleet=riggings))["effort_by_rigging"][0, 2, 0]
    assert effort == pytest.approx(np.array([500 * shares(0.75, 0.25), [250, 250]]).T)


def test_cash_flow_counts_last_years_costs():
    costs = {"costs": {"per_day": {"a": {2010: 100, 2011: 900}, "b": 100}}}
    effort = days(sea(by_returns("area", returns="cash_flow"), fleet=costs)) / 1000
    assert effort[1:3] == pytest.approx(np.array([[0.5, 0.5], shares(-0.4, 0)]))


def test_a_closed_area_keeps_its_last_return():
    closure = {"rule": "closure", "areas": "a", "during": {"first": 2011, "last": 2011}}
    effort = days(sea(by_returns("area"), rules=[closure])) / 1000
    assert effort[2] == pytest.approx(shares(0.5, 1))
