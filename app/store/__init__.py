"""Where sessions wait between requests."""

from .base import Store
from .memory import MemoryStore
from .sqlite import SqliteStore

DEFAULT_MEMORY_BYTES = 2 << 30


def open_store(url: str, max_bytes: int | None = None) -> Store:
    """The store that a URL names. Nothing connects yet, so a store that is down can heal later."""
    if url == "memory":
        return MemoryStore(max_bytes or DEFAULT_MEMORY_BYTES)
    if url.startswith("sqlite:///"):
        return SqliteStore(url.removeprefix("sqlite:///"), max_bytes)
    from .redis import RedisStore  # slow to import, and most servers do without it

    return RedisStore(url)
