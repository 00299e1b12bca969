"""The one writer of whole files: each is written under a temporary name, and then renamed.

Text in CSV files is escaped, so that a spreadsheet does not run it as a formula.
"""

import errno
import filecmp
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mse.errors import UserError

if TYPE_CHECKING:
    import pandas as pd

PARTIAL = ".part"
UNSUPPORTED = (errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP)
"""How a file system says that it lacks a feature."""
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_drafts: ContextVar[dict[Path, Path] | None] = ContextVar("drafts", default=None)
"""Within `all_or_none`, the temporary file that is to replace each path."""


class WriteError(UserError):
    """A file could not be written or replaced."""


def sync(path: Path) -> None:
    """Wait until a file is on the disk itself, if the file system can tell."""
    with path.open("r+b") as file:
        try:
            os.fsync(file.fileno())
        except OSError as error:
            if error.errno not in (errno.EINVAL, *UNSUPPORTED):
                raise


def write_durably(path: Path, content: bytes) -> None:
    """Replace a file of a locked results folder, and wait for the disk. Failure is an OSError.

    The temporary name is fixed, so a resumed run reuses the file that a killed run left.
    """
    draft = path.with_name(path.name + PARTIAL)
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        draft.write_bytes(content)
        sync(draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise WriteError(
            f"{path}: cannot be written: {error.strerror or error}. "
            "Check that there is room, and that no other program has it open."
        ) from None


def _temporary(path: Path, role: str) -> Path:
    """No lock is held, so a temporary name is this process's own."""
    return path.with_name(f".{path.name}.{os.getpid()}.{role}{PARTIAL}")


def move_together(moves: Iterable[tuple[Path, Path]]) -> None:
    """Rename files or folders. If one cannot be moved, the others are moved back.

    Windows will not move a file that a program such as Excel has open, or a folder that holds one.
    """
    moved = []
    try:
        for source, target in moves:
            with _writing(target if source.name.endswith(PARTIAL) else source):
                target.parent.mkdir(parents=True, exist_ok=True)
                source.replace(target)
            moved.append((source, target))
    except BaseException:
        for source, target in reversed(moved):
            with suppress(OSError):
                target.replace(source)
        raise


def _swap(old: Iterable[Path], drafts: Mapping[Path, Path]) -> None:
    """Delete some files and put drafts in their places, or else leave all as it was."""
    aside = {path: _temporary(path, "old") for path in old if os.path.lexists(path)}
    for path in aside:
        if path.is_dir():
            raise WriteError(f"{path} is a folder, where a file is to be written. Move it.")
    move_together([*aside.items(), *((draft, path) for path, draft in drafts.items())])
    for path in aside.values():
        with suppress(OSError):
            path.unlink()


def remove_together(paths: Iterable[Path]) -> None:
    """Delete all of these files or, if one is in use, none."""
    _swap(paths, {})


def _is_same(path: Path, draft: Path) -> bool:
    try:
        filecmp.clear_cache()
        return filecmp.cmp(path, draft, shallow=False)
    except OSError:
        return False


@contextmanager
def all_or_none() -> Iterator[None]:
    """Hold back the files that are written in the block, until all of them can take their places.

    A file that already has the right content is left alone.
    """
    if _drafts.get() is not None:
        yield
        return
    drafts: dict[Path, Path] = {}
    token = _drafts.set(drafts)
    try:
        yield
        changed = {path: draft for path, draft in drafts.items() if not _is_same(path, draft)}
        _swap(changed if len(changed) > 1 else (), changed)  # One is replaced in a single step.
    finally:
        _drafts.reset(token)
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary file that replaces `path` after the block. Failure is a UserError."""
    with all_or_none(), _writing(path):
        drafts = _drafts.get()
        assert drafts is not None
        path.parent.mkdir(parents=True, exist_ok=True)
        yield drafts.setdefault(path, _temporary(path, "new"))


def write_bytes(path: Path, content: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content)


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode())


def write_files(
    folder: Path, files: Mapping[str, bytes], inputs: Iterable[Path | None], overwrite: bool
) -> None:
    """Write all of the files or, if any is in the way, none. An input is never replaced."""
    present = [name for name in files if (folder / name).exists() or (folder / name).is_symlink()]
    sources = [path for path in inputs if path is not None and path.is_file()]
    for path in (folder / name for name in present):
        if path.is_file() and any(map(path.samefile, sources)):
            raise UserError(
                f"{path} is one of the inputs, and would be lost. Choose another --out."
            )
    if present and not overwrite:
        raise UserError(
            f"{folder} already has {', '.join(present)}. "
            "Choose another --out, or add --overwrite to replace them."
        )
    with all_or_none():
        for name, content in files.items():
            write_bytes(folder / name, content)


def as_text(cell: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    is_formula = isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{cell}" if is_formula else cell


def csv_text(table: "pd.DataFrame", header: bool = True) -> str:
    table = table.copy(deep=False)
    for name in table.select_dtypes(exclude=["number", "bool"]):
        if changes := {
            cell: as_text(cell) for cell in table[name].unique() if as_text(cell) != cell
        }:
            table[name] = table[name].astype(object).replace(changes)
    return table.rename(columns=as_text).to_csv(index=False, header=header, lineterminator="\n")


def csv_encoding(text: str) -> str:
    """Excel reads UTF-8 only after a byte-order mark, which plain ASCII does not need."""
    return "utf-8" if text.isascii() else "utf-8-sig"


def write_csv(path: Path, table: "pd.DataFrame") -> None:
    text = csv_text(table)
    write_bytes(path, text.encode(csv_encoding(text)))


def csv_bytes(table: "pd.DataFrame") -> bytes:
    """A table as CSV, to ten significant digits, which hides the rounding error of sums."""
    floats = table.select_dtypes("float")
    text = csv_text(table.assign(**floats.map(lambda value: float(f"{value:.10g}"))))
    return text.encode(csv_encoding(text))
