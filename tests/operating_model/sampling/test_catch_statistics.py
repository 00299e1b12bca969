import numpy as np
import pytest
from numpy.testing import assert_allclose

import mse
from tests.observing import observed
from tests.support import SMALL, outcome, refusal, small

CATCH = np.array([1000, 500, 250]) * 0.5 / 0.7 * (1 - np.exp(-0.7))
DISCARDING = {"fleets.boats.riggings.net.catches.cod.discards": [0.8, 0.2, 0]}


def test_perfect_data_are_the_true_catch():
    seen = observed(small(DISCARDING), replicates=3)
    cod = seen.stocks["cod"]
    assert_allclose(cod.landings_numbers[2, 0], CATCH * [0.2, 0.8, 1])
    assert_allclose(cod.discards_numbers[2, 0], CATCH * [0.8, 0.2, 0])
    assert_allclose([seen.fleets.effort[2, 0, 0], seen.fleets.vessels[2, 0, 0]], [1000, 10])
    assert len(cod.stock_weight) == len(cod.landings_weight) == len(cod.natural_mortality) == 1


def test_numbers_times_weights_give_the_tonnes_of_a_seasonal_fishery():
    scenario = mse.load("shelf-and-deep")
    true = outcome(scenario, replicates=2)
    for place, data in enumerate(observed(scenario, replicates=2).stocks.values()):
        for kind in ("landings", "discards"):
            tonnes = getattr(data, f"{kind}_numbers") * getattr(data, f"{kind}_weight")
            assert_allclose(tonnes.sum(2), true[kind][:, :, place].sum(2))


def test_biology_that_comes_to_differ_gets_a_row_for_each_replicate():
    later = {"distribution": "uniform", "low": 0.3, "high": 0.4}
    scenario = small({"stocks.cod.natural_mortality": {2010: 0.2, 2012: later}})
    natural = observed(scenario, replicates=3).stocks["cod"].natural_mortality
    assert_allclose(natural[:, :2], 0.2)
    assert len(set(natural[:, 2, 0])) == 3


def test_bias_scales_each_age_and_the_total_follows():
    errors = {"landings": {"bias": [0.5, 1, 1]}, "discards": {"bias": 2}}
    seen = observed(small({**DISCARDING, "stocks.cod.sampling": errors}))
    cod, landed = seen.stocks["cod"], CATCH * [0.2, 0.8, 1]
    assert_allclose(cod.landings_numbers[0, 0], landed * [0.5, 1, 1])
    assert_allclose(cod.discards_numbers[0, 0], CATCH * [1.6, 0.4, 0])
    assert_allclose(cod.landings[0, 0], landed @ [0.5, 2, 4])
    assert_allclose(seen.fleets.landings[0, 0], landed @ [1, 2, 4])


def test_noise_in_landings_discards_and_effort_is_unbiased_and_independent():
    changes = {
        "stocks.cod.sampling": {"landings": {"sigma": 0.2}, "discards": {"sigma": 0.4}},
        "fleets.boats.reported_effort": {"sigma": 0.1},
    }
    seen = observed(small(DISCARDING | changes), replicates=4000)
    cod = seen.stocks["cod"]
    landed, discarded = cod.landings_numbers[:, 0, 0], cod.discards_numbers[:, 0, 0]
    factors = np.array([landed / 0.2, discarded / 0.8, seen.fleets.effort[:, 0, 0]])
    factors /= np.array([[CATCH[0]], [CATCH[0]], [1000]])
    assert_allclose(factors.mean(1), 1, atol=0.02)
    assert_allclose(np.log(factors).std(1), [0.2, 0.4, 0.1], rtol=0.04)
    assert_allclose(np.corrcoef(factors), np.eye(3), atol=0.05)


@pytest.mark.parametrize(
    ("known", "share"), [(False, 0.5), (True, 1), ({"cod": False}, 0.5), (0.5, 0.75)]
)
def test_each_fleets_discards_may_be_known_or_not(known, share):
    catch = {"catchability": 2.5e-4, "discards": 0.4}
    half = SMALL["fleets"]["boats"] | {"riggings": {"net": {"catches": {"cod": catch}}}}
    seen = observed(small({"fleets": {"a": half, "b": half | {"discards_known": known}}}))
    assert_allclose(seen.stocks["cod"].discards_numbers[0, 0], 0.4 * share * CATCH)
    assert_allclose(seen.fleets.discards[0, 0].sum(), 0.4 * share * CATCH @ [1, 2, 4])


def test_discards_may_become_known_in_a_later_year():
    changes = {**DISCARDING, "fleets.boats.discards_known": {2010: False, 2012: True}}
    discards = observed(small(changes)).stocks["cod"].discards_numbers[0, :, 0]
    assert list(discards > 0) == [False] * 2 + [True] * 4


def test_a_catch_rate_needs_a_fleet_that_catches_the_stock():
    ling = SMALL["stocks"]["cod"] | {"catch_rates": {"net": {}}}
    assert "picks no rigging that catches ling" in refusal({"stocks.ling": ling})


def test_a_catch_rate_needs_a_rigging_that_catches_the_stock():
    changes = {"stocks.plaice.catch_rates": {"wide": {"riggings": "codend_130"}}}
    with pytest.raises(mse.ScenarioError, match="picks no rigging that catches plaice"):
        mse.load("shelf-and-deep", changes)


def test_a_catch_rate_needs_real_days():
    imposed = {"riggings": {"net": {"catches": {"cod": {"imposed": {"f": 0.3}}}}}}
    message = refusal({"fleets.boats": imposed, "stocks.cod.catch_rates": {"net": {}}})
    assert "needs `effort.days` for boats" in message
