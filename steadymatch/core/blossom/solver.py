"""Search a sparse graph, price all pairs, add what is missing, and go on until nothing is."""

import math

import numpy as np

from steadymatch.core.arrays import NONE, FloatArray, IndexArray, pairs_of, renumbering
from steadymatch.core.blossom import repair
from steadymatch.core.blossom.candidates import Candidates
from steadymatch.core.blossom.certificate import CertificateError, Shortfall, check, check_exposed
from steadymatch.core.blossom.descent import Descent
from steadymatch.core.blossom.duals import Duals
from steadymatch.core.blossom.floors import neighbour_floors, raise_floors
from steadymatch.core.blossom.warm import WarmStart, transfer
from steadymatch.core.spaces.bridges import bridges
from steadymatch.core.spaces.index import build_index
from steadymatch.core.spaces.neighbours import edges_of, nearest
from steadymatch.core.spaces.pricing import CLIP
from steadymatch.core.spaces.space import Space
from steadymatch.core.stop import Stop

NEIGHBOURS = 18  # at most


class NoMatching(Exception):
    """No matching of the size asked for exists. A largest one leaves `points` out."""

    def __init__(self, points: IndexArray) -> None:
        super().__init__(f"{len(points)} points cannot be paired")
        self.points = points


class OutOfRounds(Exception):
    """Pricing still found edges missing after the rounds that the caller allowed."""


