"""Prepares a results folder for a run: locks it, and starts, resumes or replaces its content."""

import errno
import shutil
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from mse.errors import UserError
from mse.files.writing import PARTIAL, UNSUPPORTED, move_together, remove_together, write_durably
from mse.store.damage import DamageError, file_checksum
from mse.store.inputs import Inputs
from mse.store.layout import ADVICE, MEASURES, POOLED_MEASURES, REPORT, STORE, WORLDS
from mse.store.record import RECORD, Record

_LOCK = ".lock"
_REPLACED = "replaced-run-"
"""Starts the name of the folder in which a run waits while it is being overwritten."""
_REPORTS = (MEASURES, POOLED_MEASURES, ADVICE, WORLDS, REPORT)
_IGNORED_FILES = {_LOCK, ".DS_Store", "Thumbs.db"}
_REMEDY = "Choose another folder with --out, or pass --overwrite (overwrite=True in Python)"


@contextmanager
def writing_to(folder: Path) -> Iterator[None]:
    """Turn a failure to write into a UserError with a remedy."""
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            remedy = "Finished batches are kept. Make room, and the same command will resume."
        elif isinstance(error, PermissionError) and error.filename:
            file = error.filename2 or error.filename
            remedy = f"If another program has {file} open, close it. Or choose another --out."
        else:
            remedy = "Choose another folder with --out."
        raise UserError(f"cannot write to {folder}: {error.strerror or error}. {remedy}") from error


def _has_locks(folder: Path) -> bool:
    """Try a lock on a scratch file. Some network and cluster file systems have none."""
    if sys.platform != "win32":
        import fcntl

        with tempfile.TemporaryFile(dir=folder, suffix=PARTIAL) as scratch:
            try:
                fcntl.flock(scratch.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                return error.errno not in (errno.ENOLCK, *UNSUPPORTED)
    return True


@contextmanager
def locked(folder: Path, overwrite: bool) -> Iterator[None]:
    """Lock a folder against other runs. The system lifts the lock if the process dies."""
    with ExitStack() as held:
        with writing_to(folder):
            if folder.is_file():
                raise UserError(f"{folder} is a file. Name a folder for the results.")
            folder.mkdir(parents=True, exist_ok=True)
            names = {path.name for path in folder.iterdir() if path.suffix != PARTIAL}
            others = sorted(names - _IGNORED_FILES)
            if not overwrite and {RECORD, STORE}.intersection(others):
                _earlier_run(folder)
            elif not overwrite and others:
                raise UserError(f"{folder} holds other files, such as {others[0]}. {_REMEDY}.")
            try:
                if _has_locks(folder):
                    held.enter_context(FileLock(folder / _LOCK).acquire(blocking=False))
                else:
                    remark = f"{folder} is on a file system without locks"
                    warnings.warn(f"{remark}, so start no other run there.", stacklevel=3)
            except Timeout:
                message = f"another run is writing to {folder}"
                raise UserError(f"{message}. Wait for it, or choose another folder.") from None
        yield


def _earlier_run(folder: Path) -> Record:
    try:
        return Record.read(folder)
    except DamageError:
        raise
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


def _files_of_run(folder: Path) -> set[Path]:
    """The copies of inputs that the folder's record lists."""
    try:
        names = Record.read(folder).files
    except UserError:
        return set()
    root = folder.resolve()
    return {path for name in names if (path := (root / name).resolve()).is_relative_to(root)}


def _remove_empty_folders(root: Path, files: set[Path]) -> None:
    for path in files:
        for parent in path.relative_to(root).parents[:-1]:
            with suppress(OSError):  # It still holds something.
                (root / parent).rmdir()


@contextmanager
def starting_afresh(folder: Path, inputs: Inputs) -> Iterator[Callable[[], None]]:
    """Set any earlier run aside. Call the function that this gives once the new run has a batch.

    That deletes the earlier run. If the block fails before then, the new run is removed and the
    earlier one put back. Files that no run wrote stay, and so do this run's own sources.
    """
    root, written, sources = folder.resolve(), _files_of_run(folder), inputs.originals
    copies = {root / name for name in inputs.names}
    for path in (copies - written) & sources:
        raise UserError(
            f"{folder / path.relative_to(root)} is an input of this run, and the results would "
            "replace it. Choose another folder with --out."
        )
    results = [root / name for name in (*_REPORTS, STORE, RECORD)]
    with writing_to(folder):
        waiting = Path(tempfile.mkdtemp(PARTIAL, _REPLACED, root))
    files = filter(Path.is_file, sorted((written | copies) - sources))
    moves = [(p, waiting / p.relative_to(root)) for p in (*files, *results) if p.exists()]
    is_replaced = False

    def delete_earlier_run() -> None:
        nonlocal is_replaced
        if not is_replaced:
            is_replaced = True
            for each in root.glob(f"{_REPLACED}*{PARTIAL}"):
                shutil.rmtree(each, ignore_errors=True)
            _remove_empty_folders(root, written)

    try:
        with writing_to(folder):
            kept = {path: path.read_bytes() for path in copies & sources if path.is_file()}
        move_together(moves)
        try:
            yield delete_earlier_run
        except BaseException as error:
            if not is_replaced and (moves or isinstance(error, Exception)):
                with writing_to(folder):
                    shutil.rmtree(root / STORE, ignore_errors=True)
                    remove_together([root / RECORD, *filter(Path.is_file, copies - sources)])
                    move_together((aside, path) for path, aside in moves)
                    for path, content in kept.items():
                        write_durably(path, content)
                    _remove_empty_folders(root, copies)
            raise
    finally:
        if not any(aside.exists() for _, aside in moves):
            shutil.rmtree(waiting, ignore_errors=True)


def remove_reports(folder: Path) -> None:
    """Delete the measures and the report, which must never outlive the results they describe."""
    remove_together(folder / name for name in _REPORTS)


def write_inputs(folder: Path, record: Record, copies: dict[str, bytes]) -> None:
    """Write the record and the copies of inputs. The record is first: it marks a run's folder."""
    record.write(folder)
    for name, content in copies.items():
        if file_checksum(folder, name) != record.checksums[name]:
            write_durably(folder / name, content)
