"""A start for sides whose partners may lie far apart, where nearest neighbours are of little use.

The potentials that solve a sample of the points nearly solve them all. Under those, the pairs of
least slack are the likely ones. Only speed depends on any of this.
"""

import numpy as np

from steadymatch.core.arrays import NONE, IndexArray, IntArray, indices, pairs_of
from steadymatch.core.blossom.candidates import FULL_SCALE, Candidates
from steadymatch.core.blossom.warm import WarmStart
from steadymatch.core.spaces.finder import plain_prices
from steadymatch.core.spaces.neighbours import edges_of
from steadymatch.core.spaces.space import Kind, Space
from steadymatch.core.stop import Stop

FEWEST_POINTS = 300
_STRIDE = 3  # the sample takes one vertex in so many
_PARTNERS = 24
_ABSENT = -(1 << 60)  # a potential so low that its vertex is nobody's partner
_ANY_SLACK = 1 << 59


def needs_sample(space: Space, neighbours: IndexArray, surcharge: float) -> bool:
    """Whether a sample is likely to save more time than it takes."""
    if space.rules.side is None or space.kind > Kind.TABLE or len(space) < FEWEST_POINTS:
        return False
    if (neighbours[:, -1] == NONE).mean() > 0.5:  # most points have no other partners anyway
        return False
    if space.kind <= Kind.SPHERE and not surcharge:  # a sample in the tree's order is very even
        return True
    few_are_mutual: bool = len(edges_of(neighbours)[0]) > 0.75 * (neighbours != NONE).sum()
    return few_are_mutual


def batches(side: IndexArray) -> IndexArray:
    """Rows of a few vertices of one side, in the finder's order. The first column is the sample."""
    order = np.argsort(side, kind="stable").astype(np.int32)
    side = side[order]
    first = indices((np.arange(len(side)) - np.searchsorted(side, side)) % _STRIDE == 0)
    last = np.searchsorted(side, side[first], side="right") - 1
    rows: IndexArray = order[np.minimum(first[:, None] + np.arange(_STRIDE), last[:, None])]
    return rows


def extend(
    graph: Candidates, batch: IndexArray, sample: WarmStart, stop: Stop
) -> tuple[IntArray, IndexArray, IndexArray]:
    """Potentials for all vertices that suit the solved sample, and the edges likely under them."""
    finder, scale, batch = graph.finder, graph.weights.scale, batch[sample.points]
    margin = graph.tolerance(FULL_SCALE / scale)
    y = np.full(graph.count, _ABSENT, np.int64)
    rescaled = sample.duals.y * (scale / finder.unit / sample.scale)
    y[batch[:, 0]] = rescaled.clip(-FULL_SCALE, FULL_SCALE)
    cap = int(y.max(where=graph.unpriced, initial=0))
    room = finder.least_slacks(plain_prices(y), scale, _ANY_SLACK - _ABSENT, margin, 1, stop)
    y = graph.capped(y + room.key[:, 0], cap).clip(min=-int(FULL_SCALE))
    likely = finder.least_slacks(plain_prices(y), scale, _ANY_SLACK, margin, _PARTNERS, stop)
    a, b = edges_of(likely.partner)
    one, other = pairs_of(sample.duals.mate)
    return y, np.append(a, batch[one]), np.append(b, batch[other])
