"""What must hold of any fishery, tried on ones that are made up from a seed."""

import copy
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import mse
from tests.laws.components import plain
from tests.laws.scenarios import unmanaged_fishery
from tests.support import outcome, small

seeds = st.integers(0, 10_000)
MANAGED = {
    "assessment": {"method": "vpa", "terminal_error": {"year_sd": 0.2}},
    "rules": [{"rule": "ices_msy", "stock": "s0"}, {"rule": "tac_change_limit", "stock": "s0"}],
}


def made_up(seed, **limits):
    written = plain(unmanaged_fishery(Random(seed), periods=(1, 2, 3, 4, 6, 12), **limits))
    for fleet in written["fleets"].values():
        fleet["max_days"] = 250
        for rigging in fleet["riggings"].values():
            for catch in rigging["catches"].values():
                catch["discards"] = {"l50": 25, "l25": 30}
    return written | {"regimes": {"managed": copy.deepcopy(MANAGED)}}


@given(seeds)
def test_fish_are_conserved(seed):
    written = made_up(seed) | {"detail": "age"}
    for stock in written["stocks"].values():
        stock["natural_mortality"] = 0
    results = outcome(mse.load(written), replicates=3)
    alive = np.nansum(results["numbers"], axis=3)
    caught = np.nansum(results["landings_numbers"] + results["discards_numbers"], axis=3)
    assert_allclose(alive[:, 1:], (alive - caught)[:, :-1] + results["recruits"][:, 1:], rtol=1e-9)


@given(seeds)
def test_two_half_fleets_equal_one_whole(seed):
    whole = made_up(seed)
    halves = copy.deepcopy(whole)
    half = halves["fleets"]["f0"]
    half["vessels"] /= 2
    half["effort"]["days"] /= 2
    halves["fleets"]["twin"] = half
    one, two = (outcome(mse.load(written), replicates=2) for written in (whole, halves))
    assert_allclose(two["ssb"], one["ssb"], rtol=1e-9)
    for name in ("landings", "cash_flow"):
        assert_allclose(2 * two[name][..., 0], one[name][..., 0], rtol=1e-9, atol=1e-6)


@given(seeds)
def test_a_closed_area_yields_nothing(seed):
    written = made_up(seed, least_areas=2, patchy=False) | {"detail": "area"}
    written["regimes"]["managed"]["rules"].append({"rule": "closure", "areas": "a0"})
    results = outcome(mse.load(written), replicates=2)
    assert not results["landings_by_area"][..., 0].any()
    assert not results["effort"][..., 0].any()
    assert results["landings"].any()


@given(seeds, st.integers(0, 6))
def test_a_replicate_is_the_same_alone_and_in_any_batch(seed, replicate):
    scenario = mse.load(made_up(seed))
    together, alone = outcome(scenario, replicates=7), outcome(scenario, replicates=[replicate])
    for name, values in alone.items():
        assert_allclose(together[name][replicate], values[0], rtol=1e-9, atol=1e-9, err_msg=name)


@pytest.mark.filterwarnings("ignore:.*gives the plus group")
@settings(max_examples=4)
@given(seeds)
def test_a_regime_is_the_same_beside_any_others(seed):
    written = made_up(seed)
    alone = mse.run(mse.load(written), replicates=3).data
    written["regimes"] = {"free": {}, "shut": {"rules": ["closure"]}, **written["regimes"]}
    beside = mse.run(mse.load(written), replicates=5).data.sel(
        regime=["managed"], replicate=range(3)
    )
    for name in alone:
        assert_allclose(beside[name], alone[name], rtol=1e-9, err_msg=name)


def test_every_dimension_works_at_size_one():
    cod = {"ages": {"first": 1, "last": 1}, "weight": 1, "maturity": 1, "initial_numbers": 1000}
    results = outcome(small({"years.last": 2010}, stocks={"cod": cod}), replicates=1)
    assert results["landings"].shape == (1, 1, 1, 1)
    assert_allclose(results["landings"], 1000 * 0.5 / 0.7 * (1 - np.exp(-0.7)))


def huge_tac(written):
    written["regimes"]["managed"]["rules"].append(
        {"rule": "fixed_tac", "stock": "s0", "tonnes": 1e6}
    )


def empty_stock(written):
    written["stocks"]["s0"]["initial_numbers"] = 0


def no_vessels(written):
    written["fleets"]["f0"]["vessels"] = 0


def three_closed_years(written):
    closure = {"rule": "closure", "during": {"first": 2011, "last": 2013}}
    written["years"]["last"] = 2018
    written["regimes"]["managed"]["rules"].append(closure)


@pytest.mark.parametrize("extreme", [huge_tac, empty_stock, no_vessels, three_closed_years])
@settings(max_examples=8)
@given(seeds)
def test_extremes_give_finite_results(extreme, seed):
    written = made_up(seed)
    extreme(written)
    results = outcome(mse.load(written), replicates=3)
    for name in ("ssb", "recruits", "fbar", "landings", "discards", "effort", "cash_flow"):
        assert np.isfinite(results[name]).all(), name
        assert name == "cash_flow" or (results[name] >= 0).all(), name
