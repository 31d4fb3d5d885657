"""Compiling kernels with numba, and caching the result where it is safe to.

numba notices a change only in the file that defines a kernel, not in the files of the kernels it
calls. So each folder of kernels has its own cache, named by a hash of all the folder's sources,
and a kernel may call only kernels of its own folder.
"""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

F = TypeVar("F", bound=Callable[..., Any])

# Widens an integer inside a kernel. numba compiles a helper again for each mix of int32, int64 and
# literal arguments, and `int` leaves an int32 as it is.
wide = cast(Callable[[Any], int], np.int64)

_HELPER_OPTIONS = {
    "error_model": "numpy",
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "_nrt": False,
}


@cache
def cache_root() -> Path:
    """The first writable of STEADYMATCH_CACHE_DIR, the user's cache and a temporary folder."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for choice in (os.environ.get("STEADYMATCH_CACHE_DIR"), os.path.join(home, "steadymatch")):
        if choice:
            try:
                os.makedirs(choice, exist_ok=True)
                tempfile.TemporaryFile(dir=choice).close()
            except OSError:
                continue
            return Path(choice)
    # A fresh private folder: the cache holds code, so a guessable shared one would be unsafe.
    return Path(tempfile.mkdtemp(prefix="steadymatch-"))


@cache
def _cache_folder(sources: Path) -> str:
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for path in [Path(__file__), *sorted(sources.glob("*.py"))]:
        digest.update(path.read_bytes())
    return str(cache_root() / f"{sources.name}-{digest.hexdigest()[:16]}")


def kernel(function: F) -> F:
    """A function that Python calls: compiled on first use, cached, and run without the GIL."""
    before = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = _cache_folder(Path(function.__code__.co_filename).parent)
    try:
        compiler = numba.njit(cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
        return cast(F, compiler(function))
    finally:
        numba.config.CACHE_DIR = before


def helper(function: F) -> F:
    """A function that only kernels call. It cannot allocate, so it counts no references."""
    return cast(F, numba.njit(**_HELPER_OPTIONS)(function))


def inlined(function: F) -> F:
    """A `helper` so small and hot that passing its arrays would cost more than its work."""
    return cast(F, numba.njit(**_HELPER_OPTIONS, forceinline=True)(function))
