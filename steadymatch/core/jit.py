"""Compiling kernels with numba. A kernel may call only kernels of its own folder: see `cache`."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from steadymatch.core.cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])

# Widens an integer inside a kernel. numba compiles a helper again for each mix of int32, int64 and
# literal arguments, and `int` leaves an int32 as it is.
int64 = cast(Callable[[Any], int], np.int64)

_HELPER_OPTIONS = {
    "error_model": "numpy",
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "_nrt": False,
}


def kernel(function: F) -> F:
    """A function that Python calls: compiled on first use, cached, and run without the GIL."""
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    compiled._cache = KernelCache(function)
    return cast(F, compiled)


def helper(function: F) -> F:
    """A function that only kernels call. It cannot allocate, so it counts no references."""
    return cast(F, numba.njit(**_HELPER_OPTIONS)(function))


def inlined(function: F) -> F:
    """A `helper` so small and hot that passing its arrays would cost more than its work."""
    return cast(F, numba.njit(**_HELPER_OPTIONS, forceinline=True)(function))
