"""Streams batches into a Zarr store, and keeps count of those that are safely on disk."""

import math
import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import TracebackType
from typing import Any, Self

import numpy as np
import zarr

from mse.files.writing import sync
from mse.store.layout import DONE, METADATA, VERSION, attributes_of, dimensions_of, is_variable
from mse.store.plan import Batch, Counts, RunPlan
from mse.store.record import FORMAT
from mse.store.shards import (
    SHARD_FILES,
    Chunk,
    Chunks,
    Shards,
    codecs,
    dimension_names,
    fill_value,
    shard_span,
    sharding,
    stored_type,
)
from operating_model.interface.recording import Variable

_SECONDS_BETWEEN_COMMITS = 0.5


class Writer:
    """Appends batches. One counts as done only once all of its chunks have reached the disk.

    A thread waits for the disk and keeps the count, so that the simulation does not have to.
    """

    def __init__(self, path: Path, plan: RunPlan, lost: Sequence[Batch] = ()) -> None:
        self._path, self._plan = path, plan
        self.lost = lost
        """Batches that had been done until they were damaged. The arrays keep room for them."""
        self._group = zarr.open_group(
            path, mode="a", attributes={VERSION: FORMAT}, use_consolidated=False
        )
        folders = (file.parent for file in sorted(path.glob(f"*/{METADATA}")))
        self.arrays: dict[str, Any] = {
            folder.name: self._group[folder.name]
            for folder in folders
            if folder.name == DONE or any(folder.glob(SHARD_FILES))
        }
        self._shards = {n: Shards.of(path, a) for n, a in self.arrays.items() if is_variable(a)}
        used = (name for kept in self._shards for name in dimension_names(self.arrays[kept]))
        for name in {*plan.sweep.labels, "regime", "year", *used} - {"replicate"}:
            self._label(name, keep=bool(self._shards))
        self._resize()
        self._uncommitted: list[tuple[Batch, list[Path]]] = []
        self._closing = threading.Event()

    def __enter__(self) -> Self:
        self._thread = ThreadPoolExecutor(1, "mse-commit")
        self._committing = self._thread.submit(self._keep_committing)
        return self

    def __exit__(self, kind: object, error: object, trace: TracebackType | None) -> None:
        self._closing.set()
        self._thread.shutdown()
        if error is None:
            self._committing.result()

    def add(self, batch: Batch, chunks: Chunks) -> None:
        if self._committing.done():
            self._committing.result()
        place = (*self._plan.sweep.places(batch.point), batch.number)
        files = []
        for variable, chunk in chunks.items():
            if variable.name not in self._shards:
                self._create(variable, chunk)
            files.append(self._shards[variable.name].append(place, chunk.content))
        self._uncommitted.append((batch, files))

    def _keep_committing(self) -> None:
        closing = False
        while not closing:
            closing = self._closing.wait(_SECONDS_BETWEEN_COMMITS)
            written = self._uncommitted[:]
            del self._uncommitted[: len(written)]
            for file in {file for _, files in written for file in files}:
                sync(file)
            if written:
                cells = np.array([(b.point, b.number, len(b.replicates)) for b, _ in written])
                self.arrays[DONE].vindex[cells[:, 0], cells[:, 1]] = cells[:, 2]

    def _resize(self) -> None:
        """Fit the arrays to the replicates asked for, but keep any more that are already done."""
        plan = self._plan
        points, batches = plan.counts.shape
        if DONE not in self.arrays:
            self.arrays[DONE] = self._group.create_array(
                DONE,
                shape=(points, batches),
                chunks=(points, 256),
                dtype="int32",
                compressors=[{"name": "crc32c"}],
                dimension_names=("point", "batch"),
                attributes={"units": "1", "long_name": "replicates finished"},
            )
        most = np.asarray(self.arrays[DONE][...]).max(axis=0)
        ends = [number * plan.batch_size + most[number] for number in np.flatnonzero(most)]
        ends += [batch.replicates.stop for batch in self.lost]
        self._length = int(max([plan.replicates, *ends]))
        sizes = {"replicate": self._length, "batch": math.ceil(self._length / plan.batch_size)}
        self._chunks = (*plan.sweep.shape, sizes["batch"])
        for shards in self._shards.values():
            shards.allocate(self._chunks)
        for array in self.arrays.values():
            lengths = zip(dimension_names(array), array.shape, strict=True)
            shape = tuple(sizes.get(name, length) for name, length in lengths)
            if shape != array.shape:
                array.resize(shape)
                sync(self._path / array.basename / METADATA)
        self.done: Counts = np.asarray(self.arrays[DONE][...])
        """What had been done when the store was opened."""

    def counted(self) -> Counts:
        """What is done by now. It waits until the count and the labels are on the disk."""
        for name in self.arrays.keys() - self._shards.keys():
            for file in filter(Path.is_file, (self._path / name).rglob("*")):
                sync(file)
        return np.asarray(self.arrays[DONE][...])

    def _label(self, name: str, keep: bool = False) -> None:
        if keep and (self._path / name / METADATA).exists():
            self.arrays[name] = self._group[name]
            return
        labels = self._plan.labels[name]
        kind: Any = str if isinstance(labels[0], str) else np.asarray(labels).dtype
        self.arrays[name] = array = self._group.create_array(
            name,
            shape=(len(labels),),
            dtype=kind,
            dimension_names=(name,),
            overwrite=True,
            config={"write_empty_chunks": True},
        )
        array[:] = np.array(labels, object if kind is str else kind)

    def _create(self, variable: Variable, chunk: Chunk) -> None:
        """Create a variable's labels and shards, and last its array, so that none can lack them."""
        plan = self._plan
        dimensions = dimensions_of(variable, plan)
        for name in set(variable.dimensions) - self.arrays.keys():
            self._label(name)
        *points, batches = span = shard_span(plan.sweep.shape)
        shards = Shards(self._path / variable.name, span, len(dimensions))
        shards.allocate(self._chunks)
        regimes, size, *rest = chunk.shape
        self.arrays[variable.name] = self._group.create_array(
            variable.name,
            shape=(*plan.sweep.shape, regimes, self._length, *rest),
            chunks=(*points, regimes, batches * size, *rest),
            serializer=sharding((*[1] * len(points), *chunk.shape), codecs(variable, len(points))),
            compressors=None,
            dtype=stored_type(variable),
            fill_value=fill_value(variable),
            chunk_key_encoding={"name": "default", "separator": "."},
            dimension_names=dimensions,
            attributes=attributes_of(variable, plan),
        )
        sync(shards.folder / METADATA)
        self._shards[variable.name] = shards
