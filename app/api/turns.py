"""Writers of one thing take turns: first within this process, then in a line in the store.

Turns only keep work from being done in vain. What keeps a write right is the store's own check, so
a writer that stalls past its lease does no harm. Used from the event loop only.
"""

import asyncio
import secrets
import time
from collections import Counter
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from steadymatch.planning.problems import Problem

from ..settings import Settings
from ..store.base import Store, StoreFull, StoreUnavailable
from .lanes import LAST_TICK, Gone, acquire, client_gone
from .metrics import WAITING_WRITERS
from .sessions import store_problems

LEASE_SECONDS = 4  # for which a dead replica holds its place
RENEW_SECONDS = 1
FIRST_POLL = 0.002


class Turns:
    def __init__(self, store: Store, settings: Settings) -> None:
        self._store, self._settings = store, settings
        self._locks: dict[str, asyncio.Semaphore] = {}
        self._writers = Counter[str]()

    @asynccontextmanager
    async def take(self, line: str, gone: Gone) -> AsyncIterator[None]:
        if self._writers[line] > self._settings.plan_queue_size:
            raise _crowded()
        deadline = time.monotonic() + self._settings.queue_timeout
        lock = self._locks.setdefault(line, asyncio.Semaphore())
        self._writers[line] += 1
        try:
            with WAITING_WRITERS.track_inprogress():
                if not await acquire(lock, deadline, gone):
                    raise _crowded()
            try:
                async with self._lead(line, deadline, gone):
                    yield
            finally:
                lock.release()
        finally:
            self._writers[line] -= 1
            if not self._writers[line]:
                del self._writers[line], self._locks[line]

    @asynccontextmanager
    async def _lead(self, line: str, deadline: float, gone: Gone) -> AsyncIterator[None]:
        token, done, pause = secrets.token_hex(8), asyncio.Event(), FIRST_POLL
        leads = await asyncio.to_thread(self._leads, line, token, join=True)
        holding = asyncio.create_task(self._hold_place(line, token, done))
        try:
            with WAITING_WRITERS.track_inprogress():
                while not leads:
                    if time.monotonic() > deadline:
                        raise _crowded()
                    if await gone():
                        raise client_gone()
                    await asyncio.sleep(pause)
                    pause = min(1.2 * pause, LAST_TICK)
                    leads = await asyncio.to_thread(self._leads, line, token, join=False)
            yield
        finally:
            done.set()
            await holding

    def _leads(self, line: str, token: str, *, join: bool) -> bool:
        """A full store keeps no line, and may still answer a question or a repeat."""
        with store_problems(), suppress(StoreFull):
            if join:
                self._store.join_line(line, token, LEASE_SECONDS)
            return self._store.first_in_line(line) in (token, None)
        return True

    async def _hold_place(self, line: str, token: str, done: asyncio.Event) -> None:
        """Until `done`. If the store fails meanwhile, the place lapses by itself."""
        while not done.is_set():
            with suppress(StoreFull, StoreUnavailable):
                try:
                    await asyncio.wait_for(done.wait(), RENEW_SECONDS)
                except TimeoutError:
                    await asyncio.to_thread(self._store.join_line, line, token, LEASE_SECONDS)
        with suppress(StoreFull, StoreUnavailable):
            await asyncio.to_thread(self._store.leave_line, line, token)


def _crowded() -> Problem:
    message = "Other writes to this plan, or with this key, are in the way; try again shortly."
    return Problem("overloaded", message)
