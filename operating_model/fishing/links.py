"""The link axis: one place for each rigging of each fleet and each stock that it catches."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from operating_model.interface.numerics.arrays import Index

if TYPE_CHECKING:
    from operating_model.fishery import Fishery
    from operating_model.fishing.imposed import Demand
    from operating_model.fishing.settings import Catch, Rigging


@dataclass(frozen=True)
class Links:
    """Which fleet, rigging and stock each link joins, with the settings of each.

    Each demand for tonnes has a further link. If it is by both area and age it has one for each
    area, since a link has the same selectivity everywhere. So labels may repeat: sum over links.
    """

    fleet: Index
    rigging: Index
    stock: Index
    riggings: list["Rigging"]
    catches: list["Catch"]
    demands: list["Demand | None"]
    """The tonnes that set a link's F. None where catchability or an imposed rate does."""

    @classmethod
    def of(cls, fishery: "Fishery") -> "Links":
        stocks = fishery.dimensions.stocks
        links = [
            ((fleet_index, rigging_index, stocks.index(stock)), rigging, catch, demand)
            for fleet_index, fleet in enumerate(fishery.fleets.values())
            for rigging_index, rigging in enumerate(fleet.riggings.values())
            for stock, catch in rigging.catches.items()
            for demand in _demands(rigging, catch, len(fishery.areas))
        ]
        places, riggings, catches, demands = zip(*links, strict=True)
        fleet, rigging, stock = np.array(places, dtype=np.intp).T.copy()
        return cls(fleet, rigging, stock, list(riggings), list(catches), list(demands))

    def __len__(self) -> int:
        return len(self.fleet)


def _demands(rigging: "Rigging", catch: "Catch", areas: int) -> list["Demand | None"]:
    demands: list[Demand | None] = [None] if rigging.has_rate(catch) else []
    for demand in catch.demands:
        demands += [demand] * (areas if demand.by_area and demand.by_age else 1)
    return demands
