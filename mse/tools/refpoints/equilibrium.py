"""The searches for reference points along the curves of yield and SSB."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from management_model.catch import HIGHEST_F
from mse.tools.refpoints.steady_state import SteadyStates
from operating_model.interface.numerics.arrays import Array, divide

_SLOPE_STEP = 1e-5

FunctionOfF = Callable[[float], float]

FINE_GRID: Array = HIGHEST_F * np.linspace(0, 1, 201) ** 2
"""Values of F for a curve that is cheap to work out."""


def peak(curve: FunctionOfF, grid: Array = FINE_GRID, tolerance: float = 1e-9) -> float:
    """The F of the highest value. NaN if that is at either end of the grid."""
    values = np.array([curve(f) for f in grid])
    best = int(values.argmax())
    if best in (0, len(grid) - 1):
        return np.nan
    bounds = grid[best - 1], grid[best + 1]
    found = minimize_scalar(
        lambda f: -curve(f), bounds=bounds, method="bounded", options={"xatol": tolerance}
    )
    return float(found.x if -found.fun >= values[best] else grid[best])


def crossing(curve: FunctionOfF, grid: Array = FINE_GRID, tolerance: float = 1e-12) -> float:
    """The first F at which the curve turns negative. NaN if it starts so, or never does."""
    first = next((place for place, f in enumerate(grid) if curve(f) < 0), 0)
    if first == 0:
        return np.nan
    return float(brentq(curve, grid[first - 1], grid[first], xtol=tolerance))


@dataclass(frozen=True)
class EquilibriumCurves:
    """Finds the level of fishing of each point, or NaN where there is no such point.

    In one area, a level is the mean F. With several, the F that comes about can differ from it.
    """

    states: SteadyStates

    def fmax(self) -> float:
        """That of the highest yield per recruit (Thompson and Bell 1934)."""
        return peak(lambda level: self.states.at(level).per_recruit.landings)

    def f01(self) -> float:
        """Where the slope of that yield has fallen to a tenth of that with no fishing."""
        tenth = self._slope(0) / 10
        return crossing(lambda level: self._slope(level) - tenth, tolerance=1e-9)

    def _slope(self, level: float) -> float:
        """Of yield per recruit against mean F, by differences that need no negative F."""
        near = [self.states.at(level + step * _SLOPE_STEP).per_recruit for step in range(3)]
        rise, run = np.array([-3, 4, -1]) @ [(state.landings, state.fbar) for state in near]
        return float(divide(rise, run))

    def f_at_share(self, share: float) -> float:
        """That which leaves a share of the unfished SSB per recruit."""
        target = share * self.states.at(0).per_recruit.ssb
        return crossing(lambda level: self.states.at(level).per_recruit.ssb - target)

    def fmsy(self) -> float:
        """That of the highest landings."""
        return peak(lambda level: self.states.at(level).landings)

    def fcrash(self) -> float:
        """That above which the stock dies out."""
        return crossing(lambda level: self.states.at(level).surplus)
