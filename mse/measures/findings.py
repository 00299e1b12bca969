"""What a report says about one sweep point: its measures, its comparisons and its digest."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from mse.errors import UserError
from mse.measures.cases import Case, cases_of
from mse.measures.choice import find_span
from mse.measures.digest import Digest
from mse.measures.measure import Measure, measures_for
from mse.measures.scores import Row, Scores
from mse.measures.settings import DEFAULT_SPAN, WHOLE_RUN
from mse.measures.subjects import Subject
from mse.measures.tables import check_regimes, tabulate
from mse.measures.tally import Tallies, against
from operating_model.interface.recording import MONEY
from operating_model.interface.scope import unknown

if TYPE_CHECKING:
    from mse.results import Results


At = Mapping[str, Any] | None
"""A place in a sweep: a label on each of some axes."""


class Score(NamedTuple):
    """One regime's value of one measure, and how it stands against the reference regime's."""

    value: float
    error: float
    reference: float
    difference: float = np.nan
    lower: float = np.nan
    upper: float = np.nan
    higher_in: float = np.nan
    tied_in: float = np.nan
    lower_in: float = np.nan
    separated: bool = False


class Line(NamedTuple):
    """One measure of one subject over one span, under every regime."""

    measure: Measure
    subject: Subject
    span: str
    unit: str
    scores: dict[str, Score]

    @property
    def values(self) -> list[float]:
        return [score.value for score in self.scores.values()]

    @property
    def is_all_zero(self) -> bool:
        return not np.nan_to_num(self.values).any()


class Findings:
    """The measures of one case, with every regime set against the reference."""

    def __init__(self, case: Case, reference: str) -> None:
        point = case.first
        self.case, self.point, self.scenario = case, point, point.scenario
        self.regimes, self.reference = point.regimes, reference
        self.others = [name for name in self.regimes if name != reference]
        self.stocks = [Subject("stock", name) for name in self.scenario.dimensions.stocks]
        self.replicates = len(case.replicates)
        pairs = against(reference, self.regimes)
        self.scores = Scores(case, measures_for(point.data), pairs, _tallied(case))
        self.spans = self.scores.spans
        self.measured = {row.measure for row in self.scores.places}
        """The names of the measures that have a value."""

    @cached_property
    def digest(self) -> Digest:
        """Only a single world has one: pooled worlds have no trajectories."""
        return Digest(self.case, self.reference, self.spans[DEFAULT_SPAN])

    def line(self, measure: str, subject: Subject, span: str) -> Line | None:
        """None if no regime has a value."""
        place = self.scores.places.get(Row(measure, subject, self.spans[span]))
        if place is None:
            return None
        definition = self.scores.measures[measure]
        scores = {name: self._score(name, place) for name in self.regimes}
        return Line(definition, subject, span, self.unit_of(definition), scores)

    def lines(self, measures: Iterable[str], subject: Subject, span: str) -> Iterator[Line]:
        """Those of the named measures that have a value."""
        return filter(None, (self.line(name, subject, span) for name in measures))

    def has(self, measure: str, subject: Subject) -> bool:
        """Whether a measure is ever other than zero. Revenue is not, in a world without prices."""
        line = self.line(measure, subject, WHOLE_RUN)
        return line is not None and not line.is_all_zero

    def unit_of(self, measure: Measure) -> str:
        return measure.unit.replace(MONEY, self.scenario.settings.currency)

    def span_named(self, text: str) -> str:
        return find_span(text, self.scenario)

    def _score(self, regime: str, place: int) -> Score:
        values = self.scores.values
        own = (
            values[regime][place],
            self.scores.errors[regime][place],
            values[self.reference][place],
        )
        if regime == self.reference:
            return Score(*own)
        difference, _, *rest = self.scores.differences[regime, self.reference]
        return Score(*own, difference[place], *(column[place] for column in rest))


def _tallied(case: Case) -> Tallies | None:
    """What was tallied as the case was simulated, if it is a single world."""
    return case.first._tallies.get(case.first._point) if len(case.worlds) == 1 else None


def findings_of(
    results: "Results",
    reference: str | None = None,
    at: At = None,
    pooled: bool = False,
) -> Findings:
    """The findings at one sweep point, or over its weighted worlds, worked out once.

    `reference` defaults to the first regime, and an axis that `at` leaves out to its first value.
    """
    reference = results.regimes[0] if reference is None else reference
    check_regimes(results, reference)
    place = sweep_place(results, at)
    if pooled:
        place = {axis: label for axis, label in place.items() if axis not in results.weights}
    measures = measures_for(results.data)
    key = ("findings", reference, pooled, *place.items(), *measures)
    if key not in results._memo:
        case = next(cases_of(results.at(**place) if place else results, pooled))
        results._memo[key] = Findings(Case(place | dict(case.labels), case.worlds), reference)
    findings: Findings = results._memo[key]
    return findings


def main_findings(results: "Results", reference: str | None = None, at: At = None) -> Findings:
    """What a summary leads with: the pooled worlds, if there are any and all have finished."""
    return findings_of(results, reference, at, bool(results.weights) and results.finished)


def sweep_place(results: "Results", at: At) -> dict[str, Any]:
    """The sweep's own labels for some that a user gave, perhaps as text."""
    place = {}
    for axis, given in (at or {}).items():
        if axis not in results.axes:
            raise UserError(unknown("sweep axis", axis, results.axes))
        matches = [label for label in results.axes[axis] if _same(label, given)]
        if not matches:
            raise UserError(unknown(f"value of {axis}", given, results.axes[axis]))
        place[axis] = matches[0]
    return place


def _same(label: Any, given: Any) -> bool:
    try:
        return bool(label == given or str(label) == str(given) or float(label) == float(given))
    except (TypeError, ValueError):
        return False


def every_measure(results: "Results") -> pd.DataFrame:
    """The described table of measures at every sweep point, worked out once."""
    measures = measures_for(results.data)
    key = ("measures", *measures)
    if key not in results._memo:
        swept = (Scores(case, measures, known=_tallied(case)) for case in cases_of(results))
        cases = swept if results.axes else [findings_of(results).scores]
        results._memo[key] = tabulate(cases, described=True)
    table: pd.DataFrame = results._memo[key]
    return table
