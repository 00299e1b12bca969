"""The figure of a stock's reference points."""

import itertools
from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter, StrMethodFormatter

from mse.tools.refpoints.findings import ReferencePointFindings

_STEADY, _SIMULATED, _MARK = "#0072B2", "#D55E00", "#333333"


def draw(found: ReferencePointFindings) -> Figure:
    has_risk = found.blim is not None and not found.simulated.empty
    figure = Figure(figsize=(10, 9.5 if has_risk else 6.6), layout="constrained")
    axes = figure.subplot_mosaic("YP;LS;RR" if has_risk else "YP;LS")
    columns = {"Y": "yield_per_recruit", "P": "ssb_per_recruit", "L": "landings", "S": "ssb"}
    axes = {columns.get(letter, "risk"): panel for letter, panel in axes.items()}
    title = f"{found.stock}: a constant F, with the biology and selectivity of {found.year}"
    figure.suptitle(title, parse_math=False)

    if found.blim is not None:
        axes["ssb"].axhline(found.blim, color=_MARK, linestyle=":", linewidth=1, label="Blim")
    names = list(found.points.index)
    of_risk = [name for name in names if name.startswith("Fp")]
    for column, label, marked in (
        ("yield_per_recruit", "Yield per recruit, kg", ["F0.1", "Fmax"]),
        ("ssb_per_recruit", "SSB per recruit, kg", [name for name in names if name.endswith("%")]),
        ("landings", "Landings, t", ["Fmsy", "Fmsy simulated", "Fcrash"]),
        ("ssb", "SSB, t", ["Fmsy", *of_risk]),
    ):
        _curves(axes[column], found, column)
        _finish(axes[column], found, column, label, marked)
    for column in ("landings", "ssb"):
        axes[column].yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    if has_risk:
        axes["risk"].plot(found.simulated["fbar"], found.simulated["risk"], color=_SIMULATED)
        axes["risk"].yaxis.set_major_formatter(PercentFormatter(1))
        _finish(
            axes["risk"], found, "risk", "Chance of SSB below Blim", ["Fmsy simulated", *of_risk]
        )
    return figure


def _curves(axes: Axes, found: ReferencePointFindings, column: str) -> None:
    steady, simulated = found.equilibrium, found.simulated
    label = "Equilibrium" if column in ("landings", "ssb") else None
    axes.plot(steady["fbar"], steady[column], color=_STEADY, label=label)
    if column in simulated:
        fbar, low, high = (simulated[name] for name in ("fbar", f"{column}_low", f"{column}_high"))
        axes.plot(fbar, simulated[column], color=_SIMULATED, label="Simulated, median")
        axes.fill_between(fbar, low, high, color=_SIMULATED, alpha=0.15, lw=0, label="90% of years")


def _finish(
    axes: Axes, found: ReferencePointFindings, column: str, label: str, marked: Iterable[str]
) -> None:
    """Label a panel, and mark points on it."""
    points = found.points.loc[[name for name in marked if name in found.points.index]]
    points = points[np.isfinite(points[column])]
    for (name, point), marker in zip(points.iterrows(), itertools.cycle("o^sD"), strict=False):
        spot, legend = (point["fbar"], point[column]), f"{name} = {point['fbar']:.2f}"
        axes.plot(*spot, marker, color=_MARK, markerfacecolor="none", clip_on=False, label=legend)
    axes.set(xlim=(0, found.equilibrium["fbar"].max()), xlabel="Mean F", ylabel=label)
    axes.set_ylim(bottom=0)
    axes.spines[["top", "right"]].set_visible(False)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(frameon=False, fontsize="small")
