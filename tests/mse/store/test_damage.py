"""Damage to a results folder never becomes a result: it is refused by name, or simulated again.

Each file is read after one kind of damage, and one file of each sort is mended by a run. With
MSE_EVERY_DAMAGE=1, every file gets every kind, and `report` and `export` are tried too.
"""

import shlex
import shutil
from pathlib import Path
from unittest import mock

import pytest
import xarray as xr

import mse
from mse.running.cluster import executor
from mse.store import resuming
from tests.mse.commands import mse_command, write_scenario
from tests.mse.store.folders import (
    EXHAUSTIVE,
    KINDS,
    QUIET,
    STORED,
    SWEEP,
    assert_is_whole_or_refused,
    assert_names,
    cases,
    contents,
    damage,
    each_damaged,
)

ONE_OF_EACH_SORT = [
    "run.json",
    "scenario.yaml",
    "tables/weights.csv",
    "measures.csv",
    "results.zarr/zarr.json",
    "results.zarr/year/c/0",
    "results.zarr/replicates_done/c/0/0",
    "results.zarr/ssb/zarr.json",
    "results.zarr/ssb/c.0.0.0.0.0",
]
pytestmark = pytest.mark.usefixtures("forget_plugins")


@pytest.fixture(scope="module", autouse=True)
def small_batches():
    """Two points of three batches, the last of them not full, in two shards a variable."""
    with (
        mock.patch("mse.store.plan.batch_size", return_value=2),
        mock.patch("mse.store.shards._BATCHES_IN_A_SHARD", 2),
    ):
        yield


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    place = tmp_path_factory.mktemp("source")
    shutil.copy(STORED / "weights.csv", place)
    cod = {"weight": "weights.csv", "reference_points": {"blim": 1500, "bpa": 2500}}
    return write_scenario(place / "cod.yaml", stocks={"cod": cod}, sweep=SWEEP, replicates=5)


@pytest.fixture(scope="module")
def whole(source, tmp_path_factory):
    return mse.run(source, out=tmp_path_factory.mktemp("whole"), **QUIET).folder


@pytest.fixture(scope="module")
def expected(source):
    return mse.run(source, progress=False).data


@pytest.fixture
def folder(whole, tmp_path):
    return shutil.copytree(whole, tmp_path / "run")


@pytest.fixture
def simulated(monkeypatch):
    seen, simulate = [], executor.simulate_batch

    def watched(plan, batch):
        seen.append((batch.point, batch.replicates))
        return simulate(plan, batch)

    monkeypatch.setattr(executor, "simulate_batch", watched)
    return seen


def test_every_file_is_read_whole_or_refused(folder, expected):
    assert len(cases(folder)) > 70
    for name in each_damaged(folder):
        assert_is_whole_or_refused(folder, name, expected)


def check_run_again(source, whole, folder, name, expected, replicates=None):
    before = contents(folder)
    options = ["--replicates", replicates or 5, "--no-report", "--workers", 1]
    outcome = mse_command("run", source, "--out", folder, *options)
    if outcome.status:
        assert name in ("run.json", "measures.csv"), outcome.errors
        assert_names(outcome.errors, name)
        assert contents(folder) == before
        return
    xr.testing.assert_identical(mse.open_results(folder).data, expected)
    if replicates is None:
        changed = {
            own for own, content in contents(whole).items() if content != contents_of(folder, own)
        }
        assert changed <= {name, "run.json"}


def contents_of(folder, name):
    return (folder / name).read_bytes()


@pytest.mark.parametrize("name", ONE_OF_EACH_SORT)
def test_the_same_command_mends_it_to_the_bit(source, whole, expected, tmp_path, name):
    for kind in KINDS if "/c." in name else KINDS[::3]:
        folder = shutil.copytree(whole, tmp_path / kind)
        damage(folder / name, kind)
        check_run_again(source, whole, folder, name, expected)


