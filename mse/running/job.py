"""Runs every regime of a scenario through the same futures.

What needs pandas or xarray is imported late, so that no worker waits for it.
"""

import atexit
import importlib
import shutil
import tempfile
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mse.errors import UserError
from mse.measures.tally import Tallies
from mse.running.batches import TallyAccumulator
from mse.running.checks import check_request, warn_of_likely_mistakes
from mse.running.cluster.executor import SMALL_JOB_SECONDS, Executor
from mse.running.costs import check_disk, result_bytes
from mse.running.precision import Precision
from mse.running.progress import Progress
from mse.scenario.scenario import Scenario
from mse.store import folder as folders
from mse.store.copies import load
from mse.store.footprint import BATCH_BYTES
from mse.store.inputs import Inputs
from mse.store.plan import Batch, Counts, RunPlan
from mse.store.record import Record
from mse.store.resuming import open_for_writing
from mse.store.shards import Chunks
from mse.store.writer import Writer

if TYPE_CHECKING:
    from distributed import Client

    from mse.results.results import Results


def run(
    scenario: Scenario | str | Path,
    *,
    replicates: int | None = None,
    seed: int | None = None,
    deterministic: bool = False,
    regimes: Sequence[str] | None = None,
    out: str | Path | None = None,
    overwrite: bool = False,
    report: bool = True,
    precision: Mapping[str, float] | None = None,
    max_replicates: int | None = None,
    workers: int | None = None,
    client: "Client | str | Path | None" = None,
    progress: bool = True,
) -> "Results":
    """Simulate a scenario. The results are the same wherever and however it is run.

    Args:
        scenario: From `mse.load`, or a path or a bundled name to load.
        replicates: How many futures; by default the scenario's number.
        seed: Picks the random numbers; by default the scenario's.
        deterministic: Run one future, with no chance in it.
        regimes: Those to run, the reference first; by default all.
        out: The folder to write. If it holds the same run, that is resumed or extended.
        overwrite: Start afresh in `out`, whatever it holds.
        report: Write `report.html` in `out`.
        precision: Add replicates until these measures' standard errors are this small, as in
            `{"risk3:cod": 0.005}`.
        max_replicates: Where `precision` gives up; by default 100,000.
        workers: How many processes simulate, this one included. By default one for a small job,
            and otherwise one for each core.
        client: An existing dask cluster: a Client, a scheduler's address or a scheduler file.
        progress: Show a progress bar and notes on standard error. A cluster that holds the
            run up is reported in any case.
    """
    if not isinstance(scenario, Scenario):
        scenario = load(scenario)
    plan = RunPlan.of(scenario, replicates, seed, deterministic, regimes)
    goal = Precision.of(plan, precision, max_replicates)
    with Executor(workers, client, Progress(progress)) as executor:
        executor.expect(plan)
        warn_of_likely_mistakes(scenario)
        job = Job(plan, executor, goal)
        if out is None:
            return job.without_folder()
        return job.in_folder(Path(out).expanduser(), overwrite, report)


