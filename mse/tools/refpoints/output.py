"""Prints reference points, and writes them to a folder."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from mse.files.writing import replacing, write_csv
from mse.tools.refpoints.findings import ReferencePointFindings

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


def write_findings(findings: Sequence[ReferencePointFindings], folder: Path) -> None:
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
        with replacing(folder / (f"{place}-{name}.png" if clash else f"{name}.png")) as draft:
            found.plot().savefig(draft, format="png", dpi=130)
