"""Compresses one variable of one batch as a Zarr chunk, and appends it to a shard or reads it.

Workers do the compressing, so the writer only copies. Zarr's own writer reads and rewrites the
whole shard for each chunk, so its cost grows with the run, and its reader can take longer over a
batch than the model did. The sharding specification lets chunks lie in any order, behind an index
of fixed size. Here a chunk is appended and only then entered in the index, so a shard is valid at
every moment.
"""

import math
import os
import struct
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, Self

import numpy as np
from numcodecs import Blosc, blosc
from numcodecs.checksum32 import CRC32C
from numpy.typing import DTypeLike, NDArray

from mse.files.writing import write_durably
from mse.store.damage import MISSING, DamageError, checksum
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.recording import Variable

NO_CODE = -1
"""Stands for NaN in a variable of codes."""
SHARD_FILES = "c.*[0-9]"
"""The pattern of a shard's name."""

_BATCHES_IN_A_SHARD = 64
_POINTS_IN_A_SHARD = 64
blosc.use_threads = False
_COMPRESSOR = Blosc(cname="lz4", clevel=1, shuffle=Blosc.SHUFFLE)
_CHECKSUM = CRC32C(location="end")
_CHECKSUM_BYTES = 4
_ENTRY = struct.Struct("<QQ")  # A chunk's offset and length.
_ABSENT = b"\xff" * _ENTRY.size


class Chunk(NamedTuple):
    content: NDArray[np.uint8]
    """Bytes as an array, which dask sends without copying."""
    shape: tuple[int, ...]
    """(regime, replicate, year, *dimensions), with room for a full batch."""


Chunks = dict[Variable, Chunk]


def stored_type(variable: Variable) -> np.dtype[Any]:
    if variable.flags:
        return np.dtype("i1" if len(variable.flags) < 128 else "<i2")
    return np.dtype("<f8")


def fill_value(variable: Variable) -> float:
    return NO_CODE if variable.flags else np.nan


def codecs(variable: Variable, axes: int) -> list[dict[str, Any]]:
    """The Zarr codecs that describe what `pack` does. `axes` is the number of sweep axes."""
    order = [axis for axis in range(axes + 3 + len(variable.dimensions)) if axis != axes + 1]
    size = stored_type(variable).itemsize
    settings = {"cname": "lz4", "clevel": 1, "shuffle": "shuffle", "typesize": size, "blocksize": 0}
    return [
        {"name": "transpose", "configuration": {"order": [*order, axes + 1]}},
        {"name": "bytes", "configuration": {"endian": "little"}},
        {"name": "blosc", "configuration": settings},
        {"name": "crc32c"},
    ]


def empty_replicates_fastest(
    shape: tuple[int, ...], dtype: DTypeLike, axis: int = 1
) -> NDArray[Any]:
    """A new array in which the replicates, on `axis`, vary fastest, as they do in the model."""
    others = (*shape[:axis], *shape[axis + 1 :])
    return np.moveaxis(np.empty((*others, shape[axis]), dtype), -1, axis)


def pack(variable: Variable, values: Array, batch_size: int) -> Chunk:
    """Compress (regime, replicate, year, *dimensions) values."""
    regimes, replicates, *rest = values.shape
    block = values
    if variable.flags or replicates < batch_size:
        block = empty_replicates_fastest((regimes, batch_size, *rest), stored_type(variable))
        block[:, :replicates] = np.nan_to_num(values, nan=NO_CODE) if variable.flags else values
        block[:, replicates:] = fill_value(variable)
    stored = np.ascontiguousarray(np.moveaxis(block, 1, -1), stored_type(variable))
    return Chunk(_CHECKSUM.encode(_COMPRESSOR.encode(stored)), block.shape)


def unpack(chunk: Chunk, stored_as: np.dtype[Any]) -> NDArray[Any]:
    content = _COMPRESSOR.decode(_CHECKSUM.decode(chunk.content))
    regimes, replicates, *rest = chunk.shape
    stored = np.frombuffer(content, stored_as).reshape(regimes, *rest, replicates)
    return np.moveaxis(as_floats(stored), -1, 1)


def as_floats(stored: NDArray[Any]) -> NDArray[Any]:
    """Stored values as users get them: codes too are floats, so that they can be NaN."""
    if stored.dtype.kind == "f":
        return stored
    return np.where(stored == NO_CODE, np.float32(np.nan), stored.astype(np.float32))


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


