"""Discards that live, and return to the stock (Atlantis 15.9.1)."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from operating_model.fishing.curves import Curves
from operating_model.fishing.gear import Gear
from operating_model.fishing.haul import Haul
from operating_model.interface.numerics.arrays import Array, divide
from operating_model.step import Step
from operating_model.stocks.traits import in_period


class Released(NamedTuple):
    """One period's discards that live."""

    tonnes: Array
    """(replicate, stock, fleet): those that were sorted out, which the `Haul` leaves out."""
    numbers: Array
    """(replicate, stock, cohort): the same fish."""
    over_quota: Array
    """(replicate, stock, fleet): tonnes that were dumped over quota, which the `Haul` holds."""


@dataclass
class Survival:
    """One period's survival of discards, as (replicate, curve, cohort). None if all die.

    Fish that are sorted out and live are taken out of selectivity, so that the catch equation and
    the quotas see only deaths. What is dumped over quota is known only after the quotas are
    solved, so its survivors are put back once the period is fished.
    """

    chance: Array | None = None
    """The share of the fish thrown back whole that lives."""
    spared: Array | None = None
    """The share of all the fish caught that is sorted out and lives."""
    _selectivity: Array | None = None

    @classmethod
    def of(cls, curves: Curves, step: Step) -> "Survival":
        if curves.survival is None or curves.unwasted is None:
            return cls()
        chance = in_period(curves.survival, step.period)
        kept_whole = divide(step.gear.retention, in_period(curves.unwasted, step.period), 1)
        return cls(chance, chance * np.maximum(1 - kept_whole, 0))

    def lethal(self, curve: int) -> Array:
        """(replicate, cohort): the share of one curve's catch that dies."""
        return np.ones((1, 1)) if self.spared is None else 1 - self.spared[:, curve]

    def lethal_part(self, gear: Gear) -> Gear:
        """The gear as if it never caught the fish that it spares."""
        if self.spared is None:
            return gear
        self._selectivity, dying = gear.selectivity, 1 - self.spared
        retention = np.minimum(divide(gear.retention, dying), 1)
        return replace(gear, selectivity=gear.selectivity * dying, retention=retention)

    def release(self, step: Step) -> Released | None:
        """Count the discards that live, and add those dumped over quota to the survivors."""
        if self.chance is None or self.spared is None or self._selectivity is None:
            return None
        haul, fish = step.haul, step.fish
        spared = _only(haul, self._selectivity * self.spared, np.ones_like(haul.kept))
        tonnes = spared.landed(fish.discards_weight, by="stock fleet")
        over_quota = np.zeros_like(tonnes)
        if (haul.kept < 1).any():
            dumped = _only(haul, haul.gear.landable * self.chance, 1 - haul.kept)
            over_quota = dumped.landed(fish.discards_weight, by="stock fleet")
            # They meet natural mortality for the rest of the period, but are not caught again.
            fishing, natural = haul.fishing_mortality, fish.natural_mortality
            outliving = np.exp(-natural) * exprel(-fishing) / exprel(-fishing - natural)
            returned = dumped.numbers_landed(by="stock area cohort") * outliving
            step.haul = replace(haul, survivors=haul.survivors + returned)
        return Released(tonnes, spared.numbers_landed(), over_quota)


def _only(haul: Haul, selectivity: Array, share: Array) -> Haul:
    """A haul whose landings are some part of the catch of another."""
    gear = replace(haul.gear, selectivity=selectivity, retention=np.ones_like(selectivity))
    return replace(haul, gear=gear, kept=share)
