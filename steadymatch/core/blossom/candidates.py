"""The sparse graph that the search runs on, and the scale of its integer weights."""

from collections.abc import Callable

import numpy as np

from steadymatch.core.arrays import NONE, IndexArray, IntArray, indices, pairs_of
from steadymatch.core.blossom import repair
from steadymatch.core.blossom.adjacency import Adjacency, adjacency, merged
from steadymatch.core.spaces.distance import lengths
from steadymatch.core.spaces.index import Index
from steadymatch.core.spaces.pricing import CLIP, Weights

FULL_SCALE = float(1 << 56)  # the weight of the best matching known when the scale is set
_LEAST_WEIGHT = float(1 << 34)  # for each vertex: rounding then moves the optimum by under 1e-9
_NEW_EDGES_PER_VERTEX = 4  # in one round; two far clusters can have millions of violations


class Candidates:
    """Edges `a` to `b` between the index's vertices. Costs are in the index's units."""

    weights: Weights  # these two exist once a scale has been set
    edge_weights: IntArray

    def __init__(self, index: Index, favoured: IndexArray, surcharge: float) -> None:
        self.index, self.favoured, self.surcharge = index, favoured, surcharge
        self.a: IndexArray = np.zeros(0, np.int32)
        self.b: IndexArray = self.a
        self.count = len(index.order)
        self.safe = False  # the scale is known to hold the cheapest matching, if there is one
        self._adjacency: Adjacency | None = None

    def adjacency(self) -> Adjacency:
        if self._adjacency is None:
            self._adjacency = adjacency(self.count, self.a, self.b, self.edge_weights)
        return self._adjacency

    def cost(self, a: IndexArray, b: IndexArray) -> float:
        total = float(lengths(self.index, a, b).sum())
        if self.surcharge:
            total += self.surcharge * int((self.favoured[a] != b).sum())
        return total

    def tolerance(self, cost: float) -> int:
        """The negative slack to let pass: above rounding, yet 1e-10 of the cost over all pairs."""
        return max(6, int(2e-10 * min(cost * self.weights.scale, CLIP) / self.count))

    def add(self, a: IndexArray, b: IndexArray) -> IntArray:
        """Add these edges, and return their weights."""
        weights = self.weights.of(a, b)
        self.a, self.b = np.concatenate([self.a, a]), np.concatenate([self.b, b])
        self.edge_weights = np.append(self.edge_weights, weights)
        if self._adjacency is not None:
            self._adjacency = merged(self._adjacency, adjacency(self.count, a, b, weights))
        return weights

    def add_some(self, a: IndexArray, b: IndexArray) -> tuple[IndexArray, IndexArray, IntArray]:
        """Add the first few of these edges at each vertex, and return those."""
        room = np.full(self.count, _NEW_EDGES_PER_VERTEX * (4 if self.surcharge else 1), np.int32)
        count = repair.select(a, b, room)
        return a[:count], b[:count], self.add(a[:count], b[:count])

    def set_scale(self, scale: float) -> None:
        surcharge = int(min(self.surcharge * scale, CLIP)) & ~3
        self.weights = Weights(self.index, scale, surcharge, self.favoured)
        self.edge_weights = self.weights.of(self.a, self.b)
        self._adjacency, self.safe = None, False

    def scale_safely(self, longest: Callable[[], float]) -> None:
        """Add the edges of some matching, and scale by its cost or else by the longest edge."""
        a = np.arange(0, self.count - 1, 2, dtype=np.int32)
        b = a + 1
        if len(self.favoured):
            a, b = pairs_of(self.favoured)
            rest = indices(self.favoured == NONE)
            a, b = np.append(a, rest[:-1:2]), np.append(b, rest[1::2])
        bound = self.cost(a, b)
        if bound == np.inf:
            bound = self.count * (longest() + self.surcharge)
        self.a, self.b = np.concatenate([self.a, a]), np.concatenate([self.b, b])
        self.set_scale(_scale_for(bound) if bound else 1.0)
        self.safe = True

    def refine_scale(self, cost: float) -> bool:
        """If a matching of this cost weighs too little to be exact, move to a finer scale."""
        scale = self.weights.scale
        if cost * scale >= _LEAST_WEIGHT * self.count or _scale_for(cost) <= scale:
            return False
        self.set_scale(_scale_for(cost))
        return True


def _scale_for(cost: float) -> float:
    return min(FULL_SCALE / cost, 1e300)
