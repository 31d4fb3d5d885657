"""Running a stage beside a clock, a progress line and Ctrl-C."""

import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from steadymatch.core.stop import Stop, Stopped
from steadymatch.planning.problems import Problem

QUIET_SECONDS = 1.5  # shorter work shows no progress
LOG_SECONDS = 10  # between lines when stderr is no terminal
TICK = 0.1

T = TypeVar("T")


def watch(title: str, work: Callable[[Stop], T], time_limit: float | None) -> T:
    """Kernels cannot see signals, so the work runs in a thread while this one waits for them."""
    stop = Stop()
    result: Future[T] = Future()

    def attempt() -> None:
        try:
            result.set_result(work(stop))
        except BaseException as error:
            result.set_exception(error)

    # A daemon, because a first run may be inside the compiler, which never looks at `stop`.
    worker = threading.Thread(target=attempt, daemon=True)
    terminal, started, due = sys.stderr.isatty(), time.monotonic(), QUIET_SECONDS
    worker.start()
    try:
        while worker.is_alive():
            worker.join(min(TICK, time_limit or TICK))
            elapsed = time.monotonic() - started
            if time_limit and elapsed > time_limit:
                stop.expire()
            if elapsed > due:
                line = f"{title}: {stop.doing or 'working'}, {elapsed:.0f} s"
                print(
                    f"\r{line:<72}" if terminal else f"{line}\n",
                    end="",
                    file=sys.stderr,
                    flush=True,
                )
                due = elapsed + (TICK if terminal else LOG_SECONDS)
        return result.result()
    except Stopped:
        raise Problem(
            "time_limit_exceeded", f"{title} took more than {time_limit:g} s; raise --time-limit."
        ) from None
    finally:
        stop.cancel()
        if terminal and due > QUIET_SECONDS:
            print(f"\r{'':<72}\r", end="", file=sys.stderr, flush=True)
