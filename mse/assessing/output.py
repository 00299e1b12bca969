"""Writes a command's files into a folder, without harming any that the user has there."""

import textwrap
from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd
import xarray as xr

from mse.errors import UserError
from mse.report.files import csv_encoding, csv_text, replacing


def year_by_age(table: xr.DataArray) -> pd.DataFrame:
    """A row for each year, and a column for each age or one of values."""
    headings = [str(age) for age in table.age.values] if "age" in table.dims else ["value"]
    frame = pd.DataFrame(table.values.reshape(table.sizes["year"], -1), columns=headings)
    frame.insert(0, "year", table.year.values)
    return frame


def csv_bytes(table: pd.DataFrame) -> bytes:
    """With ten digits, which hides the rounding of sums."""
    floats = table.select_dtypes("float")
    text = csv_text(table.assign(**floats.map(lambda value: float(f"{value:.10g}"))))
    return text.encode(csv_encoding(text))


def printable(text: str) -> str:
    """A user's text on one line, with nothing in it that a terminal or YAML would act on."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def listed(notes: Iterable[str], margin: str = "") -> str:
    wrapper = textwrap.TextWrapper(
        100, f"{margin}- ", f"{margin}  ", break_long_words=False, break_on_hyphens=False
    )
    return "\n".join(wrapper.fill(printable(note)) for note in notes)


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