def shard_span(sweep_shape: tuple[int, ...]) -> tuple[int, ...]:
    """How far a shard reaches along each axis of the sweep, and then along the batches."""
    lengths: list[int] = []
    for length in reversed(sweep_shape):
        lengths.insert(0, min(length, _POINTS_IN_A_SHARD // math.prod(lengths)))
    return (*lengths, _BATCHES_IN_A_SHARD)


def holds_chunks(folder: Path) -> bool:
    """Whether any of a variable's shards is more than an empty index."""
    for path in folder.glob(SHARD_FILES):
        with path.open("rb") as shard:
            if shard.read(_ENTRY.size * _BATCHES_IN_A_SHARD * _POINTS_IN_A_SHARD).strip(b"\xff"):
                return True
    return False


def _opened(path: Path) -> BinaryIO:
    try:
        return path.open("rb")
    except FileNotFoundError:
        raise DamageError.of(path, "it is missing") from None


@dataclass(frozen=True)
class Shards:
    """The files of one variable. A chunk's place is along each axis of the sweep, then a batch."""

    folder: Path
    span: tuple[int, ...]
    """How many chunks a file holds along each sweep axis, and then along the batches."""
    dimensions: int

    @classmethod
    def of(cls, store: Path, array: Any) -> Self:
        axes = dimension_names(array).index("regime")
        *points, _, batches = np.floor_divide(array.shards, array.chunks)[: axes + 2].tolist()
        return cls(store / array.basename, (*points, batches), array.ndim)

    def allocate(self, chunks: Sequence[int]) -> None:
        """Create empty shards for a grid of chunks, so that a file missing later is known lost."""
        counts = (math.ceil(count / span) for count, span in zip(chunks, self.span, strict=True))
        for shard in np.ndindex(*counts):
            if not self._file(shard).exists():
                write_durably(self._file(shard), _ABSENT * math.prod(self.span))

    def append(self, place: Sequence[int], content: NDArray[np.uint8]) -> Path:
        """Store a chunk, unless the same is there already, and give the file that holds it."""
        path, entry = self._locate(place)
        with path.open("r+b") as shard:
            shard.seek(entry)
            if len(found := shard.read(_ENTRY.size)) < _ENTRY.size:
                raise DamageError.of(path, "it is cut short")
            offset, length = _ENTRY.unpack(found)
            if length == len(content) and offset < shard.seek(0, os.SEEK_END):
                shard.seek(offset)
                if shard.read(length) == bytes(content):
                    return path
            offset = shard.seek(0, os.SEEK_END)
            shard.write(content.data)
            shard.flush()
            shard.seek(entry)
            shard.write(_ENTRY.pack(offset, len(content)))
        return path

    def read(self, place: Sequence[int]) -> NDArray[np.uint8] | None:
        """A chunk, or None if none was stored there."""
        path, entry = self._locate(place)
        with _opened(path) as shard:
            shard.seek(entry)
            if (found := shard.read(_ENTRY.size)) == _ABSENT:
                return None
            if len(found) < _ENTRY.size or sum(_ENTRY.unpack(found)) > shard.seek(0, os.SEEK_END):
                raise DamageError.of(path, "it is cut short")
            offset, length = _ENTRY.unpack(found)
            shard.seek(offset)
            return np.frombuffer(shard.read(length), np.uint8)

    def file_of(self, place: Sequence[int]) -> Path:
        return self._locate(place)[0]

    def is_sound(self, place: Sequence[int], is_needed: bool) -> bool:
        """Whether a chunk passes its checksum, or else is absent and not needed."""
        try:
            if (content := self.read(place)) is None:
                return not is_needed
            _CHECKSUM.decode(content)
        except (ValueError, RuntimeError):
            return False
        return True

    def check_index(self, place: Sequence[int], checksums: Mapping[str, str]) -> None:
        """Refuse a chunk's file if its index is not whole, or fails a checksum that is known."""
        path = self.file_of(place)
        found = self._index_checksum(path)
        if found != checksums.get(f"{self.folder.name}/{path.name}", found):
            raise DamageError.of(path, "it has changed since the run wrote it")

    def index_checksums(self) -> dict[str, str]:
        """By each file's path within the store."""
        found = {}
        for path in sorted(self.folder.glob(SHARD_FILES)):
            name = f"{self.folder.name}/{path.name}"
            found[name] = MISSING
            with suppress(DamageError):
                found[name] = self._index_checksum(path)
        return found

    def _index_checksum(self, path: Path) -> str:
        """It takes in the first chunk's own checksum, since two runs' indexes can be the same."""
        size = _ENTRY.size * math.prod(self.span)
        with _opened(path) as shard:
            if len(index := shard.read(size)) < size:
                raise DamageError.of(path, "it is cut short")
            entries = np.frombuffer(index, "<u8").reshape(-1, 2)
            ends = np.sort(entries[entries[:, 1] < 2**62].sum(axis=1))
            if (ends[1:] == ends[:-1]).any():
                raise DamageError.of(path, "its index gives two batches the same chunk")
            if len(ends) and size < ends[0] <= shard.seek(0, os.SEEK_END):
                shard.seek(int(ends[0]) - _CHECKSUM_BYTES)
                index += shard.read(_CHECKSUM_BYTES)
        return checksum(index)

    def is_first(self, place: Sequence[int]) -> bool:
        """Whether a chunk has the first entry in its file."""
        return self._locate(place)[1] == 0

    def sharing_with(self, first: Sequence[int]) -> tuple[slice, ...]:
        """The places of a file's chunks, given the first."""
        return tuple(slice(at, at + span) for at, span in zip(first, self.span, strict=True))

    def empty(self, place: Sequence[int]) -> None:
        """Replace a chunk's file with one that holds nothing."""
        write_durably(self.file_of(place), _ABSENT * math.prod(self.span))

    def forget(self, place: Sequence[int]) -> None:
        """Take a chunk out of its file's index."""
        path, entry = self._locate(place)
        with path.open("r+b") as shard:
            shard.seek(entry)
            shard.write(_ABSENT)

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
