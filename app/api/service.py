"""The parts of one running server process, and their start and end."""

import asyncio
import gc
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from starlette.requests import Request
from starlette.responses import Response

from steadymatch.planning.problems import Problem
from steadymatch.planning.warmup import warm_up

from ..settings import Settings
from ..startup import abort_start
from ..store import open_store
from .auth import Keys
from .idempotency import Claim, run_once
from .lanes import Job, Lane, NeedsLargeLane
from .logs import log
from .sessions import Sessions, store_problems
from .turns import Turns
from .uploads import Uploads

Work = Callable[[Job], Response]

SWEEP_SECONDS = 2


class Service:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.keys = Keys(settings.api_keys)
        self.store = open_store(settings.store, settings.store_max_bytes)
        self.sessions = Sessions(self.store, settings)
        self.compiled = False
        self._warm = asyncio.Event()  # the kernels are ready; requests wait for it
        self._large = Lane(settings, self._warm, small=False)
        self._small = Lane(settings, self._warm, small=True, slower=self._large)
        self._turns = Turns(self.store, settings)
        self.uploads = Uploads(settings, self._large)
        self._closing = threading.Event()
        self._sweeper = threading.Thread(target=self._sweep, name="sweep", daemon=True)

    def start(self) -> None:
        loop = asyncio.get_running_loop()
        # A daemon, so that stopping the server never waits for the compiler.
        threading.Thread(target=self._warm_up, args=(loop,), name="warm-up", daemon=True).start()
        self._sweeper.start()

    def close(self) -> None:
        self._closing.set()
        self._small.close()
        self._large.close()
        if self._sweeper.is_alive():
            self._sweeper.join()
        self.store.close()

    async def run(self, request: Request, work: Work, body_bytes: int = 0) -> Response:
        """Do the work in the lane for its size."""
        if body_bytes <= self.settings.small_bytes:
            with suppress(NeedsLargeLane):
                return await self._small.run(work, request.is_disconnected)
        return await self._large.run(work, request.is_disconnected)

    async def write(
        self, request: Request, work: Work, claim: Claim, body_bytes: int, line: str = ""
    ) -> Response:
        """Run the work once, in its turn among those in `line`, or else those with its key."""
        work = partial(run_once, self.store, claim, work)
        if not (line := line or claim.key):
            return await self.run(request, work, body_bytes)
        if not self._warm.is_set():  # wait in the lane, where it holds up no other replica
            await self._small.run(lambda _: None, request.is_disconnected)
        async with self._turns.take(line, request.is_disconnected):
            return await self.run(request, work, body_bytes)

    def _warm_up(self, loop: asyncio.AbstractEventLoop) -> None:
        started = time.monotonic()
        message = "Compiling the kernels; this takes a while only the first time."
        log.info({"event": "warming_up", "message": message})
        with suppress(Problem):  # the failure is logged, and /ready reports it while it lasts
            self.sessions.ping()
        try:
            warm_up()
        except Exception as error:  # no user's input is involved, so its message may be logged
            if self._closing.is_set():
                return
            cause = f"The kernels cannot be prepared. {type(error).__name__}: {error}"
            log.exception({"event": "warm_up_failed", "message": cause})
            abort_start()
        # numba leaves many objects behind, which every full collection would walk again.
        gc.freeze()
        self.compiled = True
        log.info({"event": "ready", "seconds": round(time.monotonic() - started, 1)})
        with suppress(RuntimeError):  # the server has stopped meanwhile
            loop.call_soon_threadsafe(self._warm.set)

    def _sweep(self) -> None:
        while not self._closing.wait(SWEEP_SECONDS):
            with suppress(Problem), store_problems():
                self.store.sweep()
