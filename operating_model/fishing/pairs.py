"""The pair axis: one place for each metier (a rigging of a fleet) and stock that it catches."""

from dataclasses import dataclass

import numpy as np

from operating_model.fishery import Fishery
from operating_model.fishing.imposed import CatchTarget
from operating_model.fishing.settings import Catch, Rigging
from operating_model.interface.numerics.arrays import Index


@dataclass(frozen=True)
class MetierStockPairs:
    """The fleet, rigging and stock of each pair, with their settings.

    Each catch target has a further pair. If it is by both area and age it has one for each area,
    since a pair has the same selectivity everywhere. So labels may repeat: sum over pairs.
    """

    fleet: Index
    rigging: Index
    stock: Index
    riggings: list[Rigging]
    catches: list[Catch]
    targets: list[CatchTarget | None]
    """The tonnes that set a pair's F. None where catchability or an imposed rate does."""

    @classmethod
    def of(cls, fishery: Fishery) -> "MetierStockPairs":
        stocks = fishery.dimensions.stocks
        pairs = [
            ((fleet_index, rigging_index, stocks.index(stock)), rigging, catch, target)
            for fleet_index, fleet in enumerate(fishery.fleets.values())
            for rigging_index, rigging in enumerate(fleet.riggings.values())
            for stock, catch in rigging.catches.items()
            for target in _targets(rigging, catch, len(fishery.areas))
        ]
        places, riggings, catches, targets = zip(*pairs, strict=True)
        fleet, rigging, stock = np.array(places, dtype=np.intp).T.copy()
        return cls(fleet, rigging, stock, list(riggings), list(catches), list(targets))

    def __len__(self) -> int:
        return len(self.fleet)


def _targets(rigging: Rigging, catch: Catch, areas: int) -> list[CatchTarget | None]:
    targets: list[CatchTarget | None] = [None] if rigging.has_rate(catch) else []
    for target in catch.targets:
        targets += [target] * (areas if target.by_area and target.by_age else 1)
    return targets
