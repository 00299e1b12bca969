"""Writes a command's files into a folder, without harming any that the user has there."""

import textwrap
from collections.abc import Iterable

import pandas as pd
import xarray as xr


def year_by_age(table: xr.DataArray) -> pd.DataFrame:
    """A row for each year, and a column for each age or one of values."""
    headings = [str(age) for age in table.age.values] if "age" in table.dims else ["value"]
    frame = pd.DataFrame(table.values.reshape(table.sizes["year"], -1), columns=headings)
    frame.insert(0, "year", table.year.values)
    return frame


def printable(text: str) -> str:
    """A user's text on one line, with nothing in it that a terminal or YAML would act on."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def listed(notes: Iterable[str], margin: str = "") -> str:
    wrapper = textwrap.TextWrapper(
        100, f"{margin}- ", f"{margin}  ", break_long_words=False, break_on_hyphens=False
    )
    return "\n".join(wrapper.fill(printable(note)) for note in notes)
