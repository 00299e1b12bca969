"""Array types, and the arithmetic that must stay finite when a stock or a fleet is empty."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from operating_model.interface.memory import empty, full

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Index = NDArray[np.intp]

KG_PER_TONNE = 1000.0


def divide(numerator: ArrayLike, denominator: ArrayLike, otherwise: ArrayLike = 0.0) -> Array:
    """The quotient, or `otherwise` where the denominator is zero."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        quotient = np.true_divide(numerator, denominator)
    nonzero = np.not_equal(denominator, 0)
    return np.asarray(quotient if nonzero.all() else np.where(nonzero, quotient, otherwise))


def normalise(weights: Array, axis: int | tuple[int, ...] = -1) -> Array:
    """Shares that add to one along an axis, or zeros where there is nothing to share."""
    return divide(weights, weights.sum(axis, keepdims=True))


def expand(values: ArrayLike, replicates: int) -> Array:
    """A writable copy with one row for each replicate, of an array that may have only one."""
    values = np.asarray(values, dtype=float)
    return full((replicates, *values.shape[1:]), values)


def by_replicate(values: NDArray[np.generic], like: NDArray[np.generic]) -> Array:
    """One value for each replicate, shaped to broadcast against an array with more axes."""
    return np.reshape(values, (-1,) + (1,) * (like.ndim - 1)).astype(float, copy=False)


def stack_rows(arrays: list[Array]) -> Array:
    """Join arrays of broadcastable shapes along a new axis, just after the replicate."""
    shape = np.broadcast_shapes(*{array.shape for array in arrays})
    joined = empty((shape[0], len(arrays), *shape[1:]))
    for position, array in enumerate(arrays):
        joined[:, position] = array
    return joined
