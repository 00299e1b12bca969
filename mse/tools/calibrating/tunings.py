"""Scales recruitment or catchability by observed over calculated (Sparre 2008, E.1.3, 2 to 5).

The report scales once, and leaves the user to go round again. Here that goes on until they agree.
"""

from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from scipy.optimize import root

from mse.files.documents import Keys
from mse.scenario.scenario import Scenario
from mse.tools.calibrating.equilibrium import equilibrate, settle
from mse.tools.calibrating.observed import (
    Observed,
    calculate,
    combinations,
    group_totals,
    groups_of,
    membership,
)
from mse.tools.calibrating.quantities import (
    BLANK,
    Landings,
    MeanF,
    PartialF,
    Quantity,
    axis,
    link_axis,
    period_axis,
)
from mse.tools.calibrating.scaling import DIGITS, changed, scaled, written_at
from mse.tools.calibrating.step import CalibrationStep, Estimate, Outcome, TableFile
from operating_model.fishery import Fishery
from operating_model.fishing.pairs import Links
from operating_model.interface.numerics.arrays import Array, Index, Mask, divide
from operating_model.interface.settings.scope import SettingError

_MOST_RUNS = 100
_SOUGHT, _AGREED = 1e-8, 1e-4
_WIDEST = np.log(1e6)
_HEIGHTS = ("mean", "a", "plateau")


class Tuning(CalibrationStep):
    """Gives a factor to each row of a table. Rows that differ only in year share one."""

    quantity: ClassVar[type[Quantity]]

    observed: TableFile
    in_equilibrium: bool = False
    """Whether the stocks start each trial, and the new scenario, from their equilibrium."""

    @property
    def files(self) -> list[str]:
        return [self.observed]

    def _levers(self, fishery: Fishery) -> tuple[pd.DataFrame, Mask]:
        """The labels of each number that might be scaled, and whether it can be."""
        raise NotImplementedError

    def _changes(self, scenario: Scenario, factors: Array, digits: int | None) -> dict[Keys, Any]:
        """The settings that multiply each of those numbers by its factor."""
        raise NotImplementedError

    def _check(self, table: Observed, scenario: Scenario) -> None:
        """Refuse observations that the levers cannot move."""

    def _owners(self, table: Observed, group: Index, fishery: Fishery) -> Index:
        """(lever,): the group of rows that sets each, or -1."""
        levers, movable = self._levers(fishery)
        labels = table.labels.drop(columns="year")
        for name in labels.columns.difference(levers.columns):
            raise table.records.fault(f"is by {name}, but {self.method} is not. Add it up.")
        owners = np.full(len(levers), -1)
        firsts = np.unique(group, return_index=True)[1]
        reach = membership(labels.iloc[firsts], levers)
        for number, own in enumerate(np.split(reach.indices, reach.indptr[1:-1])):
            own = own[movable[own]]
            if not len(own) or (owners[own] >= 0).any():
                problem = "overlaps an earlier row" if len(own) else "is caught by imposed tonnes"
                raise table.records.fault(f"{problem}, so it cannot be tuned to.", firsts[number])
            owners[own] = number
        return owners

    def apply(self, scenario: Scenario, regime: str | None) -> Outcome:
        table = Observed(Path(self.observed), self.quantity, scenario.settings)
        group, stocks = groups_of(table.labels, but="year"), list(scenario.dimensions.stocks)
        owners = self._owners(table, group, scenario.settings)
        self._check(table, scenario)
        (start,) = calculate(scenario, regime, [table])
        table.refuse_unreachable(group_totals(group, start)[group])
        wanted = group_totals(group, table.values)
        free = wanted > 0

        def factors_at(logs: Array) -> Array:
            factors = (group_totals(group, start) == 0).astype(float)
            factors[free] = np.exp(np.clip(logs, -_WIDEST, _WIDEST))
            return factors

        def scenario_at(logs: Array, digits: int | None = None) -> Scenario:
            factors = np.append(factors_at(logs), 1)[owners]
            return changed(scenario, self._changes(scenario, factors, digits))

        tried: list[tuple[float, Array]] = []

        def misses(logs: Array) -> Array:
            trial = scenario_at(logs)
            trial = settle(trial, regime, stocks) if self.in_equilibrium else trial
            ratios = divide(group_totals(group, calculate(trial, regime, [table])[0]), wanted)[free]
            errors = np.log(np.maximum(ratios, 1e-12))
            tried.append((np.abs(errors).max(initial=0), logs.copy()))
            return errors

        # This method's first move is the report's own, and it learns a better stride from there.
        options: Any = {"fatol": _SOUGHT, "ftol": 0, "maxfev": _MOST_RUNS, "sigma_eps": 0.01}
        with np.errstate(divide="ignore"):  # Where nothing responds, it takes its longest stride.
            root(misses, np.zeros(free.sum()), method="df-sane", options=options)
        worst, logs = min(tried, key=lambda attempt: attempt[0])

        tuned = scenario_at(logs, DIGITS)
        outcome = equilibrate(tuned, regime, stocks) if self.in_equilibrium else Outcome(tuned)
        names = table.labels.drop(columns="year").groupby(group).first().to_dict("index")
        outcome.estimates[:0] = [
            Estimate(self._name(names.get(number, {})), "factor", factor)
            for number, factor in enumerate(factors_at(logs))
        ]
        outcome.tables.append(table)
        if worst > _AGREED:
            outcome.doubts.append(
                f"It did not converge: after {len(tried)} runs, observed and calculated still "
                f"differ by a factor of up to {np.exp(worst):.4g}. The stock may not hold that "
                "many fish, or a quota may be setting the catch."
            )
        return outcome

    def _name(self, labels: dict[Any, str]) -> str:
        given = (f"{name} {label}" for name, label in labels.items() if label != BLANK)
        return ", ".join([self.method.split("_")[0], *given])


