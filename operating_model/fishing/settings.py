"""The settings of a fleet's gear, and of what it catches."""

from collections.abc import Mapping
from typing import Annotated

import numpy as np
from pydantic import Field

from operating_model.fishing.discards import Discards
from operating_model.fishing.selectivity import Selectivity
from operating_model.interface.parameters import Amount, Number, Over, Parameter
from operating_model.interface.scope import SettingError
from operating_model.interface.settings import Settings, StockName
from operating_model.stocks.settings import StockBiology


class StockAvailability(Settings):
    """What a stock does that puts it in the way of fishing."""


class Catch(Settings):
    """How one rigging catches one stock (Sparre 2008, A.5.1.6)."""

    catchability: Annotated[Parameter, Over("period", "area", none_in=("area",))]
    """The fishing mortality of one day at sea, on fully selected fish in the area fished."""
    selectivity: Selectivity = Field(default=1)  # type: ignore[assignment]
    discards: Discards | None = None
    biomass_exponent: Number = Parameter(0)
    """Catchability follows this power of the area's biomass, relative to the first year's."""
    creep: Number = Parameter(0)
    """Catchability grows by the factor exp(creep) each year."""
    rigging_effect: Number = Parameter(0)
    """Catchability is multiplied by exp(rigging_effect)."""
    catchability_sd: Amount = Parameter(0)
    """The standard deviation of a yearly normal factor, which a fleet's riggings share."""


class Rigging(Settings):
    """One way of setting up a fleet's gear."""

    share: Annotated[Parameter, Over("period", "area", maximum=1, none_in=("area",))] | None = None
    """Its share of the fleet's days in an area. Riggings without one divide the rest evenly."""
    mesh: Annotated[Parameter, Over("period", positive=True)] | None = None
    """In mm."""
    catches: Annotated[dict[StockName, Catch], Field(min_length=1)]

    @property
    def follows_mesh(self) -> bool:
        """Whether a change of mesh changes what it catches."""
        return any(catch.selectivity.needs_mesh for catch in self.catches.values())

    def check(self) -> None:
        for stock, catch in self.catches.items():
            if catch.selectivity.needs_mesh and self.mesh is None:
                raise SettingError("needs the rigging's `mesh`.", "catches", stock, "selectivity")


class FleetGear(Settings):
    riggings: Annotated[dict[str, Rigging], Field(min_length=1)]

    @property
    def needs_effort(self) -> bool:
        """Whether any of its catches comes from days at sea."""
        riggings = self.riggings.values()
        return any(c.catchability is not None for r in riggings for c in r.catches.values())

    def takes(self, stock: str) -> bool:
        return any(stock in rigging.catches for rigging in self.riggings.values())

    def check(self) -> None:
        super().check()
        shares = [r.share.central() for r in self.riggings.values() if r.share is not None]
        total = np.asarray(sum(shares))
        worst = total.flat[np.abs(total - 1).argmax()] if len(shares) == len(self.riggings) else 1
        if abs(worst - 1) > 0.005 or total.max() > 1.005:
            added = worst if worst != 1 else total.max()
            raise SettingError(f"have shares that add to {added:g}. Make that 1.", "riggings")

    def check_against(self, stocks: Mapping[str, StockBiology]) -> None:
        """Refuse gear that needs the lengths of a stock that has none."""
        for name, rigging in self.riggings.items():
            for stock, catch in rigging.catches.items():
                for key, curve in (
                    ("selectivity", catch.selectivity),
                    ("discards", catch.discards),
                ):
                    if curve is not None and curve.needs_lengths and not stocks[stock].has_lengths:
                        message = f"is by length, so {stock} needs `growth` or `length_weight`."
                        raise SettingError(message, "riggings", name, "catches", stock, key)
