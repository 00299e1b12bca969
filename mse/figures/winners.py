"""The figure of who gains and who loses."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from mse.figures.sheet import (
    ROW,
    NothingToShowError,
    Sheet,
    key_of,
    name_rows,
    number_axis,
    room_for,
    row_box,
)
from mse.figures.style import FAINT, INK, Look, looks, styled
from mse.measures.futures import WHOLE, Subject, subjects_of
from mse.measures.moments import quotient
from mse.results.summary import At, Findings, findings_of
from mse.results.wording import MINUS, span_name
from mse.scenario.settings import DEFAULT_SPAN
from operating_model.interface.numerics.arrays import Array

if TYPE_CHECKING:
    from mse.results.results import Results

_MOST_MARKS = 2
"""More regimes than this would crowd a row, so each gets a column of numbers."""
_STRIPE = "#f3f5f7"
_LESS_TO_MORE = LinearSegmentedColormap.from_list("change", ["#e0bd78", "white", "#8fd1c6"])


def is_tabulated(findings: Findings) -> bool:
    return len(findings.others) > _MOST_MARKS


@styled
def winners_and_losers(
    results: "Results", *, span: str = DEFAULT_SPAN, reference: str | None = None, at: At = None
) -> Figure:
    """How each country and fleet fares against the reference regime.

    One or two other regimes are marks with 95% intervals. More are columns of numbers, which are
    shaded where the interval leaves out zero. Cash flow can be near zero or below it, so its
    change is shown as a share of revenue.
    """
    findings = findings_of(results, reference, at)
    span, dimensions = findings.span_named(span), findings.scenario.dimensions
    if not findings.others or len(dimensions.fleets) < 2:
        raise NothingToShowError("winners and losers need two regimes and two fleets, or more.")
    countries = subjects_of(dimensions, ["country"])
    totals = [WHOLE, *(countries if 1 < len(countries) < len(dimensions.fleets) else [])]
    subjects = totals + subjects_of(dimensions, ["fleet"])
    names = [subject.title for subject in subjects]
    panels = [("effort", "effort"), ("landings", "landings")]
    panels += [("cash_flow", "revenue")] if findings.has("revenue", WHOLE) else []

    style = looks(findings.scenario)
    key, height = key_of(style, findings.others, markers=True), len(names) * ROW + 0.3
    sheet = Sheet(len(panels), height=height, key=key, left=room_for(names), gap=0.35, x_label=True)
    draw = _tabulate if is_tabulated(findings) else _mark
    for measure, base in panels:
        axes = sheet.panel(
            f"{findings.scores.measures[measure].label}, {span_name(span)}",
            "Change (%)" if base == measure else f"Change (% of {base})",
            f"against {findings.reference}",
        )
        name_rows(axes, names, sheet.in_first_column, bold=len(totals))
        changes = np.array([_changes(findings, measure, base, each, span) for each in subjects])
        draw(axes, changes, [style[regime] for regime in findings.others])
        axes.axhline(len(totals) - 0.5, color=FAINT, linewidth=0.5)
    return sheet.figure


def _changes(findings: Findings, measure: str, base: str, subject: Subject, span: str) -> Array:
    """(other regime, 3): a difference and its interval, in percent of the reference's `base`."""
    line, level = (findings.line(name, subject, span) for name in (measure, base))
    if line is None or level is None:
        return np.full((len(findings.others), 3), np.nan)
    gaps = [(s.difference, s.lower, s.upper) for s in map(line.scores.__getitem__, findings.others)]
    return 100 * quotient(np.array(gaps), np.array(level.scores[findings.reference].value))


def _mark(axes: Axes, changes: Array, regimes: Sequence[Look]) -> None:
    boxes = [row_box(0, 1, row, 1) for row in range(1, len(changes), 2)]
    place = axes.get_yaxis_transform()
    stripes = PolyCollection(boxes, transform=place, facecolor=_STRIPE, linewidth=0, zorder=0)
    axes.add_collection(stripes, autolim=False)
    for number, (colour, marker, *_) in enumerate(regimes):
        rows = np.arange(len(changes)) + 0.8 * ((number + 0.5) / len(regimes) - 0.5)
        middle, low, high = changes[:, number].T
        ends = np.column_stack([low, high, np.full_like(low, np.nan)])
        axes.plot(ends.ravel(), rows.repeat(3), color=colour, linewidth=1.2)
        axes.plot(middle, rows, marker, color=colour, markersize=4.5, markeredgewidth=0)
    axes.axvline(0, color=FAINT, linewidth=0.8, zorder=1.5)
    reach = np.nan_to_num(changes)
    low, high = min(reach.min(), -0.5), max(reach.max(), 0.5)
    axes.set_xlim(low - 0.08 * (high - low), high + 0.08 * (high - low))
    number_axis(axes.xaxis, 4, signed=True)
    axes.grid(axis="x")


def _in_short(value: float) -> str:
    text = f"{value:+.0f}" if abs(value) < 999.5 else f"{value / 1000:+.0f}k"
    return text.replace("-", MINUS) if round(value) else "0"


def _tabulate(axes: Axes, changes: Array, regimes: Sequence[Look]) -> None:
    middle, low, high = np.moveaxis(changes, -1, 0)
    unclear = (low <= 0) & (high >= 0)
    shades = np.nan_to_num(np.where(unclear, 0, middle))
    reach = np.clip(np.abs(shades).max(), 5, 100)
    edges = (np.arange(count + 1) - 0.5 for count in reversed(middle.shape))
    axes.pcolormesh(*edges, shades, cmap=_LESS_TO_MORE, vmin=-reach, vmax=reach, edgecolor="face")
    for (row, column), value in np.ndenumerate(middle):
        if not np.isnan(value):
            text = _in_short(value)
            ink, slant = (FAINT, "italic") if unclear[row, column] else (INK, "normal")
            axes.text(column, row, text, ha="center", va="center", size=7, color=ink, style=slant)
    for column, (colour, marker, *_) in enumerate(regimes):
        axes.plot([column] * 2, [-1, len(middle)], marker, color=colour, markersize=5.5)
    axes.set(xticks=[], xlim=(-0.5, len(regimes) - 0.5), ylim=(len(middle) + 0.5, -1.5))
    axes.spines["bottom"].set_visible(False)
