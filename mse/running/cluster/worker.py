"""The main program of a local worker. It reads its scheduler's address from standard input."""

import asyncio
import gc
import importlib
import json
import logging
import os
import sys
import threading

import dask
import numpy as np
from distributed import Worker

from mse.running.cluster.clients import LOOPBACK, UNMONITORED
from operating_model.interface.numerics.sparse import dense_sum


def _end_with_parent() -> None:
    """Standard input closes when the run ends, even if it is killed."""
    sys.stdin.read()
    os._exit(0)


async def _work(scheduler: str, scratch: str) -> None:
    async with Worker(
        scheduler,
        nthreads=1,
        host=LOOPBACK,
        dashboard=False,
        dashboard_address=f"{LOOPBACK}:0",
        memory_limit=0,
        local_directory=scratch,
    ) as worker:
        await worker.finished()


def main() -> None:
    logging.disable()  # A task's errors reach the user through the run.
    dask.config.set(UNMONITORED)
    gc.disable()  # Imports make a million objects, and almost no garbage.
    importlib.import_module("mse.running.cluster.dispatch")
    dense_sum("place -> place", np.ones((1, 1)))  # Numba starts up for its first kernel.
    gc.freeze()
    gc.enable()
    sys.setswitchinterval(0.0002)  # Results are sent in many steps, and each waits for the GIL.
    if connection := sys.stdin.readline():
        scheduler, scratch, sys.path[:] = json.loads(connection)
        threading.Thread(target=_end_with_parent, daemon=True).start()
        asyncio.run(_work(scheduler, scratch))
    os._exit(0)


if __name__ == "__main__":
    main()
