"""A results folder holds the whole run, and loses neither batches nor the user's files."""

import errno
import json
import shlex
import shutil

import numpy as np
import pytest
import xarray as xr

import mse
from mse.running.cluster import executor
from mse.store.folder import locked
from mse.store.shards import Shards
from tests.mse.commands import mse_command, noisy, write_scenario
from tests.mse.store.folders import QUIET, SWEEP, contents
from tests.support import outcome


@pytest.fixture(scope="module")
def scenario():
    return mse.load(noisy())


@pytest.fixture(scope="module")
def expected(scenario):
    return mse.run(scenario, replicates=5000).data


@pytest.fixture(scope="module")
def finished(scenario, tmp_path_factory):
    return mse.run(scenario, replicates=3000, out=tmp_path_factory.mktemp("run"), **QUIET).folder


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "run")


class Batches(list):
    """The first replicate of each batch simulated. Ctrl-C is pressed after `allowed` of them."""

    allowed = None


@pytest.fixture
def batches(monkeypatch):
    seen, simulate = Batches(), executor.simulate_batch

    def watched(plan, batch):
        if len(seen) == seen.allowed:
            seen.allowed = None
            raise KeyboardInterrupt
        seen.append(batch.replicates.start)
        return simulate(plan, batch)

    monkeypatch.setattr(executor, "simulate_batch", watched)
    return seen


def test_the_folder_holds_what_the_model_gave(scenario, finished):
    data = mse.open_results(finished).data.isel(regime=0, replicate=slice(2000, None))
    direct = outcome(scenario, replicates=range(2000, 3000))
    assert set(data) == set(direct)
    for name, values in direct.items():
        np.testing.assert_array_equal(data[name], values, err_msg=name)
        assert data[name].dims[:2] == ("replicate", "year")
        assert data[name].attrs["units"]
        assert data[name].attrs["long_name"]


@pytest.mark.filterwarnings("error")
def test_plain_xarray_reads_the_store(finished):
    plain = xr.open_zarr(finished / "results.zarr", consolidated=False, chunks=None)
    ours = mse.open_results(finished).data
    np.testing.assert_array_equal(plain.ssb.sel(stock="cod"), ours.ssb.sel(stock="cod"))
    assert plain.limited_by.dtype == np.int8
    assert plain.limited_by.flag_meanings.split()[0] == "plan"
    kinds = {json.loads(p.read_text())["data_type"] for p in finished.glob("*/*/zarr.json")}
    assert kinds == {"float64", "int64", "int32", "int8", "string"}


def test_codes_have_names_and_a_regime_without_a_variable_has_nan():
    quota = {"rule": "fixed_tac", "stock": "cod", "tonnes": 10}
    later = {**quota, "when": {"stock": "cod", "below": 1e9}}
    regimes = {
        "open": {},
        "quota": {"rules": [quota]},
        "triggered": {"assessment": "perfect", "rules": [later]},
    }
    results = mse.run(mse.load(noisy(regimes=regimes)), deterministic=True)
    names = results.named("limited_by").sel(year=2012, regime=["open", "quota"])
    assert names.values.ravel().tolist() == ["plan", "quota of cod"]
    triggered = results.data.triggered.sel(year=2015, replicate=0)
    np.testing.assert_array_equal(triggered, [np.nan, np.nan, 1])


def test_an_interrupted_run_opens_and_resumes(scenario, expected, batches, tmp_path):
    batches.allowed = 2
    with pytest.raises(KeyboardInterrupt):
        mse.run(scenario, replicates=5000, out=tmp_path, **QUIET)
    with pytest.warns(UserWarning, match="unfinished: 2 of 3 batches"):
        partial = mse.open_results(tmp_path)
    assert not partial.finished
    xr.testing.assert_equal(partial.data, expected.isel(replicate=slice(4000)))

    resumed = mse.run(scenario, replicates=5000, out=tmp_path, **QUIET)
    assert batches == [0, 2000, 4000]
    assert resumed.finished
    xr.testing.assert_identical(resumed.data, expected)


