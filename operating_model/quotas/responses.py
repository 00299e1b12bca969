"""How each fleet meets its quotas in one year: by its own habits, and as the rules allow."""

import numpy as np

from operating_model.context import Context
from operating_model.interface.numerics.arrays import Array, divide
from operating_model.interface.provisions import CarryOver, DeemedValue, StopAfter, TripLimit
from operating_model.interface.regulations import Regulations

_LAST = np.iinfo(np.int32).max


class Responses:
    """Arrays are (replicate, fleet) or (replicate, stock, fleet), with one row if all agree."""

    def __init__(self, context: Context, regulations: Regulations) -> None:
        stocks = context.dimensions.stocks
        habits = [fleet.compliance for fleet in context.fleets]
        self.paces = np.array([habit.response == "adjust_effort" for habit in habits])
        self.fishes_on = np.array([[float(habit.fishes_on) for habit in habits]])
        fates = np.array([h.response if h.fishes_on else h.over_quota for h in habits])
        self.discards, self.hides = fates == "discard", fates == "hide"

        named = {"first": 1, "last": _LAST}
        self.rank = np.array([[named.get(str(h.stop_at), h.stop_at) for h in habits]], np.intp)
        for stop in regulations.provisions_of(StopAfter):
            self.rank = np.where(np.outer(stop.strength > 0, stop.fleets), stop.count, self.rank)

        def of(stock: str) -> Array:
            return np.eye(len(stocks))[stocks.index(stock), :, None]

        shape = (1, len(stocks), len(habits))
        self.most_landed = np.full(shape, np.inf)
        for trip in regulations.provisions_of(TripLimit):
            most = divide(trip.tonnes_per_day, trip.strength, otherwise=np.inf)[:, None, None]
            most = np.where(of(trip.stock) * trip.fleets > 0, most, np.inf)
            self.most_landed = np.minimum(self.most_landed, most)

        self.bank = self.borrow = np.zeros(shape)
        for carry in regulations.provisions_of(CarryOver):
            own = of(carry.stock) > 0
            self.bank = np.where(own, (carry.bank * carry.strength)[:, None, None], self.bank)
            self.borrow = np.where(own, (carry.borrow * carry.strength)[:, None, None], self.borrow)

        self.deemed_value = np.full(shape, np.inf)
        """Per kg landed over quota. Infinite where that is not allowed."""
        for deemed in regulations.provisions_of(DeemedValue):
            applies = of(deemed.stock) * deemed.strength[:, None, None] > 0
            self.deemed_value = np.where(applies, deemed.per_kg[:, None, None], self.deemed_value)

        self.counts_discards = np.column_stack(
            np.broadcast_arrays(*(regulations.counts_discards(stock) for stock in stocks))
        )
        """(replicate, stock)"""
