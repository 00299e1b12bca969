"""The memory, disk and time of a run are known before it starts."""

import itertools
import shutil
import threading
import tracemalloc
from dataclasses import replace

import pytest
import xarray as xr

import mse
from mse.results import summary
from mse.running import batches, costs, progress
from mse.store import footprint
from mse.store.plan import Batch, RunPlan
from tests.mse.commands import mse_command, noisy, write_scenario

QUIET = {"workers": 1, "report": False, "progress": False}
XSA = {
    "years.last": 2039,
    "stocks.cod.surveys": {name: {"sigma": 0.3} for name in ("spring", "autumn")},
    "regimes.precautionary.assessment.method": "xsa",
}


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("quota", {"years.last": 2069}),
        ("quota", XSA),
        ("quota", {"regimes": {f"open {number}": {} for number in range(10)}}),
        ("shelf-and-deep", {"detail": ["area", "age", "period", "rigging"]}),
        ("baltic-mpa", {"years.last": 2013}),
    ],
)
def test_a_batch_stays_within_its_bytes(name, changes, monkeypatch):
    allowed = 20 * footprint.MIB
    monkeypatch.setattr(footprint, "BATCH_BYTES", allowed)
    plan = replace(RunPlan.of(mse.load(name, changes)), measured=True)
    batches.simulate_batch(plan, Batch(0, 0, range(2)))  # Compiling takes memory too.
    tracemalloc.start()
    try:
        batches.simulate_batch(plan, Batch(0, 0, range(plan.batch_size)))
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert allowed / 5 < peak < allowed


def test_batches_keep_their_size_where_they_fit():
    assert RunPlan.of(mse.load("quota")).batch_size == 2000
    assert RunPlan.of(mse.load("baltic-mpa")).batch_size == 250
    assert RunPlan.of(mse.load("baltic-mixed")).batch_size == 250


def test_the_choice_of_regimes_and_replicates_does_not_change_the_size():
    scenario = mse.load("baltic-mpa", {"years.last": 2200})
    whole, part = RunPlan.of(scenario), RunPlan.of(scenario, 7, 3, regimes=["closed"])
    assert whole.batch_size == part.batch_size < 250


def test_a_stored_run_keeps_its_batch_size(tmp_path, monkeypatch):
    scenario = mse.load(noisy())
    with monkeypatch.context() as patched:
        patched.setattr("mse.store.plan.most_in_a_batch", lambda scenario: 5)
        mse.run(scenario, replicates=7, out=tmp_path, **QUIET)
        expected = mse.run(scenario, replicates=18, workers=1).data
    resumed = mse.run(scenario, replicates=18, out=tmp_path, **QUIET)
    assert resumed.batch_size == 5
    xr.testing.assert_identical(resumed.data, expected)
    assert mse.run(scenario, out=tmp_path, overwrite=True, **QUIET).batch_size == 2000


def test_bands_come_from_fewer_replicates_in_a_large_run(monkeypatch):
    results = mse.run(noisy_scenario := mse.load(noisy()), replicates=500)
    values = len(noisy_scenario.regimes) * len(noisy_scenario.dimensions.years)
    monkeypatch.setattr(summary, "_MOST_VALUES_IN_A_SERIES", 250 * values)
    assert summary.summary_of(results).yearly.series("ssb", "stock").shape[1] == 200


def test_lack_of_memory_has_a_remedy(tmp_path, monkeypatch):
    def fail(*given):
        raise MemoryError

    monkeypatch.setattr(batches, "pack", fail)
    monkeypatch.setattr(costs, "cpu_seconds", fail)
    with pytest.raises(mse.UserError, match="not enough memory") as raised:
        mse.run("quota", replicates=2)
    assert isinstance(raised.value, MemoryError)
    for words in (["run", "quota", "--out", tmp_path], ["check", "quota"]):
        status, _, errors = mse_command(*words)
        assert status == 2
        assert "--workers" in errors


def test_a_run_is_refused_only_if_it_will_not_fit_once_compressed(tmp_path, monkeypatch):
    scenario, usage = mse.load(noisy(replicates=6000)), shutil.disk_usage(tmp_path)
    raw = mse.run(scenario, out=tmp_path / "first", **QUIET).data.nbytes
    size = sum(file.stat().st_size for file in (tmp_path / "first").rglob("c.*"))

    def leave(free):
        monkeypatch.setattr(shutil, "disk_usage", lambda path: usage._replace(free=free))

    leave(0.8 * size)
    with pytest.raises(mse.UserError, match=r"will take about \d+ MB, and .* has room for"):
        mse.run(scenario, out=tmp_path / "second", **QUIET)
    assert not (tmp_path / "second").exists()
    assert mse.run(scenario, out=tmp_path / "first", overwrite=True, **QUIET).finished
    leave(size)
    with pytest.warns(UserWarning, match="may fill up"):
        mse.run(scenario, out=tmp_path / "second", **QUIET)
    assert 1.15 * size < raw
    leave(1.15 * size)
    assert mse.run(scenario, out=tmp_path / "third", **QUIET).finished


@pytest.mark.parametrize("allowed", [0, 1e9])
def test_the_time_counts_every_year_batch_regime_and_point(allowed, monkeypatch):
    sweep = {"m": {"set": "stocks.cod.natural_mortality", "values": [0.1, 0.2, 0.3, 0.4, 0.5]}}
    plan = RunPlan.of(mse.load("quota", {"sweep": sweep}), replicates=4000)
    monkeypatch.setattr(costs, "_SECONDS_OF_TRIALS", allowed)
    costs.cpu_seconds(plan)  # Loads the kernels, which would read the clock.
    monkeypatch.setattr(costs.time, "thread_time", itertools.count(step=1000).__next__)
    assert costs.cpu_seconds(plan) == pytest.approx(1000 * 20 * 2 * 3 * 5, rel=1e-3)


def test_check_gives_time_disk_and_memory(tmp_path):
    printed = mse_command("check", write_scenario(tmp_path / "cod.yaml")).printed
    for words in ("s on one core", "MB of disk", "MB of memory in each process"):
        assert words in printed


def test_a_slow_batch_is_not_silent_in_a_log(monkeypatch):
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_LINES", 0.01)
    heard, pack = threading.Event(), batches.pack

    def say(self, message, always=False):
        if message == "0 of 1 batches are done.":
            heard.set()

    def slow(*given):
        assert heard.wait(300)
        return pack(*given)

    monkeypatch.setattr(progress.Progress, "say", say)
    monkeypatch.setattr(batches, "pack", slow)
    assert mse.run("quota", replicates=2).finished
