"""A table of trips, with a row for each option that each trip had."""

from pathlib import Path

import numpy as np
import pandas as pd

from mse.tools.calibrating.quantities import BLANK
from mse.tools.calibrating.step import Comparison
from mse.tools.calibrating.tables import Records
from operating_model.interface.numerics.arrays import Array, Mask

_BANDS = 10


class Trips:
    """Arrays are (trip, option), over the options that the table names."""

    def __init__(self, path: Path, options: list[str]) -> None:
        self.records = records = Records(path)
        trips, named = records.texts("trip"), records.labels("option", options)
        records.refuse(((trips == BLANK) | (named == BLANK)).to_numpy(), "needs a trip and option.")
        repeated = pd.concat([trips, named], axis=1).duplicated().to_numpy()
        records.refuse(repeated, "repeats an option of its trip. Give each trip its own label.")
        self.options = [option for option in options if (named == option).any()]
        self._cells = pd.factorize(trips)[0], named.map(self.options.index).to_numpy(dtype=int)
        self._used = {"trip", "option"}
        self.offered = self._spread(np.ones(len(records))) > 0
        self.chosen = self.column("chosen")
        self.refuse(
            (self.chosen < 0) | (self.chosen % 1 != 0), "needs 0, 1 or a count as `chosen`."
        )
        none = self.chosen.sum(axis=1, keepdims=True) == 0
        self.refuse(none & self.offered, "belongs to a trip that chose none of its options.")

    def _spread(self, by_row: Array) -> Array:
        values = np.zeros((self._cells[0].max() + 1, len(self.options)))
        values[self._cells] = by_row
        return values

    def refuse(self, cells: Mask, message: str) -> None:
        self.records.refuse(cells[self._cells], message)

    def has(self, name: str) -> bool:
        return name.casefold() in self.records.columns

    def column(self, name: str) -> Array:
        self._used.add(name.casefold())
        return self._spread(self.records.numbers(name.casefold()))

    @property
    def unused(self) -> list[str]:
        return [name for name in self.records.columns if name not in self._used]

    def comparison(self, probabilities: Array) -> Comparison:
        """The trips that took each option and those expected to, by the chance that it had."""
        expected = probabilities * self.chosen.sum(axis=1, keepdims=True)
        band = np.minimum(probabilities[self._cells] * _BANDS, _BANDS - 1).astype(int)
        rows = pd.DataFrame({"observed": self.chosen[self._cells], "fitted": expected[self._cells]})
        totals = rows.groupby([self._cells[1], band]).sum()
        labels = pd.DataFrame(
            [(self.options[o], f"{b / _BANDS:g} to {(b + 1) / _BANDS:g}") for o, b in totals.index],
            columns=["option", "chance"],
        )
        observed, fitted = totals.to_numpy().T
        return Comparison("trips", "", self.records.path.name, labels, observed, fitted)
