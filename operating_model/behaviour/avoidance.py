"""Fleets that move, or change rigging, rather than discard what a limit on bycatch forbids."""

from functools import reduce

import numpy as np

from operating_model.fishing.composition import allowed_share, landable_per_day, limits_by_spell
from operating_model.fleets.closures import closed_share
from operating_model.fleets.plan import joint
from operating_model.interface.numerics.arrays import Array, Mask, divide, normalise
from operating_model.step import Step

_AXES = {"change_rigging": 2, "move": 3}
"""The axis of (replicate, fleet, rigging, area) along which each response shifts days."""


def _shifted(pattern: Array, leaves: Mask, room: Array, axis: int) -> Array:
    """Share the days that leave in proportion to `room` along an axis. Without any, they stay."""
    leaving = pattern * (leaves & room.any(axis=axis, keepdims=True))
    return pattern - leaving + leaving.sum(axis=axis, keepdims=True) * normalise(room, axis)


def avoid_bycatch(step: Step) -> None:
    """Shift days to where the fish at the start of the period would break no limit.

    They go only to ways of fishing that are in the plan, and as far as those are open.
    """
    spells, plan = limits_by_spell(step.regulations, step.period), step.plan
    if all(limit.response == "discard" for _, limits in spells for limit in limits):
        return
    tonnes = landable_per_day(step.gear, step.fish, step.fish.numbers)
    pattern = planned = joint(plan.areas, plan.riggings)
    is_open = 1 - closed_share(plan.closures)
    for share, limits in spells:
        breaks = [allowed_share(limit, tonnes) < 1 for limit in limits]
        room = planned * np.where(is_open > 1e-9, is_open, 0) * ~reduce(np.logical_or, breaks)
        avoiding = planned
        for limit, leaves in zip(limits, breaks, strict=True):
            if limit.response in _AXES:
                avoiding = _shifted(avoiding, leaves, room, _AXES[limit.response])
        pattern = pattern + share * (avoiding - planned)
    pattern = np.where(pattern > 1e-12 * planned, pattern, 0)
    plan.areas = pattern.sum(axis=2)
    plan.riggings = divide(pattern, plan.areas[:, :, None], otherwise=plan.riggings)
