"""The settings of the ways in which a fleet misreports its landings (Sparre 2008, D.4.1.3)."""

from typing import Annotated

from pydantic import Field

from operating_model.interface.settings.base import (
    AreaName,
    OneOrMore,
    Period,
    RiggingName,
    Settings,
    StockName,
)
from operating_model.interface.settings.parameters import Fraction, Parameter
from operating_model.interface.settings.scope import SettingError


class FalseLabels(Settings):
    """What landings are passed off as. A label that is left out stays true."""

    stock: StockName | None = None
    """They count against this stock's quota, and enter its statistics."""
    area: AreaName | None = None
    """They are reported from this area."""
    rigging: RiggingName | None = None
    """They are reported as caught with this rigging of the fleet."""
    period: Period | None = None
    """They are reported for this period of the same year."""

    def check(self) -> None:
        super().check()
        if all(label is None for _, label in self):
            raise SettingError(
                "needs a stock, area, rigging or period. Leave it out for unreported landings."
            )


class Misreport(Settings):
    """A share of some of a fleet's true landings that goes unreported, or is reported falsely."""

    share: Fraction = Parameter(0)
    """The share of those landings, whatever the quota."""
    share_at_no_quota: Fraction | None = None
    """As the fleet's quota falls from what its plan would land to nothing, the share moves in a
    straight line from `share` to this."""
    reported_as: FalseLabels | None = Field(default=None, alias="as")
    """The false labels, as in `{stock: western_cod}`. Without any, nothing is reported."""
    stocks: Annotated[list[StockName], OneOrMore] | None = None
    """The true stocks that it applies to; by default all."""
    areas: Annotated[list[AreaName], OneOrMore] | None = None
    """Only what is truly caught in these areas."""
    riggings: Annotated[list[RiggingName], OneOrMore] | None = None
    """Only what is truly caught with these riggings."""
    periods: Annotated[list[Period], OneOrMore] | None = None
    """Only what is truly caught in these periods."""

    def check(self) -> None:
        super().check()
        if not self.model_fields_set & {"share", "share_at_no_quota"}:
            raise SettingError("needs `share`, `share_at_no_quota` or both.")

    def covers(self, stock: str, rigging: str, area: str) -> bool:
        pairs = ((stock, self.stocks), (rigging, self.riggings), (area, self.areas))
        return all(chosen is None or label in chosen for label, chosen in pairs)

    def applies_in(self, period: int) -> bool:
        """Whether it holds in a period counted from zero."""
        return self.periods is None or period + 1 in self.periods
