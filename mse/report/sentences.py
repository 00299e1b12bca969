"""The plain sentences that a report opens with. They set out trade-offs, and pick no winner."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from mse.measures.choice import DEFAULT_SPAN
from mse.measures.findings import Findings, Line, every_measure
from mse.measures.moments import proportion_interval
from mse.measures.subjects import WHOLE, subjects_of
from mse.measures.tables import rows_of
from mse.report.overview import key_lines
from mse.report.verdicts import RISK_LIMIT, Verdict, chances, size, verdict
from mse.report.wording import (
    Scale,
    change,
    counted,
    listed,
    percent,
    quoted,
    span_name,
    sweep_point,
    years_of,
)

if TYPE_CHECKING:
    from mse.results import Results

_NAMES = {
    "ssb": "SSB",
    "risk3": "risk below Blim",
    "landings": "landings",
    "cash_flow": "fleet cash flow",
    "employment": "employment",
}
_EARLY = ("landings", "cash_flow")
"""What a regime may cost in the short term, whatever it brings later."""
_MOST_NAMED = 3
_SLIGHT = 0.01


class Finding(NamedTuple):
    """A few sentences about one stock or one regime."""

    about: str
    sentences: list[str]


def introduction(findings: Findings) -> str:
    scenario, regimes = findings.scenario, findings.regimes
    what = (
        f"compares {counted(len(regimes), 'regime')}"
        if findings.others
        else f"follows {quoted(regimes[0])}"
    )
    years = years_of(scenario.dimensions.years)
    if findings.point.deterministic:
        return f"This run {what} over {years} with chance switched off, so it says nothing of risk."
    if findings.replicates == 1:
        return f"This run {what} in one possible future, {years}. One future says nothing of risk."
    paired = " Every regime meets the same futures." if findings.others else ""
    return f"This run {what} over {findings.replicates:,} possible futures, {years}.{paired}"


def scope(findings: Findings, results: "Results") -> str:
    """Which part of a sweep some findings come from."""
    parts = []
    if any(axis not in findings.case.labels for axis in results.axes):
        parts.append(f"pool the worlds of {listed(results.weights)} by their weights")
    if findings.case.labels:
        parts.append(f"are for {sweep_point(findings.case.labels)}")
    return " and ".join(parts)


def about_stocks(findings: Findings) -> list[Finding]:
    long_term = f"In the long term ({years_of(findings.spans[DEFAULT_SPAN])})"
    found = []
    for stock in findings.stocks:
        ssb, landings, *risk = findings.lines(("ssb", "landings", "risk3"), stock, DEFAULT_SPAN)
        said = [f"{long_term}, SSB averages {_spread(ssb)} and landings {_spread(landings)}."]
        if risk and findings.replicates > 1:
            said.append(_risks(risk[0], findings.replicates))
        found.append(Finding(stock.name, said))
    return found


def _spread(line: Line) -> str:
    scale = Scale.of(line)
    ends = dict.fromkeys(scale.show(end(line.values)) for end in (min, max))
    return f"{' to '.join(ends)} {scale.unit.replace('/year', ' a year')}"


def _risks(line: Line, replicates: int) -> str:
    within, above, close = "within {}", "above {}", "too close to {} to call"
    groups: dict[str, list[str]] = {within: [], above: [], close: []}
    for regime, score in line.scores.items():
        if not math.isnan(score.value):
            low, high = proportion_interval(score.value, replicates)
            side = within if high <= RISK_LIMIT else above if low > RISK_LIMIT else close
            groups[side].append(f"{quoted(regime)} ({percent(score.value)})")
    clauses = [
        f"{side.format('it' if number else f'the {RISK_LIMIT:.0%} limit')} under {listed(names)}"
        for number, (side, names) in enumerate(item for item in groups.items() if item[1])
    ]
    return (
        f"In the worst of those years, the risk of being below Blim is {'; it is '.join(clauses)}."
    )


def about_regimes(findings: Findings) -> list[Finding]:
    lines = [line for line in key_lines(findings, DEFAULT_SPAN) if line.measure.name in _NAMES]
    if "short" in findings.spans:
        lines += [line for line in key_lines(findings, "short") if line.measure.name in _EARLY]
    return [Finding(name, list(_against(findings, name, lines))) for name in findings.others]


def _against(findings: Findings, regime: str, lines: Sequence[Line]) -> Iterator[str]:
    ranked = sorted(lines, key=lambda line: -size(line, line.scores[regime]))
    better, worse, unclear = (
        [line for line in ranked if verdict(line, line.scores[regime]) is outcome]
        for outcome in (Verdict.BETTER, Verdict.WORSE, Verdict.UNCLEAR)
    )
    if not (better or worse):
        yield (
            f"The replicates cannot separate it from {quoted(findings.reference)} "
            "on any main measure."
            if unclear
            else f"It is the same as {quoted(findings.reference)} on every main measure."
        )
        return
    for word, group in (("better", better), ("worse", worse)):
        marked = [line for line in group if size(line, line.scores[regime]) >= _SLIGHT]
        if marked:
            items = [_item(findings, line, regime, word) for line in marked[:_MOST_NAMED]]
            yield f"It does {word} on {_some(items, len(group))}."
        elif group:
            yield f"Where it does {word}, it is by less than {_SLIGHT:.0%}."
    if unclear:
        items = [_name(findings, line) for line in unclear[:_MOST_NAMED]]
        yield f"The replicates cannot separate the two on {_some(items, len(unclear))}."


def _some(items: list[str], total: int) -> str:
    more = total - len(items)
    return listed([*items, counted(more, "other main measure")] if more else items)


def _name(findings: Findings, line: Line) -> str:
    name, span = _NAMES[line.measure.name], span_name(line.span).replace(" ", "-")
    if line.subject == WHOLE or len(findings.stocks) == 1:
        return f"{span} {name}"
    if line.measure.name == "risk3":
        return f"{span} risk to {line.subject.name}"
    return f"{span} {name} of {line.subject.name}"


def _item(findings: Findings, line: Line, regime: str, word: str) -> str:
    score = line.scores[regime]
    note = change(line, score, with_unit=True)
    if findings.replicates > 1 and line.measure.name != "risk3":
        share = chances(line, score)[0 if word == "better" else 2]
        note += f", {word} in {'every future' if share == 1 else f'{percent(share)} of futures'}"
    return f"{_name(findings, line)} ({note})"


def about_sweep(results: "Results") -> list[Finding]:
    """For each stock, how widely over the sweep each regime keeps the risk within its limit."""
    if not results.axes or results.replicates < 2:
        return []
    found = []
    for stock in subjects_of(results.scenario.dimensions, ["stock"]):
        rows = rows_of(every_measure(results), "risk3", stock, DEFAULT_SPAN).dropna(subset="value")
        counts = [
            f"{(risks <= RISK_LIMIT).sum()} of {len(risks)} points under {quoted(str(regime))}"
            for regime, risks in rows.groupby("regime", sort=False)["value"]
        ]
        if counts:
            text = f"The long-term risk is within {RISK_LIMIT:.0%} at {listed(counts)}."
            found.append(Finding(stock.name, [text]))
    return found
