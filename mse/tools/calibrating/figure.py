"""The figure of observed against fitted."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from mse.figures.sheet import Key, Sheet, number_axis, value_axis, year_axis
from mse.figures.style import INK, styled
from mse.tools.calibrating.observed import groups_of
from mse.tools.calibrating.step import Comparison
from operating_model.interface.numerics.arrays import Index

_FITTED, _BEFORE = "#0072b2", "#b0b8c0"
_MOST_SERIES = 6
_MARGIN = 0.95  # Inches, for the labels of large numbers.


def _series(comparison: Comparison) -> Iterator[Index]:
    """The rows of each series through the years, unless they are too many or too short."""
    if "year" in comparison.labels:
        groups = groups_of(comparison.labels, but="year")
        if groups.max() < _MOST_SERIES and np.bincount(groups).min() > 2:
            in_order = np.argsort(comparison.labels["year"].to_numpy(dtype=int))
            yield from (in_order[groups[in_order] == group] for group in np.unique(groups))


def _through_time(axes: Axes, comparison: Comparison, rows: Index) -> None:
    years = comparison.labels["year"].to_numpy(dtype=int)[rows]
    if comparison.before is not None:
        axes.plot(years, comparison.before[rows], color=_BEFORE)
    axes.plot(years, comparison.fitted[rows], color=_FITTED)
    axes.plot(years, comparison.observed[rows], "o", color=INK, markersize=3.5, clip_on=False)
    year_axis(axes, list(years))


def _against_each_other(axes: Axes, comparison: Comparison) -> None:
    for values, colour in ((comparison.before, _BEFORE), (comparison.fitted, _FITTED)):
        if values is not None:
            axes.plot(comparison.observed, values, "o", color=colour, markersize=4.5, alpha=0.85)
    most = 1.06 * comparison.observed.max() or 1
    axes.plot([0, most], [0, most], color=INK, linewidth=0.8, zorder=1)
    axes.set_xlim(0, most)
    number_axis(axes.xaxis, ticks=3)


@styled
def fit_figure(comparisons: Sequence[Comparison]) -> Figure:
    """A panel for each series, or else one of the model against the observations."""
    panels: list[tuple[Comparison, Index | None]] = []
    for comparison in comparisons:
        panels += [(comparison, rows) for rows in _series(comparison)] or [(comparison, None)]
    colours = {"observed": INK, "fitted": _FITTED, "before calibration": _BEFORE}
    if all(rows is None for _, rows in panels):
        del colours["observed"]
    if all(comparison.before is None for comparison in comparisons):
        del colours["before calibration"]
    key: Key = [(name, Line2D([], [], color=c, marker="o", ls="")) for name, c in colours.items()]
    sheet = Sheet(len(panels), height=2, key=key, left=_MARGIN, gap=_MARGIN, x_label=True)
    for comparison, rows in panels:
        words = ", ".join(filter(None, (comparison.words, comparison.units)))
        if rows is None:
            axes = sheet.panel(comparison.file, f"modelled {words}", "observed")
            _against_each_other(axes, comparison)
        else:
            labels = comparison.labels.drop(columns="year").iloc[rows[0]]
            named = [f"{k} {v}" if v.isdigit() else v for k, v in labels.items() if v]
            axes = sheet.panel(", ".join(named) or comparison.file, words)
            _through_time(axes, comparison, rows)
        value_axis(axes)
    return sheet.figure
