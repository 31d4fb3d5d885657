"""Stretch: the greatest quotient of a pair's cost over the cheapest route between its two ends.

It is 1 in a metric. Routes come from Floyd and Warshall's method, a block of pivots at a time.
"""

import numpy as np

from steadymatch.core.arrays import FloatArray, FloatGrid
from steadymatch.core.jit import inlined, kernel
from steadymatch.core.spaces.matrix import ROUNDING
from steadymatch.core.stop import Stop

MOST_STRETCH = 2.0  # beyond this no guarantee is given, so the exact value is of no use
_BLOCK = 32  # pivot rows, which stay in the cache while all other rows pass by
_MOST_STEPS = 4e9  # of measuring a table: as many as a matrix of 2,000 locations takes


def matrix_stretch(matrix: FloatArray, stop: Stop) -> float:
    """For symmetric costs, infinite for no route. A result above MOST_STRETCH may be too low."""
    matrix = np.ascontiguousarray(matrix)
    routes = matrix.copy()
    for first in range(0, len(routes), _BLOCK):
        stop.check()
        _route_through(routes, first)
        if first == 0 and (stretch := _greatest_quotient(matrix, routes)) > MOST_STRETCH:
            return stretch
    return _rounded(_greatest_quotient(matrix, routes))


def table_stretch(table: FloatArray, stop: Stop) -> float:
    """As `matrix_stretch`, for routes that alternate between rows and columns.

    Infinite if a cost is negative, or if the table is too large to measure quickly.
    """
    table = table.T if len(table) > table.shape[1] else table
    rows, columns = table.shape
    if rows * rows * (3 * columns + rows) / 2 > _MOST_STEPS or table.min(initial=0) < 0:
        return np.inf
    table = np.ascontiguousarray(table)
    between_rows = np.full((rows, rows), np.inf)
    _shorten(between_rows, np.ascontiguousarray(table.T), None, stop)
    np.fill_diagonal(between_rows, 0)
    for first in range(0, rows, _BLOCK):
        stop.check()
        _route_through(between_rows, first)
    routes = table.copy()
    _shorten(routes, table, np.tril(between_rows) + np.tril(between_rows, -1).T, stop)
    return _rounded(_greatest_quotient(table, routes))


def _rounded(stretch: float) -> float:
    return 1.0 if stretch * (1 - ROUNDING) <= 1 else stretch


def _shorten(routes: FloatArray, onward: FloatArray, back: FloatArray | None, stop: Stop) -> None:
    """Lower routes[a, b] to back[via, a] + onward[via, b]; with no `back`, only where b <= a."""
    for first in range(0, len(onward), _BLOCK):
        stop.check()
        block = onward[first : first + _BLOCK]
        _relax(routes, block if back is None else back[first : first + _BLOCK], block, back is None)


def _route_through(routes: FloatArray, first: int) -> None:
    """Let routes pass through the next block of locations. Only the lower triangle counts."""
    pivots = np.empty((min(_BLOCK, len(routes) - first), len(routes)))
    _pivot_rows(routes, first, pivots)
    _relax(routes, pivots, pivots, True)


@kernel
def _pivot_rows(routes: FloatGrid, first: int, pivots: FloatGrid) -> None:
    """The whole rows of a block, with the routes through the block itself."""
    count = len(pivots)
    for b in range(len(routes)):
        for a in range(first, first + count):
            pivots[a - first, b] = routes[max(a, b), min(a, b)]
    for via in range(count):
        for a in range(count):
            there = pivots[a, first + via]
            for b in range(len(routes)):
                pivots[a, b] = _lesser(pivots[a, b], there + pivots[via, b])


@inlined
def _lesser(one: float, other: float) -> float:
    return one if one < other else other  # unlike `min`, this is one vector instruction


@kernel
def _relax(routes: FloatGrid, back: FloatGrid, onward: FloatGrid, triangle: bool) -> None:
    """Four pivots share each pass over a row. The last is repeated to fill up a group."""
    last = len(onward) - 1
    for a in range(len(routes)):
        row = routes[a]
        for p in range(0, len(onward), 4):
            q, r, s = min(p + 1, last), min(p + 2, last), min(p + 3, last)
            to_p, to_q, to_r, to_s = back[p, a], back[q, a], back[r, a], back[s, a]
            for b in range(a + 1 if triangle else len(row)):
                one = _lesser(to_p + onward[p, b], to_q + onward[q, b])
                other = _lesser(to_r + onward[r, b], to_s + onward[s, b])
                row[b] = _lesser(row[b], _lesser(one, other))


@kernel
def _greatest_quotient(costs: FloatGrid, routes: FloatGrid) -> float:
    greatest = 1.0
    for a in range(costs.shape[0]):
        for b in range(costs.shape[1]):
            if routes[a, b] < costs[a, b]:
                greatest = max(greatest, costs[a, b] / routes[a, b])
    return greatest
