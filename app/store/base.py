"""What every store does. All methods are safe to call from several threads."""

from typing import Protocol

from steadymatch.formats.stored.record import Record


class StoreFull(Exception):
    """There is no room for a new record. Those already stored are intact."""


class StoreUnavailable(Exception):
    """The store did not answer. The next call tries again."""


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
