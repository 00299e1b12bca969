"""A dask cluster on this machine, which listens on loopback alone.

Its workers are fresh interpreters, not children of `multiprocessing`. So nothing is forked, and
the user's script is not imported again, with or without a `__main__` guard.
"""

import logging
import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from mse.runs.progress import Progress

if TYPE_CHECKING:
    from distributed import Client

LOOPBACK = "127.0.0.1"
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_SECONDS_TO_NOTICE_COMPILING = 1.5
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
def _worker(scratch: str) -> Iterator["subprocess.Popen[bytes]"]:
    search_path = os.pathsep.join(str(Path(folder).absolute()) for folder in sys.path)
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", "mse.cluster.worker", scratch],
        stdin=subprocess.PIPE,
        bufsize=0,
        env={**os.environ, **dict.fromkeys(_THREAD_LIMITS, "1"), "PYTHONPATH": search_path},
        # Ctrl-C is for the run to handle: the first says so on Unix, and the second on Windows.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
    with process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def local_cluster(workers: int, progress: Progress) -> Iterator["Client"]:
    """The client is ready at once, and each worker joins when it has imported the model.

    If this process turns out to be compiling the model's loops, the workers are held back until it
    has finished a batch, so that they load its machine code instead of each making their own.
    """
    with ExitStack() as exits:
        scratch = exits.enter_context(TemporaryDirectory(prefix="mse-", ignore_cleanup_errors=True))
        running = exits.enter_context(ExitStack())
        processes = [running.enter_context(_worker(scratch)) for _ in range(workers)]

        import dask
        from distributed import Client, LocalCluster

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
        exits.callback(running.close)
        closing = threading.Event()
        exits.callback(closing.set)

        def invite() -> None:
            progress.advanced.wait(_SECONDS_TO_NOTICE_COMPILING)
            while progress.compiling and not progress.advanced.is_set():
                if closing.wait(0.1):
                    return
            for process in processes:
                with suppress(OSError, ValueError):  # It has ended, and the others do its share.
                    assert process.stdin is not None
                    process.stdin.write(f"{cluster.scheduler_address}\n".encode())

        threading.Thread(target=invite, daemon=True).start()
        progress.say(f"Simulating in {workers + 1} processes.")
        yield client
