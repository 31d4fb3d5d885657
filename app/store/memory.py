"""Records held by reference in this process: no copy, no checksum, and gone at a restart."""

import heapq
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Generic, NamedTuple, TypeVar

from steadymatch.formats.stored.record import Record

from .base import Conflict, PlanHead, Receipt, StoreFull, TooManyPlans, check_follows

T = TypeVar("T")

# What Python adds to a record's own bytes, so that tiny records cannot outgrow the cap.
RECORD_OVERHEAD = 2048
ARRAY_OVERHEAD = 192
BYTES_OVERHEAD = 512


class _Shelf(Generic[T]):
    """Values by key, each with its expiry and the bytes that it is charged."""

    def __init__(self) -> None:
        self.values: dict[str, T] = {}
        self.used = 0
        self._terms: dict[str, tuple[float, int]] = {}
        self._expiries: list[tuple[float, str]] = []  # a heap; some are out of date

    def put(self, key: str, value: T, expires_at: float, charge: int) -> None:
        self.drop(key)
        self.values[key], self._terms[key] = value, (expires_at, charge)
        self.used += charge
        heapq.heappush(self._expiries, (expires_at, key))

    def charge(self, key: str) -> int:
        return self._terms[key][1] if key in self._terms else 0

    def drop(self, key: str) -> T | None:
        self.used -= self.charge(key)
        self._terms.pop(key, None)
        return self.values.pop(key, None)

    def sweep(self, now: float) -> None:
        while self._expiries and self._expiries[0][0] <= now:
            _, key = heapq.heappop(self._expiries)
            if key in self._terms and self._terms[key][0] <= now:
                self.drop(key)
        if len(self._expiries) > 2 * len(self._terms) + 64:
            self._expiries = sorted((expiry, key) for key, (expiry, _) in self._terms.items())


class _Plan(NamedTuple):
    head: PlanHead
    record: Record
    history: list[bytes]  # from `head.oldest` on


class MemoryStore:
    def __init__(self, max_bytes: int) -> None:
        self._max_bytes = max_bytes
        self._sessions = _Shelf[Record]()
        self._receipts = _Shelf[bytes]()
        self._plans = _Shelf[_Plan]()
        self._shelves = self._sessions, self._receipts, self._plans
        self._lock = threading.Lock()

    def put(self, key: str, record: Record, receipt: Receipt | None = None) -> None:
        charge = _charge(record)
        with self._swept():
            self._admit(charge, receipt)
            self._sessions.put(key, record, record.expires_at, charge)

    def get(self, key: str) -> Record | None:
        with self._swept():
            return self._sessions.values.get(key)

    def size(self, key: str) -> int:
        record = self.get(key)
        return record.size if record else 0

    def delete(self, key: str) -> bool:
        with self._swept():
            return self._sessions.drop(key) is not None

    def count(self) -> int:
        with self._swept():
            return len(self._sessions.values)

    def put_receipt(self, receipt: Receipt) -> None:
        with self._swept():
            self._admit(0, receipt)

    def get_receipt(self, key: str) -> bytes | None:
        with self._swept():
            return self._receipts.values.get(key)

    def put_plan(
        self, head: PlanHead, record: Record, entry: bytes, most: int, receipt: Receipt | None
    ) -> None:
        key = _plan_key(head.owner, head.name)
        with self._swept():
            old = self._plans.values.get(key)
            check_follows(head, old.head if old else None)
            if old is None and len(self._heads(head.owner)) >= most:
                raise TooManyPlans
            history = old.history[head.oldest - old.head.oldest :] if old else []
            history.append(entry)
            charge = _charge(record) + sum(map(len, history)) + BYTES_OVERHEAD * len(history)
            self._admit(charge - self._plans.charge(key), receipt)
            self._plans.put(key, _Plan(head, record, history), head.expires_at, charge)

    def get_plan(self, owner: str, name: str) -> tuple[PlanHead, Record] | None:
        with self._swept():
            plan = self._plans.values.get(_plan_key(owner, name))
        return (plan.head, plan.record) if plan else None

    def get_head(self, owner: str, name: str) -> PlanHead | None:
        plan = self.get_plan(owner, name)
        return plan[0] if plan else None

    def get_history(self, head: PlanHead, versions: range) -> list[bytes]:
        with self._swept():
            plan = self._plans.values.get(_plan_key(head.owner, head.name))
        if plan is None or plan.head.lineage != head.lineage:
            return []
        oldest = plan.head.oldest
        return plan.history[max(0, versions.start - oldest) : max(0, versions.stop - oldest)]

    def delete_plan(self, head: PlanHead, receipt: Receipt | None) -> None:
        key = _plan_key(head.owner, head.name)
        with self._swept():
            if key not in self._plans.values or self._plans.values[key].head != head:
                raise Conflict
            self._admit(-self._plans.charge(key), receipt)
            self._plans.drop(key)

    def list_plans(self, owner: str, after: str, limit: int) -> list[PlanHead]:
        with self._swept():
            return sorted(head for head in self._heads(owner) if head.name > after)[:limit]

    def count_plans(self) -> int:
        with self._swept():
            return len(self._plans.values)

    def join_line(self, line: str, token: str, seconds: float) -> None:
        """Lines are for taking turns with other processes, and here there are none."""

    def first_in_line(self, line: str) -> str | None:
        return None

    def leave_line(self, line: str, token: str) -> None:
        """See `join_line`."""

    def sweep(self) -> None:
        self.count()

    def ping(self) -> None:
        """Memory always answers."""

    def close(self) -> None:
        """There is nothing to release."""

    @contextmanager
    def _swept(self) -> Iterator[None]:
        with self._lock:
            now = time.time()
            for shelf in self._shelves:
                shelf.sweep(now)
            yield

    def _admit(self, growth: int, receipt: Receipt | None) -> None:
        """The last step of a write that can fail. It keeps the receipt."""
        if receipt and receipt.key in self._receipts.values:
            raise Conflict
        charge = len(receipt.content) + BYTES_OVERHEAD if receipt else 0
        if sum(shelf.used for shelf in self._shelves) + growth + charge > self._max_bytes:
            raise StoreFull
        if receipt:
            self._receipts.put(*receipt, charge)

    def _heads(self, owner: str) -> list[PlanHead]:
        return [plan.head for plan in self._plans.values.values() if plan.head.owner == owner]


def _plan_key(owner: str, name: str) -> str:
    return f"{owner}:{name}"


def _charge(record: Record) -> int:
    return record.size + RECORD_OVERHEAD + ARRAY_OVERHEAD * len(record.arrays)
