"""The clauses that regulations may hold: on grounds and gear, payments, capacity and quotas."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal, get_args

import numpy as np

from operating_model.interface.numerics.arrays import Array, Mask, by_replicate, divide
from operating_model.interface.regulations import Provision, Regulations, axes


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
    shared: Array | None = field(default=None, metadata=axes("replicate", "fleet", "fleet"))
    """Where fleets share the cap: how many of the first one's days each day of the second uses up.
    `days` is then what each could fish if it had the cap to itself."""

    def used_by(self, days: Array) -> Array:
        """(replicate, fleet): what some days of all the fleets use up of each one's `days`."""
        return days if self.shared is None else np.einsum("...fg,...g->...f", self.shared, days)


@dataclass(frozen=True)
class DayShares(Provision):
    """Fleets must spend their allotted days in set shares among periods, riggings or areas."""

    shares: Array
    """(replicate, period, fleet, rigging, area), with length one where parts are not told apart.
    A fleet whose shares are all zero is free."""

    def reweighting(self, days: Array) -> Array:
        """The factors that bring some days, on the same axes, to these shares of their total."""
        whole = tuple(axis for axis in (1, 3, 4) if self.shares.shape[axis] == 1)
        wanted = self.shares * days.sum(axis=(1, 3, 4), keepdims=True)
        factor = divide(wanted, days.sum(axis=whole, keepdims=True), otherwise=1)
        strength = by_replicate(self.strength, days) * self.shares.any(
            axis=(1, 3, 4), keepdims=True
        )
        return 1 - strength + strength * factor

    def caps(self, regulations: Regulations) -> Iterator[DayLimit]:
        """A cap on each part, so that no days move between them."""
        dimensions, factor = regulations.dimensions, regulations.effort_factor
        holds = self.shares.any(axis=(1, 3, 4)) & np.isfinite(regulations.days)
        holds = holds & (self.strength == 1)[:, None]
        allotted = np.where(holds, regulations.days, 0) * np.where(np.isinf(factor), 1, factor)
        _, periods, _, riggings, areas = self.shares.shape
        for period, rigging, area in np.ndindex(periods, riggings, areas):
            _, of_rigging, of_area = np.indices(dimensions.cells)
            cells = (of_rigging % riggings == rigging) & (of_area % areas == area)
            days = np.where(holds, allotted * self.shares[:, period, :, rigging, area], np.inf)
            yield DayLimit(cells, np.arange(dimensions.periods) % periods == period, days, False)


def day_limits(regulations: Regulations) -> list[DayLimit]:
    """Every cap on days that is in force, with those that shares of allotted days imply."""
    implied = (cap for own in regulations.provisions_of(DayShares) for cap in own.caps(regulations))
    return [*regulations.provisions_of(DayLimit), *implied]


def reweighting(regulations: Regulations, days: Array) -> Array:
    """The factors on (replicate, period, fleet, rigging, area) days that follow all `DayShares`."""
    factor = np.ones((1, *days.shape[1:]))
    for shares in regulations.provisions_of(DayShares):
        factor = factor * shares.reweighting(days * factor)
    return factor


@dataclass(frozen=True)
class MovableDays(Provision):
    """Fleets spend all their allotted days, in the seasons that closures leave open."""

    fleets: Mask = field(metadata=axes("fleet"))

    @staticmethod
    def applies(regulations: Regulations) -> Mask:
        """(replicate, fleet): whether a fleet has allotted days that it may move."""
        movable = np.zeros((1, 1), dtype=bool)
        for provision in regulations.provisions_of(MovableDays):
            movable = movable | (provision.strength[:, None] > 0) & provision.fleets
        return movable & np.isfinite(regulations.days)


@dataclass(frozen=True)
class TechnicalMeasure(Provision):
    """A clause on the gear or the catch of some ways of fishing, on some days."""

    cells: Mask = field(metadata=axes("fleet", "rigging", "area"))
    days: Mask = field(metadata=axes("day"))


@dataclass(frozen=True)
class LandingSize(TechnicalMeasure):
    """Fish of a stock at or below a length may not be landed."""

    stock: str
    length: Array = field(metadata=axes("replicate"))
    """In cm."""


@dataclass(frozen=True)
class MeshSize(TechnicalMeasure):
    """Riggings with a smaller mesh must change to this one."""

    mesh: Array = field(metadata=axes("replicate"))
    """In mm."""


Response = Literal["discard", "move", "change_rigging"]


@dataclass(frozen=True)
class BycatchLimit(TechnicalMeasure):
    """Some stocks together may make up only a share of what a rigging lands from an area."""

    stocks: Mask = field(metadata=axes("stock"))
    share: Array | None = field(metadata=axes("replicate"))
    """By weight. None if they may not be kept at all."""
    response: Response
    """What a fleet does first where its catch would have more of them."""


