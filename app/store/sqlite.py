"""Records in one SQLite file, shared by the processes of one machine and synced at each write."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from sqlite3 import Connection
from typing import Any

from steadymatch.formats.stored import codec
from steadymatch.formats.stored.record import Record

from .base import (
    Conflict,
    PlanHead,
    Receipt,
    StoreFull,
    StoreUnavailable,
    TooManyPlans,
    check_follows,
)
from .sqlite_file import BUSY_SECONDS, SqliteFile

__all__ = ["BUSY_SECONDS", "SqliteStore"]

_SWEEP_SECONDS = 1
_SWEEP_ROWS = 32  # deleted in one transaction, which must fit in the file's reserve
# A plan's history may be too long to delete at once, so it waits in `dropped` for the sweep.
_SCHEMA = """
CREATE TABLE IF NOT EXISTS sessions (
    key TEXT PRIMARY KEY, expires_at REAL NOT NULL, record BLOB NOT NULL
);
CREATE INDEX IF NOT EXISTS sessions_by_expiry ON sessions (expires_at);
CREATE TABLE IF NOT EXISTS receipts (key TEXT PRIMARY KEY, expires_at REAL, content BLOB);
CREATE INDEX IF NOT EXISTS receipts_by_expiry ON receipts (expires_at);
CREATE TABLE IF NOT EXISTS plans (
    owner TEXT, name TEXT, lineage TEXT, version INTEGER, oldest INTEGER, size INTEGER,
    created_at REAL, expires_at REAL, record BLOB, PRIMARY KEY (owner, name)
);
CREATE INDEX IF NOT EXISTS plans_by_expiry ON plans (expires_at, owner);
CREATE TABLE IF NOT EXISTS history (
    lineage TEXT, version INTEGER, entry BLOB, PRIMARY KEY (lineage, version)
);
CREATE TABLE IF NOT EXISTS dropped (lineage TEXT);
CREATE TRIGGER IF NOT EXISTS drop_history AFTER DELETE ON plans
    BEGIN INSERT INTO dropped VALUES (old.lineage); END;
