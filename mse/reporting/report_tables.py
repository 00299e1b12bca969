"""The report's tables: regimes by measures, shaded, and each regime against the reference."""

import bisect
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from mse.measures.futures import WHOLE, Subject, subjects_of
from mse.measures.measure import SHARES
from mse.results.summary import Score, Statistic, Summary
from mse.results.wording import (
    RISK_LIMIT,
    Scale,
    Verdict,
    change,
    effect_size,
    verdict,
    whole_percent,
    win_tie_loss_shares,
)
from mse.scenario.settings import DEFAULT_SPAN

_OF_STOCKS = ("ssb", "fbar", "risk3", "recovery_time")
_OF_CATCH = ("landings", "discards", "catch_not_taken", "catch_variation", "years_closed")
_OF_FLEETS = ("effort", "vessels", "revenue", "cash_flow", "profit", "npv", "gear_conflict")
_OF_SOCIETY = ("employment", "crew_pay", "treasury_npv", "society_npv")
_OF_MANAGEMENT = (
    "assessment_bias",
    "failed_assessments",
    "uninformed_assessments",
    "quota_uptake",
    "fbar_over_advised",
    "on_slope",
    "change_limit_binds",
)
_KEY_OF_STOCKS = ("ssb", "risk3", "landings")
_KEY_OF_FLEETS = ("effort", "revenue", "cash_flow", "employment", "treasury_npv", "society_npv")
_SHORT_LABELS = {"ssb": "SSB", "risk3": "Risk below Blim"}
_SHADES = (0.01, 0.05, 0.2)
"""The sizes of difference at which the shading deepens."""
_MARKS = {Verdict.SAME: "same", Verdict.UNCLEAR: "unclear", Verdict.NONE: ""}


class TableCell(NamedTuple):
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
    cells: list[TableCell]


class RowGroup(NamedTuple):
    title: str
    rows: list[TableRow]


class HeadToHead(NamedTuple):
    """One regime against the reference, on one measure over one span."""

    difference: str
    interval: str
    verdict: str
    words: tuple[str, str, str]
    shares: tuple[float, float, float]
    percents: tuple[str, ...]


class HeadToHeadRow(NamedTuple):
    subject: str
    label: str
    unit: str
    cells: list[HeadToHead | None]


def _cell(stat: Statistic, score: Score) -> TableCell:
    outcome, scale = verdict(stat, score), Scale.of(stat)
    error = "" if math.isnan(score.error) else scale.show_difference(score.error, signed=False)
    judged = outcome in (Verdict.BETTER, Verdict.WORSE)
    return TableCell(
        scale.show(score.value),
        "" if error == "0" else error,
        _MARKS.get(outcome, change(stat, score)),
        outcome.value,
        bisect.bisect(_SHADES, effect_size(stat, score)) if judged else 0,
        stat.measure.name == "risk3" and score.value > RISK_LIMIT,
    )


def _unit(stat: Statistic) -> str:
    return "" if stat.unit in SHARES or stat.unit == stat.measure.name else Scale.of(stat).unit


def table_row(stat: Statistic, name_subject: bool = False) -> TableRow:
    cells = [_cell(stat, score) for score in stat.scores.values()]
    label, measure = _label(stat, name_subject), stat.measure
    return TableRow(label, _unit(stat), measure.better, measure.definition, cells)


def _group(title: str, stats: Iterable[Statistic], name_subjects: bool = False) -> RowGroup:
    return RowGroup(title, [table_row(stat, name_subjects) for stat in stats])


def _label(stat: Statistic, with_subject: bool) -> str:
    named = with_subject and stat.subject != WHOLE
    return f"{stat.subject.name}: {stat.measure.label}" if named else stat.measure.label


def _informative(
    summary: Summary, names: Iterable[str], subject: Subject, span: str
) -> list[Statistic]:
    """The statistics worth showing: not all zero (except risk3), nor money without prices."""
    priced = summary.has_prices
    return [
        stat
        for stat in summary.statistics(names, subject, span)
        if (stat.measure.name == "risk3" and summary.replicates > 1)
        or (
            not stat.is_all_zero and (priced or summary.scenario.settings.currency not in stat.unit)
        )
    ]


