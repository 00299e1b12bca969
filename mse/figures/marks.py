"""The lines, bands and reference levels that many figures are made of."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D

from mse.figures.style import INK, Look, looks
from mse.measures.futures import reference_points
from mse.measures.measure import Measure
from mse.results.summary import Findings
from mse.results.wording import RISK_LIMIT, Scale, span_name
from operating_model.interface.numerics.arrays import Array

MOST_BANDS = 3
"""More bands than this on one panel would hide each other."""
DASHED, _DOTTED, _MIXED = (0, (5, 3)), (0, (1, 2)), (0, (6, 2, 1, 2))
_LEVELS: dict[str, dict[str, Any]] = {
    "ssb": {"blim": DASHED, "bpa": _DOTTED},
    "fbar": {"fmsy": _MIXED, "fpa": _DOTTED},
}
_SHORT_NAMES = {
    "ssb": "SSB",
    "fbar": "Fishing mortality",
    "risk3": "Risk below Blim",
    "effort": "Effort",
    "vessels": "Vessels",
    "cash_flow": "Cash flow",
    "profit": "Profit",
}
_LONGEST_NUMBER = 1e4


def quantiles(values: Array) -> Array:
    """(3, ...): the 5th, 50th and 95th percentiles over the first axis, leaving out NaN."""
    ordered, last = np.sort(values, axis=0), np.maximum((~np.isnan(values)).sum(axis=0) - 1, 0)
    place = np.multiply.outer([0.05, 0.5, 0.95], last)
    low, high = (np.take_along_axis(ordered, f(place).astype(int), 0) for f in (np.floor, np.ceil))
    return low + (high - low) * (place % 1)


def axis_scale(unit: str, values: Any) -> Scale:
    return Scale.fitting(unit, values, _LONGEST_NUMBER)


def variable_label(findings: Findings, variable: str, values: Any) -> tuple[str, Scale]:
    """A variable's name and unit for an axis, and the scale that suits these values of it."""
    attributes = findings.point.data[variable].attrs
    name = _SHORT_NAMES.get(variable, attributes["long_name"])
    scale = axis_scale(attributes["units"], values)
    unit = "" if scale.unit in ("1", variable) else f" ({scale.unit})"
    return name[0].upper() + name[1:] + unit, scale


def measure_label(measure: Measure, span: str, scale: Scale) -> str:
    return f"{_SHORT_NAMES.get(measure.name, measure.label)}, {span_name(span)} ({scale.unit})"


def draw_line(axes: Axes, x: Any, y: Array, look: Look, **more: Any) -> None:
    style = {"marker": look.marker if len(y) == 1 else None, "linewidth": look.width, **more}
    axes.plot(x, y, color=look.colour, linestyle=look.dashes, **style)


def draw_band(axes: Axes, x: Any, low: Array, high: Array, look: Look) -> None:
    """Overlapping bands blend into grey, so each has an edge in its own colour."""
    face, edge = to_rgba(look.colour, 0.11), to_rgba(look.colour, 0.5)
    axes.fill_between(x, low, high, facecolor=face, edgecolor=edge, linewidth=0.5)


def draw_risk_limit(axes: Axes) -> None:
    """On an upright axis that is in percent."""
    limit, place = 100 * RISK_LIMIT, axes.get_yaxis_transform()
    axes.axhline(limit, color=INK, linewidth=0.7, linestyle=DASHED, zorder=1.5)
    axes.update_datalim([(0, 1.2 * limit)], updatex=False)
    axes.text(0.99, limit, f"{limit:g}% limit", transform=place, ha="right", va="bottom", size=7.5)


class Level(NamedTuple):
    """A reference point. One that differs between regimes takes each one's colour."""

    name: str
    value: float
    dashes: Any
    colour: str

    @property
    def style(self) -> dict[str, Any]:
        return {"color": self.colour, "linestyle": self.dashes, "linewidth": 0.9, "zorder": 1.5}


def levels(
    findings: Findings, variable: str, stock: int, regimes: Sequence[str]
) -> Iterator[Level]:
    fisheries, style = findings.scenario.fisheries, looks(findings.scenario)
    for name, dashes in _LEVELS.get(variable, {}).items():
        values = np.array([reference_points(fisheries[each], name)[stock] for each in regimes])
        colours = [INK] if (values == values[0]).all() else [style[r].colour for r in regimes]
        for value, colour in zip(values, colours, strict=False):
            if not np.isnan(value):
                yield Level(name.capitalize(), value, dashes, colour)


def draw_levels(axes: Axes, marks: Iterable[Level], scale: Scale) -> None:
    for level in marks:
        axes.axhline(level.value / scale.divisor, **level.style)
        axes.update_datalim([(0, level.value / scale.divisor)], updatex=False)


def key_of_levels(findings: Findings, variables: Iterable[str]) -> list[tuple[str, Artist]]:
    """A legend's entries for the reference points of these variables, one for each kind of line."""
    names: dict[Any, dict[str, None]] = {}
    for variable in variables:
        for stock in range(len(findings.stocks)):
            for level in levels(findings, variable, stock, findings.regimes):
                names.setdefault(level.dashes, {})[level.name] = None
    return [
        (" and ".join(group), Line2D([], [], color=INK, linestyle=dashes, linewidth=0.9))
        for dashes, group in names.items()
    ]
