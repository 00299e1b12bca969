"""The plain sentences that a report opens with. They set out trade-offs, and pick no winner."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mse.measures.futures import WHOLE, Subject, subjects_of
from mse.measures.moments import proportion_interval
from mse.reporting.report_tables import country_statistics, key_statistics
from mse.results.results import Results
from mse.results.summary import Statistic, Summary, every_measure
from mse.results.tables import rows_of
from mse.results.wording import (
    RISK_LIMIT,
    Scale,
    Verdict,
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
from mse.scenario.settings import DEFAULT_SPAN, WHOLE_RUN
from mse.store.versions import differences

_NAMES = {
    "ssb": "SSB",
    "risk3": "risk below Blim",
    "landings": "landings",
    "cash_flow": "fleet cash flow",
    "employment": "employment",
}
_EARLY = ("landings", "cash_flow")
"""The measures that are also compared in the short term."""
_SHORTFALL = ("catch_not_taken", "landings")
_OFTEN, _SLIGHT, _NEGLIGIBLE = 0.05, 0.01, 1e-4
_BIASES = {"assessment_bias": "SSB", "assessment_bias_fbar": "F"}
_GROSS = 2
"""An assessment that is out by this factor on average, either way, gets a caution."""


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
        parts.append(f"pool the worlds of {listed(results.weights)} by their weights")
    if summary.ensemble.labels:
        parts.append(f"are for {sweep_point(summary.ensemble.labels)}")
    return " and ".join(parts)


def cautions(results: Results, summary: Summary) -> list[str]:
    """Warnings on the run itself, on catch that was not taken, and on the assessments."""
    said = []
    if not results.finished:
        said.append(f"This run is {results.status}. Only finished replicates are counted here.")
    said += _mixed_versions(results)
    for stock, missing in zip(summary.stocks, summary.ensemble.futures_without_ssb, strict=True):
        if missing:
            said.append(
                f"The SSB of {stock.name} has no value in {counted(int(missing), 'future')} or "
                "more. Its means and risks rest on the others, and may mislead."
            )
        missed, landed = (summary.statistic(name, stock, WHOLE_RUN) for name in _SHORTFALL)
        if missed and landed and np.nanmax(missed.values) > _NEGLIGIBLE * max(landed.values):
            said.append(
                f"Some of the catch of {stock.name} that the scenario imposes was not taken: "
                f"{_amount(missed)}. The stock was too small, or a rule stopped the fishing."
            )
        if failed := summary.statistic("failed_assessments", stock, WHOLE_RUN):
            shares = {name: s.value for name, s in failed.scores.items() if s.value > _OFTEN}
            if shares:
                worst = max(shares, key=shares.__getitem__)
                said.append(
                    f"Under {quoted(worst)}, {percent(shares[worst])} of the assessments of "
                    f"{stock.name} failed. The last estimate, if any, then stood in for them."
                )
        said += _gross_bias(summary, stock)
    return said


def _gross_bias(summary: Summary, stock: Subject) -> list[str]:
    """A caution on the estimates that are furthest from the truth in any span, if that is far."""
    ratios = [
        (1 + score.value, regime, quantity, span)
        for measure, quantity in _BIASES.items()
        for span in summary.spans
        if (bias := summary.statistic(measure, stock, span))
        for regime, score in bias.scores.items()
        if math.isfinite(score.value) and not 1 / _GROSS < 1 + score.value < _GROSS
    ]
    if not ratios:
        return []
    ratio, regime, quantity, span = min(ratios, key=lambda r: min(r[0], 1 / max(r[0], 1)))
    said = (
        f"Under {quoted(regime)}, the assessment put the {quantity} of {stock.name} at "
        f"{percent(ratio)} of the truth in {years_of(summary.spans[span])}."
    )
    if others := [quoted(name) for name in dict.fromkeys(r[1] for r in ratios) if name != regime]:
        said += f" It was also far out under {listed(others)}."
    method = summary.scenario.regimes[regime].method_for(stock.name)
    remedy = "" if method is None else method.if_biased
    return [f"{said} These results test the assessment as much as the rules. {remedy}".rstrip()]


def _mixed_versions(results: Results) -> Iterator[str]:
    record = results._record
    for earlier in record.earlier_versions:
        then, now = differences(earlier.versions, record.versions) or ("the same versions",) * 2
        parts = [
            f"{own.first:,} to {min(own.last, record.replicates - 1):,}"
            + (f" at {counted(len(own.points), 'point')} of the sweep" if record.axes else "")
            for own in earlier.replicates
            if own.first < record.replicates
        ]
        if parts:
            yield (
                f"This run was resumed under other versions. Replicates {listed(parts)} were "
                f"simulated with {then}, and the latest with {now}."
            )


def about_stocks(summary: Summary) -> list[Paragraph]:
    long_term = f"In the long term ({years_of(summary.spans[DEFAULT_SPAN])})"
    found = []
    for stock, missing in zip(summary.stocks, summary.ensemble.futures_without_ssb, strict=True):
        stats = list(summary.statistics(("ssb", "landings", "risk3"), stock, DEFAULT_SPAN))
        if [stat.measure.name for stat in stats[:2]] != ["ssb", "landings"]:
            found.append(Paragraph(stock.name, [f"{long_term}, SSB or landings have no value."]))
            continue
        ssb, landings, *risk = stats
        amounts = f"SSB averages {_amount(ssb)} and landings {_amount(landings)}"
        varies = ", depending on the regime" if " to " in amounts else ""
        said = [f"{long_term}, {amounts}{varies}."]
        if missing:
            said.append("Some SSB is missing, so the risk cannot be held against its limit.")
        elif risk and summary.replicates > 1:
            said += _risks(risk[0], summary.replicates)
        found.append(Paragraph(stock.name, said))
    return found


def _amount(stat: Statistic) -> str:
    scale = Scale.of(stat)
    return f"{scale.show_range(stat.values)} {scale.unit.replace('/year', ' a year')}"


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
            f"{(risks <= RISK_LIMIT).sum()} of {len(risks)} points under {quoted(str(regime))}"
            for regime, risks in rows.groupby("regime", sort=False)["value"]
        ]
        if counts:
            text = f"The long-term risk is within {RISK_LIMIT:.0%} at {listed(counts)}."
            found.append(Paragraph(stock.name, [text]))
    return found
