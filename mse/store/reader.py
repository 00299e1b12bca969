"""A run's results as an xarray Dataset: read lazily from a Zarr store, or collected in memory.

Dask is left out on purpose. It would send the reading to whichever cluster is connected, and the
workers there may not see this disk.
"""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
import zarr
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from mse.errors import UserError
from mse.store.layout import DONE, STORE, VERSION, attributes_of, dimensions_of, is_variable
from mse.store.plan import Batch, Counts, RunPlan, batch_sizes
from mse.store.record import RECORD, Record, check_format
from mse.store.shards import (
    Chunk,
    Chunks,
    Shards,
    as_floats,
    dimension_names,
    empty_replicates_fastest,
    stored_type,
    unpack,
)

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
    coordinates = {name: list(labels[name]) for name in labels if name in used}
    ordered = {name: variables[name] for name in sorted(variables)}
    data = xr.Dataset(ordered).isel(replicate=slice(record.replicates), missing_dims="ignore")
    data = data.assign_coords({**coordinates, "replicate": replicates})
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

    def check(self) -> None:
        path = self._folder / RECORD
        content = path.read_bytes() if path.is_file() else None
        if content != self._seen:
            if self._record.difference(Record.read(self._folder)):
                raise UserError(f"{self._folder} now holds another run. Open it again.")
            self._seen = content or b""


class _StoredArray(BackendArray):
    """Reads one batch at a time, and keeps only the part of it that is asked for."""

    def __init__(self, array: Any, store: Path, guard: _RunGuard) -> None:
        self._shards, self._guard, self._stored_as = Shards.of(store, array), guard, array.dtype
        self._axes = len(self._shards.span) - 1
        if array.metadata.codecs[0].codecs[0].to_dict()["name"] != "transpose":
            raise _damaged(self._shards.folder, ValueError("its values are in another order"))
        self._chunk_shape = array.chunks[self._axes :]
        self.shape = array.shape
        self.dtype = as_floats(np.empty(0, array.dtype)).dtype

    def __getitem__(self, key: indexing.ExplicitIndexer) -> NDArray[Any]:
        support = indexing.IndexingSupport.OUTER
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._read)

    def _read(self, key: tuple[Any, ...]) -> NDArray[Any]:
        """Each part of the key is a position, a slice or a rising array of positions."""
        self._guard.check()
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

    def _part(self, place: Sequence[int], picks: Sequence[NDArray[Any]]) -> NDArray[Any] | float:
        try:
            if (content := self._shards.read(place)) is None:
                return np.nan
            block = unpack(Chunk(content, self._chunk_shape), self._stored_as)
        except (FileNotFoundError, ValueError, RuntimeError) as error:
            raise _damaged(self._shards.folder, error) from error
        for axis, places in enumerate(picks):
            if not np.array_equal(places, np.arange(block.shape[axis])):
                block = block.swapaxes(0, axis)[places].swapaxes(0, axis)
        return block


def _damaged(path: Path, error: Exception) -> UserError:
    return UserError(f"{path} is damaged ({error}). Restore it, or run again with --overwrite.")


def _arrays(path: Path) -> dict[str, Any]:
    if not (path / "zarr.json").exists():
        return {}
    try:
        group = zarr.open_group(path, mode="r")
        check_format(group.attrs.get(VERSION), path)
        return dict(group.arrays())
    except UserError:
        raise
    except (ValueError, KeyError, TypeError) as error:
        raise _damaged(path, error) from error


def read_store(folder: Path, record: Record) -> xr.Dataset:
    """The results that are done. A run that has only just begun has none."""
    folder = folder.absolute()
    arrays = _arrays(folder / STORE)
    batches = len(batch_sizes(record.replicates, record.batch_size))
    done = np.zeros((math.prod(map(len, record.axes.values())), batches), np.int32)
    if DONE in arrays:
        counted = arrays.pop(DONE)[:, :batches]
        done[:, : counted.shape[1]] = counted
    guard = _RunGuard(folder, record)
    variables = {
        name: xr.Variable(
            dimension_names(array),
            indexing.LazilyIndexedArray(_StoredArray(array, folder / STORE, guard)),
            dict(array.attrs),
        )
        for name, array in arrays.items()
        if is_variable(array) and done.any()
    }
    labels = {name: array[:].tolist() for name, array in arrays.items() if array.ndim == 1}
    return _labelled(variables, labels | record.axes | {"regime": record.regimes}, record, done)
