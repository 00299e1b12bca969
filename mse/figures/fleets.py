"""Figures of the fleets: where effort goes, what limits it, and who gains or loses."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from mse.figures.layout import (
    ROW,
    LegendEntries,
    NothingToShowError,
    PanelGrid,
    colour_bar,
    legend_of,
    name_rows,
    number_axis,
    room_for,
    row_box,
)
from mse.figures.style import (
    CAUSE_COLOURS,
    FAINT,
    INK,
    LESS_TO_MORE,
    MUTED_COLOURS,
    STRIPE,
    RegimeStyle,
    regime_styles,
    styled,
)
from mse.measures.futures import WHOLE, Subject, subjects_of
from mse.measures.moments import quotient
from mse.results.choice import find_span
from mse.results.results import Results
from mse.results.summary import At, Summary, summary_of
from mse.results.wording import MINUS, span_name
from mse.scenario.settings import DEFAULT_SPAN
from operating_model.interface.calendar import MONTHS
from operating_model.interface.numerics.arrays import Array

_ALMOST_ALL = 0.9
_PAGE_HEIGHT = 11.0
_NOT_HELD_BACK = "plan"
_MOST_MARKS = 2
"""More regimes than this would crowd a row, so each gets a column of numbers."""


@styled
def effort_shift(results: Results, *, reference: str | None = None, at: At = None) -> Figure:
    """Mean days at sea by area and season under the reference, and each other regime's change.

    A cross marks where at least nine tenths of the fishing has gone.
    """
    summary = summary_of(results, reference, at)
    dimensions, effort = summary.scenario.dimensions, summary.yearly.effort.swapaxes(1, 2)
    if effort[0].size == 1 or not effort.any():
        raise NothingToShowError("effort can move only between several areas or periods.")
    base = effort[summary.regimes.index(summary.reference)]
    shifts = {name: effort[summary.regimes.index(name)] - base for name in summary.others}
    extent = max((np.abs(shift).max() for shift in shifts.values()), default=0) or 1
    maps = [(summary.reference, "Days at sea", base, "Greys", 0, 1.15 * base.max() or 1)]
    maps += [
        (name, "Change in days", shift, "PuOr_r", -extent, extent) for name, shift in shifts.items()
    ]
    height = max(0.9, 0.26 * len(dimensions.areas))
    left = room_for(dimensions.areas)
    grid = PanelGrid(
        len(maps), 2 if len(maps) in (2, 4) else 3, height=height, left=left, gap=0.3, below=0.7
    )
    for number, (name, label, days, colours, low, high) in enumerate(maps):
        axes = grid.panel(name, label)
        edges = np.linspace(0, 12, dimensions.periods + 1), np.arange(len(days) + 1) - 0.5
        mesh = axes.pcolormesh(
            *edges, days, cmap=colours, vmin=low, vmax=high, edgecolor="white", linewidth=0.6
        )
        if number:
            row, column = np.nonzero((base > 0) & (days <= -_ALMOST_ALL * base))
            middle = (column + 0.5) * len(MONTHS) / dimensions.periods
            inks = np.where(days[row, column] < -0.5 * extent, "white", INK)
            axes.scatter(middle, row, 16, list(inks), marker="x", linewidths=0.8)
        _name_months(axes, height)
        name_rows(axes, dimensions.areas, grid.in_first_column)
        if number < 2:
            colour_bar(grid, number, mesh, f"{label} in each period", signed=number == 1)
    return grid.figure


def _name_months(axes: Axes, height: float) -> None:
    axes.set(xticks=[], xlim=(0, len(MONTHS)))
    axes.spines["bottom"].set_visible(False)
    place = axes.get_xaxis_transform()
    for number, month in enumerate(MONTHS):
        x, y = number + 0.5, -0.04 / height
        axes.text(x, y, month[0], transform=place, ha="center", va="top", size=8, color=FAINT)


@styled
def limits(results: Results, *, reference: str | None = None, at: At = None) -> Figure:
    """The share of managed years in which each cause held each fleet back."""
    summary = summary_of(results, reference, at)
    shares, fleets = summary.yearly.limits, summary.scenario.dimensions.fleets
    causes = {
        name: code for code, name in enumerate(summary.yearly.causes) if shares[..., code].any()
    }
    if set(causes) <= {_NOT_HELD_BACK}:
        raise NothingToShowError("no fleet was ever held back.")
    others = [name for name in summary.yearly.causes if name not in CAUSE_COLOURS]
    colours = CAUSE_COLOURS | {
        name: MUTED_COLOURS[n % len(MUTED_COLOURS)] for n, name in enumerate(others)
    }
    wording = {"plan": "nothing: fished as it chose", "days": "limit on days"}
    key: LegendEntries = [(wording.get(name, name), Patch(color=colours[name])) for name in causes]
    # With one fleet, the regimes take the rows of a single panel.
    titles, rows = (summary.regimes, fleets) if len(fleets) > 1 else (fleets, summary.regimes)
    shares = shares if len(fleets) > 1 else shares.swapaxes(0, 1)
    height = 0.25 + len(rows) * ROW
    narrow = len(titles) > 4 and 2 * height > _PAGE_HEIGHT  # Two rows of panels would not print.
    across, gap = (8, 0.15) if narrow else (4, 0.45)
    grid = PanelGrid(len(titles), across, height=height, key=key, left=room_for(rows), gap=gap)
    for title, panel in zip(titles, 100 * shares, strict=True):
        axes = grid.panel(title, "" if narrow else "Share of years")
        ends = panel.cumsum(axis=1)
        for name, code in causes.items():
            boxes = [
                row_box(end - share, end, row, 0.8)
                for row, (share, end) in enumerate(zip(panel[:, code], ends[:, code], strict=True))
                if share
            ]
            axes.add_collection(PolyCollection(boxes, facecolor=colours[name], linewidth=0), False)
        axes.set_xlim(0, 100)
        number_axis(axes.xaxis, 2, "%")
        if narrow:
            axes.set_xticks([50])
        name_rows(axes, rows, grid.in_first_column)
    return grid.figure


def is_tabulated(summary: Summary) -> bool:
    """Whether `winners_and_losers` shows columns of numbers, and not marks."""
    return len(summary.others) > _MOST_MARKS


@styled
def winners_and_losers(
    results: Results, *, span: str = DEFAULT_SPAN, reference: str | None = None, at: At = None
) -> Figure:
    """How each country and fleet fares against the reference regime.

    One or two other regimes are marks with 95% intervals. More are columns of numbers, which are
    shaded where the interval leaves out zero. Cash flow can be near zero or below it, so its
    change is shown as a share of revenue.
    """
    summary = summary_of(results, reference, at)
    span, dimensions = find_span(span, summary.scenario), summary.scenario.dimensions
    if not summary.others or len(dimensions.fleets) < 2:
        raise NothingToShowError("winners and losers need two regimes and two fleets, or more.")
    countries = subjects_of(dimensions, ["country"])
    totals = [WHOLE, *(countries if 1 < len(countries) < len(dimensions.fleets) else [])]
    subjects = totals + subjects_of(dimensions, ["fleet"])
    names = [subject.title for subject in subjects]
    panels = [("effort", "effort"), ("landings", "landings")]
    panels += [("cash_flow", "revenue")] if summary.has_prices else []

    styles = regime_styles(summary.scenario)
    key, height = legend_of(styles, summary.others, markers=True), len(names) * ROW + 0.3
    grid = PanelGrid(
        len(panels), height=height, key=key, left=room_for(names), gap=0.35, x_label=True
    )
    draw = _draw_numbers if is_tabulated(summary) else _draw_marks
    for measure, base in panels:
        axes = grid.panel(
            f"{summary.scores.measures[measure].label}, {span_name(span)}",
            "Change (%)" if base == measure else f"Change (% of {base})",
            f"against {summary.reference}",
        )
        name_rows(axes, names, grid.in_first_column, bold=len(totals))
        changes = np.array([_changes(summary, measure, base, each, span) for each in subjects])
        draw(axes, changes, [styles[regime] for regime in summary.others])
        axes.axhline(len(totals) - 0.5, color=FAINT, linewidth=0.5)
    return grid.figure


def _changes(summary: Summary, measure: str, base: str, subject: Subject, span: str) -> Array:
    """(other regime, 3): a difference and its interval, in percent of the reference's `base`."""
    stat, baseline = (summary.statistic(name, subject, span) for name in (measure, base))
    if stat is None or baseline is None:
        return np.full((len(summary.others), 3), np.nan)
    gaps = [(s.difference, s.lower, s.upper) for s in map(stat.scores.__getitem__, summary.others)]
    return 100 * quotient(np.array(gaps), np.array(baseline.scores[summary.reference].value))


