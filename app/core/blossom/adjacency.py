"""A sparse graph's edges, listed by vertex."""

from typing import NamedTuple

import numpy as np

from app.core.arrays import IndexArray, IntArray
from app.core.blossom.agenda import NEVER
from app.core.jit import helper, kernel


class Adjacency(NamedTuple):
    start: IndexArray  # v's edges are start[v] to start[v + 1]
    other: IndexArray
    weight: IntArray


def adjacency(count: int, a: IndexArray, b: IndexArray, weight: IntArray) -> Adjacency:
    other, weights = np.empty(2 * len(a) + 1, np.int32), np.empty(2 * len(a) + 1, np.int64)
    other[-1], weights[-1] = 0, NEVER  # a spare edge, so that every start is a valid position
    graph = Adjacency(np.zeros(count + 2, np.int32), other, weights)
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


def merged(one: Adjacency, other: Adjacency) -> Adjacency:
    """Both graphs' edges. For a few new ones this is far quicker than sorting them all again."""
    size = len(one.other) + len(other.other) - 1
    graph = Adjacency(one.start + other.start, np.empty(size, np.int32), np.empty(size, np.int64))
    graph.other[-1], graph.weight[-1] = 0, NEVER
    _merge(one, other, graph)
    return graph


@kernel
def _merge(one: Adjacency, other: Adjacency, graph: Adjacency) -> None:
    copied, last = 0, len(graph.start) - 3
    for v in range(last + 1):
        if other.start[v] < other.start[v + 1] or v == last:
            _copy(one, copied, one.start[v + 1] + 0, graph, other.start[v] + 0)
            copied = one.start[v + 1] + 0
            _copy(other, other.start[v] + 0, other.start[v + 1] + 0, graph, copied)


@helper
def _copy(source: Adjacency, start: int, end: int, target: Adjacency, shift: int) -> None:
    for edge in range(np.uint64(start), np.uint64(end)):
        to = edge + np.uint64(shift)
        target.other[to], target.weight[to] = source.other[edge], source.weight[edge]
