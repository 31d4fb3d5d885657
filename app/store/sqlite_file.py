"""One SQLite file that a full disk cannot jam.

Deleting needs room too: in the write-ahead log, and in the file for what the log still holds. So a
write is refused before it would fill the disk, and in case something else fills it, a reserve file
beside the database holds room that only deleting may use.
"""

import errno
import os
import shutil
import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from .base import StoreFull, StoreMisconfigured, StoreUnavailable

T = TypeVar("T")

BUSY_SECONDS = 30
RESERVE_BYTES = 2 << 20
_SHRINK_PAGES = 32  # moved in one transaction, which must fit in the reserve
_REBUILD_BYTES = 32 << 20  # the most data with which a file is rebuilt while writers wait
_FULL = {sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR_SHMSIZE}
_MISCONFIGURED = {sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY}
_MISCONFIGURED_PATH = {errno.ENOENT, errno.ENOTDIR, errno.EACCES, errno.EROFS}
# Where secure delete is on by default, deleting would write all that it deletes to the log.
_SETUP = """
PRAGMA journal_mode = WAL;
PRAGMA secure_delete = FAST;
PRAGMA temp_store = MEMORY;
PRAGMA journal_size_limit = 67108864;
"""


class _Usage(NamedTuple):
    """In bytes."""

    live: int
    vacant: int  # within the file
    owed: int  # by which the file must grow to take in the log


