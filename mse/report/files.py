"""Writes files whole or not at all, and tables so that a spreadsheet takes text as text."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from mse.errors import UserError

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


def csv_text(table: pd.DataFrame, header: bool = True) -> str:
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


def write_csv(path: Path, table: pd.DataFrame) -> None:
    text = csv_text(table)
    with replacing(path) as draft:
        draft.write_text(text, encoding=csv_encoding(text), newline="\n")
