"""Edges between the islands that nearest neighbours leave apart: a guess that saves pricing."""

from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import NONE, IndexArray, IndexGrid, indices
from steadymatch.core.jit import int64, kernel
from steadymatch.core.spaces.distance import span
from steadymatch.core.spaces.finder import Shortlist, empty_shortlist, offer
from steadymatch.core.spaces.index import Index, build_index
from steadymatch.core.spaces.neighbours import edges_of, nearest
from steadymatch.core.spaces.space import Space
from steadymatch.core.stop import Stop
from steadymatch.core.threads import CORES

_LOOKS = 256  # at an island's vertices, in one pass
_FAR = (1 << 63) - 1  # above the bits of any span
_FAN = 4  # edges from each end of a bridge


class _Islands(NamedTuple):
    members: IndexArray  # all vertices, island by island
    start: IndexArray  # by capital, in `members`
    size: IndexArray


def bridges(
    space: Space, index: Index, neighbours: IndexArray, stop: Stop
) -> tuple[IndexArray, IndexArray]:
    """Join each island to its nearest ones, where they come closest; and so on for archipelagos."""
    island = np.arange(len(neighbours), dtype=np.int32)
    _find_islands(neighbours, island)
    capitals = indices(island == np.arange(len(island)))
    if len(capitals) == 1 or 2 * len(capitals) > len(island):
        return capitals[:0], capitals[:0]
    atlas = space.take(index.order[capitals])
    coarse = build_index(atlas)
    near = nearest(coarse, np.ones(len(capitals), np.uint8), neighbours.shape[1], stop)
    a, b = (
        capitals[coarse.order[np.append(*ends)]]
        for ends in zip(edges_of(near), bridges(atlas, coarse, near, stop), strict=True)
    )
    members = np.argsort(island, kind="stable").astype(np.int32)
    sizes = np.bincount(island, minlength=len(island)).astype(np.int32)
    islands = _Islands(members, (sizes.cumsum() - sizes).astype(np.int32), sizes)
    near_b = _facing(index, islands, _facing(index, islands, b, a)[:, 0], b)
    near_a = _facing(index, islands, near_b[:, 0], a)
    a = np.append(near_a[:, :1].repeat(_FAN), near_a[:, 1:])
    b = np.append(near_b, near_b[:, :1].repeat(_FAN - 1))
    return a[np.minimum(a, b) != NONE], b[np.minimum(a, b) != NONE]


@kernel
def _find_islands(neighbours: IndexGrid, island: IndexArray) -> None:
    """Union-find: afterwards each vertex points to the first of its island."""
    for u in range(len(neighbours)):
        one = u
        for column in range(neighbours.shape[1]):
            other = int64(neighbours[u, column])
            if other == NONE:
                break
            while island[one] != one:
                island[one] = island[island[one]]
                one = island[one]
            while island[other] != other:
                island[other] = island[island[other]]
                other = island[other]
            island[max(one, other)] = min(one, other)
    for u in range(len(island)):
        island[u] = island[island[u]]


def _facing(
    index: Index, islands: _Islands, origins: IndexArray, capitals: IndexArray
) -> IndexArray:
    """A row for each origin: the vertices of the capital's island that seem nearest to it."""
    found = empty_shortlist(len(origins), _FAN, _FAR)
    origins = np.ascontiguousarray(origins)

    def scan(first: int, end: int) -> None:
        rows = Shortlist(found.key[first:end], found.partner[first:end])
        _scan_islands(index, islands, origins[first:end], capitals[first:end], rows)

    CORES.share(scan, len(origins), 1024)
    return np.where(found.partner == NONE, found.partner, islands.members[found.partner])


@kernel
def _scan_islands(
    index: Index, islands: _Islands, origins: IndexArray, capitals: IndexArray, out: Shortlist
) -> None:
    """On a large island it takes long strides, and then shorter ones around the best so far."""
    for row in range(len(origins)):
        u, low = int64(origins[row]), int64(islands.start[capitals[row]])
        high = low + islands.size[capitals[row]]
        while True:
            stride = 1 + (high - low - 1) // _LOOKS
            for column in range(_FAN):
                out.key[row, column] = _FAR
            for at in range(low, high, stride):
                value = span(index.kind, index.points, index.matrix, u, int64(islands.members[at]))
                offer(out, row, at, int64(np.float64(value).view(np.int64)))
            if stride == 1:
                break
            best = out.partner[row, 0]
            low, high = max(low, best - 8 * stride), min(high, best + 8 * stride)
