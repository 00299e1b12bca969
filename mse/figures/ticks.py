"""Ticks for a figure that will be drawn once, and never edited.

Matplotlib makes five artists for each tick, which is about a third of the cost of a report.
Here one tick is moved along its axis, and drawn at each place.
"""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axis import Axis, XAxis
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator

from mse.figures.style import styled
from operating_model.interface.arrays import Array

_SLACK = 1e-9


class _Ruler(Artist):
    """The major ticks of one axis, as they are now. The axis's own first tick is the pattern."""

    def __init__(self, axis: Axis) -> None:
        super().__init__()
        self.zorder, self._is_level = axis.zorder, isinstance(axis, XAxis)
        (self._tick,) = axis.get_major_ticks(1)
        places = axis.get_majorticklocs()
        labels = axis.get_major_formatter().format_ticks(list(places))
        low, high = sorted(axis.get_view_interval())
        slack = _SLACK * (high - low)
        pairs = zip(places, labels, strict=True)
        self._labels = {at: label for at, label in pairs if low - slack <= at <= high + slack}

    def draw(self, renderer: RendererBase) -> None:
        tick, places = self._tick, np.array(list(self._labels))
        self._draw_line(
            renderer, tick.gridline, places.repeat(3), np.tile([0, 1, np.nan], len(places))
        )
        if tick.tick1line.get_markersize():
            self._draw_line(renderer, tick.tick1line, places, np.zeros_like(places))
        for place, label in self._labels.items():
            tick.label1.set_position((place, 0) if self._is_level else (0, place))
            tick.label1.set_text(label)
            tick.label1.draw(renderer)

    def _draw_line(self, renderer: RendererBase, line: Line2D, along: Array, across: Array) -> None:
        line.set_data((along, across) if self._is_level else (across, along))
        line.draw(renderer)


@styled
def with_fixed_ticks(figure: Figure) -> Figure:
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            axes.add_artist(_Ruler(axis))
            axis.set_major_locator(NullLocator())
    return figure
