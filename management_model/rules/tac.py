"""Rules that set or amend a TAC without an assessment."""

import numpy as np

from management_model.knowledge import Knowledge
from management_model.rules.base import Rule
from operating_model.interface.arrays import Array
from operating_model.interface.parameters import Amount, Fraction, Parameter
from operating_model.interface.regulations import Regulations
from operating_model.interface.settings import StockName


def last_tac(known: Knowledge, stock: str, initial: Parameter | None) -> Array:
    """(replicate,): last year's TAC, or else `initial`, or the latest known landings, or NaN."""
    landings = known.observations.stocks[stock].landings
    if initial is not None:
        start = known.value(initial)
    else:
        start = landings[:, -1] if landings.size else np.full(1, np.nan)
    previous = known.previous.tac_of(stock)
    return np.where(np.isfinite(previous), previous, start)


class FixedTac(Rule, name="fixed_tac"):
    """Set a stated TAC."""

    stock: StockName
    tonnes: Amount
    """The TAC."""

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        return draft.with_tac(self.stock, known.value(self.tonnes))


class TacChangeLimit(Rule, name="tac_change_limit"):
    """Keep a TAC within a band around last year's. It does not apply after a TAC of zero."""

    stock: StockName
    up: Amount = Parameter(0.15)
    """The largest rise, as a share of last year's TAC."""
    down: Fraction = Parameter(0.15)
    """The largest fall, as a share of last year's TAC."""
    initial: Amount | None = None
    """The TAC before the first one; by default the latest known landings."""

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        tac, last = draft.tac_of(self.stock), last_tac(known, self.stock, self.initial)
        limited = np.clip(
            tac, last * (1 - known.value(self.down)), last * (1 + known.value(self.up))
        )
        return draft.with_tac(self.stock, np.where(np.isfinite(tac) & (last > 0), limited, tac))
