"""The shaded table of regimes by measures, and the head-to-head comparisons."""

import bisect
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from mse.measures.futures import WHOLE, Subject, subjects_of
from mse.measures.measure import SHARES
from mse.results.summary import Findings, Line, Score
from mse.results.wording import (
    RISK_LIMIT,
    Scale,
    Verdict,
    chances,
    change,
    size,
    verdict,
    whole_percent,
)
from mse.scenario.settings import DEFAULT_SPAN

_STOCKS, _FLEETS, _SOCIETY = "stocks", "fleets", "society"
_MAIN = {
    _STOCKS: (
        "ssb",
        "fbar",
        "risk3",
        "recovery_time",
        "landings",
        "discards",
        "catch_not_taken",
        "catch_variation",
        "years_closed",
    ),
    _FLEETS: ("effort", "vessels", "revenue", "cash_flow", "profit", "npv", "gear_conflict"),
    _SOCIETY: ("employment", "crew_pay", "treasury_npv", "society_npv"),
}
_OF_MANAGEMENT = ("assessment_bias", "failed_assessments", "quota_uptake")
_KEY_OF_STOCKS = ("ssb", "risk3", "landings")
_KEY_OF_FLEETS = ("effort", "revenue", "cash_flow", "employment", "treasury_npv", "society_npv")
_MATCH_LABELS = {"ssb": "SSB", "risk3": "Risk below Blim"}
_SHADES = (0.01, 0.05, 0.2)
"""The sizes of difference at which the shading deepens."""
_MARKS = {Verdict.SAME: "same", Verdict.UNCLEAR: "unclear", Verdict.NONE: ""}


class Cell(NamedTuple):
    value: str
    error: str
    change: str
    verdict: str
    shade: int
    over_limit: bool


class TableRow(NamedTuple):
    label: str
    unit: str
    better: str
    definition: str
    cells: list[Cell]


class Group(NamedTuple):
    title: str
    rows: list[TableRow]


def _cell(line: Line, score: Score) -> Cell:
    outcome, scale = verdict(line, score), Scale.of(line)
    error = "" if math.isnan(score.error) else scale.show_gap(score.error, signed=False)
    judged = outcome in (Verdict.BETTER, Verdict.WORSE)
    return Cell(
        scale.show(score.value),
        "" if error == "0" else error,
        _MARKS.get(outcome, change(line, score)),
        outcome.value,
        bisect.bisect(_SHADES, size(line, score)) if judged else 0,
        line.measure.name == "risk3" and score.value > RISK_LIMIT,
    )


def _unit(line: Line) -> str:
    return "" if line.unit in SHARES or line.unit == line.measure.name else Scale.of(line).unit


def table_row(line: Line, name_subject: bool = False) -> TableRow:
    cells = [_cell(line, score) for score in line.scores.values()]
    label, measure = _label(line, name_subject), line.measure
    return TableRow(label, _unit(line), measure.better, measure.definition, cells)


def _group(title: str, lines: Iterable[Line], name_subjects: bool = False) -> Group:
    return Group(title, [table_row(line, name_subjects) for line in lines])


def _label(line: Line, with_subject: bool) -> str:
    named = with_subject and line.subject != WHOLE
    return f"{line.subject.name}: {line.measure.label}" if named else line.measure.label


def _telling(findings: Findings, names: Iterable[str], subject: Subject, span: str) -> list[Line]:
    """Leave out what is zero throughout, unless that is itself news, and costs without prices."""
    priced = findings.has("revenue", WHOLE)
    return [
        line
        for line in findings.lines(names, subject, span)
        if (line.measure.name == "risk3" and findings.replicates > 1)
        or (
            not line.is_all_zero
            and (priced or findings.scenario.settings.currency not in line.unit)
        )
    ]


def country_lines(findings: Findings, span: str) -> list[Line]:
    """What each country gains, where there are several: cash flow, or landings without prices."""
    countries = subjects_of(findings.scenario.dimensions, ["country"])
    gain = "cash_flow" if findings.has("revenue", WHOLE) else "landings"
    lines = [line for each in countries for line in findings.lines([gain], each, span)]
    return lines if len(countries) > 1 else []


