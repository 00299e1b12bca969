"""Turns a table, long or wide, into the array of a parameter: its layout, then its values."""

import re
import statistics
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence

import numpy as np

from operating_model.interface.numerics.arrays import Array
from operating_model.interface.settings.axes import Axes, check_size
from operating_model.interface.settings.numerals import (
    as_number,
    labels_equal_to,
)
from operating_model.interface.settings.scope import SettingError, Table, all_labels, shown, unknown
from operating_model.interface.settings.table_labels import (
    OUTSIDE,
    Labels,
    Matcher,
    plain,
    spreadsheet_remedy,
    whole,
)

_MOST_TITLE_ROWS = 50
_REMARKS = {"note", "notes", "comment", "comments", "remark", "remarks", "source", "reference"}


def _filled(row: Sequence[str]) -> list[str]:
    return [cell for cell in row if cell]


def header_row(
    table: Table,
    is_heading: Callable[[str], bool],
    are_labels: Callable[[list[str]], bool] = lambda cells: False,
) -> int:
    """The full row with most of the expected headings, or else the first that lists labels."""
    rows = list(map(_filled, table.rows[:_MOST_TITLE_ROWS]))
    width = statistics.median_high(len(_filled(row)) for row in table.rows[-_MOST_TITLE_ROWS:])
    full = [place for place, row in enumerate(rows) if len(row) >= max(min(2, width), width - 1)]
    scores = {place: (sum(map(is_heading, rows[place])), len(rows[place]), place) for place in full}
    top = max(full, key=scores.__getitem__, default=0)
    if full and not scores[top][0]:
        top = next((place for place in full if are_labels(rows[place][1:])), full[0])
    for line, row in zip(table.lines, rows[:top], strict=False):
        is_values = table.is_number(row[-1]) and (row is not rows[0] or table.is_number(row[0]))
        if is_values and len(row) >= len(rows[top]):
            raise SettingError(
                f"in {table.name}:{line}, there are values above the header on line "
                f"{table.lines[top]}. Keep one table, under one header."
            )
    return top


class TableLayout:
    """`column` heads the values to use, and `filters` head the columns that pick rows."""

    def __init__(
        self, table: Table, labels: Labels, column: str | None, filters: Sequence[str]
    ) -> None:
        self._table, self._labels = table, labels
        wanted = Matcher([*filters, *([] if column is None else [column])], table)
        self._top = header_row(
            table,
            lambda cell: labels.dimension(cell) is not None or wanted.place(cell) is not None,
            lambda cells: bool(labels.dimensions_of(cells)),
        )
        self.header = table.rows[self._top]
        self.body = range(self._top + 1, self._end())
        """The rows of values."""
        self._check_shape()
        self.filters = [self._column(heading) for heading in filters]
        self.down: dict[str, int] = {}
        """The column of each dimension whose labels run down the table."""
        rest = self._sort_columns()
        self.values = rest if column is None else [self._column(column)]
        self.across = self._across() if column is None else None
        """The dimension whose labels head the columns of values, if the table is wide."""

    def _fault(self, row: int, message: str) -> SettingError:
        return SettingError(f"in {self._table.name}:{self._table.lines[row]}, {message}")

    def _remedy(self, texts: Iterable[str]) -> str:
        known = sorted(all_labels(self._labels.axes.dimensions))
        return next(filter(None, (spreadsheet_remedy(text, known) for text in texts)), "")

    def _end(self) -> int:
        """Where the values stop, and any lines of prose beneath them start."""
        rows, end = self._table.rows, len(self._table.rows)
        while end > self._top + 2:
            first, *others = _filled(rows[end - 1])
            is_label = self._table.is_number(first) or self._labels.dimensions_of([first])
            if others or is_label or " " not in first:
                break
            end -= 1
        return end

    def _check_shape(self) -> None:
        rows, headings = self._table.rows, _filled(self.header)
        if not self.body:
            raise self._fault(
                self._top, "there are no rows of values beneath the header. Add them."
            )
        for heading, count in Counter(headings).items():
            if count > 1:
                remedy = self._remedy([heading]) or " Keep one."
                raise self._fault(self._top, f"there are two columns {shown(heading)}.{remedy}")
        for row in self.body if self._table.spaced else ():
            if len(_filled(rows[row])) != len(headings):
                message = f"there are {len(_filled(rows[row]))} cells for {len(headings)} headings."
                raise self._fault(
                    row, f"{message} Write NA for a blank, or part the cells with commas."
                )

    def _column(self, heading: str) -> int:
        matcher = Matcher([heading], self._table)
        found = [place for place, own in enumerate(self.header) if matcher.place(own) is not None]
        if heading in self.header:
            return self.header.index(heading)
        if len(found) != 1:
            raise self._fault(self._top, unknown("column", heading, _filled(self.header)))
        return found[0]

    def _cells(self, column: int) -> list[str]:
        return [self._table.rows[row][column] for row in self.body]

    def _sort_columns(self) -> list[int]:
        """Note the columns of labels, and give the others."""
        used = [p for p, heading in enumerate(self.header) if heading or any(self._cells(p))]
        rest = []
        for place in used:
            name = self._labels.dimension(self.header[place])
            if name in self.down:
                raise self._fault(self._top, f"there are two columns of {name}s. Keep one.")
            if name is not None and place not in self.filters:
                self.down[name] = place
            elif place not in self.filters and plain(self.header[place]) not in _REMARKS:
                rest.append(place)
        if rest and rest[0] == used[0] and not self.header[rest[0]]:
            self._unheaded(rest.pop(0), [self.header[place] for place in rest])
        for place in rest:
            if not self.header[place]:
                row = next(row for row in self.body if self._table.rows[row][place])
                raise self._fault(
                    row,
                    f"{shown(self._table.rows[row][place])} has no heading above it. Add one. "
                    "Where commas part the cells, write decimals with a point.",
                )
        return rest

    def _unheaded(self, column: int, headings: list[str]) -> None:
        """A first column with no heading holds labels, or the row numbers of R or pandas."""
        cells = self._cells(column)
        numbers = {whole(cell) for cell in cells}
        if self.down and None not in numbers and len(numbers) == len(cells):
            return
        taken = [*self.down, *self._labels.dimensions_of(headings, self.down)[:1]]
        names = self._labels.dimensions_of(cells, taken)
        if len(names) != 1:
            options = " or ".join(names or self._labels.axes.allowed)
            raise self._fault(self._top, f"the first column needs a heading, such as {options}.")
        self.down[names[0]] = column

    def _across(self) -> str | None:
        axes, headings = self._labels.axes, [self.header[place] for place in self.values]
        names = self._labels.dimensions_of(headings, self.down)
        corner = [plain(self.header[place]).replace("\\", "/") for place in self.down.values()]
        stated = [self._labels.dimension(heading.partition("/")[2]) for heading in corner]
        names = [name for name in stated if name and name not in self.down] or names
        if len(names) > 1:
            first, second = names[:2]
            message = f"the columns could be {first}s or {second}s."
            raise self._fault(self._top, f'{message} Head them as in "{first} {headings[0]}".')
        if names and None not in (self._labels.place(names[0], heading) for heading in headings):
            return names[0]
        if len(headings) == 1 and not self._table.is_number(headings[0]):
            return None
        if remedy := self._remedy(headings):
            raise self._fault(self._top, f"a heading could be either of two labels.{remedy}")
        self._refuse_stray_heading(headings)
        spans = "; ".join(axes.span(name) for name in axes.allowed)
        raise self._fault(
            self._top,
            f"the header is {shown(', '.join(_filled(self.header)))}. It needs a column for each "
            f"dimension that the values vary over ({spans}) and one of values, or one column for "
            "each label. Or pick the values with `column`.",
        )

    def _refuse_stray_heading(self, headings: list[str]) -> None:
        """Name the one heading that seems to stand in the way, if there is one."""
        first = self.values[0] if self.values else None
        names = [] if first is None else self._labels.dimensions_of(self._cells(first), self.down)
        if names and len(self.body) > 1 and not self._table.is_number(headings[0]):
            message = f"the column {shown(headings[0])} seems to hold {names[0]}s."
            raise self._fault(self._top, f'{message} If so, head it "{names[0]}".')
        for name, labels in self._labels.axes.allowed.items():
            strays = [text for text in headings if self._labels.place(name, text) is None]
            if name not in self.down and 0 < len(strays) < len(headings) / 2:
                raise self._fault(self._top, unknown(name, strays[0], labels))


