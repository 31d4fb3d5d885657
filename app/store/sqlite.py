"""Records in one SQLite file, shared by the processes of one machine and synced at each write."""

import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from steadymatch.formats.stored import codec
from steadymatch.formats.stored.record import Record

from .base import StoreFull, StoreUnavailable

BUSY_SECONDS = 30
_SETUP = """
PRAGMA journal_mode = WAL;
PRAGMA synchronous = FULL;
PRAGMA journal_size_limit = 67108864;
CREATE TABLE IF NOT EXISTS sessions (
    key TEXT PRIMARY KEY, expires_at REAL NOT NULL, record BLOB NOT NULL
);
CREATE INDEX IF NOT EXISTS sessions_by_expiry ON sessions (expires_at);
"""
_LIVE = "FROM sessions WHERE key = ? AND expires_at > ?"


class SqliteStore:
    def __init__(self, path: str, max_bytes: int | None) -> None:
        self._path, self._max_bytes = path, max_bytes
        self._idle: list[sqlite3.Connection] = []

    def put(self, key: str, record: Record) -> None:
        row = key, record.expires_at, codec.encode(record)
        with self._connection() as connection, connection:
            connection.execute("DELETE FROM sessions WHERE expires_at <= ?", (time.time(),))
            connection.execute("INSERT INTO sessions VALUES (?, ?, ?)", row)

    def get(self, key: str) -> Record | None:
        blob = self._value(f"SELECT record {_LIVE}", key, time.time())
        return None if blob is None else codec.decode(blob)

    def size(self, key: str) -> int:
        return self._value(f"SELECT length(record) {_LIVE}", key, time.time()) or 0

    def delete(self, key: str) -> bool:
        with self._connection() as connection, connection:
            return connection.execute(f"DELETE {_LIVE}", (key, time.time())).rowcount > 0

    def count(self) -> int:
        return int(self._value("SELECT count(*) FROM sessions WHERE expires_at > ?", time.time()))

    def ping(self) -> None:
        try:
            self._value("SELECT 1 FROM sessions LIMIT 1")
        except StoreFull as error:
            raise StoreUnavailable("the disk is full") from error

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()

    def _value(self, query: str, *parameters: object) -> Any:
        with self._connection() as connection:
            rows = connection.execute(query, parameters).fetchall()
        return rows[0][0] if rows else None

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        connection = None
        try:
            try:
                connection = self._idle.pop()
            except IndexError:
                connection = self._connect()
            yield connection
        except (sqlite3.Error, OSError) as error:
            if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_FULL:
                raise StoreFull from error
            raise StoreUnavailable(str(error)) from error
        finally:
            # Kept even after an error: on a full disk an open connection can still read.
            if connection is not None:
                self._idle.append(connection)

    def _connect(self) -> sqlite3.Connection:
        # Never open a file that exists: closing it would drop this process's SQLite locks.
        with suppress(FileExistsError):
            os.close(os.open(self._path, os.O_CREAT | os.O_EXCL, 0o600))
        connection = sqlite3.connect(self._path, timeout=BUSY_SECONDS, check_same_thread=False)
        try:
            connection.executescript(_SETUP)
            if self._max_bytes:
                (page_size,) = connection.execute("PRAGMA page_size").fetchone()
                pages = max(1, self._max_bytes // page_size)
                connection.execute(f"PRAGMA max_page_count = {pages}").fetchall()
        except sqlite3.Error:
            connection.close()
            raise
        return connection
