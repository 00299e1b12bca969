"""Measures are tallied where batches are simulated, and come out as if read from the store."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest

import mse
from mse.measures.moments import Moments
from mse.measures.tally import Tally
from mse.running.batches import TallyAccumulator
from mse.store.plan import Batch
from mse.store.shards import Shards
from tests.mse.commands import mse_command, noisy

QUIET = {"report": False, "workers": 1, "progress": False}
QUOTA = {"rules": [{"rule": "fixed_tac", "stock": "cod", "tonnes": 300}]}
STOCKS = {"cod": {"reference_points": {"blim": 2500, "bpa": 3500}, "price": 2}}
SWEEPS = {
    "none": {},
    "of the stock": {"m": {"set": "stocks.cod.natural_mortality", "values": [0.1, 0.3]}},
    "that adds a variable": {
        "quota": {"set": "regimes.b.rules", "values": {"no": [], "yes": QUOTA["rules"]}}
    },
    "of weighted worlds": {
        "m": {"set": "stocks.cod.natural_mortality", "values": [0.1, 0.3], "weights": [1, 3]}
    },
}


def scenario(sweep="none"):
    return mse.load(noisy(stocks=STOCKS, regimes={"a": {}, "b": QUOTA}, sweep=SWEEPS[sweep]))


def findings(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.csv")}


@pytest.mark.parametrize("sweep", SWEEPS)
def test_a_runs_measures_are_those_of_its_store_to_the_bit(sweep, tmp_path):
    mse.run(scenario(sweep), replicates=4100, out=tmp_path, **QUIET)
    written = findings(tmp_path)
    assert {"risk3", "quota_uptake"} <= set(pd.read_csv(tmp_path / "measures.csv").measure)
    (tmp_path / "measures.csv").unlink()
    mse.run(scenario(sweep), replicates=4100, out=tmp_path, **QUIET)
    assert findings(tmp_path) == written


def test_a_runs_comparison_is_that_of_its_store(tmp_path):
    mse.run(scenario(), replicates=2100, out=tmp_path, **QUIET | {"report": True})
    written = (tmp_path / "report.html").read_bytes()
    assert mse_command("report", tmp_path).status == 0
    assert (tmp_path / "report.html").read_bytes() == written


def test_a_tallied_mean_and_its_error_are_numpys(tmp_path):
    results = mse.run(scenario(), replicates=4100, out=tmp_path, **QUIET)
    table = pd.read_csv(tmp_path / "measures.csv").query("measure == 'ssb'")
    assert len(table) > 2
    for row in table.itertuples():
        years = slice(row.first_year, row.last_year)
        means = results.data.ssb.sel(regime=row.regime, year=years).mean("year").values
        assert row.value == pytest.approx(means.mean(), rel=1e-12)
        assert row.standard_error == pytest.approx(means.std(ddof=1) / 4100**0.5, rel=1e-9)


def test_an_extended_run_measures_all_its_replicates(tmp_path):
    for replicates in (2000, 4100):
        mse.run(scenario(), replicates=replicates, out=tmp_path / "extended", **QUIET)
    mse.run(scenario(), replicates=4100, out=tmp_path / "whole", **QUIET)
    assert findings(tmp_path / "extended") == findings(tmp_path / "whole")


def test_only_the_worst_years_risk_is_read_back(tmp_path, monkeypatch):
    names, read = set(), Shards.read

    def noted(shards, place):
        names.add(shards.folder.name)
        return read(shards, place)

    monkeypatch.setattr(Shards, "read", noted)
    mse.run(scenario(), replicates=10, out=tmp_path, **QUIET)
    assert names == {"ssb"}


def test_the_order_in_which_batches_arrive_changes_nothing():
    values = np.random.default_rng(1).lognormal(0, 3, (4, 5, 7))
    sums = set()
    for order in itertools.permutations(range(4)):
        accumulator = TallyAccumulator(np.zeros((1, 4), np.int32))
        for number in order:
            tally = Tally({"a": Moments.of([values[number]])}, {}, {})
            accumulator.add(Batch(0, number, range(5)), {"ssb": tally})
        moments = accumulator.by_point[0]["ssb"].regimes["a"]
        np.testing.assert_allclose(moments.mean[0], values.mean(axis=(0, 1)))
        sums.add(moments.products.tobytes())
    assert len(sums) == 1


def test_a_store_whose_values_lie_in_another_order_is_refused(tmp_path):
    mse.run(scenario(), replicates=10, out=tmp_path, **QUIET)
    path = tmp_path / "results.zarr" / "ssb" / "zarr.json"
    array = json.loads(path.read_text())
    del array["codecs"][0]["configuration"]["codecs"][0]
    path.write_text(json.dumps(array))
    with pytest.raises(mse.UserError, match=r"ssb.zarr\.json is damaged"):
        mse.open_results(tmp_path)
