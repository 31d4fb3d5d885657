"""Compiling kernels on two cores. A kernel's annotations are its signature.

numba compiles one thing at a time, so a second process works through the same list from its other
end, and the two meet through the cache. If that process fails, this one does it all.
"""

import gc
import os
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any, get_args, get_origin, get_type_hints

import numba
import numpy as np

from steadymatch.core.cache import KernelCache, cache_root
from steadymatch.core.threads import CORES


def _inside(folder: str, names: str) -> list[str]:
    return [f"{__package__}.{folder}{name}" for name in names.split()]


# Modules that share helpers stand together, and the slowest to compile stand at the ends.
_FIRST = _inside("spaces.", "tree_pricing neighbours distance index twins bridges pricing")
_LAST = _inside("blossom.", "floors adjacency certificate repair duals search")
MODULES = [
    *_FIRST,
    *_inside("spaces.", "planes given matrix"),
    *_inside("roads.", "searches memo"),
    *_inside("", "strategies.stretch strategies.certified replies.change optimum"),
    *_inside("line.", "nesting order cores tree gains pieces choose knapsack reply"),
    *_LAST,
]


def compile_all() -> None:
    _compile(MODULES)


@cache
def compile_solver() -> None:
    """The kernels that nearly every solve off the line needs. Others are compiled when used."""
    _compile([*_FIRST, *_LAST])


def signature(kernel: Any) -> tuple[Any, ...]:
    hints = get_type_hints(kernel.py_func, include_extras=True)
    return tuple(_numba_type(hint) for name, hint in hints.items() if name != "return")


def _numba_type(hint: Any, dimensions: int = 1) -> Any:
    """An array has one dimension, unless it is `Annotated` with a number, or with its dtype."""
    if get_origin(hint) is Annotated:
        array, note = get_args(hint)
        return _numba_type(array, note) if isinstance(note, int) else numba.from_dtype(note)[::1]
    if hint in (bool, int, float):
        return numba.typeof(hint())
    if hasattr(hint, "_fields"):
        fields = get_type_hints(hint, include_extras=True).values()
        return numba.types.BaseTuple.from_types([_numba_type(field) for field in fields], hint)
    while get_args(hint):  # down to the type of its entries
        hint = get_args(hint)[-1]
    return numba.types.Array(numba.from_dtype(np.dtype(hint)), dimensions, "C")


def _kernels(modules: Sequence[str]) -> list[Any]:
    return [
        value
        for name in modules
        for value in vars(import_module(name)).values()
        if isinstance(getattr(value, "_cache", None), KernelCache) and value.__module__ == name
    ]


def _compile(modules: Sequence[str]) -> None:
    missing = [
        kernel
        for kernel in _kernels(modules)
        if not (kernel.signatures or kernel._cache.holds(signature(kernel), kernel.targetctx))
    ]
    if len(missing) > 1:
        with _second_process(modules):
            for kernel in missing:
                kernel.compile(signature(kernel))


@contextmanager
def _second_process(modules: Sequence[str]) -> Iterator[None]:
    # Where Python is embedded or frozen, `sys.executable` is some other program.
    is_python = Path(sys.executable or "").name.startswith("python") and not hasattr(sys, "frozen")
    with ExitStack() as stack:
        if is_python and CORES.count > 1:
            path = os.pathsep.join(os.path.abspath(entry) for entry in sys.path)
            settings = {"STEADYMATCH_CACHE_DIR": str(cache_root()), "PYTHONPATH": path}
            with suppress(OSError):
                process = subprocess.Popen(
                    [sys.executable, "-P", "-m", __name__, *modules],
                    env=os.environ | settings,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                )
                stack.enter_context(process)
                stack.callback(process.kill)
        yield


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


if __name__ == "__main__":
    gc.disable()  # the process is short-lived, and collecting would slow the compiler
    threading.Thread(target=_end_with_parent, daemon=True).start()
    for one in reversed(_kernels(sys.argv[1:])):
        one.compile(signature(one))
