"""Figures of where the fishing goes, and what holds it back."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from mse.figures.sheet import (
    ROW,
    Key,
    NothingToShowError,
    Sheet,
    colour_bar,
    name_rows,
    number_axis,
    room_for,
    row_box,
)
from mse.figures.style import FAINT, INK, styled
from mse.results.summary import At, findings_of
from operating_model.interface.calendar import MONTHS

if TYPE_CHECKING:
    from mse.results.results import Results

_ALMOST_ALL = 0.9
_PAGE = 11.0
_NOT_HELD_BACK = "plan"
# Greys and Tol's muted colours, so that no cause looks like a regime.
_CAUSES = {"plan": "#e3e7eb", "capacity": "#9aa5b1", "days": "#52606d", "closure": "#332288"}
_OTHER_CAUSES = ("#ddcc77", "#44aa99", "#aa4499", "#999933", "#88ccee", "#117733", "#cc6677")


@styled
def effort_shift(results: "Results", *, reference: str | None = None, at: At = None) -> Figure:
    """Mean days at sea by area and season under the reference, and each other regime's change.

    A cross marks where at least nine tenths of the fishing has gone.
    """
    findings = findings_of(results, reference, at)
    dimensions, effort = findings.scenario.dimensions, findings.digest.effort.swapaxes(1, 2)
    if effort[0].size == 1 or not effort.any():
        raise NothingToShowError("effort can move only between several areas or periods.")
    base = effort[findings.regimes.index(findings.reference)]
    shifts = {name: effort[findings.regimes.index(name)] - base for name in findings.others}
    reach = max((np.abs(shift).max() for shift in shifts.values()), default=0) or 1
    maps = [(findings.reference, "Days at sea", base, "Greys", 0, 1.15 * base.max() or 1)]
    maps += [
        (name, "Change in days", shift, "PuOr_r", -reach, reach) for name, shift in shifts.items()
    ]
    height = max(0.9, 0.26 * len(dimensions.areas))
    left = room_for(dimensions.areas)
    sheet = Sheet(
        len(maps), 2 if len(maps) in (2, 4) else 3, height=height, left=left, gap=0.3, below=0.7
    )
    for number, (name, label, days, colours, low, high) in enumerate(maps):
        axes = sheet.panel(name, label)
        edges = np.linspace(0, 12, dimensions.periods + 1), np.arange(len(days) + 1) - 0.5
        mesh = axes.pcolormesh(
            *edges, days, cmap=colours, vmin=low, vmax=high, edgecolor="white", linewidth=0.6
        )
        if number:
            row, column = np.nonzero((base > 0) & (days <= -_ALMOST_ALL * base))
            middle = (column + 0.5) * len(MONTHS) / dimensions.periods
            inks = np.where(days[row, column] < -0.5 * reach, "white", INK)
            axes.scatter(middle, row, 16, list(inks), marker="x", linewidths=0.8)
        _name_months(axes, height)
        name_rows(axes, dimensions.areas, sheet.in_first_column)
        if number < 2:
            colour_bar(sheet, number, mesh, f"{label} in each period", signed=number == 1)
    return sheet.figure


def _name_months(axes: Axes, height: float) -> None:
    axes.set(xticks=[], xlim=(0, len(MONTHS)))
    axes.spines["bottom"].set_visible(False)
    place = axes.get_xaxis_transform()
    for number, month in enumerate(MONTHS):
        x, y = number + 0.5, -0.04 / height
        axes.text(x, y, month[0], transform=place, ha="center", va="top", size=8, color=FAINT)


@styled
def limits(results: "Results", *, reference: str | None = None, at: At = None) -> Figure:
    """The share of managed years in which each cause held each fleet back."""
    findings = findings_of(results, reference, at)
    shares, fleets = findings.digest.limits, findings.scenario.dimensions.fleets
    causes = {
        name: code for code, name in enumerate(findings.digest.causes) if shares[..., code].any()
    }
    if set(causes) <= {_NOT_HELD_BACK}:
        raise NothingToShowError("no fleet was ever held back.")
    others = [name for name in findings.digest.causes if name not in _CAUSES]
    colours = _CAUSES | {
        name: _OTHER_CAUSES[n % len(_OTHER_CAUSES)] for n, name in enumerate(others)
    }
    wording = {"plan": "nothing: fished as it chose", "days": "limit on days"}
    key: Key = [(wording.get(name, name), Patch(color=colours[name])) for name in causes]
    # With one fleet, the regimes take the rows of a single panel.
    titles, rows = (findings.regimes, fleets) if len(fleets) > 1 else (fleets, findings.regimes)
    shares = shares if len(fleets) > 1 else shares.swapaxes(0, 1)
    height = 0.25 + len(rows) * ROW
    narrow = len(titles) > 4 and 2 * height > _PAGE  # Two rows of panels would not print.
    across, gap = (8, 0.15) if narrow else (4, 0.45)
    sheet = Sheet(len(titles), across, height=height, key=key, left=room_for(rows), gap=gap)
    for title, panel in zip(titles, 100 * shares, strict=True):
        axes = sheet.panel(title, "" if narrow else "Share of years")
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
        name_rows(axes, rows, sheet.in_first_column)
    return sheet.figure
