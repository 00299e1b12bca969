"""Follows a period's landings along the routes by which they are reported."""

from operating_model.interface.numerics.arrays import Array
from operating_model.step import Step


def reported_landings(step: Step) -> Array:
    """(replicate, stock, fleet): the tonnes that fleets own up to, under the stock they claim."""
    claimed = step.haul.landings
    if step.claims is not None:
        claimed = step.claims.by_stock(step.haul.landed())
    return claimed * (1 - step.quota.hidden) if step.quota.hidden.any() else claimed


def reported_numbers(step: Step) -> Array:
    """(replicate, stock, cohort): the fish landed that are reported as their true stock."""
    links = step.gear.links
    shares = (1 - step.quota.hidden)[:, links.stock, links.fleet, None]
    if step.claims is not None:
        shares = shares * step.claims.as_true_stock
    return step.haul.numbers_landed(shares)
