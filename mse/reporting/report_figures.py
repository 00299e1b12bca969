"""The figures that a report shows, in order, with their titles and captions."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from mse import figures
from mse.figures.fleets import is_tabulated
from mse.figures.layout import NothingToShowError
from mse.figures.marks import MOST_BANDS
from mse.figures.sweeps import fixed_axes
from mse.measures.futures import WHOLE
from mse.results.advice import leading_point
from mse.results.results import Results
from mse.results.summary import At, Summary, summary_of
from mse.results.wording import quoted, sweep_point, years_of
from mse.scenario.settings import DEFAULT_SPAN

ADVICE, SWEEP, STOCKS, TRADE_OFFS = "Advice", "The sweep", "Stocks", "Trade-offs"
FLEETS, CHECKS = "Fleets", "How far to trust it"
_MOST_STOCKS_MAPPED = 4
_OF_FLEETS = ("effort", "vessels", "revenue", "profit", "cash_flow", "employment")


class ReportFigure(NamedTuple):
    """A figure's place and words in the report, and the function that draws it."""

    chapter: str
    name: str
    """The stem of its file's name."""
    title: str
    caption: str
    draw: Callable[[], Figure]


def report_figures(
    results: Results, reference: str | None = None, at: At = None
) -> list[ReportFigure]:
    caption = (
        "Each cell is one choice of settings, on the same futures. A line parts the cells that "
        "meet the limits from those that break one. The shades span the range of the former."
    )
    grid = partial(figures.advice_grid, results, at=at)
    point = leading_point(results, at)
    summary = summary_of(results, reference, point)
    return [
        ReportFigure(ADVICE, "advice_grid", "The grid of choices", caption, grid),
        *_of_sweep(results, summary),
        *_of_point(results, summary, reference, point),
    ]


def draw_report_figures(
    results: Results, reference: str | None, at: At
) -> Iterator[tuple[ReportFigure, Figure]]:
    """Draw each figure that has something to show."""
    for entry in report_figures(results, reference, at):
        try:
            yield entry, entry.draw()
        except NothingToShowError:
            continue


def _of_sweep(results: Results, summary: Summary) -> Iterator[ReportFigure]:
    at = summary.ensemble.labels

    def rest(*varied: str) -> str:
        others = fixed_axes(results, varied, at)
        return f" The rest of the sweep stands at {sweep_point(others)}." if others else ""

    for number, axis in enumerate(results.axes, 1):
        caption = f"Long-term means, with 95% intervals for their Monte Carlo error.{rest(axis)}"
        draw = partial(figures.response_curves, results, axis, at=at)
        yield ReportFigure(SWEEP, f"response_curves_{number}", f"Response to {axis}", caption, draw)
    if len(results.axes) < 2:
        return
    x, y, *_ = results.axes
    for number, stock in enumerate(summary.stocks[:_MOST_STOCKS_MAPPED], 1):
        for measure, title, caption in (
            ("risk3", "Risk to", "A line parts the risks within 5% from those above it."),
            ("landings", "Landings of", "Mean landings a year in the long term."),
        ):
            text = f"{measure}:stock {stock.name}:{DEFAULT_SPAN}"
            yield ReportFigure(
                SWEEP,
                f"heat_map_{measure}_{number}",
                f"{title} {stock.name} by {x} and {y}",
                caption + rest(x, y),
                partial(figures.heat_map, results, text, at=at),
            )


def _bands(summary: Summary) -> str:
    if summary.replicates == 1:
        return "The one future of this run."
    bands = "bands hold 90% of the futures"
    if len(summary.regimes) > MOST_BANDS:
        bands = f"the band holds 90% of the futures under {quoted(summary.reference)}"
    kept = (
        f" Both come from the first {summary.replicates_for_quantiles:,}."
        if summary.replicates > summary.replicates_for_quantiles
        else ""
    )
    return f"Lines are medians, and {bands}.{kept}"


