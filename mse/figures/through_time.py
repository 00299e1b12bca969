"""Figures of how things unfold, year by year."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mse.errors import UserError
from mse.figures.sheet import NothingToShowError, Sheet, key_of, value_axis, year_axis
from mse.figures.style import INK, Look, looks, styled
from mse.measures.findings import Findings, findings_of
from mse.measures.futures import reference_points
from mse.measures.subjects import Kind
from mse.report.verdicts import RISK_LIMIT
from mse.report.wording import Scale
from operating_model.interface.arrays import Array
from operating_model.interface.scope import unknown

if TYPE_CHECKING:
    from mse.results import Results

At = Mapping[str, Any] | None

MOST_BANDS = 3
"""More bands than this on one panel hide each other, so only the reference regime gets one."""
STOCK_VARIABLES = ("ssb", "fbar", "landings", "recruits")
FLEET_VARIABLES = ("effort", "vessels", "revenue", "cash_flow", "profit", "employment")
_SHORT_NAMES = {"ssb": "SSB", "fbar": "Fishing mortality", "cash_flow": "Cash flow"}
_LEVELS = {"ssb": ("blim", "bpa"), "fbar": ("fmsy", "fpa")}
_AXIS_LIMIT = 1e4


def quantiles(values: Array) -> Array:
    """(3, ...): the 5th, 50th and 95th percentiles over the first axis, leaving out NaN."""
    ordered, last = np.sort(values, axis=0), np.maximum((~np.isnan(values)).sum(axis=0) - 1, 0)
    place = np.multiply.outer([0.05, 0.5, 0.95], last)
    low, high = (np.take_along_axis(ordered, f(place).astype(int), 0) for f in (np.floor, np.ceil))
    return low + (high - low) * (place % 1)


def quantity(findings: Findings, variable: str, values: Array) -> tuple[str, Scale]:
    """A variable's name and unit for an axis, and the scale that suits these values of it."""
    attributes = findings.point.data[variable].attrs
    name = _SHORT_NAMES.get(variable, attributes["long_name"])
    scale = Scale.fitting(attributes["units"], values, _AXIS_LIMIT)
    unit = "" if scale.unit in ("1", name) else f" ({scale.unit})"
    return name[0].upper() + name[1:] + unit, scale


def levels(
    findings: Findings, variable: str, stock: int, regimes: Sequence[str]
) -> dict[float, str]:
    """The reference points of a variable, by their values. Regimes may each have their own."""
    found: dict[float, list[str]] = {}
    for name in _LEVELS.get(variable, ()):
        values = {r: reference_points(findings.scenario.fisheries[r], name)[stock] for r in regimes}
        given = {regime: value for regime, value in values.items() if not np.isnan(value)}
        for value in dict.fromkeys(given.values()):
            owners = [regime for regime in given if given[regime] == value]
            whose = "" if len(owners) == len(regimes) else f" ({', '.join(owners)})"
            found.setdefault(value, []).append(name.capitalize() + whose)
    return {value: ", ".join(names) for value, names in sorted(found.items())}


def mark_levels(axes: Axes, marks: Mapping[float, str], divisor: float = 1) -> None:
    """Dashed lines, named at alternate ends so that close ones stay legible."""
    for number, (value, name) in enumerate(marks.items()):
        axes.axhline(value / divisor, color=INK, linewidth=0.7, linestyle=(0, (4, 3)), zorder=1.5)
        axes.update_datalim([(0, 1.08 * value / divisor)], updatex=False)
        x, side = (0.01, "left") if number % 2 else (0.99, "right")
        place = axes.get_yaxis_transform()
        axes.text(x, value / divisor, name, transform=place, ha=side, va="bottom", size=7.5)


def draw_line(axes: Axes, x: Any, y: Array, look: Look, **more: Any) -> None:
    marker = look.marker if len(y) == 1 else None
    axes.plot(x, y, color=look.colour, linestyle=look.dashes, **({"marker": marker} | more))


def draw_band(axes: Axes, x: Any, low: Array, high: Array, look: Look) -> None:
    axes.fill_between(x, low, high, color=look.colour, alpha=0.16, linewidth=0)


def _kind_of(findings: Findings, variable: str) -> Kind:
    data = findings.point.data
    if variable not in data.data_vars:
        raise UserError(unknown("variable", variable, data.data_vars))
    if "flag_names" in data[variable].attrs:
        raise UserError(f"`{variable}` holds codes, which cannot be summed or drawn as a line.")
    return "stock" if "stock" in data[variable].dims else "whole"


