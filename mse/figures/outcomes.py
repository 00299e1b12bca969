"""Figures of outcomes: the final state of the stocks, trade-offs, and the Kobe plot."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from mse.errors import UserError
from mse.figures import marks
from mse.figures.layout import (
    NothingToShowError,
    PanelGrid,
    legend_of,
    name_rows,
    number_axis,
    room_for,
    value_axis,
)
from mse.figures.style import DANGER, INK, SAFE, WARNING, regime_styles, styled
from mse.measures.advice import KOBE_BIOMASS, KOBE_MORTALITY
from mse.measures.futures import WHOLE, regime_reference_points
from mse.measures.measure import PROBABILITY
from mse.measures.moments import half_width
from mse.results.choice import MeasureChoice
from mse.results.results import Results
from mse.results.summary import At, Statistic, Summary, summary_of
from mse.scenario.settings import DEFAULT_SPAN
from operating_model.interface.numerics.arrays import Array

_BINS = 40
_DOTS_IN_A_PANEL = 300


@styled
def final_state(results: Results, *, reference: str | None = None, at: At = None) -> Figure:
    """The distributions of SSB and landings in the last year, with medians and 90% ranges."""
    summary = summary_of(results, reference, at)
    if summary.replicates < 2:
        raise NothingToShowError("a run of one future has no distribution.")
    styles, regimes = regime_styles(summary.scenario), summary.regimes
    year, stocks = summary.scenario.dimensions.years[-1], len(summary.stocks)
    height = 0.2 + 0.36 * len(regimes)
    across = 3 if stocks % 3 == 0 else 2
    key = marks.key_of_reference_lines(summary, ["ssb"])
    grid = PanelGrid(2 * stocks, across, height=height, key=key, left=room_for(regimes), gap=0.35)
    for variable in ("ssb", "landings"):
        last = summary.yearly.series(variable, "stock")[:, :, -1]
        for place, stock in enumerate(summary.stocks):
            reference_lines = list(marks.reference_lines(summary, variable, place, regimes))
            known = [values[~np.isnan(values)] for values in last[..., place]]
            ends = [np.quantile(values, 0.99) if len(values) else 0.0 for values in known]
            top = 1.1 * max([*ends, *(line.value for line in reference_lines)]) or 1
            label, scale = marks.variable_label(summary, variable, top)
            axes = grid.panel(stock.name, f"{label} in {year}")
            for row, values in enumerate(known):
                if len(values):
                    colour = styles[regimes[row]].colour
                    _ridge(axes, row, values / scale.divisor, top / scale.divisor, colour)
            name_rows(axes, regimes, grid.in_first_column)
            axes.set(xlim=(0, top / scale.divisor), ylim=(len(regimes) - 0.6, -0.8))
            number_axis(axes.xaxis)
            for line in reference_lines:
                axes.axvline(line.value / scale.divisor, **line.style)
    return grid.figure


def _ridge(axes: Axes, row: int, values: Array, top: float, colour: str) -> None:
    counts, edges = np.histogram(values, _BINS, (0, top))
    heights = 0.7 * counts / max(counts.max(), 1)
    outline = row - np.concatenate([[0], heights.repeat(2), [0]])
    axes.fill(edges.repeat(2), outline, color=colour, alpha=0.35, linewidth=0)
    low, median, high = marks.quantiles(values)
    axes.plot([low, median, high], [row] * 3, color=colour, marker="o", markersize=5, markevery=[1])


@styled
def trade_off(
    results: Results,
    pairs: Sequence[tuple[str, str]] | None = None,
    *,
    reference: str | None = None,
    at: At = None,
) -> Figure:
    """One measure against another, with a point and 95% intervals for each regime.

    Each of `pairs` is an x and a y, such as `("landings:cod:short", "risk3:cod:long")`.
    """
    summary = summary_of(results, reference, at)
    if len(summary.regimes) < 2:
        raise NothingToShowError("a trade-off needs two regimes or more.")
    stats = (
        _default_pairs(summary)
        if pairs is None
        else [(_chosen(summary, x), _chosen(summary, y)) for x, y in pairs]
    )
    styles = regime_styles(summary.scenario)
    key = legend_of(styles, summary.regimes, markers=True)
    grid = PanelGrid(
        len(stats), 2 if len(stats) == 4 else 3, key=key, height=2.0, x_label=True, gap=0.75
    )
    for x, y in stats:
        x_scale, y_scale = (marks.axis_scale(stat.unit, stat.values) for stat in (x, y))
        x_label = marks.measure_label(x.measure, x.span, x_scale)
        axes = grid.panel(
            y.subject.title,
            marks.measure_label(y.measure, y.span, y_scale),
            x_label if x.subject == y.subject else f"{x.subject.title}: {x_label}",
        )
        for regime in summary.regimes:
            (left, x_at, right), (bottom, y_at, top) = (
                _value_and_interval(stat, regime, summary.replicates) / scale.divisor
                for stat, scale in ((x, x_scale), (y, y_scale))
            )
            colour, marker, *_ = styles[regime]
            cross = [left, right, np.nan, x_at, x_at], [y_at, y_at, np.nan, bottom, top]
            axes.plot(*cross, color=colour, linewidth=0.8, alpha=0.6)
            axes.plot(x_at, y_at, color=colour, marker=marker, ms=8, mec="white", zorder=3)
        if y.measure.name == "risk3":
            marks.draw_risk_limit(axes)
        axes.margins(0.08)
        number_axis(axes.xaxis, 4)
        value_axis(axes, from_zero=False)
    return grid.figure


def _value_and_interval(stat: Statistic, regime: str, replicates: int) -> Array:
    value, error = stat.scores[regime][:2]
    ends = value + half_width(error, replicates) * np.array([-1, 1])
    low, high = ends.clip(0, 1) if stat.unit == PROBABILITY else ends
    return np.array([low, value, high])


def _default_pairs(summary: Summary) -> list[tuple[Statistic, Statistic]]:
    """Each stock's risk or SSB against its landings, and long-term against short-term gain."""
    pairs = []
    for stock in summary.stocks:
        stats = list(summary.statistics(("landings", "ssb", "risk3"), stock, DEFAULT_SPAN))
        if [stat.measure.name for stat in stats[:2]] != ["landings", "ssb"]:
            raise NothingToShowError(f"the landings or the SSB of {stock.name} have no value.")
        landings, ssb, *risk = stats
        informative = risk and summary.replicates > 1 and np.ptp(risk[0].values) >= 0.01
        pairs.append((landings, risk[0] if informative else ssb))
    gain = summary.gain_measure
    if "short" in summary.spans:
        early, late = (summary.statistic(gain, WHOLE, span) for span in ("short", DEFAULT_SPAN))
        pairs += [(early, late)] if early and late else []
    return pairs


