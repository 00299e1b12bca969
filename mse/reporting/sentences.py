"""The plain sentences that a report opens with. They set out trade-offs, and pick no winner."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from mse.measures.futures import WHOLE, subjects_of
from mse.measures.moments import proportion_interval
from mse.reporting.report_tables import country_statistics, key_statistics
from mse.results.results import Results
from mse.results.summary import Statistic, Summary, every_measure
from mse.results.tables import rows_of
from mse.results.wording import (
    RISK_LIMIT,
    Scale,
    Verdict,
    amount,
    change,
    counted,
    effect_size,
    listed,
    number_word,
    percent,
    quoted,
    span_name,
    sweep_point,
    verdict,
    whole_percent,
    win_tie_loss_shares,
    years_of,
)
from mse.scenario.settings import DEFAULT_SPAN

_NAMES = {
    "ssb": "SSB",
    "risk3": "risk below Blim",
    "landings": "landings",
    "cash_flow": "fleet cash flow",
    "employment": "employment",
}
_EARLY = ("landings", "cash_flow")
"""The measures that are also compared in the short term."""
_SLIGHT = 0.01


class Paragraph(NamedTuple):
    """A few sentences about one stock or one regime."""

    about: str
    sentences: list[str]


def introduction(summary: Summary) -> str:
    scenario, regimes = summary.scenario, summary.regimes
    what = (
        f"compares {counted(len(regimes), 'regime')}"
        if summary.others
        else f"follows {quoted(regimes[0])}"
    )
    years = years_of(scenario.dimensions.years)
    if summary.point.deterministic:
        return f"This run {what} over {years} with chance switched off, so it says nothing of risk."
    if summary.replicates == 1:
        return f"This run {what} in one possible future, {years}. One future says nothing of risk."
    paired = " Every regime meets the same futures." if summary.others else ""
    return f"This run {what} over {summary.replicates:,} possible futures, {years}.{paired}"


def scope(summary: Summary, results: Results) -> str:
    """Says which part of a sweep a summary is for."""
    parts = []
    if any(axis not in summary.ensemble.labels for axis in results.axes):
        axes = "the reference set" if results.scenario.settings.worlds else listed(results.weights)
        parts.append(f"pool the worlds of {axes} by their weights")
    if summary.ensemble.labels:
        parts.append(f"are for {sweep_point(summary.ensemble.labels)}")
    return " and ".join(parts)


def about_stocks(summary: Summary) -> list[Paragraph]:
    long_term = f"In the long term ({years_of(summary.spans[DEFAULT_SPAN])})"
    found = []
    for stock, missing in zip(summary.stocks, summary.ensemble.futures_without_ssb, strict=True):
        stats = list(summary.statistics(("ssb", "landings", "risk3"), stock, DEFAULT_SPAN))
        if [stat.measure.name for stat in stats[:2]] != ["ssb", "landings"]:
            found.append(Paragraph(stock.name, [f"{long_term}, SSB or landings have no value."]))
            continue
        ssb, landings, *risk = stats
        amounts = f"SSB averages {amount(ssb)} and landings {amount(landings)}"
        varies = ", depending on the regime" if " to " in amounts else ""
        said = [f"{long_term}, {amounts}{varies}."]
        if missing:
            said.append("Some SSB is missing, so the risk cannot be held against its limit.")
        elif risk and summary.replicates > 1:
            said += _risks(risk[0], summary.replicates)
        found.append(Paragraph(stock.name, said))
    return found


def _risks(stat: Statistic, replicates: int) -> Iterator[str]:
    """Sentences on risk3, which is on one side of the limit only if all of its interval is."""
    sides: dict[str, dict[str, float]] = {"within": {}, "above": {}, "either": {}}
    for regime, score in stat.scores.items():
        if not math.isnan(score.value):
            low, high = proportion_interval(score.value, replicates)
            side = "within" if high <= RISK_LIMIT else "above" if low > RISK_LIMIT else "either"
            sides[side][regime] = score.value
    places = {side: _under(risks, stat) for side, risks in sides.items() if risks}
    unsure, limit = places.pop("either", None), f"the {RISK_LIMIT:.0%} limit"
    risk = "the worst year's risk of being below Blim"
    if places:
        clauses = (f"{side} {'it' if n else limit} {places[side]}" for n, side in enumerate(places))
        yield f"{risk[0].upper()}{risk[1:]} is {', and '.join(clauses)}."
    if unsure:
        subject = "it" if places else risk
        yield f"Too few futures were run to tell if {subject} is within {limit} {unsure}."


def _under(risks: Mapping[str, float], stat: Statistic) -> str:
    if len(risks) == len(stat.scores) > 1:
        return f"under every regime ({Scale.of(stat).show_range(list(risks.values()))})"
    return "under " + listed(f"{quoted(name)} ({percent(risk)})" for name, risk in risks.items())


def about_regimes(summary: Summary) -> list[Paragraph]:
    stats = [stat for stat in key_statistics(summary, DEFAULT_SPAN) if stat.measure.name in _NAMES]
    if "short" in summary.spans:
        stats += [stat for stat in key_statistics(summary, "short") if stat.measure.name in _EARLY]
    return [
        Paragraph(name, [*_against(summary, name, stats), *_by_country(summary, name)])
        for name in summary.others
    ]


def _most_named(summary: Summary) -> int:
    """How many items a sentence names. It is fewer when there are many regimes."""
    return 3 if len(summary.others) <= 3 else 2


def _by_verdict(stats: Sequence[Statistic], regime: str) -> Iterator[list[Statistic]]:
    """Where a regime does better, where worse, and where it is unclear, each largest first."""
    ranked = sorted(stats, key=lambda stat: -effect_size(stat, stat.scores[regime]))
    for outcome in (Verdict.BETTER, Verdict.WORSE, Verdict.UNCLEAR):
        yield [stat for stat in ranked if verdict(stat, stat.scores[regime]) is outcome]


def _against(summary: Summary, regime: str, stats: Sequence[Statistic]) -> Iterator[str]:
    better, worse, unclear = _by_verdict(stats, regime)
    most, reference = _most_named(summary), quoted(summary.reference)
    if not (better or worse):
        yield (
            f"The replicates cannot separate it from {reference} on any main measure."
            if unclear
            else f"It is the same as {reference} on every main measure."
        )
        return
    for word, group in (("better", better), ("worse", worse)):
        if group:
            marked = [stat for stat in group if effect_size(stat, stat.scores[regime]) >= _SLIGHT]
            items = [_item(summary, stat, regime, word) for stat in marked[:most] or group[:1]]
            yield f"It does {word} on {_some(items, len(group))}."
    if unclear:
        items = [_name(summary, stat) for stat in unclear[: most - 1]]
        yield f"The replicates cannot separate the two on {_some(items, len(unclear))}."


def _by_country(summary: Summary, regime: str) -> Iterator[str]:
    """The sentence on countries, since a gain for the whole fishery can hide one's loss."""
    better, worse, _ = _by_verdict(country_statistics(summary, DEFAULT_SPAN), regime)
    clauses = []
    for word, group in (("gain", better), ("loss", worse)):
        named = [
            f"{each.subject.name} ({change(each, each.scores[regime], with_unit=True)})"
            for each in group[: _most_named(summary)]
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


def _name(summary: Summary, stat: Statistic) -> str:
    name, span = _NAMES[stat.measure.name], span_name(stat.span).replace(" ", "-")
    if stat.subject == WHOLE or len(summary.stocks) == 1:
        return f"{span} {name}"
    if stat.measure.name == "risk3":
        return f"{span} risk to {stat.subject.name}"
    return f"{span} {name} of {stat.subject.name}"


def _item(summary: Summary, stat: Statistic, regime: str, word: str) -> str:
    score = stat.scores[regime]
    note = change(stat, score, with_unit=True)
    if summary.replicates > 1 and stat.measure.name != "risk3":
        share = win_tie_loss_shares(stat, score)[0 if word == "better" else 2]
        futures = "every future" if share == 1 else f"{whole_percent(share)} of futures"
        ties = f" and tied in {whole_percent(score.tied_in)}" if score.tied_in >= _SLIGHT else ""
        note += f", {word} in {futures}{ties}"
    return f"{_name(summary, stat)} ({note})"


def about_sweep(results: Results) -> list[Paragraph]:
    """For each stock, how widely over the sweep each regime keeps the risk within its limit."""
    if not results.axes or results.replicates < 2:
        return []
    found = []
    for stock in subjects_of(results.scenario.dimensions, ["stock"]):
        rows = rows_of(every_measure(results), "risk3", stock, DEFAULT_SPAN).dropna(subset="value")
        counts = [
            f"{_points_within(own)} under {quoted(str(regime))}"
            for regime, own in rows.groupby("regime", sort=False)
        ]
        if counts:
            text = f"The long-term risk is within {RISK_LIMIT:.0%} at {listed(counts)}."
            found.append(Paragraph(stock.name, [text]))
    return found


def _points_within(risks: pd.DataFrame) -> str:
    """A point counts only if all of its interval is within the limit."""
    low, high = proportion_interval(risks["value"], risks["replicates"])
    unsure = int(((low <= RISK_LIMIT) & (high > RISK_LIMIT)).sum())
    note = f" (too few futures to tell at {unsure} more)" if unsure else ""
    return f"{(high <= RISK_LIMIT).sum()} of {len(risks)} points{note}"
