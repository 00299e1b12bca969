"""Each link's catchability in each area and period (Sparre 2008, A.5.1.6)."""

import numpy as np

from operating_model.context import Context
from operating_model.interface.arrays import Array, divide, stack_rows
from operating_model.interface.parameters import stack
from operating_model.step import Step

_LEAST_BIOMASS_RATIO = 1e-6  # Keeps a negative exponent finite as an area empties.


class Catchability:
    """The stated catchability, with creep, the rigging's effect, noise and the pull of biomass."""

    def __init__(self, context: Context) -> None:
        self._links = links = context.links
        self._years = years = context.dimensions.years
        draws, catches = context.draws, links.catches
        self._stated = stack([catch.catchability for catch in catches], draws)
        self._exponent = stack([catch.biomass_exponent for catch in catches], draws)
        self._first_biomass: dict[int, Array] = {}

        creep = stack([catch.creep for catch in catches], draws).by_year()
        crept = creep.cumsum(axis=1) - creep[:, :1]
        effect = stack([catch.rigging_effect for catch in catches], draws).by_year()
        fleets, stocks = context.dimensions.fleets, context.dimensions.stocks
        noise = [
            draws.normal_factor(
                f"fleets.{fleets[fleet]}.catchability.{stocks[stock]}",
                years,
                catch.catchability_sd.values(draws).by_year(),
            )
            for fleet, stock, catch in zip(links.fleet, links.stock, catches, strict=True)
        ]
        self._factor = np.exp(crept + effect) * stack_rows(noise).swapaxes(1, 2)

    def at(self, step: Step) -> Array:
        """(replicate, link, area), per day."""
        if step.period == 0 or self._stated.varies_by_period:
            factor = self._factor[:, self._years.index(step.year), :, None]
            self._current = self._stated.at(step.year, step.period) * factor
        if self._exponent.is_zero:
            return self._current
        ratio = self._biomass_ratio(step)[:, self._links.stock]
        return self._current * ratio ** self._exponent.at(step.year)[:, :, None]

    def _biomass_ratio(self, step: Step) -> Array:
        """Last period's biomass in each area, over that of the same period in the first year."""
        biomass = step.fish.last_biomass
        if (step.year, step.period) == (self._years.start, 0):
            return np.ones_like(biomass)
        first = self._first_biomass.setdefault(step.period, biomass)
        return np.maximum(divide(biomass, first, otherwise=1), _LEAST_BIOMASS_RATIO)
