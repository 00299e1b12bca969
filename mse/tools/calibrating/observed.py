"""Tables of observations at any level of aggregation, and the model's values for their rows."""

import math
from collections.abc import Sequence
from functools import reduce
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from mse.errors import Problem, ScenarioError
from mse.files.tables import Records, read_records
from mse.scenario.scenario import Scenario
from mse.tools.calibrating.quantities import BLANK, Quantity, axis, model_outputs
from operating_model.fishery import Fishery
from operating_model.interface.numerics.arrays import Array, Index, Mask, divide
from operating_model.interface.settings.numerals import labels_turned_into
from operating_model.interface.settings.scope import only, unknown
from operating_model.interface.settings.table_labels import spreadsheet_remedy


def _text(cell: float | str | None) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return BLANK if cell is None else str(cell)


class TableRows:
    """The rows of a file. Headings and labels are compared without regard to case."""

    def __init__(self, path: Path, records: Records | None = None) -> None:
        """`records` are those of the file, if it has been read already."""
        self.path, table = path, records or read_records(path)
        self.columns = [_text(heading).casefold() for heading in table.header]
        for heading in self.columns:
            if self.columns.count(heading) > 1:
                raise self.fault(f'has two columns "{heading}". Keep one.')
        if not table.rows:
            raise self.fault("has no rows under its headings.")
        self._cells = pd.DataFrame(
            list(table.rows), index=list(table.lines), columns=self.columns, dtype=object
        )
        self._written = pd.DataFrame(list(table.texts), list(table.lines), self.columns, object)

    def __len__(self) -> int:
        return len(self._cells)

    def fault(self, message: str, row: int | None = None) -> ScenarioError:
        line = None if row is None else int(self._cells.index[row])
        return ScenarioError([Problem(str(self.path), line, message)])

    def refuse(self, rows: Mask, message: str) -> None:
        """Refuse the first of some rows, if there are any."""
        if rows.any():
            raise self.fault(message, int(rows.argmax()))

    def keep(self, rows: Mask) -> None:
        self._cells, self._written = self._cells[rows], self._written[rows]

    def texts(self, column: str) -> "pd.Series[str]":
        if column not in self.columns:
            raise self.fault(f"needs a column `{column}`.")
        return pd.Series([_text(cell) for cell in self._cells[column]], dtype=str)

    def names(self, column: str) -> "pd.Series[str]":
        """A column as it was written, where `007` is not `7`. Blanks stay blank."""
        is_blank = self.texts(column) == BLANK
        return pd.Series(list(self._written[column]), dtype=str).mask(is_blank, BLANK)

    def labels(self, column: str, known: list[str]) -> "pd.Series[str]":
        """A column's labels as the scenario spells them. Blanks stay blank."""
        spelling = {label.casefold(): label for label in known} | {k: k for k in (*known, BLANK)}

        def label(text: str, as_read: str) -> str | None:
            if text in spelling or text.casefold() in spelling:
                return spelling.get(text, spelling.get(text.casefold()))
            turned = labels_turned_into(text, known)
            return only(turned) if turned else spelling.get(as_read)

        as_read = self.texts(column)
        written = list(self._written[column])
        labels = pd.Series(list(map(label, written, as_read)), dtype=object)
        for row in np.flatnonzero(labels.isna()):
            message = unknown(column, written[row], filter(None, known))
            raise self.fault(message + spreadsheet_remedy(written[row], known), int(row))
        return labels.astype(str)

    def numbers(self, column: str) -> Array:
        self.refuse((self.texts(column) == BLANK).to_numpy(), f"needs a number for `{column}`.")
        for row, cell in enumerate(self._cells[column]):
            if isinstance(cell, str) or not math.isfinite(cell):
                raise self.fault(f'"{cell}" is not a number.', row)
        return self._cells[column].to_numpy(dtype=float)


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


class ObservedTable:
    """A table with a column for each label that it tells apart, and one of values.

    If it is `relative_over` a column, only the proportions along that column count.
    """

    def __init__(
        self,
        path: Path,
        kind: type[Quantity],
        fishery: Fishery,
        relative_over: str | None = None,
        read: Records | None = None,
    ) -> None:
        self.records = records = TableRows(path, read)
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
        self.description = self.quantity.description + ", rescaled" * (relative_over is not None)
        self._series = None if relative_over is None else self._relative(relative_over)

    def _value_column(self, labels: list[str]) -> str:
        others = [name for name in self.records.columns if name not in (*labels, _REMARKS)]
        if len(others) != 1:
            found = f"the columns {', '.join(others)}" if others else "no column"
            raise self.records.fault(
                f"has {found} besides its labels, but needs one column of values. "
                f"For {self.quantity.description}, the labels can be {', '.join(labels)}."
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
            must_be_named = name in self.quantity.never_summed and len(options) > 1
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
    def degrees_of_freedom(self) -> int:
        """The rows, less one for each series that is scaled to its observed total."""
        return len(self.values) - (0 if self._series is None else int(self._series.max()) + 1)

    @property
    def is_relative(self) -> bool:
        return self._series is not None

    def rows_in(self, year: int, modelled: Array) -> Array:
        """(row, replicate), from one year's (replicate, ...) values. Other years' rows are zero."""
        cells = modelled.sum(axis=self._summed).reshape(len(modelled), -1)
        start = self._years.index(year) * cells.shape[1]
        return np.asarray(self._cells[:, start : start + cells.shape[1]] @ cells.T)

    def calculated(self, modelled: Array) -> Array:
        """(row,): the model's value for each observation."""
        return self.rescaled(
            self._cells @ modelled[: len(self._years)].sum(axis=self._summed).ravel()
        )

    def rescaled(self, values: Array) -> Array:
        """(row,): some of the model's values, with each relative series at its observed total."""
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


def calculate(
    scenario: Scenario, regime: str | None, tables: Sequence[ObservedTable]
) -> list[Array]:
    """The model's values for the rows of several tables, from one run."""
    if not tables:
        return []
    last_year = max(table.last_year for table in tables)
    modelled = model_outputs(scenario, regime, [table.quantity for table in tables], last_year)
    return [table.calculated(yearly) for table, yearly in zip(tables, modelled, strict=True)]
