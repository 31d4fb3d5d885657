"""Three searches: from many sources at once, to given targets, and to the first points met."""

from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import (
    NONE,
    FlagArray,
    FloatArray,
    FloatGrid,
    IndexArray,
    IndexGrid,
    IntArray,
    filled,
)
from steadymatch.core.jit import inlined, int64, kernel
from steadymatch.core.roads.dijkstra import (
    LENGTH,
    ORIGIN,
    REST,
    SEARCH,
    Labels,
    label,
    labels_for,
    settle,
    spread,
)
from steadymatch.core.spaces.roads import Roads
from steadymatch.core.stop import Stop


class Flood(NamedTuple):
    """By node: the least of a source's offset plus its distance, and which source gives that."""

    level: FloatArray  # infinite where the flood did not come
    owner: IndexArray  # NONE there
    rest: FloatArray  # what rounding took from `level`


def flood(roads: Roads, nodes: IndexArray, offsets: FloatArray, until: float, stop: Stop) -> Flood:
    """One search from all these nodes, over the levels below `until`."""
    labels = labels_for(roads, len(nodes))
    _flood(roads, labels, nodes, offsets, float(until), stop.flag)
    stop.check()
    found = labels.nodes
    reached = (found[:, SEARCH] == 1) & (found[:, LENGTH] < until)
    owner = np.where(reached, found[:, ORIGIN].astype(np.int32), np.int32(NONE))
    return Flood(np.where(reached, found[:, LENGTH], np.inf), owner, found[:, REST])


@kernel
def _flood(
    roads: Roads,
    labels: Labels,
    nodes: IndexArray,
    offsets: FloatArray,
    until: float,
    flag: FlagArray,
) -> None:
    size = int64(0)
    for source in range(len(nodes)):
        size = label(labels, size, int64(nodes[source]), offsets[source], 0.0, 1.0, float(source))
    while not flag[0]:
        node, size = settle(labels, size)
        if node == NONE or labels.nodes[node, LENGTH] >= until:
            return
        size = spread(roads, labels, size, node)


def measure(
    roads: Roads, sources: IndexArray, targets: IndexArray, stop: Stop
) -> tuple[FloatArray, int]:
    """The distance from each source to its target, and how many nodes that settled.

    The pairs are distinct, and those of one source stand side by side.
    """
    found, wanted = np.full(len(sources), np.inf), filled(len(roads.start), NONE)
    work = _measure(roads, labels_for(roads), sources, targets, wanted, found, stop.flag)
    stop.check()
    return found, work


@kernel
def _measure(
    roads: Roads,
    labels: Labels,
    sources: IndexArray,
    targets: IndexArray,
    wanted: IndexArray,
    found: FloatArray,
    flag: FlagArray,
) -> int:
    """`wanted` holds, by node, the latest pair that has it as its target."""
    work = end = 0
    while end < len(sources) and not flag[0]:
        first = end
        while end < len(sources) and sources[end] == sources[first]:
            wanted[targets[end]] = end
            end += 1
        size = label(labels, int64(0), int64(sources[first]), 0.0, 0.0, float(end), 0.0)
        missing = end - first
        while missing:
            node, size = settle(labels, size)
            if node == NONE:
                break
            work += 1
            if wanted[node] >= first:
                found[wanted[node]] = labels.nodes[node, LENGTH]
                missing -= 1
            size = spread(roads, labels, size, node)
    return work


class Crowd(NamedTuple):
    """Vertices on nodes. Those of one node have consecutive numbers."""

    node: IndexArray  # by vertex
    first: IndexArray  # by node: its first vertex
    size: IndexArray  # by node
    team: IntArray  # by vertex
    seeks: IntArray  # by vertex: the only team that it can pair with
    window: FloatGrid  # by vertex: earliest and latest


class Scope(NamedTuple):
    """A search from u meets v only if their distance is below the sum of their reaches."""

    reach: FloatArray  # by vertex
    level: FloatArray  # by node: at most any sought vertex's distance from it, less its reach
    longest: float  # no vertex further away is met


class Met(NamedTuple):
    """A row for each source: whom it met, the nearest first."""

    vertex: IndexGrid  # padded with NONE
    distance: FloatGrid


@inlined
def _may_pair(crowd: Crowd, u: int, v: int) -> bool:
    window = crowd.window
    in_time = (window[u, 0] <= window[v, 1]) & (window[v, 0] <= window[u, 1])
    allowed: bool = in_time & (crowd.team[v] == crowd.seeks[u]) & (v != u)
    return allowed


def meet(
    roads: Roads, crowd: Crowd, scope: Scope, sources: IndexArray, quota: IndexArray, stop: Stop
) -> tuple[Met, int]:
    """Search from each source until it has met its quota. Also returns the nodes settled."""
    shape = len(sources), int(quota.max(initial=1))
    met = Met(filled(shape, NONE), np.full(shape, np.inf))
    work = _meet(roads, labels_for(roads), crowd, scope, sources, quota, met, stop.flag)
    stop.check()
    return met, work


@kernel
def _meet(
    roads: Roads,
    labels: Labels,
    crowd: Crowd,
    scope: Scope,
    sources: IndexArray,
    quota: IndexArray,
    met: Met,
    flag: FlagArray,
) -> int:
    work = 0
    for row in range(len(sources)):
        u, found = int64(sources[row]), 0
        size = label(labels, int64(0), int64(crowd.node[u]), 0.0, 0.0, row + 1.0, 0.0)
        while found < quota[row] and not flag[0]:
            node, size = settle(labels, size)
            if node == NONE or labels.nodes[node, LENGTH] > scope.longest:
                break
            work += 1
            distance, here = labels.nodes[node, LENGTH], crowd.size[node]
            if distance + scope.level[node] >= scope.reach[u]:
                continue
            for turn in range(here):
                # Each source starts elsewhere, or all would meet the same few of a crowded node.
                v = crowd.first[node] + (u * 40503 + turn) % here
                near = distance - scope.reach[v] < scope.reach[u]
                if near and _may_pair(crowd, u, v):
                    met.vertex[row, found], met.distance[row, found] = v, distance
                    found += 1
                    if found == quota[row]:
                        break
            size = spread(roads, labels, size, node)
    return work
