"""Rules on the capacity of fleets: limits, licences, entry against exit, and buy-backs.

See Sparre 2008, A.4.6 and C.7.3.1, and the Atlantis user guide, 17.4.1.
"""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from management_model.fleet_groups import (
    Grouping,
    groups_of,
    require_characteristic,
    require_labels,
)
from management_model.knowledge import Knowledge, Remit
from management_model.rules.base import SupportingRule, require_of_all, require_of_any
from operating_model.interface import features
from operating_model.interface.numerics.arrays import Mask
from operating_model.interface.provisions import (
    OLDEST_VESSEL,
    CapacityCeiling,
    DecommissioningScheme,
    EntryAgainstExit,
)
from operating_model.interface.regulations import Regulations
from operating_model.interface.selection import FleetSelection, Register
from operating_model.interface.settings.base import Period
from operating_model.interface.settings.parameters import Amount, Fraction, Over, Parameter
from operating_model.interface.settings.scope import SettingError


class CapacityRule(SupportingRule, FleetSelection):
    """A rule that holds for the chosen fleets together, or for groups of them."""

    per: Grouping | None = None
    """Makes it hold for each country, gear, size or fleet on its own."""
    replace_decommissioned: bool = False
    """Whether new vessels may fill the room that decommissioning makes while it holds."""

    def groups(self, register: Register) -> Mask:
        """(group, fleet): the chosen fleets in each group that the rule holds for."""
        return groups_of(self.fleet_mask(register), register, self.per)

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        require_labels(self.fleet_mask(remit.register), remit.register, self.per)
        if self.replace_decommissioned:
            require_of_any(self, remit.register, features.ENTRY, "replace_decommissioned")


class CeilingRule(CapacityRule):
    """A rule that puts an upper limit on the fleets' capacity."""

    excess: Literal["withdrawn", "stays"] = "withdrawn"
    """Whether vessels above the limit must leave, unpaid and oldest first, or only bar entry."""

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        if self.excess == "stays":
            require_of_any(self, remit.register, features.ENTRY, "excess")

    def ceiling(
        self, known: Knowledge, characteristic: str | None, level: Parameter, relative: bool
    ) -> CapacityCeiling:
        return CapacityCeiling(
            groups=self.groups(known.remit.register),
            characteristic=characteristic,
            replace_decommissioned=self.replace_decommissioned,
            level=known.value(level),
            relative=relative,
            withdraw_excess=self.excess == "withdrawn",
        )


class CapacityLimit(CeilingRule, name="capacity_limit"):
    """Cap the vessels, or the sum of one of their characteristics, such as tonnage."""

    characteristic: str | None = None
    """One of the fleets' `characteristics`. By default vessels are counted."""
    at_most: Amount | None = None
    """The limit."""
    of_initial: Amount = Parameter(1)
    """Without `at_most`: the limit as a multiple of the capacity at the start of the run."""

    def check(self) -> None:
        super().check()
        if self.at_most is not None:
            self.refuse_unused("beside `at_most`", "of_initial")

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        require_characteristic(self.fleet_mask(remit.register), remit.register, self.characteristic)

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        level, relative = self.at_most or self.of_initial, self.at_most is None
        return draft.with_provision(self.ceiling(known, self.characteristic, level, relative))


class Licences(CeilingRule, name="licences"):
    """Each vessel needs one of a number of licences, which the chosen fleets share."""

    number: Amount
    """The licences that there are."""

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        return draft.with_provision(self.ceiling(known, None, self.number, relative=False))


class EntryExit(CapacityRule, name="entry_exit"):
    """Capacity may enter only against capacity that leaves in the same year."""

    characteristic: str | None = None
    """One of the fleets' `characteristics`. By default vessels are counted."""
    ratio: Amount = Parameter(1)
    """What may enter for each unit that leaves. Below 1, renewal shrinks the fleet."""

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        require_characteristic(self.fleet_mask(remit.register), remit.register, self.characteristic)
        require_of_any(self, remit.register, features.ENTRY)

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        groups, ratio = self.groups(known.remit.register), known.value(self.ratio)
        provision = EntryAgainstExit(
            groups, self.characteristic, self.replace_decommissioned, ratio
        )
        return draft.with_provision(provision)


class Decommissioning(SupportingRule, FleetSelection, name="decommissioning"):
    """A buy-back: the treasury pays for vessels to leave, the oldest first.

    It acts in every year in which the rule applies, so give a single buy-back its `during`.
    """

    vessels: Amount | None = None
    """The number to take in a year from all the fleets together, in proportion to their sizes."""
    share: Annotated[Parameter, Over("fleet", maximum=1)] | None = None
    """The share to take in a year of each fleet's vessels that are old enough."""
    voluntary: bool = False
    """Whether owners choose, by their fleet's `dynamics.decommissioning`. Then `vessels` and
    `share` are the most that the scheme takes, and neither is needed."""
    from_age: Annotated[int, Field(ge=0, le=OLDEST_VESSEL)] = 0
    """The youngest vessels that qualify."""
    period: Period = 1
    """The period at whose start the vessels leave."""
    payment: Annotated[Parameter, Over("fleet")] = Parameter(0)
    """To the owner of each vessel."""
    depreciation: Fraction = Parameter(0)
    """The share by which the payment falls with each year of a vessel's age."""
    crew_payment: Annotated[Parameter, Over("fleet")] = Parameter(0)
    """To each of the crew."""

    def check(self) -> None:
        super().check()
        if self.vessels is None and self.share is None and not self.voluntary:
            raise SettingError("needs `vessels`, `share` or `voluntary: true`.")
        if "payment" not in self.model_fields_set:
            self.refuse_unused("without a `payment`", "depreciation")

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        register, given = remit.register, self.model_fields_set
        if self.voluntary:
            require_of_all(self, register, features.ACCEPTANCE, "voluntary")
        for key in sorted(given & {"from_age", "depreciation"}):
            require_of_all(self, register, features.VESSEL_AGES, key)
        for key in sorted(given & {"payment", "crew_payment"}):
            require_of_any(self, register, features.MONEY, key)
        if "crew_payment" in given:
            require_of_any(self, register, features.CREW, "crew_payment")

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        fleets = self.fleet_mask(known.remit.register)
        scheme = DecommissioningScheme(
            fleets=fleets,
            period=self.period - 1,
            from_age=self.from_age,
            share=np.ones((1, len(fleets))) if self.share is None else known.value(self.share),
            vessels=None if self.vessels is None else known.value(self.vessels),
            voluntary=self.voluntary,
            payment=known.value(self.payment),
            depreciation=known.value(self.depreciation),
            crew_payment=known.value(self.crew_payment),
        )
        return draft.with_provision(scheme)
