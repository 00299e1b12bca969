import numpy as np
import pytest

import mse
from operating_model.behaviour.yearly_plan import revision
from tests.operating_model.grounds import monthly_days, net, sea, stock

ONE_AREA = {"a": 1}


def planning(flexibility, **settings):
    return {"model": "yearly_plan", "flexibility": flexibility, **settings}


def halves(behaviour, **settings):
    """(year, half): the days of a fleet with one area and two periods."""
    return monthly_days(sea(behaviour, areas=ONE_AREA, periods=2, **settings)).reshape(-1, 2)


@pytest.mark.parametrize(("flexibility", "first_half"), [(0, 500), (0.5, 650), (1, 800)])
def test_days_shift_toward_the_periods_that_paid(flexibility, first_half):
    effort = halves(planning(flexibility), rates=[5, 2], fleet={"costs": {"per_day": 1000}})
    assert effort[0] == pytest.approx([500, 500])
    assert effort[1:] == pytest.approx(np.tile([first_half, 1000 - first_half], (5, 1)))


def test_a_fleet_that_cannot_profit_keeps_only_its_inflexible_part():
    effort = halves(planning(0.25), fleet={"costs": {"per_day": 5000}})
    assert effort[1] == pytest.approx([375, 375])


def test_a_quota_is_spread_over_the_fleets_own_plan():
    tac = {"rule": "fixed_tac", "stock": "cod", "tonnes": 1000}
    effort = halves(planning(1), rates=[3, 1], rules=[tac])
    assert effort[:2] * [3, 1] == pytest.approx(np.array([[500, 500], [750, 250]]), rel=2e-3)


def with_bycatch(rates):
    catch = {"fleets.boats.riggings.net.catches.seal": net(rates)["catches"]["cod"]}
    return {"stocks.seal": stock({"a": 1, "b": 1}, price=0), **catch}


@pytest.mark.parametrize("avoidance", [0.5, 1e6])
def test_periods_and_areas_with_bycatch_are_avoided(avoidance):
    behaviour = planning(1, avoid="seal", avoidance=avoidance)
    # Where there is bycatch, its rate is twice the mean.
    odds = np.exp(-2 * avoidance)
    expected = pytest.approx(1000 * np.array([odds, 1]) / (odds + 1))
    by_period = monthly_days(sea(behaviour, periods=2, changes=with_bycatch([0.1, 0])))
    by_area = monthly_days(sea(behaviour, changes=with_bycatch({"a": 0.1, "b": 0})))
    assert by_period[2:4].sum(axis=1) == expected
    assert by_area[1] == expected


def test_areas_follow_a_blend_of_the_last_two_periods():
    effort = monthly_days(sea(planning(0.5), rates={"a": {2010: 1, 2011: 5}, "b": 1}))
    # Half-way from 1 to 5 is 3, which asks for 750 days. The fleet goes half-way to that.
    assert effort[2] == pytest.approx([625, 375])


@pytest.mark.parametrize(
    ("rate", "settings", "second_half"),
    [(0.8, {}, 625), (1.1, {}, 500 / 1.1), (3, {}, 400), (0.8, {"revise": False}, 500)],
)
def test_the_plan_is_revised_as_catches_come_in(rate, settings, second_half):
    effort = halves(planning(0, **settings), rates={2010: 1, 2011: rate})
    assert effort[1] == pytest.approx([500, second_half])


def test_the_guides_example_of_a_revision():
    expected, caught = np.array([[[10.0, 100]]]), np.array([[[2.0, 100]]])
    assert revision(expected, caught, np.array([[0.2]])) == pytest.approx(1.25)


def test_days_lost_to_a_closure_are_not_made_up():
    closure = {"rule": "closure", "from": "1 January", "to": "31 March", "effort": "lost"}
    effort = halves(planning(0), rules=[closure], changes={"years.managed_from": 2011})
    assert effort[1] == pytest.approx([500 * 91 / 181, 500])


def test_avoidance_without_a_stock_to_avoid_is_refused():
    with pytest.raises(mse.ScenarioError, match="no effect without stocks to `avoid`"):
        sea(planning(1, avoidance=2))
