"""The steps of Dijkstra's search, inside kernels.

A label is the sum of two floats, a rounded length and what rounding took from it. So a distance is
the same to the last digit from either end, and whichever search finds it.
"""

from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import NONE, FloatArray, FloatGrid
from steadymatch.core.jit import helper, inlined, int64
from steadymatch.core.spaces.roads import Roads

LENGTH, REST = 0, 1  # the columns of a label, in both arrays
SEARCH, ORIGIN = 2, 3  # of a node: the search that labelled it, from 1, and the source it came from
NODE = 2  # of a heap entry


class Labels(NamedTuple):
    """Scratch space for many searches in turn. A search touches only the rows that it reaches."""

    nodes: FloatGrid
    heap: FloatGrid


def labels_for(roads: Roads, sources: int = 1) -> Labels:
    return Labels(np.zeros((len(roads.start) - 1, 4)), np.empty((len(roads.target) + sources, 3)))


@inlined
def _below(length: float, rest: float, rows: FloatArray, row: int) -> bool:
    at = np.uint32(row)
    below: bool = (length < rows[at, LENGTH]) | (
        (length == rows[at, LENGTH]) & (rest < rows[at, REST])
    )
    return below


@inlined
def _put(heap: FloatArray, row: int, length: float, rest: float, node: float) -> None:
    at = np.uint32(row)
    heap[at, LENGTH], heap[at, REST], heap[at, NODE] = length, rest, node


@inlined
def _lift(heap: FloatArray, hole: int, length: float, rest: float, node: float) -> None:
    while hole and _below(length, rest, heap, (hole - 1) >> 1):
        above = np.uint32((hole - 1) >> 1)
        _put(heap, hole, heap[above, LENGTH], heap[above, REST], heap[above, NODE])
        hole = (hole - 1) >> 1
    _put(heap, hole, length, rest, node)


@inlined
def label(
    labels: Labels, size: int, node: int, length: float, rest: float, search: float, origin: float
) -> int:
    """Give a node this label unless it has one as low. Returns the heap's new size."""
    nodes, at = labels.nodes, np.uint32(node)
    if nodes[at, SEARCH] == search and not _below(length, rest, nodes, node):
        return size
    nodes[at, LENGTH], nodes[at, REST], nodes[at, SEARCH] = length, rest, search
    nodes[at, ORIGIN] = origin
    _lift(labels.heap, size, length, rest, float(node))
    return size + 1


@inlined
def settle(labels: Labels, size: int) -> tuple[int, int]:
    """The next node whose label is final, or NONE, and the heap's new size."""
    nodes, heap = labels
    while size:
        node = int64(heap[0, NODE])
        outdated = _below(nodes[node, LENGTH], nodes[node, REST], heap, int64(0))
        size, hole = size - 1, int64(0)
        while 2 * hole + 2 <= size:
            right = np.uint32(2 * hole + 2)
            child = 2 * hole + 1 + _below(heap[right, 0], heap[right, 1], heap, 2 * hole + 1)
            at = np.uint32(child)
            _put(heap, hole, heap[at, LENGTH], heap[at, REST], heap[at, NODE])
            hole = child
        if hole < size:
            _lift(heap, hole, heap[size, LENGTH], heap[size, REST], heap[size, NODE])
        if not outdated:
            return node, size
    return NONE, size


@helper
def spread(roads: Roads, labels: Labels, size: int, node: int) -> int:
    """Label the ends of a settled node's edges. Returns the heap's new size."""
    own, at = labels.nodes, np.uint32(node)
    so_far, rest, search, origin = own[at, LENGTH], own[at, REST], own[at, SEARCH], own[at, ORIGIN]
    for edge in range(np.uint32(roads.start[at]), np.uint32(roads.start[node + 1])):
        step = roads.length[edge]
        rough = so_far + step
        added = rough - so_far
        lost = (so_far - (rough - added)) + (step - added) + rest
        length = rough + lost
        target = int64(roads.target[edge])
        size = label(labels, size, target, length, lost - (length - rough), search, origin)
    return size
