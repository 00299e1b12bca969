"""A dask cluster on this machine, which listens on loopback alone."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from tempfile import TemporaryDirectory

import dask
from distributed import Client, LocalCluster

from mse.running.cluster.processes import Processes
from mse.running.progress import Progress

LOOPBACK = "127.0.0.1"
_SECONDS_TO_IMPORT = 1.5
UNMONITORED = {
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.admin.tick.interval": "1s",
    "distributed.worker.profile.enabled": False,
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
}
"""Dask's settings for no monitoring, which would take time from the model."""


@contextmanager
def local_cluster(processes: Processes, progress: Progress) -> Iterator[Client]:
    """The client is ready at once, and each process joins when it has imported the model.

    If by then this process is compiling the model's loops, they are held back until it has finished
    a batch, so that they load its machine code instead of each making their own.
    """
    with ExitStack() as exits:
        scratch = exits.enter_context(TemporaryDirectory(prefix="mse-", ignore_cleanup_errors=True))
        exits.enter_context(dask.config.set(UNMONITORED))
        cluster = LocalCluster(
            n_workers=0,
            host=LOOPBACK,
            protocol="tcp://",
            scheduler_port=0,
            dashboard_address=f"{LOOPBACK}:0",
            scheduler_kwargs={"dashboard": False, "local_directory": scratch},
            silence_logs=logging.CRITICAL,
        )
        exits.enter_context(cluster)
        client = exits.enter_context(Client(cluster, set_as_default=False, direct_to_workers=True))
        exits.enter_context(processes)  # They stop first, or the scheduler would wait for them.
        closing = threading.Event()
        exits.callback(closing.set)

        def invite() -> None:
            progress.advanced.wait(processes.started_at + _SECONDS_TO_IMPORT - time.monotonic())
            while progress.compiling and not progress.advanced.is_set():
                if closing.wait(0.1):
                    return
            processes.invite(cluster.scheduler_address, scratch)

        threading.Thread(target=invite, daemon=True).start()
        yield client
