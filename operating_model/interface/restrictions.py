"""Provisions on where, when and how much fleets may fish, and with what gear."""

from dataclasses import dataclass, field

from operating_model.interface.arrays import Array, Mask
from operating_model.interface.regulations import Provision, axes


@dataclass(frozen=True)
class ClosedGrounds(Provision):
    """Some ways of fishing are closed on some days. `strength` is the share that is closed."""

    cells: Mask = field(metadata=axes("fleet", "rigging", "area"))
    days: Mask = field(metadata=axes("day"))
    displaced: bool = True
    """Whether effort moves to what is open on those days, rather than being lost."""
    fine: Array | None = field(default=None, metadata=axes("replicate"))
    """A charge for each day fished, which takes the place of the ban."""


@dataclass(frozen=True)
class DayLimit(Provision):
    """A cap on each fleet's days at sea, summed over some ways of fishing and periods."""

    cells: Mask = field(metadata=axes("fleet", "rigging", "area"))
    periods: Mask = field(metadata=axes("period"))
    days: Array = field(metadata=axes("replicate", "fleet"))
    per_vessel: bool = True
    """Whether `days` is for each vessel, rather than for the whole fleet."""


@dataclass(frozen=True)
class LandingSize(Provision):
    """Fish of a stock at or below a length may not be landed."""

    stock: str
    fleets: Mask = field(metadata=axes("fleet"))
    length: Array = field(metadata=axes("replicate"))
    """In cm."""


@dataclass(frozen=True)
class MeshSize(Provision):
    """Riggings with a smaller mesh must change to this one."""

    riggings: Mask = field(metadata=axes("fleet", "rigging"))
    mesh: Array = field(metadata=axes("replicate"))
    """In mm."""
