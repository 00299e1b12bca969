"""How arrays lie in memory: the replicate is their first axis, but the one that varies fastest.

The other axes are short, so a loop along any of them is over before it gains speed. With the
replicates side by side, every innermost loop is long, and the processor takes several at once.
NumPy keeps the layout of what it is given, so only new arrays need the functions here. An array
that lies otherwise gives the same results, more slowly.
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
