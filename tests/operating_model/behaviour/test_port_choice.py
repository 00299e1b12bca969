"""The landing rule. A day lands 1.5 t from the fish of 1 January, at 2 a kg."""

import numpy as np
from pytest import approx

from tests.money import SALES, TONNES, refused, run

HARBOURS = {
    "ports": {"near": {"distances": 10}, "far": {"distances": 110, "market": "city"}},
    "markets": {"city": {"price_factor": 1.2}},
}
CHOICE = {"model": "random_utility", "choice": "port", "unit": 100, "tradition": 0}


def boats(**settings):
    return {"ports": ["near", "far"], "costs": {"per_km": 5}, **settings}


def test_a_fleet_that_does_not_choose_pays_for_the_mean_distance():
    results = run(boats(), **HARBOURS)
    assert results["operating_costs"][0] == approx(1000 * 5 * 60)
    assert results["revenue"][0] == approx(1.1 * SALES)


def test_ports_are_chosen_by_the_logit_of_price_less_the_cost_of_the_way():
    """The far port pays 600 more for a day's catch, and costs 500 more to reach."""
    results, far = run(boats(behaviour=CHOICE), **HARBOURS), 1 / (1 + np.exp(-1))
    assert results["landed_in_port"][0, 0] == approx([(1 - far) * TONNES, far * TONNES])
    assert results["revenue"][0] == approx((1 + 0.2 * far) * SALES)
    assert results["operating_costs"][0] == approx(1000 * 5 * (10 + 100 * far))


def test_later_years_go_by_what_the_catch_fetched_the_year_before():
    results = run(boats(behaviour=CHOICE), **HARBOURS)
    near, far = results["landed_in_port"][1, 0]
    assert np.log(far / near) == approx((0.2 * SALES / 1000 - 500) / 100)


def test_a_choice_of_port_needs_ports_that_differ():
    assert "at least two `ports`" in refused(boats(behaviour=CHOICE, ports="far"), **HARBOURS)
    alike = {"ports": {"near": {}, "far": {}}}
    assert "nothing to go by" in refused(boats(behaviour=CHOICE, costs={}), **alike)
    assert 'needs the `distances` of the port "near"' in refused(boats(), **alike)
