"""Scales recruitment or catchability by observed over calculated (Sparre 2008, E.1.3, 2 to 5).

Sparre scales once, and leaves the user to repeat it. Here it is repeated until the two agree.
"""

from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from scipy.optimize import root

from mse.files.documents import Keys
from mse.scenario.scenario import Scenario
from mse.tools.calibrating.observed import (
    ObservedTable,
    calculate,
    combinations,
    group_totals,
    groups_of,
    membership,
)
from mse.tools.calibrating.quantities import (
    BLANK,
    LandingsQuantity,
    MeanFQuantity,
    PartialFQuantity,
    Quantity,
    axis,
    pair_axis,
    period_axis,
)
from mse.tools.calibrating.step import (
    DIGITS,
    CalibrationStep,
    ParameterEstimate,
    StepResult,
    TableFile,
    changed,
    equilibrate,
    scaled,
    spin_up,
    written_at,
)
from operating_model.fishery import Fishery
from operating_model.fishing.pairs import MetierStockPairs
from operating_model.interface.numerics.arrays import Array, Index, Mask, divide
from operating_model.interface.settings.scope import SettingError

_MOST_RUNS = 100
_TOLERANCE, _ACCEPTED_ERROR = 1e-8, 1e-4
_LARGEST_LOG_FACTOR = np.log(1e6)
_HEIGHTS = ("mean", "a", "plateau", "unfished_recruits")


class Tuning(CalibrationStep):
    """Gives a factor to each row of a table. Rows that differ only in year share one."""

    quantity: ClassVar[type[Quantity]]

    observed: TableFile
    in_equilibrium: bool = False
    """Whether the stocks start each run, and the new scenario, from their equilibrium."""

    @property
    def files(self) -> list[str]:
        return [self.observed]

    def _scalable(self, fishery: Fishery) -> tuple[pd.DataFrame, Mask]:
        """The labels of each number that might be scaled, and whether it can be."""
        raise NotImplementedError

    def _changes(self, scenario: Scenario, factors: Array, digits: int | None) -> dict[Keys, Any]:
        """The settings that multiply each of those numbers by its factor."""
        raise NotImplementedError

    def _check(self, table: ObservedTable, scenario: Scenario) -> None:
        """Refuse observations that do not respond to the scaled numbers."""

    def _row_groups(self, table: ObservedTable, group: Index, fishery: Fishery) -> Index:
        """For each scalable number: the group of rows that sets its factor, or -1."""
        scalable, movable = self._scalable(fishery)
        labels = table.labels.drop(columns="year")
        for name in labels.columns.difference(scalable.columns):
            raise table.records.fault(f"is by {name}, but {self.method} is not. Add it up.")
        row_groups = np.full(len(scalable), -1)
        firsts = np.unique(group, return_index=True)[1]
        reach = membership(labels.iloc[firsts], scalable)
        for number, own in enumerate(np.split(reach.indices, reach.indptr[1:-1])):
            own = own[movable[own]]
            if not len(own) or (row_groups[own] >= 0).any():
                problem = "overlaps an earlier row" if len(own) else "is caught by imposed tonnes"
                raise table.records.fault(f"{problem}, so it cannot be tuned to.", firsts[number])
            row_groups[own] = number
        return row_groups

    def apply(self, scenario: Scenario, regime: str | None) -> StepResult:
        table = ObservedTable(Path(self.observed), self.quantity, scenario.settings)
        group, stocks = groups_of(table.labels, but="year"), list(scenario.dimensions.stocks)
        row_groups = self._row_groups(table, group, scenario.settings)
        self._check(table, scenario)
        (start,) = calculate(scenario, regime, [table])
        table.refuse_unreachable(group_totals(group, start)[group])
        wanted = group_totals(group, table.values)
        free = wanted > 0

        def factors_at(logs: Array) -> Array:
            factors = (group_totals(group, start) == 0).astype(float)
            factors[free] = np.exp(np.clip(logs, -_LARGEST_LOG_FACTOR, _LARGEST_LOG_FACTOR))
            return factors

        def scenario_at(logs: Array, digits: int | None = None) -> Scenario:
            factors = np.append(factors_at(logs), 1)[row_groups]
            return changed(scenario, self._changes(scenario, factors, digits))

        tried: list[tuple[float, Array]] = []

        def log_errors(logs: Array) -> Array:
            candidate = scenario_at(logs)
            candidate = spin_up(candidate, regime, stocks) if self.in_equilibrium else candidate
            ratios = divide(group_totals(group, calculate(candidate, regime, [table])[0]), wanted)[
                free
            ]
            errors = np.log(np.maximum(ratios, 1e-12))
            tried.append((np.abs(errors).max(initial=0), logs.copy()))
            return errors

        # This method's first step is Sparre's scaling, and it adapts the step length from there.
        options: Any = {"fatol": _TOLERANCE, "ftol": 0, "maxfev": _MOST_RUNS, "sigma_eps": 0.01}
        with np.errstate(divide="ignore"):  # Where nothing responds, it takes its longest step.
            root(log_errors, np.zeros(free.sum()), method="df-sane", options=options)
        worst, logs = min(tried, key=lambda attempt: attempt[0])

        tuned = scenario_at(logs, DIGITS)
        result = equilibrate(tuned, regime, stocks) if self.in_equilibrium else StepResult(tuned)
        names = table.labels.drop(columns="year").groupby(group).first().to_dict("index")
        result.estimates[:0] = [
            ParameterEstimate(self._name(names.get(number, {})), "factor", factor)
            for number, factor in enumerate(factors_at(logs))
        ]
        result.tables.append(table)
        if worst > _ACCEPTED_ERROR:
            result.warnings.append(
                f"It did not converge: after {len(tried)} runs, observed and calculated still "
                f"differ by a factor of up to {np.exp(worst):.4g}. The stock may not hold that "
                "many fish, or a quota may be setting the catch."
            )
        return result

    def _name(self, labels: dict[Any, str]) -> str:
        given = (f"{name} {label}" for name, label in labels.items() if label != BLANK)
        return ", ".join([self.method.split("_")[0], *given])


