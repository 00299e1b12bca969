"""Landings or catch: what a TAC counts, and the same tonnes on the other basis."""

import numpy as np

from management_model.knowledge import Knowledge
from operating_model.interface.numerics.arrays import Array, divide
from operating_model.interface.observations import StockData


def known_discards(data: StockData) -> Array:
    """(replicate, year): tonnes."""
    return np.asarray(np.nansum(data.discards_numbers * data.discards_weight, axis=2))


def latest_uptake(known: Knowledge, stock: str) -> Array:
    """(replicate,): what this year's TAC would have counted in the last data year, or NaN.

    That is the landings, and under a landing obligation the known discards that count.
    """
    data, share = known.observations.stocks[stock], known.discards_counted(stock)
    if not data.landings.size:
        return np.full(1, np.nan)
    landings = data.landings[:, -1]
    return landings + share * known_discards(data)[:, -1] if share.any() else landings


def _discards_per_tonne_landed(known: Knowledge, stock: str) -> Array:
    """(replicate,): in the latest data year with landings, or else in the fleets' plans."""
    data, column = known.observations.stocks[stock], known.dimensions.stocks.index(stock)
    usual = known.usual_fishing()
    ratio = np.atleast_1d(divide(usual.discards[column].sum(), usual.landings[column].sum()))
    for landed, discarded in zip(data.landings.T, known_discards(data).T, strict=True):
        ratio = np.where(landed > 0, divide(discarded, landed), ratio)
    return ratio


def restated(tonnes: Array, known: Knowledge, stock: str) -> Array:
    """Tonnes of last year's TAC, in terms of what this year's counts.

    They are raised by the discards when a landing obligation starts or widens, and lowered when it
    ends.
    """
    before, now = known.previous.discards_counted(stock), known.discards_counted(stock)
    if (before == now).all():
        return tonnes
    column, terms = known.dimensions.stocks.index(stock), known.previous.de_minimis()
    new_terms = np.inf if known.obligations is None else known.obligations.de_minimis()
    has_changed = (terms != new_terms)[:, column].any(axis=(1, 2))
    ratio = _discards_per_tonne_landed(known, stock)
    return tonnes * np.where(has_changed, (1 + now * ratio) / (1 + before * ratio), 1)
