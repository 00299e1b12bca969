"""Figures of where the stocks end up, and at what price."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from mse.figures import marks
from mse.figures.sheet import (
    NothingToShowError,
    Sheet,
    key_of,
    name_rows,
    number_axis,
    room_for,
    value_axis,
)
from mse.figures.style import INK, looks, styled
from mse.measures.futures import WHOLE, reference_points
from mse.measures.measure import PROBABILITY
from mse.measures.moments import half_width
from mse.results.choice import Choice
from mse.results.summary import At, Findings, Line, findings_of
from mse.scenario.settings import DEFAULT_SPAN
from operating_model.interface.numerics.arrays import Array

if TYPE_CHECKING:
    from mse.results.results import Results

_BINS = 40
_DOTS_IN_A_PANEL = 300
# Kobe's green, yellow and red, as tints that also differ in lightness.
_SAFE, _WARNING, _DANGER = "#e2f2ee", "#fffbe8", "#f5d6cc"


@styled
def final_state(results: "Results", *, reference: str | None = None, at: At = None) -> Figure:
    """The distributions of SSB and landings in the last year, with medians and 90% ranges."""
    findings = findings_of(results, reference, at)
    if findings.replicates < 2:
        raise NothingToShowError("a run of one future has no distribution.")
    style, regimes = looks(findings.scenario), findings.regimes
    year, stocks = findings.scenario.dimensions.years[-1], len(findings.stocks)
    height = 0.2 + 0.36 * len(regimes)
    across = 3 if stocks % 3 == 0 else 2
    key = marks.key_of_levels(findings, ["ssb"])
    sheet = Sheet(2 * stocks, across, height=height, key=key, left=room_for(regimes), gap=0.35)
    for variable in ("ssb", "landings"):
        last = findings.digest.series(variable, "stock")[:, :, -1]
        for place, stock in enumerate(findings.stocks):
            levels = list(marks.levels(findings, variable, place, regimes))
            ends = np.quantile(last[..., place], 0.99, axis=1)
            top = 1.1 * max([*ends, *(level.value for level in levels)]) or 1
            label, scale = marks.variable_label(findings, variable, top)
            axes = sheet.panel(stock.name, f"{label} in {year}")
            for row, values in enumerate(last[..., place] / scale.divisor):
                _ridge(axes, row, values, top / scale.divisor, style[regimes[row]].colour)
            name_rows(axes, regimes, sheet.in_first_column)
            axes.set(xlim=(0, top / scale.divisor), ylim=(len(regimes) - 0.6, -0.8))
            number_axis(axes.xaxis)
            for level in levels:
                axes.axvline(level.value / scale.divisor, **level.style)
    return sheet.figure


def _ridge(axes: Axes, row: int, values: Array, top: float, colour: str) -> None:
    counts, edges = np.histogram(values, _BINS, (0, top))
    heights = 0.7 * counts / max(counts.max(), 1)
    outline = row - np.concatenate([[0], heights.repeat(2), [0]])
    axes.fill(edges.repeat(2), outline, color=colour, alpha=0.35, linewidth=0)
    low, median, high = marks.quantiles(values)
    axes.plot([low, median, high], [row] * 3, color=colour, marker="o", markersize=5, markevery=[1])


@styled
def trade_off(
    results: "Results",
    pairs: Sequence[tuple[str, str]] | None = None,
    *,
    reference: str | None = None,
    at: At = None,
) -> Figure:
    """One measure against another, with a point and 95% intervals for each regime.

    Each of `pairs` is an x and a y, such as `("landings:cod:short", "risk3:cod:long")`.
    """
    findings = findings_of(results, reference, at)
    if len(findings.regimes) < 2:
        raise NothingToShowError("a trade-off needs two regimes or more.")
    lines = (
        _usual_pairs(findings)
        if pairs is None
        else [(_chosen(findings, x), _chosen(findings, y)) for x, y in pairs]
    )
    style = looks(findings.scenario)
    key = key_of(style, findings.regimes, markers=True)
    sheet = Sheet(
        len(lines), 2 if len(lines) == 4 else 3, key=key, height=2.0, x_label=True, gap=0.75
    )
    for x, y in lines:
        x_scale, y_scale = (marks.axis_scale(line.unit, line.values) for line in (x, y))
        x_label = marks.measure_label(x.measure, x.span, x_scale)
        axes = sheet.panel(
            y.subject.title,
            marks.measure_label(y.measure, y.span, y_scale),
            x_label if x.subject == y.subject else f"{x.subject.title}: {x_label}",
        )
        for regime in findings.regimes:
            (left, x_at, right), (bottom, y_at, top) = (
                _with_interval(line, regime, findings.replicates) / scale.divisor
                for line, scale in ((x, x_scale), (y, y_scale))
            )
            colour, marker, *_ = style[regime]
            cross = [left, right, np.nan, x_at, x_at], [y_at, y_at, np.nan, bottom, top]
            axes.plot(*cross, color=colour, linewidth=0.8, alpha=0.6)
            axes.plot(x_at, y_at, color=colour, marker=marker, ms=8, mec="white", zorder=3)
        if y.measure.name == "risk3":
            marks.draw_risk_limit(axes)
        axes.margins(0.08)
        number_axis(axes.xaxis, 4)
        value_axis(axes, from_zero=False)
    return sheet.figure


def _with_interval(line: Line, regime: str, replicates: int) -> Array:
    value, error = line.scores[regime][:2]
    ends = value + half_width(error, replicates) * np.array([-1, 1])
    low, high = ends.clip(0, 1) if line.unit == PROBABILITY else ends
    return np.array([low, value, high])


def _usual_pairs(findings: Findings) -> list[tuple[Line, Line]]:
    """Each stock's safety against its yield, and the fleets' later gain against their earlier."""
    pairs = []
    for stock in findings.stocks:
        landings, ssb, *risk = findings.lines(("landings", "ssb", "risk3"), stock, DEFAULT_SPAN)
        telling = risk and findings.replicates > 1 and np.ptp(risk[0].values) >= 0.01
        pairs.append((landings, risk[0] if telling else ssb))
    gain = "cash_flow" if findings.has("revenue", WHOLE) else "landings"
    if "short" in findings.spans:
        early, late = (findings.line(gain, WHOLE, span) for span in ("short", DEFAULT_SPAN))
        pairs += [(early, late)] if early and late else []
    return pairs


def _chosen(findings: Findings, text: str) -> Line:
    choice = Choice.parse(text, findings.scenario)
    line = findings.line(choice.measure.name, choice.subject, choice.span)
    if line is None:
        raise NothingToShowError(f"{choice} has no value in this run.")
    return line


@styled
def kobe(results: "Results", *, reference: str | None = None, at: At = None) -> Figure:
    """The median path of SSB and F against their targets, and the last year of single futures.

    The targets are the first that a stock has of Bmsy, Btrigger and Bpa, and of Fmsy and Fpa.
    """
    findings = findings_of(results, reference, at)
    targets = [
        (place, biomass, mortality)
        for place in range(len(findings.stocks))
        if (biomass := _target(findings, place, ("bmsy", "btrigger", "bpa")))
        and (mortality := _target(findings, place, ("fmsy", "fpa")))
    ]
    if not targets:
        raise NothingToShowError("a Kobe plot needs reference points for both SSB and F.")
    style, regimes = looks(findings.scenario), findings.regimes
    key = key_of(style, regimes, markers=True)
    sheet = Sheet(len(targets), key=key, height=2.4, x_label=True)
    ssb, fbar = (findings.digest.series(name, "stock") for name in ("ssb", "fbar"))
    for place, (b_name, b_target), (f_name, f_target) in targets:
        axes = sheet.panel(findings.stocks[place].name, f"F / {f_name}", f"SSB / {b_name}")
        x, y = ssb[..., place] / b_target[:, None, None], fbar[..., place] / f_target[:, None, None]
        paths = np.median([x, y], axis=2)
        right, top = (
            max(2, 1.08 * path.max(), 1.08 * np.quantile(values[:, :, -1], 0.95))
            for path, values in zip(paths, (x, y), strict=True)
        )
        for corner, width, height, colour in (
            ((0, 0), right, top, _WARNING), ((1, 0), right, 1, _SAFE), ((0, 1), 1, top, _DANGER)
        ):  # fmt: skip
            axes.add_artist(Rectangle(corner, width, height, color=colour, linewidth=0, zorder=0))
        axes.plot([1, 1, np.nan, 0, right], [0, top, np.nan, 1, 1], color=INK, linewidth=0.5)
        dots = slice(_DOTS_IN_A_PANEL // len(regimes))
        for number, regime in enumerate(regimes):
            colour, marker, *_ = style[regime]
            path = paths[:, number]
            axes.plot(
                x[number, dots, -1], y[number, dots, -1], ".", color=colour, alpha=0.3, ms=4, mew=0
            )
            axes.plot(*path, color=colour, linewidth=1.2, zorder=3)
            axes.plot(*path[:, -1], marker=marker, color=colour, ms=8, mec="white", zorder=4)
        start = paths[:, regimes.index(findings.reference), 0]
        axes.plot(*start, "o", color=INK, markerfacecolor="white", markersize=5, zorder=4)
        first_year = str(findings.scenario.dimensions.years[0])
        axes.annotate(first_year, tuple(start), (5, 3), textcoords="offset points", size=7.5)
        axes.set(xlim=(0, right), ylim=(0, top))
        number_axis(axes.xaxis)
        number_axis(axes.yaxis)
    return sheet.figure


def _target(findings: Findings, stock: int, names: Sequence[str]) -> tuple[str, Array] | None:
    """The first of these reference points that a stock has under every regime, by regime."""
    for name in names:
        fisheries = (findings.scenario.fisheries[regime] for regime in findings.regimes)
        values = np.array([reference_points(fishery, name)[stock] for fishery in fisheries])
        if not np.isnan(values).any():
            return name.capitalize(), values
    return None
