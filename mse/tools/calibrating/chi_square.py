"""Minimises the modified chi-square over some factors, and judges the answer."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from mse.tools.calibrating.unseen import unseen_parts
from operating_model.interface.numerics.arrays import Array, Mask, divide

_NUDGE = 1e-5
_FAINTEST = 1e-3
"""The least relative change in the model's values, for one in the factors, that counts as seen."""
_AT_LIMIT = 1e-3


def chi_residuals(observed: Array, calculated: Array) -> Array:
    """The terms whose squares add to the modified chi-square (Sparre 2008, E.1.2.1)."""
    return divide(observed - calculated, np.sqrt(np.maximum(calculated, 1e-12 * observed)))


def _slopes(function: Callable[[Array], Array], at: Array) -> Array:
    """(value, argument) by forward differences, or backward ones where forward gives NaN."""
    here, columns = function(at), []
    for nudge in _NUDGE * np.eye(len(at)):
        change = function(at + nudge) - here
        columns.append(change if np.isfinite(change).all() else here - function(at - nudge))
    return np.nan_to_num(np.stack(columns, axis=1)) / _NUDGE


class Minimum(NamedTuple):
    """Arrays are by factor."""

    factors: Array
    variances: Array
    """Of their logarithms, if each weighted term of the chi-square has a mean of one."""
    chi_square: float
    starting_chi_square: float
    converged: bool
    idle: Mask
    """Those that change nothing."""
    confused: Mask
    """Those whose effect others can undo."""
    held: Mask
    """Those at a limit, whether of the search or of the model."""


class ChiSquare:
    """`model` turns factors into counterparts of the observations, or NaN if it refuses them."""

    def __init__(self, model: Callable[[Array], Array], observed: Array, weights: Array) -> None:
        self._model = lru_cache(maxsize=64)(lambda logs: model(np.exp(logs)))
        self._observed, self._weights = observed, weights
        self._was_refused = False

    def _calculated(self, logs: Array) -> Array:
        calculated = self._model(tuple(logs))
        self._was_refused |= bool(np.isnan(calculated).any())
        return calculated

    def _residuals(self, logs: Array) -> Array:
        calculated = self._calculated(logs)
        terms = np.sqrt(self._weights) * chi_residuals(self._observed, calculated)
        return np.where(np.isnan(calculated), np.nan, terms)

    def minimum(self, limits: Array, most_steps: int) -> Minimum:
        """Search from factors of 1, within (lowest and highest, factor) `limits`."""
        low, high = np.log(limits)
        start, size = np.zeros(len(low)), np.sqrt(self._weights @ self._observed) or 1

        # The search's first stride is as long as its start, so it is given the logarithms plus 1.
        def residuals(shifted: Array) -> Array:
            return self._residuals(shifted - 1) / size

        def slopes(shifted: Array) -> Array:
            return _slopes(self._residuals, shifted - 1) / size

        search = least_squares(
            residuals, start + 1, slopes, (low + 1, high + 1), max_nfev=most_steps, gtol=1e-14
        )
        logs = search.x - 1
        elasticities = divide(_slopes(self._calculated, logs), self._calculated(logs)[:, None])
        idle = np.linalg.norm(elasticities, axis=0) < _FAINTEST
        held = np.minimum(logs - low, high - logs) < _AT_LIMIT
        for place, nudge in enumerate(_AT_LIMIT * np.eye(len(logs)) if self._was_refused else ()):
            held[place] |= any(np.isnan(self._calculated(logs + n)).any() for n in (nudge, -nudge))
        return Minimum(
            factors=np.exp(logs),
            variances=np.sum(np.linalg.pinv(np.asarray(search.jac) * size) ** 2, axis=1),
            chi_square=float(np.sum(self._residuals(logs) ** 2)),
            starting_chi_square=float(np.sum(self._residuals(start) ** 2)),
            converged=search.success,
            idle=idle,
            confused=unseen_parts(elasticities, _FAINTEST) & ~idle,
            held=held & ~idle,
        )
