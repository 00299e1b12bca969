"""Runs on a file system without locks, and on Windows, where a file that is open cannot move."""

import errno
import os
import shutil
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import pytest

import mse
from mse.files.writing import write_files
from mse.reporting import folder as summaries
from mse.running.cluster import executor
from tests.mse.commands import mse_command, noisy, write_scenario
from tests.mse.store.folders import QUIET, SWEEP, contents


@contextmanager
def open_in_excel(file):
    """As on Windows, the file cannot be deleted, replaced or moved, nor can a folder above it."""

    def guarded(function):
        def call(*paths, **options):
            for path in (Path(each).absolute() for each in paths):
                if file.exists() and file.is_relative_to(path):
                    raise PermissionError(errno.EACCES, "In use by another process", str(path))
            return function(*paths, **options)

        return call

    names = ("rename", "replace", "unlink", "remove")
    with mock.patch.multiple(os, **{name: guarded(getattr(os, name)) for name in names}):
        yield


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    place = tmp_path_factory.mktemp("source")
    (place / "w.csv").write_text("age,value\n1,1\n2,2\n3,4\n")
    return write_scenario(place / "cod.yaml", stocks={"cod": {"weight": "w.csv"}}, replicates=3)


@pytest.fixture(scope="module")
def finished(source, tmp_path_factory):
    folder = mse.run(source, out=tmp_path_factory.mktemp("run"), **QUIET).folder
    (folder / "report.html").write_text("the report")
    return folder


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "run")


def assert_unchanged(folder, finished):
    assert contents(folder) == contents(finished)
    assert sorted(p.name for p in folder.iterdir()) == sorted(p.name for p in finished.iterdir())


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_works_with_a_remark(source, folder, code):
    pytest.importorskip("fcntl")
    with (
        mock.patch("fcntl.flock", side_effect=OSError(code, os.strerror(code))),
        pytest.warns(UserWarning, match="without locks"),
    ):
        assert mse.run(source, replicates=4, out=folder, **QUIET).finished


@pytest.mark.parametrize(
    "name",
    ["measures.csv", "report.html", "tables/w.csv", "run.json", "results.zarr/ssb/zarr.json"],
)
def test_overwriting_destroys_nothing_while_a_file_is_open(source, finished, folder, name):
    with open_in_excel(folder / name), pytest.raises(mse.UserError, match="has it open") as error:
        mse.run(source, seed=2, out=folder, overwrite=True, **QUIET)
    assert Path(name).parts[0] in str(error.value)
    assert_unchanged(folder, finished)


def test_extending_changes_nothing_while_the_report_is_open(source, finished, folder):
    with open_in_excel(folder / "report.html"), pytest.raises(mse.UserError, match=r"report\.html"):
        mse.run(source, replicates=9, out=folder, **QUIET)
    assert_unchanged(folder, finished)


def test_a_file_that_needs_no_change_may_stay_open(source, finished, folder):
    with open_in_excel(folder / "measures.csv"):
        mse.run(source, out=folder, **QUIET)
    assert_unchanged(folder, finished)


def test_an_overwrite_whose_scenario_fails_keeps_the_earlier_run(finished, folder):
    faulty = mse.load(noisy(sweep={"tac": SWEEP["m"]}))
    with pytest.raises(mse.UserError, match="the name of a result"):
        mse.run(faulty, replicates=2, out=folder, overwrite=True, **QUIET)
    assert_unchanged(folder, finished)


@pytest.mark.parametrize("failure", [KeyboardInterrupt, mse.ComponentError])
def test_an_overwrite_in_place_that_stops_early_keeps_the_earlier_run(finished, folder, failure):
    with mock.patch.object(executor, "simulate_batch", side_effect=failure), pytest.raises(failure):
        mse.run(folder, seed=2, out=folder, overwrite=True, **QUIET)
    assert_unchanged(folder, finished)


def test_an_overwrite_leaves_nothing_of_the_earlier_run(folder):
    mse.run(mse.load(noisy()), replicates=2, out=folder, overwrite=True, **QUIET)
    left = {path.name for path in folder.iterdir()} - {".lock"}
    assert left == {"measures.csv", "results.zarr", "run.json", "scenario.yaml"}


def test_a_run_whose_measures_cannot_be_written_says_that_its_results_are_safe(source, tmp_path):
    measures, write = tmp_path / "measures.csv", summaries.write_summaries

    def opened_meanwhile(*arguments):
        measures.write_text("measure\n")
        write(*arguments)

    with (
        open_in_excel(measures),
        mock.patch.object(summaries, "write_summaries", opened_meanwhile),
        pytest.raises(mse.UserError, match=r"measures\.csv.*results are stored.*mse report"),
    ):
        mse.run(source, out=tmp_path, **QUIET)
    assert mse.open_results(tmp_path).finished


def test_a_report_replaces_all_of_its_files_or_none(folder):
    (folder / "measures.csv").write_text("measure\n")
    before = contents(folder)
    with (
        open_in_excel(folder / "report.html"),
        mock.patch("mse.reporting.page.report_html", return_value="another"),
    ):
        assert "report.html: cannot be written" in mse_command("report", folder).errors
    assert contents(folder) == before


def test_an_export_replaces_all_of_its_files_or_none(folder):
    (folder / "export").mkdir()
    for name in ("measures.csv", "by_stock.csv"):
        (folder / "export" / name).write_text("earlier")
    before = contents(folder)
    with open_in_excel(folder / "export" / "by_stock.csv"):
        outcome = mse_command("export", folder, "--format", "csv")
    assert "by_stock.csv: cannot be written" in outcome.errors
    assert contents(folder) == before


def test_a_tool_replaces_all_of_its_files_or_none(tmp_path):
    write_files(tmp_path, {"a.csv": b"old", "c.csv": b"old"}, (), overwrite=False)
    new = dict.fromkeys(["a.csv", "b.csv", "c.csv"], b"new")
    with open_in_excel(tmp_path / "c.csv"), pytest.raises(mse.UserError, match=r"c\.csv"):
        write_files(tmp_path, new, (), overwrite=True)
    assert contents(tmp_path) == {"a.csv": b"old", "c.csv": b"old"}
    write_files(tmp_path, new, (), overwrite=True)
    assert contents(tmp_path) == new
