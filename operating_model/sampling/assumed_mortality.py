"""The natural mortality that assessments and forecasts are given, which need not be the true."""

from dataclasses import replace

from operating_model.context import Context
from operating_model.interface.numerics.arrays import Array, divide
from operating_model.interface.settings.parameters import Parameter
from operating_model.stocks.state import StockYear


class AssumedMortality:
    """Puts one stock's `assumed_natural_mortality` into each year of its record."""

    def __init__(self, context: Context, index: int) -> None:
        self._assumed, self._draws = context.stocks[index].assumed_natural_mortality, context.draws
        self._first_excess: Array | None = None
        """(replicate, age): what predators and density added to the stated M in the first year."""

    def restate(self, year: int, true: StockYear, recorded: StockYear) -> StockYear:
        """`recorded` differs from the `true` year where late recruits meet only part of its M."""
        stated = true.stated_natural_mortality
        if isinstance(self._assumed, Parameter):
            assumed = self._assumed.at(self._draws, year)
        elif self._assumed == "actual" or stated is None:
            return recorded
        else:
            if self._first_excess is None:
                self._first_excess = true.natural_mortality - stated
            assumed = (stated + self._first_excess).clip(0)
        met = divide(recorded.natural_mortality, true.natural_mortality, otherwise=1)
        return replace(recorded, natural_mortality=assumed * met)