class RecruitmentToLandings(Tuning):
    """Scale the height of each stock's recruitment curve until its landings are as observed."""

    method, quantity = "recruitment_to_landings", Landings

    def _levers(self, fishery: Fishery) -> tuple[pd.DataFrame, Mask]:
        return axis("stock", fishery.stocks), np.ones(len(fishery.stocks), dtype=bool)

    def _check(self, table: Observed, scenario: Scenario) -> None:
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
            key = next((key for key in _HEIGHTS if is_ours and hasattr(curve, key)), "trend")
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

    def _levers(self, fishery: Fishery) -> tuple[pd.DataFrame, Mask]:
        axes = [link_axis(fishery), period_axis(fishery), axis("area", fishery.areas)]
        has_rate = np.array([demand is None for demand in Links.of(fishery).demands])
        return combinations(axes), has_rate.repeat(fishery.periods * len(fishery.areas))

    def _changes(self, scenario: Scenario, factors: Array, digits: int | None) -> dict[Keys, Any]:
        fishery = scenario.settings
        changes: dict[Keys, Any] = {}
        by_link = factors.reshape(-1, fishery.periods, len(fishery.areas))
        for link, own in zip(link_axis(fishery).itertuples(), by_link, strict=True):
            if (own != 1).any():
                catch = ("fleets", link.fleet, "riggings", link.rigging, "catches", link.stock)
                given = written_at(scenario, catch) or {}
                key = "availability" if given.get("catchability") is None else "catchability"
                factor = _as_parameter(own, fishery.areas)
                changes[*catch, key] = scaled(given.get(key, 1), factor, digits)
        return changes


class CatchabilityToLandings(CatchabilityTuning):
    """Scale catchability until the landings are as observed."""

    method, quantity = "catchability_to_landings", Landings


class CatchabilityToF(CatchabilityTuning):
    """Scale all fleets' catchability of a stock until its mean F is as observed."""

    method, quantity = "catchability_to_f", MeanF


class CatchabilityFromEffort(CatchabilityTuning):
    """Make catchability a fleet's observed F in an area, divided by its days there."""

    method, quantity = "catchability_from_effort", PartialF
