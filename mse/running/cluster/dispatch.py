"""Sends a plan and its batches to a dask cluster as tasks, and collects their results."""

import pickle
import queue
import sys
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import cloudpickle
from distributed import Client, Future, KilledWorker, get_worker

from mse.errors import UserError
from mse.running.batches import (
    BatchAssembler,
    BatchResult,
    Piece,
    RegimeResult,
    simulate_piece,
    split_batches,
)
from mse.running.cluster.waiting import NO_WORKERS, arrives, cause_of_delay, in_background
from mse.running.progress import Progress
from mse.scenario.plugin_code import PluginCode
from mse.scenario.plugins import registered
from mse.scenario.sweep import Sweep
from mse.store.plan import Batch, RunPlan
from mse.store.versions import DISTRIBUTION, check_versions, versions
from operating_model.interface.settings.base import Component

TASKS_FOR_A_THREAD = 3
"""One running, one waiting, and one whose result is on its way to the writer."""
_SECONDS_IN_A_TASK = 0.25
_SECONDS_BETWEEN_COUNTS = 1.0
SECONDS_OF_PATIENCE = 10.0
"""The least that this process waits for local workers, before it does their batches itself."""
_RESUME = "In a results folder, finished batches are kept and the same command resumes."


class PackedPlan(NamedTuple):
    """A plan and its plugins, sent once, and left packed until the versions have been checked."""

    versions: dict[str, str]
    components: bytes
    plan: bytes

    @classmethod
    def of(cls, plan: RunPlan, components: Sequence[type[Component]]) -> "PackedPlan":
        bare = replace(plan, sweep=Sweep(plan.scenario), fixed_batch_size=plan.batch_size)
        return cls(versions(), _with_their_code(components), cloudpickle.dumps(bare))


def _with_their_code(components: Sequence[type[Component]]) -> bytes:
    """Classes pickled whole, with the user's functions that they call, instead of by name."""
    names = {name for kind in components for name in PluginCode(kind).modules} & sys.modules.keys()
    modules = [sys.modules[n] for n in names - cloudpickle.list_registry_pickle_by_value()]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(list(components)))
    except Exception as error:
        raise UserError(
            f"a plugin cannot be sent to other processes: {error}. Keep open files, locks and "
            "connections out of its global variables, or run with one worker."
        ) from error
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


@lru_cache(maxsize=2)
def _unpack(sent: bytes) -> RunPlan:
    address, packed = get_worker().address, PackedPlan(*pickle.loads(sent))
    check_versions(packed.versions, versions(), address)
    try:
        components = pickle.loads(packed.components)
    except ImportError as error:
        message = (
            f"a plugin needs {error.name}, which the worker {address} lacks. Install it there."
        )
        raise UserError(message) from error
    with registered(components):
        plan: RunPlan = pickle.loads(packed.plan)
    return replace(plan, sweep=Sweep(plan.scenario, components))


def simulate_batches(plan: bytes, pieces: bytes) -> list[BatchResult | RegimeResult]:
    unpacked = _unpack(plan)
    return [simulate_piece(unpacked, piece) for piece in pickle.loads(pieces)]


def _task() -> Callable[[bytes, bytes], Any]:
    """`simulate_batches`, in a form that a worker can read even if it lacks this package.

    Dask retries for ever what a worker cannot unpickle. A nested function is sent whole instead of
    by name, and its arguments are bytes, so the failure comes back as the task's own error.
    """

    def batches(plan: bytes, pieces: bytes) -> Any:
        try:
            from mse.running.cluster.dispatch import simulate_batches
        except Exception as error:
            worker = get_worker().address
            raise ImportError(f"the worker {worker} cannot run {DISTRIBUTION} ({error})") from None
        return simulate_batches(plan, pieces)

    return batches


