"""A sweep of 200 points x 1,000 replicates on a dask cluster, and what each task costs.

The scheduler and two workers are separate processes on loopback. This process is the client.
"""

import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import psutil
from distributed import Client
from measuring import MIB, own_peak_memory

import mse
from mse.running.cluster.executor import Executor
from mse.running.progress import Progress
from mse.store.plan import RunPlan
from mse.store.writer import Writer

WORKERS = 2
GRID = {
    "m": {"set": "stocks.cod.natural_mortality", "values": [n / 100 for n in range(10, 30)]},
    "f": {"set": "stocks.cod.reference_points.fmsy", "values": [n / 20 for n in range(2, 12)]},
}


@dataclass(frozen=True)
class Cluster:
    client: Client
    scheduler: psutil.Process
    workers: Sequence[psutil.Process]

    def used(self) -> dict[str, float]:
        """CPU seconds so far, the time, and the number of tasks."""
        return {
            "workers": sum(sum(worker.cpu_times()[:2]) for worker in self.workers),
            "scheduler": sum(self.scheduler.cpu_times()[:2]),
            "client": time.process_time(),
            "seconds": time.perf_counter(),
            "tasks": self.client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks),
        }

    def used_since(self, before: dict[str, float]) -> dict[str, float]:
        return {name: total - before[name] for name, total in self.used().items()}

    def idling(self) -> dict[str, float]:
        """What is used in a second with no task, which more tasks would not add to."""
        before = self.used()
        time.sleep(5)
        used = self.used_since(before)
        return {name: used[name] / used["seconds"] for name in ("workers", "scheduler", "client")}


@contextmanager
def started(folder: Path) -> Iterator[Cluster]:
    file = folder / "scheduler.json"
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as exits:

        def start(*words: str) -> psutil.Process:
            command = [sys.executable, "-m", "dask", *words, "--scheduler-file", file, *loopback]
            process = psutil.Popen(command, cwd=folder, stderr=subprocess.DEVNULL)
            exits.callback(process.wait)
            exits.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port", "0")
        workers = [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(WORKERS)]
        client = exits.enter_context(Client(scheduler_file=file, set_as_default=False))
        client.wait_for_workers(WORKERS)
        yield Cluster(client, scheduler, workers)


def whole_run(plan: RunPlan, cluster: Cluster, out: Path) -> None:
    """The client's own time, with its start and end, limits what any cluster can gain."""
    options = {"out": out, "report": False, "client": cluster.client, "progress": False}
    before = cluster.used()
    results = mse.run(plan.scenario, regimes=plan.regimes, replicates=plan.replicates, **options)
    used = cluster.used_since(before)
    files = [path.stat().st_size for path in out.rglob("*") if path.is_file()]
    print(f"{results!r} in {used['seconds']:.0f} s")
    print(f"  CPU: {used['workers']:.1f} s on the workers, {used['client']:.1f} s on the client")
    print(f"  the client's peak memory: {own_peak_memory() / MIB:.0f} MiB")
    print(f"  {len(files)} files, {sum(files) / MIB:.0f} MiB")


def task_costs(plan: RunPlan, cluster: Cluster, store: Path) -> None:
    """What the scheduler and the client do for a task limits how many workers they keep busy."""
    batches, size, writing = plan.batches(np.zeros_like(plan.counts)), 0, 0.0
    with Executor(None, cluster.client, Progress(shown=False)) as executor:
        with Writer(store, plan) as writer:  # Workers load their code, and arrays are created.
            for batch, (chunks, _) in executor.simulate(plan, [], batches[:WORKERS]):
                writer.add(batch, chunks)
        idling, before = cluster.idling(), cluster.used()
        with Writer(store, plan) as writer:
            for batch, (chunks, _) in executor.simulate(plan, [], batches):
                began = time.thread_time()
                writer.add(batch, chunks)
                writing += time.thread_time() - began
                size += sum(len(chunk.content) for chunk in chunks.values())
        used = cluster.used_since(before)
    used |= {name: used[name] - rate * used["seconds"] for name, rate in idling.items()}
    tasks = used["tasks"] - 1  # One delivers the scenario.
    print(f"  {len(batches)} batches in {tasks} tasks, of {size / tasks / MIB:.1f} MiB each")
    print(f"  workers: {used['workers'] / tasks * 1e3:.0f} ms of CPU a task")
    for name in ("scheduler", "client"):
        cores = used["workers"] / used[name]
        print(f"  {name}: {used[name] / tasks * 1e3:.1f} ms a task, enough for {cores:.0f} cores")
    print(f"  of the client's, appending to the store: {writing / tasks * 1e3:.1f} ms a task")


def main() -> None:
    sweep = RunPlan.of(mse.load("quota", {"sweep": GRID}), regimes=["msy"])
    baltic = RunPlan.of(mse.load("baltic-mpa"), replicates=4000)
    with TemporaryDirectory() as name, started(folder := Path(name)) as cluster:
        for kind, plan in (("sweep", sweep), ("baltic", baltic)):
            whole_run(plan, cluster, folder / kind)
            task_costs(replace(plan, measured=True), cluster, folder / f"{kind}.zarr")


if __name__ == "__main__":
    main()
