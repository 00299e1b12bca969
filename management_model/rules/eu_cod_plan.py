"""The EU's plan for Baltic cod, as proposed (Sparre 2008, Annex G).

The closed seasons of Article 8(1) and the closed boxes of Article 10 are plain `closure` rules,
with a `retention_ban` for the gear that they exempt. Article 9 is the key `recovered_days`.
"""

from typing import Annotated

import numpy as np
from pydantic import Field

from management_model.knowledge import Knowledge, Remit
from management_model.outcomes import CHANGE_LIMITED, with_outcome
from management_model.rules.extra_days import DayCapRule
from management_model.rules.harvest import advise, fbar_for
from management_model.rules.tac import TacRule, last_tac, within_band
from operating_model.interface.calendar import DAYS_IN_YEAR
from operating_model.interface.numerics.arrays import Array, divide
from operating_model.interface.provisions import DayLimit
from operating_model.interface.regulations import Regulations
from operating_model.interface.settings.base import StockName
from operating_model.interface.settings.parameters import (
    Amount,
    Fraction,
    Over,
    Parameter,
    Positive,
)
from operating_model.interface.settings.scope import SettingError

_ROUNDING = 1e-12  # So that an F of 0.33 counts as 10% above 0.3.


def days_factor(fbar: Array, target: Array, margin: Array, cut: Array) -> Array:
    """The factor from this year's days to next year's (Article 8, paragraphs 3 and 4)."""
    is_high = fbar >= target * (1 + margin) - _ROUNDING
    return np.where(is_high, 1 - cut, divide(target, fbar, otherwise=np.inf))


class EuCodPlan(TacRule, name="eu_cod_plan"):
    """Lower F by 10% a year to a target, with the TAC changing by at most 15% (Articles 4 and 6).

    The limit on a fall is dropped if keeping it would take F above `high_f`.
    """

    target_f: Positive
    """The F that is aimed at: 0.6 for western Baltic cod, and 0.3 for eastern."""
    high_f: Positive
    """The F above which the TAC may fall freely: 1 for western Baltic cod, and 0.6 for eastern."""
    cut: Fraction = Parameter(0.1)
    """The share by which F falls from that of the year before."""
    up: Amount = Parameter(0.15)
    """The largest rise, as a share of last year's TAC."""
    down: Fraction = Parameter(0.15)
    """The largest fall, as a share of last year's TAC."""
    initial: Amount | None = None
    """The TAC before the first one; by default the latest known landings, or the catch under a
    landing obligation."""

    def check(self) -> None:
        super().check()
        if (self.high_f.central() < self.target_f.central()).any():
            raise SettingError("cannot be below `target_f`.", "high_f")

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        remit.require_assessment(self.stock)

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        stock = self.stock
        if stock not in known.estimates:
            return draft
        usable = known.estimates[stock].is_usable
        lowered = known.forecast(stock).latest_fbar * (1 - known.value(self.cut))
        draft = advise(known, draft, stock, np.maximum(lowered, known.value(self.target_f)), usable)
        tac, last = draft.tac_of(stock), last_tac(known, stock, self.initial)
        limited = within_band(tac, last, known.value(self.down), known.value(self.up))
        implied = fbar_for(known, draft, stock, np.where(usable, limited, 0))
        lapses = (limited > tac) & (implied > known.value(self.high_f))
        draft = with_outcome(draft, CHANGE_LIMITED, stock, usable & ~lapses & (limited != tac))
        return draft.with_tac(stock, np.where(usable & ~lapses, limited, tac))


class EuCodPlanDays(DayCapRule, name="eu_cod_plan_days"):
    """Cut each vessel's days by 10% a year while F is 10% or more above its target (Article 8).

    Otherwise the days are multiplied by the target over the estimated F, up to the whole year.
    Of several stocks, the one that calls for the fewest days decides.
    """

    target_f: Annotated[dict[StockName, Positive], Field(min_length=1)]
    """The F that is aimed at, by stock."""
    initial: Annotated[Parameter, Over("fleet", positive=True, maximum=DAYS_IN_YEAR)]
    """The days per vessel before the first change. They hold until there is an estimate."""
    margin: Amount = Parameter(0.1)
    """How far above its target F must be, as a share, for the fixed cut to apply."""
    cut: Fraction = Parameter(0.1)
    """The share of the days that is then taken away."""

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        for stock in self.target_f:
            remit.require_assessment(stock)

    def _factor(self, known: Knowledge) -> Array:
        """(replicate,): the lowest over the stocks that have an estimate, or 1 if none has."""
        margin, cut = known.value(self.margin), known.value(self.cut)
        lowest = np.full(known.replicates, np.nan)
        for stock, target in self.target_f.items():
            if estimate := known.estimates.get(stock):
                factor = days_factor(estimate.fbar, known.value(target), margin, cut)
                lowest = np.fmin(lowest, np.where(estimate.is_usable, factor, np.nan))
        return np.where(np.isnan(lowest), 1, lowest)

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        last = known.recall(self, "days", known.value(self.initial))
        days = np.minimum(last * np.where(last > 0, self._factor(known)[:, None], 1), DAYS_IN_YEAR)
        known.remember(self, "days", days)
        all_year = np.ones(known.dimensions.periods, dtype=bool)
        days = self.with_additions(days, known, all_year)
        return draft.with_provision(DayLimit(self.cell_mask(known.remit.register), all_year, days))
