"""Provisions on how many vessels there may be (Sparre 2008, A.4.6)."""

from dataclasses import dataclass

from operating_model.interface.arrays import Array, Mask
from operating_model.interface.regulations import Provision

OLDEST_VESSEL = 100
"""The plus group of the vessels' ages."""


@dataclass(frozen=True)
class CapacityProvision(Provision):
    """A limit that holds in each of some groups of fleets."""

    groups: Mask
    """(group, fleet)"""
    characteristic: str | None
    """What is added up over the vessels. None counts them."""
    replace_decommissioned: bool
    """Whether the room that decommissioning makes may be filled again."""


@dataclass(frozen=True)
class CapacityCeiling(CapacityProvision):
    """The most capacity that each group may have."""

    level: Array
    """(replicate,)"""
    relative: bool
    """Whether `level` multiplies the capacity at the start of the run."""
    withdraw_excess: bool
    """Whether vessels above the ceiling must leave, rather than only bar others from entering."""


@dataclass(frozen=True)
class EntryAgainstExit(CapacityProvision):
    """Capacity may enter a group only as other capacity leaves it in the same year."""

    ratio: Array
    """(replicate,): what may enter for each unit that leaves."""


@dataclass(frozen=True)
class DecommissioningScheme(Provision):
    """The treasury buys vessels out of some fleets, the oldest first."""

    fleets: Mask
    """(fleet,)"""
    period: int
    """The period at whose start they leave, counted from zero."""
    from_age: int
    share: Array
    """(replicate, fleet): the most that is taken of the vessels that are old enough."""
    vessels: Array | None
    """(replicate,): the most that is taken from all the fleets together."""
    voluntary: bool
    """Whether only vessels whose owners accept the payment are taken."""
    payment: Array
    """(replicate, fleet): to the owner of a vessel of age zero."""
    depreciation: Array
    """(replicate,): the share by which that payment falls with each year of age."""
    crew_payment: Array
    """(replicate, fleet): to each of the crew."""
