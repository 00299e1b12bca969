"""The logistic curve that maturity, selection and retention all follow."""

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
