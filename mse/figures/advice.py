"""The advice figure: a grid of settings, shaded by the aim and marked by the limits."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from mse.errors import UserError
from mse.figures import marks
from mse.figures.layout import LETTER, NothingToShowError, PanelGrid, colour_bar, shortened
from mse.figures.style import AIM_SHADES, BEST_COLOUR, INK, styled
from mse.figures.sweeps import border, label_cells, margin_for
from mse.results.advice import BEST, CLEAR, MEETS, advice_of, rows_at
from mse.results.results import Results
from mse.results.summary import At, sweep_labels
from mse.results.tables import unit_of
from mse.results.wording import format_number, sweep_point
from operating_model.interface.settings.scope import unknown

_LETTERS_IN_A_CELL = 6
_BREAKS: dict[str, Any] = {"marker": "x", "color": "#a11d21", "markersize": 5}
_UNSURE: dict[str, Any] = {"marker": "o", "color": INK, "markersize": 4.5, "fillstyle": "none"}


@styled
def advice_grid(
    results: Results, x: str | None = None, y: str | None = None, *, at: At = None
) -> Figure:
    """Each regime's grid, shaded by the aim, with the cells that break a limit and the best one.

    `x` and `y` are by default the first two axes that vary the regime. Any others stand where `at`
    says, or else at the regime's best cell. Weighted worlds are pooled.
    """
    advice = advice_of(results)
    if advice is None or not any(advice.choices.values()):
        raise NothingToShowError("it needs a finished run with `advice`, and a sweep of a regime.")
    for axis in filter(None, (x, y)):
        if axis not in advice.axes:
            raise UserError(unknown("axis without weights called", axis, advice.axes))
    if x and x == y:
        raise UserError(f'the figure needs two different axes, but both are "{x}".')
    chosen = {a: label for a, label in sweep_labels(results, at).items() if a in advice.axes}
    held = {axis: chosen.get(axis, results.axes[axis][0]) for axis in advice.conditions}
    leading = rows_at(advice.leading, held).to_dict("records")
    leading = [cell for cell in leading if advice.choices[cell["regime"]]]

    aim = advice.request.measures[advice.request.aim]
    shown = advice.cells[advice.cells["regime"].isin([cell["regime"] for cell in leading])]
    values = shown[advice.request.aim]
    scale = marks.axis_scale(unit_of(aim.measure, results.scenario), values)
    within = values[shown[MEETS]]  # Collapses beyond the limits would use up the shades.
    spread = (within if within.nunique() > 1 else values) / scale.divisor
    low, high = spread.min(), spread.max()
    varied = [_varied(advice.choices[cell["regime"]], x, y) for cell in leading]
    rows = [results.axes[own[1]] if own[1:] else [""] for own in varied]
    height, margin = min(max(0.5, 0.32 * max(map(len, rows))), 3.6), max(map(margin_for, rows))
    key = [
        ("Breaks a limit", Line2D([], [], linestyle="none", **_BREAKS)),
        ("Too few futures to tell", Line2D([], [], linestyle="none", **_UNSURE)),
        ("Best within the limits", Rectangle((0, 0), 1, 1, fill=False, color=BEST_COLOUR, lw=2)),
    ]
    grid = PanelGrid(
        len(leading), 2, height=height, key=key, left=margin, gap=margin, below=0.7, x_label=True
    )
    for cell, own, labels in zip(leading, varied, rows, strict=True):
        place = {axis: chosen.get(axis, cell[axis]) for axis in advice.axes if axis not in own}
        cells = rows_at(advice.cells, {"regime": cell["regime"], **place})
        order = pd.MultiIndex.from_product([results.axes[a] for a in own[::-1]], names=own[::-1])
        cells = order.to_frame(index=False).merge(cells, "left")
        best = f"Best: {sweep_point(advice.settings_of(cell))}"
        axes = grid.panel(
            cell["regime"], best if cell[MEETS] else "No cell meets the limits", own[0]
        )
        shape = len(labels), len(results.axes[own[0]])
        surface = cells[advice.request.aim].to_numpy(float).reshape(shape) / scale.divisor
        edges = np.arange(shape[1] + 1) - 0.5, np.arange(shape[0] + 1) - 0.5
        mesh = axes.pcolormesh(
            *edges, surface, cmap=AIM_SHADES, vmin=low, vmax=max(high, low + 1e-9), edgecolor="face"
        )
        fits = grid.panel_width / shape[1] > _LETTERS_IN_A_CELL * LETTER and height / shape[0] > 0.2
        for (row, column), value in np.ndenumerate(surface if fits else []):
            axes.text(column, row - 0.2, format_number(value), ha="center", va="center", size=7)
        _mark(axes, cells, shape, 0.22 * fits)
        label_cells(axes.xaxis, results.axes[own[0]], grid.panel_width)
        label_cells(axes.yaxis, labels, height)
        axes.set_ylabel(shortened("".join(own[1:]), height / LETTER), size=8.5)
        axes.yaxis.set_label_coords((0.25 - margin) / grid.panel_width, 0.5)
    colour_bar(grid, 0, mesh, marks.choice_label(aim, scale))
    return grid.figure


def _varied(choices: list[str], x: str | None, y: str | None) -> list[str]:
    """The horizontal axis, and the vertical one if there is one."""
    spare = iter(axis for axis in choices if axis not in (x, y))
    return list(filter(None, (x or next(spare, None), y or next(spare, None))))


def _mark(axes: Axes, cells: pd.DataFrame, shape: tuple[int, int], lift: float) -> None:
    meets, clear, best = (
        cells[name].to_numpy(bool).reshape(shape) for name in (MEETS, CLEAR, BEST)
    )
    both = 0.16 * (~meets & ~clear)
    for marked, style, shift in ((~meets, _BREAKS, -both), (~clear, _UNSURE, both)):
        row, column = np.nonzero(marked)
        axes.plot(column + shift[marked], row + lift, linestyle="none", **style)
    axes.plot(*border(~meets, meets), color=INK, linewidth=1.2)
    for row, column in np.argwhere(best):
        corner = column - 0.5, row - 0.5
        axes.add_patch(
            Rectangle(corner, 1, 1, fill=False, color=BEST_COLOUR, lw=2.4, zorder=4, clip_on=False)
        )
