"""What the treasuries pay to hold prices at an intervention floor (Sparre 2008, C.5.1.3)."""

import numpy as np

from operating_model.context import Context
from operating_model.economics.rates import total
from operating_model.interface.numerics.arrays import KG_PER_TONNE, Array
from operating_model.interface.provisions import PriceFloor
from operating_model.step import Step


def price_support(step: Step, context: Context) -> Array:
    """(replicate, fleet): the period's landings, times what they fetched below the floor."""
    floors = step.regulations.provisions_of(PriceFloor)
    return total(
        _for_stock(step, context, [floor for floor in floors if floor.stock == stock])
        for stock in dict.fromkeys(floor.stock for floor in floors)
    )


def _for_stock(step: Step, context: Context, floors: list[PriceFloor]) -> Array:
    """Where several floors cover a fleet, the highest holds."""
    haul, gear, cohorts = step.haul, step.haul.gear, context.cohorts
    stock = context.dimensions.stocks.index(floors[0].stock)
    links = np.flatnonzero(context.links.stock == stock)
    fleet, curve = context.links.fleet[links], gear.curve[links]

    price = step.prices.per_kg[:, stock, None] * step.prices.link_factor[:, links, None]
    shortfall = np.zeros(1)
    for floor in floors:
        level = cohorts.join([cohorts.spread(stock, floor.price)])
        covered = floor.strength[:, None, None] * floor.fleets[fleet, None]
        shortfall = np.maximum(shortfall, covered * (level - price))

    per_fish = gear.landable[:, curve] * shortfall * step.fish.landings_weight[:, stock, None]
    exposed = np.einsum("rla,rac->rlc", haul.pressure[:, links], haul.mean_numbers[:, stock])
    by_link = np.einsum("...lc,...lc->...l", exposed, per_fish) * KG_PER_TONNE
    of_fleet = np.equal.outer(fleet, np.arange(len(context.fleets))).astype(float)
    return (by_link @ of_fleet) * haul.kept[:, stock]
