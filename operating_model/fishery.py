"""The settings of the true world. Each part brings its own keys; checks across parts are here."""

from collections.abc import Hashable
from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from operating_model.behaviour.settings import FleetBehaviour, FleetFacts
from operating_model.economics.cost_settings import is_stated
from operating_model.economics.settings import Economy, FleetEconomics
from operating_model.fishing.settings import CatchableStock, FleetGear
from operating_model.fleets.settings import FleetEffort
from operating_model.fleets.vessel_settings import FleetVessels
from operating_model.geography import Geography
from operating_model.interface import features
from operating_model.interface.dimensions import ONLY_AREA, Dimensions
from operating_model.interface.numerics.arrays import Mask
from operating_model.interface.observations import StockFacts
from operating_model.interface.provisions import Offence
from operating_model.interface.selection import Register
from operating_model.interface.settings.base import (
    FleetName,
    OneOrMore,
    Settings,
    Span,
    StockName,
    parameters_in,
)
from operating_model.interface.settings.scope import SettingError, current_scope, under, unknown
from operating_model.quotas.settings import FleetCompliance
from operating_model.sampling.settings import FleetReporting, StockSampling
from operating_model.stocks.known_biology import known_life_history
from operating_model.stocks.life_history import StockDefaults


class Years(Span):
    """The years to simulate."""

    first: Annotated[int, Field(ge=0, le=9999)]
    """The year on whose 1 January the initial numbers hold."""
    last: Annotated[int, Field(ge=0, le=9999)]
    """The last year that is simulated."""
    managed_from: int | None = None
    """The first year in which any rule applies; by default the first year."""

    def check(self) -> None:
        super().check()
        if self.managed_from is not None and self.managed_from not in self.range:
            raise SettingError(f"must be from {self.first} to {self.last}.", "managed_from")


class Stock(StockDefaults, StockSampling, CatchableStock):
    """A fish stock."""

    def check(self) -> None:
        super().check()
        self.check_lengths(self)


class FleetIdentity(Settings):
    country: str | None = None
    """Whose flag it flies. Rules and reports select and sum by country, gear and size."""
    gear: str | None = None
    """Its kind of gear."""
    size: str | None = None
    """Its class of vessel size."""


class Fleet(
    FleetReporting,
    FleetCompliance,
    FleetEconomics,
    FleetBehaviour,
    FleetGear,
    FleetEffort,
    FleetVessels,
    FleetIdentity,
):
    """Vessels of one country, gear and size, which act alike."""

    @property
    def is_nominal(self) -> bool:
        """Whether all of its F or catch is imposed, so that its one day a year is nominal."""
        catches = [catch for r in self.riggings.values() for catch in r.catches.values()]
        one_day = (self.effort.days.central() == 1).all()
        return bool(one_day) and not any(catch.needs_effort for catch in catches)

    @property
    def offences(self) -> dict[Offence, bool]:
        """Whether it may commit each offence that control can find."""
        own = self.compliance
        return {
            "misreporting": bool(self.misreporting) or "hide" in (own.response, own.over_quota),
            "discarding": is_stated(own.illegal_discards),
            "infringement": is_stated(own.infringement),
        }

    def check(self) -> None:
        super().check()
        for name, rigging in self.riggings.items():
            with under("riggings", name):
                rigging.check_rates(self.effort)
        for stock in self.compliance.stop_at if isinstance(self.compliance.stop_at, list) else ():
            if not self.takes(stock):
                message = f"has {stock}, which the fleet does not catch. Remove it."
                raise SettingError(message, "compliance", "stop_at")


def _not_a_count(areas: object) -> object:
    if type(areas) is int:
        raise SettingError(f"is {areas}, but must name the areas, as in [north, south].")
    return areas


class Frame(Settings):
    years: Years
    """The years to simulate."""
    periods: Literal[1, 2, 3, 4, 6, 12] = 1
    """Steps in a year, each a run of whole months."""
    areas: Annotated[list[str], OneOrMore, BeforeValidator(_not_a_count)] = [ONLY_AREA]
    """The names of the areas that fish and fleets move between."""

    def check(self) -> None:
        super().check()
        for place, area in enumerate(self.areas):
            if area in self.areas[:place]:
                raise SettingError(f'names "{area}" twice. Remove one.', "areas", place)


