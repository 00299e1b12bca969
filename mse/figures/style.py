"""The one style of every figure: colours, fonts and each regime's line, and how it is saved."""

import functools
import io
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal, NamedTuple, ParamSpec

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axis import Axis, XAxis
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator

from mse.scenario.scenario import Scenario
from operating_model.interface.numerics.arrays import Array

Arguments = ParamSpec("Arguments")
Dashes = Literal["-", "--", ":", "-."]

INK, FAINT, RULE = "#1f2933", "#5f6b76", "#e3e7eb"
# Okabe and Ito's colours, with Tol's wine for their yellow, which is too pale for a line.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#882255", "#000000")
_MARKERS = "osD^vPX*"
_DASHES: tuple[Dashes, ...] = ("-", "--", ":", "-.")
STRIPE = "#f3f5f7"
LESS_TO_MORE = LinearSegmentedColormap.from_list("change", ["#e0bd78", "white", "#8fd1c6"])
AIM_SHADES = LinearSegmentedColormap.from_list("aim", ["#fffbe8", "#b5dfd0", "#56a7d8"])
RISES, FALLS = "#44aa99", "#aa4499"
BEST_COLOUR = "#d55e00"
# Kobe's green, yellow and red, as tints that also differ in lightness.
SAFE, WARNING, DANGER = "#e2f2ee", "#fffbe8", "#f5d6cc"
# For what limits effort: greys and Tol's muted colours, so that no cause looks like a regime.
CAUSE_COLOURS = {"plan": RULE, "capacity": "#9aa5b1", "days": "#52606d", "closure": "#332288"}
MUTED_COLOURS = ("#ddcc77", "#44aa99", "#aa4499", "#999933", "#88ccee", "#117733", "#cc6677")

_SLACK = 1e-9

_SETTINGS: dict[Any, Any] = {
    "text.parse_math": False,  # Names are text, even with a $ in them.
    "text.usetex": False,
    "text.color": INK,
    "font.size": 9,
    "font.family": "DejaVu Sans",
    "figure.facecolor": "white",
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "axes.edgecolor": FAINT,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.labelcolor": FAINT,
    "axes.titlelocation": "left",
    "axes.titlesize": 9,
    "axes.titley": 1.0,
    "grid.color": RULE,
    "grid.linewidth": 0.6,
    "xtick.color": FAINT,
    "ytick.color": FAINT,
    "xtick.labelsize": 8.5,
    "ytick.labelsize": 8.5,
    "xtick.major.size": 2.5,
    "ytick.major.size": 0,
    "lines.linewidth": 1.7,
    "legend.frameon": False,
}


class RegimeStyle(NamedTuple):
    colour: str
    marker: str
    dashes: Dashes
    width: float


def regime_styles(scenario: Scenario) -> dict[str, RegimeStyle]:
    """Each regime's style, by its place in the scenario, so that a run of only some keeps it."""
    count = len(_COLOURS)
    # Lines thin from one regime to the next, so that none wholly hides an earlier one.
    widths = np.linspace(2.6 if len(scenario.regimes) > 1 else 1.8, 1.3, len(scenario.regimes))
    return {
        name: RegimeStyle(
            _COLOURS[n % count], _MARKERS[n % count], _DASHES[n // count % 4], widths[n]
        )
        for n, name in enumerate(scenario.regimes)
    }


class NotebookFigure(Figure):
    """A figure that a notebook shows without the help of pyplot."""

    def _repr_svg_(self) -> str:
        return svg_of(self)


def styled(draw: Callable[Arguments, Figure]) -> Callable[Arguments, Figure]:
    """Draw with our settings, and leave the user's own as they were."""

    @functools.wraps(draw)
    def in_style(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Figure:
        with mpl.rc_context(_SETTINGS):
            return draw(*args, **kwargs)

    return in_style


def save(
    figure: Figure,
    target: Path | io.BytesIO,
    kind: str,
    salt: str = "mse",
    dots_per_inch: float = 150,
) -> None:
    """Write a PNG, or an SVG with text as text, whose bytes are the same each time.

    `salt` keeps the ids of SVG figures apart, where several share a page.
    """
    settings = dict(_SETTINGS)
    settings.update({"svg.fonttype": "none", "svg.hashsalt": salt, "savefig.bbox": None})
    with mpl.rc_context(settings), warnings.catch_warnings():
        metadata = None
        if kind == "svg":
            metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
            # The viewer's fonts will draw the letters that matplotlib's own lacks.
            warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(target, format=kind, dpi=dots_per_inch, metadata=metadata)


def svg_of(figure: Figure, salt: str = "mse") -> str:
    out = io.BytesIO()
    save(figure, out, "svg", salt)
    return out.getvalue().decode()


class _FixedTicks(Artist):
    """The major ticks of one axis, as they are now. The axis's own first tick is the pattern."""

    def __init__(self, axis: Axis) -> None:
        super().__init__()
        self.zorder, self._is_horizontal = axis.zorder, isinstance(axis, XAxis)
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
            tick.label1.set_position((place, 0) if self._is_horizontal else (0, place))
            tick.label1.set_text(label)
            tick.label1.draw(renderer)

    def _draw_line(self, renderer: RendererBase, line: Line2D, along: Array, across: Array) -> None:
        line.set_data((along, across) if self._is_horizontal else (across, along))
        line.draw(renderer)


@styled
def with_fixed_ticks(figure: Figure) -> Figure:
    """Give cheaper ticks to a figure that will be drawn once, and never edited.

    Matplotlib makes five artists for each tick, which is about a third of the cost of a report.
    Here one tick is moved along its axis, and drawn at each place.
    """
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            axes.add_artist(_FixedTicks(axis))
            axis.set_major_locator(NullLocator())
    return figure
