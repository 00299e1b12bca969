"""Days that a cap adds: for little bycatch (Sparre 2008, D.5.4.1), and for vessels that left."""

from typing import Annotated

import numpy as np

from management_model.fleet_groups import in_same_group, require_characteristic, vessel_capacity
from management_model.knowledge import Knowledge, Remit
from management_model.rules.base import SupportingRule, require_of_all
from management_model.rules.shares import TrackRecord
from operating_model.interface import features
from operating_model.interface.numerics.arrays import Array, Mask, divide
from operating_model.interface.selection import CellSelection
from operating_model.interface.settings.base import OneOrMore, Settings, StockName
from operating_model.interface.settings.parameters import Amount, Fraction
from operating_model.interface.settings.scope import under

_ROUNDING = 1e-9


class LowBycatch(TrackRecord):
    """More days for a fleet whose reported landings have held little of some stocks."""

    stocks: Annotated[list[StockName], OneOrMore]
    """The stocks, which count together."""
    below: Fraction
    """The share of the fleet's landings, by weight, that they must have stayed below."""
    days: Amount
    """What is added to the cap, in its own unit."""

    def earned(self, known: Knowledge) -> Array:
        """(replicate, fleet). A fleet with no record goes by its plan for the first year."""
        record = known.observations.fleets
        landed = np.einsum("rysf,y->rsf", record.landings, self.weights(record.years))
        landed = np.where(landed.any(axis=1, keepdims=True), landed, known.usual_fishing().landings)
        bycatch = landed[:, known.dimensions.mask("stock", self.stocks)].sum(axis=1)
        is_low = bycatch < known.value(self.below)[:, None] * landed.sum(axis=1) * (1 - _ROUNDING)
        return is_low * known.value(self.days)[:, None]


class RecoveredDays(Settings):
    """The vessels that stay get the days of those that have left (Annex G, Article 9).

    Each one's days rise by the share of its country's and gear's effort in the first year that
    belonged to vessels which are gone, to the nearest whole day.
    """

    characteristic: str | None = None
    """What that effort is weighted by, such as `engine_power`. By default it is in days."""
    after_buy_backs: bool = False
    """Whether vessels that left through `decommissioning` count. In the plan they do not."""

    def share(self, known: Knowledge, cells: Mask, periods: Mask) -> Array:
        """(replicate, fleet): the share of the effort under a cap whose vessels are gone."""
        record, usual, register = (
            known.observations.fleets,
            known.usual_fishing(),
            known.remit.register,
        )
        if not record.years:
            return np.zeros((1, 1))
        gone = usual.vessels - record.vessels[:, -1]
        if not self.after_buy_backs and record.decommissioned is not None:
            gone = gone - record.decommissioned[:, -1]
        chosen = np.asarray(cells.any(axis=(1, 2)))
        days = np.einsum("pf,pfga,fga,p->f", usual.days, usual.riggings_and_areas, cells, periods)
        effort = days * vessel_capacity(chosen, register, self.characteristic)
        alike = in_same_group(chosen, register, "country") & in_same_group(chosen, register, "gear")
        return np.maximum(divide((divide(gone, usual.vessels) * effort) @ alike, effort @ alike), 0)


class DayCapRule(SupportingRule, CellSelection):
    """A rule that caps days at sea, and may give some fleets more."""

    extra_days: Annotated[list[LowBycatch], OneOrMore] | None = None
    """For a record of little bycatch, as in `{stocks: cod, below: 0.05, days: 50}`. A fleet gets
    the most that any of them gives it."""
    recovered_days: RecoveredDays | None = None
    """For vessels that have left, as in `{characteristic: engine_power}`."""

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        require_of_all(self, remit.register, features.DAYS)
        fleets = self.fleet_mask(remit.register)
        for place, extra in enumerate(self.extra_days or ()):
            with under("extra_days", place):
                remit.require_catchers(extra.stocks, fleets)
                extra.verify_years(remit, "Leave it out for all the known years.")
        if self.recovered_days is not None:
            with under("recovered_days"):
                require_characteristic(fleets, remit.register, self.recovered_days.characteristic)

    def with_additions(self, days: Array, known: Knowledge, periods: Mask) -> Array:
        """(replicate, fleet): a cap over some periods, with its recovered and its extra days."""
        if self.recovered_days is not None:
            share = self.recovered_days.share(known, self.cell_mask(known.remit.register), periods)
            days = days + np.floor(days * share + 0.5 + _ROUNDING)
        extra: Array = np.zeros(1)
        for condition in self.extra_days or ():
            extra = np.maximum(extra, condition.earned(known))
        return days + extra
