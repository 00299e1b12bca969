"""What a rule is."""

from management_model.knowledge import Knowledge, Remit
from operating_model.interface.regulations import Regulations
from operating_model.interface.selection import FleetSelection
from operating_model.interface.settings import Component


class Rule(Component, family="rule", key="rule"):
    """One step in drafting a year's regulations."""

    def verify(self, remit: Remit) -> None:
        """Raise SettingError if the scenario lacks something that the rule needs."""
        if isinstance(self, FleetSelection):
            self.check_selection(remit.register)

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        """The regulations drafted so far, as this rule amends them, for every replicate at once."""
        raise NotImplementedError
