"""Rules that state or cut days at sea (Sparre 2008, D.5.3 and D.7.2)."""

from typing import Annotated, Literal

import numpy as np

from management_model.conditions import Condition
from management_model.knowledge import Knowledge, Remit
from management_model.rules.base import SupportingRule, require_of_all
from management_model.rules.tac import within_band
from operating_model.interface import features
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.provisions import DayLimit
from operating_model.interface.regulations import Regulations
from operating_model.interface.selection import CellSelection, FleetSelection
from operating_model.interface.settings.base import OneOrMore, Period
from operating_model.interface.settings.parameters import Amount, Fraction, Over, Parameter
from operating_model.interface.settings.scope import SettingError, under


class DaysAtSea(SupportingRule, CellSelection, name="days_at_sea"):
    """Cap the days that each fleet spends with some riggings, in some areas and periods."""

    days: Annotated[Parameter, Over("fleet")] | None = None
    """The most days in a year, over all of the `periods` together."""
    days_per_period: Annotated[Parameter, Over("period", "fleet")] | None = None
    """In place of `days`: the most in each of the `periods`. Unused days are not carried over."""
    periods: Annotated[list[Period], OneOrMore] | None = None
    """The periods that count; by default all."""
    per: Literal["vessel", "fleet"] = "vessel"
    """Whether the days are for each vessel, or for each fleet as a whole."""

    def check(self) -> None:
        super().check()
        if (self.days is None) == (self.days_per_period is None):
            raise SettingError("needs either `days` or `days_per_period`.")

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        require_of_all(self, remit.register, features.DAYS)

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        cells, per_vessel = self.cell_mask(known.remit.register), self.per == "vessel"
        numbers = np.arange(1, known.dimensions.periods + 1)
        counted = np.isin(numbers, self.periods or numbers)
        if self.days is not None:
            return draft.with_provision(
                DayLimit(cells, counted, known.value(self.days), per_vessel)
            )
        assert self.days_per_period is not None
        for number in numbers[counted]:
            days = self.days_per_period.at(known.draws, known.year, number - 1)
            draft = draft.with_provision(DayLimit(cells, numbers == number, days, per_vessel))
        return draft


class EffortCutRule(SupportingRule, FleetSelection):
    """A rule that leaves some fleets a share of the days that they plan, or were allotted."""

    def cut_to(self, share: Array, known: Knowledge, draft: Regulations) -> Regulations:
        """Cut days to a `share`, by replicate. Where it is 1, fleets may exceed their plans."""
        drafted = draft.effort_factor
        factor = np.where(np.isfinite(drafted), drafted, 1) * share[:, None]
        is_cut = self.fleet_mask(known.remit.register) & (share[:, None] < 1)
        return draft.with_effort_factor(np.where(is_cut, factor, drafted))


class EffortCut(EffortCutRule, name="effort_cut"):
    """Cut the days that fleets plan, or were allotted, by a share."""

    cut: Fraction
    """The share that is taken away."""

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        return self.cut_to(1 - known.value(self.cut), known, draft)


class StepwiseEffortCuts(EffortCutRule, name="stepwise_effort_cuts"):
    """Cut days by a further share every year until the stocks are safe, and then hold them."""

    cut_while: Condition
    """What calls for another cut, as in `{stock: cod, below: bpa}`."""
    cut: Fraction = Parameter(0.1)
    """The share of the remaining days that each step takes away."""
    floor: Fraction = Parameter(0)
    """The share of the planned days that is always left."""
    restore: Amount = Parameter(0)
    """The share by which days rise again, up to the plan, in a year that needs no cut."""

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        with under("cut_while"):
            self.cut_while.verify(remit)

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        cut, restore = known.value(self.cut), known.value(self.restore)
        step = np.where(self.cut_while.holds(known), 1 - cut, 1 + restore)
        share = np.clip(known.recall(self, "share", 1) * step, known.value(self.floor), 1)
        return self.cut_to(known.remember(self, "share", share), known, draft)


class EffortChangeLimit(SupportingRule, FleetSelection, name="effort_change_limit"):
    """Keep each fleet's allotted days within a band around last year's.

    Before the first allotment the band is around the latest known effort. It does not apply
    after a year with no days.
    """

    up: Amount = Parameter(0.15)
    """The largest rise, as a share of last year's days."""
    down: Fraction = Parameter(0.15)
    """The largest fall, as a share of last year's days."""

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        if not remit.earlier.days:
            raise SettingError(
                "has no effect, because no earlier rule allots days. "
                "Put one such as `common_effort_factor` or `f_cubed` before it."
            )

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        effort, last = known.observations.fleets.effort, known.previous.days
        last = np.where(np.isfinite(last), last, effort[:, -1] if effort.size else np.nan)
        down, up = known.value(self.down)[:, None], known.value(self.up)[:, None]
        limited = within_band(draft.days, last, down, up)
        return draft.with_days(np.where(self.fleet_mask(known.remit.register), limited, draft.days))
