"""How each fleet responds to its quotas in a year: when it stops, and what it does till then."""

import numpy as np

from operating_model.behaviour.deterrence import Undeterred
from operating_model.context import Context
from operating_model.interface.numerics.arrays import Array, divide
from operating_model.interface.provisions import DeemedValue, StopAfter, TripLimit
from operating_model.interface.regulations import Regulations

_LAST = np.iinfo(np.int32).max


class Responses:
    """How each fleet responds to its quotas this year, by its own settings and by the rules.

    Arrays are (replicate, fleet) or (replicate, stock, fleet), with one row if all agree.
    """

    def __init__(self, context: Context, regulations: Regulations) -> None:
        stocks = context.dimensions.stocks
        compliances = [fleet.compliance for fleet in context.fleets]
        self.paces = np.array(
            [compliance.response == "adjust_effort" for compliance in compliances]
        )
        self.fishes_on = np.array([[float(compliance.fishes_on) for compliance in compliances]])
        fates = np.array([h.response if h.fishes_on else h.over_quota for h in compliances])
        self.discards, self.hides = fates == "discard", fates == "hide"

        stops = [compliance.stop_at for compliance in compliances]
        ranks = [_LAST if s == "last" else s if isinstance(s, int) else 1 for s in stops]
        self.rank = np.array([ranks], np.intp)
        named = [
            context.dimensions.mask("stock", s if isinstance(s, list) else None) for s in stops
        ]
        self.stops_at = np.array(named).T[None]
        """Whether a fleet heeds the quotas of a stock."""
        for stop in regulations.provisions_of(StopAfter):
            applies = np.outer(stop.strength > 0, stop.fleets)
            self.rank = np.where(applies, stop.count, self.rank)
            self.stops_at = self.stops_at | applies[:, None]

        def of(stock: str) -> Array:
            return np.eye(len(stocks))[stocks.index(stock), :, None]

        shape = (1, len(stocks), len(compliances))
        self.most_landed = np.full(shape, np.inf)
        for trip in regulations.provisions_of(TripLimit):
            most = divide(trip.tonnes_per_day, trip.strength, otherwise=np.inf)[:, None, None]
            most = np.where(of(trip.stock) * trip.fleets > 0, most, np.inf)
            self.most_landed = np.minimum(self.most_landed, most)

        self.deemed_value = np.full(shape, np.inf)
        """Per kg landed over quota. Infinite where that is not allowed."""
        for deemed in regulations.provisions_of(DeemedValue):
            applies = of(deemed.stock) * deemed.strength[:, None, None] > 0
            self.deemed_value = np.where(applies, deemed.per_kg[:, None, None], self.deemed_value)

    def fishing_on(self, undeterred: Undeterred | None) -> Array:
        """(replicate, fleet): the share that goes on past its quotas, despite control."""
        if undeterred is None:
            return self.fishes_on
        return self.fishes_on * np.where(self.hides, undeterred.overall, 1)

    def fates(self, undeterred: Undeterred | None) -> tuple[Array, Array]:
        """The shares of the catch over quota that are discarded, and hidden.

        A fleet that is waiting for another quota to run out discards what it dare not hide.
        """
        discards, hides = self.discards[None, None] * 1.0, self.hides[None, None] * 1.0
        if undeterred is None:
            return discards, hides
        deterred = hides * (1 - self.fishes_on[:, None]) * (1 - undeterred.by_stock)
        return discards + deterred, hides - deterred
