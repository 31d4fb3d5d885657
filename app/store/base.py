"""What every store does. All methods are safe to call from several threads."""

from typing import NamedTuple, Protocol

from steadymatch.formats.stored.record import Record


class StoreFull(Exception):
    """There is no room for a new record. Those already stored are intact."""


class StoreUnavailable(Exception):
    """The store did not answer. The next call tries again. The message holds no secret."""


class StoreMisconfigured(StoreUnavailable):
    """Waiting will not help: somebody must change the setting or the store."""


class Conflict(Exception):
    """Another write came first, so this one was not made."""


class TooManyPlans(Exception):
    """The owner has as many plans as one may have."""


class Receipt(NamedTuple):
    """The answer to a request with an idempotency key."""

    key: str
    content: bytes
    expires_at: float


class PlanHead(NamedTuple):
    """All about one version of a plan but its session."""

    owner: str
    name: str
    lineage: str  # random, and the same for all versions; a name used again gets a new one
    version: int
    oldest: int  # the first version still in the history
    size: int  # about the bytes of the session
    created_at: float
    expires_at: float


class Store(Protocol):
    """What has expired is as good as absent; nothing else is ever dropped.

    A write returns only once it is stored, and stores all that it is given or nothing. One with a
    `receipt` raises Conflict if that key has a receipt already.
    """

    def put(self, key: str, record: Record, receipt: Receipt | None = None) -> None:
        """Store a session under a new key."""

    def get(self, key: str) -> Record | None: ...

    def size(self, key: str) -> int:
        """About the bytes that `get` would load, found without loading them; 0 if absent."""

    def delete(self, key: str) -> bool:
        """Whether there was such a session."""

    def count(self) -> int:
        """Of sessions."""

    def put_receipt(self, receipt: Receipt) -> None: ...

    def get_receipt(self, key: str) -> bytes | None: ...

    def put_plan(
        self, head: PlanHead, record: Record, entry: bytes, most: int, receipt: Receipt | None
    ) -> None:
        """Store a version with its entry in the history, and drop the entries before `oldest`.

        Raises Conflict unless the store has the version before it, or for version 1 no such plan.
        Version 1 raises TooManyPlans if the owner has `most` already.
        """

    def get_plan(self, owner: str, name: str) -> tuple[PlanHead, Record] | None: ...

    def get_head(self, owner: str, name: str) -> PlanHead | None: ...

    def get_history(self, head: PlanHead, versions: range) -> list[bytes]:
        """The entries that it has of these versions, oldest first."""

    def delete_plan(self, head: PlanHead, receipt: Receipt | None) -> None:
        """Raises Conflict unless this is the present version. A full store still does it."""

    def list_plans(self, owner: str, after: str, limit: int) -> list[PlanHead]:
        """By name, from the first after `after`."""

    def count_plans(self) -> int: ...

    def join_line(self, line: str, token: str, seconds: float) -> None:
        """Take the last place in a line, or keep one's place, for so long from now."""

    def first_in_line(self, line: str) -> str | None: ...

    def leave_line(self, line: str, token: str) -> None: ...

    def sweep(self) -> None:
        """Give back the room of what has expired. It may leave some for the next call."""

    def ping(self) -> None:
        """Raise StoreUnavailable unless the store answers, and would take a write given room."""

    def close(self) -> None: ...


def check_follows(head: PlanHead, stored: PlanHead | None) -> None:
    """The condition of `put_plan`."""
    found = (stored.lineage, stored.version) if stored else (head.lineage, 0)
    if found != (head.lineage, head.version - 1):
        raise Conflict
