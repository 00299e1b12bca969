"""The short comparison that a run ends with."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from mse.measures.futures import WHOLE
from mse.reporting.sentences import cautions
from mse.results.summary import At, Findings, Line, every_measure, findings_of
from mse.results.tables import rows_of
from mse.results.wording import Scale, Verdict, change, counted, printable, span_title, verdict
from mse.scenario.settings import DEFAULT_SPAN

if TYPE_CHECKING:
    from mse.results.results import Results

_OF_STOCKS = {"ssb": "SSB", "fbar": "F", "risk3": "risk3", "landings": "landings"}
_OF_FLEETS = {"effort": "effort", "revenue": "revenue", "cash_flow": "cash flow"}
_STYLES = {Verdict.BETTER: "cyan", Verdict.WORSE: "yellow"}
_CELL_WIDTH = 11


def print_summary(
    results: "Results",
    console: Console,
    reference: str | None = None,
    at: At = None,
) -> None:
    """Print the main long-term measures. For a sweep, each is its range over the points."""
    findings = findings_of(results, reference, at)
    futures = "a run without chance" if results.deterministic else None
    span = span_title(DEFAULT_SPAN, findings.spans[DEFAULT_SPAN])
    console.print(Text(printable(results.scenario.title), "bold"))
    console.print(Text(f"{span}, from {futures or counted(findings.replicates, 'future')}"))
    for caution in cautions(results, findings):
        console.print(Text(printable(caution), "bold yellow"))
    rows = list(_rows(results, findings))
    room = console.width - max(len(row[0]) + len(row[1]) for row in rows) - 4
    widest = max(_CELL_WIDTH, *(len(cell) for row in rows for cell in row[2:]))
    longest_word = max(len(word) for name in findings.regimes for word in name.split(" "))
    width = max(widest, longest_word)
    across = max(1, room // (width + 2))
    for start in range(0, len(findings.regimes), across):
        table = Table("", "", box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
        for regime in findings.regimes[start : start + across]:
            table.add_column(
                Text(printable(regime)), justify="right", overflow="fold", max_width=width
            )
        for subject, label, *cells in rows:
            table.add_row(subject, label, *cells[start : start + across])
        console.print(table)
    console.print(Text(_footnote(results, findings), "dim"))


def _rows(results: "Results", findings: Findings) -> Iterator[list[Text]]:
    for subject in (*findings.stocks, WHOLE):
        labels = _OF_FLEETS if subject == WHOLE else _OF_STOCKS
        heading = "all fleets" if subject == WHOLE else printable(subject.name)
        for line in findings.lines(labels, subject, DEFAULT_SPAN):
            if subject != WHOLE or findings.has(line.measure.name, subject):
                scale = Scale.of(line)
                label = labels[line.measure.name] + ("" if scale.unit == "%" else f", {scale.unit}")
                cells = _ranges(results, line, scale) if results.axes else _values(line, scale)
                yield [Text(heading, "bold"), Text(printable(label)), *cells]
                heading = ""


def _values(line: Line, scale: Scale) -> Iterator[Text]:
    for score in line.scores.values():
        outcome = verdict(line, score)
        notes = {Verdict.NONE: "", Verdict.SAME: " (=)", Verdict.UNCLEAR: " (?)"}
        note = notes.get(outcome, f" ({change(line, score)})").replace(" points", "")
        text = (scale.show(score.value) + note).replace("\N{MINUS SIGN}", "-")
        yield Text(text, _STYLES.get(outcome, ""))


def _ranges(results: "Results", line: Line, scale: Scale) -> Iterator[Text]:
    table = rows_of(every_measure(results), line.measure.name, line.subject, line.span)
    for regime in line.scores:
        values = table.loc[table["regime"] == regime, "value"]
        yield Text(scale.show_range(values).replace("\N{MINUS SIGN}", "-"))


def _footnote(results: "Results", findings: Findings) -> str:
    notes = ["risk3 is the highest yearly probability that SSB is below Blim."]
    if not any(findings.line("risk3", stock, DEFAULT_SPAN) for stock in findings.stocks):
        notes = []
    if results.axes:
        notes.append(f"Ranges are over the sweep of {', '.join(results.axes)}.")
    elif findings.others:
        notes.append(f"In brackets is the change from {printable(findings.reference)}.")
        if findings.replicates > 1:
            notes.append("(?) means that the replicates cannot separate the two.")
    return "\n".join(notes)
