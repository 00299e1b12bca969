"""Rules that close grounds or seasons (Sparre 2008, D.8; Atlantis user guide, 16.4 and 16.5)."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from management_model.knowledge import Knowledge, Remit
from management_model.rules.base import SupportingRule, require_of_all
from management_model.rules.tac import TacAmendment, last_tac
from operating_model.interface import features
from operating_model.interface.calendar import DAYS_IN_YEAR, Date, days_between
from operating_model.interface.numerics.arrays import Mask
from operating_model.interface.provisions import ClosedGrounds
from operating_model.interface.regulations import Regulations
from operating_model.interface.selection import CellSelection
from operating_model.interface.settings.base import AreaName, OneOrMore
from operating_model.interface.settings.parameters import Amount, Fraction, Parameter
from operating_model.interface.settings.scope import SettingError


class ClosureRule(SupportingRule, CellSelection):
    """A rule that closes some ways of fishing on some days."""

    start: Date = Field(default="1 January", alias="from")  # type: ignore[assignment]
    """The first day that is closed."""
    end: Date = Field(default="31 December", alias="to")  # type: ignore[assignment]
    """The last day that is closed. It may come before `from`, to span New Year."""
    share: Fraction = Parameter(1)
    """The part of each area's fishing grounds that is closed."""
    effort: Literal["displaced", "lost"] = "displaced"
    """Whether effort moves to what is open to the fleet on those days, or is not spent."""
    fine: Amount | None = None
    """A charge for each day fished there, which takes the place of the ban."""

    def check(self) -> None:
        super().check()
        if self.fine is not None:
            self.refuse_unused("when a fine takes the place of the ban", "effort")

    def verify(self, remit: Remit) -> None:
        super().verify(remit)
        if self.fine is not None:
            require_of_all(self, remit.register, features.DAYS, "fine")

    def closed_cells(self, known: Knowledge) -> Mask:
        return self.cell_mask(known.remit.register)

    def closed_days(self, known: Knowledge) -> Mask:
        return days_between(self.start, self.end)

    def grounds(self, known: Knowledge) -> ClosedGrounds:
        return ClosedGrounds(
            self.closed_cells(known),
            self.closed_days(known),
            displaced=self.effort == "displaced",
            fine=None if self.fine is None else known.value(self.fine),
            strength=known.value(self.share),
        )

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        return draft.with_provision(self.grounds(known))


class Closure(ClosureRule, name="closure"):
    """Close areas, or the whole sea, between two dates. Both dates are closed."""


class RotatingClosure(ClosureRule, name="rotating_closure"):
    """Close each of some areas in turn, starting in the first year that the rule may apply."""

    areas: Annotated[list[AreaName], OneOrMore]
    """The areas, in the order in which they are closed."""
    at_a_time: Annotated[int, Field(ge=1)] = 1
    """How many of them are closed in each turn."""
    years_each: Annotated[int, Field(ge=1)] = 1
    """How long a turn lasts."""

    def check(self) -> None:
        super().check()
        if len(set(self.areas)) <= self.at_a_time:
            raise SettingError(
                f"must name more than the {self.at_a_time} closed at a time. "
                "For a closure that does not move, use `closure`.",
                "areas",
            )

    def closed_cells(self, known: Knowledge) -> Mask:
        turn = (known.year - known.memory(self).setdefault("first", known.year)) // self.years_each
        places = range(turn * self.at_a_time, (turn + 1) * self.at_a_time)
        closed = [self.areas[place % len(self.areas)] for place in places]
        return super().closed_cells(known) & known.dimensions.mask("area", closed)


class FishingSeason(ClosureRule, name="fishing_season"):
    """Allow fishing between two dates only, and perhaps end the season early."""

    start: Date = Field(default="1 January", alias="from")  # type: ignore[assignment]
    """The first day that is open."""
    end: Date = Field(default="31 December", alias="to")  # type: ignore[assignment]
    """The last day that is open. It may come before `from`, to span New Year."""
    shortened_by: Fraction = Parameter(0)
    """The share of the season's days that is taken off its end, to the nearest day."""

    def check(self) -> None:
        super().check()
        if self.shortened_by.is_random:
            raise SettingError(
                "cannot be random: all replicates share one calendar.", "shortened_by"
            )
        if days_between(self.start, self.end).all() and not self.shortened_by.central().any():
            raise SettingError("is open all year. Give it `from` and `to`, or `shortened_by`.")

    def closed_days(self, known: Knowledge) -> Mask:
        length = days_between(self.start, self.end).sum() * (1 - known.value(self.shortened_by))
        since_opening = (np.arange(DAYS_IN_YEAR) - self.start) % DAYS_IN_YEAR
        closed: Mask = since_opening >= np.floor(length + 0.5)
        return closed


class ClosureForTac(TacAmendment, ClosureRule, name="closure_for_tac"):
    """In a year when a TAC would fall, close grounds in place of some or all of the cut.

    This is 16.2.8 of the Atlantis user guide, where they are the spawning grounds.
    """

    forgiven: Fraction = Parameter(1)
    """The share of the cut that the closure replaces."""
    initial: Amount | None = None
    """The TAC before the first one; by default the latest known landings, or the catch under a
    landing obligation."""

    def apply(self, known: Knowledge, draft: Regulations) -> Regulations:
        tac = draft.tac_of(self.stock)
        cut = np.fmax(last_tac(known, self.stock, self.initial) - tac, 0)
        draft = draft.with_tac(self.stock, tac + known.value(self.forgiven) * cut)
        return draft.with_provision(self.grounds(known).scaled(np.sign(cut)))
