"""Figures of how the measures respond to the settings that a sweep varies."""

from collections.abc import Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axis import Axis, YAxis
from matplotlib.figure import Figure

from mse.errors import UserError
from mse.figures import marks
from mse.figures.layout import (
    LETTER,
    NothingToShowError,
    PanelGrid,
    colour_bar,
    legend_of,
    number_axis,
    shortened,
    value_axis,
)
from mse.figures.style import INK, regime_styles, styled
from mse.measures.moments import half_width
from mse.results.choice import MeasureChoice
from mse.results.results import Results
from mse.results.summary import At, every_measure, sweep_labels
from mse.results.tables import rows_of
from mse.results.wording import RISK_LIMIT, format_number, percent
from mse.scenario.settings import DEFAULT_SPAN
from operating_model.interface.numerics.arrays import Array, Mask
from operating_model.interface.settings.scope import unknown

RESPONSES = ("ssb", "risk3", "landings")
_LETTERS_IN_A_CELL = 5


class _Surface(NamedTuple):
    """One measure over some axes of the sweep, on the scale that it is shown in."""

    title: str
    quantity: str
    is_risk: bool
    value: Array
    """(regime, *axes), and NaN at a point that has not been run."""
    margin: Array
    """The half-width of its 95% interval."""


def _surface(
    results: Results, choice: MeasureChoice, axes: Sequence[str], at: At
) -> _Surface | None:
    for axis in axes:
        if axis not in results.axes:
            raise UserError(unknown("sweep axis", axis, results.axes))
    is_mean = choice.percentile is None
    table = every_measure(results) if is_mean else choice.table(results)
    rows = rows_of(table, choice.name, choice.subject, choice.span)
    for axis, label in fixed_axes(results, axes, at).items():
        rows = rows[rows[axis] == label]
    if rows.empty:
        return None
    labels = [results.regimes, *(results.axes[axis] for axis in axes)]
    grid = rows.set_index(["regime", *axes]).reindex(pd.MultiIndex.from_product(labels))
    value, error, replicates = (
        grid[name].to_numpy(float).reshape([len(each) for each in labels])
        for name in ("value", "standard_error", "replicates")
    )
    scale = marks.axis_scale(rows["unit"].iloc[0], value)
    return _Surface(
        choice.subject.title,
        marks.choice_label(choice, scale),
        choice.name == "risk3",
        value / scale.divisor,
        half_width(error, replicates) / scale.divisor,
    )


def fixed_axes(results: Results, varied: Sequence[str], at: At) -> dict[str, Any]:
    """The label at which a figure holds each sweep axis that it does not vary."""
    place = {axis: labels[0] for axis, labels in results.axes.items()} | sweep_labels(results, at)
    return {axis: label for axis, label in place.items() if axis not in varied}


@styled
def response_curves(
    results: Results,
    axis: str | None = None,
    measures: str | Sequence[str] | None = None,
    *,
    at: At = None,
) -> Figure:
    """Measures along one axis of a sweep, by default the first, with 95% intervals.

    `measures` are written as `"risk3:cod:long"`. The default is each stock's long-term SSB, risk3
    and landings. Other axes stand where `at` says, or else at their first values.
    """
    if not results.axes:
        raise NothingToShowError("response curves need a sweep.")
    axis, scenario = axis or next(iter(results.axes)), results.scenario
    if measures is None:
        stocks = scenario.dimensions.stocks
        measures = [
            f"{name}:stock {stock}:{DEFAULT_SPAN}" for stock in stocks for name in RESPONSES
        ]
    texts = [measures] if isinstance(measures, str) else measures
    found = (_surface(results, MeasureChoice.parse(text, scenario), [axis], at) for text in texts)
    surfaces, styles = [each for each in found if each is not None], regime_styles(scenario)
    labels = results.axes[axis]
    numeric = all(isinstance(label, Real) and not isinstance(label, bool) for label in labels)
    order = np.argsort(labels) if numeric else np.arange(len(labels))
    x = np.array(labels, float)[order] if numeric else order
    key = legend_of(styles, results.regimes, markers=not numeric)
    grid = PanelGrid(len(surfaces), key=key, height=1.8, x_label=True)
    for surface in surfaces:
        axes = grid.panel(surface.title, surface.quantity, axis)
        for number, regime in enumerate(results.regimes):
            value, margin = surface.value[number, order], surface.margin[number, order]
            style = styles[regime]
            if not numeric:
                beside = x + 0.5 * ((number + 0.5) / len(results.regimes) - 0.5)
                axes.vlines(beside, value - margin, value + margin, color=style.colour, linewidth=1)
                axes.plot(beside, value, style.marker, color=style.colour, ms=5, clip_on=False)
                continue
            if len(results.regimes) <= marks.MOST_BANDS:
                marks.draw_band(axes, x, value - margin, value + margin, style)
            marker = style.marker if len(x) <= 15 else None
            marks.draw_line(axes, x, value, style, marker=marker, ms=4, clip_on=False)
        if numeric:
            number_axis(axes.xaxis)
        else:
            axes.set_xlim(-0.5, len(x) - 0.5)
            label_cells(axes.xaxis, labels, grid.panel_width)
        if surface.is_risk:
            marks.draw_risk_limit(axes)
        value_axis(axes)
        if surface.is_risk:
            axes.set_ylim(bottom=0)
    return grid.figure


