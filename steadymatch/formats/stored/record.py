"""A session as plain data."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import msgspec
from numpy.typing import NDArray


class Unreadable(Exception):
    """A stored record is damaged, or of a format that this version does not know."""


@dataclass(frozen=True)
class Record:
    """A session as plain data. Nobody changes it once it is made."""

    header: dict[str, Any]  # JSON values only
    arrays: dict[str, NDArray[Any]]  # numeric
    expires_at: float  # seconds since 1970

    @cached_property
    def size(self) -> int:
        """About the bytes that it takes."""
        return len(msgspec.json.encode(self.header)) + sum(a.nbytes for a in self.arrays.values())
