"""The settings of prices, markets and the three accounts."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from operating_model.economics.cost_settings import Costs, PerDay
from operating_model.geography import Port
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.settings.base import Settings
from operating_model.interface.settings.parameters import Amount, Over, Parameter, Positive
from operating_model.interface.settings.scope import SettingError, current_scope, unknown

Rate = Annotated[Parameter, Over("fleet", maximum=1, yearly=False)]


def net_present_value(cash_flow: ArrayLike, rate: ArrayLike, axis: int = -1) -> Array:
    """Yearly cash flows along `axis`, discounted to the first year (Sparre 2008, Table C.1.1).

    `rate` broadcasts against the result.
    """
    flows = np.moveaxis(np.asarray(cash_flow, dtype=float), axis, -1)
    factors = (1 + np.asarray(rate, dtype=float)[..., None]) ** -np.arange(flows.shape[-1])
    return np.asarray((flows * factors).sum(axis=-1))


class DiscountRates(Settings):
    """The yearly discount rate of each account: one number, or one for each country or fleet."""

    fleets: Rate = Parameter(0.05)
    """The owners' rate."""
    treasury: Rate = Parameter(0.05)
    """The government's rate."""
    society: Rate = Parameter(0.05)
    """The rate for the economy as a whole."""

    def check(self) -> None:
        for account, rate in self:
            if rate.is_random:
                raise SettingError("cannot be random. Give a number.", account)

    def by_fleet(self, account: Literal["fleets", "treasury", "society"]) -> Array:
        """(fleet,): the rate at which to discount each fleet's part of an account."""
        rate: Parameter = getattr(self, account)
        return np.broadcast_to(rate.central()[0, 0, 0], rate.axes.shape)


PriceFactor = Annotated[Parameter, Over("period", "stock")]


class PriceFlexibility(Settings):
    """The price follows a power of last year's landings (Sparre 2008, C.2.1.2)."""

    exponent: Annotated[Parameter, Over(minimum=-np.inf, maximum=0)]
    """At -0.2, the price falls by about 2% when landings rise by 10%."""
    landings: Positive
    """The tonnes in a year, of all fleets together, at which the stated price holds."""
    highest_factor: Annotated[Parameter, Over(minimum=1)] = Parameter(3)
    """The most that scarcity multiplies the price by. It keeps the price finite after a ban."""


class StockPrices(Settings):
    price: Annotated[Parameter, Over("age", "period")] = Parameter(0)
    """Per kg landed."""
    price_flexibility: PriceFlexibility | None = None
    """How the price answers to supply; by default not at all."""

    def check(self) -> None:
        super().check()
        if self.price_flexibility is not None and "price" not in self.model_fields_set:
            raise SettingError("needs the stock's `price`.", "price_flexibility")


class OtherRevenue(Settings):
    """Sales of stocks that are not modelled (Sparre 2008, C.2.3.1)."""

    per_day: PerDay = Parameter(0)
    """For each day at sea."""
    per_vessel: Amount = Parameter(0)
    """For each vessel and year, however much it fishes."""


class FleetEconomics(Settings):
    crew: Amount = Parameter(0)
    """People on each vessel."""
    opportunity_cost: Amount | None = None
    """What one of the crew could earn ashore in a year. It is the cost of labour to society,
    which by default is taken to be the crew's pay."""
    costs: Costs = Field(default_factory=dict)  # type: ignore[assignment]
    """What the fleet pays."""
    other_revenue: OtherRevenue = Field(default_factory=dict)  # type: ignore[assignment]
    """What it earns from stocks that are not modelled."""
    price_factor: PriceFactor | None = None
    """Multiplies the prices that this fleet gets, as for fish of better quality."""

    def check(self) -> None:
        super().check()
        if self.opportunity_cost is not None and "crew" not in self.model_fields_set:
            raise SettingError("needs the fleet's `crew`.", "opportunity_cost")


class FishMarket(Settings):
    """A market that ports sell into (Atlantis guide, 17.3.1)."""

    price_factor: PriceFactor
    """Multiplies the stocks' prices. It may have its own trend, season and residuals."""


class _WholeOrByCountry(Over):
    """A sum for the whole fishery, or else one for each country."""

    def read(self, written: object) -> Parameter:
        try:
            return Over().read(written)
        except SettingError:
            if not current_scope().dimensions.labels("country"):
                raise
            return Over("country", amounts="country").read(written)


ShadowPrice = Annotated[Parameter, Over("fleet")]


class ShadowPrices(Settings):
    """What a unit of money spent costs society, where prices mislead (Sparre 2008, C.6.2)."""

    costs: dict[str, ShadowPrice] = {}
    """For named costs, as in `{fuel: 1.4}`."""
    capital: ShadowPrice | None = None
    """For investment in new vessels and gear."""
    management: ShadowPrice | None = None
    """For the `management_cost`, and for spending on control."""


class Economy(Settings):
    currency: str = "EUR"
    """The name of the unit of money."""
    discount_rates: DiscountRates = Field(default_factory=dict)  # type: ignore[assignment]
    """For the net present values of the fleets, the treasuries and society."""
    management_cost: Annotated[Parameter, _WholeOrByCountry("country")] = Parameter(0)
    """What research, administration and control cost in a year: in all, or by country. The
    results divide it among the fleets by their vessels in the first year."""
    shadow_prices: ShadowPrices | None = None
    """Factors on costs in society's account. By default it counts them as they are paid."""
    fuel_price: Annotated[Parameter, Over("period")] | None = None
    """Per litre, for fleets that give `costs.fuel_litres_per_day`."""
    markets: dict[str, FishMarket] = {}
    """The markets that ports sell into, by name."""

    def check_fuel(self, fleets: Mapping[str, FleetEconomics]) -> None:
        key = "fuel_litres_per_day"
        burning = [name for name, f in fleets.items() if getattr(f.costs, key) is not None]
        if burning and self.fuel_price is None:
            message = "needs a `fuel_price` at the top of the scenario."
            raise SettingError(message, "fleets", burning[0], "costs", key)
        if self.fuel_price is not None and not burning:
            raise SettingError(f"has no effect until a fleet gives `costs.{key}`.", "fuel_price")

    def check_shadow_prices(self, fleets: Iterable[FleetEconomics], any_invests: bool) -> None:
        """Refuse a shadow price of something that no fleet buys."""
        if (prices := self.shadow_prices) is None:
            return
        names = list(dict.fromkeys(name for fleet in fleets for name in fleet.costs.names))
        for name in prices.costs:
            if name not in names:
                message = unknown("named cost", name, names)
                raise SettingError(message, "shadow_prices", "costs", name)
        if prices.capital is not None and not any_invests:
            message = "has no effect until a fleet's `dynamics` buy vessels or change their gear."
            raise SettingError(message, "shadow_prices", "capital")

    def check_markets(self, ports: Mapping[str, Port], in_use: Iterable[str]) -> None:
        """Refuse an unknown market, and one that none of the ports `in_use` sells into."""
        sells_in = {name: port.market for name, port in ports.items()}
        for port, market in sells_in.items():
            if market is not None and market not in self.markets:
                raise SettingError(unknown("market", market, self.markets), "ports", port, "market")
        used = {sells_in.get(port) for port in in_use}
        for market in self.markets:
            if market not in used:
                message = "has no sellers. Make it the `market` of one of a fleet's `ports`."
                raise SettingError(message, "markets", market)
