"""Lending idle cores to one large solve.

The input alone decides how work is cut into parts, and parts share nothing that they write. So no
answer depends on the number of threads.
"""

import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

_MOST_HELPERS = 3  # most of a solve is serial, so more would gain little


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


class Cores:
    """The cores that this process may use, and how many of its threads are solving."""

    def __init__(self) -> None:
        self.count = usable_cores()
        self.forget_threads()

    def forget_threads(self) -> None:
        self._busy: set[int] = set()
        self._pool = ThreadPoolExecutor(_MOST_HELPERS, "lent")

    @contextmanager
    def occupied(self) -> Iterator[None]:
        """While a thread is in here, no solve borrows its core."""
        thread = threading.get_ident()
        outermost = thread not in self._busy
        self._busy.add(thread)
        try:
            yield
        finally:
            if outermost:
                self._busy.discard(thread)

    def share(self, work: Callable[[int, int], None], total: int, step: int) -> None:
        """Call `work(start, end)` for each run of `step` numbers below `total`, in any order.

        A borrowed core is given back, if another request has come, as soon as its part is done.
        """
        if total <= step:
            return work(0, total)
        starts = iter(range(0, total, step))

        def take_parts(borrowed: bool) -> None:
            with self.occupied():
                while not (borrowed and len(self._busy) > self.count):
                    if (start := next(starts, None)) is None:
                        return
                    work(start, min(start + step, total))

        with self.occupied():
            idle = min(self.count - len(self._busy), _MOST_HELPERS, (total - 1) // step)
            helpers = []
            with suppress(RuntimeError):  # no thread can be had, as when Python is exiting
                for _ in range(idle):
                    helpers.append(self._pool.submit(take_parts, True))
            try:
                take_parts(False)
            finally:
                for helper in helpers:
                    if not helper.cancel():
                        helper.result()


CORES = Cores()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=CORES.forget_threads)
