"""The settings of a fleet's effort."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

import numpy as np

from operating_model.geography import Geography
from operating_model.interface.numerics.arrays import Array, normalise
from operating_model.interface.settings.base import Settings
from operating_model.interface.settings.parameters import (
    Amount,
    Fraction,
    Over,
    Parameter,
    Positive,
)
from operating_model.interface.settings.scope import SettingError, current_scope, under

DAYS_BY_AREA = Over("period", "area", amounts="area")


def as_days_and_shares(effort: Mapping[str, Any]) -> dict[str, Any]:
    """Effort as written, with the `days`, `periods` and `areas` that `days_by_area` gives.

    This is the forced effort of Atlantis 15.5.7.
    """
    per_period = effort.get("per") == "period"
    for key in ("days", "areas", "density", *(["periods"] if per_period else [])):
        if effort.get(key) is not None:
            raise SettingError("follows from `days_by_area`. Remove it.", key)
    with under("days_by_area"):
        days = _read(effort["days_by_area"], per_period)
    by_period = days.sum(axis=2)
    derived = {
        "days": _written(by_period.sum(axis=1), "year"),
        "areas": _written(_shares(days), "year", "period", "area"),
    }
    if per_period:
        derived["periods"] = _written(_shares(by_period), "year", "period")
    return {**effort, **derived}


def _read(written: object, per_period: bool) -> Array:
    """(year, period, area), with one year if all agree, and one period if the days are a year's."""
    parameter, dimensions = DAYS_BY_AREA.read(written), current_scope().dimensions
    if parameter.is_random:
        raise SettingError("cannot be random. Give `days` a distribution, and the shares apart.")
    days = parameter.central()[0]
    if days.shape[1] > 1 and not per_period:
        raise SettingError(
            "changes within the year. Add `per: period` if each figure is one period's."
        )
    periods = dimensions.periods if per_period else 1
    return np.broadcast_to(days, (len(days), periods, len(dimensions.areas)))


def _shares(days: Array) -> Array:
    """Along the last axis. Where there are no days, any shares will do."""
    return normalise(np.where(days.any(axis=-1, keepdims=True), days, 1))


def _written(values: Array, *names: str) -> object:
    """An array as a parameter would be written."""
    if not names:
        return float(values)
    items = [_written(row, *names[1:]) for row in values]
    return items[0] if len(items) == 1 else {names[0]: items}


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

    def check_against(self, geography: Geography, ports: list[str]) -> None:
        if self.density is not None and geography.surfaces is None:
            raise SettingError("needs the scenario's `surfaces`, the size of each area.", "density")
        if self.displaced_to == "neighbours" and geography.neighbours is None:
            raise SettingError("needs the scenario's `neighbours`.", "displaced_to")
        if self.recreational is not None:
            geography.require_ports(ports, "population", "recreational")
            if self.recreational.reach is not None:
                geography.require_ports(ports, "distances", "recreational", "reach")


class FleetEffort(Settings):
    max_days: Annotated[Parameter, Over("period", maximum=366)] = Parameter(365)
    """The most days that one vessel can be at sea in a year."""
    effort: PlannedEffort
    """When and where the fleet fishes, before any behaviour or regulation."""
