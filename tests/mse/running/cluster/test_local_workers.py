"""A run on one machine finishes, to the same bits, whatever becomes of its workers."""

import time
from concurrent.futures import ThreadPoolExecutor

import dask
import psutil
import pytest
import xarray as xr

import mse
from mse.running.cluster import dispatch, processes
from tests.mse.commands import noisy

REPLICATES = 24_000


@pytest.fixture(scope="module")
def study():
    scenario = mse.load(noisy(replicates=REPLICATES))
    return scenario, mse.run(scenario, workers=1).data


@pytest.fixture
def workers(monkeypatch):
    """The processes that a run starts."""
    started, start = [], processes._start

    def noted():
        started.append(start())
        return started[-1]

    monkeypatch.setattr(processes, "_start", noted)
    return started


def at_once(dispatcher):
    return True


def has_joined(dispatcher):
    return bool(dispatcher._client.nthreads())


def holds_a_result(dispatcher):
    return not dispatcher._finished.empty()


@pytest.mark.parametrize(
    ("moment", "fate", "count"),
    [
        (at_once, "kill", 2),
        (has_joined, "kill", 2),
        (holds_a_result, "kill", 2),
        (holds_a_result, "kill", 3),
        (has_joined, "suspend", 2),
        (holds_a_result, "suspend", 2),
    ],
)
def test_every_worker_may_be_killed_or_stopped(study, workers, monkeypatch, moment, fate, count):
    scenario, expected = study
    simulate, struck = dispatch.Dispatcher._simulate, []

    def interrupted(dispatcher, piece):
        deadline = time.monotonic() + 300
        while not struck and not moment(dispatcher):
            assert time.monotonic() < deadline
            time.sleep(0.02)
        if not struck:
            struck.extend(getattr(psutil.Process(each.pid), fate)() for each in workers)
        return simulate(dispatcher, piece)

    monkeypatch.setattr(dispatch.Dispatcher, "_simulate", interrupted)
    monkeypatch.setattr(dispatch, "SECONDS_OF_PATIENCE", 0.5)
    running = ThreadPoolExecutor(1).submit(mse.run, scenario, workers=count)
    xr.testing.assert_identical(running.result(timeout=400).data, expected)
    assert len(struck) == count - 1
    assert all(worker.poll() is not None for worker in workers)


def test_a_run_goes_on_alone_if_no_process_can_be_started(study, monkeypatch, capsys):
    def refuse():
        raise BlockingIOError("too many processes")

    monkeypatch.setattr(processes, "_start", refuse)
    xr.testing.assert_identical(mse.run(study[0], workers=2).data, study[1])
    assert "no others could be started: too many processes" in capsys.readouterr().err


def test_no_unencrypted_workers_are_used_where_dask_requires_encryption(study, capsys):
    with dask.config.set({"distributed.comm.require-encryption": True}):
        xr.testing.assert_identical(mse.run(study[0], workers=2).data, study[1])
    assert "one process" in capsys.readouterr().err
