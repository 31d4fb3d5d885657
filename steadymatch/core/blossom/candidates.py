"""The sparse graph that the search runs on, and the scale of its integer weights."""

import math

import numpy as np

from steadymatch.core.arrays import (
    NONE,
    BoolArray,
    FloatArray,
    IndexArray,
    IntArray,
    filled,
    pairs_of,
)
from steadymatch.core.blossom import repair
from steadymatch.core.blossom.adjacency import NO_CAPS, Adjacency, adjacency, merged
from steadymatch.core.blossom.agenda import NEVER
from steadymatch.core.spaces.finder import Finder
from steadymatch.core.spaces.pricing import CLIP, Weights, weigh

FULL_SCALE = float(1 << 56)  # the weight of the best matching known when the scale is set
_LEAST_WEIGHT = float(1 << 34)  # for each vertex: rounding then moves the optimum by under 1e-9
_NEW_EDGES_PER_VERTEX = 4  # in one round; two far clusters can have millions of violations


class Candidates:
    """Allowed edges `a` to `b` between the finder's vertices. Costs are in the finder's units."""

    weights: Weights  # these two exist once a scale has been set
    edge_weights: IntArray

    def __init__(self, index: Finder, favoured: IndexArray, surcharge: float) -> None:
        self.finder, self.favoured, self.surcharge = index, favoured, surcharge
        self.a: IndexArray = np.zeros(0, np.int32)
        self.b: IndexArray = self.a
        self.count = len(index.order)
        self.price: FloatArray | None = None  # by vertex, of staying exposed; may be infinite
        self.unpriced: BoolArray = np.ones(self.count, np.bool_)
        self.caps = NO_CAPS  # the prices as weights
        self.deepest = 0.0  # no length is further below 0; every scale must hold it
        self.headroom = 1.0  # a scale holds this many times the cost that it was chosen for
        self.safe = False  # the scale should hold the matching that is sought
        self._adjacency: Adjacency | None = None

    def adjacency(self) -> Adjacency:
        if self._adjacency is None:
            self._adjacency = adjacency(self.count, self.a, self.b, self.edge_weights)
        return self._adjacency._replace(caps=self.caps)

    def cost(self, a: IndexArray, b: IndexArray) -> float:
        """Of these pairs, with their surcharges. A negative length counts by its size."""
        total = float(np.abs(self.finder.lengths(a, b)).sum())
        if self.surcharge:
            total += self.surcharge * int((self.favoured[a] != b).sum())
        return total

    def beyond_pairs(self, mate: IndexArray) -> float:
        """What else a scale must hold for this matching. A path ends in at most two prices."""
        if not self.surcharge and self.price is None:
            return self.deepest
        exposed = mate == NONE
        extra = self.deepest + (self.surcharge if exposed.any() else 0.0)
        if self.price is not None:
            extra += 2 * float(self.price.max(where=exposed & ~self.unpriced, initial=0))
        return extra

    def tolerance(self, cost: float) -> int:
        """The negative slack to let pass: above rounding, yet 1e-10 of the cost over all pairs."""
        if self.finder.given:
            return 0
        return max(6, int(2e-10 * min(cost * self.weights.scale, CLIP) / self.count))

    def add(self, a: IndexArray, b: IndexArray) -> IntArray:
        """Add those of these edges that are allowed, and return their weights."""
        a, b, weights = self._allowed(a, b)
        self.a, self.b = np.concatenate([self.a, a]), np.concatenate([self.b, b])
        self.edge_weights = np.append(self.edge_weights, weights)
        if self._adjacency is not None:
            self._adjacency = merged(self._adjacency, adjacency(self.count, a, b, weights))
        return weights

    def add_some(self, a: IndexArray, b: IndexArray) -> tuple[IndexArray, IndexArray, IntArray]:
        """Add the first few of these allowed edges at each vertex, and return those."""
        most = _NEW_EDGES_PER_VERTEX * (6 if self.finder.both_ends else 4 if self.surcharge else 1)
        count = repair.select(a, b, filled(self.count, most))
        return a[:count], b[:count], self.add(a[:count], b[:count])

    def capped(self, y: IntArray, cap: int) -> IntArray:
        """These potentials, but none above its price, or else above `cap`."""
        caps = np.where(self.unpriced, cap, self.caps) if len(self.caps) else cap
        return np.minimum(y, caps)

    def set_price(self, price: FloatArray | None) -> None:
        if price is None and self.price is None:
            return
        self.price, self.caps = price, NO_CAPS
        self.unpriced = np.ones(self.count, np.bool_) if price is None else price == np.inf
        if price is not None:
            # Every new pair pays the surcharge, so one that is not formed must not save it.
            self.caps = weigh(price, self.weights.scale) + self.weights.surcharge // 2
            self.caps[self.unpriced] = NEVER

    def set_scale(self, scale: float) -> None:
        surcharge = int(min(self.surcharge * scale, CLIP)) & ~3
        self.weights = Weights(self.finder, scale, surcharge, self.favoured)
        self.a, self.b, self.edge_weights = self._allowed(self.a, self.b)
        self._adjacency, self.safe = None, False
        self.set_price(self.price)

    def scale_for(self, cost: float) -> float:
        """For given costs it is a power of two, so that whole numbers are not rounded."""
        scale = min(FULL_SCALE / self.headroom / min(cost, 1e308), 1e300) if cost else 1.0
        return 2.0 ** (math.frexp(scale)[1] - 1) if self.finder.given else scale

    def refine_scale(self, cost: float, beyond: float = 0.0) -> bool:
        """If pairs of this cost weigh too little to be exact, move to a finer scale."""
        scale, finer = self.weights.scale, self.scale_for(cost + beyond)
        rounds_integers = self.finder.given and scale < 4
        fine = cost * scale >= _LEAST_WEIGHT * self.count and not rounds_integers
        if fine or finer < 2 * scale:
            return False
        self.set_scale(finer)
        self.safe = True
        return True

    def signed_cost(self, mate: IndexArray) -> float:
        return float(self.finder.lengths(*pairs_of(mate)).sum())

    def _allowed(self, a: IndexArray, b: IndexArray) -> tuple[IndexArray, IndexArray, IntArray]:
        weights = self.weights.of(a, b)
        if weights.max(initial=0) < CLIP:
            return a, b, weights
        allowed = self.finder.lengths(a, b) < np.inf
        return a[allowed], b[allowed], weights[allowed]
