"""A scenario's observations, and those among them that a hindcast is given."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mse.errors import UserError
from mse.files.documents import Keys
from mse.scenario.scenario import Scenario
from mse.tools.calibrating.observed import ObservedTable, membership
from mse.tools.calibrating.quantities import BLANK, OBSERVABLE, fleet_axis
from mse.tools.calibrating.step import changed
from mse.tools.hindcasting.forcing import Target
from operating_model.interface.numerics.draws import Draws

FORCED_BY = {"f": ("fbar",), "catch": ("catch", "landings"), "effort": ("effort",)}


class Series(NamedTuple):
    """One table of observations."""

    quantity: str
    table: ObservedTable
    stocks: "pd.Series[str]"
    """Each row's stock, which is blank for a sum over stocks."""

    @property
    def details(self) -> pd.DataFrame:
        """The labels of each row besides its year and stock."""
        return self.table.labels.drop(columns=["year", "stock"], errors="ignore")

    def names(self) -> list[str]:
        """The quantity with any further labels of each row, as in `landings, gear trawl`."""
        labels = self.details.to_dict("index").values()
        parts = ([f"{key} {label}" for key, label in row.items() if label] for row in labels)
        return [", ".join([self.quantity, *part]) for part in parts]

    def totals(self, by: Iterable[str] = ()) -> Iterator[tuple[int, int, float]]:
        """The place, year and value of each row that has no detail, except `by` some labels."""
        whole = (self.details.drop(columns=list(by), errors="ignore") == BLANK).all(axis=1)
        for row in np.flatnonzero(whole) if not self.table.is_relative else ():
            yield int(row), int(self.table.labels["year"][row]), float(self.table.values[row])


def observed_series(scenario: Scenario) -> list[Series]:
    """The tables that have a value in the scenario's years."""
    found, stocks = [], scenario.dimensions.stocks
    for quantity, entries in scenario.settings.observations.items():
        for entry in entries:
            if set(entry.years) & set(scenario.dimensions.years):
                kind, path = OBSERVABLE[quantity], Path(entry.table)
                table = ObservedTable(
                    path, kind, scenario.settings, entry.relative_over, entry.records
                )
                only = stocks[0] if len(stocks) == 1 and quantity != "effort" else BLANK
                labels = table.labels.get("stock", pd.Series([BLANK] * len(table.values)))
                found.append(Series(quantity, table, labels.replace(BLANK, only)))
    if not found:
        raise UserError(
            f"{scenario.name} has no `observations` in its years. Add some, as in "
            "`observations: {ssb: ssb.csv, fbar: fbar.csv}`."
        )
    return found


def recorded_targets(scenario: Scenario, observed: list[Series], under: str | None) -> list[Target]:
    """All effort on record, and for each stock and year the first of its F, catch and landings."""
    efforts = _recorded_effort(scenario, observed) if under in (None, "effort") else []
    quantities = [name for key in ("f", "catch") if under in (None, key) for name in FORCED_BY[key]]
    stocks = np.array(scenario.dimensions.stocks)
    by_stock: dict[tuple[str, int], Target] = {}
    for series in (own for name in quantities for own in observed if own.quantity == name):
        for row, year, value in series.totals():
            if stock := series.stocks[row]:
                target = Target(series.quantity, year, stocks == stock, value)
                by_stock.setdefault((stock, year), target)
    if under is not None and quantities and not by_stock:
        raise UserError(
            f"{scenario.name} has no yearly `{quantities[0]}` by stock among its `observations`. "
            "Add it, or run under something else."
        )
    return [*efforts, *by_stock.values()]


def _recorded_effort(scenario: Scenario, observed: list[Series]) -> list[Target]:
    fleets = fleet_axis(scenario.settings)
    targets: list[Target] = []
    for series in (own for own in observed if own.quantity == "effort"):
        for row, year, value in series.totals(by=map(str, fleets)):
            labels = series.details.filter(fleets.columns).iloc[[row]]
            members = membership(labels, fleets).toarray()[0] > 0
            if any(other.year == year and (other.members & members).any() for other in targets):
                raise series.table.records.fault("counts a fleet of an earlier row again.", row)
            targets.append(Target("effort", year, members, value))
    return targets


def with_recorded_recruits(scenario: Scenario, observed: list[Series]) -> Scenario:
    changes: dict[Keys, Any] = {}
    for series in (own for own in observed if own.quantity == "recruits"):
        for row, year, value in series.totals():
            name = series.stocks[row]
            known = stated_recruits(scenario, name)
            changes.setdefault(("stocks", name, "recruitment", "stated"), known)[year] = value
    if not changes:
        raise UserError(f"{scenario.name} has no `recruits` among its `observations` to replay.")
    return changed(scenario, changes)


def stated_recruits(scenario: Scenario, stock: str) -> dict[int, float]:
    stated = scenario.settings.stocks[stock].recruitment.stated
    values = [] if stated is None else stated.values(Draws.central()).by_year()[0].tolist()
    pairs = zip(scenario.dimensions.years, values, strict=False)
    return {year: value for year, value in pairs if not np.isnan(value)}
