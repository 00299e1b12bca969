"""A run's results as an xarray Dataset: read lazily from a Zarr store, or collected in memory.

Dask is left out on purpose. It would send the reading to whichever cluster is connected, and the
workers there may not see this disk.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from mse.errors import UserError
from mse.scenario.sweep import Sweep
from mse.store.damage import DamageError
from mse.store.layout import ALWAYS_RECORDED, STORE, attributes_of, dimensions_of
from mse.store.plan import Batch, Counts, RunPlan, batch_sizes
from mse.store.record import RECORD, Record
from mse.store.shards import (
    Chunk,
    Chunks,
    Shards,
    as_floats,
    dimension_names,
    empty_replicates_fastest,
    holds_chunks,
    stored_type,
    unpack,
)
from mse.store.survey import Survey
from operating_model.interface.recording import coordinates

COMPLETE = "complete"


def _labelled(
    variables: Mapping[str, xr.Variable],
    labels: Mapping[str, Sequence[Any]],
    record: Record,
    done: Counts,
) -> xr.Dataset:
    """The dataset that users see. A replicate that no point has finished is left out of it.

    In an unfinished sweep, the coordinate `complete` says which points have each of the rest.
    """
    replicates = np.arange(record.replicates)
    number, place = np.divmod(replicates, record.batch_size)
    used = {"regime", "year", *record.axes}.union(*(v.dims for v in variables.values()))
    own = {name: list(labels[name]) for name in labels if name in used}
    ordered = {name: variables[name] for name in sorted(variables)}
    data = xr.Dataset(ordered).assign_coords({**own, "replicate": replicates})
    if record.unfinished_batches(done):
        kept = np.flatnonzero(place < done.max(axis=0)[number])
        data = data.isel(replicate=kept)
        data.attrs["status"] = record.status(done)
        if record.axes:
            shape = (*map(len, record.axes.values()), len(kept))
            complete = (place[kept] < done[:, number[kept]]).reshape(shape)
            data.coords[COMPLETE] = ((*record.axes, "replicate"), complete)
    return data


class MemoryStore:
    """Collects the batches of a small run, which has no folder, into whole arrays."""

    def __init__(self, plan: RunPlan) -> None:
        self._plan = plan
        self.done = np.zeros_like(plan.counts)
        self.variables: dict[str, xr.Variable] = {}

    def add(self, batch: Batch, chunks: Chunks) -> None:
        plan, rows = self._plan, slice(batch.replicates.start, batch.replicates.stop)
        for variable, chunk in chunks.items():
            values = unpack(chunk, stored_type(variable))[:, : len(batch.replicates)]
            if variable.name not in self.variables:
                shape = (*plan.sweep.shape, len(plan.regimes), plan.replicates, *values.shape[2:])
                self.variables[variable.name] = xr.Variable(
                    dimensions_of(variable, plan),
                    np.full(shape, np.nan, values.dtype),
                    attributes_of(variable, plan),
                )
            self.variables[variable.name].data[plan.sweep.places(batch.point)][:, rows] = values
        self.done[batch.point, batch.number] = len(batch.replicates)

    def dataset(self, record: Record) -> xr.Dataset:
        return _labelled(self.variables, self._plan.labels, record, self.done)


class _RunGuard:
    """Refuses to read once a run is gone, since its files may hold another run's numbers."""

    def __init__(self, folder: Path, record: Record) -> None:
        self._folder, self._record, self._seen = folder, record, b""

    def checksums(self) -> dict[str, str]:
        """The store's checksums as they are now, for the run may have been extended."""
        path = self._folder / RECORD
        content = path.read_bytes() if path.is_file() else None
        if not content or content != self._seen:
            latest = Record.read(self._folder)
            if self._record.difference(latest):
                raise UserError(f"{self._folder} now holds another run. Open it again.")
            self._record, self._seen = latest, content or b""
        return self._record.store_checksums


