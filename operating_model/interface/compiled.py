"""How the few loops that are too slow in NumPy get compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from operating_model.interface.memory import full, replicate_last

Function = TypeVar("Function", bound=Callable[..., Any])
Element = TypeVar("Element", bound=np.generic)


def kernel(function: Function) -> Function:
    """Compile a function on its first call, and keep the machine code for later runs.

    A kernel treats each replicate alone, so none can change another's result. It calls only
    kernels of its own file, since numba does not notice when those of another file change.
    """
    # Of fast arithmetic, only the fusing of a product with a sum is allowed: it rounds less.
    compiler = numba.njit(cache=True, error_model="numpy", nogil=True, fastmath={"contract"})
    return cast(Function, compiler(function))


def frozen(values: NDArray[Element]) -> NDArray[Element]:
    """An input to a kernel. Numba would compile again for each other layout or write flag."""
    view = np.ascontiguousarray(values).view()
    view.setflags(write=False)
    return view


def lanes(values: NDArray[Element], shape: tuple[int, ...] | None = None) -> NDArray[Element]:
    """An input to a kernel whose innermost loops are over replicates, with that axis last.

    It is first broadcast to `shape`, if that is given.
    """
    if shape is not None and shape != values.shape:
        values = full(shape, values, values.dtype)
    return frozen(replicate_last(values))


def flat_lanes(values: NDArray[Element]) -> NDArray[Element]:
    """The same as (place, replicate), with all the other axes run together."""
    flat = np.ascontiguousarray(values.reshape(len(values), -1).T)
    flat.setflags(write=False)
    return flat
