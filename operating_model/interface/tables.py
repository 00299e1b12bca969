"""Turn a table, long or wide, into the array of a parameter."""

from collections.abc import Hashable, Iterator, Mapping

import numpy as np

from operating_model.interface.arrays import Array
from operating_model.interface.axes import Axes, check_size
from operating_model.interface.labels import OUTSIDE, Labels, Matcher
from operating_model.interface.layout import Layout
from operating_model.interface.scope import SettingError, Table, shown, unknown

Index = tuple[int, ...]

_MOST_FAULTS = 10


class _Filling:
    """An array as it is filled from a table's rows, and all that is wrong with them."""

    def __init__(self, table: Table, labels: Labels, layout: Layout) -> None:
        self._table, self._labels, self._layout, self._axes = table, labels, layout, labels.axes
        self.names = (*layout.down, *filter(None, [layout.across]))
        shape = [len(self._axes.allowed[name]) for name in self.names]
        check_size(shape)
        self.values = np.full(shape, np.nan)
        self._lines = np.zeros(shape, int)
        self.faults: dict[str, None] = {}

    def _describe(self, index: Index) -> str:
        pairs = zip(self.names, index, strict=True)
        return ", ".join(f"{name} {self._axes.allowed[name][at]}" for name, at in pairs) or "all"

    def _note(self, line: int | None, message: str) -> None:
        self.faults[f"in {self._table.name}{f':{line}' if line else ''}, {message}"] = None

    def _cells(self, row: tuple[str, ...], line: int) -> Iterator[tuple[Index, str]]:
        """Each value of a row, with its place in the array."""
        index, across = [], self._layout.across
        for name, column in self._layout.down.items():
            place = self._labels.place(name, row[column])
            if place is None:
                known = self._axes.allowed[name]
                stray = f"there is no {name} {shown(row[column])} among {self._axes.span(name)}."
                is_named = isinstance(next(iter(known), ""), str)
                stray = unknown(name, row[column], known) if is_named else stray
                self._note(line, stray if row[column] else f"the row has no {name}. Fill it in.")
                return
            index.append(place)
        for column in self._layout.values:
            place = self._labels.place(across, self._layout.header[column]) if across else None
            places = tuple(index) if place is None else (*index, place)
            if OUTSIDE not in places:
                yield places, row[column]

    def add(self, row: int) -> None:
        line = self._table.lines[row]
        for index, text in self._cells(self._table.rows[row], line):
            if earlier := self._lines[index]:
                remedy = "Remove one, or pick rows with `where`."
                subject = f"the value for {self._describe(index)}"
                self._note(line, f"{subject} is already on line {earlier}. {remedy}")
                return
            self._lines[index], number = line, self._table.numbers[text]
            if isinstance(number, str):
                self._note(line, f"{shown(text)} {number}.")
            self.values[index] = 0 if isinstance(number, str) else number

    def close_gaps(self, blank: float | None) -> None:
        if not self._lines.any() and not self.faults and "year" in self.names and blank is None:
            self._note(None, f"there is no value for any of {self._axes.span('year')}. Add them.")
            return
        for axis, name in enumerate(self.names):
            if name in self._axes.missing:
                is_named = np.moveaxis(self._lines, axis, 0).reshape(self.values.shape[axis], -1)
                np.moveaxis(self.values, axis, 0)[~is_named.any(axis=1)] = self._axes.missing[name]
        gaps = np.isnan(self.values)
        if blank is not None:
            self.values[gaps] = blank
        elif gaps.any():
            index = tuple(map(int, np.unravel_index(gaps.argmax(), gaps.shape)))
            others = f", nor for {gaps.sum() - 1} more. Add them" if gaps.sum() > 1 else ". Add it"
            message = f"there is no value for {self._describe(index)}{others}."
            self._note(int(self._lines[index]), message)


def _selected(table: Table, layout: Layout, where: Mapping[str, Hashable]) -> list[int]:
    rows = list(layout.body)
    for column, (heading, wanted) in zip(layout.filters, where.items(), strict=True):
        cells = [table.rows[row][column] for row in rows]
        texts = list(dict.fromkeys(cells))
        matcher = Matcher([wanted], table)
        chosen = {
            text for text in texts if matcher.place(text) == 0 or table.numbers[text] == wanted
        }
        if not chosen:
            raise SettingError(f"in {table.name}, {unknown(heading, wanted, texts)}", "where")
        rows = [row for row, cell in zip(rows, cells, strict=True) if cell in chosen]
    return rows


def table_values(
    table: Table,
    axes: Axes,
    column: str | None = None,
    where: Mapping[str, Hashable] | None = None,
    blank: float | None = None,
) -> Array:
    """The values of a table, on a parameter's axes. Years outside the run are passed over.

    `blank` stands in for cells and rows that are absent; without it they are refused.
    """
    where, labels = where or {}, Labels(axes, table)
    layout = Layout(table, labels, column, list(where))
    filling = _Filling(table, labels, layout)
    for row in _selected(table, layout, where):
        filling.add(row)
        if len(filling.faults) >= _MOST_FAULTS:
            break
    else:
        filling.close_gaps(blank)
    if filling.faults:
        raise SettingError("\n    ".join(list(filling.faults)[:_MOST_FAULTS]))
    return axes.along(filling.values, *filling.names)
