"""Array types, their order in memory, and arithmetic that stays finite when nothing is left.

The replicate is an array's first axis, but the one that varies fastest in memory. The other axes
are short, so a loop along any of them is over before it gains speed. With the replicates side by
side, every innermost loop is long, and the processor takes several at once. NumPy keeps the order
of what it is given, so only new arrays need `empty`, `zeros` and `full`. An array in another order
gives the same results, more slowly.
"""

from functools import cache
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Element = TypeVar("Element", bound=np.generic)


@cache
def _rotation(axes: int, by: int) -> tuple[int, ...]:
    return tuple((axis + by) % axes for axis in range(axes))


def replicate_last(values: NDArray[Element]) -> NDArray[Element]:
    """A view with the axes in their order in memory, as kernels take them."""
    return values.transpose(_rotation(values.ndim, 1))


def replicate_first(values: NDArray[Element]) -> NDArray[Element]:
    """The inverse of `replicate_last`."""
    return values.transpose(_rotation(values.ndim, -1))


def empty(shape: tuple[int, ...], dtype: DTypeLike = float) -> NDArray[Any]:
    """A new (replicate, ...) array."""
    return replicate_first(np.empty((*shape[1:], shape[0]), dtype))


def zeros(shape: tuple[int, ...], dtype: DTypeLike = float) -> NDArray[Any]:
    return replicate_first(np.zeros((*shape[1:], shape[0]), dtype))


def full(shape: tuple[int, ...], values: ArrayLike, dtype: DTypeLike = float) -> NDArray[Any]:
    """A new (replicate, ...) array, filled with anything that broadcasts to it."""
    filled = empty(shape, dtype)
    filled[...] = values
    return filled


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
