"""The answer to a request for advice: the best settings within the limits, in every world."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from mse.errors import ScenarioError, UserError
from mse.measures.measure import measures_for
from mse.measures.moments import half_width, proportion_interval
from mse.results.choice import MeasureChoice
from mse.results.summary import At, every_measure, sweep_labels
from mse.results.tables import DESCRIPTIONS, measures_table, rows_of
from mse.scenario.scenario import Scenario
from mse.scenario.settings import AdviceSettings
from operating_model.interface.numerics.arrays import Array, Mask

if TYPE_CHECKING:
    from mse.results.results import Results

MEETS, CLEAR, BEST = "meets_limits", "clearly", "best"
REFERENCE, ROBUSTNESS, POOLED = "reference", "robustness", "pooled"
_ROUNDING = 1e-12  # So that 50 futures in 1000 are within 5%, however they were added up.


def error_column(name: str) -> str:
    return f"{name}_se"


@dataclass(frozen=True)
class Limit:
    """A bound on one measure."""

    name: str
    """The measure as the user wrote it, which heads its column."""
    bound: float
    is_upper: bool

    def excess(self, value: Any, margin: Any = 0) -> Array:
        """How far a value, with a margin, is beyond the bound, in proportion. NaN is infinite."""
        beyond = (value - self.bound if self.is_upper else self.bound - value) + margin
        relative = np.asarray(beyond / (abs(self.bound) or 1), dtype=float)
        return np.where(np.isnan(relative), np.inf, np.where(relative > _ROUNDING, relative, 0))


@dataclass(frozen=True)
class Request:
    """An aim, and limits on other measures."""

    measures: Mapping[str, MeasureChoice]
    """All that the request names, as written. The aim is the first."""
    maximise: bool
    limits: tuple[Limit, ...]

    @property
    def aim(self) -> str:
        return next(iter(self.measures))

    @classmethod
    def of(cls, asked: AdviceSettings, scenario: Scenario) -> Self:
        names = [asked.minimise or asked.maximise or "catch", *asked.at_most, *asked.at_least]
        measures = {name: MeasureChoice.parse(name, scenario) for name in [*names, *asked.show]}
        limits = tuple(
            Limit(name, bound, is_upper)
            for bounds, is_upper in ((asked.at_most, True), (asked.at_least, False))
            for name, bound in bounds.items()
        )
        for limit in limits:
            check_bound(measures[limit.name], limit.bound)
        return cls(measures, not asked.minimise, limits)

    @classmethod
    def stated_in(cls, scenario: Scenario) -> Self | None:
        """The scenario's `advice`. Its measures cannot be checked until any plugins are loaded."""
        if scenario.settings.advice is None:
            return None
        try:
            return cls.of(scenario.settings.advice, scenario)
        except UserError as error:
            problem = scenario.document.problem(("advice",), f"advice: {error}")
            raise ScenarioError([problem]) from None

    def excess(self, table: pd.DataFrame) -> Array:
        """(row,): the total excess over the limits, which is zero where all are met."""
        unmeasured = np.where(table[self.aim].isna(), np.inf, 0)
        return sum((limit.excess(table[limit.name]) for limit in self.limits), unmeasured)

    def is_clear(self, table: pd.DataFrame, replicates: int) -> Mask:
        """(row,): whether the 95% intervals, too, settle if the limits are met."""
        within, beyond = np.ones(len(table), bool), np.zeros(len(table), bool)
        for limit in self.limits:
            value = table[limit.name].to_numpy(float)
            margin = half_width(np.nan_to_num(table[error_column(limit.name)]), replicates)
            ends = np.array([value - margin, value + margin])
            if self.measures[limit.name].is_probability:
                ends = self._probability_interval(limit.name, value, ends, replicates)
            within &= ~limit.excess(ends).any(axis=0)
            beyond |= limit.excess(ends).all(axis=0)
        return within | beyond

    def _probability_interval(self, name: str, value: Array, ends: Array, replicates: int) -> Array:
        """Wilson's for a share of futures, and for any probability that shows no spread."""
        is_share = self.measures[name].name in ("risk2", "risk3", "recovered")
        return np.where(
            is_share | (ends[0] == ends[1]), proportion_interval(value, replicates), ends
        )


