"""A head start for a large cold solve: most pairs are formed in small parts, each on its own.

A part fits the processor's cache, and several can run at once. Only speed depends on any of this.
"""

import math

import numpy as np

from steadymatch.core.arrays import NONE, IndexArray, IntArray, indices
from steadymatch.core.blossom import repair
from steadymatch.core.blossom.adjacency import Adjacency, lacks, tight_pairs
from steadymatch.core.blossom.candidates import FULL_SCALE, Candidates
from steadymatch.core.blossom.certificate import laid_out
from steadymatch.core.blossom.duals import Duals, cold, load, save
from steadymatch.core.blossom.forest import Forest
from steadymatch.core.blossom.search import EVERY_TREE, search
from steadymatch.core.spaces.pricing import CLIP, shared_widths
from steadymatch.core.stop import Stop
from steadymatch.core.threads import CORES

FEWEST_POINTS = 4097
NEIGHBOURS = 9  # enough, if it `looks_ahead`
_PART, _MOST_PARTS = 25_000, 16  # vertices in a part, at most, until there are so many parts
_FIRST_CAP, _AHEAD_SLACK = 0.75, 0.85  # in usual weights
_RISE = 1.75  # from one cap to the next
_FEW_LEFT = 400  # one vertex in so many
_AHEAD_PAIRS = 16  # for each vertex
_FEW_TREES, _MANY_TREES = 32, 1024  # the `block` of a search


def head_start(
    graph: Candidates, caps: IntArray, y: IntArray, usual: int, climb: bool, stop: Stop
) -> tuple[Forest, int]:
    """A forest from these potentials, and the highest cap that it reached.

    `usual` is a middling weight. It is the cap too, unless that may `climb` while many are exposed.
    """
    size = math.ceil(graph.count / min(2 * math.ceil(graph.count / (2 * _PART)), _MOST_PARTS))
    edges, solved = graph.adjacency()._replace(caps=caps), dict[int, tuple[Duals, int]]()

    def solve(first: int, end: int) -> None:
        solved[first] = _solve_part(_within(edges, first, end), y[first:end], usual, climb, stop)

    CORES.share(solve, graph.count, size)
    parts, reached = zip(*(solved[first] for first in sorted(solved)), strict=True)
    forest, cap = load(_side_by_side(parts)), sorted(reached)[len(reached) // 2]

    def mend(a: IndexArray, b: IndexArray, weight: IntArray, block: int) -> None:
        if not len(a):
            return
        repair.admit(*forest, a, b, weight)
        repair.level(*forest, cap, caps)
        search(forest, graph.adjacency()._replace(caps=caps), cap, EVERY_TREE, block, stop)

    across = indices(graph.a // size != graph.b // size)
    mend(graph.a[across], graph.b[across], graph.edge_weights[across], graph.count)
    if looks_ahead(graph):
        mend(*_add_nearly_tight(graph, save(forest), int(_AHEAD_SLACK * usual), stop), _FEW_TREES)
    return forest, max(reached)


def looks_ahead(graph: Candidates) -> bool:
    """Whether a head start adds the edges that it is about to need, so that few neighbours do."""
    return graph.count >= FEWEST_POINTS and not (graph.finder.both_ends or graph.surcharge)


def _within(edges: Adjacency, first: int, end: int) -> Adjacency:
    """The edges of these vertices, numbered from 0. Those that leave are too heavy to be used."""
    start = edges.start[first : end + 2]
    rows = slice(start[0], start[end - first] + 1)
    other, weight = edges.other[rows] - first, edges.weight[rows].copy()
    outside = other.view(np.uint32) >= end - first
    other[outside], weight[outside] = 0, CLIP
    return Adjacency(start - start[0], other, weight, edges.caps[first:end])


def _solve_part(
    edges: Adjacency, y: IntArray, usual: int, climb: bool, stop: Stop
) -> tuple[Duals, int]:
    """Under a low cap trees stay small, so it rises by steps while that still pairs many."""
    cap, block, before = int(_FIRST_CAP * usual) if climb else usual, _FEW_TREES, len(y)
    y = np.minimum(y, cap & ~1)
    forest = load(cold(len(y))._replace(y=y, mate=tight_pairs(edges, y)))
    while True:
        left = search(forest, edges, cap, EVERY_TREE, block, stop).left
        if not climb or not len(y) // _FEW_LEFT < left < 0.8 * before or 2 * cap > FULL_SCALE:
            return save(forest), cap
        cap, block, before = int(_RISE * cap), _MANY_TREES, left
        repair.level(*forest, cap, edges.caps)


def _side_by_side(parts: tuple[Duals, ...]) -> Duals:
    """One after the other: first all their vertices, then all their blossoms."""
    count = sum(len(part.y) for part in parts)
    first = first_blossom = 0
    mates, vertex_rows, blossom_rows = [], [], []
    for part in parts:
        size = len(part.y)
        ring = part.ring + first
        ring[part.ring[:, 0] >= size, 0] += count + first_blossom - size - first
        parent = _shifted(part.parent, first_blossom)
        mates.append(_shifted(part.mate, first))
        vertex_rows.append((parent[:size], ring[:size]))
        blossom_rows.append((parent[size:], ring[size:]))
        first, first_blossom = first + size, first_blossom + len(part.z)
    parents, rings = map(np.concatenate, zip(*vertex_rows, *blossom_rows, strict=True))
    y, z = np.concatenate([part.y for part in parts]), np.concatenate([part.z for part in parts])
    return Duals(np.concatenate(mates), y, z, parents, rings)


def _shifted(numbers: IndexArray, by: int) -> IndexArray:
    return np.where(numbers == NONE, numbers, numbers + by)


def _add_nearly_tight(
    graph: Candidates, duals: Duals, slack: int, stop: Stop
) -> tuple[IndexArray, IndexArray, IntArray]:
    """Add the pairs with less than this slack, which would undo more work if found later.

    Returns those whose slack is negative already, with their weights.
    """
    prices, scale = laid_out(duals)[0], graph.weights.scale
    partner = graph.finder.least_slacks(prices, scale, slack, 0, _AHEAD_PAIRS, stop).partner
    a, b = lacks(graph.adjacency(), partner)
    weight = graph.add(a, b)
    negative = weight + 2 * shared_widths(prices, a, b) < prices.y[a] + prices.y[b]
    return a[negative], b[negative], weight[negative]