QUANTITIES = ("tonnes", "days", "vessels", "revenue")
"""Bases of a levy that every fleet has."""
OPERATING_COSTS = {
    "operating_costs": ("days", "tonnes", "revenue"),
    "day_costs": ("days",),
    "tonne_costs": ("tonnes",),
    "value_costs": ("revenue",),
}
"""Bases of a levy that are groups of costs, with the quantities that those costs follow."""
INVESTMENT, PROFIT = "investment", "profit"


@dataclass(frozen=True)
class Levy(Provision):
    """A tax, a fee or a subsidy, in proportion to some base."""

    base: str
    """One of the bases above, or the name of a cost."""
    fleets: Mask = field(metadata=axes("fleet"))
    rate: Array = field(metadata=axes("replicate", "fleet"))
    """For each unit of the base. For vessels, that is a vessel and year."""
    subsidy: bool = False
    """Whether the treasury pays, rather than the fleet."""

    @property
    def rate_in_force(self) -> Array:
        """(replicate, fleet)"""
        return self.rate * self.fleets * self.strength[:, None]


@dataclass(frozen=True)
class PriceFloor(Provision):
    """The treasury makes up what a stock's landings fetch below a price."""

    stock: str
    fleets: Mask = field(metadata=axes("fleet"))
    price: Array
    """(replicate, age), per kg."""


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


@dataclass(frozen=True)
class CatchLimit(Provision):
    """A limit on the catch of some stocks in some areas, besides each stock's own TAC."""

    stocks: Mask
    """(stock,)"""
    areas: Mask
    """(area,)"""
    fleets: Mask
    """(fleet,)"""
    tonnes: Array
    """(replicate,). A limit that is being phased in is this over its `strength`."""
    pooled: bool
    """Whether fleets fish it in common until it is gone, rather than each holding a share."""
    shares: Array
    """(replicate, fleet). All zeros stands for the landings planned for the first year."""


@dataclass(frozen=True)
class OutsideTac(Provision):
    """Some fleets have no quota of a stock, and its TAC does not limit them."""

    stock: str
    fleets: Mask = field(metadata=axes("fleet"))


@dataclass(frozen=True)
class CommonPool(Provision):
    """A stock's TAC is not shared out: all fish on until it is gone."""

    stock: str


@dataclass(frozen=True)
class StopAfter(Provision):
    """Fleets stop once some number of their quotas are gone, and discard the overrun till then."""

    fleets: Mask
    """(fleet,)"""
    count: int


@dataclass(frozen=True)
class CarryOver(Provision):
    """Fleets may move part of a stock's quota between this year and the next."""

    stock: str
    bank: Array
    """(replicate,): the share of its quota that a fleet may save."""
    borrow: Array
    """(replicate,): the share that it may take early."""


@dataclass(frozen=True)
class BulkTac(Provision):
    """A stock's TAC was given out for several years at once. Each fleet keeps what it has left."""

    stock: str
    tonnes: Array = field(metadata=axes("replicate"))
    """What is left of it in all."""
    years_gone: Array = field(metadata=axes("replicate"))
    """How many of its years came before this one."""
    years_to_come: Array = field(metadata=axes("replicate"))


@dataclass(frozen=True)
class TripLimit(Provision):
    """What a vessel catches of a stock beyond a daily rate is discarded."""

    stock: str
    fleets: Mask
    """(fleet,)"""
    tonnes_per_day: Array
    """(replicate,). A limit that is being phased in is this over its `strength`."""


@dataclass(frozen=True)
class DeemedValue(Provision):
    """Catch over quota may be landed, for a charge."""

    stock: str
    per_kg: Array
    """(replicate,)"""


@dataclass(frozen=True)
class QuotaMarket(Provision):
    """Fleets may trade quota with each other."""

    stocks: Mask
    """(stock,)"""
    fleets: Mask
    """(fleet,)"""
    in_packages: bool
    """Whether the stocks change hands only together, in the proportions of their TACs."""
    years_of_rent: Array | None
    """(replicate,): the price of a share for good, in years of its lease. None for leasing."""


Offence = Literal["misreporting", "discarding", "infringement"]
OFFENCES: tuple[Offence, ...] = get_args(Offence)


@dataclass(frozen=True)
class Control(Provision):
    """The treasury pays to have some fleets inspected, and fines the offences that are found."""

    fleets: Mask = field(metadata=axes("fleet"))
    spending: Array = field(metadata=axes("replicate"))
    """In the year, on all those fleets together."""
    detection: Array = field(metadata=axes("replicate"))
    """The chance that an offence is found."""
    fines: Mapping[Offence, Array]
    """(replicate,) for each offence that it looks for: per kg, or per day on closed grounds."""
