"""The short-term forecast that turns an F into a TAC (Sparre 2008, D.4.3.1)."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from management_model.catch import fbar_for, fbar_leaving, numbers_next_year, sum_product, tonnes_at
from operating_model.interface.numerics.arrays import Array, divide

_STEPS = 12  # The share of the catch that counts hardly depends on F, so these settle fast.


class Forecast(Protocol):
    """A stock at the start of a year, with its catch and next year's state at any mean F.

    Every value is (replicate,), in tonnes or as a mean F.
    """

    @property
    def ssb(self) -> Array:
        """The year's SSB."""

    @property
    def biomass(self) -> Array:
        """The biomass of all ages on 1 January."""

    @property
    def latest_fbar(self) -> Array:
        """The mean F that the forecast has assumed last."""

    def landings(self, fbar: Array | float) -> Array: ...

    def catch(self, fbar: Array | float) -> Array:
        """Landings and the discards that are known."""

    def fbar_for_landings(self, tonnes: Array | float) -> Array: ...

    def fbar_for_catch(self, tonnes: Array | float) -> Array: ...

    def fbar_for_next_ssb(self, tonnes: Array | float) -> Array:
        """The highest F that leaves this SSB in the year after, or zero if none does."""

    def after(self, fbar: Array | float) -> "Forecast":
        """The stock a year later."""


def tonnes_counted(fbar: Array, forecast: Forecast, discards: Array) -> Array:
    """The landings at a mean F, with a (replicate,) share of the `discards`."""
    landings = forecast.landings(fbar)
    return (
        (1 - discards) * landings + discards * forecast.catch(fbar) if discards.any() else landings
    )


def fbar_taking(tonnes: Array, forecast: Forecast, discards: Array) -> Array:
    """The mean F at which `tonnes_counted` comes to some tonnes."""
    for_landings = forecast.fbar_for_landings(tonnes)
    if not discards.any():
        return for_landings
    fbar = forecast.fbar_for_catch(tonnes)
    for _ in range(_STEPS if ((discards > 0) & (discards < 1)).any() else 0):
        raising = divide(forecast.catch(fbar), tonnes_counted(fbar, forecast, discards), 1)
        fbar = forecast.fbar_for_catch(tonnes * raising)
    return np.where(discards > 0, fbar, for_landings)


@dataclass(frozen=True)
class AgeForecast:
    """Thompson and Bell's projection, with constant biology.

    Arrays are (replicate, age). Those after `pattern` may have one row for all replicates.
    """

    numbers: Array
    recruits: Array
    """(replicate,): assumed for every year to come."""
    latest_fbar: Array
    """(replicate,): assumed for any fishing that comes before this year's spawning."""
    pattern: Array
    natural_mortality: Array
    weight: Array
    maturity: Array
    f_before_spawning: Array
    m_before_spawning: Array
    landed_weight: Array
    """The kg that are landed for each fish caught."""
    caught_weight: Array
    """The kg that are landed or discarded for each fish caught."""

    @cached_property
    def _spawning_weight(self) -> Array:
        """The kg that each fish alive on 1 January would add to SSB, with no fishing."""
        mature = self.weight * self.maturity
        if not self.m_before_spawning.any():
            return mature
        return mature * np.exp(-self.m_before_spawning * self.natural_mortality)

    @cached_property
    def ssb(self) -> Array:
        per_fish = self._spawning_weight
        if self.f_before_spawning.any():
            fishing = self.latest_fbar[:, None] * self.pattern
            per_fish = per_fish * np.exp(-self.f_before_spawning * fishing)
        return sum_product(self.numbers, per_fish)

    @property
    def biomass(self) -> Array:
        return sum_product(self.numbers, self.weight)

    def _catch_inputs(self, weight: Array) -> tuple[Array, Array, Array, Array]:
        return self.numbers, self.pattern, weight, self.natural_mortality

    def landings(self, fbar: Array | float) -> Array:
        return tonnes_at(fbar, *self._catch_inputs(self.landed_weight))

    def catch(self, fbar: Array | float) -> Array:
        return tonnes_at(fbar, *self._catch_inputs(self.caught_weight))

    def fbar_for_landings(self, tonnes: Array | float) -> Array:
        return fbar_for(tonnes, *self._catch_inputs(self.landed_weight))

    def fbar_for_catch(self, tonnes: Array | float) -> Array:
        return fbar_for(tonnes, *self._catch_inputs(self.caught_weight))

    def fbar_for_next_ssb(self, tonnes: Array | float) -> Array:
        ages = self.numbers.shape[1]
        older = np.minimum(np.arange(1, ages + 1), ages - 1)
        weight, early = self._spawning_weight, self.pattern * self.f_before_spawning
        survivors = self.numbers * np.exp(-self.natural_mortality)
        spawners = np.column_stack([self.recruits * weight[:, 0], survivors * weight[:, older]])
        exposure = np.column_stack([early[:, 0], self.pattern + early[:, older]])
        return fbar_leaving(tonnes, spawners, exposure)

    def after(self, fbar: Array | float) -> "AgeForecast":
        fbar = np.broadcast_to(fbar, self.recruits.shape)
        inputs = self.numbers, self.pattern, self.natural_mortality, self.recruits
        return replace(self, numbers=numbers_next_year(fbar, *inputs), latest_fbar=fbar)