@styled
def time_series(
    results: "Results",
    variables: str | Sequence[str] = STOCK_VARIABLES,
    *,
    reference: str | None = None,
    at: At = None,
) -> Figure:
    """Medians and 90% bands of any variables, by stock or else summed over the whole fishery."""
    findings = findings_of(results, reference, at)
    style, years = looks(findings.scenario), findings.scenario.dimensions.years
    panels = []
    for variable in [variables] if isinstance(variables, str) else variables:
        kind = _kind_of(findings, variable)
        bands = quantiles(findings.digest.series(variable, kind).swapaxes(0, 1))
        titles = findings.scenario.dimensions.stocks if kind == "stock" else ["All fleets"]
        panels += [
            (variable, place, title, bands[..., place]) for place, title in enumerate(titles)
        ]
    per_variable = max(place for _, place, _, _ in panels) + 1 if panels else 1
    across = 2 if per_variable in (2, 4) or len(panels) == 4 else 3
    sheet = Sheet(len(panels), across, key=key_of(style, findings.regimes))
    banded = findings.regimes if len(findings.regimes) <= MOST_BANDS else [findings.reference]
    for variable, place, title, bands in panels:
        label, scale = quantity(findings, variable, bands)
        axes = sheet.panel(title, label)
        for regime, (low, median, high) in zip(
            findings.regimes, bands.swapaxes(0, 1) / scale.divisor, strict=True
        ):
            if regime in banded and findings.replicates > 1:
                draw_band(axes, years, low, high, style[regime])
            draw_line(axes, years, median, style[regime])
        mark_levels(axes, levels(findings, variable, place, findings.regimes), scale.divisor)
        year_axis(axes, years)
        value_axis(axes)
    return sheet.figure


@styled
def trajectories(
    results: "Results",
    variable: str = "ssb",
    *,
    count: int = 3,
    reference: str | None = None,
    at: At = None,
) -> Figure:
    """The first few futures under each regime, over its 90% band. They are the same futures."""
    findings = findings_of(results, reference, at)
    if findings.replicates < 2:
        raise NothingToShowError("a run of one future has no others to set it against.")
    kind, years = _kind_of(findings, variable), findings.scenario.dimensions.years
    series, style = findings.digest.series(variable, kind), looks(findings.scenario)
    titles = findings.scenario.dimensions.stocks if kind == "stock" else ["All fleets"]
    bands, shown = quantiles(series.swapaxes(0, 1)), series[:, :count]
    regimes = len(findings.regimes)
    sheet = Sheet(len(titles) * regimes, _across(regimes, len(titles)), height=1.35)
    cells = [(s, r) for s in range(len(titles)) for r in range(regimes)]
    if sheet.across == len(titles) != regimes:
        cells.sort(key=lambda cell: cell[1])
    for place, number in cells:
        regime = findings.regimes[number]
        extent = np.append(bands[..., place], shown[..., place])
        label, scale = quantity(findings, variable, extent)
        axes = sheet.panel(regime, f"{titles[place]}: {label}")
        low, _, high = bands[:, number, :, place] / scale.divisor
        draw_band(axes, years, low, high, style[regime])
        for future, path in enumerate(shown[number, :, :, place] / scale.divisor):
            look = style[regime]._replace(dashes=("-", "--", ":")[future % 3])
            draw_line(axes, years, path, look, linewidth=1.1)
        mark_levels(axes, levels(findings, variable, place, [regime]), scale.divisor)
        axes.update_datalim([(years[0], end / scale.divisor) for end in _ends(extent)])
        year_axis(axes, years)
        value_axis(axes)
    return sheet.figure


def _across(regimes: int, subjects: int) -> int:
    """Columns that keep each row to one regime or to one subject, where that can be."""
    if 2 <= subjects <= 4 and not subjects <= regimes <= 4:
        return subjects
    return regimes if 2 <= regimes <= 4 else 3 if regimes in (1, 5, 6, 9) else 4


def _ends(values: Array) -> tuple[float, float]:
    known = np.nan_to_num(values)
    return known.min(), known.max()


@styled
def risk_by_year(results: "Results", *, reference: str | None = None, at: At = None) -> Figure:
    """The probability that SSB is below Blim in each year, against the limit of 5%."""
    findings = findings_of(results, reference, at)
    risk, years = findings.case.risk, findings.scenario.dimensions.years
    stocks = [place for place in range(risk.shape[2]) if not np.isnan(risk[..., place]).all()]
    if findings.replicates < 2 or not stocks:
        raise NothingToShowError("a risk needs a stock with `blim`, and more than one future.")
    style = looks(findings.scenario)
    sheet = Sheet(len(stocks), key=key_of(style, findings.regimes), height=1.8)
    for place in stocks:
        axes = sheet.panel(findings.stocks[place].name, "Probability of SSB below Blim")
        for regime, path in zip(findings.regimes, risk[..., place], strict=True):
            draw_line(axes, years, 100 * path, style[regime], clip_on=False, zorder=3)
        mark_levels(axes, {100 * RISK_LIMIT: f"{RISK_LIMIT:.0%} limit"})
        axes.update_datalim([(years[0], 200 * RISK_LIMIT)])
        year_axis(axes, years)
        value_axis(axes, "%")
    return sheet.figure