class Job:
    """Carries out a plan, and then adds replicates until any precision asked for is reached."""

    def __init__(self, plan: RunPlan, executor: Executor, goal: Precision | None = None) -> None:
        self._plan, self._executor, self._goal = plan, executor, goal
        self._progress = executor.progress
        self._inputs = Inputs(plan)
        self._deferred_imports = ["mse.results.results", "dask.array"]
        """Slow imports to make while workers are busy, if there are any. xarray uses dask.array."""
        self._delete_earlier_run: Callable[[], None] = lambda: None

    def _record(self, copies: Mapping[str, bytes]) -> Record:
        return Record.of(self._plan, self._inputs, copies)

    def without_folder(self) -> "Results":
        """Run in memory if the job is small, or else in a folder that lasts until Python exits."""
        from mse.results.results import Results
        from mse.store.reader import MemoryStore

        plan = self._plan
        is_large = plan.expected_seconds > SMALL_JOB_SECONDS or result_bytes(plan) > BATCH_BYTES / 4
        if self._goal is not None or is_large:
            scratch = Path(tempfile.mkdtemp(prefix="mse-results-"))
            atexit.register(shutil.rmtree, scratch, ignore_errors=True)
            check_disk(plan, scratch)
            return self._until_precise(scratch, {}, shown_as=None)
        memory, record = MemoryStore(plan), self._record({})
        self._simulate(memory.done, memory.add)
        return Results(memory.dataset(record), record, plan.sweep)

    def in_folder(self, folder: Path, overwrite: bool, report: bool) -> "Results":
        check_request(self._plan.scenario)
        self._plan, copies = replace(self._plan, measured=True), self._inputs.copies()
        self._deferred_imports += ["mse.reporting.page"] * report
        if not overwrite:
            self._keep_batch_size(folder)
        check_disk(self._plan, folder)
        with folders.locked(folder, overwrite), ExitStack() as afresh:
            if not overwrite and (earlier := folders.run_to_resume(folder, self._record(copies))):
                from mse.reporting.folder import refuse_to_drop_measures

                refuse_to_drop_measures(folder)
                if self._goal:
                    self._extend(self._goal.to_resume(self._plan.replicates, earlier.replicates))
            else:
                start = folders.starting_afresh(folder, self._inputs)
                self._delete_earlier_run = afresh.enter_context(start)
            results = self._until_precise(folder, copies, shown_as=folder)
            from mse.reporting.folder import write_summaries_of_run

            write_summaries_of_run(results, folder, report)
        return results

    def _keep_batch_size(self, folder: Path) -> None:
        """Take the batch size of the run in a folder, since its chunks are of that size."""
        with suppress(UserError):  # There is none, or it will be refused by name.
            self._plan = replace(self._plan, fixed_batch_size=Record.read(folder).batch_size)

    def _extend(self, replicates: int) -> None:
        self._plan = replace(self._plan, replicates=replicates)

    def _until_precise(
        self, folder: Path, copies: dict[str, bytes], shown_as: Path | None
    ) -> "Results":
        while True:
            plan, say = self._plan, self._progress.say
            with (
                folders.writing_to(folder),
                open_for_writing(folder, plan, self._record(copies), copies, say) as writer,
            ):
                self._simulate_again(writer)
                tallies = self._simulate(writer.done, writer.add)
            from mse.results.results import Results
            from mse.store.reader import read_store

            record = Record.read(folder)
            results = Results(read_store(folder, record, plan.sweep), record, plan.sweep, shown_as)
            results._tallies = tallies
            more = self._goal and self._goal.replicates_needed(results, self._progress.say)
            if not more:
                return results
            self._extend(more)
            check_disk(self._plan, folder)

    def _simulate_again(self, writer: Writer) -> None:
        """Simulate damaged batches with the replicates that they had, which gives the same bits."""
        if writer.lost:
            self._carry_out(writer.lost, len(writer.lost), writer.add, lambda batch, tallies: None)
            for batch in writer.lost:
                writer.done[batch.point, batch.number] = len(batch.replicates)

    def _simulate(self, done: Counts, keep: Callable[[Batch, Chunks], Any]) -> dict[int, Tallies]:
        batches, total = self._plan.batches(done), self._plan.counts.size
        if len(batches) < total and not self._progress.advanced.is_set():
            self._progress.say(f"{total - len(batches)} of {total} batches are already done.")
        accumulator = TallyAccumulator(done)
        self._carry_out(batches, total, keep, accumulator.add)
        return accumulator.by_point

    def _carry_out(
        self,
        batches: Sequence[Batch],
        total: int,
        keep: Callable[[Batch, Chunks], Any],
        tally: Callable[[Batch, Tallies], None],
    ) -> None:
        finished = self._executor.simulate(self._plan, self._inputs.components, batches)
        varying = self._inputs.varying_dimensions
        with self._progress.counting(total - len(batches), total), closing(finished):
            for batch, (chunks, tallies) in finished:
                keep(batch, {v: c for v, c in chunks.items() if varying.isdisjoint(v.dimensions)})
                chunks.clear()  # They would stay in memory while the next batch is simulated.
                self._delete_earlier_run()
                tally(batch, tallies)
                self._progress.advance()
                while self._deferred_imports and self._executor.has_workers:
                    importlib.import_module(self._deferred_imports.pop())
