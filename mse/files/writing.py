"""Writes files whole or not at all, and tables so that a spreadsheet takes text as text."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mse.errors import UserError

if TYPE_CHECKING:
    import pandas as pd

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


_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft to write to, which takes the place of `path` once the block has finished."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield draft
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise UserError(
            f"{path}: cannot be written: {error.strerror or error}. "
            "Check that there is room, and that no other program has it open."
        ) from None


def write_text(path: Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="\n")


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
    with replacing(path) as draft:
        draft.write_text(text, encoding=csv_encoding(text), newline="\n")


def csv_bytes(table: "pd.DataFrame") -> bytes:
    """With ten digits, which hides the rounding of sums."""
    floats = table.select_dtypes("float")
    text = csv_text(table.assign(**floats.map(lambda value: float(f"{value:.10g}"))))
    return text.encode(csv_encoding(text))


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
        with replacing(folder / name) as draft:
            draft.write_bytes(content)
