"""The figure, summary and files of a hindcast."""

from collections.abc import Collection

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from mse.figures.layout import LegendEntries, PanelGrid, value_axis, year_axis
from mse.figures.marks import axis_scale
from mse.figures.style import INK, styled
from mse.files.writing import csv_bytes
from mse.tools.calibrating.quantities import OBSERVABLE
from mse.tools.hindcasting.hindcast import Hindcast
from mse.tools.output import BLUE, aligned, listed, png_of

_MOST_PANELS = 24
_SHADE = 0.2


@styled
def draw(found: Hindcast, quantities: Collection[str] | None = None) -> Figure:
    """A panel for each of the first series, or for those of some quantities."""
    table = (
        found.table if quantities is None else found.table[found.table.quantity.isin(quantities)]
    )
    series = [rows for _, rows in table.groupby(["quantity", "stock"], sort=False)][:_MOST_PANELS]
    key: LegendEntries = [
        ("observed", Line2D([], [], color=INK, marker="o", markersize=3.5, ls="")),
        ("model's median", Line2D([], [], color=BLUE)),
        ("90% of its runs", Patch(color=BLUE, alpha=_SHADE, linewidth=0)),
    ]
    grid = PanelGrid(len(series), key=key)
    for rows in series:
        name, _, labels = str(rows.quantity.iloc[0]).partition(", ")
        kind, years = OBSERVABLE[name], rows.year.to_numpy()
        values = rows[["observed", "low", "median", "high"]].to_numpy().T
        scale = axis_scale(kind.units, values)
        observed, low, median, high = values / scale.divisor
        label = kind.description[0].upper() + kind.description[1:]
        title = ", ".join(filter(None, (rows.stock.iloc[0], labels))) or "All"
        axes = grid.panel(title, f"{label} ({scale.unit})" if scale.unit else label)
        if len(years) > 1:
            axes.fill_between(years, low, high, color=BLUE, alpha=_SHADE, linewidth=0)
        else:
            axes.vlines(years, low, high, color=BLUE, alpha=_SHADE, linewidth=8)
        axes.plot(years, median, color=BLUE, marker="_" if len(years) == 1 else None)
        axes.plot(years, observed, "o", color=INK, markersize=3, clip_on=False)
        year_axis(axes, range(table.year.min(), table.year.max() + 1))
        value_axis(axes)
    return grid.figure


def summary(found: Hindcast) -> str:
    rows = [["stock", "quantity", "years", "given", "mean error", "bias", "in the 90% band"]]
    for row in found.errors.to_dict("records"):
        error, bias = row["mean_error_percent"], row["bias_percent"]
        percents = ["", ""] if np.isnan(error) else [f"{error:.1f}%", f"{bias:+z.1f}%"]
        counts = [str(row["given"] or ""), *percents, f"{row['in_band']} of {row['years']}"]
        rows.append(
            [row["stock"], row["quantity"], f"{row['first_year']}-{row['last_year']}", *counts]
        )
    lines = "\n".join(aligned(rows, labels=3, most=_MOST_PANELS))
    return "\n\n".join(filter(None, (lines, listed(found.notes))))


def files(found: Hindcast) -> dict[str, bytes]:
    return {
        "hindcast.csv": csv_bytes(found.table),
        "errors.csv": csv_bytes(found.errors),
        "hindcast.png": png_of(draw(found)),
    }
