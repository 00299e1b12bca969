"""A grid of panels at fixed sizes, which costs far less to draw than an automatic layout."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from mse.errors import UserError
from mse.figures.style import FAINT, NotebookFigure, RegimeStyle
from mse.results.wording import MINUS, printable

# Lengths are in inches.
WIDTH = 9.6
LETTER, LINE, ROW = 0.072, 0.2, 0.18
_TITLE, _TICKS, _GAP, _EDGE = 0.46, 0.3, 0.62, 0.18
_WIDEST_PANEL = 6.0
_LONGEST_NAME = 34
_SHADES = 25

LegendEntries = list[tuple[str, Artist]]
"""A legend's entries."""


class NothingToShowError(UserError):
    """The run has nothing for this figure. The report leaves such a figure out."""


def shortened(name: str, letters: float = _LONGEST_NAME) -> str:
    """A name cut in the middle, since names often differ only at their ends."""
    name, letters = printable(name), max(int(letters), 5)
    if len(name) <= letters:
        return name
    return f"{name[: letters // 2]}\N{HORIZONTAL ELLIPSIS}{name[-((letters - 1) // 2) :]}"


def _in_two_lines(name: str, letters: float) -> str:
    """A name that is too long for one line is broken after a word, if that fits."""
    name = shortened(name, 2 * int(letters))
    if len(name) <= letters:
        return name
    ends = (word.end() for word in re.finditer("[ _-]", name))
    cut = max((end for end in ends if len(name) - letters <= end <= letters), default=int(letters))
    return f"{name[:cut]}\n{name[cut:]}"


def room_for(names: Iterable[str]) -> float:
    """The margin that these names need, to the left of a panel."""
    return 0.3 + LETTER * max(len(shortened(name)) for name in names)


def legend_of(
    styles: Mapping[str, RegimeStyle], names: Iterable[str], markers: bool = False
) -> LegendEntries:
    """A legend's entries for some regimes, as lines or as markers."""

    def entry(style: RegimeStyle) -> Line2D:
        if markers:
            return Line2D([], [], color=style.colour, marker=style.marker, linestyle="none")
        return Line2D([], [], color=style.colour, linestyle=style.dashes, linewidth=2.5)

    return [(name, entry(styles[name])) for name in names]


def _columns_for(names: Sequence[str]) -> int:
    """The most columns that a legend has room for, with its entries in rows."""
    widths = [0.6 + LETTER * len(shortened(name)) for name in names]
    for columns in range(len(names), 1, -1):
        if sum(max(widths[column::columns]) for column in range(columns)) <= WIDTH - 0.2:
            return columns
    return 1


class PanelGrid:
    """A figure with a legend at the top, whose panels are added from left to right."""

    def __init__(
        self,
        panels: int,
        across: int = 3,
        *,
        height: float = 1.6,
        key: LegendEntries | None = None,
        left: float = _GAP,
        gap: float = _GAP,
        below: float = 0.0,
        x_label: bool = False,
    ) -> None:
        """`left` is the margin, `gap` parts the columns, and `below` is room under the panels."""
        if not panels:
            raise NothingToShowError("this run has nothing to show in that figure.")
        self.across, self._left, self._gap, self._height = min(across, panels), left, gap, height
        spare = WIDTH - left - _EDGE - gap * (self.across - 1)
        self.panel_width = min(spare / self.across, _WIDEST_PANEL)
        self._row = _TITLE + height + _TICKS + (LINE if x_label else 0)
        key = key or []
        key_columns = _columns_for([name for name, _ in key])
        self._top = LINE * math.ceil(len(key) / key_columns) + (0.12 if key else 0)
        self._total = self._top + self._row * math.ceil(panels / self.across) + below
        self.figure = NotebookFigure(figsize=(WIDTH, self._total))
        self._count = 0
        if key:
            self._legend(key, key_columns)

    def _legend(self, key: LegendEntries, columns: int) -> None:
        names, handles = zip(
            *(entry for n in range(columns) for entry in key[n::columns]), strict=True
        )
        legend = self.figure.legend(
            handles,
            ["name"] * len(names),  # Matplotlib would drop a name that starts with "_".
            loc="upper left",
            ncols=columns,
            borderaxespad=0.2,
            handlelength=2,
            columnspacing=1.6,
        )
        for text, name in zip(legend.get_texts(), names, strict=True):
            text.set_text(shortened(name))

    @property
    def in_first_column(self) -> bool:
        """Whether the panel added last starts a row."""
        return (self._count - 1) % self.across == 0

    def left_of(self, column: int) -> float:
        return self._left + column * (self.panel_width + self._gap)

    def panel(self, title: str, quantity: str = "", x_label: str = "") -> Axes:
        """The next panel. What it plots goes under its title, where it is easy to read."""
        row, column = divmod(self._count, self.across)
        self._count += 1
        bottom = self._total - self._top - row * self._row - _TITLE - self._height
        axes = self.box(self.left_of(column), bottom, self.panel_width, self._height)
        letters = (self.panel_width + min(self._gap, _EDGE)) / LETTER
        title = shortened(title, letters * 0.9) if quantity else _in_two_lines(title, letters * 0.8)
        axes.set_title(title, weight="bold", pad=18 if quantity else 6)
        if quantity:
            above = 1 + 0.08 / self._height
            words = shortened(quantity, letters * 1.2)
            axes.text(0, above, words, transform=axes.transAxes, color=FAINT, size=8.5)
        axes.set_xlabel(shortened(x_label, letters * 1.2), size=8.5)
        axes.xaxis.set_label_coords(0.5, -0.26 / self._height)
        return axes

    def box(self, left: float, bottom: float, width: float, height: float) -> Axes:
        axes = self.figure.add_axes(
            (left / WIDTH, bottom / self._total, width / WIDTH, height / self._total)
        )
        # A fixed place spares matplotlib from measuring every tick label to find one.
        axes.xaxis.set_label_coords(0.5, 0)
        axes.yaxis.set_label_coords(0, 0.5)
        return axes