class Solver:
    """Cheapest matchings of one space, of any size. Asking for larger ones in turn is quickest.

    Each pair that is not in `favoured`, a mate for each point, also pays `surcharge`.
    """

    def __init__(
        self,
        space: Space,
        stop: Stop,
        favoured: IndexArray | None = None,
        surcharge: float = 0.0,
        warm: WarmStart | None = None,
    ) -> None:
        self.space, self.stop, self.count = space, stop, len(space)
        self.index = index = build_index(space)
        self.vertex = renumbering(self.count, index.order)  # by point
        self.proof: Duals | None = None  # of the last solve, unless that cost nothing
        self._priced: list[tuple[Duals, float, float, int]] = []  # not yet counted in the floors
        self._floors: FloatArray | None = None
        self._near: IndexArray | None = None  # each vertex's nearest neighbour
        partners = self.vertex[:0] if favoured is None else self.vertex[favoured[index.order]]
        self.graph = Candidates(index, partners, surcharge / index.unit)
        self._descent = Descent(self.graph, stop)
        if warm is None:
            # The more points, the likelier that one needs a far partner, and the dearer a round.
            # Under a surcharge, near partners are of little use.
            self._guess(min(NEIGHBOURS, 6 if surcharge else max(8, self.count.bit_length() + 1)))
        else:
            self._resume(warm)
        self._guessed = len(self.graph.a)  # the edges before this one came without pricing

    def solve(self, exposed: int, rounds: float = math.inf) -> IndexArray:
        """Each point's mate in a cheapest matching that leaves `exposed` points with NONE."""
        while (rounds := rounds - 1) >= 0:
            if (mate := self._round(exposed)) is not None:
                mate = mate.take(self.vertex[:-1])
                points = self.index.order.take(mate)
                return np.where(mate == NONE, mate, points) if exposed else points
        raise OutOfRounds

    def survey(self, exposed: int) -> None:
        """Pause near this size to price once: that gives floors, though it proves no matching."""
        if self._priced and (self._priced[-1][0].mate == NONE).sum() <= 4 * exposed:
            return
        duals = self._descent.run(exposed, may_pass=True)
        if duals is not None and (left := int((duals.mate == NONE).sum())) <= exposed:
            check_exposed(duals, left)
            self._price(duals, self.graph.cost(*pairs_of(duals.mate)), complete=True, keep=True)

    def suggest(self, pairs: IndexArray) -> None:
        """Before a solve: two rows of points whose pairs are likely to matter, to save pricing."""
        self.graph.add(*self.vertex.take(pairs))

    def discovered(self) -> IndexArray:
        """The pairs that were suggested, or that pricing had to add, as two rows of points."""
        return self.index.order[np.stack([self.graph.a, self.graph.b])[:, self._guessed :]]

    def floors(self) -> FloatArray:
        """Entry i is at most the cost of any matching of i pairs."""
        if self._floors is None:
            if self._near is None:
                self._near = nearest(self.index, np.ones(self.count, np.uint8), 1, self.stop)[:, 0]
            self._floors = neighbour_floors(self.index, self._near)
        while self._priced:
            raise_floors(self._floors, *self._priced.pop())
        return self._floors * self.index.unit

    def warm_start(self) -> WarmStart | None:
        graph = self.graph
        scale = graph.weights.scale / self.index.unit
        if self.proof is None or not math.isfinite(scale):
            return None
        # The duals say nothing of forbidden pairs, and a later solve may allow them.
        kept = graph.edge_weights < CLIP if len(self.index.forbidden) else slice(None)
        return WarmStart(self.index.order, self.proof, graph.a[kept], graph.b[kept], scale)

    def _round(self, exposed: int) -> IndexArray | None:
        """Search and price once. Returns each vertex's mate if that proves the matching."""
        descent, graph = self._descent, self.graph
        fresh = descent.forest is None
        duals = descent.run(exposed)
        if duals is None:
            return None
        a, b = pairs_of(duals.mate)
        complete, cost = 2 * len(a) + exposed == self.count, graph.cost(a, b)
        if complete and cost == 0:
            self.proof = descent.forest = None  # no cost is negative, so nothing is cheaper
            return duals.mate
        if complete and graph.refine_scale(cost):
            descent.forest = None
            return None
        if not complete and not (fresh and graph.safe):
            self._start_safely()
            return None
        try:
            missing = self._price(duals, cost, complete)
        except CertificateError:
            if not descent.inherited:
                raise
            self._start_safely()  # another machine may round the stored weights differently
            return None
        if len(missing.a):
            return None
        if not complete:  # the duals passed the weight of any matching that could exist
            raise NoMatching(np.sort(self.index.order[duals.mate == NONE]))
        check_exposed(duals, exposed)
        self.proof = duals
        return duals.mate

    def _price(self, duals: Duals, cost: float, complete: bool, keep: bool = False) -> Shortfall:
        """Check the duals and add the edges that they violate. `keep` them for floors even so."""
        graph, descent = self.graph, self._descent
        tolerance, scale = graph.tolerance(cost), graph.weights.scale
        missing = check(duals, graph.weights, tolerance, self.stop)
        if complete and (keep or not len(missing.a)):
            self._priced.append((duals, cost - missing.deficit / scale, scale, tolerance))
        if len(missing.a):
            added = graph.add_some(missing.a, missing.b)
            if complete and descent.forest is not None:
                repair.admit(*descent.forest, *added)
            else:
                descent.forest = None
        return missing

    def _start_safely(self) -> None:
        self.graph.scale_safely(lambda: self.space.longest() / self.index.unit)
        self._descent.forest = None

    def _guess(self, count: int) -> None:
        neighbours = nearest(self.index, np.ones(self.count, np.uint8), count, self.stop)
        self._near = neighbours[:, 0].copy()
        a, b = edges_of(neighbours)
        if self.count > 64:
            far_a, far_b = bridges(self.space, self.index, neighbours, self.stop)
            a, b = np.append(a, far_a), np.append(b, far_b)
        self.graph.a, self.graph.b = a, b
        self._start_safely()

    def _resume(self, warm: WarmStart) -> None:
        graph = self.graph
        duals, graph.a, graph.b, arrived = transfer(warm, self.index, self.vertex)
        graph.set_scale(warm.scale * self.index.unit)
        a, b = edges_of(nearest(self.index, arrived, 2 * NEIGHBOURS, self.stop))
        # A new vertex starts low enough for all its edges, which may be below 0.
        np.minimum.at(duals.y, a, graph.add(a, b) - duals.y[b])
        self._descent.resume(duals)
