"""Running work off the event loop: a bounded queue, a clock, and a watch on the client.

Small and large requests have a lane each, with its own threads, so neither waits for the other.
"""

import asyncio
import time
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import TypeVar

from steadymatch.core.stop import Stop, Stopped
from steadymatch.planning.problems import Problem

from ..settings import Settings
from .metrics import QUEUED, RUNNING

T = TypeVar("T")
Gone = Callable[[], Awaitable[bool]]  # whether the client has left

FIRST_TICK, LAST_TICK = 0.005, 0.1  # seconds between looks at the clock and the client
LINGER = 0.002  # seconds for which the loop may wait for a small job before it goes on


class Job:
    """One request's turn on a thread. The time limit counts from the start of that turn."""

    def __init__(self, settings: Settings, *, small: bool) -> None:
        self.stop, self.small = Stop(), small
        self._settings = settings
        self._started = time.monotonic()
        self.seconds = min(settings.time_limit, settings.max_time_limit)

    def limit_to(self, seconds: float | None) -> None:
        if seconds is not None:
            self.seconds = min(seconds, self._settings.max_time_limit)

    def check_clock(self) -> None:
        if time.monotonic() - self._started >= self.seconds and not self.stop.flag[0]:
            self.stop.expire()

    @property
    def cancelled(self) -> bool:
        return bool(self.stop.flag[0]) and not self.stop.timed_out


class Lane:
    """Used from the event loop only."""

    def __init__(self, settings: Settings, warm: asyncio.Event, *, small: bool) -> None:
        name = "small" if small else "large"
        self._settings, self._warm, self._small = settings, warm, small
        self._threads = ThreadPoolExecutor(settings.solve_threads, f"solve-{name}")
        self._turns = asyncio.Semaphore(settings.solve_threads)
        self._room = self._capacity = settings.solve_threads + settings.queue_size
        self._queued, self._running = QUEUED.labels(name), RUNNING.labels(name)

    def check_room(self) -> None:
        if self._room == 0:
            raise overloaded()

    async def run(self, work: Callable[[Job], T], gone: Gone) -> T:
        self.check_room()
        self._room -= 1
        try:
            await self._take_turn(gone)
            try:
                with self._running.track_inprogress():
                    return await self._watch(work, gone)
            finally:
                self._turns.release()
        finally:
            self._room += 1

    def close(self) -> None:
        self._threads.shutdown()

    async def _take_turn(self, gone: Gone) -> None:
        if self._warm.is_set() and not self._turns.locked():
            await self._turns.acquire()
            return
        with self._queued.track_inprogress():
            await self._warm.wait()
            turn = asyncio.ensure_future(self._turns.acquire())
            deadline = time.monotonic() + self._settings.queue_timeout
            try:
                while not turn.done():
                    if time.monotonic() > deadline:
                        raise overloaded()
                    await asyncio.wait([turn], timeout=LAST_TICK)
                    if await gone():
                        raise client_gone()
            except BaseException:
                if not turn.cancel():
                    self._turns.release()
                raise

    async def _watch(self, work: Callable[[Job], T], gone: Gone) -> T:
        job, tick = Job(self._settings, small=self._small), FIRST_TICK
        task = self._threads.submit(work, job)
        if self._small and self._room == self._capacity - 1:
            # Alone in the lane, a tiny job is done sooner than the loop could sleep and wake.
            with suppress(TimeoutError):
                if task.exception(LINGER) is None:
                    return task.result()
        future = asyncio.wrap_future(task)
        try:
            while not (await asyncio.wait([future], timeout=tick))[0]:
                tick = min(2 * tick, LAST_TICK)
                job.check_clock()
                if await gone():
                    job.stop.cancel()
            return future.result()
        except asyncio.CancelledError:
            job.stop.cancel()
            future.cancel()
            raise
        except Stopped:
            if job.cancelled:
                raise client_gone() from None
            raise Problem(
                "time_limit_exceeded",
                f"The work took more than {job.seconds:g} s; send fewer points or a higher "
                f"`time_limit`, which this server caps at {self._settings.max_time_limit:g} s.",
            ) from None
        finally:
            # Their exception refers to this frame, and the cycle would hold the body.
            del future, task


def overloaded() -> Problem:
    return Problem("overloaded", "The server has all the work it can take; try again shortly.")


def client_gone() -> Problem:
    return Problem("client_gone", "The client left before the answer was ready.")
