"""Where compiled kernels are kept between runs.

numba's own cache notices a change only in the file that defines a kernel, reads only from a folder
that it can write to, and runs whatever it finds. Here each folder of kernels has a cache named by a
hash of all its sources, and each compiled kernel is one file with a checksum. A cache can only save
time: a file that is missing or damaged is compiled again, and a failed write is only logged.
"""

import atexit
import hashlib
import logging
import os
import pickle
import shutil
import sys
import tempfile
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

_CHECKSUM_BYTES = 32


def _choices() -> list[Path]:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    choices = (os.environ.get("STEADYMATCH_CACHE_DIR"), os.path.join(home, "steadymatch"))
    return [Path(choice) for choice in choices if choice]


@cache
def cache_root() -> Path:
    """The first writable of STEADYMATCH_CACHE_DIR, the user's cache and a temporary folder."""
    for choice in _choices():
        with suppress(OSError):
            choice.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=choice).close()
            return choice
    _warn_unsaved()
    # A fresh private folder: the cache holds code, so a guessable shared one would be unsafe.
    folder = tempfile.mkdtemp(prefix="steadymatch-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


@cache
def _warn_unsaved() -> None:
    logging.getLogger("steadymatch").warning(
        "Compiled kernels cannot be saved, so the next start will compile them again. "
        "Set STEADYMATCH_CACHE_DIR to a folder that is writable and has room."
    )


@cache
def _folder_name(sources: Path) -> str:
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for path in [Path(__file__).with_name("jit.py"), *sorted(sources.glob("*.py"))]:
        digest.update(path.read_bytes())
    return f"{sources.name}-{digest.hexdigest()[:16]}"


def _checksum(name: Path, payload: bytes) -> bytes:
    """The name is included, so that one kernel's file cannot pass for another's."""
    return hashlib.sha256(name.as_posix().encode() + payload).digest()


def _read(root: Path, name: Path) -> bytes | None:
    with suppress(OSError):
        data = (root / name).read_bytes()
        checksum, payload = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
        if checksum == _checksum(name, payload):
            return payload
    return None


def _write(root: Path, name: Path, payload: bytes) -> None:
    draft = root / name.with_suffix(f".{uuid.uuid4().hex}.tmp")
    draft.parent.mkdir(parents=True, exist_ok=True)
    try:
        draft.write_bytes(_checksum(name, payload) + payload)
        draft.replace(root / name)
    finally:
        draft.unlink(missing_ok=True)


class KernelCache(NullCache):  # type: ignore[misc]
    """What numba asks for one kernel before it compiles, and hands the result to afterwards."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        # Now, because the sources may be replaced while this process still runs the old ones.
        self._folder = _folder_name(Path(function.__code__.co_filename).parent)

    def holds(self, signature: Any, context: Any) -> bool:
        return self._payload(signature, context) is not None

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        payload = self._payload(signature, context)
        return self._rebuild(payload, context) if payload else None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses that hold in this process alone
            return
        name = self._file_name(signature, compiled.codegen)
        try:
            _write(cache_root(), name, dumps(compiled._reduce()))
        except OSError:
            _warn_unsaved()

    def _payload(self, signature: Any, context: Any) -> bytes | None:
        name = self._file_name(signature, context.codegen())
        # The first choice may be read-only, as in the Docker image.
        with suppress(OSError):
            return _read(_choices()[0], name) or _read(cache_root(), name)
        return None

    def _file_name(self, signature: Any, codegen: Any) -> Path:
        function = self._function
        closure = dumps([cell.cell_contents for cell in function.__closure__ or ()])
        place = (function.__module__, function.__qualname__, function.__code__.co_firstlineno)
        machine = (sys.implementation.cache_tag, codegen.magic_tuple())
        digest = hashlib.sha256(repr((place, closure, signature, machine)).encode())
        return Path(self._folder, f"{function.__name__}-{digest.hexdigest()[:16]}.kernel")

    @staticmethod
    def _rebuild(payload: bytes, context: Any) -> Any:
        try:
            parts = pickle.loads(payload)
        except (ImportError, AttributeError):  # an argument's class has moved since
            return None
        return CompileResult._rebuild(context, *parts)
