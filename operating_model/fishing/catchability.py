"""Each pair's catchability in each area and period (Sparre 2008, A.5.1.6)."""

from collections.abc import Mapping

import numpy as np

from operating_model.context import Context
from operating_model.fishing.imposed import Rate
from operating_model.fishing.pairs import MetierStockPairs
from operating_model.fleets.stated import StatedEffort
from operating_model.interface.numerics.arrays import (
    Array,
    Index,
    divide,
    empty,
    expand,
    normalise,
    stack_rows,
)
from operating_model.interface.settings.parameters import Values, stack
from operating_model.step import Step

_LEAST_BIOMASS_RATIO = 1e-6  # Keeps a negative exponent finite as an area empties.


def stated_days(effort: StatedEffort, pairs: MetierStockPairs, chosen: Index, step: Step) -> Array:
    """(replicate, chosen pair, area): the period's days, before any choice or regulation."""
    fleets, riggings = pairs.fleet[chosen], pairs.rigging[chosen]
    pattern = effort.pattern(step.year, step.period)[:, fleets, riggings]
    return effort.days(step.year, step.period)[:, fleets, None] * pattern


def _map_factors(context: Context, fleet: int) -> Array:
    """A fleet's map of effort, scaled to a mean of one over the sea's surface (OSMOSE 7.2.4)."""
    density, surfaces = context.fleets[fleet].effort.density, context.fishery.surfaces
    if density is None or surfaces is None:
        return np.ones((1, 1, 1, 1))
    factors = density.evaluate(context.draws)
    weights = normalise(surfaces.evaluate(context.draws) * np.ones(len(context.dimensions.areas)))
    return divide(factors, (factors * weights).sum(axis=-1, keepdims=True))


def _stated(context: Context, pair: int) -> Array:
    """(replicate, year, period, area): a pair's F in one day, or in the period if it is imposed."""
    pairs, draws = context.pairs, context.draws
    rigging, catch, stock = pairs.riggings[pair], pairs.catches[pair], pairs.stock[pair]
    if pairs.targets[pair] is not None:
        return np.zeros((1, 1, 1, 1))
    if catch.catchability is not None:
        mortality = catch.catchability.evaluate(draws)
    elif catch.efficiency is not None:  # Atlantis 15.8.12
        assert rigging.swept_area is not None
        assert context.fishery.surfaces is not None
        grounds = context.fishery.surfaces.evaluate(draws) * rigging.fishable.evaluate(draws)
        mortality = catch.efficiency.evaluate(draws) * rigging.swept_area.evaluate(draws) / grounds
    else:
        rate, fleet = catch.imposed or rigging.imposed, pairs.fleet[pair]
        assert isinstance(rate, Rate)
        mortality, season = rate.per_year(draws, stock), context.fleets[fleet].effort.periods
        if season is None or mortality.shape[2] > 1:
            mortality = mortality / context.dimensions.periods
        else:
            mortality = mortality * season.evaluate(draws)[..., None]
        mortality = mortality * _map_factors(context, fleet)
    if rigging.reach is not None:
        mortality = mortality * rigging.reach.overlap(context.stocks[stock].whereabouts, draws)
    return mortality * catch.availability.evaluate(draws)


class Catchability:
    """The stated catchability, with creep, the rigging's effect, noise and density dependence.

    An imposed F becomes the catchability at which the fleet's stated days would cause it. So
    whatever then moves or cuts those days does the same to the F.
    """

    def __init__(self, context: Context, scales: Mapping[int, Array]) -> None:
        """`scales` has a (replicate,) factor for some stocks."""
        self._pairs = pairs = context.pairs
        self._years = years = context.dimensions.years
        draws, catches = context.draws, pairs.catches
        parts = [_stated(context, pair) for pair in range(len(pairs))]
        self._stated = Values(parts, catches[0].availability.axes, stacked=True)
        self._imposed = np.flatnonzero([not catch.needs_effort for catch in catches])
        self._effort = StatedEffort(context) if len(self._imposed) else None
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
            for fleet, stock, catch in zip(pairs.fleet, pairs.stock, catches, strict=True)
        ]
        self._factor = np.exp(crept + effect) * stack_rows(noise).swapaxes(1, 2)
        for stock, scale in scales.items():
            self._factor = self._factor * np.where(pairs.stock == stock, scale[:, None, None], 1)

    def at(self, step: Step) -> Array:
        """(replicate, pair, area), per day."""
        if step.period == 0 or self._stated.varies_by_period:
            factor = self._factor[:, self._years.index(step.year), :, None]
            stated = self._stated.at(step.year, step.period)
            shape = np.broadcast_shapes(stated.shape, factor.shape)
            self._current = np.multiply(stated, factor, out=empty(shape))
        catchability = self._current
        if self._effort is not None:
            days = stated_days(self._effort, self._pairs, self._imposed, step)
            catchability = expand(catchability, max(len(catchability), len(days)))
            catchability[:, self._imposed] = divide(catchability[:, self._imposed], days)
        if self._exponent.is_zero:
            return catchability
        ratio = self._biomass_ratio(step)[:, self._pairs.stock]
        return catchability * ratio ** self._exponent.at(step.year)[:, :, None]

    def _biomass_ratio(self, step: Step) -> Array:
        """Last period's biomass in each area, over that of the same period in the first year."""
        biomass = step.fish.last_biomass
        if (step.year, step.period) == (self._years.start, 0):
            return np.ones_like(biomass)
        first = self._first_biomass.setdefault(step.period, biomass)
        return np.maximum(divide(biomass, first, otherwise=1), _LEAST_BIOMASS_RATIO)