class RecruitmentToLandings(Tuning):
    """Scale the height of each stock's recruitment curve until its landings are as observed."""

    method, quantity = "recruitment_to_landings", LandingsQuantity

    def _scalable(self, fishery: Fishery) -> tuple[pd.DataFrame, Mask]:
        return axis("stock", fishery.stocks), np.ones(len(fishery.stocks), dtype=bool)

    def _check(self, table: ObservedTable, scenario: Scenario) -> None:
        if table.last_year == scenario.dimensions.years.start and not self.in_equilibrium:
            raise SettingError(
                "has only the first year, whose fish all come from `initial_numbers`. "
                "Give later years, or add `in_equilibrium: true`.",
                "observed",
            )

    def _changes(self, scenario: Scenario, factors: Array, digits: int | None) -> dict[Keys, Any]:
        changes: dict[Keys, Any] = {}
        for (name, stock), factor in zip(scenario.settings.stocks.items(), factors, strict=True):
            curve = stock.recruitment
            is_ours = type(curve).__module__.startswith("operating_model.")
            key = next((key for key in _HEIGHTS if is_ours and getattr(curve, key, None)), "trend")
            if factor != 1:
                written = getattr(curve, key).written
                changes["stocks", name, "recruitment", key] = scaled(written, factor, digits)
        return changes


def _as_parameter(factors: Array, areas: list[str]) -> Any:
    """(period, area) factors, written in the shortest way."""
    by_area = [column[0] if len(set(column)) == 1 else column for column in factors.T.tolist()]
    if all(column == by_area[0] for column in by_area):
        return by_area[0]
    return dict(zip(areas, by_area, strict=True))


class CatchabilityTuning(Tuning):
    """Scales the catchability of each rigging, period and area that a row covers.

    A catch that is given as an efficiency or an imposed rate has its `availability` scaled.
    """

    def _scalable(self, fishery: Fishery) -> tuple[pd.DataFrame, Mask]:
        axes = [pair_axis(fishery), period_axis(fishery), axis("area", fishery.areas)]
        has_rate = np.array([target is None for target in MetierStockPairs.of(fishery).targets])
        return combinations(axes), has_rate.repeat(fishery.periods * len(fishery.areas))

    def _changes(self, scenario: Scenario, factors: Array, digits: int | None) -> dict[Keys, Any]:
        fishery = scenario.settings
        changes: dict[Keys, Any] = {}
        by_pair = factors.reshape(-1, fishery.periods, len(fishery.areas))
        for pair, own in zip(pair_axis(fishery).itertuples(), by_pair, strict=True):
            if (own != 1).any():
                catch = ("fleets", pair.fleet, "riggings", pair.rigging, "catches", pair.stock)
                given = written_at(scenario, catch) or {}
                key = "availability" if given.get("catchability") is None else "catchability"
                factor = _as_parameter(own, fishery.areas)
                changes[*catch, key] = scaled(given.get(key, 1), factor, digits)
        return changes


class CatchabilityToLandings(CatchabilityTuning):
    """Scale catchability until the landings are as observed."""

    method, quantity = "catchability_to_landings", LandingsQuantity


class CatchabilityToF(CatchabilityTuning):
    """Scale all fleets' catchability of a stock until its mean F is as observed."""

    method, quantity = "catchability_to_f", MeanFQuantity


class CatchabilityFromEffort(CatchabilityTuning):
    """Make catchability a fleet's observed F in an area, divided by its days there."""

    method, quantity = "catchability_from_effort", PartialFQuantity
