"""The figures of one assessment: the stock, the residuals and the retrospective pattern."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from mse.figures.layout import PanelGrid, value_axis, year_axis
from mse.figures.style import INK, styled
from mse.tools.output import BLUE, MARGIN, RED

_AREA_OF_ONE = 70  # The square points of a residual of 1.


class SeriesLabel(NamedTuple):
    """How a quantity by year is named in a figure and in a sentence, and how it is printed."""

    title: str
    phrase: str
    units: str = ""
    style: str = "{:.3f}"


_LABELS = {
    "ssb": SeriesLabel("SSB", "SSB", "tonnes", "{:,.0f}"),
    "fbar": SeriesLabel("Mean F", "mean F", "per year"),
    "recruits": SeriesLabel("Recruits", "recruits", "thousands", "{:,.0f}"),
    "catch": SeriesLabel("Catch", "catch", "tonnes", "{:,.0f}"),
    "biomass": SeriesLabel("Biomass", "biomass", "tonnes", "{:,.0f}"),
    "harvest_rate": SeriesLabel("Harvest rate", "harvest rate", "catch over biomass"),
    "b_over_bmsy": SeriesLabel("B / Bmsy", "B / Bmsy", "ratio"),
    "f_over_fmsy": SeriesLabel("F / Fmsy", "F / Fmsy", "ratio of harvest rates"),
}


def label_of(name: str) -> SeriesLabel:
    return _LABELS.get(name, SeriesLabel(name, name))


def _alone(series: "pd.Series[float]") -> list[bool]:
    """The values between two gaps, which a line would not show."""
    return list(series.shift(1).isna() & series.shift(-1).isna())


@styled
def stock_figure(totals: pd.DataFrame, intervals: pd.DataFrame) -> Figure:
    """`intervals` has such columns as `ssb_low` and `ssb_high`, where there are any."""
    grid = PanelGrid(len(totals.columns), across=2, height=2, left=MARGIN, gap=MARGIN)
    for name in totals.columns:
        (title, _, units, _), series, has_band = (
            label_of(name),
            totals[name],
            f"{name}_low" in intervals,
        )
        axes = grid.panel(title, units + ", with 95% limits" * has_band)
        if has_band:
            limits = intervals[f"{name}_low"], intervals[f"{name}_high"]
            axes.fill_between(totals.index, *limits, color=BLUE, alpha=0.2, linewidth=0)
        axes.plot(series, color=BLUE, marker="o", markersize=3, markevery=_alone(series))
        year_axis(axes, list(totals.index))
        value_axis(axes)
    return grid.figure


@styled
def residual_figure(residuals: Mapping[str, xr.DataArray]) -> Figure:
    """A bubble for each year and age, whose area is the size of the residual."""
    key = {
        f"{value:+g}": Line2D(
            [], [], color=colour, marker="o", markersize=(_AREA_OF_ONE * abs(value)) ** 0.5, ls=""
        )
        for value, colour in ((1, BLUE), (0.25, BLUE), (-0.25, RED), (-1, RED))
    }
    grid = PanelGrid(len(residuals), across=2, height=2.2, key=list(key.items()))
    for name, table in residuals.items():
        cells = table.to_series().dropna().rename("residual").reset_index()
        by_age, colours = "age" in cells, np.where(cells.residual > 0, BLUE, RED)
        axes = grid.panel(name, "log of observed over fitted" + ", by age" * by_age)
        if by_age:
            areas = _AREA_OF_ONE * cells.residual.abs()
            axes.scatter(cells.year, cells.age, areas, colours, alpha=0.75, linewidths=0)
            axes.set_ylim(cells.age.min() - 0.7, cells.age.max() + 0.7)
            axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        else:
            axes.bar(cells.year, cells.residual, color=colours)
            value_axis(axes)
        year_axis(axes, [cells.year.min() - 1, cells.year.max() + 1])
    return grid.figure


@styled
def retrospective_figure(
    full: pd.DataFrame, peels: Mapping[int, pd.DataFrame], rho: Mapping[str, float]
) -> Figure:
    shown, count = full.loc[min(peels) - 15 :], len(full.columns)
    colours = dict(
        zip(peels, colormaps["viridis"](np.linspace(0.2, 0.85, len(peels))), strict=True)
    )
    key = {
        f"to {year}": Line2D([], [], color=c)
        for year, c in {shown.index[-1]: INK, **colours}.items()
    }
    grid = PanelGrid(
        count, 2 if count == 4 else 3, height=2.4, key=list(key.items()), left=MARGIN, gap=MARGIN
    )
    for name in full.columns:
        title, _, units, _ = label_of(name)
        axes = grid.panel(title, f"{units}; Mohn's rho {rho[name]:+.2f}" if rho else units)
        for year, peel in peels.items():
            series = peel[name].loc[shown.index[0] :]
            axes.plot(series, color=colours[year], marker="o", markersize=4, markevery=[-1], lw=1.2)
        axes.plot(shown[name], color=INK)
        year_axis(axes, list(shown.index))
        value_axis(axes)
    return grid.figure
