"""Warns where it matters that a plus group keeps the size of its first age."""

from collections.abc import Iterator
from copy import copy

import numpy as np

from mse.files.documents import Keys
from mse.scenario.scenario import Scenario
from mse.simulation import simulate
from operating_model.fishery import Stock
from operating_model.interface.numerics.arrays import divide
from operating_model.interface.numerics.draws import Draws
from operating_model.stocks.population import SSB

_NOTABLE = 0.1
_MOST_YEARS = 60


def _with_mean_age(stock: Stock) -> Stock | None:
    """The stock with a plus group that grows. None if it cannot have one, or has chosen."""
    growth = stock.growth
    if growth is None or "plus_group" in growth.model_fields_set or len(stock.ages.range) == 1:
        return None
    return stock.model_copy(update={"growth": growth.model_copy(update={"plus_group": "mean_age"})})


def plus_group_warnings(scenario: Scenario) -> Iterator[tuple[Keys, str]]:
    """Compare two runs with no regulation and no chance. The keys start at a stock's name."""
    stocks, years = scenario.settings.stocks, scenario.dimensions.years[:_MOST_YEARS]
    growing = {name: own for name, stock in stocks.items() if (own := _with_mean_age(stock))}
    if not growing:
        return
    other = copy(scenario)
    other.settings = scenario.settings.model_copy(update={"stocks": stocks | growing})
    fixed, grown = (
        simulate(each, None, Draws.central(), last_year=years[-1])[SSB][0, : len(years)]
        for each in (scenario, other)
    )
    for name, change in zip(stocks, (divide(grown, fixed, otherwise=1) - 1).T, strict=True):
        most = int(np.abs(change).argmax())
        if name in growing and abs(change[most]) > _NOTABLE:
            message = (
                "gives the plus group the size of its first age. If it grew with its mean age, "
                f"SSB would differ by {change[most]:+.0%} in {years[most]}, fished as planned. "
                "Add older ages, or give `plus_group: mean_age`, or `first_age` to keep it so."
            )
            yield (name, "growth"), message
