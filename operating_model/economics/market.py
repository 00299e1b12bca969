"""The prices of fish and the costs of fishing."""

import numpy as np

from operating_model.context import Context
from operating_model.economics.books import Prices
from operating_model.interface.parameters import stack
from operating_model.step import Step


class Market:
    """Quotes each period's prices."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._day_cost = stack([fleet.costs.per_day for fleet in context.fleets], context.draws)

    def quote(self, step: Step) -> None:
        context, cohorts = self._context, self._context.cohorts
        prices = [
            cohorts.spread(index, stock.price.at(context.draws, step.year, step.period))
            for index, stock in enumerate(context.stocks)
        ]
        step.prices = Prices(
            cohorts.join(prices),
            np.ones((1, len(context.links))),
            self._day_cost.at(step.year, step.period),
        )
