"""A k-d tree over a space. Its order, which keeps near points near in memory, numbers the vertices.

Cells are cut at the middle of their widest side, not at the median, so a cell seldom holds parts of
two far clusters. Groups, periods and sides are cut apart first. A matrix has no coordinates and is
a single leaf.
"""

import math
from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import (
    NONE,
    FloatArray,
    FloatGrid,
    IndexArray,
    IndexGrid,
    IntArray,
    indices,
    renumbering,
)
from steadymatch.core.jit import kernel
from steadymatch.core.spaces.space import EARTH_RADIUS, Kind, Space, pair_keys
from steadymatch.core.spaces.traits import NO_TRAITS, compartments, traits_of

START, END, CHILD, PARENT = 0, 1, 2, 3  # the columns of `cells`; the second child is CHILD + 1
LEAF_SIZE = 16
LEAVES_A_PART = 128  # of a search that threads share
_NO_LEAVES = np.zeros(0, np.int32)
_APART = 2.0**520  # wider than any coordinates, once they are embedded


class Index(NamedTuple):
    kind: int
    unit: float  # the true length of one unit of `points`
    order: IndexArray  # by vertex: its point in the space
    points: FloatGrid  # by vertex; unit vectors for the sphere, row numbers for a matrix
    cells: IndexGrid  # parents before children; a leaf's CHILD is NONE
    boxes: FloatGrid  # by cell: the least coordinates, then the greatest
    matrix: FloatGrid
    forbidden: IntArray  # the sorted `pair_keys` of vertices that may not pair
    traits: FloatGrid = NO_TRAITS  # by vertex
    cell_traits: FloatGrid = NO_TRAITS
    too_far: float = np.inf  # no pair with this span or more is allowed
    leaves: IndexArray = _NO_LEAVES  # if many, in the order of their vertices


def build_index(space: Space) -> Index:
    count = len(space)
    points, unit = _embed(space)
    dimensions, traits = points.shape[1], traits_of(space.rules, count)
    leaf_size = count if space.kind == Kind.MATRIX else max(LEAF_SIZE, 4 * dimensions)
    if len(traits):
        points = np.column_stack([points, compartments(space.rules, count) * _APART])
    order = np.arange(count, dtype=np.int32)
    cells = np.empty((2 * count + 1, 4), np.int32)
    boxes = np.empty((len(cells), 2 * points.shape[1]))
    used = _split(points, order, cells, boxes, leaf_size)
    cells, boxes, cell_traits = cells[:used], boxes[:used], traits
    if len(traits):
        points = np.ascontiguousarray(points[:, :-1])
        boxes = np.ascontiguousarray(np.delete(boxes, [dimensions, -1], axis=1))
        traits, cell_traits = traits[order], np.empty((used, traits.shape[1]))
        _enclose(cells, traits, cell_traits)
    ruled = forbidden_keys(space, order), traits, cell_traits, _too_far(space, unit)
    leaves = indices(cells[:, CHILD] == NONE)
    if len(leaves) > LEAVES_A_PART:
        leaves = leaves[cells[leaves, START].argsort()]
    return Index(int(space.kind), unit, order, points, cells, boxes, space.matrix, *ruled, leaves)


def forbidden_keys(space: Space, order: IndexArray) -> IntArray:
    """The sorted `pair_keys` of the forbidden pairs, when `order` numbers the vertices."""
    if not len(space.forbidden):
        return np.zeros(0, np.int64)
    return np.unique(pair_keys(*renumbering(len(space), order)[space.forbidden].T))


def rounding_of(kind: Kind, length: float) -> float:
    """More than a kernel's length and the space's own can differ by, in the index's units."""
    return 1e-13 * length + (1e-14 if kind == Kind.SPHERE else 1e-150)


def _too_far(space: Space, unit: float) -> float:
    reach = max(float(space.rules.max_cost) / unit, 0.0)
    reach += rounding_of(space.kind, reach)
    if space.kind == Kind.SPHERE:
        reach = 2 * math.sin(reach / 2) * (1 + 1e-14) if reach < math.pi else math.inf
    return reach if space.kind in (Kind.MANHATTAN, Kind.MATRIX) else reach * reach


@kernel
def _enclose(cells: IndexGrid, ranges: FloatGrid, out: FloatGrid) -> None:
    """For each cell, the ranges that hold those of its vertices: lower ends, then upper ends."""
    half = ranges.shape[1] // 2
    for cell in range(len(cells) - 1, -1, -1):
        child = cells[cell, CHILD]
        for d in range(half):
            low, high = np.inf, -np.inf
            if child == NONE:
                for v in range(cells[cell, START], cells[cell, END]):
                    low, high = min(low, ranges[v, d]), max(high, ranges[v, half + d])
            else:
                low = min(out[child, d], out[child + 1, d])
                high = max(out[child, half + d], out[child + 1, half + d])
            out[cell, d], out[cell, half + d] = low, high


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
    points: FloatGrid, order: IndexArray, cells: IndexGrid, boxes: FloatGrid, leaf_size: int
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
