"""Results are the same to the bit on real dask processes, whichever of them is killed."""

import contextlib
import shutil
import subprocess
import sys
import time
import warnings
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import accumulate
from unittest import mock

import dask
import psutil
import pytest
import xarray as xr
from distributed import Client, Future, KilledWorker, Security

import mse
from mse.running import progress
from mse.running.cluster import clients, dispatch, waiting
from mse.scenario.plugins import load_plugins
from mse.store.versions import versions
from tests.mse.commands import ENVIRONMENT, mse_command, noisy, write_scenario

PLUGIN = '''
import os
import time
from pathlib import Path

import threadpoolctl

import mse
from halving import half

class Watched(mse.Rule, name="watched"):
    """Take half of the landings. Each batch signs a log, and may be held up by a file."""

    folder: str

    def apply(self, known, draft):
        if known.year == 2010:
            first, folder = known.draws.replicates[0], Path(self.folder)
            threads = max(pool["num_threads"] for pool in threadpoolctl.threadpool_info())
            with (folder / "log").open("a") as log:
                log.write(f"{os.getpid()} {first} {threads}\\n")
            while (folder / f"hold-{first}").exists():
                time.sleep(0.02)
        landings = known.observations.stocks["cod"].landings
        return draft.with_tac("cod", half(landings[:, -1])) if landings.size else draft
'''
STARTS = list(range(0, 16000, 2000))


