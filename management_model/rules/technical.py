"""Technical measures: closures, and limits on the size of fish and mesh."""

from typing import Literal

from pydantic import Field

from management_model.knowledge import Knowledge, Remit
from management_model.rules.base import Rule
from operating_model.interface.calendar import Date, days_between
from operating_model.interface.parameters import Amount
from operating_model.interface.regulations import Regulations
from operating_model.interface.restrictions import ClosedGrounds, LandingSize
from operating_model.interface.scope import SettingError
from operating_model.interface.selection import CellSelection, FleetSelection
from operating_model.interface.settings import StockName


class Closure(Rule, CellSelection, name="closure"):
    """Close areas, or the whole sea, between two dates. Both dates are closed."""

    start: Date = Field(default="1 January", alias="from")  # type: ignore[assignment]
    end: Date = Field(default="31 December", alias="to")  # type: ignore[assignment]
    effort: Literal["displaced", "lost"] = "displaced"
    """Whether effort moves to what is open to the fleet on those days, or is not spent."""

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        cells, days = self.cell_mask(known.remit.register), days_between(self.start, self.end)
        return draft.with_provision(ClosedGrounds(cells, days, self.effort == "displaced"))


class MinimumLandingSize(Rule, FleetSelection, name="minimum_landing_size"):
    """Fish at or below a length must be discarded."""

    stock: StockName
    length: Amount
    """In cm."""

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        if not remit.stocks[self.stock].has_lengths:
            raise SettingError(f"needs lengths. Give {self.stock} `growth` or `length_weight`.")

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        fleets = self.fleet_mask(known.remit.register)
        return draft.with_provision(LandingSize(self.stock, fleets, known.value(self.length)))
