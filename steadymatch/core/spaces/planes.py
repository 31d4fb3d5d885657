"""A plane above the potentials of each cell, for a second floor under the slacks.

When pairs are long, potentials rise nearly as fast as distances do, so a cell's highest potential
and nearest corner rule out little. A pair is at least as long as its extent in any one direction,
which is linear, as the plane is. The two slopes then cancel.
"""

import math

import numpy as np

from steadymatch.core.arrays import FloatArray, FloatGrid, IntArray
from steadymatch.core.jit import helper, inlined, kernel
from steadymatch.core.spaces.distance import MANHATTAN, MATRIX
from steadymatch.core.spaces.index import END, PARENT, START, Index

# A cell's row holds its centre, its half widths as weights, its slopes, and last its height.
NO_PLANES = np.zeros((0, 1))
UNBOUNDED = 1 << 62
_MOST_DIMENSIONS = 3
_LOWEST_FITTED = -(1 << 59)  # lower potentials stand for absent vertices
_ROUNDING = 1e-14  # relative; more than these few operations can be off


def planes_over(index: Index, scale: float, y: IntArray) -> FloatArray:
    dimensions = index.points.shape[1]
    if index.kind == MATRIX or dimensions > _MOST_DIMENSIONS:
        return NO_PLANES
    low, high = index.boxes[:, :dimensions], index.boxes[:, dimensions:]
    planes = np.zeros((len(low), 3 * dimensions + 1))
    planes[:, :dimensions] = centre = (low + high) / 2
    with np.errstate(over="ignore"):
        planes[:, dimensions : 2 * dimensions] = np.maximum(high - centre, centre - low) * scale
    _fit(index, scale, y, planes)
    return planes


@inlined
def rise(points: FloatArray, scale: float, planes: FloatArray, cell: int, v: int) -> float:
    """How much higher the cell's plane is at v than at its centre."""
    dimensions, at, row, total = points.shape[1], np.uint32(v), np.uint32(cell), 0.0
    for d in range(dimensions):
        total += planes[row, 2 * dimensions + d] * (points[at, d] - planes[row, d])
    return total * scale


@kernel
def _fit(index: Index, scale: float, y: IntArray, planes: FloatGrid) -> None:
    """Any slopes are valid. These are the parent's, improved by least squares along each axis."""
    points, cells, dimensions = index.points, index.cells, index.points.shape[1]
    for cell in range(len(cells)):
        for d in range(2 * dimensions, 3 * dimensions):
            planes[cell, d] = planes[max(cells[cell, PARENT], 0), d]
        for d in range(dimensions):
            count = xs = errors = squares = products = 0.0
            for v in range(cells[cell, START], cells[cell, END]):
                if y[v] > _LOWEST_FITTED:
                    x = (points[v, d] - planes[cell, d]) * scale
                    error = y[v] - rise(points, scale, planes, cell, v)
                    count, xs, errors = count + 1, xs + x, errors + error
                    squares, products = squares + x * x, products + x * error
            slope = (count * products - xs * errors) / (count * squares - xs * xs)
            slope += planes[cell, 2 * dimensions + d]
            if count > dimensions and abs(slope) < 2:
                planes[cell, 2 * dimensions + d] = slope
        height = -np.inf
        for v in range(cells[cell, START], cells[cell, END]):
            height = max(height, y[v] - rise(points, scale, planes, cell, v))
        planes[cell, 3 * dimensions] = height


@helper
def floor_between(
    kind: int, scale: float, planes: FloatArray, origins: FloatArray, one: int, cell: int
) -> int:
    """A floor under the weight from `one` to a vertex of the cell, less that vertex's potential.

    `one` is a row of `origins`: a vertex, or another cell, whose own `rise` is taken off too.
    """
    dimensions, a, b = planes.shape[1] // 3, np.uint32(one), np.uint32(cell)
    apart = 0.0
    for d in range(dimensions):
        step = planes[b, d] - origins[a, d]
        apart += abs(step) if kind == MANHATTAN else step * step
    apart = apart if kind == MANHATTAN else math.sqrt(apart)
    height, loss, widths = planes[b, 3 * dimensions], 0.0, 0.0
    for d in range(dimensions):
        step = planes[b, d] - origins[a, d]
        direction = math.copysign(1.0, step) if kind == MANHATTAN else step / apart
        loss += abs(direction - planes[b, 2 * dimensions + d]) * planes[b, dimensions + d]
        widths += planes[b, dimensions + d]
        if origins.shape[1] > dimensions:
            loss += abs(direction + origins[a, 2 * dimensions + d]) * origins[a, dimensions + d]
            widths += origins[a, dimensions + d]
    floor = apart * scale - height - loss - 4
    floor -= _ROUNDING * (apart * scale + abs(height) + 4 * widths)
    return int(min(floor, UNBOUNDED / 2)) if floor > -UNBOUNDED and apart > 1e-140 else -UNBOUNDED
