"""The settings of the true world. Each part of the model brings the keys that it obeys."""

from collections.abc import Hashable
from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from operating_model.behaviour.settings import FleetBehaviour, Geography
from operating_model.economics.settings import Economy, FleetEconomics, StockPrices
from operating_model.fishing.settings import FleetGear, StockAvailability
from operating_model.fleets.settings import FleetEffort
from operating_model.fleets.vessel_settings import FleetVessels
from operating_model.interface.dimensions import ONLY_AREA, Dimensions
from operating_model.interface.observations import StockFacts
from operating_model.interface.selection import Register
from operating_model.interface.settings.base import (
    FleetName,
    OneOrMore,
    Settings,
    Span,
    StockName,
    register_package,
)
from operating_model.interface.settings.scope import SettingError, current_scope, under
from operating_model.quotas.settings import FleetCompliance
from operating_model.sampling.settings import FleetReporting, StockSampling
from operating_model.stocks.settings import StockBiology

for package in ("stocks", "fleets", "behaviour", "fishing", "economics", "sampling"):
    register_package(f"operating_model.{package}")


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


class Stock(StockSampling, StockPrices, StockAvailability, StockBiology):
    """A fish stock."""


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
                fleet.check_against(self.stocks, self.surfaces is not None)
        for name, stock in self.stocks.items():
            with under("stocks", name):
                stock.check_catch_rates(name, self)

    @cached_property
    def dimensions(self) -> Dimensions:
        return current_scope().dimensions

    @cached_property
    def memo(self) -> dict[Hashable, Any]:
        """What has been worked out from these settings alone, for later batches to use."""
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
