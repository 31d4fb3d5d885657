"""Search a sparse graph, price all pairs, add what is missing, and go on until nothing is."""

from typing import NamedTuple

import numpy as np

from app.core.arrays import NONE, FloatArray, IndexArray, indices
from app.core.blossom import repair
from app.core.blossom.agenda import NEVER
from app.core.blossom.certificate import Shortfall, check, check_exposed
from app.core.blossom.duals import Duals, cold, load, renumber, save
from app.core.blossom.floors import dual_floors, neighbour_floors
from app.core.blossom.forest import Forest
from app.core.blossom.search import adjacency, search
from app.core.spaces.distance import lengths
from app.core.spaces.index import build_index
from app.core.spaces.neighbours import edges_of, nearest
from app.core.spaces.pricing import HALF_CLIP, Weights
from app.core.spaces.space import Space
from app.core.stop import Stop

NEIGHBOURS = 8
FULL_SCALE = float(1 << 56)  # the weight of the best matching known when the scale is set
LEAST_WEIGHT = float(1 << 33)  # for each vertex: rounding then moves the optimum by under 1e-9
HIGHEST_POTENTIAL = 1 << 58
NEW_EDGES_PER_VERTEX = 6
TRACE = []


class NoMatching(Exception):
    """No matching of the size asked for exists. A largest one leaves `points` out."""

    def __init__(self, points: IndexArray) -> None:
        super().__init__(f"{len(points)} points cannot be paired")
        self.points = points


class WarmStart(NamedTuple):
    """A proven solution, in the numbering of its own vertices."""

    points: IndexArray  # by vertex: its point in the space; NONE once that has left
    duals: Duals
    a: IndexArray  # the sparse graph's edges
    b: IndexArray
    scale: float  # weight for a true length of 1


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
        self.forest: Forest | None = None
        self.cap = 0  # no potential is higher, and an exposed vertex that has this one may stay so
        self.proof: Duals | None = None
        self.proofs: list[tuple[Duals, float, float, int]] = []  # not yet counted in the floors
        self._floors: FloatArray | None = None
        self.near: IndexArray | None = None  # each vertex's nearest neighbour
        if warm is None:
            neighbours = nearest(self.index, np.ones(self.count, np.uint8), NEIGHBOURS, stop)
            self.near = neighbours[:, 0].copy()
            self.a, self.b = edges_of(neighbours)
            self._start_safely()
        else:
            self._resume(warm)

    def solve(self, exposed: int) -> IndexArray:
        """Each point's mate in a cheapest matching that leaves `exposed` points with NONE."""
        while True:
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
            tolerance = max(4, int(2e-10 * weight / self.count))
            missing = check(duals, self.weights, tolerance, self.stop)
            TRACE.append((exposed, len(missing.a), len(duals.z)))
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
        return WarmStart(self.index.order, self.proof, self.a, self.b, scale)

    def _search(self, exposed: int) -> Duals | None:
        """Run to the size asked for, as far as the sparse graph allows; None: try again, cold."""
        if self.forest is None:
            self.forest, self.cap = load(cold(self.count)), 0
        if self.graph is None:
            self.graph = adjacency(self.count, self.a, self.b, self.edge_weights)
        forest, graph = self.forest, self.graph
        left = self.count
        if self.cap or not exposed:
            cap = self.cap if exposed else NEVER
            repair.level(*forest, cap)
            left = search(forest, graph, cap, 0, self.stop)
        if exposed and left > exposed:
            left = search(forest, graph, NEVER, exposed, self.stop)
        duals = save(forest)
        self.cap = int(duals.y.max())
        lagging = exposed and (duals.y[duals.mate == NONE] != self.cap).any()
        if left < exposed or lagging or max(self.cap, -duals.y.min()) > HIGHEST_POTENTIAL:
            self.forest = None
            return None
        return duals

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
        TRACE.append("rescale")
        self._set_scale(scale)
        return True

    def _set_scale(self, scale: float) -> None:
        surcharge = 2 * int(min(self.surcharge * scale / 2, HALF_CLIP))
        self.weights = Weights(self.index, scale, surcharge, self.favoured)
        self.edge_weights = self.weights.of(self.a, self.b)
        self.forest = self.graph = None
        self.safe = False

    def _add(self, missing: Shortfall, keep_forest: bool) -> None:
        a, b = missing
        weights = self.weights.of(a, b)
        self.a, self.b = np.append(self.a, a), np.append(self.b, b)
        self.edge_weights = np.append(self.edge_weights, weights)
        self.graph = None
        if keep_forest and self.forest is not None:
            repair.admit(*self.forest, a, b, weights)
        else:
            self.forest = None

    def _resume(self, warm: WarmStart) -> None:
        new = self.vertex[warm.points]
        duals = warm.duals
        a, b = new[warm.a], new[warm.b]
        if (new == NONE).any():
            forest = load(duals)
            repair.detach(*forest, indices(new == NONE))
            duals = save(forest)
            stays = (a != NONE) & (b != NONE)
            a, b = a[stays], b[stays]
        duals = renumber(duals, new, self.count)
        arrived = np.ones(self.count + 1, np.uint8)
        arrived[new] = 0
        neighbours = nearest(self.index, arrived[:-1], 2 * NEIGHBOURS, self.stop)
        more_a, more_b = edges_of(neighbours)
        self.a, self.b = np.append(a, more_a), np.append(b, more_b)
        self._set_scale(warm.scale * self.index.unit)
        # A new vertex starts low enough for all its edges, which may be below 0.
        slack = self.edge_weights[len(a) :] - duals.y[more_b]
        np.minimum.at(duals.y, more_a, slack)
        self.forest, self.cap = load(duals), int(duals.y.max())
