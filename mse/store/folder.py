"""Prepares a results folder for a run: locks it, and starts, resumes or replaces its content."""

import errno
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from mse.errors import UserError
from mse.files.writing import PARTIAL, write_durably
from mse.store.inputs import Inputs
from mse.store.layout import MEASURES, POOLED_MEASURES, REPORT, STORE
from mse.store.record import RECORD, Record

_LOCK = ".lock"
_REPORTS = (MEASURES, POOLED_MEASURES, REPORT)
_IGNORED_FILES = {_LOCK, RECORD + PARTIAL, ".DS_Store", "Thumbs.db"}
_REMEDY = "Choose another folder with --out, or pass --overwrite (overwrite=True in Python)"


@contextmanager
def writing_to(folder: Path) -> Iterator[None]:
    """Turn a failure to write into a UserError with a remedy."""
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            remedy = "Finished batches are kept. Make room, and the same command will resume."
        else:
            remedy = "Choose another folder with --out."
        raise UserError(f"cannot write to {folder}: {error.strerror or error}. {remedy}") from error


@contextmanager
def locked(folder: Path, overwrite: bool) -> Iterator[None]:
    """Lock a folder against other runs. The system lifts the lock if the process dies."""
    with writing_to(folder):
        if folder.is_file():
            raise UserError(f"{folder} is a file. Name a folder for the results.")
        folder.mkdir(parents=True, exist_ok=True)
        others = sorted({path.name for path in folder.iterdir()} - _IGNORED_FILES)
        if others and RECORD not in others and not overwrite:
            raise UserError(f"{folder} holds other files, such as {others[0]}. {_REMEDY}.")
        if RECORD in others and not overwrite:
            _earlier_run(folder)
        lock = FileLock(folder / _LOCK)
        try:
            lock.acquire(blocking=False)
        except Timeout:
            message = f"another run is writing to {folder}. Wait for it, or choose another folder."
            raise UserError(message) from None
    try:
        yield
    finally:
        lock.release()


def _earlier_run(folder: Path) -> Record:
    try:
        return Record.read(folder)
    except UserError as error:
        raise UserError(f"{error} {_REMEDY}.") from None


def run_to_resume(folder: Path, record: Record) -> Record | None:
    """The record of the same run, if the folder holds it. Any other run is refused."""
    if not (folder / RECORD).exists():
        return None
    earlier = _earlier_run(folder)
    if difference := earlier.difference(record):
        message = f"{folder} holds a different run, made with {difference}."
        raise UserError(f"{message} {_REMEDY} to replace it.")
    return earlier


def clear(folder: Path, inputs: Inputs) -> None:
    """Remove an earlier run. Files that no run wrote stay, and so do this run's own sources."""
    try:
        written = Record.read(folder).files
    except UserError:
        written = ()
    root, originals = folder.resolve(), inputs.originals
    for name in set(inputs.names) - set(written):
        if root / name in originals:
            raise UserError(
                f"{folder / name} is an input of this run, and the results would replace it. "
                "Choose another folder with --out."
            )
    if (folder / STORE).exists():
        discarded = folder / (STORE + PARTIAL)
        shutil.rmtree(discarded, ignore_errors=True)
        (folder / STORE).rename(discarded)  # In one step, so that no half of a store is left.
        shutil.rmtree(discarded)
    remove_reports(folder)
    for path in {(root / name).resolve() for name in written} - originals:
        if path.is_relative_to(root):
            path.unlink(missing_ok=True)
            for parent in path.relative_to(root).parents[:-1]:
                with suppress(OSError):  # It still holds something.
                    (root / parent).rmdir()


def abandon(folder: Path, inputs: Inputs) -> None:
    """Remove a run whose first batch failed, so that the corrected run is not refused."""
    with suppress(OSError):
        clear(folder, inputs)
        (folder / RECORD).unlink()


def remove_reports(folder: Path) -> None:
    """Delete the measures and the report, which must never outlive the results they describe."""
    for name in _REPORTS:
        (folder / name).unlink(missing_ok=True)


def write_inputs(folder: Path, record: Record, copies: dict[str, bytes]) -> None:
    """Write the record and the copies of inputs. The record is first: it marks a run's folder."""
    for name, content in {RECORD: record.model_dump_json(indent=2).encode(), **copies}.items():
        path = folder / name
        if not path.is_file() or path.read_bytes() != content:
            remove_reports(folder)
            write_durably(path, content)
