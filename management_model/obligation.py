"""Landings or catch: what a TAC counts, and the same tonnes on the other basis."""

import numpy as np

from management_model.knowledge import Knowledge
from operating_model.interface.numerics.arrays import Array, divide
from operating_model.interface.observations import StockData


def _known_discards(data: StockData) -> Array:
    """(replicate, year): tonnes."""
    return np.asarray(np.nansum(data.discards_numbers * data.discards_weight, axis=2))


def latest_uptake(known: Knowledge, stock: str) -> Array:
    """(replicate,): what this year's TAC would have counted in the last data year, or NaN.

    That is the landings, and under a landing obligation the known discards too.
    """
    data, on_catch = known.observations.stocks[stock], known.counts_discards(stock)
    if not data.landings.size:
        return np.full(1, np.nan)
    landings = data.landings[:, -1]
    return landings + on_catch * _known_discards(data)[:, -1] if on_catch.any() else landings


def catch_per_tonne_landed(known: Knowledge, stock: str) -> Array:
    """(replicate,): in the latest data year with landings, or else in the fleets' plans."""
    data, column = known.observations.stocks[stock], known.dimensions.stocks.index(stock)
    usual = known.usual_fishing()
    ratio = np.atleast_1d(divide(usual.discards[column].sum(), usual.landings[column].sum()))
    for landed, discarded in zip(data.landings.T, _known_discards(data).T, strict=True):
        ratio = np.where(landed > 0, divide(discarded, landed), ratio)
    return 1 + ratio


def restated(tonnes: Array, known: Knowledge, stock: str) -> Array:
    """Tonnes of last year's TAC, in terms of what this year's counts.

    They are raised by the discards when a landing obligation starts, and lowered when it ends.
    """
    before, now = known.previous.counts_discards(stock), known.counts_discards(stock)
    if (before == now).all():
        return tonnes
    return tonnes * catch_per_tonne_landed(known, stock) ** (now.astype(float) - before)