CREATE TABLE IF NOT EXISTS lines (line TEXT, token TEXT UNIQUE, expires_at REAL);
"""
_GARBAGE = {
    "sessions": "expires_at <= :now",
    "receipts": "expires_at <= :now",
    "plans": "expires_at <= :now",
    "lines": "expires_at <= :now",
    "history": "lineage IN (SELECT lineage FROM dropped)",
    "dropped": "NOT EXISTS (SELECT 1 FROM history WHERE lineage = dropped.lineage)",
}
_LIVE = "WHERE key = ? AND expires_at > ?"
_HEAD = ", ".join(PlanHead._fields)
_LIVE_PLAN = "FROM plans WHERE owner = ? AND name = ? AND expires_at > ?"


class SqliteStore:
    def __init__(self, path: str, max_bytes: int | None) -> None:
        self._file = SqliteFile(path, _SCHEMA, max_bytes)

    def put(self, key: str, record: Record, receipt: Receipt | None = None) -> None:
        blob = codec.encode(record)
        row = key, record.expires_at, blob
        self._add(
            len(blob), receipt, lambda c: c.execute("INSERT INTO sessions VALUES (?,?,?)", row)
        )

    def get(self, key: str) -> Record | None:
        blob = self._value(f"SELECT record FROM sessions {_LIVE}", key, time.time())
        return None if blob is None else codec.decode(blob)

    def size(self, key: str) -> int:
        return self._value(f"SELECT length(record) FROM sessions {_LIVE}", key, time.time()) or 0

    def delete(self, key: str) -> bool:
        query = f"DELETE FROM sessions {_LIVE}"
        return self._file.freeing(lambda c: c.execute(query, (key, time.time())).rowcount > 0)

    def count(self) -> int:
        return int(self._value("SELECT count(*) FROM sessions WHERE expires_at > ?", time.time()))

    def put_receipt(self, receipt: Receipt) -> None:
        self._add(0, receipt, lambda _: None)

    def get_receipt(self, key: str) -> bytes | None:
        content: bytes | None = self._value(
            f"SELECT content FROM receipts {_LIVE}", key, time.time()
        )
        return content

    def put_plan(
        self, head: PlanHead, record: Record, entry: bytes, most: int, receipt: Receipt | None
    ) -> None:
        blob = codec.encode(record)

        def change(connection: Connection) -> None:
            check_follows(head, _stored_head(connection, head))
            if head.version == 1:
                _clear_name(connection, head)  # of a plan that has expired
                query = "SELECT count(*) FROM plans WHERE expires_at > ? AND owner = ?"
                if connection.execute(query, (time.time(), head.owner)).fetchall()[0][0] >= most:
                    raise TooManyPlans
            # REPLACE does not fire the trigger, so the history stays.
            connection.execute("REPLACE INTO plans VALUES (?,?,?,?,?,?,?,?,?)", (*head, blob))
            query = "DELETE FROM history WHERE lineage = ? AND version < ?"
            connection.execute(query, (head.lineage, head.oldest))
            row = head.lineage, head.version, entry
            connection.execute("INSERT INTO history VALUES (?,?,?)", row)

        self._add(len(blob) + len(entry), receipt, change)

    def get_plan(self, owner: str, name: str) -> tuple[PlanHead, Record] | None:
        rows = self._file.read(f"SELECT {_HEAD}, record {_LIVE_PLAN}", owner, name, time.time())
        return (PlanHead(*rows[0][:-1]), codec.decode(rows[0][-1])) if rows else None

    def get_head(self, owner: str, name: str) -> PlanHead | None:
        rows = self._file.read(f"SELECT {_HEAD} {_LIVE_PLAN}", owner, name, time.time())
        return PlanHead(*rows[0]) if rows else None

    def get_history(self, head: PlanHead, versions: range) -> list[bytes]:
        query = "SELECT entry FROM history WHERE lineage = ? AND version >= ? AND version < ?"
        rows = self._file.read(
            f"{query} ORDER BY version", head.lineage, versions.start, versions.stop
        )
        return [entry for (entry,) in rows]

    def delete_plan(self, head: PlanHead, receipt: Receipt | None) -> None:
        def change(connection: Connection) -> None:
            if _stored_head(connection, head) != head:
                raise Conflict
            _clear_name(connection, head)
            _keep(connection, receipt)

        self._file.freeing(change)

    def list_plans(self, owner: str, after: str, limit: int) -> list[PlanHead]:
        query = f"SELECT {_HEAD} FROM plans WHERE owner = ? AND name > ? AND expires_at > ?"
        rows = self._file.read(f"{query} ORDER BY name LIMIT ?", owner, after, time.time(), limit)
        return [PlanHead(*row) for row in rows]

    def count_plans(self) -> int:
        return int(self._value("SELECT count(*) FROM plans WHERE expires_at > ?", time.time()))

    def join_line(self, line: str, token: str, seconds: float) -> None:
        with self._file.growing(0, durable=False) as connection:
            now = time.time()
            connection.execute("DELETE FROM lines WHERE expires_at <= ?", (now,))
            renew = "ON CONFLICT (token) DO UPDATE SET expires_at = excluded.expires_at"
            row = line, token, now + seconds
            connection.execute(f"INSERT INTO lines VALUES (?,?,?) {renew}", row)

    def first_in_line(self, line: str) -> str | None:
        query = "SELECT token FROM lines WHERE line = ? AND expires_at > ? ORDER BY rowid LIMIT 1"
        token: str | None = self._value(query, line, time.time())
        return token

    def leave_line(self, line: str, token: str) -> None:
        query = "DELETE FROM lines WHERE token = ?"
        self._file.freeing(lambda c: c.execute(query, (token,)).rowcount, durable=False)

    def sweep(self) -> None:
        for table in _GARBAGE:
            _repeat(partial(self._delete_garbage, table))
        _repeat(self._file.shrink)
        self._file.empty_log()
        with suppress(StoreFull):
            if not any(self._value(f"SELECT 1 FROM {table} LIMIT 1") for table in _GARBAGE):
                self._file.release_reserve()

    def ping(self) -> None:
        try:
            self._value("SELECT 1 FROM sessions LIMIT 1")
        except StoreFull as error:
            raise StoreUnavailable("the disk is full") from error

    def close(self) -> None:
        self._file.close()

    def _value(self, query: str, *parameters: object) -> Any:
        rows = self._file.read(query, *parameters)
        return rows[0][0] if rows else None

    def _add(
        self, size: int, receipt: Receipt | None, change: Callable[[Connection], object]
    ) -> None:
        def attempt() -> None:
            with self._file.growing(size + (len(receipt.content) if receipt else 0)) as connection:
                _keep(connection, receipt)
                change(connection)

        with suppress(StoreFull):
            return attempt()
        self.sweep()
        attempt()

    def _delete_garbage(self, table: str) -> bool:
        """Whether there was any."""
        rows, now = f"SELECT rowid FROM {table} WHERE {_GARBAGE[table]} LIMIT :most", time.time()

        def delete(most: int) -> int:
            query, values = (
                f"DELETE FROM {table} WHERE rowid IN ({rows})",
                {"now": now, "most": most},
            )
            return self._file.freeing(lambda c: c.execute(query, values).rowcount, durable=False)

        with suppress(StoreFull):
            return delete(_SWEEP_ROWS) > 0
        return delete(1) > 0


def _repeat(step: Callable[[], bool]) -> None:
    """While it finds work and room, for a limited time."""
    deadline = time.monotonic() + _SWEEP_SECONDS
    with suppress(StoreFull):
        while step() and time.monotonic() < deadline:
            time.sleep(0.0005)  # lets a waiting writer in


def _stored_head(connection: Connection, head: PlanHead) -> PlanHead | None:
    query = f"SELECT {_HEAD} {_LIVE_PLAN}"
    rows = connection.execute(query, (head.owner, head.name, time.time())).fetchall()
    return PlanHead(*rows[0]) if rows else None


def _clear_name(connection: Connection, head: PlanHead) -> None:
    connection.execute("DELETE FROM plans WHERE owner = ? AND name = ?", (head.owner, head.name))


def _keep(connection: Connection, receipt: Receipt | None) -> None:
    if receipt is None:
        return
    if connection.execute(f"SELECT 1 FROM receipts {_LIVE}", (receipt.key, time.time())).fetchall():
        raise Conflict
    connection.execute("REPLACE INTO receipts (key, content, expires_at) VALUES (?,?,?)", receipt)
