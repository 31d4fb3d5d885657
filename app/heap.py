"""Keeping freed memory for the next solve."""

import ctypes
import os
import platform

from .settings import MIB

_TRIM_THRESHOLD, _TOP_PAD, _MMAP_THRESHOLD = -1, -2, -3  # as glibc's malloc.h numbers them
_OPTIONS = {_TRIM_THRESHOLD: 128 * MIB, _TOP_PAD: 64 * MIB, _MMAP_THRESHOLD: 32 * MIB}


def keep_freed_memory() -> None:
    """glibc gives large arrays back to the system at once, and fetching them again is slow.

    An operator's own settings for malloc are left as they are.
    """
    tuned = any(name.startswith(("MALLOC_", "GLIBC_TUNABLES")) for name in os.environ)
    if platform.libc_ver()[0] == "glibc" and not tuned:
        for option, value in _OPTIONS.items():
            ctypes.CDLL(None).mallopt(option, value)
