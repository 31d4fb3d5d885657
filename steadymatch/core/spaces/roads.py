"""Shortest paths on a road network."""

from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import FloatArray, IndexArray
from steadymatch.core.stop import Stop

_WORK_PER_CALL = 500_000  # edges visited between looks at the stop flag


class Roads(NamedTuple):
    """One-way edges sorted by their source, with no loops and no parallel edges."""

    start: IndexArray  # node v's edges are start[v] to start[v + 1]
    target: IndexArray
    length: FloatArray


def build_roads(
    nodes: int, source: IndexArray, target: IndexArray, length: FloatArray, directed: bool
) -> Roads:
    if not directed:
        source, target = np.append(source, target), np.append(target, source)
        length = np.append(length, length)
    keys = source.astype(np.int64) << 32 | target
    order = np.argsort(keys, kind="stable")  # quick on edges that come in nearly this order
    order = order[(source != target)[order]]
    distinct = np.flatnonzero(np.diff(keys[order], prepend=-1))
    shortest, order = np.minimum.reduceat(length[order], distinct), order[distinct]
    start = np.append(0, np.bincount(source[order], minlength=nodes).cumsum())
    return Roads(start.astype(np.int32), target[order].astype(np.int32), shortest)


def distances(
    roads: Roads, sources: IndexArray, targets: IndexArray, stop: Stop, backwards: bool = False
) -> FloatArray:
    """A row for each source: its distance to each target, or from it. Infinite for no route."""
    # Imported here because it adds a quarter of a second to every start.
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    nodes = len(roads.start) - 1
    graph = csr_array((roads.length, roads.target, roads.start), shape=(nodes, nodes))
    if backwards:
        graph = graph.T.tocsr()
    rows = np.empty((len(sources), len(targets)))
    step = max(1, _WORK_PER_CALL // (nodes + len(roads.length) + 1))
    for at in range(0, len(sources), step):
        stop.check()
        rows[at : at + step] = dijkstra(graph, indices=sources[at : at + step])[:, targets]
    return rows
