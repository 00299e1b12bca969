"""Holds the fleets within the limits on their capacity (Sparre 2008, A.4.6)."""

from dataclasses import dataclass

import numpy as np

from operating_model.interface.numerics.arrays import Array, Mask, divide
from operating_model.interface.provisions import (
    CapacityCeiling,
    CapacityProvision,
    EntryAgainstExit,
)
from operating_model.interface.regulations import Regulations
from operating_model.interface.selection import Register

_SLACK = 1 + 1e-12  # A fleet that rounding leaves just above its ceiling is at it.


@dataclass
class _Limit:
    """One provision, with the capacity of one vessel in each of its groups as (fleet, group)."""

    provision: CapacityProvision
    sizes: Array
    level: Array
    """(replicate, group): the ceiling, or for entry against exit the capacity at New Year."""
    held: Array | float = 0.0
    """(replicate, group): capacity that has moved to other gear without making room."""

    @property
    def identity(self) -> tuple[str, bytes]:
        """What is the same from year to year."""
        return type(self.provision).__name__, self.sizes.tobytes()

    def cut(self, allowed: Array, affected: Array) -> Array:
        """Each group's share that is allowed, as the lowest for each row of `affected`."""
        allowed = 1 - self.provision.strength[:, None] * (1 - np.clip(allowed, 0, 1))
        return np.where(affected > 0, allowed[:, None, :], 1).min(axis=2)


class CapacityLimits:
    """The limits in force, and the capacity that has left under them."""

    def __init__(self, register: Register, first_vessels: Array) -> None:
        self._register, self._first_vessels = register, first_vessels
        self._limits: list[_Limit] = []
        self._retired: dict[tuple[str, bytes], Array] = {}

    def __bool__(self) -> bool:
        return bool(self._limits)

    def begin_year(self, regulations: Regulations, vessels: Array) -> None:
        self._limits = [self._set(p, vessels) for p in regulations.provisions_of(CapacityProvision)]
        self._left = self._decommissioned = np.zeros((1, vessels.shape[1]))

    def _set(self, provision: CapacityProvision, vessels: Array) -> _Limit:
        sizes = provision.groups.T.astype(float)
        if provision.characteristic is not None:
            sizes *= np.nan_to_num(self._register.characteristics[provision.characteristic])[
                :, None
            ]
        if not isinstance(provision, CapacityCeiling):
            return _Limit(provision, sizes, vessels @ sizes)
        unit = self._first_vessels @ sizes if provision.relative else 1
        return _Limit(provision, sizes, provision.level[:, None] * unit)

    def count_exit(self, vessels: Array) -> None:
        self._left = self._left + vessels

    def count_decommissioning(self, vessels: Array) -> None:
        """A ceiling remembers what was decommissioned in every year in which it was in force."""
        self._decommissioned = self._decommissioned + vessels
        ceilings = [limit for limit in self._limits if isinstance(limit.provision, CapacityCeiling)]
        for identity, limit in {limit.identity: limit for limit in ceilings}.items():
            retired = (vessels @ limit.sizes) * (limit.provision.strength[:, None] > 0)
            self._retired[identity] = self._retired.get(identity, 0) + retired

    def _ceiling_on_entry(self, limit: _Limit) -> Array:
        provision = limit.provision
        if isinstance(provision, EntryAgainstExit):
            gone = self._left + self._decommissioned
            credited = gone if provision.replace_decommissioned else self._left
            return limit.level + (provision.ratio[:, None] * credited - gone) @ limit.sizes
        if provision.replace_decommissioned:
            return limit.level
        return limit.level - self._retired.get(limit.identity, 0)

    def excess(self, vessels: Array) -> Array:
        """(replicate, fleet): the vessels that must leave, the same share from each fleet."""
        staying = vessels
        for limit in self._limits:
            if isinstance(limit.provision, CapacityCeiling) and limit.provision.withdraw_excess:
                capacity = staying @ limit.sizes
                allowed = np.where(
                    capacity > limit.level * _SLACK, divide(limit.level, capacity), 1
                )
                staying = staying * limit.cut(allowed, limit.sizes)
        return vessels - staying

    def admit(self, wanted: Array, changes: Array, vessels: Array) -> Array:
        """(replicate, way in): those that fit, with the room shared in proportion to demand.

        `changes` is (way in, fleet): +1 for the fleet joined, and -1 for any fleet left.
        """
        for limit in self._limits:
            growth = np.maximum(changes @ limit.sizes, 0)
            room = self._ceiling_on_entry(limit) - vessels @ limit.sizes - limit.held
            wanted = wanted * limit.cut(divide(room, wanted @ growth, otherwise=1), growth)
        return wanted

    def count_moves(self, moving: Array, changes: Array, temporary: Mask) -> None:
        """A move is no exit, and a vessel that will come back keeps its place under a ceiling."""
        for limit in self._limits:
            holding = temporary | isinstance(limit.provision, EntryAgainstExit)
            limit.held = (moving * holding) @ np.maximum(-changes @ limit.sizes, 0)
