"""Running work off the event loop: a bounded queue, a clock, and a watch on the client.

Small and large requests have a lane each, with its own turns, so neither waits for the other.
A small request that proves slow moves to the large lane.
"""

import asyncio
import time
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import TypeVar

from steadymatch.core.stop import Stop, Stopped
from steadymatch.core.threads import CORES
from steadymatch.planning.problems import Problem

from ..settings import Settings
from .metrics import QUEUED, RUNNING

T = TypeVar("T")
Gone = Callable[[], Awaitable[bool]]  # whether the client has left

FIRST_TICK, LAST_TICK = 0.005, 0.1  # seconds between looks at the clock and the client
LINGER = 0.004  # seconds for which the loop may wait for a small job before it goes on
SLOW_SECONDS = 0.5  # of work, after which a request no longer counts as small
LEAST_OVERTIME = 1


class NeedsLargeLane(Exception):
    """A small request turned out to concern a large session, or to be slow."""


class Job:
    """One request's turn on a thread. The time limit counts from the start of that turn."""

    def __init__(self, settings: Settings, *, small: bool) -> None:
        self.stop, self.small = Stop(), small
        self._settings = settings
        self._started = time.monotonic()
        self._overtime = 0.0
        self.seconds = min(settings.time_limit, settings.max_time_limit)

    def limit_to(self, seconds: float | None) -> None:
        if seconds is not None:
            self.seconds = min(seconds, self._settings.max_time_limit)

    def grant_overtime(self) -> None:
        """A search that used up the time and has a reply gets as long again to write it."""
        self._overtime = self.elapsed + max(0, LEAST_OVERTIME - self.seconds)
        self.stop = Stop()

    def check_clock(self) -> None:
        stop = self.stop
        if self.elapsed >= self.seconds + self._overtime and not stop.flag[0]:
            stop.expire()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    @property
    def cancelled(self) -> bool:
        return bool(self.stop.flag[0]) and not self.stop.timed_out


class Lane:
    """Used from the event loop only. Slow jobs move to `slower`, if there is one."""

    def __init__(
        self, settings: Settings, warm: asyncio.Event, *, small: bool, slower: "Lane | None" = None
    ) -> None:
        name = "small" if small else "large"
        self._settings, self._warm, self._small, self._slower = settings, warm, small, slower
        # A job that moves keeps its thread, so there are threads for the turns of both lanes.
        self._threads = ThreadPoolExecutor((1 + small) * settings.solve_threads, f"solve-{name}")
        self._turns = asyncio.Semaphore(settings.solve_threads)
        self._working = self._waiting = 0
        self._queued, self._running = QUEUED.labels(name), RUNNING.labels(name)

    def check_room(self) -> None:
        capacity = self._settings.solve_threads + self._settings.queue_size
        if self._working + self._waiting >= capacity:
            raise overloaded()

    async def run(self, work: Callable[[Job], T], gone: Gone) -> T:
        self.check_room()
        await self._take_turn(gone)
        job, tick = Job(self._settings, small=self._small), FIRST_TICK
        lane, evicted = self, False
        task = future = None
        try:
            task = self._threads.submit(_occupying_a_core, work, job)
            if self._small and self._working + self._waiting == 1:
                # Alone in the lane, a tiny job is done sooner than the loop could sleep and wake.
                with suppress(TimeoutError):
                    if task.exception(LINGER) is None:
                        return task.result()
            future = asyncio.wrap_future(task)
            while not (await asyncio.wait([future], timeout=tick))[0]:
                tick = min(2 * tick, LAST_TICK)
                job.check_clock()
                if job.elapsed > SLOW_SECONDS and not job.stop.flag[0]:
                    lane = await lane._hand_over(gone)
                    evicted = lane._slower is not None and lane._waiting > 0
                if evicted or await gone():
                    job.stop.cancel()
            return future.result()
        except asyncio.CancelledError:
            job.stop.cancel()
            if future:
                future.cancel()
            raise
        except Stopped:
            raise (NeedsLargeLane() if evicted else self._why_stopped(job)) from None
        finally:
            lane._end_turn()
            # Their exception refers to this frame, and the cycle would hold the body.
            del future, task

    def close(self) -> None:
        self._threads.shutdown()

    async def _take_turn(self, gone: Gone) -> None:
        if self._warm.is_set() and not self._turns.locked():
            await self._turns.acquire()
        else:
            self._waiting += 1
            try:
                with self._queued.track_inprogress():
                    await self._warm.wait()
                    deadline = time.monotonic() + self._settings.queue_timeout
                    if not await acquire(self._turns, deadline, gone):
                        raise overloaded()
            finally:
                self._waiting -= 1
        self._working += 1
        self._running.inc()

    def _end_turn(self) -> None:
        self._working -= 1
        self._running.dec()
        self._turns.release()

    async def _hand_over(self, gone: Gone) -> "Lane":
        """The lane that a slow job holds a turn in from now: the slower one, if one is free."""
        if self._slower is None or self._slower._turns.locked():
            return self
        await self._slower._take_turn(gone)
        self._end_turn()
        return self._slower

    def _why_stopped(self, job: Job) -> Problem:
        if job.cancelled:
            return client_gone()
        return Problem(
            "time_limit_exceeded",
            f"The work took more than {job.seconds:g} s; send fewer points or a higher "
            f"`time_limit`, which this server caps at {self._settings.max_time_limit:g} s.",
        )


def _occupying_a_core(work: Callable[[Job], T], job: Job) -> T:
    with CORES.occupied():
        return work(job)


async def acquire(turns: asyncio.Semaphore, deadline: float, gone: Gone) -> bool:
    """Whether a turn came by the deadline."""
    if not turns.locked():
        return await turns.acquire()
    turn, taken = asyncio.ensure_future(turns.acquire()), False
    try:
        while not turn.done() and time.monotonic() <= deadline:
            await asyncio.wait([turn], timeout=LAST_TICK)
            if await gone():
                raise client_gone()
        taken = turn.done()
        return taken
    finally:
        if not taken and not turn.cancel():
            turns.release()


def overloaded() -> Problem:
    return Problem("overloaded", "The server has all the work it can take; try again shortly.")


def client_gone() -> Problem:
    return Problem("client_gone", "The client left before the answer was ready.")
