"""Opens a folder's store for more batches, having cleared out whatever in it is damaged."""

import shutil
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

import numpy as np
import zarr

from mse.errors import UserError
from mse.store import folder as folders
from mse.store.damage import DamageError
from mse.store.layout import ALWAYS_RECORDED, DONE, METADATA, STORE
from mse.store.plan import Batch, Counts, RunPlan, stored_batches
from mse.store.record import RECORD, Record
from mse.store.shards import Shards
from mse.store.survey import Survey, store_checksums
from mse.store.versions import differences
from mse.store.writer import Writer


class _Repair:
    """Finds a store's damage, reading every chunk, and marks the batches it touches as not done."""

    def __init__(self, folder: Path, record: Record, plan: RunPlan) -> None:
        self._store, self._record, self._shape = folder / STORE, record, plan.sweep.shape
        self._survey = survey = Survey(folder, record, plan.labels)
        self.done: Counts = survey.done.copy()
        self.damaged = list(survey.faults)
        """The arrays that are damaged, by name."""
        self._mends: list[Callable[[], None]] = []
        if survey.faults.keys() - {METADATA, *plan.labels}:
            self.done[...] = 0  # A variable without its metadata is lost in every batch.
        for name, array in survey.variables.items():
            self._check_shards(name, Shards.of(self._store, array))
        self.was_unfinished = DONE not in survey.faults and record.unfinished_batches(survey.done)
        self.lost = stored_batches(survey.done - self.done, record.batch_size)

    def _check_shards(self, name: str, shards: Shards) -> None:
        done, before = self.done.reshape(*self._shape, -1), len(self._mends)
        was_done = self._survey.done.reshape(done.shape)
        is_lost = np.zeros(done.shape, bool)
        for place in np.ndindex(done.shape):
            if shards.is_first(place):
                try:
                    shards.check_index(place, self._record.store_checksums)
                except DamageError:
                    is_lost[shards.sharing_with(place)] = True
                    self._mends.append(partial(shards.empty, place))
            if not is_lost[place] and not shards.is_sound(
                place, is_needed=bool(was_done[place]) and name in ALWAYS_RECORDED
            ):
                is_lost[place] = True
                self._mends.append(partial(shards.forget, place))
        done[is_lost] = 0
        self.damaged += [name] * (len(self._mends) > before)

    def carry_out(self) -> None:
        """The count goes first, so that a batch never counts as done without its chunks."""
        faults = self._survey.faults
        if self.lost:
            count = zarr.open_array(self._store / DONE, mode="r+")
            count[...] = self.done[:, : count.shape[1]]
        for name in sorted(faults, key=lambda name: name != DONE):
            if (path := self._store / name).is_dir():
                shutil.rmtree(path)
            else:
                path.unlink(missing_ok=True)
        for mend in self._mends:
            mend()


@contextmanager
def open_for_writing(
    folder: Path,
    plan: RunPlan,
    record: Record,
    copies: dict[str, bytes],
    say: Callable[[str], None],
) -> Iterator[Writer]:
    """A writer for a new run, or for more of the same one. It leaves the record up to date."""
    lost: list[Batch] = []
    if not (folder / RECORD).exists():
        folders.remove_reports(folder)
    else:
        earlier = Record.read(folder)
        repair = _Repair(folder, earlier, plan)
        lost, makers = repair.lost, earlier.makers(repair.done)
        is_same_study = earlier.replicates == record.replicates
        is_same_study &= earlier.checksums == record.checksums
        changes = differences(earlier.versions, record.versions)
        has_work = bool(lost or record.unfinished_batches(repair.done))
        if not is_same_study or repair.was_unfinished or (changes and has_work):
            folders.remove_reports(folder)
        if repair.damaged:
            names = ", ".join(str(Path(STORE, name)) for name in repair.damaged)
            say(f"In {folder}, what is damaged will be made again: {names}.")
        if changes and has_work and makers:
            warnings.warn(
                f"the run in {folder} was made with {changes[0]}, and goes on with {changes[1]}. "
                f"{RECORD} keeps both, with the replicates that each made.",
                stacklevel=2,
            )
        repair.carry_out()
        record = record.crediting(makers)
    folders.write_inputs(folder, record, copies)
    writer = Writer(folder / STORE, plan, lost)
    try:
        with writer:
            yield writer
    except BaseException:
        with suppress(OSError, UserError):
            _seal(folder, record, writer)
        raise
    _seal(folder, record, writer)


def _seal(folder: Path, record: Record, writer: Writer) -> None:
    """Record the store's checksums, now that it will not change."""
    if (done := writer.counted()).any():
        sums = store_checksums(folder / STORE, writer.arrays)
        record.settled(done).model_copy(update={"store_checksums": sums}).write(folder)
