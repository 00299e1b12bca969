"""The multinomial logit (Sparre 2008, C.7.1.4), safe for any utilities."""

import numpy as np
from numpy.typing import ArrayLike

from operating_model.interface.numerics.arrays import Array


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