def main_groups(findings: Findings, span: str) -> list[Group]:
    """The measures that most decisions turn on, and the user's own, by whom they concern."""
    dimensions, measures = findings.scenario.dimensions, findings.scores.measures
    groups = [
        _group(f"Stock: {stock.name}", _telling(findings, _MAIN[_STOCKS], stock, span))
        for stock in findings.stocks
    ]
    groups.append(_group("All fleets", _telling(findings, _MAIN[_FLEETS], WHOLE, span)))
    groups.append(_group("Countries", country_lines(findings, span), name_subjects=True))
    groups.append(
        _group("Crews, treasury and society", _telling(findings, _MAIN[_SOCIETY], WHOLE, span))
    )
    lines = [line for s in findings.stocks for line in _telling(findings, _OF_MANAGEMENT, s, span)]
    groups.append(_group("Management", lines, name_subjects=len(findings.stocks) > 1))
    own = [
        line
        for measure in measures.values()
        if not measure.is_built_in
        for subject in subjects_of(
            dimensions, [kind for kind in measure.per if kind != "fleet"] or measure.per
        )
        for line in findings.lines([measure.name], subject, span)
    ]
    groups.append(_group("Measures added for this study", own, name_subjects=True))
    return [group for group in groups if group.rows]


def all_groups(findings: Findings, span: str) -> list[Group]:
    """Every measure of the stocks and of the whole fishery."""
    names = list(findings.scores.measures)
    groups = [_group(f"Stock: {s.name}", findings.lines(names, s, span)) for s in findings.stocks]
    groups.append(_group("The whole fishery", _telling(findings, names, WHOLE, span)))
    return [group for group in groups if group.rows]


def key_lines(findings: Findings, span: str) -> Iterator[Line]:
    """The few measures that a comparison is summed up by."""
    for stock in findings.stocks:
        yield from (
            line for line in findings.lines(_KEY_OF_STOCKS, stock, span) if not line.is_all_zero
        )
    yield from _telling(findings, _KEY_OF_FLEETS, WHOLE, span)


class Match(NamedTuple):
    """One regime against the reference, on one measure over one span."""

    difference: str
    interval: str
    verdict: str
    words: tuple[str, str, str]
    shares: tuple[float, float, float]
    percents: tuple[str, ...]


class MatchRow(NamedTuple):
    subject: str
    label: str
    unit: str
    matches: list[Match | None]


def match_spans(findings: Findings) -> list[str]:
    """What a regime costs at first is often not what it brings later, so both are shown."""
    return [span for span in ("short", DEFAULT_SPAN) if span in findings.spans]


def head_to_head(findings: Findings, regime: str) -> list[MatchRow]:
    spans, rows = match_spans(findings), []
    keys = {
        (line.subject, line.measure.name) for span in spans for line in key_lines(findings, span)
    }
    for subject in (*findings.stocks, WHOLE):
        for name in _KEY_OF_FLEETS if subject == WHOLE else _KEY_OF_STOCKS:
            if (subject, name) not in keys:
                continue
            lines = [findings.line(name, subject, span) for span in spans]
            known = [line for line in lines if line]
            scale = Scale.fitting(known[0].unit, [line.scores[regime].difference for line in known])
            rows.append(
                MatchRow(
                    subject.title,
                    _MATCH_LABELS.get(name, known[0].measure.label),
                    "points" if scale.unit == "%" else scale.unit,
                    [line and _match(line, line.scores[regime], scale) for line in lines],
                )
            )
    return rows


def _match(line: Line, score: Score, scale: Scale) -> Match | None:
    outcome, shares = verdict(line, score), chances(line, score)
    if outcome is Verdict.NONE or math.isnan(sum(shares)):
        return None
    judged = line.measure.better in ("higher", "lower")
    has_interval = outcome is not Verdict.SAME and not math.isnan(score.lower)
    return Match(
        "0" if outcome is Verdict.SAME else scale.show_gap(score.difference),
        f"{scale.show_gap(score.lower)} to {scale.show_gap(score.upper)}" if has_interval else "",
        outcome.value,
        ("better", "tied", "worse") if judged else ("higher", "tied", "lower"),
        shares,
        tuple(map(whole_percent, shares)),
    )