@styled
def heat_map(
    results: Results, measure: str, x: str | None = None, y: str | None = None, *, at: At = None
) -> Figure:
    """A measure such as `"risk3:cod:long"` over two axes of a sweep, by default the first two."""
    if len(results.axes) < 2:
        raise NothingToShowError("a heat map needs a sweep with two axes.")
    x = x or next(axis for axis in results.axes if axis != y)
    y = y or next(axis for axis in results.axes if axis != x)
    if x == y:
        raise UserError(f'a heat map needs two different axes, but both are "{x}".')
    choice = MeasureChoice.parse(measure, results.scenario)
    surface = _surface(results, choice, [y, x], at)
    if surface is None:
        raise NothingToShowError(f"{choice} has no value in this run.")
    columns, rows = results.axes[x], results.axes[y]
    height = min(max(1.2, 0.3 * len(rows)), 2.6)
    margin = margin_for(rows)
    grid = PanelGrid(
        len(results.regimes), height=height, left=margin, gap=margin, below=0.7, x_label=True
    )
    low, high = float(np.nanmin(surface.value)), float(np.nanmax(surface.value))
    if surface.is_risk:
        low, high = 0, max(high, 200 * RISK_LIMIT)
    high = high if high > low else low + 1
    fits = (
        grid.panel_width / len(columns) > _LETTERS_IN_A_CELL * LETTER and height / len(rows) > 0.16
    )
    for regime, values in zip(results.regimes, surface.value, strict=True):
        axes = grid.panel(regime, f"{surface.title}: {surface.quantity}", x)
        edges = np.arange(len(columns) + 1) - 0.5, np.arange(len(rows) + 1) - 0.5
        colours = "Purples" if surface.is_risk else "YlGnBu"
        mesh = axes.pcolormesh(*edges, values, cmap=colours, vmin=low, vmax=high, edgecolor="face")
        for (row, column), value in np.ndenumerate(values if fits else []):
            ink = "white" if value > low + 0.55 * (high - low) else INK
            text = percent(value / 100, suffix="") if surface.is_risk else format_number(value)
            axes.text(column, row, text, ha="center", va="center", size=7.5, color=ink)
        if surface.is_risk:
            axes.plot(*border(values > 100 * RISK_LIMIT, values <= 100 * RISK_LIMIT), color=INK)
        label_cells(axes.xaxis, columns, grid.panel_width)
        label_cells(axes.yaxis, rows, height)
        axes.set_ylabel(shortened(y, height / LETTER), size=8.5)
        axes.yaxis.set_label_coords((0.25 - margin) / grid.panel_width, 0.5)
    colour_bar(grid, 0, mesh, surface.quantity)
    return grid.figure


def border(above: Mask, within: Mask) -> tuple[list[float], list[float]]:
    """The line between the cells that are above a limit and those that are within it."""
    x: list[float] = []
    y: list[float] = []
    for row, column in np.argwhere(above[:, 1:] & within[:, :-1] | within[:, 1:] & above[:, :-1]):
        x, y = [*x, column + 0.5, column + 0.5, np.nan], [*y, row - 0.5, row + 0.5, np.nan]
    for row, column in np.argwhere(above[1:] & within[:-1] | within[1:] & above[:-1]):
        x, y = [*x, column - 0.5, column + 0.5, np.nan], [*y, row + 0.5, row + 0.5, np.nan]
    return x, y


def _written(label: Any) -> str:
    return f"{label:,.6g}" if isinstance(label, float) else str(label)


def margin_for(rows: Sequence[Any]) -> float:
    """The room that the labels of some rows of cells need, with the name of their axis."""
    return 0.5 + LETTER * max(len(shortened(_written(label), 14)) for label in rows)


def label_cells(axis: Axis, labels: Sequence[Any], length: float) -> None:
    """Name as many of the cells along an axis as there is room for."""
    texts = [shortened(_written(label), 14) for label in labels]
    vertical = isinstance(axis, YAxis)
    each = 0.2 if vertical else LETTER * (max(map(len, texts)) + 1)
    step = int(np.ceil(each * len(texts) / length))
    if not vertical and isinstance(labels[0], str) and len(texts) <= 6:
        step, texts = 1, [shortened(text, length / len(texts) / LETTER) for text in texts]
    axis.set_ticks(range(0, len(texts), step), texts[::step])