def test_a_run_stopped_before_its_first_batch_opens_empty(scenario, batches, tmp_path):
    batches.allowed = 0
    with pytest.raises(KeyboardInterrupt):
        mse.run(scenario, out=tmp_path, **QUIET)
    with pytest.warns(UserWarning, match="0 of 1 batches"):
        results = mse.open_results(tmp_path)
    assert results.data.sizes["replicate"] == 0
    with pytest.raises(mse.UserError):
        results.measures()


def test_an_unfinished_sweep_keeps_missing_replicates_out_of_its_measures(batches, tmp_path):
    swept = mse.load(noisy(sweep=SWEEP))
    batches.allowed = 3
    with pytest.raises(KeyboardInterrupt):
        mse.run(swept, replicates=2400, out=tmp_path, **QUIET)
    with pytest.warns(UserWarning, match="3 of 4"):
        results = mse.open_results(tmp_path)
    assert results.data.complete.sum("replicate").values.tolist() == [2400, 2000]
    assert results.data.ssb.sel(m=0.3, replicate=slice(2000, None)).isnull().all()
    table = results.measures(["ssb"], described=True)
    assert table.groupby("m").replicates.max().tolist() == [2400, 2000]


def test_a_full_disk_is_named_and_the_run_resumes(
    scenario, expected, batches, tmp_path, monkeypatch
):
    append = Shards.append

    def fill_up(shards, place, content):
        if place == (1,) and shards.folder.name == "ssb":
            with next(shards.folder.glob("c.*")).open("ab") as shard:
                shard.write(content[:100])
            raise OSError(errno.ENOSPC, "No space left on device")
        return append(shards, place, content)

    with monkeypatch.context() as patch:
        patch.setattr(Shards, "append", fill_up)
        with pytest.raises(mse.UserError, match=r"No space left.*the same command will resume"):
            mse.run(scenario, replicates=5000, out=tmp_path, **QUIET)
    resumed = mse.run(scenario, replicates=5000, out=tmp_path, **QUIET)
    assert batches == [0, 2000, 2000, 4000]
    xr.testing.assert_identical(resumed.data, expected)


def test_more_replicates_extend_a_run_without_more_files(scenario, expected, folder, batches):
    files = set(contents(folder))
    extended = mse.run(scenario, replicates=5000, out=folder, **QUIET)
    assert batches == [2000, 4000]
    xr.testing.assert_identical(extended.data, expected)
    assert set(contents(folder)) == files


def test_fewer_replicates_lose_none(scenario, expected, folder, batches):
    fewer = mse.run(scenario, replicates=10, out=folder, **QUIET)
    xr.testing.assert_identical(fewer.data, expected.isel(replicate=slice(10)))
    again = mse.run(scenario, replicates=3000, out=folder, **QUIET)
    assert batches == []
    xr.testing.assert_allclose(again.data, expected.isel(replicate=slice(3000)), rtol=1e-9)


def test_a_new_title_is_the_same_run_but_outdates_the_report(folder, batches):
    (folder / "report.html").write_text("the old title")
    mse.run(mse.load(noisy(title="Another")), replicates=3000, out=folder, **QUIET)
    assert batches == []
    assert mse.open_results(folder).scenario.title == "Another"
    assert not (folder / "report.html").exists()


@pytest.mark.parametrize(
    ("changes", "arguments", "reason"),
    [
        ({"stocks.cod.price": 3}, {}, "other settings"),
        ({"detail": "age"}, {}, "other settings"),
        ({}, {"seed": 2}, "seed 1"),
        ({}, {"deterministic": True}, "chance"),
    ],
)
def test_a_different_run_is_refused_and_left_as_it_was(finished, changes, arguments, reason):
    before = contents(finished)
    with pytest.raises(mse.UserError, match=f"a different run, made with {reason}.*--overwrite"):
        mse.run(mse.load(noisy(), changes), out=finished, **arguments, **QUIET)
    assert contents(finished) == before


