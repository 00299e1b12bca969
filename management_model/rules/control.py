"""Control and enforcement: inspection at the treasury's cost, and fines (Sparre 2008, D.8.4)."""

from management_model.knowledge import Knowledge, Remit
from management_model.rules.base import SupportingRule, require_of_all, require_of_any
from operating_model.interface import features
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.provisions import OFFENCES, Control, Offence
from operating_model.interface.regulations import Regulations
from operating_model.interface.selection import FleetSelection
from operating_model.interface.settings.parameters import Amount, Fraction, Parameter, Positive
from operating_model.interface.settings.scope import SettingError


def chance_of_detection(without: Array, spending: Array, halving_cost: Array) -> Array:
    """Inspections fall at random, so each `halving_cost` finds half of what would go unseen."""
    return 1 - (1 - without) * 0.5 ** (spending / halving_cost)


class ControlRule(SupportingRule, FleetSelection, name="control"):
    """Inspect fleets and fine their offences, which deters them as far as the gain is small.

    The offences that a fleet states are those that it commits when nothing is detected.
    """

    spending: Amount = Parameter(0)
    """What the treasury pays for it in a year, for all its fleets together."""
    detection: Fraction = Parameter(0)
    """The chance that an offence is found, before any rise that `halving_cost` gives."""
    halving_cost: Positive | None = None
    """The spending that halves the chance of going undetected."""
    misreporting_fine: Amount | None = None
    """For each kg that is landed, and is not reported as what it is."""
    discarding_fine: Amount | None = None
    """For each kg that is thrown back in breach of a landing obligation."""
    infringement_fine: Amount | None = None
    """For each day fished on closed grounds."""

    @property
    def fines(self) -> dict[Offence, Parameter]:
        fines = {offence: getattr(self, f"{offence}_fine") for offence in OFFENCES}
        return {offence: fine for offence, fine in fines.items() if fine is not None}

    def check(self) -> None:
        super().check()
        if not self.fines:
            raise SettingError(
                "needs `misreporting_fine`, `discarding_fine` or `infringement_fine`."
            )
        if "spending" not in self.model_fields_set:
            self.refuse_unused("without `spending`", "halving_cost")
        if self.halving_cost is None and "detection" not in self.model_fields_set:
            raise SettingError("finds nothing. Give `detection`, or `spending` and `halving_cost`.")

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        register = remit.register
        require_of_any(self, register, features.MONEY)
        for offence in self.fines:
            require_of_any(self, register, features.OFFENCES[offence], f"{offence}_fine")
        if self.misreporting_fine is not None:
            require_of_all(self, register, features.FREE_CATCH, "misreporting_fine")
        if self.infringement_fine is not None:
            require_of_all(self, register, features.DAYS, "infringement_fine")

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        spending, detection = known.value(self.spending), known.value(self.detection)
        if self.halving_cost is not None:
            detection = chance_of_detection(detection, spending, known.value(self.halving_cost))
        fines = {offence: known.value(fine) for offence, fine in self.fines.items()}
        fleets = self.fleet_mask(known.remit.register)
        return draft.with_provision(Control(fleets, spending, detection, fines))