def number_axis(axis: Axis, ticks: int = 5, suffix: str = "", signed: bool = False) -> None:
    """A few round numbers, written in full."""

    def write(value: float, _: int) -> str:
        value = round(value, 12) + 0
        return f"{value:{'+' if signed and value else ''},.10g}{suffix}".replace("-", MINUS)

    axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(FuncFormatter(write))


def year_axis(axes: Axes, years: Sequence[int]) -> None:
    margin = 0 if len(years) > 1 else 0.5
    axes.set_xlim(years[0] - margin, years[-1] + margin)
    axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    axes.xaxis.set_major_formatter("{x:.0f}")


def value_axis(axes: Axes, suffix: str = "", from_zero: bool = True) -> None:
    """Finish a panel's vertical axis, once everything has been drawn."""
    number_axis(axes.yaxis, suffix=suffix)
    axes.grid(axis="y")
    axes.spines["left"].set_visible(False)
    if from_zero:
        low, high = min(axes.dataLim.y0, 0), max(axes.dataLim.y1, 0)
        axes.set_ylim(1.06 * low, 1.06 * high if high > low else 1)


def name_rows(axes: Axes, names: Sequence[str], labelled: bool, bold: int = 0) -> None:
    """Lay out one row for each name, from the top. The first `bold` of them stand out."""
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.set_yticks([])
    axes.spines["left"].set_visible(False)
    beside = axes.get_yaxis_transform()
    margin = -0.08 / (axes.get_position().width * WIDTH)
    for row, name in enumerate(names if labelled else ()):
        weight = "bold" if row < bold else "normal"
        axes.text(
            margin,
            row,
            shortened(name),
            transform=beside,
            ha="right",
            va="center",
            size=8.5,
            weight=weight,
        )


def row_box(left: float, right: float, row: int, height: float) -> list[tuple[float, float]]:
    top, bottom = row - height / 2, row + height / 2
    return [(left, top), (right, top), (right, bottom), (left, bottom)]


def colour_bar(
    grid: PanelGrid, column: int, colours: ScalarMappable, label: str, signed: bool = False
) -> None:
    """A colour bar in the room that was left `below` the panels."""
    axes = grid.box(grid.left_of(column), 0.5, min(grid.panel_width, 3.0), 0.1)
    low, high = colours.get_clim()
    edges = np.linspace(low, high, _SHADES + 1)
    shades = (edges[None, 1:] + edges[None, :-1]) / 2
    axes.pcolormesh(edges, [0, 1], shades, cmap=colours.cmap, vmin=low, vmax=high, edgecolor="face")
    axes.set_yticks([])
    axes.spines[:].set_visible(False)
    number_axis(axes.xaxis, signed=signed)
    axes.set_xlabel(label, size=8.5)
    axes.xaxis.set_label_coords(0.5, -2.6)
