"""Records held by reference in this process: no copy, no checksum, and gone at a restart."""

import heapq
import threading
import time

from steadymatch.formats.stored.record import Record

from .base import StoreFull

# What Python adds to a record's own bytes, so that tiny records cannot outgrow the cap.
RECORD_OVERHEAD = 2048
ARRAY_OVERHEAD = 192


class MemoryStore:
    def __init__(self, max_bytes: int) -> None:
        self._free = max_bytes
        self._records: dict[str, Record] = {}
        self._expiries: list[tuple[float, str]] = []  # a heap; may name deleted records
        self._lock = threading.Lock()

    def put(self, key: str, record: Record) -> None:
        charge = _charge(record)
        with self._lock:
            self._sweep()
            if charge > self._free:
                raise StoreFull
            self._free -= charge
            self._records[key] = record
            heapq.heappush(self._expiries, (record.expires_at, key))

    def get(self, key: str) -> Record | None:
        with self._lock:
            self._sweep()
            return self._records.get(key)

    def size(self, key: str) -> int:
        record = self.get(key)
        return record.size if record else 0

    def delete(self, key: str) -> bool:
        with self._lock:
            self._sweep()
            return self._drop(key)

    def count(self) -> int:
        with self._lock:
            self._sweep()
            return len(self._records)

    def ping(self) -> None:
        """Memory always answers. A probe also frees what has expired on an idle server."""
        self.count()

    def close(self) -> None:
        """There is nothing to release."""

    def _sweep(self) -> None:
        now = time.time()
        while self._expiries and self._expiries[0][0] <= now:
            self._drop(heapq.heappop(self._expiries)[1])
        if len(self._expiries) > 2 * len(self._records) + 64:
            self._expiries = sorted((r.expires_at, key) for key, r in self._records.items())

    def _drop(self, key: str) -> bool:
        record = self._records.pop(key, None)
        if record:
            self._free += _charge(record)
        return record is not None


def _charge(record: Record) -> int:
    return record.size + RECORD_OVERHEAD + ARRAY_OVERHEAD * len(record.arrays)
