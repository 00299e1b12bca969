"""Provisions on how quotas are drawn up, carried over, overrun and traded."""

from dataclasses import dataclass

from operating_model.interface.arrays import Array, Mask
from operating_model.interface.regulations import Provision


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
