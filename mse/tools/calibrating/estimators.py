"""Minimum chi-square, and the conditional logit (Sparre 2008, B.2.8 and B.2.9), on plain arrays."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares, minimize

from operating_model.interface.numerics.arrays import Array, Mask, divide
from operating_model.interface.numerics.logistic import log_logit

_LEAST_LOADING = 0.01


def unidentifiable(effects: Array, least: float) -> Mask:
    """(parameter,): whether each is in a combination whose effect is smaller than `least`.

    `effects` is (datum, parameter): how much each datum changes with each parameter.
    """
    strengths, directions = np.linalg.eigh(effects.T @ effects)
    return np.linalg.norm(directions[:, strengths < least**2], axis=1) > _LEAST_LOADING


_DIFFERENCE_STEP = 1e-5
_LEAST_ELASTICITY = 1e-3
"""A factor is not identifiable if the model's elasticity to it is below this."""
_AT_LIMIT = 1e-3


def chi_residuals(observed: Array, calculated: Array) -> Array:
    """The terms whose squares add to the modified chi-square (Sparre 2008, E.1.2.1)."""
    return divide(observed - calculated, np.sqrt(np.maximum(calculated, 1e-12 * observed)))


def _jacobian(function: Callable[[Array], Array], at: Array) -> Array:
    """(value, argument) by forward differences, or backward ones where forward gives NaN."""
    here, columns = function(at), []
    for shift in _DIFFERENCE_STEP * np.eye(len(at)):
        change = function(at + shift) - here
        columns.append(change if np.isfinite(change).all() else here - function(at - shift))
    return np.nan_to_num(np.stack(columns, axis=1)) / _DIFFERENCE_STEP


class ChiSquareMinimum(NamedTuple):
    """The estimates, and their identifiability. Arrays are by factor."""

    factors: Array
    variances: Array
    """Of the log factors, if each weighted term of the chi-square has a mean of one."""
    chi_square: float
    starting_chi_square: float
    converged: bool
    insensitive: Mask
    """The factors to which the model does not respond."""
    confounded: Mask
    """The factors whose effect others can undo."""
    at_bound: Mask
    """The factors at a bound, whether of the search or of the model."""


class ChiSquare:
    """The modified chi-square as a function of some factors.

    `model` turns factors into fitted values, or into NaN if they are out of range.
    """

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

    def minimum(self, limits: Array, most_steps: int) -> ChiSquareMinimum:
        """Search from factors of 1, within (lowest and highest, factor) `limits`."""
        low, high = np.log(limits)
        start, size = np.zeros(len(low)), np.sqrt(self._weights @ self._observed) or 1

        # The search's first step is as long as its start, so it is given the logarithms plus 1.
        def residuals(shifted: Array) -> Array:
            return self._residuals(shifted - 1) / size

        def slopes(shifted: Array) -> Array:
            return _jacobian(self._residuals, shifted - 1) / size

        search = least_squares(
            residuals, start + 1, slopes, (low + 1, high + 1), max_nfev=most_steps, gtol=1e-14
        )
        logs = search.x - 1
        elasticities = divide(_jacobian(self._calculated, logs), self._calculated(logs)[:, None])
        insensitive = np.linalg.norm(elasticities, axis=0) < _LEAST_ELASTICITY
        at_bound = np.minimum(logs - low, high - logs) < _AT_LIMIT
        for place, shift in enumerate(_AT_LIMIT * np.eye(len(logs)) if self._was_refused else ()):
            at_bound[place] |= any(
                np.isnan(self._calculated(logs + n)).any() for n in (shift, -shift)
            )
        return ChiSquareMinimum(
            factors=np.exp(logs),
            variances=np.sum(np.linalg.pinv(np.asarray(search.jac) * size) ** 2, axis=1),
            chi_square=float(np.sum(self._residuals(logs) ** 2)),
            starting_chi_square=float(np.sum(self._residuals(start) ** 2)),
            converged=search.success,
            insensitive=insensitive,
            confounded=unidentifiable(elasticities, _LEAST_ELASTICITY) & ~insensitive,
            at_bound=at_bound & ~insensitive,
        )