def _of_point(
    results: Results, summary: Summary, reference: str | None, at: At
) -> Iterator[ReportFigure]:
    def entry(chapter: str, draw: Callable[..., Figure], title: str, *caption: str) -> ReportFigure:
        drawn = partial(draw, results, reference=reference, at=at)
        return ReportFigure(chapter, draw.__name__, title, " ".join(filter(None, caption)), drawn)

    def if_several(text: str) -> str:
        return text if summary.replicates > 1 else ""

    def if_compared(text: str) -> str:
        return text if summary.others else ""

    def fleet_time_series(results: Results, reference: str | None, at: At) -> Figure:
        money = () if summary.has_prices else ("cash_flow", "profit")
        names = [name for name in _OF_FLEETS if summary.has(name, WHOLE) and name not in money]
        series = {name: summary.yearly.series(name, "whole") for name in names}
        if "profit" in series and np.array_equal(series["profit"], series.get("cash_flow", [])):
            del series["profit"]
        moving = [name for name, values in series.items() if np.ptp(values) > 0]
        return figures.time_series(results, moving, reference=reference, at=at)

    last, base = summary.scenario.dimensions.years[-1], quoted(summary.reference)
    tabulated = is_tabulated(summary)
    unclear = "a number is in italics" if tabulated else "a 95% interval crosses zero"
    managed = years_of(summary.yearly.managed_years)
    yield entry(STOCKS, figures.time_series, "Stocks through time", _bands(summary))
    yield entry(
        STOCKS,
        figures.trajectories,
        "Single futures",
        "No future is as smooth as a median. These are the same few under every regime, over the",
        "band that holds 90% of them all.",
    )
    yield entry(
        STOCKS,
        figures.risk_by_year,
        "Risk in each year",
        "The share of futures in which the spawning stock is below Blim, where recruitment is",
        "impaired. ICES calls a rule precautionary if this stays within 5%.",
    )
    yield entry(
        STOCKS,
        figures.final_state,
        f"Where things stand in {last}",
        "Each shape shows how the futures spread. The dot is the median, and its line holds 90%.",
    )
    yield entry(
        STOCKS,
        figures.kobe,
        "Stock size against fishing pressure",
        f"In this Kobe plot, each line is a regime's median path, ending at its mark in {last}.",
        if_several("Small dots are single futures in that year."),
        "The lower right is safe: the stock is above its reference point, and F is below its own.",
    )
    yield entry(
        TRADE_OFFS,
        figures.trade_off,
        "What is gained, and what is given up",
        "Each mark is a regime, and the best balance is for managers to choose.",
        if_several("Crosses are 95% intervals for each regime alone. Two that overlap may still"),
        if_several("differ clearly when they are compared future by future."),
    )
    yield entry(
        TRADE_OFFS,
        figures.winners_and_losers,
        "Winners and losers",
        f"How each fleet fares against {base} in {years_of(summary.spans[DEFAULT_SPAN])}.",
        "Each column is a regime. Teal is more, and brown less." if tabulated else "",
        if_several(f"The replicates cannot tell a gain from a loss where {unclear}."),
    )
    yield entry(FLEETS, fleet_time_series, "Fleets through time", _bands(summary))
    yield entry(
        FLEETS,
        figures.effort_shift,
        "Where and when the fleets fish",
        f"Mean days at sea of all fleets in {managed}, by area and time of year.",
        if_compared(f"Orange is more than under {base}, and purple less."),
        if_compared("A cross marks where at least nine tenths of the fishing has gone."),
    )
    yield entry(
        FLEETS,
        figures.limits,
        "What held each fleet back",
        f"The share of the years {managed}, over all futures, in which each cause limited effort.",
    )
    yield entry(
        CHECKS,
        figures.sensitivity,
        "What matters most",
        "The share of the variance between futures that each uncertain parameter explains by",
        "itself, with its 95% interval. The rest is chance from year to year, and joint effects.",
    )
    yield entry(
        CHECKS,
        figures.believed_ssb,
        "What managers believed",
        "Each dot is one year of one future. Above the dashed line, the assessment saw more fish",
        "than there were.",
    )
    yield entry(
        CHECKS,
        figures.convergence,
        "Are there enough replicates?",
        "Long-term results as replicates are added.",
        if_compared(f"Changes are from {base}."),
        "Run more if a line has yet to settle, or if its 95% band still spans the dashed line.",
    )
