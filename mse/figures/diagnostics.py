"""Diagnostic figures: assessed against true SSB, and convergence as replicates are added."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from mse.figures import marks
from mse.figures.layout import NothingToShowError, PanelGrid, legend_of, number_axis, value_axis
from mse.figures.style import FAINT, INK, regime_styles, styled
from mse.measures.measure import PROBABILITY
from mse.results.results import Results
from mse.results.summary import At, summary_of

_DOTS_IN_A_PANEL = 500
_FEWEST_REPLICATES = 20


@styled
def believed_ssb(results: Results, *, reference: str | None = None, at: At = None) -> Figure:
    """SSB as first assessed against the truth, for a sample of years and futures."""
    summary = summary_of(results, reference, at)
    true, believed = (summary.yearly.series(name, "stock") for name in ("ssb", "ssb_estimated"))
    assessed = ~np.isnan(believed)
    stocks = np.flatnonzero(assessed.any(axis=(0, 1, 2)))
    if not stocks.size:
        raise NothingToShowError("no regime assesses a stock.")
    styles = regime_styles(summary.scenario)
    regimes = {name: n for n, name in enumerate(summary.regimes) if assessed[n].any()}
    grid = PanelGrid(
        len(stocks), key=legend_of(styles, regimes, markers=True), height=2.4, x_label=True
    )
    for place in stocks:
        points = {}
        for name, number in regimes.items():
            known = assessed[number, ..., place]
            pairs = np.array([values[number, ..., place][known] for values in (true, believed)])
            count = min(known.sum(), _DOTS_IN_A_PANEL // len(regimes))
            points[name] = pairs[:, np.linspace(0, known.sum() - 1, count).astype(int)]
        top = 1.05 * np.concatenate(list(points.values()), axis=1).max() or 1
        scale = marks.axis_scale("t", top)
        name, top = summary.stocks[place].name, top / scale.divisor
        axes = grid.panel(name, f"Believed SSB ({scale.unit})", f"True SSB ({scale.unit})")
        axes.plot([0, top], [0, top], color=INK, linewidth=0.7, linestyle=marks.DASHED, zorder=3)
        for regime, pairs in points.items():
            colour, marker, *_ = styles[regime]
            axes.plot(*pairs / scale.divisor, marker, color=colour, alpha=0.45, ms=3, mew=0)
        axes.text(
            0.03, 0.97, "overestimated", transform=axes.transAxes, va="top", color=FAINT, size=8
        )
        axes.text(
            0.97, 0.03, "underestimated", transform=axes.transAxes, ha="right", color=FAINT, size=8
        )
        axes.set(xlim=(0, top), ylim=(0, top))
        number_axis(axes.xaxis)
        number_axis(axes.yaxis)
    return grid.figure


@styled
def convergence(results: Results, *, reference: str | None = None, at: At = None) -> Figure:
    """Long-term risk3, and the difference in SSB, as replicates are added, with 95% intervals."""
    summary = summary_of(results, reference, at)
    if summary.replicates < _FEWEST_REPLICATES:
        raise NothingToShowError(f"convergence needs {_FEWEST_REPLICATES} replicates or more.")
    yearly, styles = summary.yearly, regime_styles(summary.scenario)
    counts, panels = yearly.counts, []
    for is_risk, running, regimes in (
        (True, yearly.running_risk(), summary.regimes),
        (False, yearly.running_difference(), summary.others),
    ):
        for place, stock in enumerate(summary.stocks):
            if np.nan_to_num(running[..., place]).any():
                panels.append((is_risk, stock.name, running[..., place], regimes))
    key = legend_of(styles, summary.regimes)
    grid = PanelGrid(len(panels), 2 if len(panels) == 4 else 3, key=key, height=1.4, x_label=True)
    for is_risk, name, paths, regimes in panels:
        scale = marks.axis_scale(PROBABILITY if is_risk else "t", paths)
        label = "Risk below Blim, worst year" if is_risk else f"Change in SSB ({scale.unit})"
        axes = grid.panel(name, label, "Replicates")
        for regime in regimes:
            low, middle, high = paths[:, :, summary.regimes.index(regime)] / scale.divisor
            if len(regimes) <= marks.MOST_BANDS:
                marks.draw_band(axes, counts, low, high, styles[regime])
            marks.draw_line(axes, counts, middle, styles[regime])
        if is_risk:
            marks.draw_risk_limit(axes)
        else:
            axes.axhline(0, color=INK, linewidth=0.7, linestyle=marks.DASHED)
        axes.set(xscale="log", xlim=(counts[0], counts[-1]))
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if counts[-1] <= 200 else (1,)))
        axes.xaxis.set_minor_locator(NullLocator())
        axes.xaxis.set_major_formatter("{x:,.0f}")
        value_axis(axes, "%" if is_risk else "")
    return grid.figure
