"""The figures that a report shows, in order, and what it says of each."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from matplotlib.figure import Figure

from mse import figures
from mse.figures.sheet import NothingToShowError
from mse.figures.sweeps import held_still
from mse.figures.through_time import FLEET_VARIABLES, MOST_BANDS, At
from mse.measures.choice import DEFAULT_SPAN
from mse.measures.digest import MOST_KEPT
from mse.measures.findings import Findings, findings_of
from mse.measures.subjects import WHOLE
from mse.report.wording import sweep_point, years_of

if TYPE_CHECKING:
    from mse.results import Results

SWEEP, STOCKS, TRADE_OFFS, FLEETS, CHECKS = CHAPTERS = (
    "The sweep",
    "Stocks",
    "Trade-offs",
    "Fleets",
    "How far to trust it",
)
_MOST_STOCKS_MAPPED = 4


class Exhibit(NamedTuple):
    chapter: str
    name: str
    """For its file."""
    title: str
    caption: str
    draw: Callable[[], Figure]


def gallery(results: "Results", reference: str | None, at: At) -> Iterator[tuple[Exhibit, Figure]]:
    """Each figure that has something to show."""
    findings = findings_of(results, reference, at)
    for exhibit in (*_of_sweep(results, findings), *_of_point(results, findings, reference, at)):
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
            ("risk3", "Risk to", "The line parts the cells within the 5% limit from those above."),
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
    kept = f" Both come from the first {MOST_KEPT:,}." if findings.replicates > MOST_KEPT else ""
    if len(findings.regimes) > MOST_BANDS:
        return f"Lines are medians. The band holds 90% of the futures under {findings.reference}.{kept}"
    return f"Lines are medians, and bands hold 90% of the futures.{kept}"


def _of_point(
    results: "Results", findings: Findings, reference: str | None, at: At
) -> Iterator[Exhibit]:
    def exhibit(
        chapter: str,
        draw: Callable[..., Figure],
        title: str,
        caption: str,
        *more: object,
        name: str = "",
    ) -> Exhibit:
        drawn = partial(draw, results, *more, reference=reference, at=at)
        return Exhibit(chapter, name or draw.__name__, title, caption, drawn)

    last = findings.scenario.dimensions.years[-1]
    managed, long_term = (
        years_of(findings.digest.managed_years),
        years_of(findings.spans[DEFAULT_SPAN]),
    )
    several = findings.replicates > 1
    yield exhibit(
        STOCKS,
        figures.time_series,
        "Stocks through time",
        f"{_bands(findings)} Dashed lines are reference points.",
    )
    yield exhibit(
        STOCKS,
        figures.trajectories,
        "Three single futures",
        "No future is as smooth as a median. These are the same three under every regime, over "
        "the band that holds 90% of them all.",
    )
    yield exhibit(
        STOCKS,
        figures.risk_by_year,
        "Risk in each year",
        "The share of futures in which the spawning stock is below Blim, where recruitment is "
        "impaired. ICES calls a rule precautionary if this stays within 5%.",
    )
    yield exhibit(
        STOCKS,
        figures.final_state,
        f"Where things stand in {last}",
        "Each shape shows how the futures are spread. The dot is the median, and the line holds "
        "90% of them.",
    )
    yield exhibit(
        STOCKS,
        figures.kobe,
        "Stock size against fishing pressure",
        f"Each line is a regime's median path, and ends at its mark in {last}. "
        + (f"Small dots are single futures in {last}. " if several else "")
        + "At the lower right the stock is above its target and F is below; the upper left is the reverse.",
    )
    yield exhibit(
        TRADE_OFFS,
        figures.trade_off,
        "What is gained, and what is given up",
        "Each mark is a regime"
        + (", with 95% intervals for its Monte Carlo error. " if several else ". ")
        + "Which balance is best is a choice for managers: the model cannot make it.",
    )
    yield exhibit(
        TRADE_OFFS,
        figures.winners_and_losers,
        "Winners and losers",
        f"How each country and fleet fares against {findings.reference} in {long_term}."
        + (
            " Lines are 95% intervals: where one crosses zero, the replicates cannot tell a gain from a loss."
            if several
            else ""
        ),
    )
    priced = findings.has("revenue", WHOLE)
    variables = [
        name
        for name in FLEET_VARIABLES
        if findings.has(name, WHOLE) and (priced or name not in ("cash_flow", "profit"))
    ]
    yield exhibit(
        FLEETS,
        figures.time_series,
        "Fleets through time",
        _bands(findings),
        variables,
        name="fleet_time_series",
    )
    yield exhibit(
        FLEETS,
        figures.effort_shift,
        "Where and when the fleets fish",
        f"Mean days at sea of all fleets in {managed}, by area and time of year."
        + (
            f" Orange is more than under {findings.reference}, and purple less."
            if findings.others
            else ""
        ),
    )
    yield exhibit(
        FLEETS,
        figures.limits,
        "What held each fleet back",
        f"The share of the years {managed}, over all futures, in which each cause limited a fleet's effort.",
    )
    yield exhibit(
        CHECKS,
        figures.believed_ssb,
        "What managers believed",
        "Each dot is one year of one future. Above the dashed line, the assessment saw more fish "
        "than there were.",
    )
    yield exhibit(
        CHECKS,
        figures.convergence,
        "Are there enough replicates?",
        "Long-term results as replicates are added. Where a line has yet to settle, or its 95% "
        "band still spans a dashed line that matters to you, run more."
        + (f" Changes are from {findings.reference}." if findings.others else ""),
    )
