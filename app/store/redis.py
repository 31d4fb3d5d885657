"""Records in Redis, shared by any number of machines. Redis itself expires them."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from steadymatch.formats.stored import codec
from steadymatch.formats.stored.record import Record

from .base import StoreFull, StoreUnavailable

PREFIX = "steadymatch:"


class RedisStore:
    def __init__(self, url: str) -> None:
        # One retry replaces a connection that went stale. Options in the URL override these.
        self._redis: Any = redis.Redis.from_url(
            url,
            socket_connect_timeout=2,
            socket_timeout=10,
            retry=Retry(NoBackoff(), 1, (redis.ConnectionError,)),
        )

    def put(self, key: str, record: Record) -> None:
        blob = memoryview(codec.encode(record))
        with _errors():
            self._redis.set(PREFIX + key, blob, pxat=int(record.expires_at * 1000))

    def get(self, key: str) -> Record | None:
        with _errors():
            blob = self._redis.get(PREFIX + key)
        return None if blob is None else codec.decode(blob)

    def size(self, key: str) -> int:
        with _errors():
            return int(self._redis.strlen(PREFIX + key))

    def delete(self, key: str) -> bool:
        with _errors():
            return bool(self._redis.unlink(PREFIX + key))

    def count(self) -> int:
        """Every key of the database, since counting by prefix would scan them all."""
        with _errors():
            return int(self._redis.dbsize())

    def ping(self) -> None:
        # A read, because Redis refuses PING while its disk is full though it still serves records.
        self.size("ping")

    def close(self) -> None:
        self._redis.close()


@contextmanager
def _errors() -> Iterator[None]:
    try:
        yield
    except (redis.RedisError, OSError) as error:
        if isinstance(error, redis.OutOfMemoryError) or "No space left" in str(error):
            raise StoreFull from error
        raise StoreUnavailable(type(error).__name__) from error
