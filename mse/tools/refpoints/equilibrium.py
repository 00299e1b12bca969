"""Where a stock settles at a constant F, with no chance in its recruitment."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from mse.tools.refpoints.per_recruit import PerRecruit
from mse.tools.refpoints.search import crossing, peak
from operating_model.interface.numerics.arrays import Array

_TONNES = np.geomspace(1e-6, 1e13, 400)


@dataclass(frozen=True)
class Equilibrium:
    """Joins the values per recruit to a stock-recruit curve (Sissenwine and Shepherd 1987)."""

    per_recruit: PerRecruit
    recruits_from: Callable[[Array], Array]
    """Thousands of recruits from tonnes of SSB."""

    def _surplus(self, ssb: Array, per_recruit: float) -> Array:
        """The share by which each SSB would more than replace itself."""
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
