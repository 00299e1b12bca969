"""The forecast and the estimate of a surplus production model (Pella and Tomlinson 1969)."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np
from scipy.special import boxcox

from management_model.estimate import Estimate
from operating_model.interface.numerics.arrays import Array, divide
from operating_model.interface.observations import StockData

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
    """A fitted production model. Its further fields are those of `ProductionForecast`."""

    biomass: Array
    growth_rate: Array
    capacity: Array
    shape: Array
    ssb_per_tonne: Array
    rate_per_f: Array
    landed_share: Array

    @classmethod
    def of(cls, state: ProductionForecast, fbar: Array) -> Self:
        return cls(state.ssb, fbar, **{name: getattr(state, name) for name in _SHARED})

    def state(self, data: StockData) -> ProductionForecast:
        shared = {name: getattr(self, name) for name in _SHARED}
        return ProductionForecast(**shared, latest_fbar=self.fbar)

    def advanced(self, data: StockData) -> Self:
        state, landings = self.state(data).after(self.fbar), data.landings[:, -1]
        fbar = np.where(np.isnan(landings), self.fbar, state.fbar_for_landings(landings))
        return self.of(state, fbar)
