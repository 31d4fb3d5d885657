"""The connection to Redis: its URL, its retries, and errors in words that hold no secret."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

import redis
from redis.backoff import NoBackoff
from redis.connection import parse_url
from redis.retry import Retry

from .base import StoreFull, StoreMisconfigured, StoreUnavailable

SLICE_BYTES = 256 << 10
# Whether redis-py has a class for these or leaves Redis's own code depends on its version.
_CLUSTER = re.compile("Cluster\\w+Error|MovedError|CLUSTERDOWN|CROSSSLOT|MOVED |in cluster mode")


class RedisLink:
    def __init__(self, url: str) -> None:
        self._pool = _pool(url)
        self._redis: Any = redis.Redis(connection_pool=self._pool)

    def call(self, *command: object, repeatable: bool = True) -> Any:
        """Tries once more on a new connection, unless the command may have run and must not again.

        After a failover the old connections lead to a replica, and new ones to the new primary.
        """
        retried = False
        while True:
            try:
                return self._redis.execute_command(*command)
            except (redis.RedisError, OSError) as error:
                demoted, dropped = _is_read_only(error), isinstance(error, redis.ConnectionError)
                if demoted:
                    self._pool.disconnect(inuse_connections=False)
                if retried or not (demoted or (dropped and repeatable)):
                    raise _store_error(error) from None
                retried = True

    def close(self) -> None:
        self._pool.disconnect()


def _pool(url: str) -> Any:
    """No message quotes the URL: where a password is not encoded, any part of it may hold some."""
    options: dict[str, Any] = {"socket_connect_timeout": 2, "socket_timeout": 10}
    try:
        parts = urlsplit(url)
        if "@" in parts.path + parts.fragment or re.search("(^|&)[^=]*@", parts.query):
            raise ValueError
        options |= parse_url(url)  # type: ignore[no-untyped-call]
    except ValueError:
        raise StoreMisconfigured(
            "the URL is not of the form redis://USER:PASSWORD@HOST:PORT/DB?OPTION=VALUE. In a "
            "password, percent-encode all but letters and digits: / is %2F, ? is %3F, # is %23"
        ) from None
    if "ssl" in options:
        raise StoreMisconfigured("the URL has the option `ssl`; for TLS, start it with rediss://")
    options |= {"retry": Retry(NoBackoff(), 0), "decode_responses": False}
    options["connection_class"] = _slicing(options.get("connection_class", redis.Connection))
    with suppress(TypeError, ValueError, AttributeError, redis.RedisError):
        pool: Any = redis.ConnectionPool(**options)
        pool.connection_class(**pool.connection_kwargs)  # checks the options, and does not connect
        return pool
    raise StoreMisconfigured(
        "the URL has an option after `?` that redis-py does not take. In a password, write ? as %3F"
    )


def _slicing(base: Any) -> Any:
    class SlicingConnection(base):  # type: ignore[misc]
        """Python's timeout covers a whole `sendall`. In slices it measures silence instead."""

        def send_packed_command(self, command: Any, check_health: bool = True) -> None:
            super().send_packed_command(list(_slices(command)), check_health)

    return SlicingConnection


def _slices(parts: list[bytes]) -> Iterator[memoryview]:
    for part in parts:
        for start in range(0, len(part), SLICE_BYTES):
            yield memoryview(part)[start : start + SLICE_BYTES]


def _is_read_only(error: Exception) -> bool:
    """Redis 6 wraps the errors of a script in one of its own."""
    return isinstance(error, redis.ReadOnlyError) or "-READONLY" in str(error)


def _store_error(error: Exception) -> Exception:
    name, text = type(error).__name__, str(error)
    if isinstance(error, redis.OutOfMemoryError) or "-OOM" in text or "No space left" in text:
        return StoreFull()
    if _CLUSTER.search(f"{name} {text}"):
        return StoreMisconfigured("it is a Redis Cluster; use a Redis with a single primary")
    if isinstance(error, redis.AuthenticationError) or "without any password" in text:
        return StoreMisconfigured("Redis refuses the user name or the password")
    if "DB index is out of range" in text:
        return StoreMisconfigured("Redis has no database of that number")
    if _is_read_only(error):
        return StoreUnavailable("Redis is a read-only replica")
    cause = error if isinstance(error, OSError) else error.__context__
    if isinstance(cause, OSError):
        return StoreUnavailable(f"{name}: {cause.strerror or type(cause).__name__}")
    # Redis quotes a command's arguments only after some punctuation.
    words = re.split(r"[^A-Za-z -]", text, maxsplit=1)[0]
    return StoreUnavailable(f"{name}: {words.strip()[:120]}")
