"""Sets a table of observations, at any level of aggregation, beside the model's readings."""

from collections.abc import Sequence
from functools import reduce
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from mse.scenario.scenario import Scenario
from mse.tools.calibrating.quantities import BLANK, Quantity, axis
from mse.tools.calibrating.tables import Records
from mse.tools.calibrating.trial import trial
from operating_model.fishery import Fishery
from operating_model.interface.numerics.arrays import Array, Index, divide

_REMARKS = "source"


def combinations(axes: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The labels of each element of an array with these axes, in the order that it ravels in."""
    return reduce(lambda left, right: left.merge(right, how="cross"), axes)


def membership(rows: pd.DataFrame, cells: pd.DataFrame) -> csr_array:
    """(row, cell): 1 where a cell has all the labels that a row gives."""
    pairs = []
    rows, cells = rows.assign(all="all"), cells.assign(all="all", cell=np.arange(len(cells)))
    given = (rows != BLANK).to_numpy()
    for pattern in np.unique(given, axis=0):
        names, alike = list(rows.columns[pattern]), np.flatnonzero((given == pattern).all(axis=1))
        matched = rows.iloc[alike][names].assign(row=alike).merge(cells[[*names, "cell"]], on=names)
        pairs.append(matched[["row", "cell"]].to_numpy())
    row, cell = np.concatenate(pairs).T
    return csr_array((np.ones(len(row)), (row, cell)), shape=(len(rows), len(cells)))


def groups_of(labels: pd.DataFrame, but: str) -> Index:
    """(row,): a number shared by the rows that differ only in one column."""
    others = labels.assign(**{but: BLANK})
    return np.asarray(others.groupby(list(others.columns), sort=False).ngroup(), dtype=np.intp)


def group_totals(groups: Index, values: Array) -> Array:
    return np.asarray(np.bincount(groups, values), dtype=float)


class Observed:
    """A table with a column for each label that it tells apart, and one of values.

    If it is `relative_over` a column, only the proportions along that column count.
    """

    def __init__(
        self, path: Path, kind: type[Quantity], fishery: Fishery, relative_over: str | None = None
    ) -> None:
        self.records = records = Records(path)
        self.quantity = kind(fishery, records.columns)
        own_axes = self.quantity.axes()
        known = {str(name): list(frame[name].unique()) for frame in own_axes for name in frame}
        value = self._value_column(["year", *known])
        self.notes = self._keep_usable(value, fishery.dimensions.years) + self.quantity.caveats()
        self.values = records.numbers(value)
        records.refuse(self.values < 0, "cannot be negative. Leave a missing value blank.")
        self.labels = self._labels(known)
        self.last_year = int(self.labels["year"].astype(int).max())

        self._years = range(fishery.years.first, self.last_year + 1)
        axes = [axis("year", self._years), *own_axes]
        used = [frame.columns.isin(self.labels.columns).any() for frame in axes]
        self._summed = tuple(place for place, is_used in enumerate(used) if not is_used)
        cells = combinations([frame for frame, is_used in zip(axes, used, strict=True) if is_used])
        self._cells = membership(self.labels, cells)
        records.refuse(self._cells.sum(axis=1) == 0, "has labels that never go together.")
        self.words = self.quantity.words + ", rescaled" * (relative_over is not None)
        self._series = None if relative_over is None else self._relative(relative_over)

    def _value_column(self, labels: list[str]) -> str:
        others = [name for name in self.records.columns if name not in (*labels, _REMARKS)]
        if len(others) != 1:
            found = f"the columns {', '.join(others)}" if others else "no column"
            raise self.records.fault(
                f"has {found} besides its labels, but needs one column of values. "
                f"For {self.quantity.words}, the labels can be {', '.join(labels)}."
            )
        return others[0]

    def _keep_usable(self, value: str, run: range) -> list[str]:
        records = self.records
        records.keep((records.texts(value) != BLANK).to_numpy())
        years = records.numbers("year")
        records.refuse(years % 1 != 0, "needs a whole year.")
        inside = np.isin(years, run)
        span = f"the scenario's years, {run[0]} to {run[-1]}"
        if not inside.any():
            raise records.fault(f"has no value in {span}.")
        records.keep(inside)
        note = f"{records.path.name}: {(~inside).sum()} of its rows are outside {span}, and unused."
        return [] if inside.all() else [note]

    def _labels(self, known: dict[str, list[str]]) -> pd.DataFrame:
        records = self.records
        labels = pd.DataFrame({"year": records.texts("year")})
        for name, options in known.items():
            must_be_named = name in self.quantity.apart and len(options) > 1
            if name in records.columns or must_be_named:
                labels[name] = records.labels(name, options)
            if must_be_named:
                records.refuse((labels[name] == BLANK).to_numpy(), f"needs its {name}.")
        records.refuse(labels.duplicated().to_numpy(), "repeats an earlier row's labels.")
        return labels

    def _relative(self, column: str) -> Index:
        series = groups_of(self.labels, but=column)
        if np.bincount(series).max() < 2:
            raise self.records.fault(
                f"is relative over {column}, but no two rows differ in {column} alone. "
                "Add rows, or change `relative_over`."
            )
        return series

    @property
    def freedom(self) -> int:
        """The rows, less one for each series that is scaled to its observed total."""
        return len(self.values) - (0 if self._series is None else int(self._series.max()) + 1)

    def calculated(self, readings: Array) -> Array:
        """(row,): the model's counterpart of each observation."""
        values = self._cells @ readings[: len(self._years)].sum(axis=self._summed).ravel()
        self.records.refuse(np.isnan(values), "is for a year in which the index is not taken.")
        if self._series is None:
            return values
        wanted, found = (group_totals(self._series, side) for side in (self.values, values))
        return values * divide(wanted, found)[self._series]

    def refuse_unreachable(self, calculated: Array) -> None:
        message = (
            "is above zero where the scenario has none, which no factor can mend. "
            "Check the effort and catchability there, or leave the row out."
        )
        self.records.refuse((calculated <= 0) & (self.values > 0), message)


def calculate(scenario: Scenario, regime: str | None, tables: Sequence[Observed]) -> list[Array]:
    """The counterparts of several tables, from one run."""
    if not tables:
        return []
    last_year = max(table.last_year for table in tables)
    readings = trial(scenario, regime, [table.quantity for table in tables], last_year)
    return [table.calculated(reading) for table, reading in zip(tables, readings, strict=True)]
