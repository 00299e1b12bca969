"""Expected catch and revenue per day at sea, for every area and rigging."""

from collections.abc import Callable

import numpy as np

from operating_model.context import Context
from operating_model.fishing.gear import Gear
from operating_model.interface.numerics.arrays import KG_PER_TONNE, Array, Index
from operating_model.step import Step

Rate = Callable[[Step, Array, Array], Array]


def selected(gear: Gear, numbers: Array, per_fish: Array, retention: Array | None = None) -> Array:
    """(replicate, pair, area): a (replicate, stock, age class) quantity, summed over the fish that
    each pair's gear selects, or with a `retention` over those that it also keeps."""
    curves = gear.selectivity if retention is None else gear.selectivity * retention
    weights = curves * per_fish[:, gear.curve_stock]
    return (numbers[:, gear.curve_stock] @ weights[..., None])[..., 0][:, gear.curve]


def tonnes_per_day(step: Step, numbers: Array, retention: Array | None = None) -> Array:
    """(replicate, pair, area): the catch of a day, or with a `retention` its landings."""
    weight = step.fish.landings_weight
    return step.gear.catchability * selected(step.gear, numbers, weight, retention)


def revenue_per_day(step: Step, numbers: Array, retention: Array) -> Array:
    """(replicate, pair, area): what a day's landings would fetch."""
    worth = step.fish.landings_weight * step.prices.per_kg * KG_PER_TONNE
    paid = step.gear.catchability * step.prices.pair_factor[:, :, None]
    return paid * selected(step.gear, numbers, worth, retention)


def by_cell(context: Context, values: Array) -> Array:
    """(replicate, fleet, rigging, area): the sum over stocks of (replicate, pair, area) values."""
    fleets, riggings, areas = context.dimensions.cells
    rows = context.pairs.fleet * riggings + context.pairs.rigging
    return _summed(values, rows, fleets * riggings).reshape(-1, fleets, riggings, areas)


def by_stock(context: Context, values: Array, riggings: Array) -> Array:
    """(replicate, fleet, stock, area): (replicate, pair, area) values, weighted by the
    (replicate, fleet, rigging, area) shares of the riggings."""
    pairs, stocks = context.pairs, len(context.stocks)
    weighted = values * riggings[:, pairs.fleet, pairs.rigging]
    summed = _summed(weighted, pairs.fleet * stocks + pairs.stock, len(context.fleets) * stocks)
    return summed.reshape(len(summed), -1, stocks, values.shape[2])


def _summed(values: Array, rows: Index, count: int) -> Array:
    return np.equal.outer(np.arange(count), rows).astype(float) @ values