def check_bound(choice: MeasureChoice, bound: float) -> None:
    if choice.is_probability and not 0 <= bound <= 1:
        raise UserError(
            f"{choice.name} is a probability, so its limit cannot be {bound:g}. Write 5% as 0.05."
        )


def side_by_side(described: pd.DataFrame, measures: Mapping[str, MeasureChoice]) -> pd.DataFrame:
    """Some measures as columns beside their errors, with a row for each regime and sweep point."""
    columns = list(described.columns)
    keys = ["regime", *columns[columns.index(DESCRIPTIONS[-1]) + 1 :]]
    table = described[keys].drop_duplicates().reset_index(drop=True)
    for name, choice in measures.items():
        if name in keys:
            raise UserError(f'the sweep axis "{name}" has the name of a measure. Rename the axis.')
        rows = rows_of(described, choice.name, choice.subject, choice.span)
        names = {"value": name, "standard_error": error_column(name)}
        table = table.merge(rows[[*keys, *names]].rename(columns=names), "left", keys)
    return table


def _measured(
    results: "Results", measures: Mapping[str, MeasureChoice], pooled: bool
) -> pd.DataFrame:
    """The measures at every point, worked out once. One that the run lacks is left empty."""
    possible = measures_for(results.data)
    if (key := ("side by side", pooled, *measures.items())) not in results._memo:
        tables = [every_measure(results, pooled)]
        percentiles = [choice for choice in measures.values() if choice.percentile is not None]
        if names := [choice.name for choice in percentiles if choice.measure in possible]:
            tables.append(measures_table(results, names, pooled=pooled, described=True))
        results._memo[key] = side_by_side(pd.concat(tables), measures)
    table: pd.DataFrame = results._memo[key]
    return table.copy()


class Advice:
    """Every cell of a finished run's grid, over its reference set, judged by a request.

    The axes that set something in a regime are the choice. Any others are conditions, under each
    of which a regime has its own best cell. As at ICES, the estimate decides if a limit is met.
    """

    def __init__(self, results: "Results", request: Request) -> None:
        self.request, scenario = request, results._sweep.base
        self.axes = [axis for axis in results.axes if axis not in results.weights]
        managed = {
            name: {regime_of(scenario, path) for path in axis.set}
            for name, axis in scenario.settings.sweep.items()
            if name in self.axes and axis.is_managed
        }
        self.choices = {r: [a for a in managed if r in managed[a]] for r in results.regimes}
        """By regime: the axes that vary its settings."""
        self.conditions = [axis for axis in self.axes if axis not in managed]
        cells = _measured(results, request.measures, bool(results.weights))
        for name in (request.aim, *(limit.name for limit in request.limits)):
            if cells[name].isna().all():
                choice = request.measures[name]
                raise UserError(f"{choice} has no value in this run. {choice.measure.definition}")
        self._excess = request.excess(cells)
        cells[MEETS], cells[CLEAR] = self._excess == 0, request.is_clear(cells, results.replicates)
        self.cells = cells
        cells[BEST] = cells.index.isin(self.leading.index) & cells[MEETS]

    @cached_property
    def _ranked(self) -> pd.DataFrame:
        aim = self.cells[self.request.aim] * (-1 if self.request.maximise else 1)
        return self.cells.iloc[np.lexsort((aim, self._excess))]

    def _first_of_each(self, cells: pd.DataFrame) -> pd.DataFrame:
        first = cells.drop_duplicates(["regime", *self.conditions]).sort_index()
        order = first["regime"].map(list(self.choices).index)
        return first.iloc[np.argsort(order, kind="stable")]

    @cached_property
    def leading(self) -> pd.DataFrame:
        """Each regime's best cell or, if none meets the limits, the one that comes closest."""
        return self._first_of_each(self._ranked)

    def safe_beside(self, cell: Mapping[Any, Any]) -> Mapping[Any, Any] | None:
        """The best of a regime's cells that meets the limits beyond Monte Carlo error."""
        cells = rows_at(self._ranked, {key: cell[key] for key in ("regime", *self.conditions)})
        return next(iter(cells[cells[MEETS] & cells[CLEAR]].to_dict("records")), None)

    def settings_of(self, cell: Mapping[Any, Any]) -> dict[str, Any]:
        """A cell's labels on the axes that matter to its regime."""
        return {axis: cell[axis] for axis in (*self.choices[cell["regime"]], *self.conditions)}

    @property
    def point(self) -> dict[str, Any]:
        """Where a report stands: at the best cell of the first regime that has a choice."""
        cells = self.leading.to_dict("records")
        cell = min(cells, key=lambda cell: (not self.choices[cell["regime"]], not cell[MEETS]))
        return {axis: cell[axis] for axis in self.axes}


