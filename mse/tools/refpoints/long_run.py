"""Stochastic projections of a stock at constant levels of fishing."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from management_model.catch import HIGHEST_F
from mse.simulation import batch_size, simulate
from mse.tools.refpoints.base_year import BaseYear
from mse.tools.refpoints.equilibrium import crossing, peak
from operating_model.fishing.fishing import LANDINGS
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.numerics.draws import Draws
from operating_model.stocks.population import FBAR, SSB

_STEPS = 12
_F_TOLERANCE = 1e-3


@dataclass(frozen=True)
class LongRunSettings:
    """How the long run is simulated."""

    replicates: int
    years: int
    """The first half lets the stock settle, and the second is measured."""
    seed: int
    f_sigma: float
    f_autocorrelation: float


class LongRunResult(NamedTuple):
    """The long run at one level of fishing."""

    fbar: float
    """The mean that comes about, which is the level itself unless fish have refuges."""
    landings: float
    """The median over replicates of their mean landings."""
    landings_low: float
    landings_high: float
    """The 5th and 95th percentiles over replicates and years."""
    ssb: float
    """The median over replicates and years."""
    ssb_low: float
    ssb_high: float
    risk: float
    """The share of replicates and years with SSB below Blim. NaN without a Blim."""


class LongRun:
    """Stochastic projections at constant levels of F, each run once and on the same replicates."""

    def __init__(
        self, base_year: BaseYear, settings: LongRunSettings, progress: Callable[[float], None]
    ) -> None:
        self._scenario, self._settings, self._progress = (
            base_year.held_constant(settings.years),
            settings,
            progress,
        )
        self._blim = base_year.settings.reference_points.blim
        self._landings_scale = base_year.landings_scale
        self.results: dict[float, LongRunResult] = {}
        """By level of fishing."""

    def at(self, level: float) -> LongRunResult:
        """The long run at the effort that would have given this mean F in the base year."""
        if level not in self.results:
            self._progress(level)
            self.results[level] = self._simulate(float(level))
        return self.results[level]

    def _simulate(self, level: float) -> LongRunResult:
        settings = self._settings
        days = {"distribution": "lognormal", "mean": level, "sigma": settings.f_sigma}
        days |= {"draw": "yearly", "autocorrelation": settings.f_autocorrelation}
        scenario = self._scenario.with_settings(
            {"fleets.all.effort.days": days if settings.f_sigma else level}
        )
        numbers, size = range(settings.replicates), batch_size(scenario)
        regime = next(iter(scenario.regimes))
        batches = []
        for start in numbers[::size]:
            results = simulate(
                scenario, regime, Draws(settings.seed, numbers[start : start + size])
            )
            batches.append([results[v].reshape(-1, settings.years) for v in (FBAR, LANDINGS, SSB)])
        fbar, landings, ssb = np.concatenate(batches, axis=1)[:, :, settings.years // 2 :]
        landings = landings * self._landings_scale
        return LongRunResult._make(
            [
                fbar.mean(),
                np.median(landings.mean(axis=1)),
                *np.percentile(landings, [5, 95]),
                *np.percentile(ssb, [50, 5, 95]),
                np.nan if self._blim is None else (ssb < self._blim).mean(),
            ]
        )

    def grid(self, top: float, risk: float) -> Array:
        """Levels from zero to `top`, and on until both landings have fallen and risk is passed."""
        levels = list(np.linspace(0, min(top, HIGHEST_F), _STEPS + 1))
        while levels[-1] < HIGHEST_F:
            last, most = self.at(levels[-1]), max(self.at(level).landings for level in levels)
            if last.landings <= 0.9 * most and not last.risk <= risk:
                break
            levels.append(min(1.2 * levels[-1], HIGHEST_F))
        return np.array(levels)

    def level_of_msy(self, grid: Array) -> float:
        return peak(lambda level: self.at(level).landings, grid, _F_TOLERANCE)

    def level_of_landings(self, grid: Array, tonnes: float) -> float:
        """The first level along the grid at which landings fall below some tonnes."""
        return crossing(lambda level: self.at(level).landings - tonnes, grid, _F_TOLERANCE)

    def level_of_risk(self, grid: Array, risk: float) -> float:
        """The highest simulated level below the first one that exceeds a risk."""
        if np.isnan(crossing(lambda level: risk - self.at(level).risk, grid, _F_TOLERANCE)):
            return np.nan
        unsafe = min(level for level, result in self.results.items() if result.risk > risk)
        return max(level for level in self.results if level < unsafe)
