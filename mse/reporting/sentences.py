"""The plain sentences that a report opens with. They set out trade-offs, and pick no winner."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from mse.measures.futures import WHOLE, subjects_of
from mse.measures.moments import proportion_interval
from mse.reporting.overview import country_lines, key_lines
from mse.results.summary import Findings, Line, every_measure
from mse.results.tables import rows_of
from mse.results.wording import (
    RISK_LIMIT,
    Scale,
    Verdict,
    chances,
    change,
    counted,
    listed,
    number_word,
    percent,
    quoted,
    size,
    span_name,
    sweep_point,
    verdict,
    whole_percent,
    years_of,
)
from mse.scenario.settings import DEFAULT_SPAN, WHOLE_RUN

if TYPE_CHECKING:
    from mse.results.results import Results

_NAMES = {
    "ssb": "SSB",
    "risk3": "risk below Blim",
    "landings": "landings",
    "cash_flow": "fleet cash flow",
    "employment": "employment",
}
_EARLY = ("landings", "cash_flow")
"""What a regime may cost in the short term, whatever it brings later."""
_SHORTFALL = ("catch_not_taken", "landings")
_OFTEN, _SLIGHT, _TRIFLE = 0.05, 0.01, 1e-4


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


def cautions(results: "Results", findings: Findings) -> list[str]:
    """What a reader must know before taking the numbers at their word."""
    said = []
    if not results.finished:
        said.append(f"This run is {results.status}. Only finished replicates are counted here.")
    for stock in findings.stocks:
        missed, landed = (findings.line(name, stock, WHOLE_RUN) for name in _SHORTFALL)
        if missed and landed and np.nanmax(missed.values) > _TRIFLE * max(landed.values):
            said.append(
                f"Some of the catch of {stock.name} that the scenario imposes was not taken: "
                f"{_amount(missed)}. The stock was too small, or a rule stopped the fishing."
            )
        if failed := findings.line("failed_assessments", stock, WHOLE_RUN):
            shares = {name: s.value for name, s in failed.scores.items() if s.value > _OFTEN}
            if shares:
                worst = max(shares, key=shares.__getitem__)
                said.append(
                    f"Under {quoted(worst)}, {percent(shares[worst])} of the assessments of "
                    f"{stock.name} failed. The last estimate, if any, then stood in for them."
                )
    return said


def about_stocks(findings: Findings) -> list[Finding]:
    long_term = f"In the long term ({years_of(findings.spans[DEFAULT_SPAN])})"
    found = []
    for stock in findings.stocks:
        ssb, landings, *risk = findings.lines(("ssb", "landings", "risk3"), stock, DEFAULT_SPAN)
        amounts = f"SSB averages {_amount(ssb)} and landings {_amount(landings)}"
        varies = ", depending on the regime" if " to " in amounts else ""
        said = [f"{long_term}, {amounts}{varies}."]
        if risk and findings.replicates > 1:
            said += _risks(risk[0], findings.replicates)
        found.append(Finding(stock.name, said))
    return found


def _amount(line: Line) -> str:
    scale = Scale.of(line)
    return f"{scale.show_range(line.values)} {scale.unit.replace('/year', ' a year')}"


def _risks(line: Line, replicates: int) -> Iterator[str]:
    """A risk is on one side of the limit only if all of its interval is."""
    sides: dict[str, dict[str, float]] = {"within": {}, "above": {}, "either": {}}
    for regime, score in line.scores.items():
        if not math.isnan(score.value):
            low, high = proportion_interval(score.value, replicates)
            side = "within" if high <= RISK_LIMIT else "above" if low > RISK_LIMIT else "either"
            sides[side][regime] = score.value
    places = {side: _under(risks, line) for side, risks in sides.items() if risks}
    unsure, limit = places.pop("either", None), f"the {RISK_LIMIT:.0%} limit"
    risk = "the worst year's risk of being below Blim"
    if places:
        clauses = (f"{side} {'it' if n else limit} {places[side]}" for n, side in enumerate(places))
        yield f"{risk[0].upper()}{risk[1:]} is {', and '.join(clauses)}."
    if unsure:
        subject = "it" if places else risk
        yield f"Too few futures were run to tell if {subject} is within {limit} {unsure}."


def _under(risks: Mapping[str, float], line: Line) -> str:
    if len(risks) == len(line.scores) > 1:
        return f"under every regime ({Scale.of(line).show_range(list(risks.values()))})"
    return "under " + listed(f"{quoted(name)} ({percent(risk)})" for name, risk in risks.items())


def about_regimes(findings: Findings) -> list[Finding]:
    lines = [line for line in key_lines(findings, DEFAULT_SPAN) if line.measure.name in _NAMES]
    if "short" in findings.spans:
        lines += [line for line in key_lines(findings, "short") if line.measure.name in _EARLY]
    return [
        Finding(name, [*_against(findings, name, lines), *_by_country(findings, name)])
        for name in findings.others
    ]


def _most_named(findings: Findings) -> int:
    """The more regimes there are, the less is said of each."""
    return 3 if len(findings.others) <= 3 else 2


def _sorted_out(lines: Sequence[Line], regime: str) -> Iterator[list[Line]]:
    """Where a regime does better, where worse, and where it is unclear, each largest first."""
    ranked = sorted(lines, key=lambda line: -size(line, line.scores[regime]))
    for outcome in (Verdict.BETTER, Verdict.WORSE, Verdict.UNCLEAR):
        yield [line for line in ranked if verdict(line, line.scores[regime]) is outcome]


def _against(findings: Findings, regime: str, lines: Sequence[Line]) -> Iterator[str]:
    better, worse, unclear = _sorted_out(lines, regime)
    most, reference = _most_named(findings), quoted(findings.reference)
    if not (better or worse):
        yield (
            f"The replicates cannot separate it from {reference} on any main measure."
            if unclear
            else f"It is the same as {reference} on every main measure."
        )
        return
    for word, group in (("better", better), ("worse", worse)):
        if group:
            marked = [line for line in group if size(line, line.scores[regime]) >= _SLIGHT]
            items = [_item(findings, line, regime, word) for line in marked[:most] or group[:1]]
            yield f"It does {word} on {_some(items, len(group))}."
    if unclear:
        items = [_name(findings, line) for line in unclear[: most - 1]]
        yield f"The replicates cannot separate the two on {_some(items, len(unclear))}."


def _by_country(findings: Findings, regime: str) -> Iterator[str]:
    """A gain for the whole fishery can hide a country's loss."""
    better, worse, _ = _sorted_out(country_lines(findings, DEFAULT_SPAN), regime)
    clauses = []
    for word, group in (("gain", better), ("loss", worse)):
        named = [
            f"{line.subject.name} ({change(line, line.scores[regime], with_unit=True)})"
            for line in group[: _most_named(findings)]
        ]
        if more := len(group) - len(named):
            named.append(f"{number_word(more)} more")
        clauses += [f"a {word} for {listed(named)}"] if group else []
    if clauses:
        name = _NAMES[(better + worse)[0].measure.name]
        yield f"By country, the change in long-term {name} is {', but '.join(clauses)}."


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
        futures = "every future" if share == 1 else f"{whole_percent(share)} of futures"
        ties = f" and tied in {whole_percent(score.tied_in)}" if score.tied_in >= _SLIGHT else ""
        note += f", {word} in {futures}{ties}"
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
