"""The settings of a fleet's effort."""

from typing import Annotated

from operating_model.interface.parameters import Amount, Over, Parameter
from operating_model.interface.scope import SettingError, current_scope
from operating_model.interface.settings import Settings


class PlannedEffort(Settings):
    """The days that a fleet would fish with no regulation (Sparre 2008, A.4.3)."""

    days: Amount
    """Days at sea in a year, for the whole fleet."""
    periods: Annotated[Parameter, Over("period", shares="period")] | None = None
    """The share of those days in each period; by default even."""
    areas: Annotated[Parameter, Over("period", "area", shares="area")] | None = None
    """The share of a period's days in each area. It is needed if there is more than one."""

    def check(self) -> None:
        if self.areas is None and len(current_scope().dimensions.areas) > 1:
            raise SettingError("needs `areas`: the share of the days that is spent in each area.")


class FleetEffort(Settings):
    max_days: Annotated[Parameter, Over("period", maximum=366)] = Parameter(365)
    """The most days that one vessel can be at sea in a year."""
    effort: PlannedEffort