class Fishery(Economy, Geography, Frame):
    """The true world."""

    stocks: Annotated[dict[StockName, Stock], Field(min_length=1)]
    """The stocks of fish."""
    fleets: Annotated[dict[FleetName, Fleet], Field(min_length=1)]
    """The groups of like vessels that fish them."""

    def check(self) -> None:
        super().check()
        self.__dict__["dimensions"] = current_scope().dimensions
        for name, fleet in self.fleets.items():
            with under("fleets", name):
                self._check_effort(fleet)
        self.check_fuel(self.fleets)
        self.check_shadow_prices(self.fleets.values(), any(f.invests for f in self.fleets.values()))
        self.check_markets(self.ports, (port for f in self.fleets.values() for port in f.ports))
        for name, fleet in self.fleets.items():
            with under("fleets", name):
                fleet.check_vessels(name, self.fleets, self.has_money)
                for key, rigging in fleet.riggings.items():
                    with under("riggings", key):
                        rigging.check_against(self.stocks, self.surfaces is not None)
        for name, stock in self.stocks.items():
            with under("stocks", name):
                stock.check_catch_rates(name, self.fleet_register, self.fleets)
                if predators := self.predators_of(name):
                    stock.refuse_unfished(f"cannot be worked out for prey of {predators[0]}")

    def predators_of(self, prey: str) -> list[str]:
        return [name for name, s in self.stocks.items() if s.diet and prey in s.diet.prey]

    def _check_effort(self, fleet: Fleet) -> None:
        """Refuse ports, effort and behaviours that need what the rest of the fishery lacks."""
        for port in fleet.ports:
            if port not in self.ports:
                raise SettingError(unknown("port", port, self.ports), "ports")
        if fleet.costs.per_km is not None:
            self.require_ports(fleet.ports, "distances", "costs", "per_km")
        with under("effort"):
            fleet.effort.check_against(self, fleet.ports)
        facts = FleetFacts(
            geography=self,
            areas=self.areas,
            ports=fleet.ports,
            riggings=list(fleet.riggings),
            characteristics=fleet.characteristics,
            behaviour=fleet.behaviour,
            compliance=fleet.compliance,
            pays_for_distance=fleet.costs.per_km is not None,
            prices={name: stock.price for name, stock in self.stocks.items() if fleet.takes(name)},
        )
        for place, behaviour in enumerate(fleet.behaviour):
            with under("behaviour", place):
                behaviour.check_against(facts)

    @cached_property
    def dimensions(self) -> Dimensions:
        return current_scope().dimensions

    @cached_property
    def memo(self) -> dict[Hashable, Any]:
        """A cache of what follows from these settings alone, shared by all batches."""
        return {}

    @cached_property
    def facts(self) -> dict[str, StockFacts]:
        """What management is told about each stock."""
        return {
            name: StockFacts(
                name,
                stock.ages.range,
                (stock.fbar_ages or stock.ages).range,
                stock.reference_points,
                stock.has_lengths,
                stock.indices_by_age(),
                {key: index.facts for key, index in stock.indices.items()},
                known_life_history(stock),
                stock.catch_lengths is not None,
                stock.history.first_year if stock.history else self.years.first,
                self.years.last,
            )
            for name, stock in self.stocks.items()
        }

    @cached_property
    def fleet_register(self) -> Register:
        """What management is told about the fleets."""
        fleets = self.fleets.values()
        mesh = np.full(self.dimensions.cells[:2], np.nan)
        follows_mesh = np.zeros(mesh.shape, dtype=bool)
        for row, fleet in enumerate(fleets):
            for place, rigging in enumerate(fleet.riggings.values()):
                follows_mesh[row, place] = rigging.follows_mesh
                if rigging.mesh is not None:
                    mesh[row, place] = rigging.mesh.central().flat[0]
        names = dict.fromkeys(name for fleet in fleets for name in fleet.characteristics)
        characteristics = {
            name: np.array([fleet.characteristics.get(name, np.nan) for fleet in fleets])
            for name in names
        }
        catches = np.array([[fleet.takes(stock) for fleet in fleets] for stock in self.stocks])
        return Register(
            self.dimensions, characteristics, mesh, catches, follows_mesh, self.fleet_features
        )

    @cached_property
    def has_money(self) -> bool:
        """Whether anything has a price or a cost."""
        parts = [
            self.management_cost,
            [stock.price for stock in self.stocks.values()],
            [
                [fleet.costs, fleet.other_revenue, fleet.opportunity_cost, fleet.vessel_price]
                for fleet in self.fleets.values()
            ],
        ]
        return any(is_stated(parameter) for _, parameter in parameters_in(parts))

    @cached_property
    def fleet_features(self) -> dict[str, Mask]:
        """(fleet,) by name: which fleets have each thing that a rule may act on."""
        fleets = self.fleets
        joined = {refit.to for fleet in fleets.values() for refit in fleet.dynamics.refits}
        by_fleet = []
        for name, fleet in fleets.items():
            own = dict.fromkeys(sorted(fleet.costs.bases), True) | fleet.vessel_features
            own[features.ENTRY] |= name in joined
            own |= {features.CREW: is_stated(fleet.crew), features.MONEY: self.has_money}
            own[features.DAYS] = not fleet.is_nominal
            own[features.FREE_CATCH] = not fleet.has_imposed_tonnes
            own |= {features.OFFENCES[name]: does for name, does in fleet.offences.items()}
            by_fleet.append(own)
        keys = dict.fromkeys(key for own in by_fleet for key in own)
        return {key: np.array([own.get(key, False) for own in by_fleet]) for key in keys}
