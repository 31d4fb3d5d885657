"""The cheapest matching of every size on the line.

Taking the smallest gap and replacing it and its two neighbours by their sum less it yields the
augmenting paths in order of cost. A gap no larger than its neighbours is contracted in the same
way whenever its turn comes, so one pass with a stack finds the same paths, to be sorted after.
"""

from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import FloatArray, IndexArray, indices
from steadymatch.core.jit import kernel


class _Paths(NamedTuple):
    """Augmenting paths. Each comes after those it runs over, and costs at least as much."""

    cost: FloatArray  # what it adds to the matching's cost
    low: IndexArray  # the two points that it covers
    high: IndexArray


def core_costs(x: FloatArray) -> FloatArray:
    """Entry i is the cost of the cheapest matching with i pairs."""
    return np.append(0.0, np.sort(_augmenting_paths(x).cost).cumsum())


def core(x: FloatArray, pairs: int) -> IndexArray:
    """The ascending left ranks r of the cheapest matching with that many pairs (r, r + 1)."""
    if pairs <= 0:
        return np.empty(0, np.int32)
    paths = _augmenting_paths(x)
    dearest = np.partition(paths.cost, pairs - 1)[pairs - 1]
    taken = paths.cost < dearest
    taken[indices(paths.cost == dearest)[: pairs - np.count_nonzero(taken)]] = True
    covered = np.zeros(len(x), np.bool_)
    covered[paths.low[taken]] = covered[paths.high[taken]] = True
    return indices(covered)[::2].copy()


def costs_without(x: FloatArray) -> FloatArray:
    """For odd `len(x)`: entry r pays the even gaps left of rank r and the odd gaps right of it.

    At an even rank that is the cost of the cheapest perfect matching of all other points. So it
    is at an odd rank, whose two neighbours are then paired across it.
    """
    gaps = np.diff(x)
    costs = np.zeros(len(x))
    costs[1::2] = costs[2::2] = gaps[::2].cumsum()
    after = gaps[::-2].cumsum()[::-1]
    costs[:-1:2] += after
    costs[1::2] += after
    return costs


def cheapest_to_leave_out(x: FloatArray) -> int:
    """For odd `len(x)`: the rank without which the rest match most cheaply; the last on a tie."""
    return len(x) - 1 - 2 * int(costs_without(x)[::-2].argmin())


def _augmenting_paths(x: FloatArray) -> _Paths:
    pairs = len(x) // 2
    paths = _Paths(np.empty(pairs), np.empty(pairs, np.int32), np.empty(pairs, np.int32))
    _contract(x, paths, np.empty(len(x)), np.empty(len(x), np.int32))
    return paths


@kernel
def _contract(x: FloatArray, paths: _Paths, costs: FloatArray, lows: IndexArray) -> None:
    """The stack (`costs`, `lows`) holds adjoining paths whose costs fall strictly."""
    size = found = 0
    for rank in range(len(x)):
        cost = x[rank + 1] - x[rank] if rank + 1 < len(x) else np.inf
        low = rank
        while size > 0 and costs[size - 1] <= cost:
            least = costs[size - 1]
            paths.cost[found], paths.low[found], paths.high[found] = least, lows[size - 1], low
            found += 1
            size -= 2
            if size >= 0:
                # The result is at least either neighbour, so the subtraction cannot cancel it.
                cost = max(costs[size] + (cost - least), cost)
                low = lows[size]
        if size < 0:  # no neighbour on the left, so no path runs over the one just found
            size = 0
        else:
            costs[size], lows[size] = cost, low
            size += 1
