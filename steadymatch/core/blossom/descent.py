"""Driving searches to a matching of a given size, from a cold start or from a repaired state.

The state is optimal for its size when each exposed vertex has the highest potential that it may
have: its price, or else the cap that all unpriced vertices share. So searches first bring every
exposed vertex that high, and then raise the cap.
"""

from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import NONE, IndexArray, IntArray, indices
from steadymatch.core.blossom import parts, repair
from steadymatch.core.blossom.agenda import NEVER
from steadymatch.core.blossom.candidates import FULL_SCALE, Candidates
from steadymatch.core.blossom.duals import Duals, cold, load, save
from steadymatch.core.blossom.forest import Forest
from steadymatch.core.blossom.search import EVERY_TREE, Outcome, search
from steadymatch.core.stop import Stop

_HIGHEST_POTENTIAL = 1 << 58


class Goal(NamedTuple):
    exposed: int  # how many unpriced vertices stay exposed
    or_fewer: bool = False
    least: bool = False  # no matching leaves fewer


class Descent:
    outcome: Outcome  # of the last search

    def __init__(self, graph: Candidates, stop: Stop) -> None:
        self.graph, self.stop = graph, stop
        self.forest: Forest | None = None  # None: the next run starts cold
        self.inherited = False  # the forest descends from a warm start
        self.passed: IndexArray | None = None  # exposed just before the last run passed its goal
        self._heights = np.zeros(0, np.int64)  # by vertex; no potential is higher
        self.guess: IntArray | None = None  # potentials that the next cold start begins near
        self._hasty = True  # cold starts may skip ahead; off once that has gone wrong

    def resume(self, duals: Duals) -> None:
        self.forest, self._heights, self.inherited = load(duals), duals.y, True

    def run(self, goal: Goal, may_pass: bool = False) -> Duals | None:
        """Go as near to the goal as the graph allows. None: run again, which starts cold."""
        if self.forest is None:
            self.forest, self.inherited = self._begin(goal), False
        forest, graph = self.forest, self.graph
        if len(graph.caps):
            repair.clip(*forest, NEVER, graph.caps)
        self.passed = None
        if goal.exposed:
            self._reach_cap(forest, self._lowest_cap(goal), 0 if may_pass else goal.exposed)
            if self.outcome.left > goal.exposed and not self.outcome.overran:
                self._raise_cap(forest, goal)
        else:
            repair.level(*forest, NEVER, graph.caps)
            self._search(forest, NEVER, EVERY_TREE)
        duals = save(forest)
        self._heights = duals.y
        too_few = self.outcome.left < goal.exposed and not (may_pass or goal.or_fewer)
        if too_few or np.abs(duals.y).max() > _HIGHEST_POTENTIAL:
            self.forest, self._hasty = None, False
            return None
        return duals

    def _search(self, forest: Forest, cap: int, exposed: int) -> int:
        graph = self.graph
        self.outcome = search(forest, graph.adjacency(), cap, exposed, graph.count, self.stop)
        return self.outcome.left

    def _lowest_cap(self, goal: Goal) -> int:
        """No pair is worth forming below this; or, with `or_fewer`, leaving out is free at it."""
        if goal.or_fewer:
            return self.graph.weights.surcharge // 2
        return int(self.graph.edge_weights.min(initial=0)) // 2 if self.graph.deepest else 0

    def _reach_cap(self, forest: Forest, lowest: int, fewest: int) -> None:
        """Bring each exposed vertex to its cap, lowering the cap until `fewest` stay exposed."""
        caps, shrink = self.graph.caps, 0.85
        cap = int(self._heights.max(where=self.graph.unpriced, initial=lowest))
        while True:
            repair.level(*forest, cap, caps)
            if self._search(forest, cap, EVERY_TREE) >= fewest or cap == lowest:
                return
            cap, shrink = lowest + (int((cap - lowest) * shrink) & ~1), shrink * shrink
            repair.clip(*forest, cap, caps)

    def _raise_cap(self, forest: Forest, goal: Goal) -> None:
        """With prices the number exposed falls by one or by two, so it may pass the goal."""
        before = None
        if len(self.graph.caps) and not goal.least:
            if self._search(forest, NEVER, goal.exposed + 1) != goal.exposed + 1:
                return
            before = indices((save(forest).mate == NONE) & self.graph.unpriced)
        if self._search(forest, NEVER, goal.exposed) < goal.exposed:
            self.passed = before

    def _begin(self, goal: Goal) -> Forest:
        """A cold start. If few stay exposed, the easy pairs are formed first, block by block."""
        graph, edges = self.graph, self.graph.adjacency()
        if self.guess is not None:
            y, self.guess = self.guess, None
            return self._begin_near(y & ~3)
        hasty = self._hasty and (goal.least or goal.exposed <= graph.count // 16)
        large, cap = graph.count >= parts.FEWEST_POINTS, self._lowest_cap(goal)
        if hasty and not (large or goal.exposed):
            cap = int(FULL_SCALE)
        elif hasty and len(graph.a):
            sample = np.sort(graph.edge_weights[:: len(graph.a) // 64 + 1])
            cap = max(cap, min(int(sample[len(sample) // 2]), int(FULL_SCALE)))
        self._heights = np.full(graph.count, cap, np.int64)
        caps = graph.caps
        if len(caps):
            caps = np.minimum(self._heights, caps, out=self._heights)
        lightest = np.minimum.reduceat(edges.weight, edges.start[: graph.count])
        lightest[lightest == NEVER] = 0
        y = np.minimum(lightest // 2, self._heights)
        if not (hasty and large) or graph.finder.given:
            return load(cold(graph.count)._replace(y=y))
        climb = goal.least and not len(graph.caps)
        forest, reached = parts.head_start(graph, caps, y, cap, climb, self.stop)
        if climb:
            self._heights.fill(reached)
        return forest

    def _begin_near(self, y: IntArray) -> Forest:
        graph, edges = self.graph, self.graph.adjacency()
        cap = int(y.max(where=graph.unpriced, initial=0))
        self._heights = np.full(graph.count, cap, np.int64)
        slack = np.minimum.reduceat(edges.weight - y[edges.other], edges.start[: graph.count]) - y
        slack[np.diff(edges.start[: graph.count + 1]) == 0] = 0
        y = graph.capped((y + slack // 2) & ~1, cap)
        return load(cold(graph.count)._replace(y=y))
