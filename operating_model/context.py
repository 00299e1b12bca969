"""The settings, random numbers and recorder that each part of the model is built from."""

from dataclasses import dataclass
from functools import cached_property

from operating_model.fishery import Fishery, Fleet, Stock
from operating_model.fishing.pairs import MetierStockPairs
from operating_model.interface.dimensions import Dimensions
from operating_model.interface.numerics.draws import Draws
from operating_model.interface.recording import Recorder
from operating_model.stocks.age_classes import AgeClasses


@dataclass(frozen=True)
class Context:
    """A fishery, a batch of its possible futures, and somewhere to record what happens."""

    fishery: Fishery
    draws: Draws
    recorder: Recorder

    @cached_property
    def dimensions(self) -> Dimensions:
        return self.fishery.dimensions

    @cached_property
    def replicates(self) -> int:
        return len(self.draws)

    @cached_property
    def stocks(self) -> list[Stock]:
        return list(self.fishery.stocks.values())

    @cached_property
    def fleets(self) -> list[Fleet]:
        return list(self.fishery.fleets.values())

    @cached_property
    def age_classes(self) -> AgeClasses:
        return AgeClasses([stock.list_age_classes() for stock in self.stocks])

    @cached_property
    def pairs(self) -> MetierStockPairs:
        return MetierStockPairs.of(self.fishery)
