"""F-cubed: days from each fleet's share of the advice, whole or by part (D.4.3.4)."""

from dataclasses import replace
from typing import Annotated, Literal

import numpy as np

from management_model.knowledge import Knowledge, Remit, RuleEffects
from management_model.rules.mixed_fisheries import Advice, CombinedEffortRule
from operating_model.interface.logbook_parts import Axis, LogbookParts
from operating_model.interface.numerics.arrays import Array, divide, normalise
from operating_model.interface.observations import FleetData
from operating_model.interface.provisions import DayShares
from operating_model.interface.regulations import Regulations
from operating_model.interface.settings.base import OneOrMore
from operating_model.interface.settings.scope import SettingError

_PARTS = (-3, -2, -1)
"""The last axes of an array by part: the period, the rigging and the area."""
_RIGGING = -2


class FCubed(CombinedEffortRule, name="f_cubed"):
    """Give each fleet the days that would take its share of each stock's advice (F-cubed).

    For one stock, days = the fleet's share of the TAC x the advised F / its partial F per day.
    """

    counts_discards = False

    by: Annotated[list[Axis], OneOrMore] | None = None
    """Gives days for each period, rigging or area apart. A fleet's share is divided among these
    parts by its landings in each, over the known years since the rule began."""
    weigh_riggings_by: Literal["effort", "landings", "value"] | None = None
    """Makes a fleet's F per day the mean of its riggings', weighted by their latest days, or by the
    weight or the value of their latest landings of the stock."""

    @property
    def _parts(self) -> LogbookParts | None:
        axes: list[Axis] = ["rigging"] if self.weigh_riggings_by else []
        by = frozenset([*axes, *(self.by or ())])
        return LogbookParts(by, latest_only=True) if by else None

    def check(self) -> None:
        super().check()
        if "rigging" in (self.by or ()):
            self.refuse_unused("when each rigging has days of its own", "weigh_riggings_by")
        if "period" in (self.by or ()) and self.closed_days == "moved":
            raise SettingError(
                "cannot be `moved` when each period has days of its own.", "closed_days"
            )

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        sizes = remit.dimensions.cell_sizes | {"period": remit.dimensions.periods}
        for axis in self.by or ():
            if sizes[axis] == 1:
                raise SettingError(f"has `{axis}`, but there is only one. Remove it.", "by")
        if sizes["rigging"] == 1:
            self.refuse_unused("on fleets with one rigging", "weigh_riggings_by")

    def may_set(self, remit: Remit) -> RuleEffects:
        logbooks = frozenset([self._parts] if self._parts else [])
        return replace(super().may_set(remit), logbooks=logbooks)

    def logbooks(self, known: Knowledge) -> FleetData:
        return known.observations.parts[self._parts] if self._parts else super().logbooks(known)

    def allot(self, advice: Advice, known: Knowledge, draft: Regulations) -> Array:
        """With parts, the days are (replicate, fleet, period, rigging, area)."""
        shares = np.stack([known.shares(draft, stock) for stock in advice.stocks], axis=1)
        partial_f, weights = (
            advice.target[:, :, None] * shares,
            self.stock_weights(advice.stocks, known),
        )
        if self._parts is None:
            return self.combine_stocks(divide(partial_f, advice.catchability, np.inf), weights)

        catchability = self._by_part(advice.catchability, known)
        if self.weigh_riggings_by is not None:  # D.4.3.4.5
            weighted = catchability * self._rigging_weights(advice.stocks, known)
            catchability = weighted.sum(axis=_RIGGING, keepdims=True)
        rights = normalise(self._as_allotted(self._history(advice.stocks, known), known), _PARTS)
        by_stock = divide(
            partial_f[..., None, None, None] * rights, catchability, np.inf
        )  # D.4.3.4.1
        return self.combine_stocks(by_stock, self._as_allotted(weights, known))

    def with_days(self, days: Array, known: Knowledge, draft: Regulations) -> Regulations:
        """A part that has caught none of the stocks keeps its latest days."""
        if self._parts is None:
            return super().with_days(days, known, draft)
        is_advised = np.isfinite(days).any(axis=_PARTS) & self.fleet_mask(known.remit.register)
        latest = self._as_allotted(self.logbooks(known).effort[:, -1], known)
        days = np.where(np.isfinite(days), days, latest) * is_advised[..., None, None, None]
        if self.by:
            draft = draft.with_provision(DayShares(normalise(days, _PARTS).swapaxes(1, 2)))
        return super().with_days(np.where(is_advised, days.sum(axis=_PARTS), np.inf), known, draft)

    def _by_part(self, values: Array, known: Knowledge) -> Array:
        """Unfold the logbooks' last axis into the fleet, the period, the rigging and the area."""
        assert self._parts is not None
        shape = self._parts.shape(known.dimensions) if values.shape[-1] > 1 else (1, 1, 1, 1)
        return values.reshape(*values.shape[:-1], *shape)

    def _as_allotted(self, amounts: Array, known: Knowledge) -> Array:
        """Amounts from the logbooks, added up over the parts that share their days."""
        amounts = self._by_part(amounts, known)
        return amounts.sum(axis=_RIGGING, keepdims=True) if self.weigh_riggings_by else amounts

    def _history(self, stocks: list[str], known: Knowledge) -> Array:
        """(replicate, stock, part): the tonnes that rights rest on (D.6.1.2)."""
        memory = known.memory(self)
        for stock in stocks:
            name = f"history of {stock}"
            memory[name] = memory.get(name, 0) + self.latest_catch(known, stock)
        return np.stack([memory[f"history of {stock}"] for stock in stocks], axis=1)

    def _rigging_weights(self, stocks: list[str], known: Knowledge) -> Array:
        """Shares over the riggings (D.4.3.4.6 and 7). With none to go by, the last are kept."""
        assert self.weigh_riggings_by is not None
        record, memory = self.logbooks(known), known.memory(self)
        days = self._by_part(record.effort[:, -1:], known)
        latest = days
        if self.weigh_riggings_by != "effort":
            latest = self._by_part(getattr(record, self.weigh_riggings_by)[:, -1], known)
        weights = np.where(
            latest.any(axis=_RIGGING, keepdims=True), latest, memory.get("riggings", days)
        )
        memory["riggings"] = weights = np.where(
            weights.any(axis=_RIGGING, keepdims=True), weights, days
        )
        columns = [known.dimensions.stocks.index(stock) % weights.shape[1] for stock in stocks]
        return normalise(weights[:, columns], _RIGGING)