def country_statistics(summary: Summary, span: str) -> list[Statistic]:
    """Each country's cash flow, or landings without prices, if there are several countries."""
    countries = subjects_of(summary.scenario.dimensions, ["country"])
    gain = summary.gain_measure
    stats = [stat for each in countries for stat in summary.statistics([gain], each, span)]
    return stats if len(countries) > 1 else []


def main_groups(summary: Summary, span: str) -> list[RowGroup]:
    """The measures that most decisions turn on, and the user's own, by whom they concern."""
    dimensions, measures = summary.scenario.dimensions, summary.scores.measures
    stocks = summary.stocks
    management = [stat for s in stocks for stat in _informative(summary, _OF_MANAGEMENT, s, span)]
    own = [
        stat
        for measure in measures.values()
        if not measure.is_built_in
        for subject in subjects_of(
            dimensions, [kind for kind in measure.per if kind != "fleet"] or measure.per
        )
        for stat in summary.statistics([measure.name], subject, span)
    ]
    of_stocks = _OF_STOCKS + _OF_CATCH
    groups = [
        *(_group(f"Stock: {s.name}", _informative(summary, of_stocks, s, span)) for s in stocks),
        _group("All fleets", _informative(summary, _OF_FLEETS, WHOLE, span)),
        _group("Countries", country_statistics(summary, span), name_subjects=True),
        _group("Crews, treasury and society", _informative(summary, _OF_SOCIETY, WHOLE, span)),
        _group("Management", management, name_subjects=len(stocks) > 1),
        _group("Measures added for this study", own, name_subjects=True),
    ]
    return [group for group in groups if group.rows]


def all_groups(summary: Summary, span: str) -> list[RowGroup]:
    """Every measure of the stocks and of the whole fishery."""
    names = list(summary.scores.measures)
    groups = [
        _group(f"Stock: {s.name}", summary.statistics(names, s, span)) for s in summary.stocks
    ]
    groups.append(_group("The whole fishery", _informative(summary, names, WHOLE, span)))
    return [group for group in groups if group.rows]


def key_statistics(summary: Summary, span: str) -> Iterator[Statistic]:
    """The few measures that a comparison is summed up by."""
    for stock in summary.stocks:
        yield from (
            stat for stat in summary.statistics(_KEY_OF_STOCKS, stock, span) if not stat.is_all_zero
        )
    yield from _informative(summary, _KEY_OF_FLEETS, WHOLE, span)


def head_to_head_spans(summary: Summary) -> list[str]:
    """The short and long term, since a regime's early cost may differ from its later gain."""
    return [span for span in ("short", DEFAULT_SPAN) if span in summary.spans]


def head_to_head(summary: Summary, regime: str) -> list[HeadToHeadRow]:
    spans, rows = head_to_head_spans(summary), []
    keys = {
        (stat.subject, stat.measure.name)
        for span in spans
        for stat in key_statistics(summary, span)
    }
    for subject in (*summary.stocks, WHOLE):
        for name in _KEY_OF_FLEETS if subject == WHOLE else _KEY_OF_STOCKS:
            if (subject, name) not in keys:
                continue
            stats = [summary.statistic(name, subject, span) for span in spans]
            known = [stat for stat in stats if stat]
            scale = Scale.fitting(known[0].unit, [stat.scores[regime].difference for stat in known])
            label = _SHORT_LABELS.get(name, known[0].measure.label)
            unit = "points" if scale.unit == "%" else scale.unit
            cells = [s and _head_to_head_cell(s, s.scores[regime], scale) for s in stats]
            rows.append(HeadToHeadRow(subject.title, label, unit, cells))
    return rows


def _head_to_head_cell(stat: Statistic, score: Score, scale: Scale) -> HeadToHead | None:
    outcome, shares = verdict(stat, score), win_tie_loss_shares(stat, score)
    if outcome is Verdict.NONE or math.isnan(sum(shares)):
        return None
    judged = stat.measure.better in ("higher", "lower")
    show = scale.show_difference
    has_interval = outcome is not Verdict.SAME and not math.isnan(score.lower)
    return HeadToHead(
        "0" if outcome is Verdict.SAME else show(score.difference),
        f"{show(score.lower)} to {show(score.upper)}" if has_interval else "",
        outcome.value,
        ("better", "tied", "worse") if judged else ("higher", "tied", "lower"),
        shares,
        tuple(map(whole_percent, shares)),
    )
