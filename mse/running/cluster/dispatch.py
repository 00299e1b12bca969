"""Keeps a cluster supplied with tasks, and takes their results one at a time."""

import queue
import time
import uuid
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from typing import Any

from distributed import Client, Future, KilledWorker
from distributed.client import ClosedClientError

from mse.errors import UserError
from mse.running.batches import Assembly, Outcome, Piece, Recorded, cut, simulate_piece
from mse.running.cluster.tasks import Parcel, deliver, simulate_batches
from mse.running.progress import Progress
from mse.store.plan import Batch, Plan
from operating_model.interface.settings.base import Component

TASKS_FOR_A_THREAD = 3
"""One running, one waiting, and one whose result is on its way to the writer."""
_SECONDS_IN_A_TASK = 0.25
_SECONDS_BETWEEN_COUNTS = 1.0
_RESUME = "In a results folder, finished batches are kept and the same command resumes."


class Dispatch:
    """The tasks in flight are bounded, so results never pile up faster than they are written.

    When `helping`, this process simulates too whenever it has nothing to write, and the last batch
    is shared out by regime.
    """

    def __init__(
        self,
        client: Client,
        plan: Plan,
        components: Sequence[type[Component]],
        progress: Progress,
        helping: bool,
    ) -> None:
        self._client, self._plan, self._progress, self._helping = client, plan, progress, helping
        self._token = uuid.uuid4().hex
        self._packed = Parcel.of(plan, components)
        self._parcel = self._send_parcel()
        self._sent_again: set[Piece] = set()
        self._in_flight: dict[Future[Any], list[Piece]] = {}
        self._finished: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
        self._submitted = 0
        self._threads: int | None = None
        self._counted_at = -_SECONDS_BETWEEN_COUNTS

    def simulate(
        self, batches: Sequence[Batch], seconds_each: float
    ) -> Iterator[tuple[Batch, Outcome]]:
        waiting = deque(cut(self._plan, batches) if self._helping else map(Piece, batches))
        assembly = Assembly(self._plan)
        try:
            while waiting or self._in_flight:
                own = self._take(waiting) if self._helping and self._finished.empty() else None
                self._supply(waiting, seconds_each)
                done = [(own, simulate_piece(self._plan, own))] if own else self._collect(waiting)
                for piece, result in done:
                    if outcome := assembly.add(piece, result):
                        yield piece.batch, outcome
        except (CancelledError, ClosedClientError, OSError) as error:
            cause = f" ({error})" if isinstance(error, OSError) and str(error) else ""
            raise UserError(f"the connection to the cluster was lost{cause}. {_RESUME}") from error
        finally:
            for future in (*self._in_flight, self._parcel):
                future.release()

    def _send_parcel(self) -> "Future[Parcel]":
        return self._client.submit(deliver, self._packed, key=f"scenario-{uuid.uuid4().hex}")

    def _count_threads(self) -> int:
        """Workers come and go, so they are counted again every so often."""
        if self._client.status != "running":
            raise ConnectionError
        if not self._threads or time.monotonic() > self._counted_at + _SECONDS_BETWEEN_COUNTS:
            threads = sum(self._client.nthreads().values())
            if threads == 0 and self._threads != 0 and not self._helping:
                self._progress.say("Waiting for workers to join the cluster.")
            self._threads, self._counted_at = threads, time.monotonic()
        return self._threads

    def _supply(self, waiting: deque[Piece], seconds_each: float) -> None:
        """A cluster without workers gets tasks too, since an adaptive one grows only then."""
        most = TASKS_FOR_A_THREAD * max(self._count_threads(), 1)
        while waiting and len(self._in_flight) < most:
            size = max(1, min(int(_SECONDS_IN_A_TASK / seconds_each), len(waiting) // (2 * most)))
            pieces = [waiting.popleft() for _ in range(size)]
            self._submitted += 1
            key = (f"batches-{self._token}", self._submitted)
            future = self._client.submit(
                simulate_batches, self._parcel, pieces, key=key, priority=-self._submitted
            )
            self._in_flight[future] = pieces
            future.add_done_callback(self._finished.put)

    def _take(self, waiting: deque[Piece]) -> Piece | None:
        """A piece to do here. Near the end, it may be one that a worker has not yet started.

        Whole batches go first, so that the small pieces are left to even out the finish.
        """
        if not (waiting and waiting[0].is_whole):
            unstarted = list(self._in_flight)[self._count_threads() :]
            spare = [future for future in unstarted if self._in_flight[future][0].is_whole]
            if not spare and not waiting:
                spare = unstarted
            if spare:
                waiting.extendleft(reversed(self._in_flight.pop(spare[-1])))
                spare[-1].release()
        return waiting.popleft() if waiting else None

    def _collect(self, waiting: deque[Piece]) -> Iterator[tuple[Piece, Outcome | Recorded]]:
        try:
            future = self._finished.get(timeout=_SECONDS_BETWEEN_COUNTS)
        except queue.Empty:
            return
        if pieces := self._in_flight.pop(future, None):
            try:
                results = future.result()
            except KilledWorker as error:
                self._try_again(pieces, waiting, error)
                return
            finally:
                future.release()
            yield from zip(pieces, results, strict=True)

    def _try_again(self, pieces: list[Piece], waiting: deque[Piece], error: KilledWorker) -> None:
        """When many jobs end at once, dask blames a task that passed from one to the next."""
        if not self._sent_again.isdisjoint(pieces):
            raise UserError(
                f"several workers died on the same batch, perhaps for lack of memory. {_RESUME}"
            ) from error
        self._sent_again.update(pieces)
        waiting.extendleft(reversed(pieces))
        if self._parcel.status == "error":
            self._parcel.release()
            self._parcel = self._send_parcel()
