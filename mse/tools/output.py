"""The tables, notes, numbers and images that several tools write."""

import io
import textwrap
import warnings
from collections.abc import Iterable, Iterator

import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from mse.figures.style import save

BLUE, RED = "#0072b2", "#d55e00"
"""The first two colours of the figures' palette."""
MARGIN = 0.95
"""Inches beside a panel, for the labels of large numbers."""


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


def aligned(rows: list[list[str]], labels: int, most: int) -> Iterator[str]:
    """The first rows of a table, with its columns of `labels` to the left."""
    shown = [[printable(cell) for cell in row] for row in rows[: most + 1]]
    widths = [max(map(len, column)) for column in zip(*shown, strict=True)]
    for row in shown:
        cells = (f"{c:{'<' if n < labels else '>'}{widths[n]}}" for n, c in enumerate(row))
        yield f"  {'  '.join(cells)}".rstrip()
    if len(rows) > len(shown):
        yield f"  and {len(rows) - len(shown)} more"


def rounded(value: float, digits: int) -> float:
    """To some significant digits, as an integer if it is whole."""
    number = float(f"{value:.{digits}g}")
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


def png_of(figure: Figure) -> bytes:
    out = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        save(figure, out, "png")
    return out.getvalue()
