"""The settings of prices, markets and the three accounts."""

from functools import cached_property
from typing import TYPE_CHECKING, Annotated, cast

import numpy as np
from pydantic import Field

from operating_model.economics.cost_settings import Costs, PerDay, is_stated
from operating_model.economics.discounting import DiscountRates
from operating_model.interface import features
from operating_model.interface.numerics.arrays import Mask
from operating_model.interface.settings.base import Settings, parameters_in
from operating_model.interface.settings.parameters import Amount, Over, Parameter, Positive
from operating_model.interface.settings.scope import SettingError, current_scope, under, unknown

if TYPE_CHECKING:
    from operating_model.fishery import Fishery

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


class PortMarket(Settings):
    market: str | None = None
    """The market that its landings are sold in. By default they fetch the stocks' own prices."""


class _WholeOrByCountry(Over):
    """A sum for the whole fishery, or else one for each country."""

    def read(self, written: object) -> Parameter:
        try:
            return Over().read(written)
        except SettingError:
            if not current_scope().dimensions.labels("country"):
                raise
            return Over("country", amounts="country").read(written)


class Economy(Settings):
    currency: str = "EUR"
    """The name of the unit of money."""
    discount_rates: DiscountRates = Field(default_factory=dict)  # type: ignore[assignment]
    """For the net present values of the fleets, the treasuries and society."""
    management_cost: Annotated[Parameter, _WholeOrByCountry("country")] = Parameter(0)
    """What research, administration and control cost in a year: in all, or by country. The
    results divide it among the fleets by their vessels in the first year."""
    fuel_price: Annotated[Parameter, Over("period")] | None = None
    """Per litre, for fleets that give `costs.fuel_litres_per_day`."""
    markets: dict[str, FishMarket] = {}
    """The markets that ports sell into, by name."""

    def check(self) -> None:
        super().check()
        fishery = cast("Fishery", self)
        self._check_fuel(fishery)
        self._check_markets(fishery)
        for name, fleet in fishery.fleets.items():
            with under("fleets", name):
                fleet.check_vessels(name, fishery)

    def _check_fuel(self, fishery: "Fishery") -> None:
        key = "fuel_litres_per_day"
        burning = [name for name, f in fishery.fleets.items() if getattr(f.costs, key) is not None]
        if burning and self.fuel_price is None:
            message = "needs a `fuel_price` at the top of the scenario."
            raise SettingError(message, "fleets", burning[0], "costs", key)
        if self.fuel_price is not None and not burning:
            raise SettingError(f"has no effect until a fleet gives `costs.{key}`.", "fuel_price")

    def _check_markets(self, fishery: "Fishery") -> None:
        sells_in = {name: port.market for name, port in fishery.ports.items()}
        for port, market in sells_in.items():
            if market is not None and market not in self.markets:
                raise SettingError(unknown("market", market, self.markets), "ports", port, "market")
        used = {sells_in.get(port) for fleet in fishery.fleets.values() for port in fleet.ports}
        for market in self.markets:
            if market not in used:
                message = "has no sellers. Make it the `market` of one of a fleet's `ports`."
                raise SettingError(message, "markets", market)

    @cached_property
    def has_money(self) -> bool:
        """Whether anything has a price or a cost."""
        fishery = cast("Fishery", self)
        parts = [
            self.management_cost,
            [stock.price for stock in fishery.stocks.values()],
            [
                [fleet.costs, fleet.other_revenue, fleet.opportunity_cost, fleet.vessel_price]
                for fleet in fishery.fleets.values()
            ],
        ]
        return any(is_stated(parameter) for _, parameter in parameters_in(parts))

    @cached_property
    def fleet_features(self) -> dict[str, Mask]:
        """(fleet,) by name: which fleets have each thing that a rule may act on."""
        fleets = cast("Fishery", self).fleets
        joined = {refit.to for fleet in fleets.values() for refit in fleet.dynamics.refits}
        by_fleet = []
        for name, fleet in fleets.items():
            own = dict.fromkeys(sorted(fleet.costs.bases), True) | fleet.vessel_features
            own[features.ENTRY] |= name in joined
            own |= {features.CREW: is_stated(fleet.crew), features.MONEY: self.has_money}
            own[features.DAYS] = not fleet.is_nominal
            by_fleet.append(own)
        keys = dict.fromkeys(key for own in by_fleet for key in own)
        return {key: np.array([own.get(key, False) for own in by_fleet]) for key in keys}
