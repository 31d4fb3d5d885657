"""Stopping a solve from another thread."""

import numpy as np


class Stopped(Exception):
    """The work was abandoned because its `Stop` was raised."""


class Stop:
    """A flag that kernels poll. Whoever starts a solve owns the clock and raises the flag."""

    def __init__(self) -> None:
        self.flag = np.zeros(1, np.uint8)  # passed into kernels, which return early once it is 1
        self.timed_out = False
        self.doing = ""  # the current step in a few words, for a progress line
        self._follow_up: Stop | None = None

    def expire(self) -> None:
        """Time is up: a search that holds a valid reply may still return it."""
        self.timed_out = True
        self.flag[0] = 1

    def cancel(self) -> None:
        """Nobody wants the answer any more."""
        self.timed_out = False
        self.flag[0] = 1
        if self._follow_up is not None:
            self._follow_up.cancel()

    def follow_up(self) -> "Stop":
        """The stop for work that must follow a search, even one that ran out of time."""
        if not self.timed_out:
            return self
        self._follow_up = Stop()
        return self._follow_up

    def check(self) -> None:
        if self.flag[0]:
            raise Stopped
