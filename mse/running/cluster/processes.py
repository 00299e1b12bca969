"""The processes that become workers on this machine.

They are fresh interpreters, not children of `multiprocessing`. So nothing is forked, and the user's
script is not imported again, with or without a `__main__` guard. This module imports no library,
so that they can start while this process is still importing its own.
"""

import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Self

_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def _search_path() -> list[str]:
    return [str(Path(folder).absolute()) for folder in sys.path]


class WorkerProcesses:
    """The local worker processes. Each imports the model, then waits for a scheduler's address."""

    def __init__(self) -> None:
        self._running: list[subprocess.Popen[bytes]] = []
        self.started_at = time.monotonic()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        self.keep(0)

    def keep(self, count: int) -> None:
        """Start or stop some, to leave this many."""
        while len(self._running) > max(count, 0):
            with self._running.pop() as process:
                process.kill()
        while len(self._running) < count:
            self._running.append(_start())
            self.started_at = time.monotonic()

    def connect(self, scheduler: str, scratch: str) -> None:
        connection = json.dumps([scheduler, scratch, _search_path()])
        for process in list(self._running):
            with suppress(OSError, ValueError):  # It has ended, and the others do its share.
                assert process.stdin is not None
                process.stdin.write(f"{connection}\n".encode())


def _start() -> "subprocess.Popen[bytes]":
    settings = dict.fromkeys(_THREAD_LIMITS, "1") | {"PYTHONPATH": os.pathsep.join(_search_path())}
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "mse.running.cluster.worker"],
        stdin=subprocess.PIPE,
        bufsize=0,
        env=os.environ | settings,
        # Ctrl-C is for the run to handle: the first says so on Unix, and the second on Windows.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