Index = tuple[int, ...]

_MOST_FAULTS = 10


class _TableArray:
    """An array as it is filled from a table's rows, and all that is wrong with them."""

    def __init__(self, table: Table, labels: Labels, layout: TableLayout) -> None:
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
                stray += spreadsheet_remedy(row[column], known)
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
                for name, column in self._layout.down.items():
                    remedy += spreadsheet_remedy(
                        self._table.rows[row][column], self._axes.allowed[name]
                    )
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


def _texts_for(wanted: Hashable, texts: list[str], table: Table, labels: set[str]) -> set[str]:
    """The texts of a column that `where` picks. `1.10` does not pick `1.1` if both are names."""
    name = str(wanted)
    matcher = Matcher([name], table)
    found = {t for t in texts if matcher.place(t) == 0 or table.numbers[t] == as_number(wanted)}
    respelt = {text for text in found if plain(text) != plain(name) and table.is_number(text)}
    if name in texts:  # Another spelling is then another name, unless it is as in 2010.0.
        return found - {
            text for text in respelt if not re.fullmatch(rf"{re.escape(name)}[.,]0+", text)
        }
    twins = set(labels_equal_to(name, labels)) - {name}
    return found - respelt if twins and name in labels else found


def _selected(
    table: Table, layout: TableLayout, where: Mapping[str, Hashable], labels: set[str]
) -> list[int]:
    rows = list(layout.body)
    for column, (heading, wanted) in zip(layout.filters, where.items(), strict=True):
        cells = [table.rows[row][column] for row in rows]
        texts = list(dict.fromkeys(cells))
        chosen = _texts_for(wanted, texts, table, labels)
        if not chosen:
            remedy = spreadsheet_remedy(str(as_number(wanted)), sorted(labels))
            message = f"in {table.name}, {unknown(heading, wanted, texts)}{remedy}"
            raise SettingError(message, "where")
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
    where = where or {}
    asked = repr((axes, column, where, list(map(str, where.values())), blank))
    if asked not in table.memo:
        table.memo[asked] = _read_values(table, axes, column, where, blank)
    return np.array(table.memo[asked])


def _read_values(
    table: Table, axes: Axes, column: str | None, where: Mapping[str, Hashable], blank: float | None
) -> Array:
    labels = Labels(axes, table)
    layout = TableLayout(table, labels, column, list(where))
    array = _TableArray(table, labels, layout)
    for row in _selected(table, layout, where, all_labels(axes.dimensions)):
        array.add(row)
        if len(array.faults) >= _MOST_FAULTS:
            break
    else:
        array.close_gaps(blank)
    if array.faults:
        raise SettingError("\n    ".join(list(array.faults)[:_MOST_FAULTS]))
    return axes.along(array.values, *array.names)
