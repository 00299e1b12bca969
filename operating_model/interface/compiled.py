"""How the few loops that are too slow in NumPy get compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Function = TypeVar("Function", bound=Callable[..., Any])
Element = TypeVar("Element", bound=np.generic)


def kernel(function: Function) -> Function:
    """Compile a function on its first call, and keep the machine code for later runs.

    A kernel loops over replicates and treats each alone, so none can change another's result.
    An input with one row stands for every replicate: index it with `replicate % len(input)`.
    """
    return cast(Function, numba.njit(cache=True, error_model="numpy", nogil=True)(function))


def frozen(values: NDArray[Element]) -> NDArray[Element]:
    """An input to a kernel. Numba would compile again for each other layout or write flag."""
    view = np.ascontiguousarray(values).view()
    view.flags.writeable = False
    return view
