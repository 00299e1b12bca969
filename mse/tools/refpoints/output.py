"""Prints, plots and writes reference points."""

import itertools
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from mse.figures.layout import LegendEntries, PanelGrid, value_axis
from mse.figures.style import INK, styled
from mse.files.writing import all_or_none, write_csv, write_files
from mse.tools.output import BLUE, MARGIN, RED, png_of
from mse.tools.refpoints.findings import ReferencePointFindings

_BAND_ALPHA = 0.15
_COLUMNS = {
    "fbar": ("F", "{:.3f}"),
    "landings": ("landings, t", "{:,.0f}"),
    "ssb": ("SSB, t", "{:,.0f}"),
    "yield_per_recruit": ("yield/R, kg", "{:.3g}"),
    "ssb_per_recruit": ("SSB/R, kg", "{:.3g}"),
    "risk": ("risk", "{:.1%}"),
}


def print_points(found: ReferencePointFindings, console: Console) -> None:
    console.print(Text(f"{found.stock}, with the biology and selectivity of {found.year}", "bold"))
    columns = [name for name in _COLUMNS if found.points[name].notna().any()]
    table = Table("", box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for name in columns:
        table.add_column(_COLUMNS[name][0], justify="right")
    for label, point in found.points.iterrows():
        cells = ("" if np.isnan(point[c]) else _COLUMNS[c][1].format(point[c]) for c in columns)
        table.add_row(str(label), *cells)
    console.print(table)
    for label, note in found.points["note"].items():
        if note:
            console.print(Text(f"There is no {label}: {note}."))
    for caveat in found.caveats:
        console.print(Text(f"Not exact: {caveat[0].lower()}{caveat[1:]}"))


@all_or_none()
def write_summaries(findings: Sequence[ReferencePointFindings], folder: Path) -> None:
    """One CSV file for each kind of table, with the stock in a column, and a figure a stock."""
    tables = {
        "reference_points": [found.points.reset_index() for found in findings],
        "equilibrium": [found.equilibrium for found in findings],
        "simulated": [found.simulated for found in findings],
    }
    for name, parts in tables.items():
        joined = pd.concat(parts, keys=[found.stock for found in findings], names=["stock"])
        write_csv(folder / f"{name}.csv", joined.reset_index("stock"))
    names = [re.sub(r"[^\w-]", "_", found.stock) for found in findings]
    clash = len({name.casefold() for name in names}) < len(names)
    for place, (found, name) in enumerate(zip(findings, names, strict=True), start=1):
        image = {f"{place}-{name}.png" if clash else f"{name}.png": png_of(draw(found))}
        write_files(folder, image, (), overwrite=True)


@styled
def draw(found: ReferencePointFindings) -> Figure:
    names, has_simulation = list(found.points.index), not found.simulated.empty
    of_risk = [name for name in names if name.startswith("Fp")]
    panels = {
        "yield_per_recruit": ("Yield per recruit", "kg", ["F0.1", "Fmax"]),
        "ssb_per_recruit": ("SSB per recruit", "kg", [n for n in names if n.endswith("%")]),
        "landings": ("Landings", "tonnes", ["Fmsy", "Fmsy simulated", "Fcrash"]),
        "ssb": ("SSB", "tonnes", ["Fmsy", *of_risk]),
    }
    key: LegendEntries = [("Equilibrium", Line2D([], [], color=BLUE))]
    if has_simulation:
        key.append(("Simulated, median", Line2D([], [], color=RED)))
        key.append(("90% of years", Patch(color=RED, alpha=_BAND_ALPHA, linewidth=0)))
    if found.blim is not None:
        key.append(("Blim", Line2D([], [], color=INK, linestyle=":", linewidth=1)))
        if has_simulation:
            panels["risk"] = ("Risk", "chance of SSB below Blim", ["Fmsy simulated", *of_risk])
    grid = PanelGrid(len(panels), 2, height=2.2, key=key, left=MARGIN, gap=MARGIN, x_label=True)
    x_label = f"Mean F, with the biology and selectivity of {found.year}"
    for column, (title, units, marked) in panels.items():
        axes = grid.panel(f"{found.stock}: {title}", units, x_label)
        _draw_curves(axes, found, column)
        _mark_points(axes, found.points.loc[[n for n in marked if n in names]], column)
        axes.set_xlim(0, found.equilibrium["fbar"].max())
        value_axis(axes)
        if column == "risk":
            axes.yaxis.set_major_formatter(PercentFormatter(1))
    return grid.figure


def _draw_curves(axes: Axes, found: ReferencePointFindings, column: str) -> None:
    for table, colour in ((found.equilibrium, BLUE), (found.simulated, RED)):
        if column in table:
            axes.plot(table["fbar"], table[column], color=colour)
        if f"{column}_low" in table:
            band = table["fbar"], table[f"{column}_low"], table[f"{column}_high"]
            axes.fill_between(*band, color=colour, alpha=_BAND_ALPHA, lw=0)
    if column == "ssb" and found.blim is not None:
        axes.axhline(found.blim, color=INK, linestyle=":", linewidth=1)


def _mark_points(axes: Axes, points: pd.DataFrame, column: str) -> None:
    points = points[np.isfinite(points[column])]
    for (name, point), marker in zip(points.iterrows(), itertools.cycle("o^sD"), strict=False):
        spot, legend = (point["fbar"], point[column]), f"{name} = {point['fbar']:.2f}"
        axes.plot(*spot, marker, color=INK, markerfacecolor="none", clip_on=False, label=legend)
    if len(points):
        axes.legend(fontsize="small")
