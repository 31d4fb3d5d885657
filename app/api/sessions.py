"""Sessions by id, over any store. Every method may block."""

import hmac
import math
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from typing import NamedTuple

from steadymatch.formats.stored.record import Record, Unreadable
from steadymatch.planning.problems import Problem
from steadymatch.planning.session import Session

from ..settings import Settings
from ..store.base import Receipt, Store, StoreFull, StoreUnavailable
from .logs import log


class Ticket(NamedTuple):
    session_id: str
    expires_at: float


class Sessions:
    def __init__(self, store: Store, settings: Settings) -> None:
        self.store, self._settings = store, settings

    def issue(self) -> Ticket:
        expires_at = math.ceil(time.time() + self._settings.session_ttl)
        return Ticket(secrets.token_hex(16), expires_at)

    def record(self, session: Session, expires_at: float) -> Record:
        record = Record(*session.to_record(), expires_at)
        if record.size > (limit := self._settings.max_session_bytes):
            raise Problem(
                "too_large",
                f"The session would take {record.size:,} bytes and the limit is {limit:,}; "
                "use fewer points or shorter ids.",
            )
        return record

    def save(
        self, owner: bytes, ticket: Ticket, session: Session, receipt: Receipt | None = None
    ) -> None:
        record = self.record(session, ticket.expires_at)
        with store_problems():
            self.store.put(store_key(owner, ticket.session_id), record, receipt)

    def save_answer(self, receipt: Receipt | None) -> None:
        """Of a request that changed nothing, which a full store must not keep from its answer."""
        if receipt:
            with store_problems(), suppress(StoreFull):
                self.store.put_receipt(receipt)

    def size(self, owner: bytes, session_id: str) -> int:
        with store_problems():
            return self.store.size(store_key(owner, session_id))

    def load(self, owner: bytes, session_id: str) -> tuple[Session, Ticket]:
        with store_problems():
            record = self.store.get(store_key(owner, session_id))
        if record is None:
            raise _not_found()
        session = Session.from_record(record.header, record.arrays)
        return session, Ticket(session_id, record.expires_at)

    def delete(self, owner: bytes, session_id: str) -> None:
        with store_problems():
            if not self.store.delete(store_key(owner, session_id)):
                raise _not_found()

    def ping(self) -> None:
        with store_problems():
            self.store.ping()


def store_key(owner: bytes, session_id: str) -> str:
    """Another owner's key finds nothing, and the store never holds an id or an API key."""
    keyed = _keyed(owner).copy()
    keyed.update(session_id.encode(errors="replace"))
    return keyed.hexdigest()


@lru_cache(maxsize=256)
def _keyed(owner: bytes) -> hmac.HMAC:
    """Setting one up takes far longer than using it."""
    return hmac.new(owner, digestmod="sha256")


def _not_found() -> Problem:
    return Problem(
        "session_not_found",
        "There is no such session: it expired, was deleted, or belongs to another API key. "
        "Post to /stage1 for a new one.",
    )


@contextmanager
def store_problems(remedy: str = "Post to /stage1 for a new one.") -> Iterator[None]:
    try:
        yield
    except StoreFull:
        message = "The store is full; delete sessions or plans you no longer need, or try later."
        raise Problem("store_full", message) from None
    except StoreUnavailable as error:
        log.warning({"event": "store_unavailable", "reason": str(error)})
        message = "The store does not answer; try again shortly."
        raise Problem("store_unavailable", message) from None
    except Unreadable as error:
        message = f"The stored session cannot be read: {error}. {remedy}"
        raise Problem("session_unreadable", message) from None
