"""Compiling kernels with numba. A kernel may call only kernels of its own folder: see `cache`."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from steadymatch.core.cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])

# Widens an integer inside a kernel, where `int` leaves an int32 as it is.
int64 = cast(Callable[[Any], int], np.int64)

# Nothing that is compiled allocates, so none of it counts references.
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


def kernel(function: F) -> F:
    """A function that Python calls: compiled on first use, cached, and run without the GIL.

    It cannot make arrays, nor return one. Its annotations must be exact: see `compiling`.
    """
    compiled = numba.njit(**_OPTIONS, nogil=True)(function)
    compiled._cache = KernelCache(function)
    return cast(F, compiled)


def helper(function: F) -> F:
    """A function that only kernels call."""
    return cast(F, _widening(numba.njit(**_OPTIONS, no_cpython_wrapper=True)(function)))


def inlined(function: F) -> F:
    """A `helper` so small and hot that passing its arrays would cost more than its work."""
    compiled = numba.njit(**_OPTIONS, no_cpython_wrapper=True, forceinline=True)(function)
    return cast(F, _widening(compiled))


def _widening(compiled: Any) -> Any:
    """It takes signed integers as int64, or else each mix of sizes and literals would compile."""
    template_for = compiled.get_call_template

    def widened(kind: Any) -> Any:
        return numba.int64 if isinstance(kind, numba.types.Integer) and kind.signed else kind

    compiled.get_call_template = lambda args, named: template_for(tuple(map(widened, args)), named)
    return compiled
