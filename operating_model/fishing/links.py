"""The link axis: one place for each rigging of each fleet and each stock that it catches."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from operating_model.interface.arrays import Index
from operating_model.interface.compiled import frozen

if TYPE_CHECKING:
    from operating_model.fishery import Fishery
    from operating_model.fishing.settings import Catch, Rigging


@dataclass(frozen=True)
class Links:
    """Which fleet, rigging and stock each link joins, with the settings of each."""

    fleet: Index
    rigging: Index
    stock: Index
    riggings: list["Rigging"]
    catches: list["Catch"]

    @classmethod
    def of(cls, fishery: "Fishery") -> "Links":
        stocks = fishery.dimensions.stocks
        links = [
            ((fleet_index, rigging_index, stocks.index(stock)), rigging, catch)
            for fleet_index, fleet in enumerate(fishery.fleets.values())
            for rigging_index, rigging in enumerate(fleet.riggings.values())
            for stock, catch in rigging.catches.items()
        ]
        places, riggings, catches = zip(*links, strict=True)
        fleet, rigging, stock = (frozen(column) for column in np.array(places, dtype=np.intp).T)
        return cls(fleet, rigging, stock, list(riggings), list(catches))

    def __len__(self) -> int:
        return len(self.fleet)
