"""The rule that steers fishing by the spawning potential ratio."""

from typing import Annotated

import numpy as np

from management_model.assessments.lbspr import SprEstimate
from management_model.indices import latest_mean
from management_model.knowledge import Knowledge, Remit
from management_model.obligation import restated
from management_model.outcomes import CHANGE_LIMITED, with_outcome
from management_model.rules.data_limited import IndexRule, Years
from management_model.rules.tac import last_tac
from operating_model.interface.numerics.arrays import divide
from operating_model.interface.regulations import Regulations
from operating_model.interface.settings.parameters import Amount, Fraction, Over, Parameter
from operating_model.interface.settings.scope import SettingError


class SprTarget(IndexRule, name="spr_target"):
    """A harvest rate that rises while the SPR that `lbspr` finds is above a target, and else falls.

    Each year the rate is multiplied by 1 + gain x (SPR / target - 1), and the TAC is that rate
    times an index. Lengths answer too slowly to steer a catch that does not follow the stock.
    """

    target: Annotated[Parameter, Over(positive=True, maximum=1)] = Parameter(0.4)
    """The SPR that it aims at."""
    gain: Amount = Parameter(0.2)
    """The share by which the rate changes, for each share by which the SPR misses its target."""
    up: Amount = Parameter(0.1)
    """The largest rise in the rate in a year, as a share of it."""
    down: Fraction = Parameter(0.1)
    """The largest fall."""
    index_years: Years = 1
    """The latest years whose mean is the present index."""
    initial: Amount | None = None
    """The tonnes that, over the index, give the rate before the first; by default the last TAC, or
    else the latest known landings, or the catch under a landing obligation."""

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        if self.stock not in remit.assessed_by_length:
            raise SettingError(
                f"needs the SPR of {self.stock}. Give the regime `assessment: {{method: lbspr}}`."
            )

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        estimate = known.estimates.get(self.stock)
        if not isinstance(estimate, SprEstimate):
            return draft
        index = latest_mean(self.series(known), self.index_years)
        first = divide(last_tac(known, self.stock, self.initial), index, otherwise=np.nan)
        rate = restated(known.recall(self, "rate", np.nan), known, self.stock)
        change = known.value(self.gain) * (estimate.spr / known.value(self.target) - 1)
        limited = np.clip(change, -known.value(self.down), known.value(self.up))
        rate = known.remember(self, "rate", np.where(np.isnan(rate), first, rate) * (1 + limited))
        draft = with_outcome(draft, CHANGE_LIMITED, self.stock, np.abs(limited - change) > 0)
        return self.with_advice(draft, rate * index)
