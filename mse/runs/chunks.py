"""One variable of one batch as a Zarr chunk. Workers compress it, so the writer only copies."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numcodecs import Blosc, blosc
from numcodecs.checksum32 import CRC32C
from numpy.typing import NDArray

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


def codecs(variable: Variable) -> list[dict[str, Any]]:
    """What `pack` does, in the words of the Zarr specification."""
    size = stored_type(variable).itemsize
    settings = {"cname": "lz4", "clevel": 1, "shuffle": "shuffle", "typesize": size, "blocksize": 0}
    return [
        {"name": "bytes", "configuration": {"endian": "little"}},
        {"name": "blosc", "configuration": settings},
        {"name": "crc32c"},
    ]


def pack(variable: Variable, by_regime: Sequence[Array | None], batch_size: int) -> Chunk:
    """Join each regime's (replicate, year, *dimensions) values. None is a regime without any."""
    sample = next(values for values in by_regime if values is not None)
    block = np.empty((len(by_regime), batch_size, *sample.shape[1:]), stored_type(variable))
    for rows, values in zip(block, by_regime, strict=True):
        if values is not None:
            rows[: len(values)] = np.nan_to_num(values, nan=NO_CODE) if variable.flags else values
        rows[0 if values is None else len(values) :] = fill_value(variable)
    return Chunk(_CHECKSUM.encode(_COMPRESSOR.encode(block)), block.shape)


def unpack(chunk: Chunk, stored_as: np.dtype[Any]) -> NDArray[Any]:
    content = _COMPRESSOR.decode(_CHECKSUM.decode(chunk.content))
    return as_floats(np.frombuffer(content, stored_as).reshape(chunk.shape))


def as_floats(stored: NDArray[Any]) -> NDArray[Any]:
    """Stored values as users get them: codes too are floats, so that they can be NaN."""
    if stored.dtype.kind == "f":
        return stored
    return np.where(stored == NO_CODE, np.float32(np.nan), stored.astype(np.float32))
