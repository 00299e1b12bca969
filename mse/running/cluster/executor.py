"""Decides where batches are simulated: here, on a local cluster, or on the user's own."""

import time
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Self

from mse.errors import OutOfMemoryError, UserError
from mse.running.batches import BatchResult, simulate_batch
from mse.running.cluster.processes import WorkerProcesses
from mse.running.progress import Progress
from mse.simulation import batch_size
from mse.store.plan import Batch, RunPlan, whole_number
from operating_model.interface.settings.base import Component

if TYPE_CHECKING:
    from distributed import Client

SMALL_JOB_SECONDS = 5.0
"""A job shorter than this is over before other processes could start and help."""


class Executor:
    """Simulates any number of plans, and stops the workers that it started, but not a user's."""

    def __init__(
        self,
        workers: int | None,
        client: "Client | str | Path | None",
        progress: Progress,
        processes: WorkerProcesses | None = None,
    ) -> None:
        """`processes` are any that were started early, to save time."""
        if workers is not None and client is not None:
            raise UserError("an existing cluster has its own workers. Leave out `workers`.")
        self._workers = None if workers is None else whole_number("workers", workers, 1)
        self._users_client = client
        self._client: Client | None = None
        self._exits = ExitStack()
        self._local = self._exits.enter_context(processes or WorkerProcesses())
        self.progress = progress

    def __enter__(self) -> Self:
        with self._exits as exits:
            exits.enter_context(self.progress.watching())
            if self._users_client is not None:
                from mse.running.cluster.clients import connected

                self._client = exits.enter_context(connected(self._users_client, self.progress))
            self._exits = exits.pop_all()
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        self._exits.close()
        if isinstance(error, MemoryError):
            raise OutOfMemoryError from error

    @property
    def has_workers(self) -> bool:
        """Whether other processes go on simulating while this one does something else."""
        return self._client is not None

    def expect(self, plan: RunPlan) -> None:
        """Start the processes that a plan will need, to import while this one gets ready."""
        if self._users_client is None:
            # The true size needs the model's kernels, for which the workers would have to wait.
            plan = replace(plan, fixed_batch_size=batch_size(plan.scenario))
            batches = plan.counts.size
            with suppress(OSError):  # It is tried again, and reported, when they are needed.
                self._local.keep(self._processes(batches, plan.expected_seconds / batches) - 1)

    def simulate(
        self, plan: RunPlan, components: Sequence[type[Component]], batches: Sequence[Batch]
    ) -> Generator[tuple[Batch, BatchResult]]:
        """Each batch with its results, in the order in which they finish."""
        waiting = deque(batches)
        seconds_each = plan.expected_seconds / plan.counts.size
        timings = []
        while waiting and self._client is None:
            processes = self._processes(len(waiting), seconds_each)
            if processes > 1:
                self._start_cluster(processes)
                continue
            batch, started = waiting.popleft(), time.perf_counter()
            yield batch, simulate_batch(plan, batch)
            timings.append(time.perf_counter() - started)
            if len(timings) > 1:  # The first includes the loading of compiled code.
                seconds_each = min(timings[-2:])
        if waiting and self._client is not None:
            from mse.running.cluster.dispatch import Dispatcher

            simulate_here = self._users_client is None
            dispatcher = Dispatcher(self._client, plan, components, self.progress, simulate_here)
            yield from dispatcher.simulate(list(waiting), seconds_each)

    def _start_cluster(self, processes: int) -> None:
        """Start local workers, or else settle for this process."""
        try:
            self._local.keep(processes - 1)
            from mse.running.cluster.clients import local_cluster

            self._client = self._exits.enter_context(local_cluster(self._local, self.progress))
        except (OSError, RuntimeError) as error:
            self._workers = 1
            self._local.keep(0)
            message = f"Simulating in one process, as no others could be started: {error}."
            self.progress.say(message, always=True)
        else:
            self.progress.say(f"Simulating in {processes} processes.")

    def _processes(self, batches: int, seconds_each: float) -> int:
        """How many processes should simulate, this one included."""
        if self._workers is not None:
            return min(self._workers, batches)
        if batches * seconds_each < SMALL_JOB_SECONDS:
            return 1
        from dask.system import CPU_COUNT

        return min(CPU_COUNT, batches, round(batches * seconds_each))
