"""Caps on days at sea, which a fleet spreads over its plan (Sparre 2008, D.8.3)."""

import numpy as np

from operating_model.fleets.plan import Limit
from operating_model.interface.arrays import Array, divide
from operating_model.interface.restrictions import DayLimit
from operating_model.step import Step


def share_of_rest(by_period: Array) -> Array:
    """(replicate, period, ...): each period's share of itself and those after it."""
    rest = np.flip(np.cumsum(np.flip(by_period, 1), axis=1), 1)
    return divide(by_period, rest, otherwise=1)


class DayAccount:
    """One limit, and the days that each fleet has spent under it this year."""

    def __init__(self, limit: DayLimit, days: Array, patterns: list[Array]) -> None:
        """`days` and `patterns` are what the fleets expect to fish in each period."""
        self._limit = limit
        self._cells = limit.cells.astype(float)
        shares = np.stack(np.broadcast_arrays(*map(self._inside, patterns)), axis=1)
        self._expected = days * shares * limit.periods[:, None]
        self._pace = share_of_rest(self._expected)
        self._used: Array | float = 0.0

    def _inside(self, pattern: Array) -> Array:
        inside: Array = np.einsum("rfga,fga->rf", pattern, self._cells)
        return inside

    def _allowed(self, step: Step) -> Array:
        return self._limit.days * step.vessels if self._limit.per_vessel else self._limit.days

    def expected_cut(self, step: Step) -> Array:
        """(replicate, period, fleet): the days that the limit will take from the plan."""
        wanted = self._expected.sum(axis=1) * step.fleet_size
        cut = 1 - np.minimum(1, divide(self._allowed(step), wanted, otherwise=1))
        return self._expected * (cut * self._limit.strength[:, None])[:, None]

    def apply(self, step: Step) -> None:
        if not self._limit.periods[step.period]:
            return
        plan, strength = step.plan, self._limit.strength[:, None]
        left = np.maximum(self._allowed(step) - self._used, 0)
        allowance = np.where(
            np.isinf(left), np.inf, np.nan_to_num(left) * self._pace[:, step.period]
        )
        inside = self._inside(plan.pattern)
        cut = strength * (1 - np.minimum(1, divide(allowance, plan.days * inside, otherwise=1)))
        remaining = np.maximum(1 - cut * inside, 0)
        if (cut > 0).any():
            pattern = plan.pattern * (1 - cut[:, :, None, None] * self._cells)
            plan.pattern = pattern * divide(1, np.einsum("rfga->rf", pattern))[:, :, None, None]
        most = np.minimum(plan.ceiling, divide(allowance, inside, otherwise=np.inf))
        most = plan.ceiling + strength * (most - plan.ceiling)
        plan.cap(np.where(cut > 0, plan.days * remaining, most), Limit.DAYS)

    def count(self, step: Step) -> None:
        if self._limit.periods[step.period]:
            self._used = self._used + step.plan.days * self._inside(step.plan.pattern)
