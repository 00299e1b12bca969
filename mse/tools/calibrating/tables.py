"""A table of observations, whose faults are told by file and line."""

import math
from pathlib import Path

import numpy as np
import pandas as pd

from mse.errors import Problem, ScenarioError
from mse.files.tables import read_records
from mse.tools.calibrating.quantities import BLANK
from operating_model.interface.numerics.arrays import Array, Mask
from operating_model.interface.settings.scope import unknown


def _text(cell: float | str | None) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return BLANK if cell is None else str(cell)


class Records:
    """The rows of a file. Headings and labels are compared without regard to case."""

    def __init__(self, path: Path) -> None:
        self.path, table = path, read_records(path)
        self.columns = [_text(heading).casefold() for heading in table.header]
        for heading in self.columns:
            if self.columns.count(heading) > 1:
                raise self.fault(f'has two columns "{heading}". Keep one.')
        if not table.rows:
            raise self.fault("has no rows under its headings.")
        self._cells = pd.DataFrame(
            list(table.rows), index=list(table.lines), columns=self.columns, dtype=object
        )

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
        self._cells = self._cells[rows]

    def texts(self, column: str) -> "pd.Series[str]":
        if column not in self.columns:
            raise self.fault(f"needs a column `{column}`.")
        return pd.Series([_text(cell) for cell in self._cells[column]], dtype=str)

    def labels(self, column: str, known: list[str]) -> "pd.Series[str]":
        """A column's labels as the scenario spells them. Blanks stay blank."""
        spelling = {label.casefold(): label for label in known} | {k: k for k in (*known, BLANK)}
        written = self.texts(column)
        labels = written.map(lambda text: spelling.get(text, spelling.get(text.casefold())))
        for row in np.flatnonzero(labels.isna()):
            raise self.fault(unknown(column, written[row], filter(None, known)), int(row))
        return labels

    def numbers(self, column: str) -> Array:
        self.refuse((self.texts(column) == BLANK).to_numpy(), f"needs a number for `{column}`.")
        for row, cell in enumerate(self._cells[column]):
            if isinstance(cell, str) or not math.isfinite(cell):
                raise self.fault(f'"{cell}" is not a number.', row)
        return self._cells[column].to_numpy(dtype=float)
