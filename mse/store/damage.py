"""The checksums of a results folder's files, and the error for a file that fails one."""

import hashlib
from pathlib import Path

from mse.errors import UserError

MISSING = "missing"
"""Stands for the checksum of a file that is not there."""


class DamageError(UserError):
    """A file of a results folder is not as its run wrote it."""

    @classmethod
    def of(cls, path: Path | str, why: object) -> "DamageError":
        return cls(
            f"{path} is damaged ({why}). Restore it from a backup, or give the command that made "
            "the run again, which replaces what is lost. If that is refused, add --overwrite."
        )


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def content_checksum(name: str, content: bytes) -> str:
    """A file's checksum. Git may change the ends of a text file's lines, and that is no damage."""
    is_chunk = "c" in name.split("/")[1:-1]
    return checksum(content if is_chunk else content.replace(b"\r\n", b"\n"))


def file_checksum(folder: Path, name: str) -> str:
    path = folder / name
    return content_checksum(name, path.read_bytes()) if path.is_file() else MISSING


def check_file(folder: Path, name: str, expected: str) -> None:
    found = file_checksum(folder, name)
    if found == MISSING:
        raise DamageError.of(folder / name, "it is missing")
    if found != expected:
        raise DamageError.of(folder / name, "it has changed since the run wrote it")