def test_batches_of_another_version_are_not_mixed_in(scenario, folder):
    record = json.loads((folder / "run.json").read_text())
    record["versions"]["model code"] = "older"
    (folder / "run.json").write_text(json.dumps(record))
    with (
        pytest.warns(UserWarning, match="the versions in .* have changed"),
        pytest.raises(mse.UserError, match="another version"),
    ):
        mse.run(scenario, replicates=4000, out=folder, **QUIET)


def test_overwriting_replaces_the_run_and_nothing_else(scenario, folder):
    (folder / "notes.txt").write_text("mine")
    earlier = mse.open_results(folder)
    mse.run(scenario, replicates=3, seed=2, out=folder, overwrite=True, **QUIET)
    fresh = mse.run(scenario, replicates=3, seed=2)
    xr.testing.assert_identical(mse.open_results(folder).data, fresh.data)
    assert (folder / "notes.txt").read_text() == "mine"
    with pytest.raises(mse.UserError, match="now holds another run"):
        earlier.data.ssb.load()


@pytest.mark.parametrize("name", ["notes.txt", "run.json", "measures.csv"])
def test_a_folder_of_other_files_is_refused(scenario, tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(mse.UserError, match="--overwrite"):
        mse.run(scenario, out=tmp_path, **QUIET)
    assert contents(tmp_path) == {name: b"mine"}


@pytest.mark.parametrize("limit", ["YAML_BYTES", "YAML_VALUES"])
def test_a_scenario_too_large_to_open_again_is_refused_first(scenario, folder, limit, monkeypatch):
    before = contents(folder)
    for module in ("mse.files.documents", "mse.files.yaml_writing"):
        monkeypatch.setattr(f"{module}.{limit}", 50)
    with pytest.raises(mse.UserError, match="could not be opened again"):
        mse.run(scenario, out=folder, overwrite=True, **QUIET)
    assert contents(folder) == before


def test_not_even_overwriting_replaces_the_runs_own_input(tmp_path):
    file = write_scenario(tmp_path / "scenario.yaml")
    before = file.read_bytes()
    with pytest.raises(mse.UserError, match="is an input of this run"):
        mse.run(file, out=tmp_path, overwrite=True, **QUIET)
    assert file.read_bytes() == before


def test_two_runs_cannot_share_a_folder(scenario, folder):
    with locked(folder, overwrite=False), pytest.raises(mse.UserError, match="another run is"):
        mse.run(scenario, out=folder, overwrite=True, **QUIET)
    assert mse.open_results(folder).finished


@pytest.mark.parametrize("damage", ["a bit", "the end", "the index", "the file"])
def test_a_damaged_variable_is_refused(folder, damage):
    [shard] = (folder / "results.zarr" / "ssb").glob("c.*")
    content = bytearray(shard.read_bytes())
    content[-50] ^= damage == "a bit"
    shard.write_bytes(content[: {"the end": -1, "the index": 8}.get(damage)])
    if damage == "the file":
        shard.unlink()
    with pytest.raises(mse.UserError, match=r"ssb.c[.0]+ is damaged"):
        mse.open_results(folder).data.ssb.load()


@pytest.mark.parametrize(
    ("file", "key"), [("run.json", '"format"'), ("results.zarr/zarr.json", '"format_version"')]
)
def test_a_newer_format_is_refused_by_name(folder, file, key):
    path = folder / file
    path.write_text(path.read_text().replace(f"{key}: 1", f"{key}: 7"))
    with pytest.raises(mse.UserError, match=r"results format 7.*up to 1\. Upgrade"):
        mse.open_results(folder)


def test_the_folder_alone_repeats_the_run(tmp_path, monkeypatch):
    source = tmp_path / "mes données"
    stock = {"natural_mortality": "a/m.csv", "weight": "b/m.csv"}
    write_scenario(source / "base.yaml", stocks={"cod": stock}, regimes={"NO": {}, "b": {}})
    for part, values in (("a", (0.3, 0.2, 0.1)), ("b", (1, 2, 5))):
        (source / part).mkdir()
        rows = "".join(f"{age},{value}\n" for age, value in enumerate(values, 1))
        (source / part / "m.csv").write_text(f"age,value\n{rows}")
    (source / "cod.yaml").write_text("extends: base.yaml\n")
    monkeypatch.chdir(tmp_path)
    options = ["--replicates", 3, "--seed", 9, "--regimes", "NO", "--set", "stocks.cod.price=3"]
    assert mse_command("run", source / "cod.yaml", *options, "--no-report").status == 0
    shutil.rmtree(source)
    first = mse.open_results((tmp_path / "results" / "cod").rename(tmp_path / "moved here"))

    assert mse_command(*shlex.split(first.command)[1:], "--no-report").status == 0
    xr.testing.assert_identical(mse.open_results("moved here-again").data, first.data)
    in_place = mse_command(*shlex.split(first.command)[1:-1], "moved here", "--no-report")
    assert "1 of 1 batches are already done" in in_place.errors


def test_an_edited_table_makes_a_different_run(tmp_path):
    file = write_scenario(tmp_path / "cod.yaml", stocks={"cod": {"weight": "w.csv"}})
    (tmp_path / "w.csv").write_text("age,value\n1,1\n2,2\n3,4\n")
    loaded = mse.load(file)
    mse.run(loaded, replicates=2, out=tmp_path / "out", **QUIET)
    (tmp_path / "w.csv").write_text("age,value\n1,1\n2,2\n3,5\n")
    with pytest.raises(mse.UserError, match="other settings or tables"):
        mse.run(file, replicates=2, out=tmp_path / "out", **QUIET)
    with pytest.raises(mse.UserError, match="has changed since"):
        mse.run(loaded, replicates=2, out=tmp_path / "other", **QUIET)


def test_a_run_that_spans_several_shards_reads_back_in_order(tmp_path, monkeypatch):
    monkeypatch.setattr("mse.store.plan.batch_size", lambda scenario: 2)
    monkeypatch.setattr("mse.store.shards._BATCHES_IN_A_SHARD", 2)
    monkeypatch.setattr("mse.store.shards._POINTS_IN_A_SHARD", 4)
    axes = {
        "price": {"set": "stocks.cod.price", "values": [1, 2, 3]},
        "m": SWEEP["m"],
    }
    swept = mse.load(noisy(sweep=axes))
    stored = mse.run(swept, replicates=5, out=tmp_path, **QUIET)
    assert len(list((tmp_path / "results.zarr" / "ssb").glob("c.*"))) == 4
    names = ["ssb", "revenue"]
    expected = mse.run(swept, replicates=5).data[names]
    plain = xr.open_zarr(tmp_path / "results.zarr", consolidated=False, chunks=None)
    np.testing.assert_array_equal(plain.revenue, expected.revenue)
    for part in (
        {},
        {"price": [2, 0], "replicate": [4, 1, 1, 2], "year": [1, 1, 2, 3, 4, 5]},
        {"m": 1, "replicate": slice(None, None, -2), "year": -1},
        {"price": 2, "m": 0, "regime": 0, "replicate": 3, "year": 4, "stock": 0, "fleet": 0},
        {"replicate": slice(0)},
    ):
        xr.testing.assert_identical(stored.data[names].isel(part), expected.isel(part))


@pytest.mark.parametrize("name", ["tac", "TAC"])
def test_a_run_whose_first_batch_fails_does_not_stand_in_the_way(tmp_path, name):
    (tmp_path / "w.csv").write_text("age,value\n1,1\n2,2\n3,4\n")
    stocks, out = {"cod": {"weight": str(tmp_path / "w.csv")}}, tmp_path / "out"
    faulty, mended = (mse.load(noisy(stocks=stocks, sweep={n: SWEEP["m"]})) for n in (name, "m"))
    with pytest.raises(mse.UserError, match="the name of a result"):
        mse.run(faulty, replicates=2, out=out, **QUIET)
    assert mse.run(mended, replicates=2, out=out, **QUIET).finished
