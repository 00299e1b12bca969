"""The figures of one assessment: the stock, the residuals and the retrospective pattern."""

import io
import warnings
from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from mse.figures.sheet import Sheet, value_axis, year_axis
from mse.figures.style import INK, styled
from mse.tools.assessing.retrospective import QUANTITIES, Retrospective

ABOVE, BELOW = "#0072b2", "#d55e00"
_AREA_OF_ONE = 70  # The square points of a residual of 1.
MARGIN = 0.95  # Inches, for the labels of large numbers.
_TITLES = {
    "ssb": ("SSB", "tonnes"),
    "fbar": ("Mean F", "per year"),
    "recruits": ("Recruits", "thousands"),
    "catch": ("Catch", "tonnes"),
}


@styled
def stock_figure(totals: pd.DataFrame) -> Figure:
    sheet = Sheet(len(_TITLES), across=2, height=2, left=MARGIN, gap=MARGIN)
    for name, (title, units) in _TITLES.items():
        axes = sheet.panel(title, units)
        axes.plot(totals.index, totals[name], color=ABOVE)
        year_axis(axes, list(totals.index))
        value_axis(axes)
    return sheet.figure


@styled
def residual_figure(residuals: Mapping[str, xr.DataArray]) -> Figure:
    """A bubble for each year and age, whose area is the size of the residual."""
    key = {
        f"{value:+g}": Line2D(
            [], [], color=colour, marker="o", markersize=(_AREA_OF_ONE * abs(value)) ** 0.5, ls=""
        )
        for value, colour in ((1, ABOVE), (0.25, ABOVE), (-0.25, BELOW), (-1, BELOW))
    }
    sheet = Sheet(len(residuals), across=2, height=2.2, key=list(key.items()))
    for name, table in residuals.items():
        cells = table.to_series().dropna().rename("residual").reset_index()
        by_age, colours = "age" in cells, np.where(cells.residual > 0, ABOVE, BELOW)
        axes = sheet.panel(name, "log of observed over fitted" + ", by age" * by_age)
        if by_age:
            areas = _AREA_OF_ONE * cells.residual.abs()
            axes.scatter(cells.year, cells.age, areas, colours, alpha=0.75, linewidths=0)
            axes.set_ylim(cells.age.min() - 0.7, cells.age.max() + 0.7)
            axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        else:
            axes.bar(cells.year, cells.residual, color=colours)
            value_axis(axes)
        year_axis(axes, [cells.year.min() - 1, cells.year.max() + 1])
    return sheet.figure


@styled
def retrospective_figure(retrospective: Retrospective) -> Figure:
    rho, peels = retrospective.mohns_rho(), retrospective.peels
    shown = retrospective.full.loc[min(peels) - 15 :]
    colours = dict(
        zip(peels, colormaps["viridis"](np.linspace(0.2, 0.85, len(peels))), strict=True)
    )
    key = {
        f"to {year}": Line2D([], [], color=c)
        for year, c in {shown.index[-1]: INK, **colours}.items()
    }
    sheet = Sheet(len(QUANTITIES), height=2.4, key=list(key.items()), left=MARGIN, gap=MARGIN)
    for name in QUANTITIES:
        title, units = _TITLES[name]
        axes = sheet.panel(title, f"{units}; Mohn's rho {rho[name]:+.2f}")
        for year, peel in peels.items():
            series = peel[name].loc[shown.index[0] :]
            axes.plot(series, color=colours[year], marker="o", markersize=4, markevery=[-1], lw=1.2)
        axes.plot(shown[name], color=INK)
        year_axis(axes, list(shown.index))
        value_axis(axes)
    return sheet.figure


def png_of(figure: Figure) -> bytes:
    out = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(out, format="png", dpi=150)
    return out.getvalue()
