"""Each point of a sweep is the plain run with that point's values."""

import numpy as np
import pytest
import xarray as xr

import mse
from tests.mse.commands import noisy, write_scenario

M = "stocks.cod.natural_mortality"
TAC = "regimes.quota.rules.fixed_tac.tonnes"
CURVE = {"model": "hockey_stick", "breakpoint": 3000, "plateau": 1500, "sigma": 0.5}
REGIMES = {"open": {}, "quota": {"rules": [{"rule": "fixed_tac", "stock": "cod", "tonnes": 1}]}}


def swept(**axes):
    return mse.load(noisy(regimes=REGIMES, sweep=axes))


def test_every_point_equals_the_plain_run_to_the_bit():
    curves = {"constant": {"model": "constant", "mean": 900, "sigma": 0.5}, "hockey_stick": CURVE}
    scenario = swept(
        m={"set": M, "values": [0.15, 0.3]},
        quota={"set": TAC, "values": {"low": 300, "high": 600}},
        curve={"set": "stocks.cod.recruitment", "values": list(curves.values())},
    )
    results = mse.run(scenario, replicates=4, seed=3)
    assert results.data.ssb.dims == ("m", "quota", "curve", "regime", "replicate", "year", "stock")
    points = list(results.points())
    assert len(points) == 8
    for labels, point in points:
        changes = {
            M: labels["m"],
            TAC: {"low": 300, "high": 600}[labels["quota"]],
            "stocks.cod.recruitment": curves[labels["curve"]],
        }
        plain = mse.run(mse.load(noisy(regimes=REGIMES), changes), replicates=4, seed=3)
        xr.testing.assert_identical(results.data.sel(labels, drop=True), plain.data)
        assert point.scenario.document.content == plain.scenario.document.content


def test_points_share_their_random_numbers_and_have_a_column_in_the_measures():
    results = mse.run(swept(m={"set": M, "values": [0.1, 0.2]}), replicates=5)
    recruits = results.data.recruits
    assert recruits.sel(year=2013).std("replicate").min() > 0
    np.testing.assert_array_equal(recruits.sel(m=0.1), recruits.sel(m=0.2))
    assert results.measures().m.unique().tolist() == [0.1, 0.2]


def test_the_step_length_can_be_swept():
    data = mse.run(swept(steps={"set": "periods", "values": [1, 4]}), deterministic=True).data
    np.testing.assert_allclose(data.fbar.sel(regime="open"), 0.5)
    assert "period" not in data.dims


def test_one_axis_can_set_several_keys():
    keys = ["stocks.cod.price", "fleets.boats.vessels"]
    results = mse.run(swept(both={"set": keys, "values": [8, 9]}), deterministic=True)
    data = results.data.sel(regime="open", year=2010).squeeze()
    np.testing.assert_allclose(data.vessels, [8, 9])
    np.testing.assert_allclose(data.revenue / data.landings, [8000, 9000])


def test_weighted_worlds_pool_to_their_mixture():
    blim = {"set": "stocks.cod.reference_points", "weights": [3, 1]}
    blim["values"] = {"safe": {"blim": 1}, "lost": {"blim": 1e6}}
    results = mse.run(swept(world=blim), replicates=3)
    assert results.weights == {"world": (0.75, 0.25)}
    np.testing.assert_allclose(results.measures(["risk3"], pooled=True).value, 0.25)


def test_swept_tables_are_labelled_by_name_and_kept_in_the_folder(tmp_path):
    for name, weight in (("light", 4), ("heavy", 8)):
        (tmp_path / f"{name}.csv").write_text(f"age,value\n1,1\n2,2\n3,{weight}\n")
    axis = {"set": "stocks.cod.weight", "values": ["light.csv", "heavy.csv"]}
    file = write_scenario(tmp_path / "cod.yaml", sweep={"weights": axis})
    mse.run(file, deterministic=True, out=tmp_path / "out", report=False)
    (tmp_path / "heavy.csv").unlink()
    again = mse.run(tmp_path / "out", deterministic=True)
    assert again.data.ssb.sel(weights="heavy.csv", year=2010).item() == 500 * 2 + 250 * 8


@pytest.mark.parametrize(
    ("axes", "message"),
    [
        ({"m": {"set": M, "values": []}}, "sweep.m.values must be a list"),
        ({"m": {"set": M, "values": [1, 1.0]}}, "twice"),
        ({"m": {"set": M, "values": [1, 2], "weights": [1]}}, "1 weights for 2 values"),
        ({"m": {"set": M, "values": [1], "weights": [0]}}, "all zero"),
        ({"m": {"set": M, "values": [0.1, -1]}}, "at m = -1.0, stocks.cod.natural_mortality"),
        ({"m": {"set": "stocks.cod.mortality", "values": [1]}}, "stocks.cod.mortality"),
        ({"m": {"set": "regimes.quota.rules.3.tonnes", "values": [1]}}, "sweep.m.set"),
        ({"m": {"set": "seed", "values": [1, 2]}}, "`seed` cannot be swept"),
        ({"m": {"set": "years.last", "values": [2020]}}, "the years change"),
        ({"m": {"set": M, "values": [1]}, "n": {"set": M, "values": [2]}}, "would undo"),
        ({"year": {"set": M, "values": [1]}}, "a name that the results use"),
        ({"m": {"set": M, "values": [1]}, "M": {"set": TAC, "values": [1]}}, "the results use"),
        ({"ssb": {"set": M, "values": [1]}}, "the name of a result"),
        ({"a/b": {"set": M, "values": [1]}}, "letters, digits"),
    ],
)
def test_a_faulty_sweep_is_refused(axes, message):
    with pytest.raises(mse.UserError, match=message):
        mse.run(swept(**axes), deterministic=True)


def test_sweeping_a_regime_that_is_not_run_is_refused():
    with pytest.raises(mse.UserError, match="no effect"):
        mse.run(swept(quota={"set": TAC, "values": [1, 2]}), regimes=["open"])
