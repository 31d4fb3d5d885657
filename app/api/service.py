"""The parts of one running server process, and their start and end."""

import asyncio
import gc
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from starlette.requests import Request
from starlette.responses import Response

from steadymatch.planning.problems import Problem
from steadymatch.planning.warmup import warm_up

from ..settings import Settings
from ..store import open_store
from .auth import Keys
from .handlers import NeedsLargeLane
from .lanes import Job, Lane
from .logs import log
from .sessions import Sessions
from .uploads import Uploads


class Service:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.keys = Keys(settings.api_keys)
        self.store = open_store(settings.store, settings.store_max_bytes)
        self.sessions = Sessions(self.store, settings)
        self.compiled = False
        self._warm = asyncio.Event()  # the warm-up is over, well or badly; requests wait for it
        self._small = Lane(settings, self._warm, small=True)
        self._large = Lane(settings, self._warm, small=False)
        self.uploads = Uploads(settings, self._large)

    def start(self) -> None:
        loop = asyncio.get_running_loop()
        # A daemon, so that stopping the server never waits for the compiler.
        threading.Thread(target=self._warm_up, args=(loop,), name="warm-up", daemon=True).start()

    def close(self) -> None:
        self._small.close()
        self._large.close()
        self.store.close()

    async def run(
        self, request: Request, work: Callable[[Job], Response], body_bytes: int = 0
    ) -> Response:
        """Do the work in the lane for its size."""
        if body_bytes <= self.settings.small_bytes:
            with suppress(NeedsLargeLane):
                return await self._small.run(work, request.is_disconnected)
        return await self._large.run(work, request.is_disconnected)

    def _warm_up(self, loop: asyncio.AbstractEventLoop) -> None:
        started = time.monotonic()
        message = "Compiling the kernels; this takes a while only the first time."
        log.info({"event": "warming_up", "message": message})
        with suppress(Problem):  # the failure is logged, and /ready reports it while it lasts
            self.sessions.ping()
        try:
            warm_up()
        except Exception:
            log.exception({"event": "warm_up_failed"})
        else:
            # numba leaves many objects behind, which every full collection would walk again.
            gc.freeze()
            self.compiled = True
            log.info({"event": "ready", "seconds": round(time.monotonic() - started, 1)})
        with suppress(RuntimeError):  # the server has stopped meanwhile
            loop.call_soon_threadsafe(self._warm.set)
