"""A progress line for a stage that takes a while."""

import sys
from collections.abc import Callable
from typing import TypeVar

from steadymatch.core.stop import Stop
from steadymatch.library.running import COMPILING, TICK, run

QUIET_SECONDS = 1.5  # shorter work shows no progress
LOG_SECONDS = 10  # between lines when stderr is no terminal
_WIDTH = 79

T = TypeVar("T")


def watch(title: str, work: Callable[[Stop], T], time_limit: float | None) -> T:
    line = _Line(title)
    try:
        return run(work, time_limit, line.show)
    finally:
        line.clear()


class _Line:
    def __init__(self, title: str) -> None:
        self._title, self._terminal = title, sys.stderr.isatty()
        self._due = QUIET_SECONDS
        self._shown: set[str] = set()

    def show(self, doing: str, seconds: float) -> None:
        starts_compiling = doing == COMPILING and doing not in self._shown
        if seconds > self._due or starts_compiling:
            text = f"{self._title}: {doing}, {seconds:.0f} s"
            self._print(f"\r{text:<{_WIDTH}}" if self._terminal else f"{text}\n")
            self._shown.add(doing)
            self._due = seconds + (2 * TICK if self._terminal else LOG_SECONDS)

    def clear(self) -> None:
        if self._terminal and self._shown:
            self._print(f"\r{'':<{_WIDTH}}\r")

    def _print(self, text: str) -> None:
        print(text, end="", file=sys.stderr, flush=True)
