"""The standard errors of a SAM fit.

The states' covariance is S + G V G', where S is the inverse of their Hessian, G holds their
derivatives by the parameters, and V is the parameters' covariance. A parameter that is fixed or at
a boundary is taken as known.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from management_model.assessments.sam.fitting import SamFit
from operating_model.interface.numerics.arrays import Array, divide

UNDETERMINED = 1.0
"""With a larger standard error of log SSB, its limits are over fifty times apart."""
_STEP = 1e-3  # Of a parameter's standard error, were the others known.


@dataclass(frozen=True)
class Uncertainty:
    fit: SamFit
    slopes: Array
    """G, as (state, free parameter), on the optimiser's scales."""
    covariance: Array
    """V, on the same scales."""

    @classmethod
    def approximate(cls, fit: SamFit) -> Self:
        """From the average information that the search already has."""
        (slopes, information), free = fit.optimum.nearby, fit.is_free
        return cls(fit, slopes[:, free], np.linalg.inv(information[free][:, free]).astype(float))

    @classmethod
    def exact(cls, fit: SamFit) -> Self | None:
        """From differences of the exact gradient. None if that Hessian is not positive definite."""
        point, free, columns = fit.optimum.point, np.flatnonzero(fit.is_free), []
        for place in free:
            step = np.zeros(len(point.searched))
            step[place] = _STEP / max(1, np.sqrt(point.sensitivity.information[place, place]))
            if point.searched[place] + step[place] > fit.model.scales.highest[place]:
                step = -step
            with np.errstate(all="ignore"):
                moved = fit.search.moved(point, step, point.sensitivity)
            if moved is None:
                return None
            columns.append((moved.gradient - point.gradient)[free] / step[place])
        hessian = np.reshape(columns, (len(free), len(free)))
        hessian = (hessian + hessian.T) / 2
        if not (np.linalg.eigvalsh(hessian) > 0).all():
            return None
        return cls(fit, point.sensitivity.states[:, free], np.linalg.inv(hessian))

    def _added_by_parameters(self, slopes: Array) -> Array:
        return (slopes @ self.covariance * slopes).sum(axis=1)

    def of_parameters(self) -> Array:
        """(parameter,) on SAM's scales. NaN for those that are not free."""
        errors = np.full(len(self.fit.is_free), np.nan)
        errors[self.fit.is_free] = np.sqrt(np.diag(self.covariance))
        return errors * np.abs(self.fit.optimum.point.slopes)

    def of_states(self) -> Array:
        """(year, state)"""
        own = self.fit.mode.hessian.inverse_band()[:, 0]
        return np.sqrt(own + self._added_by_parameters(self.slopes)).reshape(self.fit.states.shape)

    def of_log_totals(self, fbar_columns: slice, years: range) -> Array:
        """(2, year): of log SSB and log mean F, by the delta method.

        `years` are counted from the first. In a year without fishing, that of F is zero.
        """
        fit, model, data = self.fit, self.fit.model, self.fit.data
        spawners = data.spawners(fit.numbers, fit.fishing_mortality)[years]
        shares = divide(spawners, spawners.sum(axis=1, keepdims=True))
        fishing, f_place = fit.fishing_mortality[years], model.f_places[model.f_state]
        to_states = np.eye(model.states_a_year)[f_place]
        of_ssb = -(shares * data.f_before_spawning[years] * fishing) @ to_states
        of_ssb[:, model.n_places] = shares
        of_fbar = fishing[:, fbar_columns] @ to_states[fbar_columns]
        of_fbar = divide(of_fbar, of_fbar.sum(axis=1, keepdims=True))

        by_year = np.zeros((*fit.states.shape, 2, len(years)))
        by_year[years, :, :, range(len(years))] = np.stack([of_ssb, of_fbar], axis=2)
        slopes = by_year.reshape(fit.states.size, -1)
        own = (slopes * fit.mode.hessian.solve(slopes)).sum(axis=0)
        return np.sqrt(own + self._added_by_parameters(slopes.T @ self.slopes)).reshape(2, -1)
