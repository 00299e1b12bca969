"""The one writer of whole files: each is written under a temporary name, and then renamed.

Text in CSV files is escaped, so that a spreadsheet does not run it as a formula.
"""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mse.errors import UserError

if TYPE_CHECKING:
    import pandas as pd

PARTIAL = ".part"
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@contextmanager
def _atomic(path: Path, draft_name: str) -> Iterator[Path]:
    """A temporary file beside `path`. It replaces `path` if the block succeeds, or is removed."""
    draft = path.with_name(draft_name)
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def sync(path: Path) -> None:
    """Wait until a file is on the disk itself."""
    with path.open("r+b") as file:
        os.fsync(file.fileno())


def write_durably(path: Path, content: bytes) -> None:
    """Replace a file of a locked results folder, and wait for the disk. Failure is an OSError.

    The temporary name is fixed, so a resumed run reuses the file that a killed run left.
    """
    with _atomic(path, path.name + PARTIAL) as draft:
        draft.write_bytes(content)
        sync(draft)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary file that replaces `path` after the block. Failure is a UserError.

    No lock is held, so the temporary name is this process's own.
    """
    try:
        with _atomic(path, f".{path.name}.{os.getpid()}{PARTIAL}") as draft:
            yield draft
    except OSError as error:
        raise UserError(
            f"{path}: cannot be written: {error.strerror or error}. "
            "Check that there is room, and that no other program has it open."
        ) from None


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
