"""The lines, bands and reference points that many figures are made of."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D

from mse.figures.style import INK, RegimeStyle, regime_styles
from mse.measures.futures import regime_reference_points
from mse.measures.measure import Measure
from mse.results.choice import MeasureChoice
from mse.results.summary import Summary
from mse.results.wording import RISK_LIMIT, Scale, span_name
from operating_model.interface.numerics.arrays import Array

MOST_BANDS = 3
"""More bands than this on one panel would hide each other."""
DASHED, _DOTTED, _MIXED = (0, (5, 3)), (0, (1, 2)), (0, (6, 2, 1, 2))
PAST: dict[str, Any] = {"color": INK, "linewidth": 1.1, "marker": "o", "markersize": 1.8}
_REFERENCE_DASHES: dict[str, dict[str, Any]] = {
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


def variable_label(summary: Summary, variable: str, values: Any) -> tuple[str, Scale]:
    """A variable's name and unit for an axis, and the scale that suits these values of it."""
    attributes = summary.point.data[variable].attrs
    name = _SHORT_NAMES.get(variable, attributes["long_name"])
    scale = axis_scale(attributes["units"], values)
    unit = "" if scale.unit in ("1", variable) else f" ({scale.unit})"
    return name[0].upper() + name[1:] + unit, scale


def measure_label(measure: Measure, span: str, scale: Scale) -> str:
    return f"{_SHORT_NAMES.get(measure.name, measure.label)}, {span_name(span)} ({scale.unit})"


def choice_label(choice: MeasureChoice, scale: Scale) -> str:
    if choice.percentile is None:
        return measure_label(choice.measure, choice.span, scale)
    return f"{choice.label}, {span_name(choice.span)} ({scale.unit})"


def draw_past(axes: Axes, past: Mapping[int, float], scale: Scale) -> None:
    """A recorded series, with a gap at each year that has no value."""
    years = range(min(past), max(past) + 1)
    values = np.array([past.get(year, np.nan) for year in years])
    axes.plot(years, values / scale.divisor, zorder=3, **PAST)


def draw_line(axes: Axes, x: Any, y: Array, style: RegimeStyle, **more: Any) -> None:
    options = {"marker": style.marker if len(y) == 1 else None, "linewidth": style.width, **more}
    axes.plot(x, y, color=style.colour, linestyle=style.dashes, **options)


def draw_band(axes: Axes, x: Any, low: Array, high: Array, style: RegimeStyle) -> None:
    """Overlapping bands blend into grey, so each has an edge in its own colour."""
    face, edge = to_rgba(style.colour, 0.11), to_rgba(style.colour, 0.5)
    axes.fill_between(x, low, high, facecolor=face, edgecolor=edge, linewidth=0.5)


def draw_risk_limit(axes: Axes) -> None:
    """Mark the 5% limit on risk, on a vertical axis that is in percent."""
    limit, place = 100 * RISK_LIMIT, axes.get_yaxis_transform()
    axes.axhline(limit, color=INK, linewidth=0.7, linestyle=DASHED, zorder=1.5)
    axes.update_datalim([(0, 1.2 * limit)], updatex=False)
    axes.text(0.99, limit, f"{limit:g}% limit", transform=place, ha="right", va="bottom", size=7.5)


class ReferenceLine(NamedTuple):
    """The line of a reference point. If that differs by regime, it takes the regime's colour."""

    name: str
    value: float
    dashes: Any
    colour: str

    @property
    def style(self) -> dict[str, Any]:
        return {"color": self.colour, "linestyle": self.dashes, "linewidth": 0.9, "zorder": 1.5}


def reference_lines(
    summary: Summary, variable: str, stock: int, regimes: Sequence[str]
) -> Iterator[ReferenceLine]:
    styles = regime_styles(summary.scenario)
    for name, dashes in _REFERENCE_DASHES.get(variable, {}).items():
        values = regime_reference_points(summary.scenario, regimes, name)[:, stock]
        colours = [INK] if (values == values[0]).all() else [styles[r].colour for r in regimes]
        for value, colour in zip(values, colours, strict=False):
            if not np.isnan(value):
                yield ReferenceLine(name.capitalize(), value, dashes, colour)


def draw_reference_lines(axes: Axes, lines: Iterable[ReferenceLine], scale: Scale) -> None:
    for line in lines:
        axes.axhline(line.value / scale.divisor, **line.style)
        axes.update_datalim([(0, line.value / scale.divisor)], updatex=False)


def key_of_reference_lines(summary: Summary, variables: Iterable[str]) -> list[tuple[str, Artist]]:
    """A legend's entries for the reference points of these variables, one for each kind of line."""
    names: dict[Any, dict[str, None]] = {}
    for variable in variables:
        for stock in range(len(summary.stocks)):
            for line in reference_lines(summary, variable, stock, summary.regimes):
                names.setdefault(line.dashes, {})[line.name] = None
    return [
        (" and ".join(group), Line2D([], [], color=INK, linestyle=dashes, linewidth=0.9))
        for dashes, group in names.items()
    ]


def key_of_past(summary: Summary, variables: Iterable[str]) -> list[tuple[str, Artist]]:
    is_drawn = not {variable for variable, _ in summary.past}.isdisjoint(variables)
    return [("On record", Line2D([], [], **PAST))] if is_drawn else []
