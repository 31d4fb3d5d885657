"""Running a solve beside a clock and Ctrl-C."""

import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from functools import cache
from typing import Any, TypeVar

from numba.core import event

from steadymatch.core.stop import Stop, Stopped
from steadymatch.core.threads import CORES
from steadymatch.planning.problems import Problem

TICK = 0.05  # seconds between looks at the clock
COMPILING = "compiling the solver, which only a first run needs"

T = TypeVar("T")
Report = Callable[[str, float], None]  # takes the step in hand, and the seconds so far
Runner = Callable[[Callable[[Stop], Any], float | None], Any]  # `run`, or something around it


class _Compiler(event.Listener):  # type: ignore[misc]
    """Knows whether numba is compiling. Loading a kernel from the cache does not count."""

    depth = 0

    def on_start(self, _: Any) -> None:
        self.depth += 1

    def on_end(self, _: Any) -> None:
        self.depth = max(0, self.depth - 1)


_compiler = _Compiler()
event.register("numba:compile", _compiler)


def _log_compiling(doing: str, seconds: float) -> None:
    if doing == COMPILING:
        _log_once(f"Steadymatch is {COMPILING}.")


@cache
def _log_once(message: str) -> None:
    logging.getLogger("steadymatch").warning(message)


def run(work: Callable[[Stop], T], time_limit: float | None, report: Report = _log_compiling) -> T:
    """Kernels cannot see signals, so the work runs in a thread while this one waits for them.

    Time spent compiling does not count towards the limit.
    """
    stop = Stop()
    result: Future[T] = Future()

    def attempt() -> None:
        try:
            with CORES.occupied():
                result.set_result(work(stop))
        except BaseException as error:
            result.set_exception(error)

    started = looked = time.monotonic()
    worked = 0.0
    try:
        # A daemon, because a first run may be inside the compiler, which never looks at `stop`.
        threading.Thread(target=attempt, name="steadymatch", daemon=True).start()
        while not wait([result], min(TICK, time_limit or TICK)).done:
            now, compiling = time.monotonic(), _compiler.depth > 0
            if not compiling:
                worked += now - looked
            looked = now
            if time_limit and worked >= time_limit:
                stop.expire()
            report(COMPILING if compiling else stop.doing or "working", now - started)
        return result.result()
    except Stopped:
        message = f"The work took more than {time_limit:g} s; raise `time_limit`."
        raise Problem("time_limit_exceeded", message) from None
    finally:
        stop.cancel()
