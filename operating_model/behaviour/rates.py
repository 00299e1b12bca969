"""Expected catch and revenue per day at sea, for every area and rigging."""

from collections.abc import Callable

import numpy as np

from operating_model.context import Context
from operating_model.fishing.gear import Gear, add_parts
from operating_model.interface.numerics.arrays import KG_PER_TONNE, Array, Index
from operating_model.step import Step

Rate = Callable[[Step, Array, Gear], Array]


def selected(gear: Gear, numbers: Array, curves: Array, per_fish: Array) -> Array:
    """(replicate, pair, area): a (replicate, stock, age class) quantity, summed over the fish that
    (replicate, curve, age class) curves pick out."""
    weights = curves * per_fish[:, gear.curve_stock]
    by_curve = (numbers[:, gear.curve_stock] @ weights[..., None])[..., 0]
    return by_curve[:, gear.curve, np.arange(by_curve.shape[2])]


def tonnes_per_day(step: Step, numbers: Array) -> Array:
    """(replicate, pair, area): the catch of a day."""
    return step.gear.catchability * add_parts(
        selected(part, numbers, part.selectivity, weight)
        for part, weight in step.gear.by_size(step.fish)
    )


def landings_per_day(step: Step, numbers: Array, gear: Gear) -> Array:
    """(replicate, pair, area): the landings of a day with some gear."""
    return gear.catchability * add_parts(
        selected(part, numbers, part.landable, weight) for part, weight in gear.by_size(step.fish)
    )


def revenue_per_day(step: Step, numbers: Array, gear: Gear) -> Array:
    """(replicate, pair, area): what those landings would fetch."""
    paid = gear.catchability * step.prices.pair_factor[:, :, None]
    return paid * add_parts(
        selected(part, numbers, part.landable, weight * step.prices.per_kg * KG_PER_TONNE)
        for part, weight in gear.by_size(step.fish)
    )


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
