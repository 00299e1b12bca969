"""The figures that a report shows, in order, and what it says of each."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from mse import figures
from mse.figures.marks import MOST_BANDS
from mse.figures.sheet import NothingToShowError
from mse.figures.sweeps import held_still
from mse.figures.winners import is_tabulated
from mse.measures.futures import WHOLE
from mse.results.summary import MOST_KEPT, At, Findings, findings_of
from mse.results.wording import quoted, sweep_point, years_of
from mse.scenario.settings import DEFAULT_SPAN

if TYPE_CHECKING:
    from mse.results.results import Results

SWEEP, STOCKS, TRADE_OFFS = "The sweep", "Stocks", "Trade-offs"
FLEETS, CHECKS = "Fleets", "How far to trust it"
_MOST_STOCKS_MAPPED = 4
_OF_FLEETS = ("effort", "vessels", "revenue", "profit", "cash_flow", "employment")


class Exhibit(NamedTuple):
    chapter: str
    name: str
    """For its file."""
    title: str
    caption: str
    draw: Callable[[], Figure]


def exhibits_of(results: "Results", reference: str | None = None, at: At = None) -> list[Exhibit]:
    findings = findings_of(results, reference, at)
    return [*_of_sweep(results, findings), *_of_point(results, findings, reference, at)]


def gallery(results: "Results", reference: str | None, at: At) -> Iterator[tuple[Exhibit, Figure]]:
    """Each figure that has something to show."""
    for exhibit in exhibits_of(results, reference, at):
        try:
            yield exhibit, exhibit.draw()
        except NothingToShowError:
            continue


def _of_sweep(results: "Results", findings: Findings) -> Iterator[Exhibit]:
    at = findings.case.labels

    def rest(*varied: str) -> str:
        others = held_still(results, varied, at)
        return f" The rest of the sweep stands at {sweep_point(others)}." if others else ""

    for number, axis in enumerate(results.axes, 1):
        caption = f"Long-term means, with 95% intervals for their Monte Carlo error.{rest(axis)}"
        draw = partial(figures.response_curves, results, axis, at=at)
        yield Exhibit(SWEEP, f"response_curves_{number}", f"Response to {axis}", caption, draw)
    if len(results.axes) < 2:
        return
    x, y, *_ = results.axes
    for number, stock in enumerate(findings.stocks[:_MOST_STOCKS_MAPPED], 1):
        for measure, title, caption in (
            ("risk3", "Risk to", "A line parts the risks within 5% from those above it."),
            ("landings", "Landings of", "Mean landings a year in the long term."),
        ):
            text = f"{measure}:stock {stock.name}:{DEFAULT_SPAN}"
            yield Exhibit(
                SWEEP,
                f"heat_map_{measure}_{number}",
                f"{title} {stock.name} by {x} and {y}",
                caption + rest(x, y),
                partial(figures.heat_map, results, text, at=at),
            )


def _bands(findings: Findings) -> str:
    if findings.replicates == 1:
        return "The one future of this run."
    bands = "bands hold 90% of the futures"
    if len(findings.regimes) > MOST_BANDS:
        bands = f"the band holds 90% of the futures under {quoted(findings.reference)}"
    kept = f" Both come from the first {MOST_KEPT:,}." if findings.replicates > MOST_KEPT else ""
    return f"Lines are medians, and {bands}.{kept}"


def _of_point(
    results: "Results", findings: Findings, reference: str | None, at: At
) -> Iterator[Exhibit]:
    def exhibit(chapter: str, draw: Callable[..., Figure], title: str, *caption: str) -> Exhibit:
        drawn = partial(draw, results, reference=reference, at=at)
        return Exhibit(chapter, draw.__name__, title, " ".join(filter(None, caption)), drawn)

    def if_several(text: str) -> str:
        return text if findings.replicates > 1 else ""

    def if_compared(text: str) -> str:
        return text if findings.others else ""

    def fleet_time_series(results: "Results", reference: str | None, at: At) -> Figure:
        money = () if findings.has("revenue", WHOLE) else ("cash_flow", "profit")
        names = [name for name in _OF_FLEETS if findings.has(name, WHOLE) and name not in money]
        series = {name: findings.digest.series(name, "whole") for name in names}
        if "profit" in series and np.array_equal(series["profit"], series.get("cash_flow", [])):
            del series["profit"]
        moving = [name for name, values in series.items() if np.ptp(values) > 0]
        return figures.time_series(results, moving, reference=reference, at=at)

    last, base = findings.scenario.dimensions.years[-1], quoted(findings.reference)
    tabulated = is_tabulated(findings)
    unclear = "a number is in italics" if tabulated else "a 95% interval crosses zero"
    managed = years_of(findings.digest.managed_years)
    yield exhibit(STOCKS, figures.time_series, "Stocks through time", _bands(findings))
    yield exhibit(
        STOCKS,
        figures.trajectories,
        "Single futures",
        "No future is as smooth as a median. These are the same few under every regime, over the",
        "band that holds 90% of them all.",
    )
    yield exhibit(
        STOCKS,
        figures.risk_by_year,
        "Risk in each year",
        "The share of futures in which the spawning stock is below Blim, where recruitment is",
        "impaired. ICES calls a rule precautionary if this stays within 5%.",
    )
    yield exhibit(
        STOCKS,
        figures.final_state,
        f"Where things stand in {last}",
        "Each shape shows how the futures spread. The dot is the median, and its line holds 90%.",
    )
    yield exhibit(
        STOCKS,
        figures.kobe,
        "Stock size against fishing pressure",
        f"In this Kobe plot, each line is a regime's median path, ending at its mark in {last}.",
        if_several("Small dots are single futures in that year."),
        "The lower right is safe: the stock is above its reference point, and F is below its own.",
    )
    yield exhibit(
        TRADE_OFFS,
        figures.trade_off,
        "What is gained, and what is given up",
        "Each mark is a regime, and the best balance is for managers to choose.",
        if_several("Crosses are 95% intervals for each regime alone. Two that overlap may still"),
        if_several("differ clearly when they are compared future by future."),
    )
    yield exhibit(
        TRADE_OFFS,
        figures.winners_and_losers,
        "Winners and losers",
        f"How each fleet fares against {base} in {years_of(findings.spans[DEFAULT_SPAN])}.",
        "Each column is a regime. Teal is more, and brown less." if tabulated else "",
        if_several(f"The replicates cannot tell a gain from a loss where {unclear}."),
    )
    yield exhibit(FLEETS, fleet_time_series, "Fleets through time", _bands(findings))
    yield exhibit(
        FLEETS,
        figures.effort_shift,
        "Where and when the fleets fish",
        f"Mean days at sea of all fleets in {managed}, by area and time of year.",
        if_compared(f"Orange is more than under {base}, and purple less."),
        if_compared("A cross marks where at least nine tenths of the fishing has gone."),
    )
    yield exhibit(
        FLEETS,
        figures.limits,
        "What held each fleet back",
        f"The share of the years {managed}, over all futures, in which each cause limited effort.",
    )
    yield exhibit(
        CHECKS,
        figures.believed_ssb,
        "What managers believed",
        "Each dot is one year of one future. Above the dashed line, the assessment saw more fish",
        "than there were.",
    )
    yield exhibit(
        CHECKS,
        figures.convergence,
        "Are there enough replicates?",
        "Long-term results as replicates are added.",
        if_compared(f"Changes are from {base}."),
        "Run more if a line has yet to settle, or if its 95% band still spans the dashed line.",
    )
