"""Yield and SSB at a constant F: per recruit (Thompson and Bell 1934), and at equilibrium."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.special import exprel

from management_model.catch import HIGHEST_F
from operating_model.interface.numerics.arrays import Array

_SLOPE_STEP = 1e-6
_TONNES = np.geomspace(1e-6, 1e13, 400)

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
class PerRecruit:
    """A stock's biology and fishery, by age. The last age is a plus group."""

    pattern: Array
    """F at age for a mean F of one."""
    natural_mortality: Array
    landed_weight: Array
    """The kg that are landed for each fish caught."""
    mature_weight: Array
    """The kg of spawners for each fish alive."""
    f_before_spawning: Array
    m_before_spawning: Array

    def numbers(self, fbar: float) -> Array:
        """The fish alive on 1 January at each age, for one recruit a year."""
        total = self.natural_mortality + fbar * self.pattern
        numbers = np.exp(total - np.cumsum(total))
        numbers[-1] /= -np.expm1(-total[-1])
        return numbers

    def landings(self, fbar: float) -> float:
        """Yield per recruit, in kg."""
        fishing = fbar * self.pattern
        caught = self.numbers(fbar) * fishing * exprel(-fishing - self.natural_mortality)
        return float(caught @ self.landed_weight)

    def ssb(self, fbar: float) -> float:
        """SSB per recruit, in kg."""
        before = self.f_before_spawning * fbar * self.pattern
        before = before + self.m_before_spawning * self.natural_mortality
        return float(self.numbers(fbar) * np.exp(-before) @ self.mature_weight)

    def fmax(self) -> float:
        """The F of the highest yield per recruit. NaN if the yield goes on rising."""
        return peak(self.landings)

    def f01(self) -> float:
        """The F at which the yield's slope has fallen to a tenth of that with no fishing."""
        tenth = self._slope(0) / 10
        return crossing(lambda fbar: self._slope(fbar) - tenth)

    def f_at_share(self, share: float) -> float:
        """The F that leaves a share of the unfished SSB per recruit."""
        target = share * self.ssb(0)
        return crossing(lambda fbar: self.ssb(fbar) - target)

    def _slope(self, fbar: float) -> float:
        return (self.landings(fbar + _SLOPE_STEP) - self.landings(fbar - _SLOPE_STEP)) / (
            2 * _SLOPE_STEP
        )


@dataclass(frozen=True)
class EquilibriumCurves:
    """Joins the values per recruit to a stock-recruit curve (Sissenwine and Shepherd 1987)."""

    per_recruit: PerRecruit
    recruits_from: Callable[[Array], Array]
    """Thousands of recruits from tonnes of SSB."""

    def _surplus(self, ssb: Array, per_recruit: float) -> Array:
        """At each SSB: the SSB that its recruits will give, over that SSB, less one."""
        return self.recruits_from(ssb) * per_recruit / ssb - 1

    def recruits(self, fbar: float) -> float:
        """Thousands, at the largest SSB that replaces itself. NaN if the stock has no bound."""
        per_recruit = self.per_recruit.ssb(fbar)
        growing = np.flatnonzero(self._surplus(_TONNES, per_recruit) > 0)
        if not len(growing):
            return float(self.recruits_from(np.zeros(1))[0])
        if growing[-1] == len(_TONNES) - 1:
            return np.nan
        low, high = _TONNES[growing[-1] : growing[-1] + 2]
        ssb = brentq(lambda tonnes: self._surplus(np.full(1, tonnes), per_recruit)[0], low, high)
        return float(ssb / per_recruit)

    def landings(self, fbar: float) -> float:
        """Tonnes a year."""
        return self.recruits(fbar) * self.per_recruit.landings(fbar)

    def ssb(self, fbar: float) -> float:
        """Tonnes."""
        return self.recruits(fbar) * self.per_recruit.ssb(fbar)

    def fmsy(self) -> float:
        """The F of the highest landings. NaN if they go on rising."""
        return peak(self.landings)

    def fcrash(self) -> float:
        """The F above which the stock dies out."""
        return crossing(lambda f: float(self._surplus(_TONNES, self.per_recruit.ssb(f)).max()))