def _chosen(summary: Summary, text: str) -> Statistic:
    choice = MeasureChoice.parse(text, summary.scenario)
    if choice.percentile is not None:
        raise UserError(f"{choice.name} is a percentile, and this figure shows means.")
    stat = summary.statistic(choice.measure.name, choice.subject, choice.span)
    if stat is None:
        raise NothingToShowError(f"{choice} has no value in this run.")
    return stat


@styled
def kobe(results: Results, *, reference: str | None = None, at: At = None) -> Figure:
    """The median path of SSB and F against their targets, and the last year of single futures.

    The targets are the first that a stock has of Bmsy, Btrigger and Bpa, and of Fmsy and Fpa.
    """
    summary = summary_of(results, reference, at)
    targets = [
        (place, biomass, mortality)
        for place in range(len(summary.stocks))
        if (biomass := _target(summary, place, KOBE_BIOMASS))
        and (mortality := _target(summary, place, KOBE_MORTALITY))
    ]
    if not targets:
        raise NothingToShowError("a Kobe plot needs reference points for both SSB and F.")
    styles, regimes = regime_styles(summary.scenario), summary.regimes
    key = legend_of(styles, regimes, markers=True)
    grid = PanelGrid(len(targets), key=key, height=2.4, x_label=True)
    ssb, fbar = (summary.yearly.series(name, "stock") for name in ("ssb", "fbar"))
    for place, (b_name, b_target), (f_name, f_target) in targets:
        axes = grid.panel(summary.stocks[place].name, f"F / {f_name}", f"SSB / {b_name}")
        x, y = ssb[..., place] / b_target[:, None, None], fbar[..., place] / f_target[:, None, None]
        paths = np.median([x, y], axis=2)
        right, top = (
            max(2, 1.08 * path.max(), 1.08 * np.quantile(values[:, :, -1], 0.95))
            for path, values in zip(paths, (x, y), strict=True)
        )
        for corner, width, height, colour in (
            ((0, 0), right, top, WARNING), ((1, 0), right, 1, SAFE), ((0, 1), 1, top, DANGER)
        ):  # fmt: skip
            axes.add_artist(Rectangle(corner, width, height, color=colour, linewidth=0, zorder=0))
        axes.plot([1, 1, np.nan, 0, right], [0, top, np.nan, 1, 1], color=INK, linewidth=0.5)
        dots = slice(_DOTS_IN_A_PANEL // len(regimes))
        for number, regime in enumerate(regimes):
            colour, marker, *_ = styles[regime]
            path = paths[:, number]
            axes.plot(
                x[number, dots, -1], y[number, dots, -1], ".", color=colour, alpha=0.3, ms=4, mew=0
            )
            axes.plot(*path, color=colour, linewidth=1.2, zorder=3)
            axes.plot(*path[:, -1], marker=marker, color=colour, ms=8, mec="white", zorder=4)
        start = paths[:, regimes.index(summary.reference), 0]
        axes.plot(*start, "o", color=INK, markerfacecolor="white", markersize=5, zorder=4)
        first_year = str(summary.scenario.dimensions.years[0])
        axes.annotate(first_year, tuple(start), (5, 3), textcoords="offset points", size=7.5)
        axes.set(xlim=(0, right), ylim=(0, top))
        number_axis(axes.xaxis)
        number_axis(axes.yaxis)
    return grid.figure


def _target(summary: Summary, stock: int, names: Sequence[str]) -> tuple[str, Array] | None:
    """The first of these reference points that a stock has under every regime, by regime."""
    for name in names:
        values = regime_reference_points(summary.scenario, summary.regimes, name)[:, stock]
        if not np.isnan(values).any():
            return name.capitalize(), values
    return None