class _StoredArray(BackendArray):
    """Reads one batch at a time, and keeps only the part of it that is asked for."""

    def __init__(
        self, array: Any, store: Path, guard: _RunGuard, record: Record, done: Counts
    ) -> None:
        self._shards, self._guard, self._stored_as = Shards.of(store, array), guard, array.dtype
        self._axes = axes = len(record.axes)
        self._done = done.reshape(*array.shape[:axes], -1)
        self._is_finished = not record.unfinished_batches(done)
        self._chunk_shape = array.chunks[axes:]
        self.shape = (*array.shape[: axes + 1], record.replicates, *array.shape[axes + 2 :])
        self.dtype = as_floats(np.empty(0, array.dtype)).dtype

    def __getitem__(self, key: indexing.ExplicitIndexer) -> NDArray[Any]:
        support = indexing.IndexingSupport.OUTER
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._read)

    def _read(self, key: tuple[Any, ...]) -> NDArray[Any]:
        """Each part of the key is a position, a slice or a rising array of positions."""
        self._guard.checksums()
        picks = [
            np.arange(*part.indices(length)) if isinstance(part, slice) else np.atleast_1d(part)
            for part, length in zip(key, self.shape, strict=True)
        ]
        values = empty_replicates_fastest(tuple(map(len, picks)), self.dtype, self._axes + 1)
        points, (regimes, replicates, *rest) = picks[: self._axes], picks[self._axes :]
        numbers, rows = np.divmod(replicates, self._chunk_shape[1])
        batches = np.transpose(np.unique(numbers, return_index=True, return_counts=True)).tolist()
        for at in np.ndindex(values.shape[: self._axes]):
            point = [int(places[place]) for places, place in zip(points, at, strict=True)]
            for number, start, count in batches:
                own = slice(start, start + count)
                values[at][:, own] = self._part((*point, number), (regimes, rows[own], *rest))
        return values[tuple(slice(None) if np.ndim(k) or isinstance(k, slice) else 0 for k in key)]

    @cached_property
    def _is_in_every_batch(self) -> bool:
        """Whether a batch without this variable has lost it. If none has it, all have lost it."""
        folder = self._shards.folder
        return folder.name in ALWAYS_RECORDED or (self._is_finished and not holds_chunks(folder))

    def _chunk(self, place: Sequence[int]) -> NDArray[np.uint8] | None:
        try:
            self._shards.check_index(place, self._guard.checksums())
        except DamageError:  # A run may have taken up the folder since its record was read.
            self._shards.check_index(place, self._guard.checksums())
        if (content := self._shards.read(place)) is None and self._is_in_every_batch:
            raise DamageError.of(self._shards.file_of(place), "it lacks a batch that was finished")
        return content

    def _part(self, place: Sequence[int], picks: Sequence[NDArray[Any]]) -> NDArray[Any] | float:
        if not self._done[tuple(place)] or (content := self._chunk(place)) is None:
            return np.nan
        try:
            block = unpack(Chunk(content, self._chunk_shape), self._stored_as)
        except (ValueError, RuntimeError) as error:
            file = self._shards.file_of(place)
            raise DamageError.of(file, "a batch fails its checksum") from error
        for axis, places in enumerate(picks):
            if not np.array_equal(places, np.arange(block.shape[axis])):
                block = block.swapaxes(0, axis)[places].swapaxes(0, axis)
        return block


def read_store(folder: Path, record: Record, sweep: Sweep) -> xr.Dataset:
    """The results that are done. A run that has only just begun has none."""
    folder, dimensions = folder.absolute(), sweep.base.dimensions
    expected = {"year": dimensions.years, **coordinates(dimensions)}
    survey = Survey(folder, record, expected)
    if survey.faults and (latest := Record.read(folder)).store_checksums != record.store_checksums:
        survey = Survey(folder, latest, expected)  # A run has taken up the folder meanwhile.
    for fault in survey.faults.values():
        raise fault
    done = survey.done[:, : len(batch_sizes(record.replicates, record.batch_size))]
    guard = _RunGuard(folder, record)
    variables = {
        name: xr.Variable(
            dimension_names(array),
            indexing.LazilyIndexedArray(_StoredArray(array, folder / STORE, guard, record, done)),
            dict(array.attrs),
        )
        for name, array in survey.variables.items()
        if done.any()
    }
    labels = {**survey.labels, **record.axes, "regime": record.regimes}
    return _labelled(variables, labels, record, done)
