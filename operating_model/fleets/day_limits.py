"""Caps on days at sea, which a fleet spreads over its plan (Sparre 2008, D.8.3)."""

import numpy as np

from operating_model.fleets.plan import EffortLimit, LimitedBy, over_cells
from operating_model.fleets.zones import is_divided
from operating_model.interface.dimensions import Dimensions
from operating_model.interface.numerics.arrays import Array, divide, stack_rows
from operating_model.interface.provisions import DayLimit
from operating_model.step import Step


def share_of_rest(by_period: Array) -> Array:
    """(replicate, period, ...): each period's share of itself and those after it."""
    rest = np.flip(np.cumsum(np.flip(by_period, 1), axis=1), 1)
    return divide(by_period, rest, otherwise=1)


class DayAccount:
    """One limit, and the days that each fleet has spent under it this year."""

    def __init__(
        self, limit: DayLimit, days: Array, patterns: list[Array], dimensions: Dimensions
    ) -> None:
        """`days` and `patterns` are what the stated fleets expect to fish in each period."""
        self._limit, self.cells = limit, limit.cells
        self._is_partial = is_divided(limit.cells.astype(np.intp), dimensions)
        self._cells = limit.cells[None].astype(float)
        inside = stack_rows([over_cells(pattern, self._cells) for pattern in patterns])
        expected = days * inside * limit.periods[:, None]
        self._expected, self._total = expected, expected.sum(axis=1)
        self._pace = share_of_rest(expected)
        self._used: Array | float = 0.0

    def _planned(self, step: Step) -> Array:
        return self._limit.used_by(self._total * step.fleet_size)

    def _allowed(self, step: Step) -> Array:
        """The year's days. A limit that is being phased in lies between the plan and its own."""
        limit, strength = self._limit, self._limit.strength[:, None]
        holds = np.isfinite(limit.days) & (strength > 0)
        days = np.where(holds, limit.days, 0) * (step.vessels if limit.per_vessel else 1)
        excess = np.maximum(self._planned(step) - days, 0)
        return np.where(holds, days + (1 - strength) * excess, np.inf)

    def expected_cut(self, step: Step) -> Array:
        """(replicate, period, fleet): the share that the limit will take of the days in it."""
        share = divide(self._allowed(step), self._planned(step), otherwise=1)
        return np.maximum(1 - share, 0)[:, None] * self._limit.periods[:, None]

    def _allowance(self, step: Step, wanted: Array) -> Array:
        """The period's part of the days that are left.

        Fleets that share a cap spread it over their plans together, and divide a period's part in
        proportion to the days that they have `wanted`.
        """
        left, pace = np.maximum(self._allowed(step) - self._used, 0), self._pace[:, step.period]
        if self._limit.shared is not None:
            now, rest = self._expected[:, step.period], self._expected[:, step.period :].sum(axis=1)
            now, rest = (self._limit.used_by(days * step.fleet_size) for days in (now, rest))
            pace = divide(now, rest, otherwise=1) * divide(wanted, self._limit.used_by(wanted))
        return left * np.where(np.isinf(left), 1, pace)

    def apply(self, step: Step) -> None:
        if not self._limit.periods[step.period]:
            return
        plan = step.plan
        inside = over_cells(plan.pattern, self._cells)
        allowance = self._allowance(step, plan.days * inside)
        cut = 1 - np.minimum(1, divide(allowance, plan.days * inside, otherwise=1))
        most = divide(allowance, inside, otherwise=np.inf)
        partly = (cut > 0) & (inside < 1 - 1e-12)
        if partly.any():
            # Only the limited cells are cut, and the others keep their days.
            remaining = np.where(partly, 1 - cut * inside, 1)
            shrink = 1 - (cut * partly)[:, :, None, None] * self._cells
            plan.pattern = plan.pattern * shrink / remaining[:, :, None, None]
            most = np.where(partly, plan.days * remaining, most)
        plan.cut(most, LimitedBy.DAYS)
        plan.lower_ceiling(np.where(self._is_partial, np.inf, most), LimitedBy.DAYS)
        if self._is_partial.any():
            days = np.where(self._is_partial, allowance, np.inf)
            plan.caps = (*plan.caps, EffortLimit(self._cells, days, LimitedBy.DAYS))

    def count(self, step: Step) -> None:
        if self._limit.periods[step.period]:
            days = step.plan.days * over_cells(step.plan.pattern, self._cells)
            self._used = self._used + self._limit.used_by(days)