def wait_until(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


class Cluster:
    """A scheduler and workers, started by their commands in a folder of their own."""

    def __init__(self, folder, exits, *options, security=None):
        self.folder, self.exits, self.workers = folder, exits, {}
        self.file = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", *options)
        client = Client(scheduler_file=self.file, set_as_default=False, security=security)
        self.client = exits.enter_context(client)

    def _start(self, role, *options, **environment):
        loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        process = subprocess.Popen(
            [
                sys.executable,
                "-m",
                "dask",
                role,
                "--scheduler-file",
                self.file,
                *loopback,
                *options,
            ],
            cwd=self.folder,
            env={
                **ENVIRONMENT,
                "OPENBLAS_NUM_THREADS": "2",
                "DASK_TEMPORARY_DIRECTORY": ".",
                **environment,
            },
            stderr=subprocess.DEVNULL,
        )
        self.exits.callback(process.wait)
        self.exits.callback(process.kill)
        return process

    def add_worker(self, *options, **environment):
        return self._start("worker", "--nthreads", "1", "--no-nanny", *options, **environment)

    def have_two_workers(self):
        while len(self.workers) < 2:
            worker = self.add_worker()
            self.workers[worker.pid] = worker
        wait_until(lambda: len(self.client.nthreads()) == 2)


@pytest.fixture(scope="module")
def running_cluster(tmp_path_factory):
    with contextlib.ExitStack() as exits:
        yield Cluster(tmp_path_factory.mktemp("cluster"), exits)


@pytest.fixture
def cluster(running_cluster):
    running_cluster.have_two_workers()
    return running_cluster


class Study:
    """A scenario with a plugin that only the client can import."""

    def __init__(self, folder):
        self.folder, self.out, plugin = folder, folder / "out", folder / "watched.py"
        plugin.write_text(PLUGIN)
        (folder / "halving.py").write_text("def half(tonnes):\n    return tonnes / 2\n")
        (folder / "w.csv").write_text("age,value\n1,1\n2,2\n3,4\n")
        self.file = write_scenario(
            folder / "cod.yaml",
            replicates=16000,
            stocks={"cod": {"weight": "w.csv"}},
            regimes={"own": {"rules": [{"rule": "watched", "folder": str(folder)}]}},
        )
        self.command = ["run", self.file, "--plugin", plugin, "--out", self.out, "--no-report"]
        load_plugins([plugin])
        self.scenario = mse.load(self.file)
        self.expected = mse.run(self.scenario, workers=1).data
        (folder / "log").write_text("")

    def log(self):
        """(process, first replicate, BLAS threads) of each batch begun."""
        lines = (self.folder / "log").read_text().splitlines()
        return [tuple(map(int, line.split())) for line in lines]

    def stored(self):
        """The first replicate of each batch in the folder."""
        with warnings.catch_warnings(action="ignore"):
            return mse.open_results(self.out).data.replicate.values[::2000].tolist()

    @contextlib.contextmanager
    def held_at(self, first):
        hold = self.folder / f"hold-{first}"
        hold.touch()
        try:
            yield
        finally:
            hold.unlink()

    def process_at(self, first):
        wait_until(lambda: any(entry[1] == first for entry in self.log()))
        return next(process for process, start, _ in self.log() if start == first)

    def assert_identical(self):
        xr.testing.assert_identical(mse.open_results(self.out).data, self.expected)


@pytest.fixture
def study(tmp_path, forget_plugins):
    return Study(tmp_path)


@contextlib.contextmanager
def started(*words):
    with subprocess.Popen([sys.executable, *words], env=ENVIRONMENT) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture
def in_background():
    with ThreadPoolExecutor(1) as pool:
        yield pool.submit


def test_two_workers_elsewhere_run_a_plugin_and_are_left_running(cluster, study, in_background):
    (study.folder / "w.csv").unlink()
    with study.held_at(0):
        running = in_background(mse.run, study.scenario, client=cluster.client)
        wait_until(lambda: len({process for process, _, _ in study.log()}) == 2 or running.done())
    xr.testing.assert_identical(running.result().data, study.expected)
    assert {process for process, _, _ in study.log()} == set(cluster.workers)
    assert {threads for _, _, threads in study.log()} == {1}
    assert cluster.client.submit(abs, -1).result() == 1
    wait_until(lambda: not any(cluster.client.has_what().values()))


def test_a_worker_may_be_killed_midway(cluster, study, in_background):
    with study.held_at(6000):
        running = in_background(mse_command, *study.command, "--scheduler", cluster.file)
        victim = cluster.workers.pop(study.process_at(6000))
        victim.kill()
        victim.wait()
    assert running.result().status == 0
    assert Counter(start for _, start, _ in study.log())[6000] == 2
    study.assert_identical()


def test_a_killed_client_resumes_with_only_the_unfinished_batches(cluster, study):
    command = [*study.command, "--scheduler", cluster.client.scheduler.address]
    with study.held_at(10000), started("-m", "mse", *command):
        study.process_at(10000)
        wait_until(lambda: len(study.stored()) >= 4)
        assert "another run is writing" in mse_command(*command).errors
    wait_until(lambda: not any(cluster.client.processing().values()))
    stored, before = study.stored(), len(study.log())
    assert 10000 not in stored

    assert mse_command(*command).status == 0
    assert sorted([start for _, start, _ in study.log()[before:]] + stored) == STARTS
    study.assert_identical()


def test_tasks_in_flight_are_bounded_and_the_scenario_goes_once(cluster, study, monkeypatch):
    calls = mock.Mock()
    calls.submit.side_effect, calls.result.side_effect = Client.submit, Future.result
    monkeypatch.setattr(Client, "submit", lambda *given, **named: calls.submit(*given, **named))
    monkeypatch.setattr(Future, "result", lambda future: calls.result(future))
    monkeypatch.setattr(dispatch, "TASKS_FOR_A_THREAD", 1)
    mse.run(study.scenario, client=cluster.client)

    functions = [call.args[1].__name__ for call in calls.submit.mock_calls]
    assert functions[0] == "bytes"
    assert functions[1:] == ["batches"] * calls.result.call_count
    assert calls.result.call_count > 4
    in_flight = accumulate(1 if name == "submit" else -1 for name, _, _ in calls.mock_calls[1:])
    assert max(in_flight) == 2


def test_a_batch_that_dask_gives_up_on_gets_a_second_chance(cluster, study, monkeypatch):
    result, blamed = Future.result, [2]

    def unlucky(future):
        if future.key[-1] in blamed:
            raise KilledWorker(future.key, mock.Mock(), 3)
        return result(future)

    monkeypatch.setattr(Future, "result", unlucky)
    xr.testing.assert_identical(mse.run(study.scenario, client=cluster.client).data, study.expected)
    blamed[:] = range(100)
    with pytest.raises(mse.UserError, match="several workers died on the same batch"):
        mse.run(study.scenario, replicates=1, client=cluster.client)


def test_a_sweep_over_a_plugin_is_the_same_on_workers(cluster, study):
    rules = {"none": [], "own": study.scenario.document.content["regimes"]["own"]["rules"]}
    axis = {"set": "regimes.own.rules", "values": rules}
    swept = study.scenario.with_settings({"regimes.own.rules": [], "sweep.rules": axis})
    there, here = (mse.run(swept, replicates=3, client=c).data for c in (cluster.client, None))
    xr.testing.assert_identical(there, here)


def test_a_rule_that_fails_on_a_worker_is_named(cluster, study):
    missing = "regimes.own.rules.0.folder=nowhere"
    status, _, errors = mse_command(*study.command, "--scheduler", cluster.file, "--set", missing)
    assert status == 2
    assert "watched" in errors
    assert "FileNotFoundError" in errors


@pytest.mark.parametrize("joins_later", [False, True])
def test_a_worker_with_other_versions_is_refused(cluster, monkeypatch, joins_later):
    if joins_later:
        monkeypatch.setattr(clients, "_check_cluster", lambda client: None)
    monkeypatch.setitem(versions(), "numpy", "1.0")
    with pytest.raises(mse.UserError, match=r"worker tcp://.* has numpy .* instead of 1\.0"):
        mse.run("quota", client=cluster.client)


@pytest.fixture
def hear(monkeypatch, capsys):
    """Waits until some words are said on standard error, by a run that is quick to speak."""
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_LINES", 0.2)
    monkeypatch.setattr(waiting, "SECONDS_TO_ANSWER", 1)
    monkeypatch.setattr(waiting, "SECONDS_UNHEARD", 2)
    return lambda words: wait_until(lambda: words in capsys.readouterr().err)


def test_each_wait_for_a_cluster_is_explained_even_without_progress(tmp_path, hear, in_background):
    scenario = mse.load(noisy())
    with contextlib.ExitStack() as exits:
        cluster = Cluster(tmp_path, exits)
        running = in_background(mse.run, scenario, client=cluster.file, progress=False)
        hear("Waiting for workers to join")
        worker = psutil.Process(cluster.add_worker("--memory-limit", "20MB").pid)
        hear("paused at their memory limit: tcp://127.0.0.1")
        worker.suspend()
        hear("workers that do not answer: tcp://127.0.0.1")
        worker.kill()
        psutil.Process(cluster.scheduler.pid).suspend()
        hear("the scheduler, which does not answer")
        psutil.Process(cluster.scheduler.pid).resume()
        worker = cluster.add_worker()
        xr.testing.assert_identical(running.result().data, mse.run(scenario).data)

        worker.kill()
        wait_until(lambda: not cluster.client.nthreads())
        (tmp_path / "broken").mkdir()
        (tmp_path / "broken" / "mse.py").write_text("raise ImportError('not here')")
        running = in_background(mse.run, scenario, client=cluster.file)
        wait_until(
            lambda: cluster.client.run_on_scheduler(
                lambda dask_scheduler: len(dask_scheduler.tasks)
            )
        )
        worker = cluster.add_worker(PYTHONPATH=str(tmp_path / "broken"))
        with pytest.raises(mse.UserError, match=r"worker tcp://.* cannot run .*not here.*Install"):
            running.result()

        worker.kill()
        wait_until(lambda: not cluster.client.nthreads())
        running = in_background(mse.run, scenario, client=cluster.file)
        wait_until(
            lambda: cluster.client.run_on_scheduler(
                lambda dask_scheduler: len(dask_scheduler.tasks)
            )
        )
        with dask.config.set({"distributed.comm.timeouts.connect": "1s"}):
            cluster.client.close()
            cluster.scheduler.kill()
            with pytest.raises(mse.UserError, match="connection to the cluster was lost"):
                running.result()


def certificate(folder, name):
    """The files of a certificate that is its own authority, and of its key."""
    cert, key = str(folder / f"{name}.pem"), str(folder / f"{name}.key")
    words = f"openssl req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN={name}".split()
    subprocess.run([*words, "-out", cert, "-keyout", key], check=True, capture_output=True)
    return cert, key


def tls_settings(authority, cert, key):
    tls = {"ca-file": authority, "client.cert": cert, "client.key": key}
    return dask.config.set({f"distributed.comm.tls.{name}": file for name, file in tls.items()})


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make certificates")
def test_a_cluster_with_tls_works_and_faulty_settings_are_named(tmp_path):
    scenario, (cert, key) = mse.load(noisy()), certificate(tmp_path, "ours")
    options = ["--tls-ca-file", cert, "--tls-cert", cert, "--tls-key", key]
    with contextlib.ExitStack() as exits:
        security = Security(tls_ca_file=cert, tls_client_cert=cert, tls_client_key=key)
        cluster = Cluster(tmp_path, exits, *options, security=security)
        cluster.add_worker(*options)
        with tls_settings(cert, cert, key):
            there = mse.run(scenario, client=cluster.file)
        xr.testing.assert_identical(there.data, mse.run(scenario).data)

        exits.enter_context(dask.config.set({"distributed.comm.timeouts.connect": "1s"}))
        with pytest.raises(mse.UserError, match=r"needs TLS. Set DASK_DISTRIBUTED__COMM__TLS__CA"):
            mse.run(scenario, client=cluster.file)
        with pytest.raises(mse.UserError, match="the address starts with tls://"):
            mse.run(scenario, client=cluster.client.scheduler.address.replace("tls:", "tcp:"))
        other = certificate(tmp_path, "other")
        for files, message in [
            ((cert, cert, "missing.key"), "files for TLS cannot be read"),
            ((cert, cert, other[1]), "files for TLS cannot be read"),
            ((cert, *other), "refused your certificate"),
            ((other[0], cert, key), "refused your certificate"),
        ]:
            with tls_settings(*files), pytest.raises(mse.UserError, match=message):
                mse.run(scenario, client=cluster.file)


SCRIPT = """
import sys
import time
from pathlib import Path

import psutil

import mse

FOLDER, PARENT = Path(sys.argv[1]), psutil.Process().pid

class Waiting(mse.Rule, name="waiting"):
    def apply(self, known, draft):
        if psutil.Process().pid != PARENT:
            (FOLDER / "worker").touch()
        while (FOLDER / "hold").exists():
            time.sleep(0.02)
        return draft.with_tac("cod", 400)

scenario = mse.load(FOLDER / "cod.yaml")
two = mse.run(scenario, workers=2, out=FOLDER / "out", report=False)
assert two.data.identical(mse.run(scenario, workers=1).data)
assert not psutil.Process().children()
"""


def test_an_unguarded_script_gets_a_local_cluster_on_loopback(tmp_path):
    regimes = {"own": {"rules": [{"rule": "waiting"}]}}
    write_scenario(tmp_path / "cod.yaml", regimes=regimes, replicates=8000)
    (tmp_path / "script.py").write_text(SCRIPT)
    (tmp_path / "hold").touch()
    with started(tmp_path / "script.py", tmp_path) as script:
        wait_until(lambda: (tmp_path / "worker").exists() or script.poll() is not None)
        parent = psutil.Process(script.pid)
        [worker] = parent.children()
        sockets = parent.net_connections() + worker.net_connections()
        assert {socket.laddr.ip for socket in sockets} == {"127.0.0.1"}
        (tmp_path / "hold").unlink()
        assert script.wait() == 0
    assert not psutil.pid_exists(worker.pid)
    assert (tmp_path / "out" / "plugins" / "script.py").read_text() == SCRIPT
