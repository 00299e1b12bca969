"""Helpers for the few loops that are too slow in NumPy, which numba compiles."""

import os
import stat
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.extending import overload
from numpy.typing import NDArray

from operating_model.interface.numerics.arrays import full, replicate_last

Function = TypeVar("Function", bound=Callable[..., Any])
Element = TypeVar("Element", bound=np.generic)


class _KernelCache(FunctionCache):
    """Numba's cache of machine code. A full disk or a damaged file costs only a compilation."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)


def _private_temporary_folder() -> Path:
    """A folder that lasts between runs. Code is loaded from it, so nobody else may write there."""
    if not hasattr(os, "getuid"):  # On Windows, each user has a temporary folder.
        return Path(tempfile.gettempdir(), "mse-kernels")
    folder = Path(tempfile.gettempdir(), f"mse-kernels-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.getuid() or found.st_mode & 0o077:
        raise PermissionError(f"{folder} is not private")
    return folder


def _cache_for(function: Callable[..., Any]) -> _KernelCache:
    """A cache in one of numba's own places, or else in a temporary folder."""
    with suppress(RuntimeError):  # Neither the installation nor the home folder can be written to.
        return _KernelCache(function)
    settings: Any = numba.config
    usual, settings.CACHE_DIR = settings.CACHE_DIR, str(_private_temporary_folder())
    try:
        return _KernelCache(function)
    finally:
        settings.CACHE_DIR = usual


def kernel(function: Function) -> Function:
    """Compile a function on its first call, and keep the machine code for later runs.

    A kernel treats each replicate alone, so none can change another's result. It calls only
    kernels of its own file, since numba does not notice when those of another file change.
    """
    # Of fast arithmetic, only the fusing of a product with a sum is allowed: it rounds less.
    compiled: Any = numba.njit(error_model="numpy", nogil=True, fastmath={"contract"})(function)
    with suppress(RuntimeError, OSError):  # With nowhere to write, each process compiles its own.
        compiled._cache = _cache_for(function)
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """A part of a kernel. As a call, it would count a reference to every array that it is given."""
    return cast(Function, numba.njit(inline="always")(function))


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


def unless_shared(values: NDArray[Element]) -> NDArray[Element]:
    """As `lanes`, but with no replicate axis at all if one row serves every replicate.

    The kernel reads it through `of`, and is compiled for each case that it meets.
    """
    return frozen(values[0]) if len(values) == 1 else lanes(values)


def of(values: Any, replicate: int) -> Any:
    """In a kernel, one replicate's number: from a row of them, or the one that all share."""
    return values[replicate] if np.ndim(values) else values


@overload(of)
def _of(values, replicate):  # type: ignore[no-untyped-def]  # Numba compares the signatures.
    if isinstance(values, numba.types.Array):
        return lambda values, replicate: values[replicate]
    return lambda values, replicate: values


def flat_lanes(values: NDArray[Element]) -> NDArray[Element]:
    """The same as (place, replicate), with all the other axes run together."""
    flat = np.ascontiguousarray(values.reshape(len(values), -1).T)
    flat.setflags(write=False)
    return flat
