"""Limits on the capacity of fleets (Sparre 2008, A.4.6; Atlantis guide, 17.4.1)."""

from typing import Literal

import numpy as np

from management_model.knowledge import Knowledge, Remit
from management_model.rules.base import SupportingRule
from management_model.rules.fleet_features import require_of_any
from operating_model.interface import features
from operating_model.interface.numerics.arrays import Mask
from operating_model.interface.provisions import CapacityCeiling, EntryAgainstExit
from operating_model.interface.regulations import Regulations
from operating_model.interface.selection import FleetSelection, Register
from operating_model.interface.settings.parameters import Amount, Parameter
from operating_model.interface.settings.scope import SettingError, unknown


class CapacityRule(SupportingRule, FleetSelection):
    """A rule that holds for the chosen fleets together, or for groups of them."""

    per: Literal["country", "gear", "size", "fleet"] | None = None
    """Makes it hold for each country, gear, size or fleet on its own."""
    replace_decommissioned: bool = False
    """Whether new vessels may fill the room that decommissioning makes while it holds."""

    def _labels(self, register: Register) -> list[str | None]:
        key = "name" if self.per == "fleet" else self.per
        return [getattr(fleet, key) if key else "" for fleet in register.dimensions.fleet_labels]

    def groups(self, register: Register) -> Mask:
        """(group, fleet)"""
        labels, chosen = np.array(self._labels(register)), self.fleet_mask(register)
        return np.array([(labels == label) & chosen for label in dict.fromkeys(labels[chosen])])

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        labels = self._labels(remit.register)
        self._refuse_lacking(remit.register, np.array([x is None for x in labels]), self.per, "per")
        if self.replace_decommissioned:
            require_of_any(self, remit.register, features.ENTRY, "replace_decommissioned")

    def verify_characteristic(self, register: Register, name: str | None) -> None:
        if name is None:
            return
        if name not in register.characteristics:
            message = unknown("vessel characteristic", name, register.characteristics)
            raise SettingError(message, "characteristic")
        lacking = np.isnan(register.characteristics[name])
        self._refuse_lacking(register, lacking, name, "characteristic")

    def _refuse_lacking(self, register: Register, lack: Mask, what: str | None, key: str) -> None:
        lack = lack & self.fleet_mask(register)
        if lack.any():
            fleet = register.dimensions.fleets[lack.argmax()]
            raise SettingError(f"needs the {what} of {fleet}. Add it, or leave the fleet out.", key)


class Ceiling(CapacityRule):
    """A most that the fleets may have."""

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


class CapacityLimit(Ceiling, name="capacity_limit"):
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
        self.verify_characteristic(remit.register, self.characteristic)

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        level, relative = self.at_most or self.of_initial, self.at_most is None
        return draft.with_provision(self.ceiling(known, self.characteristic, level, relative))


class Licences(Ceiling, name="licences"):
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
        self.verify_characteristic(remit.register, self.characteristic)
        require_of_any(self, remit.register, features.ENTRY)

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        groups, ratio = self.groups(known.remit.register), known.value(self.ratio)
        provision = EntryAgainstExit(
            groups, self.characteristic, self.replace_decommissioned, ratio
        )
        return draft.with_provision(provision)
