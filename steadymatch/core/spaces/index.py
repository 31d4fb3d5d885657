"""A k-d tree over a space. Its order, which keeps near points near in memory, numbers the vertices.

Cells are cut at the middle of their widest side, not at the median, so a cell seldom holds parts of
two far clusters. A matrix has no coordinates and is a single leaf.
"""

import math
from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import NONE, FloatArray, IndexArray, IntArray, renumbering
from steadymatch.core.jit import kernel
from steadymatch.core.spaces.space import EARTH_RADIUS, Kind, Space, pair_keys

START, END, CHILD, PARENT = 0, 1, 2, 3  # the columns of `cells`; the second child is CHILD + 1
LEAF_SIZE = 16


class Index(NamedTuple):
    kind: int
    unit: float  # the true length of one unit of `points`
    order: IndexArray  # by vertex: its point in the space
    points: FloatArray  # by vertex; unit vectors for the sphere, row numbers for a matrix
    cells: IndexArray  # parents before children; a leaf's CHILD is NONE
    boxes: FloatArray  # by cell: the least coordinates, then the greatest
    matrix: FloatArray
    forbidden: IntArray  # the sorted `pair_keys` of vertices that may not pair


def build_index(space: Space) -> Index:
    count = len(space)
    points, unit = _embed(space)
    order = np.arange(count, dtype=np.int32)
    leaf_size = count if space.kind == Kind.MATRIX else max(LEAF_SIZE, 4 * points.shape[1])
    cells = np.empty((2 * count + 1, 4), np.int32)
    boxes = np.empty((len(cells), 2 * points.shape[1]))
    used = _split(points, order, cells, boxes, leaf_size)
    forbidden = np.zeros(0, np.int64)
    if len(space.forbidden):
        forbidden = np.unique(pair_keys(*renumbering(count, order)[space.forbidden].T))
    return Index(
        int(space.kind), unit, order, points, cells[:used], boxes[:used], space.matrix, forbidden
    )


def _embed(space: Space) -> tuple[FloatArray, float]:
    if space.kind == Kind.MATRIX:
        return space.values.copy(), 1.0
    if space.kind == Kind.SPHERE:
        latitude, longitude = np.radians(space.values).T
        across = np.cos(latitude)
        vectors = [across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)]
        return np.stack(vectors, axis=1), EARTH_RADIUS
    # A power of two changes no digit, and keeps the squares of small differences from vanishing.
    exponent = max(math.frexp(np.abs(space.values).max())[1] - 500, -1000)
    return space.values * 2.0**-exponent, 2.0**exponent


@kernel
def _split(
    points: FloatArray, order: IndexArray, cells: IndexArray, boxes: FloatArray, leaf_size: int
) -> int:
    dimensions = points.shape[1]
    cells[0, START], cells[0, END], cells[0, PARENT] = 0, len(points), NONE
    used, cell = 1, 0
    while cell < used:
        start, end = cells[cell, START], cells[cell, END]
        axis, widest = 0, 0.0
        for d in range(dimensions):
            low = high = points[start, d]
            for v in range(np.uint32(start), np.uint32(end)):
                low, high = min(low, points[v, d]), max(high, points[v, d])
            boxes[cell, d], boxes[cell, dimensions + d] = low, high
            if high - low > widest:
                axis, widest = d, high - low
        cells[cell, CHILD] = NONE
        if end - start > leaf_size:
            middle = (start + end) // 2
            if widest > 0:
                low, high = boxes[cell, axis], boxes[cell, dimensions + axis]
                cut = low + widest / 2 if low + widest / 2 < high else low
                middle = start
                for v in range(np.uint32(start), np.uint32(end)):
                    to = np.uint32(middle)  # swapping always is quicker than guessing a branch
                    middle += points[v, axis] <= cut
                    order[v], order[to] = order[to], order[v]
                    for d in range(dimensions):
                        points[v, d], points[to, d] = points[to, d], points[v, d]
            cells[cell, CHILD] = used
            cells[used, START], cells[used, END], cells[used, PARENT] = start, middle, cell
            used += 1
            cells[used, START], cells[used, END], cells[used, PARENT] = middle, end, cell
            used += 1
        cell += 1
    return used
