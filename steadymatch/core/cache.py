"""Where compiled kernels are kept between runs.

numba notices a change only in the file that defines a kernel, not in the files of the kernels it
calls. So each folder of kernels has its own cache, named by a hash of all the folder's sources.
That name alone says whether it is fresh, wherever and whenever the package was installed.
"""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching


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
def _folder_for(sources: Path) -> Path:
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for path in [Path(__file__).with_name("jit.py"), *sorted(sources.glob("*.py"))]:
        digest.update(path.read_bytes())
    return cache_root() / f"{sources.name}-{digest.hexdigest()[:16]}"


class _Locator(caching.UserWideCacheLocator):  # type: ignore[misc]
    def get_cache_path(self) -> str:
        return str(_folder_for(Path(self._py_file).parent))

    def get_source_stamp(self) -> int:
        return 0


class _Format(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class KernelCache(caching.FunctionCache):  # type: ignore[misc]
    """numba's cache of one kernel, in the folder that its sources name."""

    _impl_class = _Format

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
