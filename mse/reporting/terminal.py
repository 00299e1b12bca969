"""The summary table that a run prints in the terminal."""

from collections.abc import Iterator

from rich import box
from rich.console import Console, JustifyMethod
from rich.table import Table
from rich.text import Text

from mse.measures.futures import WHOLE
from mse.reporting.advice import VERDICT_NOTE, advice_tables, answers, question
from mse.reporting.cautions import cautions
from mse.results.advice import advice_of, leading_point
from mse.results.results import Results
from mse.results.summary import At, Statistic, Summary, every_measure, main_summary, summary_of
from mse.results.tables import rows_of
from mse.results.wording import Scale, Verdict, change, counted, printable, span_title, verdict
from mse.scenario.settings import DEFAULT_SPAN

_OF_STOCKS = {"ssb": "SSB", "fbar": "F", "risk3": "risk3", "landings": "landings"}
_OF_FLEETS = {"effort": "effort", "revenue": "revenue", "cash_flow": "cash flow"}
_STYLES = {Verdict.BETTER: "cyan", Verdict.WORSE: "yellow"}
_CELL_WIDTH = 11


def print_summary(
    results: Results, console: Console, reference: str | None = None, at: At = None
) -> None:
    """Print the main long-term measures. For a sweep, each is its range over the points.

    Any advice, and any table of worlds, comes last, where it stays in view.
    """
    point = leading_point(results, at)
    summary = summary_of(results, reference, point)
    futures = "a run without chance" if results.deterministic else None
    span = span_title(DEFAULT_SPAN, summary.spans[DEFAULT_SPAN])
    console.print(Text(printable(results.scenario.title), "bold"))
    console.print(Text(f"{span}, from {futures or counted(summary.replicates, 'future')}"))
    for caution in cautions(results, main_summary(results, reference, point)):
        console.print(Text(printable(caution), "bold yellow"))
    rows = list(_rows(results, summary))
    room = console.width - max(len(row[0]) + len(row[1]) for row in rows) - 4
    widest = max(_CELL_WIDTH, *(len(cell) for row in rows for cell in row[2:]))
    longest_word = max(len(word) for name in summary.regimes for word in name.split(" "))
    width = max(widest, longest_word)
    across = max(1, room // (width + 2))
    for start in range(0, len(summary.regimes), across):
        table = Table("", "", box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
        for regime in summary.regimes[start : start + across]:
            table.add_column(
                Text(printable(regime)), justify="right", overflow="fold", max_width=width
            )
        for subject, label, *cells in rows:
            table.add_row(subject, label, *cells[start : start + across])
        console.print(table)
    console.print(Text(_footnote(results, summary), "dim"))
    _print_advice(results, console, at)


def _print_advice(results: Results, console: Console, at: At) -> None:
    if advice := advice_of(results):
        console.print("", Text(printable(question(advice.request)), "bold"), sep="\n")
        for regime, said in answers(results):
            console.print(Text(printable(f"{regime}: {' '.join(said)}")))
    for plain in advice_tables(results, at, with_settings=False):
        table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
        for place, heading in enumerate(plain.headings):
            side: JustifyMethod = "left" if place < plain.labels else "right"
            table.add_column(Text(printable(heading)), justify=side, overflow="fold")
        for row in plain.rows:
            table.add_row(*(Text(_in_ascii(c.text), "yellow" * c.over_limit) for c in row))
        console.print("", Text(plain.caption, "bold"), table, sep="\n")
    if advice and advice.request.limits:
        console.print(Text(VERDICT_NOTE, "dim"))


def _in_ascii(text: str) -> str:
    return printable(text).replace("\N{MINUS SIGN}", "-")


def _rows(results: Results, summary: Summary) -> Iterator[list[Text]]:
    for subject in (*summary.stocks, WHOLE):
        labels = _OF_FLEETS if subject == WHOLE else _OF_STOCKS
        heading = "all fleets" if subject == WHOLE else printable(subject.name)
        for stat in summary.statistics(labels, subject, DEFAULT_SPAN):
            if subject != WHOLE or summary.has(stat.measure.name, subject):
                scale = Scale.of(stat)
                label = labels[stat.measure.name] + ("" if scale.unit == "%" else f", {scale.unit}")
                cells = _ranges(results, stat, scale) if results.axes else _values(stat, scale)
                yield [Text(heading, "bold"), Text(printable(label)), *cells]
                heading = ""


def _values(stat: Statistic, scale: Scale) -> Iterator[Text]:
    for score in stat.scores.values():
        outcome = verdict(stat, score)
        notes = {Verdict.NONE: "", Verdict.SAME: " (=)", Verdict.UNCLEAR: " (?)"}
        note = notes.get(outcome, f" ({change(stat, score)})").replace(" points", "")
        text = _in_ascii(scale.show(score.value) + note)
        yield Text(text, _STYLES.get(outcome, ""))


def _ranges(results: Results, stat: Statistic, scale: Scale) -> Iterator[Text]:
    table = rows_of(every_measure(results), stat.measure.name, stat.subject, stat.span)
    for regime in stat.scores:
        values = table.loc[table["regime"] == regime, "value"]
        yield Text(_in_ascii(scale.show_range(values)))


def _footnote(results: Results, summary: Summary) -> str:
    notes = ["risk3 is the highest yearly probability that SSB is below Blim."]
    if not any(summary.statistic("risk3", stock, DEFAULT_SPAN) for stock in summary.stocks):
        notes = []
    if results.axes:
        notes.append(f"Ranges are over the sweep of {', '.join(results.axes)}.")
    elif summary.others:
        notes.append(f"In brackets is the change from {printable(summary.reference)}.")
        if summary.replicates > 1:
            notes.append("(?) means that the replicates cannot separate the two.")
    return "\n".join(notes)
