"""A sparse graph's edges, listed by vertex."""

from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import NONE, IndexArray, IndexGrid, IntArray, filled
from steadymatch.core.blossom.agenda import NEVER
from steadymatch.core.jit import helper, inlined, int64, kernel

NO_CAPS = np.zeros(0, np.int64)


class Adjacency(NamedTuple):
    start: IndexArray  # v's edges are start[v] to start[v + 1]
    other: IndexArray
    weight: IntArray
    caps: IntArray = NO_CAPS  # by vertex: its price as a weight, or NEVER. Empty if none has one.


@inlined
def is_unpriced(caps: IntArray, v: int) -> bool:
    unpriced: bool = len(caps) == 0 or caps[v] == NEVER
    return unpriced


@inlined
def cap_of(caps: IntArray, v: int, common: int) -> int:
    """The highest that v's potential may be."""
    return common if is_unpriced(caps, v) else int64(caps[v])


def _unfilled(start: IndexArray, edges: int) -> Adjacency:
    graph = Adjacency(start, np.empty(edges + 1, np.int32), np.empty(edges + 1, np.int64))
    graph.other[-1], graph.weight[-1] = 0, NEVER  # a spare edge, so that every start is valid
    return graph


def adjacency(count: int, a: IndexArray, b: IndexArray, weight: IntArray) -> Adjacency:
    graph = _unfilled(np.zeros(count + 2, np.int32), 2 * len(a))
    _fill_adjacency(graph, a, b, weight)
    return graph


@kernel
def _fill_adjacency(graph: Adjacency, a: IndexArray, b: IndexArray, weight: IntArray) -> None:
    start = graph.start
    for edge in range(len(a)):
        start[a[edge] + 2] += 1
        start[b[edge] + 2] += 1
    for v in range(2, len(start)):
        start[v] += start[v - 1]
    for edge in range(len(a)):
        for u, v in ((a[edge], b[edge]), (b[edge], a[edge])):
            at = start[u + 1]
            graph.other[at], graph.weight[at] = v, weight[edge]
            start[u + 1] = at + 1


def tight_pairs(graph: Adjacency, y: IntArray) -> IndexArray:
    """Each vertex's mate in a greedy matching of the edges that have no slack."""
    mate = filled(len(y), NONE)
    _pair_tight(graph, y, mate)
    return mate


@kernel
def _pair_tight(graph: Adjacency, y: IntArray, mate: IndexArray) -> None:
    for u in range(len(y)):
        if mate[u] == NONE:
            for edge in range(np.uint32(graph.start[u]), np.uint32(graph.start[u + 1])):
                v = np.uint32(graph.other[edge])
                if graph.weight[edge] == y[u] + y[v] and mate[v] == NONE:
                    mate[u], mate[v] = v, u
                    break


def lacks(graph: Adjacency, partner: IndexArray) -> tuple[IndexArray, IndexArray]:
    """The edges from each vertex to those in its row that the graph does not have."""
    a, b = np.empty((2, partner.size), np.int32)
    count = _lacks(graph, partner, a, b)
    return a[:count], b[:count]


@kernel
def _lacks(graph: Adjacency, partner: IndexGrid, a: IndexArray, b: IndexArray) -> int:
    count = 0
    for u in range(len(partner)):
        for column in range(partner.shape[1]):
            v, known = partner[u, column], False
            if v == NONE:
                break
            for edge in range(np.uint32(graph.start[u]), np.uint32(graph.start[u + 1])):
                known |= graph.other[edge] == v
            a[count], b[count] = u, v
            count += not known
    return count


def merged(one: Adjacency, other: Adjacency) -> Adjacency:
    """Both graphs' edges. For a few new ones this is far quicker than sorting them all again."""
    graph = _unfilled(one.start + other.start, len(one.other) + len(other.other) - 2)
    _merge(one, other, graph)
    return graph


@kernel
def _merge(one: Adjacency, other: Adjacency, graph: Adjacency) -> None:
    copied, last = 0, len(graph.start) - 3
    for v in range(last + 1):
        if other.start[v] < other.start[v + 1] or v == last:
            _copy(one, copied, int64(one.start[v + 1]), graph, int64(other.start[v]))
            copied = int64(one.start[v + 1])
            _copy(other, int64(other.start[v]), int64(other.start[v + 1]), graph, copied)


@helper
def _copy(source: Adjacency, start: int, end: int, target: Adjacency, shift: int) -> None:
    for edge in range(np.uint64(start), np.uint64(end)):
        to = edge + np.uint64(shift)
        target.other[to], target.weight[to] = source.other[edge], source.weight[edge]
