"""One variable of one batch as a Zarr chunk. Workers compress it, so the writer only copies."""

from typing import Any, NamedTuple

import numpy as np
from numcodecs import Blosc, blosc
from numcodecs.checksum32 import CRC32C
from numpy.typing import DTypeLike, NDArray

from operating_model.interface.arrays import Array
from operating_model.interface.recording import Variable

NO_CODE = -1
"""Stands for NaN in a variable of codes."""

blosc.use_threads = False
_COMPRESSOR = Blosc(cname="lz4", clevel=1, shuffle=Blosc.SHUFFLE)
_CHECKSUM = CRC32C(location="end")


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
    """What `pack` does, in the words of the Zarr specification, in a sweep of so many axes."""
    order = [axis for axis in range(axes + 3 + len(variable.dimensions)) if axis != axes + 1]
    size = stored_type(variable).itemsize
    settings = {"cname": "lz4", "clevel": 1, "shuffle": "shuffle", "typesize": size, "blocksize": 0}
    return [
        {"name": "transpose", "configuration": {"order": [*order, axes + 1]}},
        {"name": "bytes", "configuration": {"endian": "little"}},
        {"name": "blosc", "configuration": settings},
        {"name": "crc32c"},
    ]


def side_by_side(shape: tuple[int, ...], dtype: DTypeLike, axis: int = 1) -> NDArray[Any]:
    """A new array in which the replicates, on `axis`, vary fastest, as they do in the model."""
    others = (*shape[:axis], *shape[axis + 1 :])
    return np.moveaxis(np.empty((*others, shape[axis]), dtype), -1, axis)


def pack(variable: Variable, values: Array, batch_size: int) -> Chunk:
    """Compress (regime, replicate, year, *dimensions) values."""
    regimes, replicates, *rest = values.shape
    block = values
    if variable.flags or replicates < batch_size:
        block = side_by_side((regimes, batch_size, *rest), stored_type(variable))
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
