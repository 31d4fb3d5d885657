"""Search a sparse graph, price all pairs, add what is missing, and go on until nothing is."""

import math

import numpy as np

from app.core.arrays import NONE, FloatArray, IndexArray, indices
from app.core.blossom import repair
from app.core.blossom.agenda import NEVER
from app.core.blossom.certificate import CertificateError, Shortfall, check, check_exposed
from app.core.blossom.duals import Duals, cold, load, save
from app.core.blossom.floors import dual_floors, neighbour_floors
from app.core.blossom.forest import Forest
from app.core.blossom.search import Adjacency, adjacency, search
from app.core.blossom.warm import WarmStart, transfer
from app.core.spaces.bridges import bridges
from app.core.spaces.distance import lengths
from app.core.spaces.index import build_index
from app.core.spaces.neighbours import edges_of, nearest
from app.core.spaces.pricing import CLIP, Weights
from app.core.spaces.space import Space
from app.core.stop import Stop

NEIGHBOURS = 14
FULL_SCALE = float(1 << 56)  # the weight of the best matching known when the scale is set
LEAST_WEIGHT = float(1 << 34)  # for each vertex: rounding then moves the optimum by under 1e-9
HIGHEST_POTENTIAL = 1 << 58
NEW_EDGES_PER_VERTEX = 4  # in one round; two far clusters can have millions of violations
BLOCK = 1024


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
        self.space, self.stop = space, stop
        self.index = build_index(space)
        self.count = len(space)
        self.vertex = np.full(self.count + 1, NONE, np.int32)  # by point; vertex[NONE] is NONE
        self.vertex[self.index.order] = np.arange(self.count)
        self.surcharge = surcharge / self.index.unit
        self.favoured = self.vertex[: 0 if favoured is None else self.count]
        if favoured is not None:
            self.favoured = self.vertex[favoured[self.index.order]]
        self.graph: Adjacency | None = None  # None while it lags behind the edges `a` and `b`
        self.forest: Forest | None = None  # None: the next search starts cold
        self.cap = 0  # no potential is higher, and an exposed vertex that has this one may stay so
        self.hasty = True  # cold starts may skip ahead; off once that has gone wrong
        self.inherited = False  # the forest descends from a warm start
        self.proof: Duals | None = None
        self.proofs: list[tuple[Duals, float, float, int]] = []  # not yet counted in the floors
        self._floors: FloatArray | None = None
        self.near: IndexArray | None = None  # each vertex's nearest neighbour
        if warm is None:
            wanted = min(NEIGHBOURS, 6) if surcharge else NEIGHBOURS  # long edges matter more then
            neighbours = nearest(self.index, np.ones(self.count, np.uint8), wanted, stop)
            self.near = neighbours[:, 0].copy()
            self.a, self.b = edges_of(neighbours)
            if self.count > 64:
                a, b = bridges(space, self.index, neighbours, stop)
                self.a, self.b = np.append(self.a, a), np.append(self.b, b)
            self._start_safely()
        else:
            self._resume(warm)
        self.guessed = len(self.a)  # the edges before this one came without pricing

    def solve(self, exposed: int, rounds: float = math.inf) -> IndexArray:
        """Each point's mate in a cheapest matching that leaves `exposed` points with NONE."""
        while True:
            if (rounds := rounds - 1) < 0:
                raise OutOfRounds
            fresh = self.forest is None
            duals = self._search(exposed)
            if duals is None:
                continue
            a = indices(duals.mate > np.arange(self.count))
            complete = 2 * len(a) + exposed == self.count
            cost = self._total(a, duals.mate[a])
            weight = cost * self.weights.scale
            if complete and cost == 0:
                self.proof = self.forest = None  # no cost is negative, so nothing is cheaper
                break
            if complete and weight < LEAST_WEIGHT * self.count and self._rescale(cost):
                continue
            if not complete and not (fresh and self.safe):
                self._start_safely()
                continue
            tolerance = self._tolerance(cost)
            try:
                missing = check(duals, self.weights, tolerance, self.stop)
            except CertificateError:
                if not self.inherited:
                    raise
                self._start_safely()  # another machine may round the stored weights differently
                continue
            if len(missing.a):
                self._add(missing, keep_forest=complete)
            elif complete:
                check_exposed(duals, exposed)
                self.proof = duals
                self.proofs.append((duals, cost, self.weights.scale, tolerance))
                break
            else:
                # The duals passed the weight of any matching that could exist.
                raise NoMatching(np.sort(self.index.order[duals.mate == NONE]))
        mate = np.empty(self.count, np.int32)
        mate[self.index.order] = np.where(duals.mate == NONE, NONE, self.index.order[duals.mate])
        return mate

    def survey(self, exposed: int) -> None:
        """Pause near this size to price once: that gives floors, though it proves no matching."""
        if self.proofs and (self.proofs[-1][0].mate == NONE).sum() <= 4 * exposed:
            return
        duals = self._search(exposed, may_pass=True)
        if duals is not None and (left := int((duals.mate == NONE).sum())) <= exposed:
            a = indices(duals.mate > np.arange(self.count))
            cost = self._total(a, duals.mate[a])
            tolerance = self._tolerance(cost)
            missing = check(duals, self.weights, tolerance, self.stop)
            check_exposed(duals, left)
            scale = self.weights.scale
            self.proofs.append((duals, cost - missing.deficit / scale, scale, tolerance))
            if len(missing.a):
                self._add(missing, keep_forest=True)

    def suggest(self, pairs: IndexArray) -> None:
        """Before a solve: two rows of points whose pairs are likely to matter, to save pricing."""
        a, b = self.vertex[pairs]
        self.a, self.b = np.append(self.a, a), np.append(self.b, b)
        self.edge_weights = self.weights.of(self.a, self.b)

    def discovered(self) -> IndexArray:
        """The pairs that were suggested, or that pricing had to add, as two rows of points."""
        return self.index.order[np.stack([self.a[self.guessed :], self.b[self.guessed :]])]

    def floors(self) -> FloatArray:
        """Entry i is at most the cost of any matching of i pairs."""
        if self._floors is None:
            if self.near is None:
                self.near = nearest(self.index, np.ones(self.count, np.uint8), 1, self.stop)[:, 0]
            self._floors = neighbour_floors(self.index, self.near)
        while self.proofs:
            self._floors = np.maximum(self._floors, dual_floors(*self.proofs.pop()))
        return self._floors * self.index.unit

    def warm_start(self) -> WarmStart | None:
        if self.proof is None:
            return None
        scale = self.weights.scale / self.index.unit
        if not np.isfinite(scale):
            return None
        a, b = self.a, self.b
        if len(self.index.forbidden):  # the duals say nothing of these, and they may come back
            allowed = self.edge_weights < CLIP
            a, b = a[allowed], b[allowed]
        return WarmStart(self.index.order, self.proof, a, b, scale)

    def _search(self, exposed: int, may_pass: bool = False) -> Duals | None:
        """Run to the size asked for, as far as the sparse graph allows; None: try again, cold."""
        if self.graph is None:
            self.graph = adjacency(self.count, self.a, self.b, self.edge_weights)
        graph, left = self.graph, self.count
        if self.forest is None:
            self.forest, self.inherited = self._begin(graph, exposed), False
        forest, fewest = self.forest, 0 if may_pass else exposed
        if self.cap or not exposed:
            cap, shrink = self.cap if exposed else NEVER, 0.85
            while True:
                repair.level(*forest, cap)
                left = search(forest, graph, cap, 0, self.count, self.stop)
                if left >= fewest or cap == 0:
                    break
                cap, shrink = int(cap * shrink) & ~1, shrink * shrink
                repair.clip(*forest, cap)
        if exposed and left > exposed:
            left = search(forest, graph, NEVER, exposed, self.count, self.stop)
        duals = save(forest)
        self.cap = int(duals.y.max())
        lagging = exposed and (duals.y[duals.mate == NONE] != self.cap).any()
        if left < fewest or lagging or max(self.cap, -duals.y.min()) > HIGHEST_POTENTIAL:
            self.forest, self.hasty = None, False
            return None
        return duals

    def _begin(self, graph: Adjacency, exposed: int) -> Forest:
        """A cold start. If few stay exposed, the easy pairs are formed first, block by block."""
        duals, self.cap = cold(self.count), 0
        if exposed > self.count // 16 or not self.hasty:
            return load(duals)
        typical = np.sort(self.edge_weights[:: len(self.a) // 64 + 1])
        self.cap = int(min(typical[len(typical) // 2], FULL_SCALE)) & ~1
        lightest = np.minimum.reduceat(graph.weight, graph.start[: self.count])
        np.minimum(lightest // 2, self.cap, out=duals.y)
        forest = load(duals)
        if self.count > 2 * BLOCK:
            search(forest, graph, self.cap, 0, BLOCK, self.stop)
        return forest

    def _tolerance(self, cost: float) -> int:
        """The negative slack to let pass: above rounding, yet 1e-10 of the cost over all pairs."""
        return max(6, int(2e-10 * min(cost * self.weights.scale, CLIP) / self.count))

    def _total(self, a: IndexArray, b: IndexArray) -> float:
        total = float(lengths(self.index, a, b).sum())
        if self.surcharge:
            total += self.surcharge * int((self.favoured[a] != b).sum())
        return total

    def _start_safely(self) -> None:
        """Start cold, on a scale that holds the cheapest matching, whatever that costs."""
        a = indices(self.favoured > np.arange(len(self.favoured)))
        rest = np.arange(self.count, dtype=np.int32)
        if len(a):
            rest = indices(self.favoured == NONE)
        a, b = np.append(a, rest[:-1:2]), np.append(self.favoured[a], rest[1::2])
        bound = self._total(a, b)
        if bound == np.inf:
            bound = self.count * (self.space.longest() / self.index.unit + self.surcharge)
        self.a, self.b = np.append(self.a, a), np.append(self.b, b)
        self._set_scale(min(FULL_SCALE / bound, 1e300) if bound else 1.0)
        self.safe = True

    def _rescale(self, cost: float) -> bool:
        """Start cold on the finer scale that a matching of this cost allows, if there is one."""
        scale = min(FULL_SCALE / cost, 1e300)
        if scale <= self.weights.scale:
            return False
        self._set_scale(scale)
        return True

    def _set_scale(self, scale: float) -> None:
        surcharge = int(min(self.surcharge * scale, CLIP)) & ~3
        self.weights = Weights(self.index, scale, surcharge, self.favoured)
        self.edge_weights = self.weights.of(self.a, self.b)
        self.forest = self.graph = None
        self.safe = False

    def _add(self, missing: Shortfall, keep_forest: bool) -> None:
        room = np.full(self.count, NEW_EDGES_PER_VERTEX * (4 if self.surcharge else 1), np.int32)
        count = repair.select(missing.a, missing.b, room)
        a, b = missing.a[:count], missing.b[:count]
        weights = self.weights.of(a, b)
        self.a, self.b = np.append(self.a, a), np.append(self.b, b)
        self.edge_weights = np.append(self.edge_weights, weights)
        self.graph = None
        if keep_forest and self.forest is not None:
            repair.admit(*self.forest, a, b, weights)
        else:
            self.forest = None

    def _resume(self, warm: WarmStart) -> None:
        duals, a, b, arrived = transfer(warm, self.index, self.vertex)
        more_a, more_b = edges_of(nearest(self.index, arrived, 2 * NEIGHBOURS, self.stop))
        self.a, self.b = np.append(a, more_a), np.append(b, more_b)
        self._set_scale(warm.scale * self.index.unit)
        # A new vertex starts low enough for all its edges, which may be below 0.
        slack = self.edge_weights[len(a) :] - duals.y[more_b]
        np.minimum.at(duals.y, more_a, slack)
        self.forest, self.cap = load(duals), int(duals.y.max())
        self.inherited = True
