"""The settings of how a fleet complies."""

from typing import Annotated, Literal

from pydantic import Discriminator, Field, Tag

from operating_model.interface.settings.base import (
    AreaName,
    OneOrMore,
    RiggingName,
    Settings,
    StockName,
)
from operating_model.interface.settings.numerals import as_number
from operating_model.interface.settings.parameters import Amount, Fraction, Parameter
from operating_model.interface.settings.scope import SettingError


def _kind_of_stop(written: object) -> str:
    """Which form `stop_at` is meant to have, so that an error is about that form alone."""
    if written in ("first", "last"):
        return "end"
    return "count" if isinstance(as_number(written), int | float) else "stocks"


StopAt = Annotated[
    Annotated[Literal["first", "last"], Tag("end")]
    | Annotated[int, Field(ge=1), Tag("count")]
    | Annotated[list[StockName], OneOrMore, Tag("stocks")],
    Discriminator(_kind_of_stop),
]


class SeparateFishery(Settings):
    """Part of a fleet's fishing, which goes on when the quotas of the rest have run out."""

    areas: Annotated[list[AreaName], OneOrMore] | None = None
    """By default all."""
    riggings: Annotated[list[RiggingName], OneOrMore] | None = None
    """By default all."""

    def check(self) -> None:
        if self.areas is None and self.riggings is None:
            raise SettingError("needs `areas`, `riggings` or both.")


class Compliance(Settings):
    """How a fleet meets quotas and closures."""

    response: Literal["adjust_effort", "stop_when_taken", "discard", "hide"] = "adjust_effort"
    """Under a quota: spread effort to take it over the year, fish as planned until it is gone,
    go on and discard, or go on and not report."""
    stop_at: StopAt = "first"
    """Which of its quotas the fleet stops at when they run out: the first, the last, the n-th, or
    the first of those of some named stocks, as in `[cod, plaice]`."""
    over_quota: Literal["discard", "hide", "land"] = "discard"
    """What it does with the fish of quotas that ran out before it stopped."""
    separate: Annotated[list[SeparateFishery], OneOrMore] | None = None
    """Fisheries that the fleet scales apart from the rest, each to its own stocks' quotas."""
    bias: Amount = Parameter(1)
    """What the fleet takes to be its quota, as a multiple of the real one."""
    sigma: Amount = Parameter(0)
    """The standard deviation of the logarithm of a yearly error in that, for each stock."""
    infringement: Fraction = Parameter(0)
    """The share of the fleet's effort that ignores closures, unless `control` deters it."""
    illegal_discards: Fraction = Parameter(0)
    """The share of the unwanted catch under a landing obligation that it throws back all the same,
    so that it counts against no quota, unless `control` deters it."""

    @property
    def fishes_on(self) -> bool:
        return self.response in ("discard", "hide")

    def check(self) -> None:
        if self.fishes_on:
            self.refuse_unused("on a fleet that never stops", "stop_at", "over_quota")
        elif self.stop_at in ("first", 1):
            self.refuse_unused("on a fleet that stops at its first quota", "over_quota")


class FleetCompliance(Settings):
    compliance: Compliance = Field(default_factory=dict)  # type: ignore[assignment]
    """How the fleet meets quotas and closures."""
