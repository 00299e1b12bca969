"""Curves by steepness, and stocks that start unfished or depleted."""

from math import exp

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

import mse
from mse.running.checks import warn_of_likely_mistakes
from tests.operating_model.test_plain_model import Inventor
from tests.support import outcome, refusal, small

STEEP = {"model": "beverton_holt", "steepness": 0.7, "unfished_recruits": 1000}
UNFISHED = {"stocks.cod.initial_numbers": None, "stocks.cod.initial_depletion": 1}
NO_FISHING = {"fleets.boats.effort.days": 0}


def ssb_per_recruit(z):
    return 2 * exp(-z) + 4 * exp(-2 * z) / (1 - exp(-z))


@pytest.mark.parametrize(("model", "steepness"), [("beverton_holt", 0.7), ("ricker", 1.3)])
@pytest.mark.parametrize("depletion", [0.2, 1])
def test_a_fifth_of_the_unfished_ssb_gives_the_steepness(model, steepness, depletion):
    curve = STEEP | {"model": model, "steepness": steepness}
    start = UNFISHED | {"stocks.cod.initial_depletion": depletion}
    found = outcome(small(start | {"stocks.cod.recruitment": curve}))
    assert found["ssb"][0, 0, 0] == approx(depletion * 1000 * ssb_per_recruit(0.2))
    assert found["recruits"][0, :2, 0] == approx(1000 if depletion == 1 else 1000 * steepness)


def test_a_stated_unfished_ssb_scales_the_curve():
    found = outcome(small({"stocks.cod.recruitment": STEEP | {"unfished_ssb": 5 * 2000}}))
    assert found["recruits"][0, 1, 0] == approx(700)


def test_a_stock_at_the_depletion_that_its_fishing_gives_stays_there():
    depletion = ssb_per_recruit(0.7) / ssb_per_recruit(0.2)
    found = outcome(small(UNFISHED | {"stocks.cod.initial_depletion": depletion, "detail": "age"}))
    steady = [1000, 1000 * exp(-0.7), 1000 * exp(-1.4) / (1 - exp(-0.7))]
    assert_allclose(found["numbers"][0, :, 0], [steady] * 6)


def test_with_no_fishing_to_shape_it_a_depleted_stock_has_the_unfished_ages():
    changes = UNFISHED | NO_FISHING | {"stocks.cod.initial_depletion": 0.5, "detail": "age"}
    assert outcome(small(changes))["numbers"][0, 0, 0, :2] == approx([500, 500 * exp(-0.2)])


def test_a_stock_that_dies_out_even_unfished_is_warned_of():
    barren = {"stocks.cod.recruitment": {"model": "ricker", "a": 0.01, "b": 1e-4}}
    with pytest.warns(UserWarning, match="cannot replace itself"):
        warn_of_likely_mistakes(small(UNFISHED | barren))


def test_each_replicate_starts_from_its_own_unfished_stock():
    uncertain = {"distribution": "uniform", "low": 0.25, "high": 0.6}
    changes = UNFISHED | {"stocks.cod.recruitment": STEEP | {"steepness": uncertain}}
    changes |= {"stocks.cod.natural_mortality": uncertain}
    unfished = outcome(small(changes | NO_FISHING), replicates=4)
    assert unfished["recruits"] == approx(1000)
    assert np.ptp(unfished["ssb"][:, 0]) > 100
    scenario = small(changes | {"stocks.cod.initial_depletion": 0.3})
    depleted = outcome(scenario, replicates=4)
    assert_allclose(depleted["ssb"][:, 0], 0.3 * unfished["ssb"][:, 0])
    assert_allclose(outcome(scenario, replicates=[2])["ssb"][0], depleted["ssb"][2], rtol=1e-12)


@pytest.mark.parametrize("seed", range(6))
def test_made_up_stocks_with_areas_and_seasons_start_in_equilibrium(seed):
    world = Inventor(seed).world() | {"regimes": {"only": {}}}
    for stock in world["stocks"].values():
        del stock["initial_numbers"]
        timing = {key: stock["recruitment"][key] for key in ("areas", "periods")}
        stock |= {"initial_depletion": 1, "recruitment": STEEP | timing}
        stock["growth"]["plus_group"] = ["first_age", "mean_age"][seed % 2]
    for fleet in world["fleets"].values():
        fleet["effort"]["days"] = 0
    found = outcome(mse.load(world))
    assert found["recruits"] == approx(1000)
    assert_allclose(found["ssb"][0, -1], found["ssb"][0, 0])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stocks.cod.initial_depletion": 1}, "no effect beside `initial_numbers`"),
        ({"stocks.cod.initial_numbers": None}, "needs `initial_numbers`, or else"),
        ({"stocks.cod.recruitment": STEEP | {"a": 1}}, "no effect beside `steepness`"),
        ({"stocks.cod.recruitment": STEEP | {"steepness": 1.1}}, "cannot be above 1"),
        ({"stocks.cod.recruitment": {"model": "ricker", "a": 1}}, "needs `a` and `b`"),
        ({"stocks.cod.recruitment": {"model": "ricker", "a": 1, "b": 0}} | UNFISHED, "no bound"),
        ({"stocks.cod.natural_mortality": 0} | UNFISHED, "natural mortality in the plus group"),
    ],
)
def test_a_start_or_a_curve_that_cannot_be_worked_out_is_refused(changes, message):
    assert message in refusal(changes)
