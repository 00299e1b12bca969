"""Calls to a cluster that may never return, and the reasons why a cluster makes no progress."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

from distributed import Client

Answer = TypeVar("Answer")

SECONDS_TO_ANSWER = 5.0
SECONDS_UNHEARD = 15.0
"""A worker reports to its scheduler every few seconds, even while it simulates."""
NO_WORKERS = "Waiting for workers to join the cluster."
_MOST_NAMES = 3


def in_background(call: Callable[[], Answer]) -> "Future[Answer]":
    """Make a call in a thread that can be abandoned. A pool's would keep Python from exiting."""
    answer: Future[Answer] = Future()

    def make() -> None:
        try:
            answer.set_result(call())
        except BaseException as error:
            answer.set_exception(error)

    threading.Thread(target=make, name="mse-cluster", daemon=True).start()
    return answer


def arrives(answer: "Future[Any]", seconds: float) -> bool:
    return bool(wait([answer], seconds).done)


def _worker_states(dask_scheduler: Any) -> dict[str, tuple[str, float]]:
    """Each worker's status, and the seconds since it was heard from, by the scheduler's clock."""
    workers = dask_scheduler.workers.items()
    return {address: (own.status.name, time.time() - own.last_seen) for address, own in workers}


def _named(workers: list[str]) -> str:
    more = len(workers) - _MOST_NAMES
    return ", ".join(workers[:_MOST_NAMES]) + (f" and {more} more" if more > 0 else "")


def cause_of_delay(client: Client) -> str | None:
    """What is wrong with a cluster, and the remedy. None if its workers are merely busy."""
    answer = in_background(lambda: client.run_on_scheduler(_worker_states))
    if not arrives(answer, SECONDS_TO_ANSWER) or answer.exception():
        return "Waiting for the scheduler, which does not answer. Check that it is still running."
    states = answer.result()
    if not states:
        return NO_WORKERS
    causes = []
    if paused := [worker for worker, (status, _) in states.items() if status == "paused"]:
        causes.append(
            f"Waiting for workers that have paused at their memory limit: {_named(paused)}. "
            "Start them again with --memory-limit 2GB or more for each thread."
        )
    if silent := [worker for worker, (_, unheard) in states.items() if unheard > SECONDS_UNHEARD]:
        causes.append(
            f"Waiting for workers that do not answer: {_named(silent)}. If they are ended, "
            "the others will do their batches."
        )
    return " ".join(causes) or None
