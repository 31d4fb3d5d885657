"""Records in Redis, shared by any number of machines. Redis itself expires them."""

import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import msgspec

from steadymatch.formats.stored import codec
from steadymatch.formats.stored.record import Record

from . import redis_scripts as scripts
from .base import Conflict, PlanHead, Receipt, StoreFull, TooManyPlans
from .redis_link import RedisLink

PREFIX = "steadymatch:"
_OTHER_KEYS = f"{PREFIX}others"  # all but the sessions, by expiry
_ALL_PLANS = f"{PREFIX}plans"


class RedisStore:
    def __init__(self, url: str) -> None:
        self._link = RedisLink(url)
        self._call = self._link.call

    def put(self, key: str, record: Record, receipt: Receipt | None = None) -> None:
        blob, expiry = memoryview(codec.encode(record)), _milliseconds(record.expires_at)
        if receipt is None:
            self._call("SET", PREFIX + key, blob, "PXAT", expiry)
        else:
            self._write(scripts.PUT_SESSION, receipt, [PREFIX + key], [blob, expiry])

    def get(self, key: str) -> Record | None:
        blob = self._call("GET", PREFIX + key)
        return None if blob is None else codec.decode(blob)

    def size(self, key: str) -> int:
        return int(self._call("STRLEN", PREFIX + key))

    def delete(self, key: str) -> bool:
        return bool(self._call("UNLINK", PREFIX + key))

    def count(self) -> int:
        """The database's keys less our others, since counting by prefix would scan them all."""
        others = self._count_live(_OTHER_KEYS)
        return max(0, int(self._call("DBSIZE")) - others - (others > 0))

    def put_receipt(self, receipt: Receipt) -> None:
        self._write(scripts.PUT_RECEIPT, receipt, [], [])

    def get_receipt(self, key: str) -> bytes | None:
        content: bytes | None = self._call("GET", _key("receipt", key))
        return content

    def put_plan(
        self, head: PlanHead, record: Record, entry: bytes, most: int, receipt: Receipt | None
    ) -> None:
        values = [
            _stamp(head, head.version - 1),
            _stamp(head, head.version),
            msgspec.json.encode(head),
            memoryview(codec.encode(record)),
            head.version,
            entry,
            head.oldest,
            _milliseconds(head.expires_at),
            most,
        ]
        self._write(scripts.PUT_PLAN, receipt, _plan_keys(head), values)

    def get_plan(self, owner: str, name: str) -> tuple[PlanHead, Record] | None:
        head, blob = self._call("HMGET", _key("plan", owner, name), "head", "record")
        return (_head(head), codec.decode(blob)) if head else None

    def get_head(self, owner: str, name: str) -> PlanHead | None:
        head = self._call("HGET", _key("plan", owner, name), "head")
        return _head(head) if head else None

    def get_history(self, head: PlanHead, versions: range) -> list[bytes]:
        entries = self._call("HMGET", _key("history", head.lineage), *versions)
        return [entry for entry in entries if entry is not None]

    def delete_plan(self, head: PlanHead, receipt: Receipt | None) -> None:
        self._write(scripts.DELETE_PLAN, receipt, _plan_keys(head), [_stamp(head, head.version)])

    def list_plans(self, owner: str, after: str, limit: int) -> list[PlanHead]:
        live = self._call("ZRANGEBYSCORE", _key("plans", owner), _milliseconds(time.time()), "+inf")
        start = _key("plan", owner, after).encode()
        keys = sorted(key for key in live if key > start)
        heads: list[PlanHead] = []
        while keys and len(heads) < limit:  # a plan may have gone meanwhile
            page, keys = keys[:limit], keys[limit:]
            found = self._call("EVAL", scripts.GET_HEADS, len(page), *page)
            heads += [_head(head) for head in found if head]
        return heads[:limit]

    def count_plans(self) -> int:
        return self._count_live(_ALL_PLANS)

    def join_line(self, line: str, token: str, seconds: float) -> None:
        self._on_line(scripts.JOIN_LINE, line, token, _milliseconds(seconds))

    def first_in_line(self, line: str) -> str | None:
        token = self._on_line(scripts.FIRST_IN_LINE, line)
        return token.decode() if token else None

    def leave_line(self, line: str, token: str) -> None:
        self._on_line(scripts.LEAVE_LINE, line, token)

    def sweep(self) -> None:
        """Redis does it."""

    def ping(self) -> None:
        """A write that changes nothing. A replica refuses it, and so does a cluster, which keeps
        the two keys apart. A Redis with a full disk refuses it too, but still serves records."""
        with suppress(StoreFull):
            self._call("UNLINK", _key("ping", "a"), _key("ping", "b"))

    def close(self) -> None:
        self._link.close()

    def _write(
        self, script: str, receipt: Receipt | None, keys: Sequence[str], values: Sequence[object]
    ) -> None:
        """Never repeated: it would conflict with itself, and the change would be made again."""
        key, content, expires_at = receipt or Receipt("", b"", 0)
        keys = [_OTHER_KEYS, _key("receipt", key), *keys]
        values = [content, _milliseconds(expires_at), *values]
        result = self._call("EVAL", script, len(keys), *keys, *values, repeatable=False)
        if result == scripts.CONFLICT:
            raise Conflict
        if result == scripts.TOO_MANY:
            raise TooManyPlans

    def _on_line(self, script: str, line: str, *values: object) -> Any:
        return self._call("EVAL", script, 2, _OTHER_KEYS, _key("line", line), *values)

    def _count_live(self, index: str) -> int:
        return int(self._call("ZCOUNT", index, _milliseconds(time.time()), "+inf"))


def _key(*parts: str) -> str:
    return PREFIX + ":".join(parts)


def _plan_keys(head: PlanHead) -> list[str]:
    plan, history = _key("plan", head.owner, head.name), _key("history", head.lineage)
    return [plan, history, _key("plans", head.owner), _ALL_PLANS]


def _stamp(head: PlanHead, version: int) -> str:
    return f"{head.lineage}:{version}" if version else ""


def _head(text: bytes) -> PlanHead:
    return msgspec.json.decode(text, type=PlanHead)


def _milliseconds(seconds: float) -> int:
    return int(seconds * 1000)