def regime_of(scenario: Scenario, path: str) -> str | None:
    """The regime that a path leads into, even if what it names there is not yet written."""
    inside = (name for name in scenario.regimes if f"{path}.".startswith(f"regimes.{name}."))
    return max(inside, key=len, default=None)


def rows_at(table: pd.DataFrame, labels: Mapping[str, Any]) -> pd.DataFrame:
    for column, label in labels.items():
        table = table[table[column] == label]
    return table


def advice_of(results: "Results") -> Advice | None:
    """The advice of a run that is finished and states a request, worked out once."""
    request = Request.stated_in(results._sweep.base) if results.finished else None
    if request is None:
        return None
    if (key := ("advice", *measures_for(results.data))) not in results._memo:
        results._memo[key] = Advice(results, request)
    advice: Advice = results._memo[key]
    return advice


def leading_point(results: "Results", at: At) -> dict[str, Any]:
    """The point of a sweep to show in full: the advised one, on any axis that `at` leaves out."""
    advice = advice_of(results)
    return ({} if advice is None else advice.point) | sweep_labels(results, at)


def main_measures(results: "Results") -> Mapping[str, MeasureChoice]:
    """Those of the request for advice, or else each stock's SSB, risk and catch."""
    if advice := advice_of(results):
        return advice.request.measures
    scenario = results.scenario
    stocks = scenario.dimensions.stocks
    return {
        f"{name}:{stock}": MeasureChoice.parse(f"{name}:stock {stock}:", scenario)
        for stock in stocks
        for name in ("ssb", "risk3", "catch")
    }


def world_table(results: "Results", at: At = None) -> pd.DataFrame:
    """Every regime in every world, and then pooled. Under advice, each is at its own best cell."""
    if not (results.weights and results.finished):
        raise UserError("a table of worlds needs a finished run of a scenario with `worlds`.")
    measures, advice = main_measures(results), advice_of(results)
    each, pooled = (_measured(results, measures, pooled) for pooled in (False, True))
    weight = np.ones(len(each))
    for axis, weights in results.weights.items():
        weight *= each[axis].map(dict(zip(results.axes[axis], weights, strict=True)))
    each = each.assign(set=np.where(weight > 0, REFERENCE, ROBUSTNESS), weight=weight)
    both = pd.concat([each[weight > 0], pooled.assign(set=POOLED, weight=1.0), each[weight == 0]])
    others = [axis for axis in results.axes if axis not in results.weights]
    cells = [{"regime": r, **{a: results.axes[a][0] for a in others}} for r in results.regimes]
    if advice is not None:
        cells = [{str(k): v for k, v in c.items()} for c in advice.leading.to_dict("records")]
    keys, chosen = ["regime", *others], sweep_labels(results, at)
    places = dict.fromkeys(tuple((cell | chosen)[key] for key in keys) for cell in cells)
    table = pd.concat(rows_at(both, dict(zip(keys, place, strict=True))) for place in places)
    first = [*keys, *results.weights, "set", "weight"]
    table = table[[*first, *table.columns.drop(first)]].reset_index(drop=True)
    if advice is not None:
        table[MEETS] = advice.request.excess(table) == 0
        table[CLEAR] = advice.request.is_clear(table, results.replicates)
    return table
