"""Reads a user's choice of a measure, subject and span, such as `risk3:cod:long`."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import pandas as pd

from mse.errors import UserError
from mse.measures.futures import WHOLE, Subject, spans_of, subjects_of
from mse.measures.measure import PROBABILITY, Measure, measure_named
from mse.results.percentiles import percentile_words, split_percentile
from mse.results.tables import measures_table, rows_of
from mse.scenario.scenario import Scenario
from mse.scenario.settings import DEFAULT_SPAN, span_names
from operating_model.interface.settings.scope import unknown

if TYPE_CHECKING:
    from mse.results.results import Results


@dataclass(frozen=True)
class MeasureChoice:
    """One measure, for one subject and one span."""

    measure: Measure
    subject: Subject
    span: str
    name: str
    """The measure's, with any percentile of it, as in `catch.median`."""

    @classmethod
    def parse(cls, text: str, scenario: Scenario) -> Self:
        """Read `measure[:subject[:span]]`, such as `risk3:cod:long` or `revenue.p5::2015-2019`."""
        name, _, rest = text.partition(":")
        subject, _, span = rest.rpartition(":") if ":" in rest else (rest, "", "")
        measure = measure_named(split_percentile(name.strip())[0])
        return cls(
            measure,
            find_subject(measure, subject.strip(), scenario),
            find_span(span.strip() or DEFAULT_SPAN, scenario),
            name.strip(),
        )

    @property
    def percentile(self) -> float | None:
        return split_percentile(self.name)[1]

    @property
    def label(self) -> str:
        level = "" if self.percentile is None else f", {percentile_words(self.percentile)}"
        return self.measure.label + level

    @property
    def is_probability(self) -> bool:
        return self.measure.unit == PROBABILITY and self.percentile is None

    def __str__(self) -> str:
        subject = "the whole fishery" if self.subject == WHOLE else self.subject.name
        return f"{self.name} of {subject} over the {self.span} span"

    def table(self, results: "Results", pooled: bool = False) -> pd.DataFrame:
        """Its rows of the measures: one for each regime and sweep point."""
        return self.rows_in(measures_table(results, self.name, pooled=pooled, described=True))

    def rows_in(self, described: pd.DataFrame) -> pd.DataFrame:
        rows = rows_of(described, self.name, self.subject, self.span)
        if rows.empty:
            raise UserError(f"{self} has no value in this run. {self.measure.definition}")
        return rows.reset_index(drop=True)


def find_subject(measure: Measure, name: str, scenario: Scenario) -> Subject:
    """A subject by its name or, where two share one, by its kind and name: `fleet sprat`."""
    subjects = subjects_of(scenario.dimensions, measure.per)
    if not name:
        if WHOLE in subjects or len(subjects) == 1:
            return WHOLE if WHOLE in subjects else subjects[0]
        if not subjects:
            raise UserError(f"{measure.name} is by {measure.per[0]}, and the scenario has none.")
        raise UserError(
            f"{measure.name} needs a subject, as in {measure.name}:{subjects[0].name}. "
            f"Choose from: {', '.join(subject.name for subject in subjects)}."
        )
    for subject in subjects:
        if name in (subject.name, " ".join(subject)):
            return subject
    raise UserError(unknown(f"subject of {measure.name} called", name, (s.name for s in subjects)))


def find_span(text: str, scenario: Scenario) -> str:
    """The name that tables use for a span, given any of its names or its years: `2015-2019`."""
    spans = spans_of(scenario)
    if text in spans:
        return span_names(spans)[spans[text]]
    if found := re.fullmatch(r"(\d+) *- *(\d+)", text):
        for years, name in span_names(spans).items():
            if (years[0], years[-1]) == tuple(map(int, found.groups())):
                return name
        raise UserError(f"no span covers {text}. Add one to the scenario's `spans`.")
    raise UserError(unknown("span", text, spans))