class Dispatcher:
    """Submits batches, a bounded number at a time, so that unwritten results cannot pile up.

    With `simulate_here`, this process simulates too whenever it has nothing to write, and the
    last batch is shared out by regime. It also does whatever the workers fail to deliver, so that
    the run needs none of them.
    """

    def __init__(
        self,
        client: Client,
        plan: RunPlan,
        components: Sequence[type[Component]],
        progress: Progress,
        simulate_here: bool,
    ) -> None:
        self._client, self._plan, self._progress = client, plan, progress
        self._simulate_here = simulate_here
        self._token, self._task = uuid.uuid4().hex, _task()
        self._packed = pickle.dumps(tuple(PackedPlan.of(plan, components)))
        self._plan_future = self._send_plan()
        self._sent_again: set[Piece] = set()
        self._in_flight: dict[Future[Any], list[Piece]] = {}
        self._finished: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
        self._submitted = 0
        self._threads: int | None = None
        self._counted_at = -_SECONDS_BETWEEN_COUNTS
        self._left_to_us: deque[Piece] = deque()
        self._heard_at = time.monotonic()
        """When the workers last delivered a result."""
        self._patience = SECONDS_OF_PATIENCE

    def simulate(
        self, batches: Sequence[Batch], seconds_each: float
    ) -> Iterator[tuple[Batch, BatchResult]]:
        waiting = deque(
            split_batches(self._plan, batches) if self._simulate_here else map(Piece, batches)
        )
        assembler = BatchAssembler(self._plan)
        try:
            with self._progress.explaining(self._cause_of_delay):
                while waiting or self._in_flight or self._left_to_us:
                    own = self._take(waiting) if self._simulate_here else None
                    self._submit(waiting, seconds_each)
                    for piece, result in self._simulate(own) if own else self._collect(waiting):
                        if batch_result := assembler.add(piece, result):
                            yield piece.batch, batch_result
        except Exception as error:  # What a closed client raises depends on dask's version.
            if self._client.status == "running" and not isinstance(error, CancelledError | OSError):
                raise
            cause = f" ({error})" if isinstance(error, OSError) and str(error) else ""
            raise UserError(f"the connection to the cluster was lost{cause}. {_RESUME}") from error
        finally:
            for future in (*self._in_flight, self._plan_future):
                future.release()

    def _cause_of_delay(self) -> str | None:
        return None if self._simulate_here else cause_of_delay(self._client)

    def _send_plan(self) -> "Future[bytes]":
        """Make the plan a task's result, which dask copies between workers and can make again."""
        return self._client.submit(bytes, self._packed, key=f"scenario-{uuid.uuid4().hex}")

    def _count_threads(self) -> int:
        """The cluster's threads, counted again every so often because workers come and go."""
        if self._client.status != "running":
            raise ConnectionError
        if not self._threads or time.monotonic() > self._counted_at + _SECONDS_BETWEEN_COUNTS:
            threads = sum(self._client.nthreads().values())
            if threads == 0 and self._threads != 0 and not self._simulate_here:
                self._progress.say(NO_WORKERS)
            if self._simulate_here and threads < (self._threads or 0):
                self._progress.say("A worker has ended. The other processes will do its batches.")
            self._threads, self._counted_at = threads, time.monotonic()
        return self._threads

    def _submit(self, waiting: deque[Piece], seconds_each: float) -> None:
        """Top up the tasks in flight, even with no workers: an adaptive cluster grows only then."""
        most = TASKS_FOR_A_THREAD * max(self._count_threads(), 1)
        while waiting and len(self._in_flight) < most:
            size = max(1, min(int(_SECONDS_IN_A_TASK / seconds_each), len(waiting) // (2 * most)))
            pieces = [waiting.popleft() for _ in range(size)]
            self._submitted += 1
            key = (f"batches-{self._token}", self._submitted)
            future = self._client.submit(
                self._task,
                self._plan_future,
                pickle.dumps(pieces),
                key=key,
                priority=-self._submitted,
            )
            self._in_flight[future] = pieces
            future.add_done_callback(self._finished.put)

    def _take(self, waiting: deque[Piece]) -> Piece | None:
        """A piece to do here, unless a result is ready. Near the end, it may be a worker's.

        Whole batches go first, so that the small pieces are left to even out the finish.
        """
        if not self._finished.empty():
            return None
        if self._left_to_us:
            return self._left_to_us.popleft()
        if not (waiting and waiting[0].is_whole):
            overdue = time.monotonic() > self._heard_at + self._patience
            begun = 0 if overdue and not waiting else self._count_threads()
            unstarted = list(self._in_flight)[begun:]
            spare = [future for future in unstarted if self._in_flight[future][0].is_whole]
            if not spare and not waiting:
                spare = unstarted
            if spare:
                self._left_to_us.extend(self._in_flight.pop(spare[-1]))
                spare[-1].release()
                return self._left_to_us.popleft()
        return waiting.popleft() if waiting else None

    def _simulate(self, piece: Piece) -> Iterator[tuple[Piece, BatchResult | RegimeResult]]:
        started = time.monotonic()
        result = simulate_piece(self._plan, piece)
        self._patience = max(self._patience, 2 * (time.monotonic() - started))
        yield piece, result

    def _collect(self, waiting: deque[Piece]) -> Iterator[tuple[Piece, BatchResult | RegimeResult]]:
        try:
            future = self._finished.get(timeout=_SECONDS_BETWEEN_COUNTS)
        except queue.Empty:
            return
        if pieces := self._in_flight.pop(future, None):
            try:
                results = self._fetch(future)
            except (KilledWorker, CancelledError, OSError, MemoryError) as error:
                if self._simulate_here:
                    self._left_to_us.extend(pieces)
                elif isinstance(error, KilledWorker):
                    self._retry(pieces, waiting, error)
                else:
                    raise
                return
            except ImportError as error:
                remedy = "Install the same version there as here, and start the worker again."
                raise UserError(f"{error}. {remedy}") from error
            finally:
                future.release()
            self._heard_at = time.monotonic()
            yield from zip(pieces, results, strict=True)

    def _fetch(self, future: "Future[Any]") -> list[BatchResult | RegimeResult]:
        """A finished task's results. Dask would wait for ever if their worker died or stopped."""
        answer, started = in_background(future.result), time.monotonic()
        while not arrives(answer, _SECONDS_BETWEEN_COUNTS):
            self._count_threads()
            overdue = time.monotonic() > started + SECONDS_OF_PATIENCE
            if self._simulate_here and (overdue or not future.done()):
                raise TimeoutError
        return answer.result()

    def _retry(self, pieces: list[Piece], waiting: deque[Piece], error: KilledWorker) -> None:
        """Resubmit once: when many workers end together, dask blames a task that each had held."""
        if not self._sent_again.isdisjoint(pieces):
            raise UserError(
                f"several workers died on the same batch, perhaps for lack of memory. {_RESUME}"
            ) from error
        self._sent_again.update(pieces)
        waiting.extendleft(reversed(pieces))
        if self._plan_future.status == "error":
            self._plan_future.release()
            self._plan_future = self._send_plan()
