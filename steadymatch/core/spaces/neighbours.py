"""Nearest neighbours, the solver's first guess at the edges that matter."""

import numpy as np

from steadymatch.core.arrays import NONE, FlagArray, FloatArray, IndexArray, IndexGrid, filled
from steadymatch.core.jit import int64, kernel
from steadymatch.core.spaces.distance import is_forbidden, span, span_to_box
from steadymatch.core.spaces.finder import scramble
from steadymatch.core.spaces.index import CHILD, END, LEAVES_A_PART, PARENT, START, Index
from steadymatch.core.spaces.traits import may_meet
from steadymatch.core.stop import Stop
from steadymatch.core.threads import CORES


def nearest(index: Index, wanted: FlagArray, count: int, stop: Stop) -> IndexArray:
    """A row for each vertex: its `count` nearest partners, nearest first, padded with NONE.

    Only the rows of `wanted` vertices are filled.
    """
    found = filled((len(wanted), count), NONE)

    def search(first: int, end: int) -> None:
        stack = np.empty(len(index.cells), np.int32)
        _nearest(index, index.leaves[first:end], wanted, found, np.empty(count), stack, stop.flag)

    CORES.share(search, len(index.leaves), LEAVES_A_PART)
    stop.check()
    return found


def edges_of(found: IndexArray) -> tuple[IndexArray, IndexArray]:
    """The edges from each vertex to those in its row, each once."""
    a, b = np.empty(found.size, np.int32), np.empty(found.size, np.int32)
    count = _edges_of(found, a, b)
    return a[:count], b[:count]


@kernel
def _edges_of(found: IndexGrid, a: IndexArray, b: IndexArray) -> int:
    count = 0
    for u in range(len(found)):
        for column in range(found.shape[1]):
            v = found[u, column]
            if v == NONE:
                break
            known = False
            if v < u:
                for other in range(found.shape[1]):
                    known |= found[v, other] == u
            a[count], b[count] = u, v
            count += not known
    return count


@kernel
def _nearest(
    index: Index,
    leaves: IndexArray,
    wanted: FlagArray,
    found: IndexGrid,
    spans: FloatArray,
    stack: IndexArray,
    flag: FlagArray,
) -> None:
    kind, points, cells, boxes = index.kind, index.points, index.cells, index.boxes
    traits, last = index.traits, len(spans) - 1
    for own in leaves:
        leaf = int64(own)
        for u in range(cells[leaf, START], cells[leaf, END]):
            if not wanted[u] or flag[0]:
                continue
            for at in range(len(spans)):
                spans[at] = index.too_far
            # Search the leaf, then the sibling of each cell on the way up.
            climbed, stack[0], depth = leaf, leaf, 1
            while depth or climbed:
                if depth:
                    depth -= 1
                    cell = int64(stack[depth])
                else:
                    cell = climbed + 1 if climbed & 1 else climbed - 1
                    climbed = cells[climbed, PARENT]
                if cell != leaf and span_to_box(kind, points, boxes, u, cell) >= spans[last]:
                    continue
                if not may_meet(traits, u, index.cell_traits, cell):
                    continue
                child = int64(cells[cell, CHILD])
                if child != NONE:
                    left = span_to_box(kind, points, boxes, u, child)
                    right = span_to_box(kind, points, boxes, u, child + 1)
                    flip = right < left
                    if len(traits) and right == left:
                        flip = scramble(u, cell) & 1 == 1
                    stack[depth], stack[depth + 1] = child + 1 - flip, child + flip
                    depth += 2
                    continue
                start, end = cells[cell, START], cells[cell, END]
                # From u onwards and round, so that ties do not all go to the same few vertices.
                v = u if cell == leaf else end - 1
                if len(traits):
                    v = start + (scramble(u, cell) * (end - start) >> 12)
                for _ in range(end - start):
                    v = v + 1 if v + 1 < end else start
                    value = span(kind, points, index.matrix, u, v)
                    if value >= spans[last] or v == u or not may_meet(traits, u, traits, v):
                        continue
                    if len(index.forbidden) and is_forbidden(index.forbidden, u, v):
                        continue
                    at = last
                    while at and spans[at - 1] > value:
                        spans[at], found[u, at] = spans[at - 1], found[u, at - 1]
                        at -= 1
                    spans[at], found[u, at] = value, v
