"""Rules that set a TAC from the trend in an index, with no assessment."""

from typing import Annotated

import numpy as np
from pydantic import Field

from management_model.indices import (
    biomass_index,
    catch_rate,
    log_slope,
    mean_of_known,
    require_index,
)
from management_model.knowledge import Knowledge, Remit
from management_model.obligation import latest_uptake
from management_model.rules.base import first_without
from management_model.rules.tac import TacRule, last_tac
from operating_model.interface import features
from operating_model.interface.numerics.arrays import Array, divide
from operating_model.interface.regulations import Regulations
from operating_model.interface.settings.parameters import Amount, Fraction, Parameter
from operating_model.interface.settings.scope import SettingError


class IndexRule(TacRule):
    """A rule that follows an index. Until that is long enough, it leaves the draft as it is."""

    index: str | None = None
    """One of the stock's surveys or catch rates; by default all its landings per day at sea."""

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        if self.index is not None:
            require_index(remit, self.stock, self.index)
        elif fleet := first_without(features.DAYS, remit.catchers([self.stock]), remit.register):
            raise SettingError(
                f"needs {features.DAYS} for {fleet}, to have a catch rate. "
                "Add that, or name a survey as the `index`."
            )

    def series(self, known: Knowledge) -> Array:
        """(replicate, year): the index that the rule follows."""
        if self.index is not None:
            return biomass_index(known.observations.stocks[self.stock], self.index)
        column = known.dimensions.stocks.index(self.stock)
        return catch_rate(known.observations.fleets, column, known.remit.catchers([self.stock]))

    def with_advice(self, draft: Regulations, tonnes: Array) -> Regulations:
        """Draft a TAC wherever the data were enough to give one."""
        drafted = draft.tac_of(self.stock)
        return draft.with_tac(self.stock, np.where(np.isnan(tonnes), drafted, tonnes))


class CatchRateTrend(IndexRule, name="catch_rate_trend"):
    """The latest known landings, raised or lowered by the recent trend in the catch rate.

    TAC = landings x exp(gain x slope), where the slope is that of the index's logarithm.
    Under a landing obligation, it starts from the known catch.
    """

    years: Annotated[int, Field(ge=2)] = 3
    """How many of the latest years the trend is fitted to."""
    gain: Amount = Parameter(1)
    """How strongly the TAC follows the trend. At 1 both change by the same share."""

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        series = self.series(known)
        if series.shape[1] < self.years:
            return draft
        change = np.exp(known.value(self.gain) * log_slope(series[:, -self.years :]))
        return self.with_advice(draft, latest_uptake(known, self.stock) * change)


class TwoOverThree(IndexRule, name="two_over_three"):
    """Last year's TAC, times the mean of an index's last two years over that of the three before.

    This is the rule that ICES gave for stocks with an index and no assessment.
    """

    recent: Annotated[int, Field(ge=1)] = 2
    """The years in the numerator."""
    earlier: Annotated[int, Field(ge=1)] = 3
    """The years before those, in the denominator."""
    cap: Amount = Parameter(0.2)
    """The uncertainty cap: the ratio is kept within this share of 1."""
    buffer: Fraction = Parameter(0)
    """The precautionary buffer: a further cut in the first TAC that the rule sets."""
    initial: Amount | None = None
    """The TAC before the first one; by default the latest known landings, or the catch under a
    landing obligation."""

    def _ratio(self, series: Array) -> Array:
        """The recent mean over the earlier, or 1 if either is missing or both are zero."""
        recent = mean_of_known(series[:, -self.recent :])
        earlier = mean_of_known(series[:, -self.recent - self.earlier : -self.recent])
        ratio = divide(recent, earlier, otherwise=np.where(recent > 0, np.inf, 1))
        return np.where(np.isnan(ratio), 1, ratio)

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        series, cap = self.series(known), known.value(self.cap)
        if series.shape[1] < self.recent + self.earlier:
            return draft
        ratio = np.clip(self._ratio(series), 1 - cap, 1 + cap)
        tonnes = last_tac(known, self.stock, self.initial) * ratio
        has_advised = known.recall(self, "has advised", 0)
        known.remember(self, "has advised", np.maximum(has_advised, np.isfinite(tonnes)))
        return self.with_advice(draft, tonnes * (1 - known.value(self.buffer) * (1 - has_advised)))
