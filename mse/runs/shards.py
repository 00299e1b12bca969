"""Adds one chunk to a Zarr shard without touching the others.

Zarr's own writer reads and rewrites the whole shard for each chunk, so its cost grows with the
run. The sharding specification lets chunks lie in any order, behind an index of fixed size. Here
a chunk is appended and only then entered in the index, so a shard is valid at every moment.
"""

import os
import struct
from pathlib import Path
from typing import Any

from mse.runs.files import write_whole

_ENTRY = struct.Struct("<QQ")  # A chunk's offset and length.
_ABSENT = b"\xff" * _ENTRY.size


def sharding(chunk_shape: tuple[int, ...], codecs: list[dict[str, Any]]) -> dict[str, Any]:
    """The codec of an array whose shards `append` can write."""
    settings = {
        "chunk_shape": chunk_shape,
        "codecs": codecs,
        "index_codecs": [{"name": "bytes", "configuration": {"endian": "little"}}],
        "index_location": "start",
    }
    return {"name": "sharding_indexed", "configuration": settings}


def append(path: Path, slot: int, slots: int, content: bytes) -> None:
    """Store the chunk that comes at place `slot`, in C order, among a shard's `slots`."""
    if not path.exists():
        write_whole(path, _ABSENT * slots)
    with path.open("r+b") as shard:
        offset = shard.seek(0, os.SEEK_END)
        shard.write(content)
        shard.flush()
        shard.seek(slot * _ENTRY.size)
        shard.write(_ENTRY.pack(offset, len(content)))
