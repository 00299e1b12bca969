import pytest
from numpy import inf
from numpy.testing import assert_allclose

from tests.management_model.rules.regimes import (
    TWO_FLEETS,
    Council,
    fixed_tac,
    refused,
    run,
    yearly,
)


def effort(*rules):
    """(period, fleet, area) in one year. Trawlers plan 1050 days in the north and 450 south."""
    changes = {"years.last": 2010, "detail": "period"}
    return run(*rules, world=TWO_FLEETS, changes=changes)["effort_by_period"][0]


def test_days_are_for_each_vessel_or_for_the_fleet():
    assert_allclose(effort({"rule": "days_at_sea", "days": 60}).sum((0, 2)), [600, 1200])
    assert_allclose(effort({"rule": "days_at_sea", "days": 60, "per": "fleet"}).sum((0, 2)), 60)


def test_days_may_differ_by_gear_and_need_not_bind():
    rule = {"rule": "days_at_sea", "days": {"trawl": 100, "gillnet": 150}}
    assert_allclose(effort(rule).sum((0, 2)), [1000, 2000])


def test_only_days_in_the_named_areas_and_periods_count():
    rule = {"rule": "days_at_sea", "days": 10, "fleets": "trawlers", "areas": "north", "periods": 2}
    assert_allclose(effort(rule)[:, 0], [[525, 225], [100, 225]])


def test_only_days_with_the_named_rigging_count():
    rule = {"rule": "days_at_sea", "days": 10, "fleets": "trawlers", "riggings": "fine"}
    assert effort(rule)[:, 0].sum() == pytest.approx(100 + 600)


def test_days_per_period_are_not_carried_over():
    rule = {"rule": "days_at_sea", "days_per_period": [100, 20]}
    assert_allclose(effort(rule)[:, 0].sum(axis=1), [750, 200])


def test_cuts_multiply_and_spare_other_fleets():
    cuts = {"rule": "effort_cut", "cut": 0.5}, {"rule": "effort_cut", "cut": 0.2, "gears": "trawl"}
    assert_allclose(effort(*cuts).sum((0, 2)), [600, 1000])


def steps(ssb, **settings):
    rule = {"rule": "stepwise_effort_cuts", "cut_while": {"stock": "cod", "below": "bpa"}}
    council = Council({**rule, **settings})
    return [council.decide(ssb=value).effort_factor[0, 0] for value in ssb]


def test_effort_falls_by_steps_until_the_stock_is_safe_and_is_then_held():
    assert_allclose(steps([None, 1, 1, 8000, 9000, 1]), [inf, 0.9, 0.81, 0.81, 0.81, 0.729])


def test_steps_stop_at_the_floor_and_may_be_restored_up_to_the_plan():
    factors = steps([1, 1, 9000, 9000, 9000], cut=0.5, floor=0.4, restore=0.5)
    assert_allclose(factors, [0.5, 0.4, 0.6, 0.9, inf])


def test_a_less_important_stock_is_safe_at_a_share_of_its_bpa():
    plaice = {"stock": "plaice", "below": 0.5, "relative_to": "bpa"}
    condition = {"any": [{"stock": "cod", "below": "bpa"}, plaice]}
    ssb = [{"cod": 9000, "plaice": 2001}, {"cod": 9000, "plaice": 1999}]
    assert_allclose(steps(ssb, cut_while=condition), [inf, 0.9])


def test_steps_start_afresh_when_their_trigger_does():
    when = {"series": yearly(1, 1, 0, 1), "above": 0}
    assert_allclose(steps([1] * 4, when=when), [0.9, 0.81, inf, 0.9])


def test_allotted_days_change_within_a_band_from_the_latest_known_effort():
    limit = {"rule": "effort_change_limit", "up": 0.1, "down": 0.2, "fleets": "trawlers"}
    council = Council(fixed_tac(yearly(100, 100, 900)), {"rule": "common_effort_factor"}, limit)
    days = [council.decide(ssb=1, landings=[[1, 1]], effort=100).days[0] for _ in range(3)]
    assert_allclose(days, [[80, 20], [64, 20], [70.4, 180]])


def test_days_must_be_given_in_one_way():
    assert "either `days` or `days_per_period`" in refused({"rule": "days_at_sea"})
