"""Limits on the composition of the catch, and the discards by which a fleet keeps to them.

See Sparre 2008, F.4.4. Shares are by weight, of what one rigging lands from one area in a period.
"""

from collections.abc import Sequence

import numpy as np

from operating_model.fishing.gear import Gear
from operating_model.interface.calendar import overlaps
from operating_model.interface.numerics.arrays import Array, Mask, divide
from operating_model.interface.provisions import BycatchLimit
from operating_model.interface.regulations import Regulations
from operating_model.stocks.state import StockState

_ROUNDING = 1e-12
_MOST_SWEEPS = 200

LimitsInSpell = tuple[float, list[BycatchLimit]]
"""A share of a period's days, and the limits that hold together on them."""


def limits_by_spell(regulations: Regulations, period: int) -> list[LimitsInSpell]:
    """The parts of a period in which any limit holds."""
    if not (limits := regulations.provisions_of(BycatchLimit)):
        return []
    calendar = overlaps([limit.days for limit in limits], regulations.dimensions.periods)
    return [(share, [limits[n] for n in places]) for places, share in calendar[period].items()]


def landable_per_day(gear: Gear, fish: StockState, numbers: Array) -> Array:
    """(replicate, stock, fleet, rigging, area): tonnes, from some numbers of fish."""
    formula = "pair area, curve area -> stock fleet rigging area"
    return gear.pair_index.sum(formula, gear.catchability, gear.landings_rates(numbers, fish))


def in_force(limit: BycatchLimit) -> Mask:
    """(replicate, fleet, rigging, area)"""
    return (limit.strength > 0)[:, None, None, None] & limit.cells


def allowed_share(limit: BycatchLimit, tonnes: Array, kept: Array | float = 1.0) -> Array:
    """(replicate, fleet, rigging, area): the share of its limited stocks that a catch may land.

    Beside T tonnes of others, a limit of s allows T s / (1 - s). `tonnes` is as `landable_per_day`
    gives it, and `kept` is the share of the others that quotas let a fleet land.
    """
    bycatch = tonnes[:, limit.stocks].sum(axis=1)
    share = np.zeros((1, 1, 1, 1)) if limit.share is None else limit.share[:, None, None, None]
    others = (tonnes * kept)[:, ~limit.stocks].sum(axis=1)
    allowed = divide(others * share, bycatch * (1 - share), otherwise=1)
    return np.where(in_force(limit) & (allowed < 1 - _ROUNDING), allowed, 1)


def _within(limits: Sequence[BycatchLimit], tonnes: Array, kept: Array | float) -> Array:
    """The share of each stock that is landed. What one limit takes may break another again."""
    landed = np.ones_like(tonnes)
    for _ in range(_MOST_SWEEPS):
        before = landed
        for limit in limits:
            allowed = allowed_share(limit, tonnes * landed, kept)
            landed = landed * np.where(limit.stocks[:, None, None, None], allowed[:, None], 1)
        if (landed == before).all():
            break
    return landed


def sorted_to_limits(
    gear: Gear, spells: Sequence[LimitsInSpell], tonnes: Array, kept: Array | float
) -> Gear:
    """The gear with what is over the limits taken out of its retention, from all ages alike."""
    discarded = sum(share * (1 - _within(limits, tonnes, kept)) for share, limits in spells)
    landed = np.where(np.asarray(discarded) < 1 - _ROUNDING, 1 - np.asarray(discarded), 0)
    pairs = gear.pairs
    by_pair = landed[:, pairs.stock, pairs.fleet, pairs.rigging, :, None]
    return gear.keeping(np.arange(len(pairs)), by_pair)


def open_to_retention(regulations: Regulations, period: int) -> Array:
    """(replicate, stock, fleet, rigging, area): the share of a period with no ban on keeping."""
    is_open = np.ones((1, len(regulations.dimensions.stocks), *regulations.dimensions.cells))
    for share, limits in limits_by_spell(regulations, period):
        banned = np.zeros(1, dtype=bool)
        for ban in (limit for limit in limits if limit.share is None):
            banned = banned | ban.stocks[:, None, None, None] & in_force(ban)[:, None]
        is_open = is_open - share * banned
    return np.where(is_open > _ROUNDING, is_open, 0)
