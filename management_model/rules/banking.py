"""Banking and borrowing as ICES evaluates it: a prescribed sequence, in place of fleets' choice."""

from typing import Annotated

import numpy as np
from pydantic import Field

from management_model.knowledge import Knowledge, Remit, RuleEffects
from management_model.rules.base import AllOrNothingRule
from management_model.rules.tac import LapsingAmendment
from operating_model.interface.regulations import Regulations, YearlyTac
from operating_model.interface.settings.base import AnyNumberOf, OneOrMore
from operating_model.interface.settings.scope import SettingError

Move = Annotated[float, Field(ge=-1, le=1)]


class PrescribedBanking(LapsingAmendment, AllOrNothingRule, name="prescribed_banking"):
    """Bank or borrow a stated share of each year's TAC, and settle that in the next year.

    While it lapses, nothing new is banked or borrowed, but last year's balance is still settled.
    Next year's limit on change starts from the TAC before these moves.
    """

    sequence: Annotated[list[Move], OneOrMore]
    """The share of the TAC that is added in each year, over and over: -0.1 banks a tenth, and 0.1
    borrows a tenth."""
    start: Annotated[list[Move], AnyNumberOf] = []
    """The shares of the first years, before the sequence."""

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        if self.stock in remit.earlier.in_bulk:
            raise SettingError(
                "would bank a `bulk` TAC twice, since what is left of that carries over by itself. "
                "Keep one of the two."
            )

    def may_set(self, remit: Remit) -> RuleEffects:
        return RuleEffects(banked=frozenset([self.stock]))

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        tac, memory = draft.tac_of(self.stock), known.memory(self)
        acts = np.isfinite(tac) & (known.years_in_force > 0)
        balance, done = memory.get("balance", 0.0), memory.get("years", 0)
        place = np.where(
            done < len(self.start),
            done,
            len(self.start) + (done - len(self.start)) % len(self.sequence),
        )
        share = np.array([*self.start, *self.sequence])[place] * ~self.lapses(known, draft)
        issued = np.where(acts, tac, 0)
        allowed = np.maximum(issued * (1 + share) + balance, 0)
        memory["balance"] = np.where(acts, balance + issued - allowed, balance)
        memory["years"] = done + acts
        draft = draft.with_provision(YearlyTac(self.stock, tac, strength=acts.astype(float)))
        return draft.with_tac(self.stock, np.where(acts, allowed, tac))
