"""Writing files so that an interruption leaves nothing half done."""

import os
from pathlib import Path

PARTIAL = ".part"


def write_whole(path: Path, content: bytes) -> None:
    """Replace a file in one step."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(path.name + PARTIAL)
    partial.write_bytes(content)
    sync(partial)
    partial.replace(path)


def sync(path: Path) -> None:
    """Wait until a file is on the disk itself."""
    with path.open("r+b") as file:
        os.fsync(file.fileno())
