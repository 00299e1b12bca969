"""The cautions that come first in a report and in the terminal: reasons to doubt what follows."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mse.measures.futures import Subject
from mse.results.advice import advice_of, rows_at
from mse.results.results import Results
from mse.results.summary import Summary, main_summary
from mse.results.wording import (
    amount,
    counted,
    format_number,
    listed,
    percent,
    quoted,
    years_of,
)
from mse.scenario.settings import WHOLE_RUN
from mse.store.versions import differences

_SHORTFALL = ("catch_not_taken", "landings")
_OFTEN, _NEGLIGIBLE = 0.05, 1e-4
_BIASES = {"assessment_bias": "SSB", "assessment_bias_fbar": "F"}
_GROSS = 2
"""An assessment that is out by this factor on average, either way, gets a caution."""
_FAR_FROM_ADVICE = 1.5
"""A true F that differs from the advised one by this factor over a span, either way, is far."""
_BEYOND_RECORD = 2
"""A mean SSB that passes the highest or the lowest on record by this factor is far beyond it."""
_SHORTEST_RECORD = 5


def cautions(results: Results, summary: Summary) -> list[str]:
    """Warnings on implausible futures, the run itself, catch not taken, and the assessments."""
    shown = _as_advised(results, summary)
    said = [
        caution
        for stock in summary.stocks
        for caution in (*_far_from_advice(shown, stock), *_beyond_record(shown, stock))
    ]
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
                f"{amount(missed)}. The stock was too small, or a rule stopped the fishing."
            )
        if failed := summary.statistic("failed_assessments", stock, WHOLE_RUN):
            shares = {name: s.value for name, s in failed.scores.items() if s.value > _OFTEN}
            if shares:
                worst = max(shares, key=shares.__getitem__)
                said.append(
                    f"Under {quoted(worst)}, {percent(shares[worst])} of the assessments of "
                    f"{stock.name} failed. The last estimate, if any, then stood in for them."
                )
        said += _uninformed(summary, stock)
        said += _gross_bias(summary, stock)
    return said


def _uninformed(summary: Summary, stock: Subject) -> Iterator[str]:
    found = summary.statistic("uninformed_assessments", stock, WHOLE_RUN)
    shares = (
        {name: s.value for name, s in found.scores.items() if s.value > _OFTEN} if found else {}
    )
    if shares:
        worst = max(shares, key=shares.__getitem__)
        yield (
            f"Under {quoted(worst)}, the data added little to the priors in "
            f"{percent(shares[worst])} of the assessments of {stock.name}. The advice then rests "
            "on `capacity` and `initial_depletion`, so set those, or give it a longer record."
        )


def _as_advised(results: Results, summary: Summary) -> dict[str, Summary]:
    """The summary to judge each regime by. Under advice, that is the one of its own best cell."""
    summaries, advice = dict.fromkeys(summary.regimes, summary), advice_of(results)
    if advice is not None and advice.point.items() <= summary.ensemble.labels.items():
        conditions = {axis: advice.point[axis] for axis in advice.conditions}
        for cell in rows_at(advice.leading, conditions).to_dict("records"):
            point = advice.point | advice.settings_of(cell)
            summaries[cell["regime"]] = main_summary(results, summary.reference, point)
    return summaries


class _Outlier(NamedTuple):
    """A regime's value over a span, and the factor by which that is out."""

    factor: float
    value: float
    regime: str
    years: range


def _outside(
    shown: Mapping[str, Summary],
    measure: str,
    stock: Subject,
    low: float,
    high: float,
    factor: float,
) -> list[_Outlier]:
    """Where a measure lies outside a range by at least a factor, the furthest first."""
    found = [
        _Outlier(max(value / high, low / value if value > 0 else math.inf), value, regime, years)
        for regime, summary in shown.items()
        for span, years in summary.spans.items()
        if (stat := summary.statistic(measure, stock, span))
        and math.isfinite(value := stat.scores[regime].value)
    ]
    return sorted((each for each in found if each.factor >= factor), key=lambda o: -o.factor)


def _also(outliers: Sequence[_Outlier]) -> str:
    others = list(dict.fromkeys(each.regime for each in outliers))[1:]
    return f" The same goes for {listed(map(quoted, others))}." if others else ""


def _far_from_advice(shown: Mapping[str, Summary], stock: Subject) -> Iterator[str]:
    outliers = _outside(shown, "fbar_over_advised", stock, 1, 1, _FAR_FROM_ADVICE)
    for _, ratio, regime, years in outliers[:1]:
        yield (
            f"Under {quoted(regime)}, the realised F of {stock.name} is far from the advised F: "
            f"{format_number(ratio, 2)} times it in {years_of(years)}."
            f"{_also(outliers)} So the results owe much to something other than the harvest rule, "
            "such as a limit on change, the assessment, or what the fleets can catch."
        )


def _beyond_record(shown: Mapping[str, Summary], stock: Subject) -> Iterator[str]:
    record = next(iter(shown.values())).past.get(("ssb", stock.name), {}).values()
    if len(record) < _SHORTEST_RECORD or not max(record) > 0:
        return
    outliers = _outside(shown, "ssb", stock, min(record), max(record), _BEYOND_RECORD)
    for _, ssb, regime, years in outliers[:1]:
        end, level = ("highest", max(record)) if ssb > max(record) else ("lowest", min(record))
        yield (
            f"Under {quoted(regime)}, {stock.name} goes far beyond its record: SSB averages "
            f"{format_number(ssb)} t in {years_of(years)}, and the {end} on record "
            f"is {format_number(level)} t.{_also(outliers)} Nothing shows that it grows and "
            "recruits at that size as the model assumes."
        )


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
