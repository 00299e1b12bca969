"""What one recruit gives over its life at a constant F (Thompson and Bell 1934)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from mse.tools.refpoints.search import crossing, peak
from operating_model.interface.numerics.arrays import Array

_STEP = 1e-6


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
        return (self.landings(fbar + _STEP) - self.landings(fbar - _STEP)) / (2 * _STEP)
