"""The forecast and the estimate of a surplus production model (Pella and Tomlinson 1969)."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np
from scipy.special import boxcox

from management_model.estimate import Estimate
from operating_model.interface.numerics.arrays import Array, divide, normalise
from operating_model.interface.observations import StockData
from operating_model.interface.recording import Variable

UNINFORMED = Variable("assessment_uninformed", ("stock",), "1", "1 if priors decided the fit")

_HIGHEST_RATE = 3.0
_YEARS_AT_LAST_AGE = 200

MOST_TAKEN = 0.99
"""No forecast takes a larger share of the biomass and its growth."""


def production(biomass: Array, growth_rate: Array, capacity: Array, shape: Array) -> Array:
    """A year's growth in tonnes: r B (1 - (B / K) ^ (n - 1)) / (n - 1).

    A shape n of 2 is Schaefer's curve, and the limit at 1 is Fox's.
    """
    return -growth_rate * biomass * boxcox(biomass / capacity, shape - 1)


def share_at_msy(shape: float) -> float:
    """The biomass that grows most, as a share of capacity. The catch is then r / n of it."""
    return float(np.exp(-1) if shape == 1 else shape ** (1 / (1 - shape)))


def intrinsic_rate(ages: range, natural: Array, fecundity: Array, compensation: float) -> Array:
    """(replicate,): the rate at which a very small stock grows, by Euler and Lotka's equation.

    M and the mature weight are (replicate, age), and the last age is a plus group. Such a stock
    has `compensation` times the recruits per spawner at which it would just replace itself.
    """
    places = np.minimum(np.arange(len(ages) + _YEARS_AT_LAST_AGE), len(ages) - 1)
    survivors = np.exp(natural[:, places] - natural[:, places].cumsum(axis=1))
    offspring = compensation * normalise(survivors * fecundity[:, places])
    generation = np.maximum(ages.start, 1) + np.arange(len(places))
    rate = np.zeros(len(offspring))
    for _ in range(8):  # Newton's steps on a logarithm that is nearly straight.
        discounted = offspring * np.exp(-rate[:, None] * generation)
        total = discounted.sum(axis=1)
        with np.errstate(divide="ignore", invalid="ignore"):
            rate = rate + np.log(total) * total / (discounted * generation).sum(axis=1)
    return np.minimum(rate, _HIGHEST_RATE)


@dataclass(frozen=True)
class ProductionForecast:
    """The stock at the start of a year. Arrays are (replicate,)."""

    biomass: Array
    growth_rate: Array
    capacity: Array
    shape: Array
    ssb_per_tonne: Array
    """Converts the model's biomass to SSB."""
    rate_per_f: Array
    """Converts mean F to the model's harvest rate, which is catch over biomass."""
    landed_share: Array
    latest_fbar: Array

    @property
    def ssb(self) -> Array:
        return self.biomass * self.ssb_per_tonne

    @property
    def _unfished(self) -> Array:
        """Next year's biomass, if nothing is caught."""
        growth = production(self.biomass, self.growth_rate, self.capacity, self.shape)
        return np.maximum(self.biomass + growth, (1 - MOST_TAKEN) * self.biomass)

    def catch(self, fbar: Array | float) -> Array:
        return np.minimum(fbar * self.rate_per_f * self.biomass, MOST_TAKEN * self._unfished)

    def landings(self, fbar: Array | float) -> Array:
        return self.catch(fbar) * self.landed_share

    def fbar_for_catch(self, tonnes: Array | float) -> Array:
        possible = np.clip(tonnes, 0, MOST_TAKEN * self._unfished)
        return possible / (self.rate_per_f * self.biomass)

    def fbar_for_landings(self, tonnes: Array | float) -> Array:
        return self.fbar_for_catch(divide(tonnes, self.landed_share))

    def fbar_for_next_ssb(self, tonnes: Array | float) -> Array:
        return self.fbar_for_catch(self._unfished - tonnes / self.ssb_per_tonne)

    def after(self, fbar: Array | float) -> Self:
        latest = np.broadcast_to(fbar, self.biomass.shape)
        return replace(self, biomass=self._unfished - self.catch(fbar), latest_fbar=latest)


_SHARED = [field.name for field in fields(ProductionForecast) if field.name != "latest_fbar"]


@dataclass(frozen=True)
class ProductionEstimate(Estimate):
    """A fitted production model. Its other fields are those of `ProductionForecast`."""

    biomass: Array
    growth_rate: Array
    capacity: Array
    shape: Array
    ssb_per_tonne: Array
    rate_per_f: Array
    landed_share: Array
    uninformed: Array
    """1 where the data told little beside the priors."""

    @classmethod
    def of(cls, state: ProductionForecast, fbar: Array, uninformed: Array) -> Self:
        shared = {name: getattr(state, name) for name in _SHARED}
        return cls(state.ssb, fbar, **shared, uninformed=uninformed)

    def further_results(self) -> Mapping[Variable, Array]:
        return {UNINFORMED: self.uninformed}

    def state(self, data: StockData) -> ProductionForecast:
        shared = {name: getattr(self, name) for name in _SHARED}
        return ProductionForecast(**shared, latest_fbar=self.fbar)

    def advanced(self, data: StockData) -> Self:
        state, landings = self.state(data).after(self.fbar), data.landings[:, -1]
        fbar = np.where(np.isnan(landings), self.fbar, state.fbar_for_landings(landings))
        return self.of(state, fbar, self.uninformed)
