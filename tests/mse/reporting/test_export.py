"""`mse export`"""

import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import mse
from tests.mse.commands import mse_command, noisy


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    quota = {"rules": [{"rule": "fixed_tac", "stock": "cod", "tonnes": 500}]}
    sweep = {"m": {"set": "stocks.cod.natural_mortality", "values": {"low": 0.1, "high": 0.3}}}
    scenario = mse.load(noisy(regimes={"free": {}, "quota": quota}, sweep=sweep))
    return mse.run(scenario, replicates=3, out=tmp_path_factory.mktemp("run") / "out", report=False)


@pytest.fixture(scope="module")
def exported(results):
    assert mse_command("export", results.folder, "--format", "csv,netcdf").status == 0
    return results.folder / "export"


def test_a_tidy_table_has_a_row_for_each_combination_of_labels(results, exported):
    table = pd.read_csv(exported / "by_stock.csv")
    ssb = table.set_index(["m", "regime", "replicate", "year", "stock"])["ssb"]
    assert len(ssb) == 2 * 2 * 3 * 6
    assert ssb.to_dict() == approx(results.data.ssb.to_series().to_dict(), rel=1e-12)


def test_codes_are_written_as_words_and_every_variable_has_its_unit(results, exported):
    assert set(pd.read_csv(exported / "by_fleet.csv")["limited_by"]) == {"plan", "quota of cod"}
    described = pd.read_csv(exported / "variables.csv", index_col="variable")
    assert set(described.index) == set(results.data)
    assert described.loc["landings", ["file", "unit"]].tolist() == ["by_stock_fleet.csv", "t"]


def test_the_comparisons_are_those_that_python_gives(results, exported):
    table, expected = pd.read_csv(exported / "comparisons.csv"), results.compare("quota", "free")
    assert table["difference"].tolist() == approx(expected["difference"].tolist(), nan_ok=True)


def test_netcdf_holds_the_same_data(results, exported):
    with xr.open_dataset(exported / "results.nc", decode_timedelta=False) as stored:
        xr.testing.assert_equal(stored, results.data)
        assert stored.ssb.units == "t"


def test_figures_are_written_in_each_format_that_is_asked_for(tmp_path):
    mse.run(mse.load(noisy()), deterministic=True, out=tmp_path / "run", report=False)
    assert mse_command("export", tmp_path / "run", "--format", "svg,png").status == 0
    figures = tmp_path / "run" / "export" / "figures"
    assert (figures / "kobe.png").read_bytes().startswith(b"\x89PNG")
    assert "F / Fmsy" in (figures / "kobe.svg").read_text(encoding="utf-8")


def test_a_file_of_the_users_is_not_replaced_unasked(results, tmp_path):
    (tmp_path / "by_stock.csv").write_text("mine")
    words = "export", results.folder, "--format", "csv", "--variables", "ssb", "--out", tmp_path
    assert "add --overwrite" in mse_command(*words).errors
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    assert mse_command(*words, "--overwrite").status == 0
    assert pd.read_csv(tmp_path / "by_stock.csv").columns[-1] == "ssb"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--format cvs", 'Did you mean "csv"'),
        ("--variables sbb", 'Did you mean "ssb"'),
        ("--at m=middle", "low"),
        ("--format png --variables ssb", "--variables has no effect"),
    ],
)
def test_a_wrong_option_is_refused(results, tmp_path, options, message):
    refused = mse_command("export", results.folder, "--out", tmp_path, *options.split())
    assert refused.status == 2
    assert message in refused.errors
    assert not list(tmp_path.iterdir())


def test_worlds_have_pooled_comparisons_and_percentiles(tmp_path):
    quota = {"rules": [{"rule": "fixed_tac", "stock": "cod", "tonnes": 500}]}
    worlds = {"base": {"weight": 3}, "poor": {"set": {"regimes.quota.rules.0.tonnes": 100}}}
    regimes, years = {"free": {}, "quota": quota}, {"last": 2010}
    scenario = mse.load(noisy(regimes=regimes, worlds=worlds, years=years, detail="quota"))
    mse.run(scenario, replicates=3, out=tmp_path, report=False, progress=False)
    options = "--format", "csv", "--variables", "ssb", "--percentiles", "10,50"
    assert mse_command("export", tmp_path, *options).status == 0
    compared, percentiles = (
        pd.read_csv(tmp_path / "export" / f"{name}-pooled.csv").query("subject == 'cod'")
        for name in ("comparisons", "percentiles")
    )
    assert compared.query("measure == 'catch'").first_value.item() == approx(400)
    found = percentiles.query("regime == 'quota'").set_index("measure").value
    assert found[["catch.p10", "catch.p50"]].tolist() == approx([100, 500])