_COLLINEAR = 1e-5
_FLAT = 1e-6
"""A likelihood has no peak if its curvature falls below this share of that at the start."""
_GRADIENT_TOLERANCE = 1e-6


class InestimableError(ValueError):
    """Some coefficients have no single best value. `terms` marks them."""

    def __init__(self, reason: str, terms: Mask) -> None:
        super().__init__(reason)
        self.terms = terms


class LogitFit(NamedTuple):
    coefficients: Array
    standard_errors: Array
    probabilities: Array
    """(occasion, option)"""
    log_likelihood: float
    null_log_likelihood: float
    """With equal chances for all the options on offer."""
    converged: bool


class _Likelihood:
    """The negative log-likelihood of one choice on average, with its derivatives."""

    def __init__(self, terms: Array, chosen: Array, offered: Mask) -> None:
        self._terms, self._offered, self._shares = terms, offered, chosen / chosen.sum()
        self._weights = self._shares.sum(axis=1, keepdims=True)

    def logs(self, coefficients: Array) -> Array:
        return log_logit(np.where(self._offered, self._terms @ coefficients, -np.inf))

    def value(self, coefficients: Array) -> float:
        return -float(self._shares[self._offered] @ self.logs(coefficients)[self._offered])

    def gradient(self, coefficients: Array) -> Array:
        expected = self._weights * np.exp(self.logs(coefficients))
        return np.einsum("no,not->t", expected - self._shares, self._terms)

    def spread(self, coefficients: Array) -> Array:
        """(row, term): each term about its mean, weighted so that its square is the curvature."""
        chances = np.exp(self.logs(coefficients))
        centred = self._terms - np.einsum("no,not->nt", chances, self._terms)[:, None]
        return (centred * np.sqrt(self._weights * chances)[..., None])[self._offered]

    def curvature(self, coefficients: Array) -> Array:
        spread = self.spread(coefficients)
        return spread.T @ spread


def fit_logit(terms: Array, chosen: Array, offered: Mask) -> LogitFit:
    """`terms` is (occasion, option, term). `chosen` counts the choices of each option."""
    zero = np.zeros(terms.shape[2])
    spread = _Likelihood(terms, chosen, offered).spread(zero)
    sizes = np.linalg.norm(spread, axis=0)
    sizes[sizes < 1e-10 * np.abs(terms).max(axis=(0, 1))] = 0
    standard = divide(spread, sizes)
    if (confounded := unidentifiable(standard, _COLLINEAR)).any():
        reason = "never differs between a trip's options" if confounded.sum() == 1 else None
        raise InestimableError(reason or "cannot be told apart", confounded)

    # In these units the curvature at zero is the identity, whatever the units of the table.
    whitening = np.linalg.inv(np.linalg.cholesky(standard.T @ standard)).T
    to_own_units = whitening / sizes[:, None]
    likelihood = _Likelihood(terms @ to_own_units, chosen, offered)
    best = minimize(
        likelihood.value,
        zero,
        method="trust-exact",
        jac=likelihood.gradient,
        hess=likelihood.curvature,
        options={"gtol": 1e-10},
    ).x
    curvature, count = likelihood.curvature(best), chosen.sum()
    strengths, directions = np.linalg.eigh(curvature)
    if strengths[0] < _FLAT:
        runaway = np.linalg.norm(whitening @ directions[:, strengths < _FLAT], axis=1)
        reason = "would be infinite, because some choices are always made or never made"
        raise InestimableError(reason, runaway > 0.01 * runaway.max())
    covariance = to_own_units @ np.linalg.inv(curvature * count) @ to_own_units.T
    return LogitFit(
        to_own_units @ best,
        np.sqrt(np.diag(covariance)),
        np.exp(likelihood.logs(best)),
        -count * likelihood.value(best),
        -count * likelihood.value(zero),
        bool(np.abs(likelihood.gradient(best)).max() < _GRADIENT_TOLERANCE),
    )
