"""The measures of a request for advice against hand calculations, and percentiles against NumPy."""

import math

import numpy as np
import pytest
from pytest import approx

import mse
from mse.results import percentiles
from mse.results.percentiles import quantiles_with_errors
from tests.mse.commands import noisy
from tests.mse.outcomes import blank, rewritten, row, value
from tests.support import outcome, small

NAN = math.nan
FIXED = {"rule": "fixed_tac", "stock": "cod"}


@pytest.fixture(scope="module")
def run():
    return blank(stocks={"cod": {"reference_points": {"bmsy": 1000, "b0": 4000}}})


def test_catch_and_the_state_of_the_stock(run):
    results = rewritten(
        run,
        landings=[100, 40, 0, 70],
        discards=[20, 20, 0, 10],
        ssb=[900, 1000, 1500, 2600],
        fbar=[0.2, 0.3, 0.4, 0.1],
        fbar_advised=[NAN, 0.2, 0.2, 0.1],
    )
    assert value(results, "catch") == value(results, "catch", "boats") == 65
    assert value(results, "kobe_green") == 2 / 4
    assert value(results, "ssb_over_bmsy") == 1.5
    assert value(results, "ssb_over_b0") == 0.375
    assert value(results, "fbar_over_advised") == approx(0.8 / 0.5)


def test_without_bmsy_the_kobe_quadrant_starts_at_btrigger():
    results = rewritten(blank(), ssb=[700, 800, 900, 900], fbar=0.1)
    assert value(results, "kobe_green") == 3 / 4
    assert results.measures(["ssb", "ssb_over_bmsy"]).measure.unique().tolist() == ["ssb"]


def test_ssb_is_set_against_the_same_future_with_no_fishing():
    results = mse.run(small(detail="no_fishing", years={"last": 2011}), deterministic=True)
    # Both start at 2000 t, and the spawners of 2011 have met an F of 0.5 or none.
    found = value(results, "ssb_over_no_fishing", years=(2010, 2011), regime="unregulated")
    assert found == approx((1 + math.exp(-0.5)) / 2)
    with pytest.raises(mse.UserError, match="detail: no_fishing"):
        mse.run(small(), deterministic=True).measures("ssb_over_no_fishing")


@pytest.mark.parametrize(
    "catch", [{"catchability": 5e-4}, {"imposed": {"f": 0.5}}, {"imposed": {"tonnes": 300}}]
)
def test_the_future_with_no_fishing_has_the_same_recruits_and_no_imposed_catch(catch):
    gear = "fleets.boats.riggings.net.catches.cod"
    fished = outcome(mse.load(noisy(detail="no_fishing"), {gear: catch}), replicates=3)
    idle = outcome(mse.load(noisy(), {gear: {"catchability": 0}}), replicates=3)
    np.testing.assert_allclose(fished["ssb_no_fishing"], idle["ssb"], rtol=1e-12)


def test_how_often_a_limit_binds_and_a_rule_is_on_its_slope():
    # The TAC goes 100, 110, 132 for 200, and 105.6 for 50.
    steps = {2010: 100, 2011: 110, 2012: 200, 2013: 50}
    limit = {"rule": "tac_change_limit", "stock": "cod", "up": 0.2, "down": 0.2, "initial": 100}
    slack = limit | {"up": 4, "down": 1}
    msy = {"rule": "ices_msy", "stock": "cod", "btrigger": {2010: 1e5, 2013: 900}}
    regimes = {
        "a": {"rules": [FIXED | {"tonnes": steps}, limit, slack]},
        "b": {"assessment": "perfect", "rules": [msy]},
    }
    results = blank(1, regimes=regimes)
    assert value(results, "change_limit_binds") == 2 / 4
    assert value(results, "on_slope", regime="b") == 1 / 2  # It has no estimate until 2012.


@pytest.mark.usefixtures("forget_plugins")
def test_a_users_measure_keeps_a_name_that_was_free_in_the_first_release(tmp_path):
    @mse.measure("Mine", unit="t", better="higher")
    def catch(futures):
        return np.full(futures.shape, 7.0)

    results = mse.run(small(), replicates=2, out=tmp_path, report=False, progress=False)
    assert set(results.measures("catch").value) == {7}


@pytest.fixture(scope="module")
def worlds():
    sweep = {"m": {"set": "stocks.cod.natural_mortality", "values": [0.2, 0.3], "weights": [3, 1]}}
    return mse.run(mse.load(noisy(sweep=sweep)), replicates=2100, progress=False)


@pytest.mark.parametrize("most_values", [10**7, 5000])
def test_percentiles_are_numpys_however_few_values_are_held(worlds, monkeypatch, most_values):
    monkeypatch.setattr(percentiles, "_MOST_VALUES", most_values)
    names = {"ssb.median": 50, "ssb.p2.5": 2.5, "ssb.p100": 100}
    each, pooled = (worlds.measures(["ssb", *names], pooled=pooled) for pooled in (False, True))
    stored = worlds.data.ssb.sel(year=[2014, 2015]).mean("year").values.reshape(2, -1)
    for name, level in names.items():
        expected = np.percentile(stored[1], level)
        assert row(each, name, years=(2014, 2015), m=0.3)["value"] == approx(expected, rel=1e-12)
        thrice = np.concatenate([*[stored[0]] * 3, stored[1]])
        expected = np.percentile(thrice, level, method="inverted_cdf")
        assert row(pooled, name, years=(2014, 2015))["value"] == approx(expected, rel=1e-12)


def test_the_error_of_a_percentile_is_that_of_theory():
    # For a normal sample it is sqrt(p (1 - p) / n) over the density there.
    samples = np.random.default_rng(1).normal(size=(100, 1, 1000))
    found = [quantiles_with_errors(each, np.ones(1), np.array([0.5, 0.05]))[1] for each in samples]
    assert np.mean(found, axis=0) == approx([0.0396, 0.0668], rel=0.06)


def test_percentiles_are_refused_where_they_make_no_sense(worlds):
    with pytest.raises(mse.UserError, match="from 0 to 100"):
        worlds.measures("ssb.p101")
    with pytest.raises(mse.UserError, match="compared by their means"):
        worlds.compare("unregulated", "unregulated", "ssb.median")
