"""Figures of time series: medians with bands, single futures, and the yearly risk."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mse.errors import UserError
from mse.figures import marks
from mse.figures.layout import NothingToShowError, PanelGrid, legend_of, value_axis, year_axis
from mse.figures.style import regime_styles, styled
from mse.results.results import Results
from mse.results.summary import At, Summary, summary_of
from mse.results.wording import Scale
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.settings.scope import unknown


def _series(summary: Summary, variable: str) -> tuple[Sequence[str], Array]:
    """The names of a variable's subjects, and its values as (regime, replicate, year, subject)."""
    data = summary.point.data
    if variable not in data.data_vars:
        raise UserError(unknown("variable", variable, data.data_vars))
    if "flag_names" in data[variable].attrs:
        raise UserError(f"`{variable}` holds codes, which cannot be summed or drawn as a line.")
    if "stock" in data[variable].dims:
        return summary.scenario.dimensions.stocks, summary.yearly.series(variable, "stock")
    return ["All fleets"], summary.yearly.series(variable, "whole")


def _with_past(axes: Axes, years: range, past: Mapping[int, float], scale: Scale) -> None:
    """Draw any record, on an axis of years that reaches back to it."""
    if past:
        marks.draw_past(axes, past, scale)
    year_axis(axes, range(min([years.start, *past]), years.stop))


@styled
def time_series(
    results: Results,
    variables: str | Sequence[str] = ("ssb", "fbar", "landings", "recruits"),
    *,
    reference: str | None = None,
    at: At = None,
) -> Figure:
    """Medians and 90% bands of any variables, by stock or else summed over the whole fishery.

    They start with the past that is on record. With more than three regimes, only the
    reference has a band.
    """
    summary = summary_of(results, reference, at)
    styles, years = regime_styles(summary.scenario), summary.scenario.dimensions.years
    variables, regimes = [variables] if isinstance(variables, str) else variables, summary.regimes
    panels = []
    for variable in variables:
        titles, series = _series(summary, variable)
        bands = marks.quantiles(series.swapaxes(0, 1))
        panels += [(variable, n, title, bands[..., n]) for n, title in enumerate(titles)]
    in_pairs = len(panels) == 4 or len(panels) in (2 * len(variables), 4 * len(variables))
    key = legend_of(styles, regimes) + marks.key_of_reference_lines(summary, variables)
    key += marks.key_of_past(summary, variables)
    grid = PanelGrid(len(panels), 2 if in_pairs else 3, key=key)
    banded = regimes if len(regimes) <= marks.MOST_BANDS else [summary.reference]
    for variable, place, title, bands in panels:
        past = summary.past.get((variable, title), {})
        label, scale = marks.variable_label(summary, variable, np.append(bands, [*past.values()]))
        axes = grid.panel(title, label)
        for number, regime in enumerate(regimes):
            low, median, high = bands[:, number] / scale.divisor
            if regime in banded and summary.replicates > 1:
                marks.draw_band(axes, years, low, high, styles[regime])
            marks.draw_line(axes, years, median, styles[regime])
        marks.draw_reference_lines(
            axes, marks.reference_lines(summary, variable, place, regimes), scale
        )
        _with_past(axes, years, past, scale)
        value_axis(axes)
    return grid.figure


@styled
def trajectories(
    results: Results,
    variable: str = "ssb",
    *,
    count: int = 3,
    reference: str | None = None,
    at: At = None,
) -> Figure:
    """The first few futures under each regime, over its 90% band. They are the same futures."""
    summary = summary_of(results, reference, at)
    if summary.replicates < 2:
        raise NothingToShowError("a run of one future has no others to set it against.")
    titles, series = _series(summary, variable)
    styles, years = regime_styles(summary.scenario), summary.scenario.dimensions.years
    bands, shown = marks.quantiles(series.swapaxes(0, 1)), series[:, :count]
    regimes = len(summary.regimes)
    cells = [(place, number) for place in range(len(titles)) for number in range(regimes)]
    across = regimes if 2 <= regimes <= 4 else 4 if regimes in (7, 8) else 3
    if len(titles) in (2, 3, 4) and (len(titles) > regimes or regimes % across):
        across = len(titles)
        cells.sort(key=lambda cell: cell[1])
    key = marks.key_of_reference_lines(summary, [variable]) + marks.key_of_past(summary, [variable])
    grid = PanelGrid(len(cells), across, height=1.3, key=key)
    for place, number in cells:
        regime = summary.regimes[number]
        extent = np.nan_to_num(np.append(bands[..., place], shown[..., place]))
        label, scale = marks.variable_label(summary, variable, extent)
        axes = grid.panel(regime, f"{titles[place]}: {label}")
        low, _, high = bands[:, number, :, place] / scale.divisor
        marks.draw_band(axes, years, low, high, styles[regime])
        for future, path in enumerate(shown[number, :, :, place] / scale.divisor):
            marks.draw_line(
                axes, years, path, styles[regime], linewidth=(1.8, 1.1, 0.6)[future % 3]
            )
        marks.draw_reference_lines(
            axes, marks.reference_lines(summary, variable, place, [regime]), scale
        )
        axes.update_datalim([(years[0], end(extent) / scale.divisor) for end in (np.min, np.max)])
        _with_past(axes, years, summary.past.get((variable, titles[place]), {}), scale)
        value_axis(axes)
    return grid.figure


@styled
def risk_by_year(results: Results, *, reference: str | None = None, at: At = None) -> Figure:
    """The probability that SSB is below Blim in each year, against the limit of 5%."""
    summary = summary_of(results, reference, at)
    risk, years = summary.ensemble.risk, summary.scenario.dimensions.years
    stocks = [place for place in range(risk.shape[2]) if not np.isnan(risk[..., place]).all()]
    if summary.replicates < 2 or not stocks:
        raise NothingToShowError("a risk needs a stock with `blim`, and more than one future.")
    styles = regime_styles(summary.scenario)
    grid = PanelGrid(len(stocks), key=legend_of(styles, summary.regimes), height=1.8)
    for place in stocks:
        axes = grid.panel(summary.stocks[place].name, "Probability of SSB below Blim")
        for regime, path in zip(summary.regimes, risk[..., place], strict=True):
            marks.draw_line(axes, years, 100 * path, styles[regime], clip_on=False, zorder=3)
        marks.draw_risk_limit(axes)
        year_axis(axes, years)
        value_axis(axes, "%")
    return grid.figure
