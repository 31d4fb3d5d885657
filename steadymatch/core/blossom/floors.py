"""Lower bounds for matchings of every size: entry i is at most the cost of any i pairs."""

import math
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from steadymatch.core.arrays import NONE, FloatArray, IndexArray, IntArray
from steadymatch.core.blossom.duals import Duals
from steadymatch.core.jit import kernel
from steadymatch.core.spaces.finder import Finder
from steadymatch.core.spaces.kinds import lengths_to, nearest_of
from steadymatch.core.stop import Stop

_SUMMING_ERROR = 1e-10  # relative; more than a running sum over 500,000 pairs can be off
T = TypeVar("T", bound=np.generic)


class Floors:
    """The best floors that one solver's work has shown, worked out only when asked for."""

    def __init__(self, finder: Finder, side: IndexArray | None, stop: Stop) -> None:
        self.finder, self.side, self.stop = finder, side, stop
        self.near: IndexArray | None = None  # each vertex's nearest partner, if already known
        self._noted: list[tuple[Duals, float, float, int]] = []  # not yet counted
        self._floors: FloatArray | None = None

    @property
    def last_exposed(self) -> float:
        """How many vertices the duals that were just noted leave exposed."""
        return int((self._noted[-1][0].mate == NONE).sum()) if self._noted else math.inf

    def note(self, duals: Duals, cost: float, scale: float, tolerance: int) -> None:
        """Keep feasible duals that prove `cost` for their own size."""
        self._noted.append((duals, cost, scale, tolerance))

    def by_size(self) -> FloatArray:
        if self._floors is None:
            near = nearest_of(self.finder, self.stop) if self.near is None else self.near
            self._floors = neighbour_floors(self.finder, near, self.side)
        while self._noted:
            raise_floors(self._floors, *self._noted.pop(), self.side)
        return self._floors


def _rising(values: NDArray[T], side: IndexArray | None) -> NDArray[T]:
    """In such an order that the points of no i pairs sum to less than the first 2i."""
    if side is not None:
        one, other = values[side == side.min()], values[side == side.max()]
        if len(one) + len(other) == len(values):
            most = min(len(one), len(other))
            return np.column_stack([np.sort(one)[:most], np.sort(other)[:most]]).ravel()
    return np.sort(values)


def neighbour_floors(index: Finder, near: IndexArray, side: IndexArray | None = None) -> FloatArray:
    """A pair costs at least the mean of its two points' distances to their nearest neighbours."""
    lengths = _rising(lengths_to(index, near), side)
    sums = (lengths * (0.5 - np.copysign(_SUMMING_ERROR, lengths))).cumsum()[1::2]
    sums = sums[sums < np.inf]
    floors = np.zeros(len(near) // 2 + 1)
    floors[1 : len(sums) + 1] = sums
    return floors


def raise_floors(
    floors: FloatArray,
    duals: Duals,
    cost: float,
    scale: float,
    tolerance: int,
    side: IndexArray | None = None,
) -> None:
    """Feasible duals bound every size: only the number of highest potentials left out differs."""
    _raise_floors(floors, _rising(duals.y, side), duals.mate, cost, scale, tolerance)


@kernel
def _raise_floors(
    floors: FloatArray, y: IntArray, mate: IndexArray, cost: float, scale: float, tolerance: int
) -> None:
    """At best, i pairs leave out all but the first 2i entries of `y`."""
    solved = 0
    for v in range(len(mate)):
        solved += mate[v] > v
    rounding = (tolerance + 4.0) * len(y)
    for step in (1, -1):
        change, pairs = 0.0, solved
        while 0 <= pairs < len(floors):
            margin = rounding + _SUMMING_ERROR * abs(change)
            floors[pairs] = max(floors[pairs], cost + (change - margin) / scale)
            at = 2 * pairs + step - 1
            if 0 <= at < len(y) - 1:
                change += step * float(y[at] + y[at + 1])
            pairs += step