def _draw_marks(axes: Axes, changes: Array, regimes: Sequence[RegimeStyle]) -> None:
    boxes = [row_box(0, 1, row, 1) for row in range(1, len(changes), 2)]
    place = axes.get_yaxis_transform()
    stripes = PolyCollection(boxes, transform=place, facecolor=STRIPE, linewidth=0, zorder=0)
    axes.add_collection(stripes, autolim=False)
    for number, (colour, marker, *_) in enumerate(regimes):
        rows = np.arange(len(changes)) + 0.8 * ((number + 0.5) / len(regimes) - 0.5)
        middle, low, high = changes[:, number].T
        ends = np.column_stack([low, high, np.full_like(low, np.nan)])
        axes.plot(ends.ravel(), rows.repeat(3), color=colour, linewidth=1.2)
        axes.plot(middle, rows, marker, color=colour, markersize=4.5, markeredgewidth=0)
    axes.axvline(0, color=FAINT, linewidth=0.8, zorder=1.5)
    extent = np.nan_to_num(changes)
    low, high = min(extent.min(), -0.5), max(extent.max(), 0.5)
    axes.set_xlim(low - 0.08 * (high - low), high + 0.08 * (high - low))
    number_axis(axes.xaxis, 4, signed=True)
    axes.grid(axis="x")


def _short_number(value: float) -> str:
    text = f"{value:+.0f}" if abs(value) < 999.5 else f"{value / 1000:+.0f}k"
    return text.replace("-", MINUS) if round(value) else "0"


def _draw_numbers(axes: Axes, changes: Array, regimes: Sequence[RegimeStyle]) -> None:
    middle, low, high = np.moveaxis(changes, -1, 0)
    unclear = (low <= 0) & (high >= 0)
    shades = np.nan_to_num(np.where(unclear, 0, middle))
    extent = np.clip(np.abs(shades).max(), 5, 100)
    edges = (np.arange(count + 1) - 0.5 for count in reversed(middle.shape))
    axes.pcolormesh(*edges, shades, cmap=LESS_TO_MORE, vmin=-extent, vmax=extent, edgecolor="face")
    for (row, column), value in np.ndenumerate(middle):
        if not np.isnan(value):
            text = _short_number(value)
            ink, slant = (FAINT, "italic") if unclear[row, column] else (INK, "normal")
            axes.text(column, row, text, ha="center", va="center", size=7, color=ink, style=slant)
    for column, (colour, marker, *_) in enumerate(regimes):
        axes.plot([column] * 2, [-1, len(middle)], marker, color=colour, markersize=5.5)
    axes.set(xticks=[], xlim=(-0.5, len(regimes) - 0.5), ylim=(len(middle) + 0.5, -1.5))
    axes.spines["bottom"].set_visible(False)
