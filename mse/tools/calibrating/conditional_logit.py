"""The conditional logit by maximum likelihood (Sparre 2008, B.2.8 and B.2.9)."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from mse.tools.calibrating.unseen import unseen_parts
from operating_model.interface.numerics.arrays import Array, Mask, divide
from operating_model.interface.numerics.logistic import log_logit

_COLLINEAR = 1e-5
_FLAT = 1e-6
"""The share of its curvature at the start that a likelihood keeps if it has a peak."""
_LEVEL = 1e-6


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
    even_log_likelihood: float
    """That of a choice with equal chances for all the options on offer."""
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
    if (confused := unseen_parts(standard, _COLLINEAR)).any():
        reason = "never differs between a trip's options" if confused.sum() == 1 else None
        raise InestimableError(reason or "cannot be told apart", confused)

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
        bool(np.abs(likelihood.gradient(best)).max() < _LEVEL),
    )
