"""What is on record of the real stocks, to set beside the simulated futures."""

from collections.abc import Iterator

import numpy as np

from mse.scenario.scenario import Scenario
from operating_model.fishery import Stock
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.observations import StockFacts
from operating_model.interface.settings.parameters import Parameter
from operating_model.stocks.totals import spawning_biomass

Past = dict[tuple[str, str], dict[int, float]]
"""By the name of a variable of the results and of a stock: its value in each year that has one."""


def past_of(scenario: Scenario) -> Past:
    """What the stocks' `history` and the scenario's `observations` hold. The second prevails."""
    past: Past = {}
    for name, stock in scenario.settings.stocks.items():
        if stock.history is not None:
            for variable, values in history_series(stock, scenario.settings.facts[name]):
                series = enumerate(values.tolist(), stock.history.first_year)
                if known := {year: value for year, value in series if not np.isnan(value)}:
                    past[variable, name] = known
    for quantity, tables in scenario.settings.observations.items():
        for table in tables:
            for name, year, value in table.yearly_totals(scenario.dimensions.stocks):
                past.setdefault((quantity, name), {})[year] = value
    return past


def history_series(stock: Stock, facts: StockFacts) -> Iterator[tuple[str, Array]]:
    """(year,): each variable that follows from a stock's `history`, with NaN where it is silent."""
    history, draws = stock.history, Draws.central()
    assert history is not None
    missing = np.full((1, len(facts.ages)), np.nan)

    def table(parameter: Parameter | None, otherwise: Array = missing) -> Array:
        return otherwise if parameter is None else parameter.values(draws).by_year()[0]

    weight, numbers = table(history.weight), table(history.numbers)
    fishing, natural = table(history.fishing_mortality), table(history.natural_mortality)
    f_before, m_before = (
        table(getattr(history, key), table(getattr(stock, key))[:1])
        for key in ("f_before_spawning", "m_before_spawning")
    )
    before = f_before * fishing + m_before * natural
    yield "ssb", spawning_biomass(numbers, weight, table(history.maturity), before)
    yield "fbar", fishing[:, facts.fbar_columns].mean(axis=1)
    yield "recruits", numbers[:, 0]
    landed = table(history.landings_numbers) * table(history.landings_weight, weight)
    yield "landings", table(history.landings, landed.sum(axis=1))
