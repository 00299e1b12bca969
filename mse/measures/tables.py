"""Measures and comparisons as tidy tables."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from mse.errors import UserError
from mse.measures.cases import cases_of
from mse.measures.measure import measures_for
from mse.measures.scores import Scores
from mse.measures.settings import span_names
from mse.measures.subjects import Subject
from operating_model.interface.recording import MONEY
from operating_model.interface.scope import unknown

if TYPE_CHECKING:
    from mse.results import Results

Names = str | Sequence[str] | None
DESCRIPTIONS = ["span", "label", "unit", "better", "replicates"]
_KEYS = ["measure", "subject_kind", "subject", "first_year", "last_year"]


def measures_table(
    results: "Results", names: Names = None, *, pooled: bool = False, described: bool = False
) -> pd.DataFrame:
    """Each regime's measures with their standard errors, and a column for each sweep axis."""
    measures = measures_for(results.data, names)
    return tabulate((Scores(case, measures) for case in cases_of(results, pooled)), described)


def tabulate(cases: Iterable[Scores], described: bool = False) -> pd.DataFrame:
    """The table of measures that have been worked out already."""
    tables = []
    for scores in cases:
        keys, notes = _keys(scores), _descriptions(scores) if described else {}
        for regime, values in scores.values.items():
            numbers = _kept(scores, {"value": values, "standard_error": scores.errors[regime]})
            tables.append(_table(scores, {"regime": regime, **keys, **numbers, **notes}))
    return pd.concat(tables, ignore_index=True)


def comparison_table(
    results: "Results",
    first: str,
    second: str,
    names: Names = None,
    *,
    pooled: bool = False,
    described: bool = False,
) -> pd.DataFrame:
    """The first regime less the second, in the same futures, for each measure."""
    check_regimes(results, first, second)
    measures, tables = measures_for(results.data, names), []
    for case in cases_of(results, pooled):
        scores = Scores(case, measures, [(first, second)])
        tables.append(differences_table(scores, first, second, described))
    return pd.concat(tables, ignore_index=True)


def differences_table(
    scores: Scores, first: str, second: str, described: bool = False
) -> pd.DataFrame:
    values = {"first_value": scores.values[first], "second_value": scores.values[second]}
    numbers = _kept(scores, values | scores.differences[first, second]._asdict())
    notes = _descriptions(scores) if described else {}
    return _table(scores, {"first": first, "second": second, **_keys(scores), **numbers, **notes})


def check_regimes(results: "Results", *names: str) -> None:
    for name in names:
        if name not in results.regimes:
            raise UserError(unknown("regime in this run called", name, results.regimes))


def _table(scores: Scores, columns: Mapping[str, Any]) -> pd.DataFrame:
    for axis in scores.case.labels:
        if axis in columns:
            raise UserError(f'the sweep axis "{axis}" has the name of a column. Rename the axis.')
    return pd.DataFrame({**columns, **scores.case.labels})


def _kept(scores: Scores, columns: Mapping[str, Any]) -> dict[str, Any]:
    places = np.fromiter(scores.places.values(), int)
    return {name: column[places] for name, column in columns.items()}


def _keys(scores: Scores) -> dict[str, list[Any]]:
    rows = [(row.measure, *row.subject, row.years[0], row.years[-1]) for row in scores.places]
    return {name: [row[place] for row in rows] for place, name in enumerate(_KEYS)}


def _descriptions(scores: Scores) -> dict[str, Any]:
    currency = scores.case.first.scenario.settings.currency
    names = span_names(scores.spans)
    measures = [scores.measures[row.measure] for row in scores.places]
    return {
        "span": [names[row.years] for row in scores.places],
        "label": [measure.label for measure in measures],
        "unit": [measure.unit.replace(MONEY, currency) for measure in measures],
        "better": [measure.better for measure in measures],
        "replicates": scores.replicates,
    }


def rows_of(described: pd.DataFrame, measure: str, subject: Subject, span: str) -> pd.DataFrame:
    """One measure of one subject, for each regime and sweep point of a described table."""
    rows = described[described["measure"] == measure]
    rows = rows[(rows["subject_kind"] == subject.kind) & (rows["subject"] == subject.name)]
    return rows[rows["span"] == span]
