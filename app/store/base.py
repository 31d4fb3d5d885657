"""What every store does. All methods are safe to call from several threads."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import msgspec
from numpy.typing import NDArray


class StoreFull(Exception):
    """There is no room for a new record. Those already stored are intact."""


class StoreUnavailable(Exception):
    """The store did not answer. The next call tries again."""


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


class Store(Protocol):
    """Records by key. An expired record is as good as absent; a live one is never dropped."""

    def put(self, key: str, record: Record) -> None:
        """Store a record under a new key. Returns only once it is stored."""

    def get(self, key: str) -> Record | None: ...

    def size(self, key: str) -> int:
        """About the bytes that `get` would load, found without loading them; 0 if absent."""

    def delete(self, key: str) -> bool:
        """Whether there was such a record."""

    def count(self) -> int: ...

    def ping(self) -> None:
        """Raise StoreUnavailable unless the store answers."""

    def close(self) -> None: ...
