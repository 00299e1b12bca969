"""The record gives a command that repeats the run, and the versions that made each replicate."""

import json
import re
import shlex
from unittest import mock

import pytest
import xarray as xr

import mse
from mse.files import shell
from mse.running.cluster import executor
from mse.store.versions import versions
from tests.mse.commands import mse_command, noisy, write_scenario
from tests.mse.store.folders import QUIET, SWEEP

NAMES = ["F 0,3", "F 0", "3", "-20% [it's]", "--seed", 'a&b "c" ^d', "%PATH%", "$HOME", "e\\"]


@pytest.mark.parametrize(
    ("names", "out"), [(NAMES, "-a b&c,d"), (NAMES[3:], "~x"), (["F 0", "3"], ".")]
)
def test_the_command_repeats_a_run_with_awkward_names(tmp_path, monkeypatch, names, out):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    scenario = mse.load(noisy(regimes={name: {} for name in NAMES}))
    mse.run(scenario, replicates=2, regimes=names, out=tmp_path / "here" / out, **QUIET)
    with mock.patch("pathlib.Path.expanduser", lambda path: path):
        first = mse.open_results(out)
    words = shlex.split(first.command)
    assert mse_command(*words[1:], "--no-report", "--workers", 1).status == 0
    assert not mse.open_results(words[-1]).folder.resolve().is_relative_to(first.folder.resolve())
    xr.testing.assert_identical(mse.open_results(words[-1]).data, first.data)


@pytest.mark.parametrize(
    ("listed", "chosen"), [("b, a,", ("b", "a")), ("b,F 0,3,a", ("b", "F 0,3", "a"))]
)
def test_a_list_of_regimes_may_hold_a_name_with_a_comma(tmp_path, listed, chosen):
    file = write_scenario(tmp_path / "cod.yaml", regimes={"a": {}, "b": {}, "F 0,3": {}})
    options = ["--deterministic", "--no-report", "--out", tmp_path / "out"]
    assert mse_command("run", file, "--regimes", listed, *options).status == 0
    assert mse.open_results(tmp_path / "out").regimes == chosen
    assert '"c"' in mse_command("run", file, "--regimes", "F 0,3,c", *options).errors
    assert "one of the two" in mse_command("run", file, "--regimes=a", "--regime=b").errors


@pytest.mark.parametrize(
    ("word", "written"),
    [
        (r"C:\runs\cod-2", r"C:\runs\cod-2"),
        ("R&D", '"R&D"'),
        ("a,b", '"a,b"'),
        ("a^b|c<d", '"a^b|c<d"'),
        ("-20%", '"-20%"'),
        ("", '""'),
        ("my runs\\", r'"my runs\\"'),
        ("%PATH% & co", '^"^%PATH^% ^& co^"'),
        ('6" & up', r'^"6\^" ^& up^"'),
    ],
)
def test_words_are_quoted_for_the_command_prompt(word, written):
    with mock.patch.object(shell, "os") as system:
        system.name = "nt"
        assert shell.command_line(["mse", word]) == f"mse {written}"


@pytest.fixture
def run_under(tmp_path, monkeypatch):
    monkeypatch.setattr("mse.store.plan.batch_size", mock.Mock(return_value=2))

    def run(numpy, replicates):
        with mock.patch.dict(versions(), numpy=numpy):
            mse.run(mse.load(noisy(sweep=SWEEP)), replicates=replicates, out=tmp_path, **QUIET)
        return made_with(tmp_path)

    return run


def made_with(folder):
    record = json.loads((folder / "run.json").read_text())
    earlier = {
        each["versions"]["numpy"]: [
            (r["first"], r["last"], r["points"]) for r in each["replicates"]
        ]
        for each in record["earlier_versions"]
    }
    return earlier, record["versions"]["numpy"]


def test_resuming_under_other_versions_keeps_both_and_says_so(run_under, tmp_path):
    assert run_under("1.0", 5) == ({}, "1.0")
    with pytest.warns(UserWarning, match=r"made with numpy 1\.0, and goes on with numpy 2\.0"):
        assert run_under("2.0", 8) == ({"1.0": [(0, 3, [0, 1])]}, "2.0")  # The last batch grew.
    said = "Replicates 0 to 3 at two points of the sweep were simulated with numpy 1.0, and the"
    assert said in re.sub(r"\s+", " ", mse_command("report", tmp_path).printed)
    assert said in (tmp_path / "report.html").read_text(encoding="utf-8")
    with pytest.warns(UserWarning, match="keeps both"):
        assert run_under("1.0", 10) == ({"2.0": [(4, 7, [0, 1])]}, "1.0")


@pytest.mark.filterwarnings("error")
def test_versions_that_simulate_nothing_leave_the_record_as_it_was(run_under, tmp_path):
    run_under("1.0", 3)
    before = (tmp_path / "run.json").read_bytes()
    run_under("2.0", 3)
    assert (tmp_path / "run.json").read_bytes() == before


@pytest.mark.filterwarnings("ignore:the run in")
def test_a_batch_is_credited_only_once_it_is_stored(run_under, tmp_path):
    run_under("1.0", 3)
    stopped = mock.patch.object(executor, "simulate_batch", side_effect=KeyboardInterrupt)
    with stopped, pytest.raises(KeyboardInterrupt):
        run_under("2.0", 4)
    assert made_with(tmp_path) == ({}, "1.0")
