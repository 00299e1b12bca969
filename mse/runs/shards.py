"""Adds and reads one chunk of a Zarr shard without touching the others.

Zarr's own writer reads and rewrites the whole shard for each chunk, so its cost grows with the
run, and its reader can take longer over a batch than the model did. The sharding specification
lets chunks lie in any order, behind an index of fixed size. Here a chunk is appended and only then
entered in the index, so a shard is valid at every moment.
"""

import math
import os
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from mse.runs.files import write_whole

_ENTRY = struct.Struct("<QQ")  # A chunk's offset and length.
_ABSENT = b"\xff" * _ENTRY.size


def sharding(chunk_shape: tuple[int, ...], codecs: list[dict[str, Any]]) -> dict[str, Any]:
    """The codec of an array whose shards are laid out as `Shards` expects."""
    settings = {
        "chunk_shape": chunk_shape,
        "codecs": codecs,
        "index_codecs": [{"name": "bytes", "configuration": {"endian": "little"}}],
        "index_location": "start",
    }
    return {"name": "sharding_indexed", "configuration": settings}


def dimension_names(array: Any) -> tuple[str, ...]:
    return tuple(array.metadata.dimension_names)


@dataclass(frozen=True)
class Shards:
    """The files of one variable. A chunk's place is along each axis of the sweep, then a batch."""

    folder: Path
    span: tuple[int, ...]
    """How many chunks a file holds along each of those."""
    dimensions: int

    @classmethod
    def of(cls, store: Path, array: Any) -> Self:
        axes = dimension_names(array).index("regime")
        *points, _, batches = np.floor_divide(array.shards, array.chunks)[: axes + 2].tolist()
        return cls(store / array.basename, (*points, batches), array.ndim)

    def provide(self, chunks: Sequence[int]) -> None:
        """Make the files for so many chunks each way. One that is missing later has been lost."""
        counts = (math.ceil(count / span) for count, span in zip(chunks, self.span, strict=True))
        for shard in np.ndindex(*counts):
            if not self._file(shard).exists():
                write_whole(self._file(shard), _ABSENT * math.prod(self.span))

    def append(self, place: Sequence[int], content: NDArray[np.uint8]) -> Path:
        """Store a chunk, and give the file that it went to."""
        path, entry = self._locate(place)
        with path.open("r+b") as shard:
            offset = shard.seek(0, os.SEEK_END)
            shard.write(content.data)
            shard.flush()
            shard.seek(entry)
            shard.write(_ENTRY.pack(offset, len(content)))
        return path

    def read(self, place: Sequence[int]) -> NDArray[np.uint8] | None:
        """A chunk, or None if none was stored there."""
        path, entry = self._locate(place)
        with path.open("rb") as shard:
            shard.seek(entry)
            if (found := shard.read(_ENTRY.size)) == _ABSENT:
                return None
            if len(found) < _ENTRY.size or sum(_ENTRY.unpack(found)) > shard.seek(0, os.SEEK_END):
                raise ValueError(f"{path.name} is cut short")
            offset, length = _ENTRY.unpack(found)
            shard.seek(offset)
            return np.frombuffer(shard.read(length), np.uint8)

    def _locate(self, place: Sequence[int]) -> tuple[Path, int]:
        """A chunk's file, and the offset of its entry in that file's index."""
        shard, slot = [], 0
        for position, span in zip(place, self.span, strict=True):
            shard.append(position // span)
            slot = slot * span + position % span
        return self._file(shard), slot * _ENTRY.size

    def _file(self, shard: Sequence[int]) -> Path:
        *points, batches = shard
        key = (*points, 0, batches, *[0] * (self.dimensions - len(points) - 2))
        return self.folder / ".".join(map(str, ("c", *key)))
