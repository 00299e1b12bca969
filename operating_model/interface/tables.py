"""Turn a table, long or wide, into the array of a parameter."""

import itertools
import re
from collections.abc import Hashable, Iterator, Mapping

import numpy as np

from operating_model.interface.arrays import Array
from operating_model.interface.axes import Axes
from operating_model.interface.scope import SettingError, Table, unknown

Cell = float | str | None


def _plain(cell: object) -> str:
    """A label as it is compared: without case, and with 3.0 the same as 3."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell).strip().casefold()


class _Layout:
    """Which columns of a table hold labels, and which hold values."""

    def __init__(self, table: Table, axes: Axes, column: str | None, filters: set[str]) -> None:
        self.table = table
        self.positions = {
            name: {_plain(label): place for place, label in enumerate(labels)}
            for name, labels in axes.allowed.items()
        }
        header = [_plain(heading) for heading in table.header]
        for heading in header:
            if header.count(heading) > 1:
                raise SettingError(f'{table.name} has two columns "{heading}". Keep one.')
        self.down = {name: header.index(name) for name in axes.allowed if name in header}
        rest = [p for p, name in enumerate(header) if name not in self.down and name not in filters]
        if column is not None:
            if _plain(column) not in header:
                raise SettingError(f"in {table.name}, {unknown('column', column, table.header)}")
            rest = [header.index(_plain(column))]
        self.values = rest
        self.across = None if column is not None else self._across(axes)
        self.names = (*self.down, *([self.across] if self.across else []))

    def _across(self, axes: Axes) -> str | None:
        """The dimension whose labels head the value columns, if the table is wide."""
        headings = [self.table.header[place] for place in self.values]
        for name in axes.allowed:
            if name not in self.down and headings:
                places = [self.place(name, heading) for heading in headings]
                if None not in places:
                    return name
        if len(headings) == 1:
            return None
        spans = "; ".join(axes.span(name) for name in axes.allowed)
        raise SettingError(
            f"{self.table.name} has the columns {', '.join(self.table.header)}. Give it a column "
            f"for each dimension ({spans}) and one of values, or one column for each label, "
            "or pick the values with `column`."
        )

    def place(self, name: str, cell: Cell) -> int | None:
        """Where a label is on its axis; -1 for a year outside the run; None if unknown."""
        label = _plain(cell)
        if name == "age":
            label = re.sub(r"^age[ _]?|\+$", "", label)
        if name == "year" and label.isdigit():
            return self.positions[name].get(label, -1)
        return self.positions[name].get(label)

    def cells(self, row: tuple[Cell, ...], line: int) -> Iterator[tuple[tuple[int, ...], Cell]]:
        """Each value of a row, with its place in the array."""
        index = []
        for name, column in self.down.items():
            place = self.place(name, row[column])
            if place is None:
                problem = unknown(name, _plain(row[column]), self.positions[name])
                raise SettingError(f"{self.table.name}:{line}: {problem}")
            index.append(place)
        for column in self.values:
            across = self.place(self.across, self.table.header[column]) if self.across else None
            places = tuple(index) if across is None else (*index, across)
            if -1 not in places:
                yield places, row[column]


def _selected(table: Table, where: Mapping[str, Hashable]) -> list[int]:
    header = [_plain(heading) for heading in table.header]
    rows = list(range(len(table.rows)))
    for heading, wanted in where.items():
        if _plain(heading) not in header:
            raise SettingError(f"in {table.name}, {unknown('column', heading, table.header)}")
        column = header.index(_plain(heading))
        rows = [row for row in rows if _plain(table.rows[row][column]) == _plain(wanted)]
        if not rows:
            raise SettingError(f'{table.name} has no row whose {heading} is "{wanted}".')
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
    where = where or {}
    layout = _Layout(table, axes, column, {_plain(heading) for heading in where})
    values = np.full([len(axes.allowed[name]) for name in layout.names], np.nan)
    first_line: dict[tuple[int, ...], int] = {}

    def describe(index: tuple[int, ...]) -> str:
        pairs = zip(layout.names, index, strict=True)
        return ", ".join(f"{name} {axes.allowed[name][place]}" for name, place in pairs) or "all"

    for row in _selected(table, where):
        line = table.lines[row]
        for index, cell in layout.cells(table.rows[row], line):
            if index in first_line:
                raise SettingError(
                    f"{table.name}:{line}: the value for {describe(index)} is already on line "
                    f"{first_line[index]}. Remove one, or pick rows with `where`."
                )
            first_line[index] = line
            if isinstance(cell, str) or (cell is not None and not np.isfinite(cell)):
                raise SettingError(f'{table.name}:{line}: "{cell}" is not a number.')
            values[index] = np.nan if cell is None else cell

    for axis, name in enumerate(layout.names):
        if name in axes.missing:
            named = {index[axis] for index in first_line}
            absent = [place for place in range(values.shape[axis]) if place not in named]
            np.moveaxis(values, axis, 0)[absent] = axes.missing[name]
    if blank is not None:
        values[np.isnan(values)] = blank
    else:
        for index in itertools.product(*map(range, values.shape)):
            if np.isnan(values[index]):
                raise SettingError(f"{table.name} has no value for {describe(index)}. Add it.")
    return axes.along(values, *layout.names)
