"""Lower bounds for matchings of every size: entry i is at most the cost of any i pairs."""

import numpy as np

from steadymatch.core.arrays import NONE, FloatArray, IndexArray, IntArray, indices
from steadymatch.core.blossom.duals import Duals
from steadymatch.core.jit import kernel
from steadymatch.core.spaces.distance import lengths
from steadymatch.core.spaces.index import Index

_SUMMING_ERROR = 1e-10  # relative; more than a running sum of 250,000 floats can be off


def neighbour_floors(index: Index, near: IndexArray) -> FloatArray:
    """A pair costs at least the mean of its two points' distances to their nearest neighbours."""
    found = indices(near != NONE)
    distances = lengths(index, found, near.take(found))
    distances.sort()
    floors = np.zeros(len(near) // 2 + 1)
    floors[1 : len(found) // 2 + 1] = distances.cumsum()[1::2] * (0.5 - _SUMMING_ERROR)
    return floors


def raise_floors(
    floors: FloatArray, duals: Duals, cost: float, scale: float, tolerance: int
) -> None:
    """Feasible duals bound every size: only the number of highest potentials left out differs."""
    _raise_floors(floors, np.sort(duals.y), duals.mate, cost, scale, tolerance)


@kernel
def _raise_floors(
    floors: FloatArray, y: IntArray, mate: IndexArray, cost: float, scale: float, tolerance: int
) -> None:
    """`y` is sorted, so i pairs leave out all but its first 2i entries."""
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
