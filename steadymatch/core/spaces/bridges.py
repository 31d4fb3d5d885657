"""Edges between the islands that nearest neighbours leave apart: a guess that saves pricing."""

import numpy as np

from steadymatch.core.arrays import NONE, IndexArray, indices
from steadymatch.core.jit import int64, kernel
from steadymatch.core.spaces.distance import span
from steadymatch.core.spaces.index import Index, build_index
from steadymatch.core.spaces.neighbours import edges_of, nearest
from steadymatch.core.spaces.space import Space
from steadymatch.core.stop import Stop

_LONGEST_WALK = 400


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
    _shorten(index, neighbours, a, b)
    return a, b


@kernel
def _find_islands(neighbours: IndexArray, island: IndexArray) -> None:
    """Union-find: afterwards just one vertex of each island points to itself."""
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


@kernel
def _shorten(index: Index, neighbours: IndexArray, a: IndexArray, b: IndexArray) -> None:
    """Walk the two ends of each edge towards each other, from neighbour to neighbour."""
    for edge in range(len(a)):
        u, v = a[edge], b[edge]
        least, stuck = span(index.kind, index.points, index.matrix, u, v), 0
        for _ in range(_LONGEST_WALK):
            start = u
            for column in range(neighbours.shape[1]):
                step = neighbours[start, column]
                if step != NONE:
                    value = span(index.kind, index.points, index.matrix, step, v)
                    if value < least:
                        least, u = value, step
            stuck = stuck + 1 if u == start else 0
            if stuck == 2:
                break
            u, v = v, u
        a[edge], b[edge] = u, v
