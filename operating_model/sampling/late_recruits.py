"""The first age of a stock whose recruits arrive during the year, as a yearly model needs it."""

from dataclasses import replace

import numpy as np

from operating_model.context import Context
from operating_model.interface.numerics.arrays import Array, divide, full
from operating_model.step import Step
from operating_model.stocks.traits import StockYear


class LateRecruits:
    """Assessments count all of a year's recruits on 1 January.

    So the record charges them only the natural mortality that they meet after they arrive, and
    counts as mature only those that are there to be in the SSB.
    """

    def __init__(self, context: Context, stock: int) -> None:
        self._context, self._stock = context, stock
        arrivals = context.stocks[stock].recruitment.periods
        assert arrivals is not None
        self._arrivals = arrivals.values(context.draws)
        self._surviving: Array = np.zeros(1)

    @classmethod
    def by_stock(cls, context: Context) -> dict[int, "LateRecruits"]:
        """For the stocks that have any. One of a single age has older fish beside its recruits."""
        return {
            index: cls(context, index)
            for index, stock in enumerate(context.stocks)
            if stock.recruitment.birth_periods() != [0] and len(stock.ages.range) > 1
        }

    def observe(self, step: Step) -> None:
        fish, stock = step.fish, self._stock
        present, by_area = fish.numbers[:, stock, :, 0], fish.natural_mortality[:, stock, :, 0]
        natural = divide((by_area * present).sum(1), present.sum(1), otherwise=by_area.mean(1))
        arrived = self._arrivals.at(step.year, step.period)
        self._surviving = (arrived + (self._surviving if step.period else 0)) * np.exp(-natural)

    def restate(self, year: int, stock: StockYear) -> StockYear:
        shape = self._context.replicates, stock.numbers.shape[1]
        natural, maturity = full(shape, stock.natural_mortality), full(shape, stock.maturity)
        natural[:, 0] = -np.log(self._surviving)
        maturity[:, 0] *= self._arrivals.at(year, 0)
        return replace(stock, natural_mortality=natural, maturity=maturity)
