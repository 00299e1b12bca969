from dataclasses import replace

import numpy as np
import pytest

from operating_model.interface.numerics.draws import Draws
from operating_model.interface.recording import Recorder
from operating_model.interface.regulations import Regulations
from operating_model.world import World
from tests.operating_model.grounds import days, monthly_days, sea
from tests.support import outcome

PLAN, CAPACITY, DAYS, CLOSURE, QUOTA = range(5)
SEASON = {"effort.periods": [0.4, 0.3, 0.2, 0.1]}


def limit(days, **more):
    return {"rule": "days_at_sea", "days": days, **more}


def tac(tonnes):
    return {"rule": "fixed_tac", "stock": "cod", "tonnes": tonnes}


def quarters(*rules, **settings):
    """The first year's days in each quarter, and what limited them."""
    result = outcome(sea(rules=rules, periods=4, fleet=SEASON, **settings))
    return result["effort_by_period"][0, 0, :, 0].sum(axis=1), result["limited_by"][0, 0, 0]


@pytest.mark.parametrize(
    ("rules", "total", "cause"),
    [
        ([], 1000, PLAN),
        ([limit(60)], 600, DAYS),
        ([limit(600, per="fleet")], 600, DAYS),
        ([limit(0)], 0, DAYS),
        ([limit(150)], 1000, PLAN),
        ([limit(60), limit(80)], 600, DAYS),
        ([limit(60, phase_in=2)], 800, DAYS),
        ([limit(60), tac(900)], 600, DAYS),
        ([limit(60), tac(300)], 300, QUOTA),
        ([limit(110), tac(1200)], 1100, DAYS),
        ([{"rule": "effort_cut", "cut": 0.3}], 700, DAYS),
        ([{"rule": "effort_cut", "cut": 0.3}, tac(900)], 700, DAYS),
        ([{"rule": "effort_cut", "cut": 0.3}, tac(500)], 500, QUOTA),
        ([limit(60), {"rule": "closure", "areas": "a", "effort": "lost"}], 500, CLOSURE),
    ],
)
def test_the_tightest_limit_is_spread_over_the_plan_and_named(rules, total, cause):
    effort, limited_by = quarters(*rules)
    assert effort == pytest.approx(total * np.array([0.4, 0.3, 0.2, 0.1]), rel=2e-3)
    assert effort.sum() == pytest.approx(total)
    assert limited_by == cause


def test_a_limit_on_one_area_leaves_the_other_as_planned():
    assert days(sea(rules=[limit(20, areas="a")], periods=4))[0] == pytest.approx([200, 500])


def test_a_limit_on_some_periods_leaves_the_others_as_planned():
    assert quarters(limit(25, periods=[2, 3]))[0] == pytest.approx([400, 150, 100, 100])


def test_a_quota_is_taken_in_the_periods_that_a_limit_leaves_open():
    effort, _ = quarters(limit(0, periods=[3, 4]), tac(350))
    assert effort == pytest.approx([200, 150, 0, 0], rel=2e-3)


def test_displaced_days_count_against_the_limit_where_they_go():
    rules = [limit(70, areas="b"), {"rule": "closure", "areas": "a"}]
    assert days(sea(rules=rules, periods=4))[0] == pytest.approx([0, 700])


def test_days_that_a_fleet_chose_not_to_use_are_there_for_later():
    cut = {"model": "cut_after_losses", "factor": 0.2}
    fleet = {"costs": {"per_day": [5000, 0, 0, 0]}}
    effort = monthly_days(sea(cut, rules=[limit(80)], periods=4, fleet=fleet))[:4].sum(axis=1)
    assert effort == pytest.approx([200, 50, 250, 250])


def managed(scenario, **fields):
    """The first year's days under regulations with these fields, and what limited them."""
    dimensions = scenario.dimensions
    recorder = Recorder(dimensions, 1)
    regulations = Regulations.unregulated(dimensions, 1)
    regulations = replace(regulations, **{key: np.full((1, 1), v) for key, v in fields.items()})
    World(scenario.fisheries["only"], Draws.central(), recorder).run_year(2010, regulations)
    results = {variable.name: values[0, 0] for variable, values in recorder.results().items()}
    return results["effort"].sum(), results["limited_by"][0]


@pytest.mark.parametrize(
    ("fields", "total", "cause"),
    [
        ({"effort_factor": 1.2}, 1200, DAYS),
        ({"effort_factor": 9.0}, 2000, CAPACITY),
        ({"effort_factor": 0.0}, 0, DAYS),
        ({"days": 1100.0}, 1100, DAYS),
        ({"days": 800.0, "effort_factor": 1.5}, 1200, DAYS),
    ],
)
def test_managed_effort_scales_the_plan_within_capacity(fields, total, cause):
    assert managed(sea(periods=4, fleet=SEASON), **fields) == (pytest.approx(total), cause)


def test_a_fleet_that_plans_more_gets_no_more_than_it_was_allotted():
    growing = {"model": "catch_rate_thresholds", "grow_above": 0, "change_per_year": 1}
    assert managed(sea(growing, periods=4), days=600.0)[0] == pytest.approx(600)