@pytest.mark.skipif(not EXHAUSTIVE, reason="takes many minutes")
@pytest.mark.parametrize("kind", KINDS)
def test_every_command_on_every_file(source, whole, expected, tmp_path, kind):
    more = mse.run(source, replicates=8, progress=False).data
    export = ["export", "--format", "csv", "--out"]
    assert mse_command(*export, tmp_path / "export", whole).status == 0
    for name in [name for name, own in cases(whole) if own == kind]:
        folder = shutil.copytree(whole, tmp_path / "run")
        damage(folder / name, kind)
        before = contents(folder)
        with mock.patch.object(mse.Results, "write_report"):
            outcomes = [
                mse_command(*export, folder / "export", folder),
                mse_command("report", folder),
            ]
        for outcome in outcomes:
            if outcome.status:
                assert_names(outcome.errors, name)
        exported = {} if outcomes[0].status else contents(tmp_path / "export")
        assert contents(folder / "export") == exported
        shutil.rmtree(folder / "export", ignore_errors=True)
        rebuilt = {} if outcomes[1].status else {"measures.csv": contents_of(whole, "measures.csv")}
        assert contents(folder) == before | rebuilt
        extended = shutil.copytree(folder, tmp_path / "extended")
        check_run_again(source, whole, folder, name, expected)
        check_run_again(source, whole, extended, name, more, replicates=8)
        shutil.rmtree(folder)
        shutil.rmtree(extended)


def test_only_the_lost_batches_are_simulated_again(source, folder, expected, simulated):
    (folder / "report.html").write_text("still true")
    (folder / "results.zarr/ssb/c.0.0.1.0.0").unlink()
    (folder / "results.zarr/year/c/0").unlink()
    outcome = mse_command("run", source, "--out", folder, "--no-report", "--workers", 1)
    assert f"made again: {Path('results.zarr/year')}, {Path('results.zarr/ssb')}" in outcome.errors
    assert simulated == [(0, range(4, 5)), (1, range(4, 5))]
    assert (folder / "report.html").read_text() == "still true"
    xr.testing.assert_identical(mse.open_results(folder).data, expected)


def test_replicates_that_are_hidden_are_mended_too(source, folder, expected, simulated):
    shutil.rmtree(folder / "results.zarr/ssb")
    fewer = mse.run(source, replicates=1, out=folder, **QUIET)
    xr.testing.assert_identical(fewer.data, expected.isel(replicate=[0]))
    assert len(simulated) == 6
    xr.testing.assert_identical(mse.run(source, out=folder, **QUIET).data, expected)
    assert len(simulated) == 6


@pytest.mark.parametrize("name", ONE_OF_EACH_SORT[4:])
def test_a_killed_run_is_checked_without_its_checksums(source, expected, tmp_path, name):
    with mock.patch.object(resuming, "_seal"):
        mse.run(source, out=tmp_path, **QUIET)
    damage(tmp_path / name, "cut short")
    assert_is_whole_or_refused(tmp_path, name, expected)
    xr.testing.assert_identical(mse.run(source, out=tmp_path, **QUIET).data, expected)


def test_a_shard_of_another_run_is_refused(source, folder, tmp_path):
    other = mse.run(source, seed=2, out=tmp_path / "other", **QUIET).folder
    shard = "results.zarr/ssb/c.0.0.0.0.0"
    shutil.copy(other / shard, folder / shard)
    with pytest.raises(mse.UserError, match="is damaged"):
        mse.open_results(folder).data.ssb.load()


def test_damage_after_opening_is_refused(folder):
    data = mse.open_results(folder).data
    damage(folder / "results.zarr/ssb/c.0.0.1.0.0", "lost")
    assert data.ssb.isel(replicate=slice(4)).notnull().all()
    with pytest.raises(mse.UserError, match=r"c\.0\.0\.1\.0\.0 is damaged"):
        data.ssb.load()


def test_a_damaged_folder_does_not_repeat_as_another_run(tmp_path):
    plugin = shutil.copy(STORED / "round_tac.py", tmp_path)
    options = ["--plugin", plugin, "--out", tmp_path / "run", "--no-report", "--workers", 1]
    assert mse_command("run", STORED / "cod.yaml", *options).status == 0
    words = shlex.split(mse.open_results(tmp_path / "run").command)[1:]
    (tmp_path / "run/plugins/round_tac.py").write_text("raise SystemExit('it was run')")
    assert_names(mse_command(*words).errors, "plugins/round_tac.py")
    (tmp_path / "run/tables/weights.csv").write_text("age,value\n1,1\n2,2\n3,5\n")
    with pytest.raises(mse.UserError, match="To use its scenario as it now is"):
        mse.load(tmp_path / "run")
    assert mse.load(tmp_path / "run/scenario.yaml").title == "A stored run"


def test_the_line_ends_of_windows_are_no_damage(folder, expected):
    for name, content in contents(folder).items():
        if name.endswith((".json", ".yaml", ".csv")):
            (folder / name).write_bytes(content.replace(b"\n", b"\r\n"))
    xr.testing.assert_identical(mse.open_results(folder).data, expected)
