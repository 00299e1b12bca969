"""Buying vessels out of the fishery (Sparre 2008, C.7.3.1; Atlantis guide, 17.4.1)."""

from typing import Annotated

import numpy as np
from pydantic import Field

from management_model.knowledge import Knowledge, Remit
from management_model.rules.base import SupportingRule
from management_model.rules.fleet_features import require_of_all, require_of_any
from operating_model.interface import features
from operating_model.interface.provisions import OLDEST_VESSEL, DecommissioningScheme
from operating_model.interface.regulations import Regulations
from operating_model.interface.selection import FleetSelection
from operating_model.interface.settings.base import Period
from operating_model.interface.settings.parameters import Amount, Fraction, Over, Parameter
from operating_model.interface.settings.scope import SettingError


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