class SqliteFile:
    def __init__(self, path: str, schema: str, max_bytes: int | None) -> None:
        self._path, self._max_bytes = Path(path), max_bytes
        self._reserve = Path(f"{path}-reserve")
        self._schema, self._has_tables = schema, False
        self._idle: list[sqlite3.Connection] = []
        self._writer = threading.Lock()  # threads queue here; in SQLite they would sleep and poll

    def read(self, query: str, *parameters: object) -> list[Any]:
        with self._connection() as connection:
            return connection.execute(query, parameters).fetchall()

    @contextmanager
    def growing(self, size: int, *, durable: bool = True) -> Iterator[sqlite3.Connection]:
        """A transaction that adds about `size` bytes."""
        with self._writing(durable=durable) as connection:
            with _transaction(connection):
                before = self._usage(connection)
                self._require_room(size, before)
                yield connection
                after = self._usage(connection)
                if self._max_bytes and after.live > max(self._max_bytes, before.live):
                    raise StoreFull
            if after.owed > RESERVE_BYTES // 4:
                with suppress(sqlite3.Error):  # the write stands either way
                    connection.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()

    def freeing(self, change: Callable[[sqlite3.Connection], T], *, durable: bool = True) -> T:
        """A transaction that deletes."""

        def attempt() -> T:
            with self._writing(durable=durable) as connection, _transaction(connection):
                return change(connection)

        return self._with_reserve(attempt)

    def shrink(self) -> bool:
        """Cut some vacant pages off the file. Whether there may be more."""
        return self._with_reserve(self._shrink)

    def empty_log(self) -> None:
        """If no reader is in the way and the file has room."""
        with suppress(StoreFull), self._writing(durable=True) as connection:
            connection.execute("PRAGMA busy_timeout = 100")
            try:
                connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchall()
            finally:
                connection.execute(f"PRAGMA busy_timeout = {BUSY_SECONDS * 1000}")

    def release_reserve(self) -> None:
        """The next growing transaction takes it again."""
        with suppress(OSError):
            self._reserve.unlink()

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()

    def _with_reserve(self, attempt: Callable[[], T]) -> T:
        with suppress(StoreFull):
            return attempt()
        self.release_reserve()
        self.empty_log()
        return attempt()

    def _shrink(self) -> bool:
        with self._writing(durable=False) as connection:
            usage = self._usage(connection)
            if not usage.vacant:
                return False
            if _pragma(connection, "auto_vacuum"):
                connection.executescript(f"PRAGMA incremental_vacuum({_SHRINK_PAGES})")
                return True
            # A file made without auto_vacuum shrinks only by being rebuilt, which turns it on.
            room = shutil.disk_usage(self._path).free
            if usage.live <= min(_REBUILD_BYTES, max(room // 3, RESERVE_BYTES // 16)):
                connection.executescript("PRAGMA auto_vacuum = INCREMENTAL; VACUUM")
            return False

    def _usage(self, connection: sqlite3.Connection) -> _Usage:
        page = _pragma(connection, "page_size")
        total = page * _pragma(connection, "page_count")
        vacant = page * _pragma(connection, "freelist_count")
        return _Usage(total - vacant, vacant, max(0, total - self._path.stat().st_size))

    def _require_room(self, size: int, usage: _Usage) -> None:
        """For the data in the log and then in the file, with the reserve left over."""
        size += size // 50 + 65_536  # the pages' headers, and the indexes
        needed = size + max(0, size - usage.vacant) + usage.owed
        disk = shutil.disk_usage(self._path)
        missing = 0 if self._reserve.exists() else min(RESERVE_BYTES, disk.total // 8)
        if disk.free < needed + missing:
            raise StoreFull
        if missing:
            with suppress(OSError):  # a part of it still helps
                self._reserve.write_bytes(os.urandom(missing))  # zeros might be compressed

    @contextmanager
    def _writing(self, *, durable: bool) -> Iterator[sqlite3.Connection]:
        """A write that is not durable may be undone by a power cut, but damages nothing."""
        if not self._writer.acquire(timeout=BUSY_SECONDS):
            raise StoreUnavailable("database is locked")
        try:
            with self._connection() as connection:
                connection.execute(f"PRAGMA synchronous = {'FULL' if durable else 'NORMAL'}")
                yield connection
        finally:
            self._writer.release()

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        try:
            connection = self._idle.pop()
        except IndexError:
            try:
                connection = self._connect()
            except StoreFull:  # even a reader needs room, for the log's index
                self.release_reserve()
                connection = self._connect()
        try:
            # With no room for new tables, those of an older file must still be read and emptied.
            if not self._has_tables:
                with suppress(StoreFull), _errors():
                    self._create_tables(connection)
            with _errors(has_tables=self._has_tables):
                yield connection
        finally:
            # Kept even after an error: on a full disk an open connection can still read.
            self._idle.append(connection)

    def _create_tables(self, connection: sqlite3.Connection) -> None:
        if not _pragma(connection, "user_version"):
            with connection:
                connection.executescript(f"BEGIN IMMEDIATE; {self._schema} PRAGMA user_version = 1")
        self._has_tables = True

    def _connect(self) -> sqlite3.Connection:
        with _errors():
            # Never open a file that exists: closing it would drop this process's SQLite locks.
            with suppress(FileExistsError):
                os.close(os.open(self._path, os.O_CREAT | os.O_EXCL, 0o600))
            connection = sqlite3.connect(
                self._path, BUSY_SECONDS, isolation_level=None, check_same_thread=False
            )
            try:
                if not _pragma(connection, "page_count"):
                    connection.execute("PRAGMA auto_vacuum = INCREMENTAL")
                connection.executescript(_SETUP)
            except sqlite3.Error:
                connection.close()
                raise
            return connection


def _pragma(connection: sqlite3.Connection, name: str) -> int:
    return int(connection.execute(f"PRAGMA {name}").fetchall()[0][0])


@contextmanager
def _transaction(connection: sqlite3.Connection) -> Iterator[None]:
    connection.execute("BEGIN IMMEDIATE")
    with connection:
        yield


@contextmanager
def _errors(*, has_tables: bool = True) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise StoreFull from error
        kind = StoreMisconfigured if error.errno in _MISCONFIGURED_PATH else StoreUnavailable
        raise kind(f"the SQLite file cannot be opened: {error.strerror}") from error
    except sqlite3.Error as error:
        code = getattr(error, "sqlite_errorcode", 0)
        if code in _FULL or (code == sqlite3.SQLITE_ERROR and not has_tables):
            raise StoreFull from error
        kind = StoreMisconfigured if code & 0xFF in _MISCONFIGURED else StoreUnavailable
        raise kind(f"SQLite says: {error}") from error
