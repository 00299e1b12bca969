"""The logistic ogive of maturity and selection, and the multinomial logit of choices."""

import numpy as np
from numpy.typing import ArrayLike

from operating_model.interface.numerics.arrays import Array

_LARGEST_EXPONENT = 700.0


def logistic(size: ArrayLike, half: ArrayLike, three_quarters: ArrayLike) -> Array:
    """The share at a size, given the sizes at 50% and 75% (Sparre 2008, A.2.3.1, A.3.2.1)."""
    slope = np.log(3) / np.maximum(np.subtract(three_quarters, half), 1e-12)
    odds = np.asarray(slope * np.subtract(half, size))
    np.exp(np.minimum(odds, _LARGEST_EXPONENT, out=odds), out=odds)
    odds += 1
    return np.reciprocal(odds, out=odds)


def log_logit(utility: ArrayLike, axis: int = -1) -> Array:
    """The logarithm of each choice's probability, which is what a likelihood sums.

    A choice with a utility of minus infinity is not on offer. If none is, none is made.
    """
    capped = np.minimum(np.asarray(utility, dtype=float), np.finfo(float).max)
    best = capped.max(axis, keepdims=True)
    with np.errstate(over="ignore"):
        relative = capped - np.where(np.isneginf(best), 0, best)
    # The best choice adds exactly 1, so the floor acts only where nothing is on offer.
    return relative - np.log(np.maximum(np.exp(relative).sum(axis, keepdims=True), 1))


def logit(utility: ArrayLike, axis: int = -1) -> Array:
    """The probability of each choice along an axis: all zero if none is on offer."""
    return np.exp(log_logit(utility, axis))
