"""Rules that state or cut days at sea (Sparre 2008, D.5.3 and D.7.2)."""

from typing import Annotated, Literal

import numpy as np

from management_model.conditions import Condition
from management_model.fleet_groups import (
    in_same_group,
    require_characteristic,
    require_labels,
    vessel_capacity,
)
from management_model.knowledge import Knowledge, Remit, RuleEffects
from management_model.rules.base import Rule, SupportingRule, require_of_all
from management_model.rules.extra_days import DayCapRule
from management_model.rules.tac import within_band
from operating_model.interface import features
from operating_model.interface.numerics.arrays import Array, Mask, divide, normalise
from operating_model.interface.provisions import DayLimit
from operating_model.interface.regulations import Regulations
from operating_model.interface.selection import FleetSelection, Register
from operating_model.interface.settings.base import OneOrMore, Period
from operating_model.interface.settings.parameters import Amount, Fraction, Over, Parameter
from operating_model.interface.settings.scope import SettingError, under

Sharing = Literal["country", "gear", "size", "group"]


def _sharing(per: Sharing, fleets: Mask, register: Register) -> Mask:
    """(fleet, fleet): which of a rule's fleets share an amount of effort."""
    return in_same_group(fleets, register, None if per == "group" else per)


def _of_group(amounts: Array, sharing: Mask) -> Array:
    """(replicate, fleet): one amount for each group, even if its fleets' were drawn apart."""
    return amounts @ normalise(sharing.astype(float), axis=0)


def _verify_sharing(
    per: Sharing, amounts: Parameter | None, fleets: Mask, register: Register
) -> None:
    """Refuse groups without a label, and amounts that differ among the fleets of a group."""
    require_labels(fleets, register, None if per == "group" else per)
    values = np.zeros(1) if amounts is None else amounts.central()
    if ((values[..., None] != values[..., None, :]) & _sharing(per, fleets, register)).any():
        raise SettingError(
            "has fleets share days that differ among them. Give them one figure.", "per"
        )


class DaysAtSea(DayCapRule, name="days_at_sea"):
    """Cap the days that fleets spend with some riggings, in some areas and periods."""

    days: Annotated[Parameter, Over("fleet")] | None = None
    """The most days in a year, over all of the `periods` together."""
    days_per_period: Annotated[Parameter, Over("period", "fleet")] | None = None
    """In place of `days`: the most in each of the `periods`. Unused days are not carried over."""
    periods: Annotated[list[Period], OneOrMore] | None = None
    """The periods that count; by default all."""
    per: Literal["vessel", "fleet", "country", "gear", "size", "group"] = "vessel"
    """Whether the days are for each vessel or each fleet, or are shared by the fleets of each
    country, gear or size, or by the whole group of the rule's fleets."""
    characteristic: str | None = None
    """What each day is multiplied by. With `engine_power`, the cap is in kW-days."""

    def check(self) -> None:
        super().check()
        if (self.days is None) == (self.days_per_period is None):
            raise SettingError("needs either `days` or `days_per_period`.")
        if self.per != "vessel":
            self.refuse_unused("on a cap that does not shrink as vessels leave", "recovered_days")
        if self.per not in ("vessel", "fleet"):
            self.refuse_unused("of its own on a fleet that shares its cap", "extra_days")

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        register, fleets = remit.register, self.fleet_mask(remit.register)
        require_characteristic(fleets, register, self.characteristic, above_zero=True)
        if self.per != "vessel" and self.per != "fleet":
            _verify_sharing(self.per, self.days or self.days_per_period, fleets, register)

    def sharing(self, register: Register) -> Mask:
        """(fleet, fleet): which fleets come under the same cap."""
        if self.per == "vessel" or self.per == "fleet":
            return np.eye(len(register.dimensions.fleets), dtype=bool)
        return _sharing(self.per, self.fleet_mask(register), register)

    def _cap(self, known: Knowledge, periods: Mask, amount: Array) -> DayLimit:
        register, fleets = known.remit.register, self.fleet_mask(known.remit.register)
        capacity, cells = (
            vessel_capacity(fleets, register, self.characteristic),
            self.cell_mask(register),
        )
        if self.per in ("vessel", "fleet"):
            days = self.with_additions(amount, known, periods) / capacity
            return DayLimit(cells, periods, days, per_vessel=self.per == "vessel")
        sharing = self.sharing(register)
        days = _of_group(amount, sharing) / capacity
        shared = sharing * capacity / capacity[:, None]
        return DayLimit(cells, periods, days, per_vessel=False, shared=shared[None])

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        numbers = np.arange(1, known.dimensions.periods + 1)
        counted = np.isin(numbers, self.periods or numbers)
        if self.days is not None:
            return draft.with_provision(self._cap(known, counted, known.value(self.days)))
        assert self.days_per_period is not None
        for number in numbers[counted]:
            days = self.days_per_period.at(known.draws, known.year, number - 1)
            draft = draft.with_provision(self._cap(known, numbers == number, days))
        return draft


class EffortAllotment(Rule, FleetSelection, name="effort_allotment"):
    """Allot effort to a group of fleets, which all scale their usual days by one factor to use it.

    A fleet's usual days are those that it planned for the first year, for its latest known vessels.
    """

    days: Annotated[Parameter, Over("fleet")] | None = None
    """For each group in a year. By default it is the sum of what earlier rules have allotted to its
    fleets, which they then pool."""
    per: Sharing = "group"
    """Whether it is for each country, gear or size, or for the whole group of the rule's fleets."""
    characteristic: str | None = None
    """What each day is multiplied by. With `engine_power`, the allotment is in kW-days."""

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        register, fleets = remit.register, self.fleet_mask(remit.register)
        require_of_all(self, register, features.DAYS)
        require_characteristic(fleets, register, self.characteristic, above_zero=True)
        _verify_sharing(self.per, self.days, fleets, register)
        if self.days is None and not remit.earlier.days:
            raise SettingError(
                "needs `days`, or a rule before it that allots some, such as `f_cubed`."
            )

    def may_set(self, remit: Remit) -> RuleEffects:
        return RuleEffects(days=True)

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        register, usual, record = (
            known.remit.register,
            known.usual_fishing(),
            known.observations.fleets,
        )
        fleets = self.fleet_mask(register)
        capacity = vessel_capacity(fleets, register, self.characteristic)
        sharing, days = _sharing(self.per, fleets, register), usual.days.sum(axis=0)[None]
        if record.years:
            days = days * divide(record.vessels[:, -1], usual.vessels)
        if self.days is None:
            fleets = fleets & np.isfinite(draft.days)
            allotted = (np.where(fleets, draft.days, 0) * capacity) @ sharing
        else:
            allotted = _of_group(known.value(self.days), sharing)
        factor = divide(allotted, (days * fleets * capacity) @ sharing)
        return draft.with_days(np.where(fleets, factor * days, draft.days))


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
