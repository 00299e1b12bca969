from types import SimpleNamespace

import numpy as np
import pytest
from numpy import inf, nan
from numpy.testing import assert_allclose

from management_model.indices import biomass_index, log_slope
from operating_model.interface.observations import AbundanceIndex
from tests.management_model.rules.regimes import Council, refused

LANDED = [[[60, 40], [0, 0]]]


def council(rule, **settings):
    survey = {"stocks.cod.surveys": {"survey": {"measures": "biomass"}}}
    return Council({"rule": rule, "stock": "cod", "index": "survey", **settings}, changes=survey)


def tac(rule, index, **settings):
    """The first TAC after landings of 100 t."""
    return council(rule, **settings).decide(landings=LANDED, index=index).tac[0, 0]


@pytest.mark.parametrize(
    ("index", "settings", "expected"),
    [
        ([99, 10, 11, 12.1], {}, 110),
        ([10, 9, 8.1], {"gain": 2}, 81),
        ([1, 10, 12], {"years": 2}, 120),
        ([10, nan, 12.1], {}, 110),
        ([0, 10, 11], {}, 110),
        ([0, nan, 11], {}, 100),
        ([10, 11], {}, inf),
    ],
)
def test_the_tac_follows_landings_and_the_trend(index, settings, expected):
    assert tac("catch_rate_trend", index, **settings) == pytest.approx(expected)


def test_without_a_named_index_the_trend_is_that_of_landings_per_day():
    trend = Council({"rule": "catch_rate_trend", "stock": "cod", "years": 2})
    decided = trend.decide(landings=LANDED * 2, effort=[[10, 10], [20, 5]])
    assert decided.tac[0, 0] == pytest.approx(80)


def test_the_slope_is_that_of_least_squares():
    series = np.random.default_rng(1).lognormal(size=(5, 6))
    assert_allclose(log_slope(series), np.polyfit(np.arange(6), np.log(series).T, 1)[0])


@pytest.mark.parametrize(
    ("index", "settings", "expected"),
    [
        ([99, 9, 10, 11, 10, 12], {}, 110),
        ([10, 10, 10, 30, 30], {}, 120),
        ([10, 10, 10, 0, 0], {}, 80),
        ([10, 10, 10, 30, 30], {"cap": 5}, 300),
        ([10, 10, 10, 1, 1], {"buffer": 0.2}, 64),
        ([10, 10, 10, 10, 10], {"initial": 70}, 70),
        ([10, 9], {"recent": 1, "earlier": 1}, 90),
        ([10, nan, 10, nan, 9], {}, 90),
        ([10, 10, 10, nan, nan], {}, 100),
        ([0, 0, 0, 0, 1], {}, 120),
        ([0, 0, 0, 0, 0], {}, 100),
        ([10, 10, 10, 10], {}, inf),
    ],
)
def test_two_over_three(index, settings, expected):
    assert tac("two_over_three", index, **settings) == pytest.approx(expected)


def test_two_over_three_builds_on_its_last_tac_and_applies_its_buffer_once():
    rule = council("two_over_three", buffer=0.2)
    indices = ([10] * 4, [10] * 5, [10, 10, 10, 11, 11])
    tacs = [rule.decide(landings=LANDED, index=index).tac[0, 0] for index in indices]
    assert_allclose(tacs, [inf, 80, 88])


def test_an_index_by_age_is_weighed_over_the_ages_that_it_covers():
    numbers = np.array([[[nan, 10, 5], [nan, nan, 5], [nan, 0, 1]]])
    indices = {"survey": AbundanceIndex(numbers, 0, 1)}
    data = SimpleNamespace(index_to_date=indices.get, stock_weight=np.tile([1.0, 2, 4], (1, 3, 1)))
    assert_allclose(biomass_index(data, "survey"), [[40, nan, 4]])


def test_an_index_that_does_not_exist_is_refused():
    assert "no index of cod" in refused({"rule": "two_over_three", "stock": "cod", "index": "x"})


@pytest.mark.parametrize(
    ("rule", "index", "settings", "expected"),
    [
        ("index_slope", np.exp([9, 0, 0.1, 0.2, 0.3, 0.4]), {"gain_up": 2}, 120),
        ("index_slope", np.exp([0.2, 0.1, 0]), {"years": 3, "gain_down": 3, "gain_up": 0}, 70),
        ("index_slope", np.exp([9, 0]), {"years": 2}, 0),
        ("index_slope", [1, 2, 3, 4], {}, inf),
        ("index_target", [99, 14, 15, 16], {"target": 10}, 110),
        ("index_target", [99, 5], {"target": 10, "index_years": 1, "gain_down": 0.5}, 75),
        ("index_target", [2, 10, 10, 10], {"target_factor": 2.5}, 90),
        ("index_target", [20, 10, 10, 10], {"reference_years": {"last": 2010}}, 90),
        ("index_target", [20, 10, 10, 10], {"reference_years": {"last": 2014}}, inf),
    ],
)
def test_the_rules_of_tuna_commissions(rule, index, settings, expected):
    assert tac(rule, index, **settings) == pytest.approx(expected)


def test_a_target_index_is_set_once_and_each_tac_builds_on_the_last():
    rule = council("index_target", index_years=1)
    tacs = [rule.decide(landings=LANDED, index=i).tac[0, 0] for i in ([5, 15], [5, 15, 20])]
    assert_allclose(tacs, [110, 132])
