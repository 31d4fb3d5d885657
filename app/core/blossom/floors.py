"""Lower bounds for matchings of every size: entry i is at most the cost of any i pairs."""

import numpy as np

from app.core.arrays import NONE, FloatArray, IndexArray, indices
from app.core.blossom.duals import Duals
from app.core.spaces.distance import lengths
from app.core.spaces.index import Index

_SUMMING_ERROR = 1e-10  # relative; more than a running sum of 250,000 floats can be off


def neighbour_floors(index: Index, near: IndexArray) -> FloatArray:
    """A pair costs at least the mean of its two points' distances to their nearest neighbours."""
    distances = np.full(len(near), np.inf)
    found = indices(near != NONE)
    distances[found] = lengths(index, found, near[found])
    sums = np.cumsum(np.sort(distances))[1::2]
    return np.append(0.0, sums * (0.5 - _SUMMING_ERROR))


def dual_floors(duals: Duals, cost: float, scale: float, tolerance: int) -> FloatArray:
    """Feasible duals bound every size: only the number of highest potentials left out differs."""
    heights = np.sort(duals.y)[::-1]
    exposed = int((duals.mate == NONE).sum())
    fewer = np.cumsum(heights[:exposed][::-1], dtype=np.float64)[::-1]
    more = np.cumsum(heights[exposed:], dtype=np.float64)
    change = np.concatenate([fewer, [0.0], -more])[::-1][::2]
    margin = (tolerance + 4) * len(heights) + _SUMMING_ERROR * np.abs(change)
    floors: FloatArray = cost + (change - margin) / scale
    return floors
