"""Builds up the record that management sees."""

import numpy as np

from operating_model.context import Context
from operating_model.interface.arrays import Array, divide
from operating_model.interface.observations import FleetData, Observations, StockData, Truth
from operating_model.step import Step
from operating_model.stocks.traits import StockYear

_AT_AGE = (
    "landings_numbers",
    "discards_numbers",
    "landings_weight",
    "discards_weight",
    "stock_weight",
    "maturity",
    "natural_mortality",
    "f_before_spawning",
    "m_before_spawning",
)


class Sampler:
    """Observes each period, and adds a row to `observations` at the end of each year."""

    def __init__(self, context: Context) -> None:
        self._context = context
        dimensions = context.dimensions
        years, fleets = dimensions.years, len(dimensions.fleets)

        def record(*shape: int) -> Array:
            return np.zeros((len(years), context.replicates, *shape)).swapaxes(0, 1)

        stocks = {}
        for name, facts in context.fishery.facts.items():
            ages = len(facts.ages)
            tables = {name: record(ages) for name in _AT_AGE}
            truth = Truth(record(ages), record(ages), record())
            stocks[name] = StockData(facts, years, record(), **tables, indices={}, truth=truth)
        by_stock = [record(len(stocks), fleets) for _ in range(3)]
        self.observations = Observations(
            stocks, FleetData(years, record(fleets), record(fleets), *by_stock)
        )
        self._sums: dict[str, Array] = {}

    def sample(self, step: Step) -> None:
        haul, fish, fleets = step.haul, step.fish, self.observations.fleets
        row, periods = fleets.years.index(step.year), self._context.dimensions.periods
        reported = 1 - step.quota.hidden
        fleets.effort[:, row] += step.plan.days
        fleets.vessels[:, row] += step.vessels / periods
        fleets.landings[:, row] += haul.landings * reported
        fleets.discards[:, row] += haul.discards
        fleets.value[:, row] += haul.value * reported
        landed = haul.landings_numbers
        if step.quota.hidden.any():
            links = self._context.links
            landed = haul.numbers_caught(reported[:, links.stock, links.fleet, None])[0].sum(2)
        parts = {
            "landings": landed,
            "landings tonnes": landed * fish.landings_weight,
            "landings weight": fish.landings_weight / periods,
            "discards": haul.discards_numbers,
            "discards tonnes": haul.discards_numbers * fish.discards_weight,
            "discards weight": fish.discards_weight / periods,
        }
        self._sums = {k: v + self._sums[k] for k, v in parts.items()} if step.period else parts

    def end_year(self, year: int, stocks: list[StockYear]) -> None:
        row = self.observations.fleets.years.index(year)
        records = self.observations.stocks.values()
        for index, (data, stock) in enumerate(zip(records, stocks, strict=True)):
            data.landings[:, row] = self.observations.fleets.landings[:, row, index].sum(axis=1)
            data.landings_numbers[:, row], data.landings_weight[:, row] = self._at_age(
                index, "landings"
            )
            data.discards_numbers[:, row], data.discards_weight[:, row] = self._at_age(
                index, "discards"
            )
            data.stock_weight[:, row] = stock.weight
            data.maturity[:, row] = stock.maturity
            data.natural_mortality[:, row] = stock.natural_mortality
            data.f_before_spawning[:, row] = stock.f_before_spawning
            data.m_before_spawning[:, row] = stock.m_before_spawning
            data.truth.numbers[:, row] = stock.numbers
            data.truth.fishing_mortality[:, row] = stock.fishing_mortality
            data.truth.ssb[:, row] = stock.ssb

    def _at_age(self, stock: int, kind: str) -> tuple[Array, Array]:
        """The year's numbers at age, and their mean weight."""
        total, sums = self._context.cohorts.total, self._sums
        numbers = total(stock, sums[kind][:, stock])
        weights = sums[f"{kind} weight"][:, stock]
        unweighted = total(stock, weights) / total(stock, np.ones_like(weights[:1]))
        return numbers, divide(total(stock, sums[f"{kind} tonnes"][:, stock]), numbers, unweighted)
