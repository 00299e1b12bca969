"""What owners remember of how their fleets have done."""

from typing import Literal

import numpy as np

from operating_model.interface.numerics.arrays import Array, Index, divide

Line = Literal["cash_flow", "revenue"]


class History:
    """Each finished year's results for one vessel, as (replicate, fleet), the latest first.

    A year in which a fleet had no vessels tells nothing, and is NaN.
    """

    def __init__(self, fleets: int) -> None:
        self._unknown = np.full((1, fleets), np.nan)
        self._lines: dict[Line, list[Array]] = {"cash_flow": [], "revenue": []}

    def add_year(self, vessels: Array, cash_flow: Array, revenue: Array) -> None:
        self._lines["cash_flow"].insert(0, divide(cash_flow, vessels, np.nan))
        self._lines["revenue"].insert(0, divide(revenue, vessels, np.nan))

    def recent(self, line: Line, years: int) -> Array:
        """(year, replicate, fleet): the last few years, with NaN for those before the run."""
        known = self._lines[line][:years]
        return np.stack(np.broadcast_arrays(*known, *[self._unknown] * (years - len(known))))

    def mean(self, line: Line, fleets: Index, years: Index, memory: Array) -> Array:
        """(replicate, one of `fleets`): the weighted mean of the years known (Sparre 2008, C.7.2).

        Each fleet looks back its own number of `years`, and weighs each by `memory` times the
        weight of the year after it.
        """
        values = self.recent(line, years.max())[:, :, fleets]
        lags = np.arange(len(values))[:, None, None]
        weights = memory**lags * (lags < years) * ~np.isnan(values)
        return divide((weights * np.nan_to_num(values)).sum(axis=0), weights.sum(axis=0), np.nan)
