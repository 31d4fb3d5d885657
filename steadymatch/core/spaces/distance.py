"""Distances inside kernels. A `span` rises with the distance and is quicker to compute."""

import math
from functools import partial

import numpy as np

from steadymatch.core.arrays import FloatArray, IndexArray, IntArray
from steadymatch.core.jit import helper, inlined, int64, kernel
from steadymatch.core.spaces.index import Index
from steadymatch.core.spaces.space import Kind
from steadymatch.core.spaces.traits import may_meet
from steadymatch.core.threads import CORES

MANHATTAN, SPHERE, MATRIX = int(Kind.MANHATTAN), int(Kind.SPHERE), int(Kind.MATRIX)
_EDGES_A_PART = 1 << 16


@inlined
def span(kind: int, points: FloatArray, matrix: FloatArray, u: int, v: int) -> float:
    one, other = np.uint32(u), np.uint32(v)
    total = 0.0
    if kind == MATRIX:
        total = matrix[np.uint32(points[one, 0]), np.uint32(points[other, 0])]
    elif kind == MANHATTAN:
        for d in range(points.shape[1]):
            total += abs(points[one, d] - points[other, d])
    elif points.shape[1] == 2:
        east, north = points[one, 0] - points[other, 0], points[one, 1] - points[other, 1]
        total = east * east + north * north
    else:
        second = third = 0.0  # three sums, so that the additions need not wait for each other
        whole = points.shape[1] // 3
        for d in range(np.uint32(whole)):
            total += (points[one, 3 * d] - points[other, 3 * d]) ** 2
            second += (points[one, 3 * d + 1] - points[other, 3 * d + 1]) ** 2
            third += (points[one, 3 * d + 2] - points[other, 3 * d + 2]) ** 2
        for d in range(np.uint32(3 * whole), np.uint32(points.shape[1])):
            total += (points[one, d] - points[other, d]) ** 2
        total += second + third
    return total


@inlined
def span_to_box(kind: int, points: FloatArray, boxes: FloatArray, u: int, cell: int) -> float:
    """But for rounding, at most the span to any point in the cell."""
    one, box = np.uint32(u), np.uint32(cell)
    dimensions = points.shape[1]
    total = 0.0
    for d in range(dimensions):
        at = points[one, d]
        step = max(max(boxes[box, d] - at, at - boxes[box, dimensions + d]), 0.0)
        total += step if kind == MANHATTAN else step * step
    return total


@inlined
def span_between_boxes(kind: int, boxes: FloatArray, one: int, other: int) -> float:
    a, b = np.uint32(one), np.uint32(other)
    dimensions = boxes.shape[1] // 2
    total = 0.0
    for d in range(dimensions):
        step = max(boxes[a, d] - boxes[b, dimensions + d], boxes[b, d] - boxes[a, dimensions + d])
        step = max(step, 0.0)
        total += step if kind == MANHATTAN else step * step
    return total


@inlined
def least_length(kind: int, value: float) -> float:
    """A span's length in the index's units; on the sphere, past a right angle, a little less."""
    if kind in (MANHATTAN, MATRIX):
        return value
    if kind != SPHERE:
        return math.sqrt(value)
    if value < 4e-4:  # the arcsine's series, exact to the last digit here
        return math.sqrt(value) * (1 + value * (1 / 24 + value * (3 / 640 + value * 5 / 7168)))
    return 2 * math.asin(math.sqrt(value if value <= 2 else max(2, value - 1e-14)) / 2)


@inlined
def length(kind: int, points: FloatArray, value: float, u: int, v: int) -> float:
    """The length of the span `value` between u and v, in the index's units."""
    if kind != SPHERE or value <= 2:
        return least_length(kind, value)
    opposite = 0.0  # near the antipode, the chord says little: measure from there
    for d in range(3):
        opposite += (points[u, d] + points[v, d]) ** 2
    return math.pi - 2 * math.asin(math.sqrt(opposite) / 2)


@helper
def is_forbidden(keys: IntArray, u: int, v: int) -> bool:
    key = min(u, v) << 32 | max(u, v)
    low, high = 0, len(keys)
    while low < high:
        middle = (low + high) // 2
        if keys[middle] == key:
            return True
        low, high = (middle + 1, high) if keys[middle] < key else (low, middle)
    return False


def lengths(index: Index, a: IndexArray, b: IndexArray) -> FloatArray:
    """Each edge's length in the index's units; infinite if bans or traits rule it out."""
    out = np.empty(len(a))
    CORES.share(partial(_lengths, index, a, b, out), len(a), _EDGES_A_PART)
    return out


@kernel
def _lengths(
    index: Index, a: IndexArray, b: IndexArray, out: FloatArray, first: int, end: int
) -> None:
    for edge in range(first, end):
        u, v = int64(a[edge]), int64(b[edge])
        value = span(index.kind, index.points, index.matrix, u, v)
        out[edge] = length(index.kind, index.points, value, u, v)
        banned = len(index.forbidden) > 0 and is_forbidden(index.forbidden, u, v)
        if banned or not may_meet(index.traits, u, index.traits, v):
            out[edge] = np.inf
