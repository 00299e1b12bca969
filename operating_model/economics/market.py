"""Fish prices, and the ports where fish is sold (Sparre 2008, C.2.1; Atlantis 17.3, 17.4.2)."""

import numpy as np

from operating_model.context import Context
from operating_model.economics.books import Prices
from operating_model.economics.costs import CostModel
from operating_model.economics.variables import EMPLOYMENT, REVENUE
from operating_model.fishery import Fishery
from operating_model.fishing.fishing import LANDINGS
from operating_model.interface.numerics.arrays import Array, normalise
from operating_model.interface.recording import MONEY, Variable
from operating_model.interface.settings.parameters import stack
from operating_model.step import Step

PORT_VESSELS = Variable("port_vessels", ("port",), "vessels", "vessels based in the port")
PORT_LANDINGS = Variable("port_landings", ("port",), "t", "landings of the port's vessels")
PORT_REVENUE = Variable("port_revenue", ("port",), MONEY, "revenue of the port's vessels")
PORT_EMPLOYMENT = Variable("port_employment", ("port",), "full-time jobs", "crew from the port")
LANDED_IN_PORT = Variable("landed_in_port", ("stock", "port"), "t", "landings made in the port")


def port_shares(fishery: Fishery) -> Array:
    """(fleet, port): the share of each fleet that is based in each port."""
    uses = [[f.ports.count(port) for port in fishery.ports] for f in fishery.fleets.values()]
    return normalise(np.array(uses, dtype=float))


def record_landing_places(context: Context, step: Step) -> None:
    """Add a period's landings to the ports in which fleets have chosen to make them."""
    context.recorder.add(LANDED_IN_PORT, step.year, step.catch.landings @ step.prices.ports)


def record_port_activity(context: Context, year: int, vessels: Array) -> None:
    """Add up a finished year's results by port. `vessels` is (replicate, fleet)."""
    recorder, shares = context.recorder, port_shares(context.fishery)
    by_fleet = {
        PORT_VESSELS: vessels,
        PORT_LANDINGS: recorder.year_of(LANDINGS, year).sum(axis=1),
        PORT_REVENUE: recorder.year_of(REVENUE, year),
        PORT_EMPLOYMENT: recorder.year_of(EMPLOYMENT, year),
    }
    for variable, values in by_fleet.items():
        recorder.record(variable, year, values @ shares)


def supply_factor(landings: Array, usual: Array, exponent: Array, highest: Array) -> Array:
    """What last year's landings multiply a price by (Sparre 2008, C.2.1.2)."""
    with np.errstate(divide="ignore", over="ignore"):
        return np.minimum((landings / usual) ** exponent, highest)


class Market:
    """Quotes each period's prices."""

    def __init__(self, context: Context) -> None:
        self._context = context
        fishery, draws = context.fishery, context.draws
        self.costs = CostModel(context)
        self.home_ports = port_shares(fishery)[None]
        self._stated = [stock.price.values(draws) for stock in context.stocks]
        self._fleet_factor = self._market_factor = None
        if any(fleet.price_factor is not None for fleet in context.fleets):
            self._fleet_factor = stack([f.price_factor for f in context.fleets], draws, absent=1)
        self._rigging_factor = None
        if any(rigging.price_factor is not None for rigging in context.pairs.riggings):
            factors = [rigging.price_factor for rigging in context.pairs.riggings]
            self._rigging_factor = stack(factors, draws, absent=1)
        if fishery.markets:
            self._market_factor = stack([m.price_factor for m in fishery.markets.values()], draws)
            ports = fishery.ports.values()
            self._sells_in = np.array(
                [[p.market == m for m in fishery.markets] for p in ports], float
            )
        self._seasonal = any(
            values is not None and values.varies_by_period
            for values in (
                *self._stated,
                self._fleet_factor,
                self._rigging_factor,
                self._market_factor,
            )
        )
        self._free_days = np.zeros((1, len(context.fleets), len(context.dimensions.areas)))

    def quote(self, step: Step) -> None:
        """Set `step.prices`, for fleets that land in equal parts in their own ports."""
        if step.period == 0:
            self._supply = self._supply_factors(step.year)
        if step.period == 0 or self._seasonal:
            self._fish = self._per_kg(step), self.pair_factor(step, self.home_ports)
        step.prices = self._prices(step, *self._fish, self.home_ports)

    def quote_for_ports(self, step: Step, ports: Array) -> None:
        """Amend `step.prices` for other (replicate, fleet, port) shares of the landings."""
        step.prices = self._prices(step, step.prices.per_kg, self.pair_factor(step, ports), ports)

    def _prices(self, step: Step, per_kg: Array, pair_factor: Array, ports: Array) -> Prices:
        terms = self.costs.at(step, ports)
        day_cost = terms.outgoings.per.get("days", self._free_days)
        return Prices(per_kg, pair_factor, day_cost, terms, ports)

    def _supply_factors(self, year: int) -> list[Array]:
        """(replicate,) for each stock."""
        context, factors = self._context, []
        for index, stock in enumerate(context.stocks):
            flexibility = stock.price_flexibility
            if flexibility is None or year == context.dimensions.years.start:
                factors.append(np.ones(1))
                continue
            landings = context.recorder.year_of(LANDINGS, year - 1)[:, index].sum(axis=1)
            settings = (flexibility.landings, flexibility.exponent, flexibility.highest_factor)
            factors.append(supply_factor(landings, *(s.at(context.draws, year) for s in settings)))
        return factors

    def _per_kg(self, step: Step) -> Array:
        age_classes = self._context.age_classes
        prices = [
            age_classes.spread(index, stated.at(step.year, step.period) * supply[:, None])
            for index, (stated, supply) in enumerate(zip(self._stated, self._supply, strict=True))
        ]
        return age_classes.join(prices)

    def pair_factor(self, step: Step, ports: Array) -> Array:
        """(replicate, pair): the factor on prices, for (replicate, fleet, port) shares."""
        context, pairs = self._context, self._context.pairs
        factor = np.ones((1, len(context.fleets), len(context.stocks)))
        if self._market_factor is not None:
            premium = self._market_factor.at(step.year, step.period) - 1
            factor = factor + ports @ self._sells_in @ premium
        if self._fleet_factor is not None:
            factor = factor * self._fleet_factor.at(step.year, step.period)
        factor = factor[:, pairs.fleet, pairs.stock]
        if self._rigging_factor is not None:
            by_stock = self._rigging_factor.at(step.year, step.period)
            factor = factor * by_stock[:, np.arange(len(pairs)), pairs.stock]
        return factor
