"""The look that all figures share, and the colour that each regime keeps."""

import functools
import io
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal, NamedTuple, ParamSpec

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure

from mse.scenario.scenario import Scenario

Arguments = ParamSpec("Arguments")
Dashes = Literal["-", "--", ":", "-."]

INK, FAINT, RULE = "#1f2933", "#5f6b76", "#e3e7eb"
# Okabe and Ito's colours, with Tol's wine for their yellow, which is too pale for a line.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#882255", "#000000")
_MARKERS = "osD^vPX*"
_DASHES: tuple[Dashes, ...] = ("-", "--", ":", "-.")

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


class Look(NamedTuple):
    colour: str
    marker: str
    dashes: Dashes
    width: float


def looks(scenario: Scenario) -> dict[str, Look]:
    """By the regime's place in the scenario, so that it is the same in a run of only some."""
    count = len(_COLOURS)
    # Lines thin from one regime to the next, so that none wholly hides an earlier one.
    widths = np.linspace(2.6 if len(scenario.regimes) > 1 else 1.8, 1.3, len(scenario.regimes))
    return {
        name: Look(_COLOURS[n % count], _MARKERS[n % count], _DASHES[n // count % 4], widths[n])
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
