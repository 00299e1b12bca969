"""The settings of a fleet's effort."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np

from operating_model.fleets.forced import DAYS_BY_AREA, as_days_and_shares
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.settings.base import Settings
from operating_model.interface.settings.parameters import (
    Amount,
    Fraction,
    Over,
    Parameter,
    Positive,
)
from operating_model.interface.settings.scope import SettingError, current_scope

if TYPE_CHECKING:
    from operating_model.fishery import Fishery, Fleet


class Recreation(Settings):
    """Fishing for pleasure, by the people of the fleet's ports (Atlantis guide, 15.5.4)."""

    participation: Fraction
    """The share of a port's population that fishes."""
    reach: Positive | None = None
    """In km. An area further than this from a port gets reach / distance of the days that its
    people would otherwise spend there. By default distance does not matter."""


class PlannedEffort(Settings):
    """The days that a fleet would fish with no regulation (Sparre 2008, A.4.3)."""

    days: Amount
    """Days at sea in a year, for the whole fleet, or for each person if `recreational`."""
    periods: Annotated[Parameter, Over("period", shares="period")] | None = None
    """The share of those days in each period; by default even."""
    areas: Annotated[Parameter, Over("period", "area", shares="area")] | None = None
    """The share of a period's days in each area. With several areas, give this or `density`."""
    density: Annotated[Parameter, Over("period", "area", none_in=("area",))] | None = None
    """A map of the relative days on each square km. One number spreads the days by the areas'
    `surfaces`. The fleet stays in port in a period whose map is all zero."""
    days_by_area: Annotated[Parameter, DAYS_BY_AREA] | None = None
    """In place of `days` and `areas`: the days in each area, such as a table from logbooks."""
    per: Literal["year", "period"] = "year"
    """The time that `days_by_area` is for."""
    recreational: Recreation | None = None
    """Makes the days those of each person who fishes from the fleet's `ports`."""
    displaced_to: Literal["anywhere", "neighbours"] = "anywhere"
    """Which of the fleet's open areas take the effort that a closure displaces."""

    @classmethod
    def expand(cls, written: Any) -> Any:
        forced = isinstance(written, Mapping) and written.get("days_by_area") is not None
        return as_days_and_shares(written) if forced else written

    def check(self) -> None:
        if self.days_by_area is None:
            self.refuse_unused("without `days_by_area`", "per")
        if self.areas is not None:
            self.refuse_unused("beside `areas`", "density")
        elif self.density is None and len(current_scope().dimensions.areas) > 1:
            raise SettingError("needs `areas`: the share of the days that is spent in each area.")

    def central_pattern(self) -> Array:
        """(1, year, period, area): above zero when and where the fleet plans to fish."""
        grounds = self.areas or self.density
        pattern = np.ones((1, 1, 1, 1)) if grounds is None else grounds.central()
        return pattern if self.periods is None else pattern * self.periods.central()[..., None]

    def check_against(self, fishery: "Fishery", fleet: "Fleet") -> None:
        if self.density is not None and fishery.surfaces is None:
            raise SettingError("needs the scenario's `surfaces`, the size of each area.", "density")
        if self.displaced_to == "neighbours" and fishery.neighbours is None:
            raise SettingError("needs the scenario's `neighbours`.", "displaced_to")
        if self.recreational is not None:
            fishery.require_ports(fleet, "population", "recreational")
            if self.recreational.reach is not None:
                fishery.require_ports(fleet, "distances", "recreational", "reach")


class FleetEffort(Settings):
    max_days: Annotated[Parameter, Over("period", maximum=366)] = Parameter(365)
    """The most days that one vessel can be at sea in a year."""
    effort: PlannedEffort
    """When and where the fleet fishes, before any behaviour or regulation."""
