"""Finds a table's header, and which of its columns hold labels and which hold values."""

import statistics
from collections import Counter
from collections.abc import Callable, Sequence

from operating_model.interface.labels import Labels, Matcher, plain, whole
from operating_model.interface.scope import SettingError, Table, shown, unknown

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


class Layout:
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
                raise self._fault(self._top, f"there are two columns {shown(heading)}. Keep one.")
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
