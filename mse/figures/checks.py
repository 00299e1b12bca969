"""Figures of how far the assessments, and the simulation itself, can be trusted."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from mse.figures import marks
from mse.figures.sheet import NothingToShowError, Sheet, key_of, number_axis, value_axis
from mse.figures.style import FAINT, INK, looks, styled
from mse.measures.measure import PROBABILITY
from mse.results.summary import At, findings_of

if TYPE_CHECKING:
    from mse.results.results import Results

_DOTS_IN_A_PANEL = 500
_FEWEST_REPLICATES = 20


@styled
def believed_ssb(results: "Results", *, reference: str | None = None, at: At = None) -> Figure:
    """SSB as first assessed against the truth, for a sample of years and futures."""
    findings = findings_of(results, reference, at)
    true, believed = (findings.digest.series(name, "stock") for name in ("ssb", "ssb_estimated"))
    assessed = ~np.isnan(believed)
    stocks = np.flatnonzero(assessed.any(axis=(0, 1, 2)))
    if not stocks.size:
        raise NothingToShowError("no regime assesses a stock.")
    style = looks(findings.scenario)
    regimes = {name: n for n, name in enumerate(findings.regimes) if assessed[n].any()}
    sheet = Sheet(len(stocks), key=key_of(style, regimes, markers=True), height=2.4, x_label=True)
    for place in stocks:
        points = {}
        for name, number in regimes.items():
            known = assessed[number, ..., place]
            pairs = np.array([values[number, ..., place][known] for values in (true, believed)])
            count = min(known.sum(), _DOTS_IN_A_PANEL // len(regimes))
            points[name] = pairs[:, np.linspace(0, known.sum() - 1, count).astype(int)]
        top = 1.05 * np.concatenate(list(points.values()), axis=1).max() or 1
        scale = marks.axis_scale("t", top)
        name, top = findings.stocks[place].name, top / scale.divisor
        axes = sheet.panel(name, f"Believed SSB ({scale.unit})", f"True SSB ({scale.unit})")
        axes.plot([0, top], [0, top], color=INK, linewidth=0.7, linestyle=marks.DASHED, zorder=3)
        for regime, pairs in points.items():
            colour, marker, *_ = style[regime]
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
    return sheet.figure


@styled
def convergence(results: "Results", *, reference: str | None = None, at: At = None) -> Figure:
    """Long-term risk3, and the difference in SSB, as replicates are added, with 95% intervals."""
    findings = findings_of(results, reference, at)
    if findings.replicates < _FEWEST_REPLICATES:
        raise NothingToShowError(f"convergence needs {_FEWEST_REPLICATES} replicates or more.")
    digest, style = findings.digest, looks(findings.scenario)
    counts, panels = digest.counts, []
    for is_risk, running, regimes in (
        (True, digest.running_risk(), findings.regimes),
        (False, digest.running_gap(), findings.others),
    ):
        for place, stock in enumerate(findings.stocks):
            if np.nan_to_num(running[..., place]).any():
                panels.append((is_risk, stock.name, running[..., place], regimes))
    key = key_of(style, findings.regimes)
    sheet = Sheet(len(panels), 2 if len(panels) == 4 else 3, key=key, height=1.4, x_label=True)
    for is_risk, name, paths, regimes in panels:
        scale = marks.axis_scale(PROBABILITY if is_risk else "t", paths)
        label = "Risk below Blim, worst year" if is_risk else f"Change in SSB ({scale.unit})"
        axes = sheet.panel(name, label, "Replicates")
        for regime in regimes:
            low, middle, high = paths[:, :, findings.regimes.index(regime)] / scale.divisor
            if len(regimes) <= marks.MOST_BANDS:
                marks.draw_band(axes, counts, low, high, style[regime])
            marks.draw_line(axes, counts, middle, style[regime])
        if is_risk:
            marks.draw_risk_limit(axes)
        else:
            axes.axhline(0, color=INK, linewidth=0.7, linestyle=marks.DASHED)
        axes.set(xscale="log", xlim=(counts[0], counts[-1]))
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if counts[-1] <= 200 else (1,)))
        axes.xaxis.set_minor_locator(NullLocator())
        axes.xaxis.set_major_formatter("{x:,.0f}")
        value_axis(axes, "%" if is_risk else "")
    return sheet.figure
