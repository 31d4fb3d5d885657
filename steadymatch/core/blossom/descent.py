"""Driving searches to a matching of a given size, from a cold start or from a repaired state.

With some vertices to stay exposed, the state is optimal for its size when those have the highest
potential, the cap. So searches first bring every exposed vertex to the cap, and then raise it.
"""

import numpy as np

from steadymatch.core.arrays import NONE
from steadymatch.core.blossom import repair
from steadymatch.core.blossom.agenda import NEVER
from steadymatch.core.blossom.candidates import FULL_SCALE, Candidates
from steadymatch.core.blossom.duals import Duals, cold, load, save
from steadymatch.core.blossom.forest import Forest
from steadymatch.core.blossom.search import search
from steadymatch.core.stop import Stop

_HIGHEST_POTENTIAL = 1 << 58
_BLOCK = 1024


class Descent:
    def __init__(self, graph: Candidates, stop: Stop) -> None:
        self.graph, self.stop = graph, stop
        self.forest: Forest | None = None  # None: the next run starts cold
        self.inherited = False  # the forest descends from a warm start
        self._cap = 0  # no potential is higher
        self._hasty = True  # cold starts may skip ahead; off once that has gone wrong

    def resume(self, duals: Duals) -> None:
        self.forest, self._cap, self.inherited = load(duals), int(duals.y.max()), True

    def run(self, exposed: int, may_pass: bool = False) -> Duals | None:
        """Go as near to `exposed` as the graph allows. None: run again, which starts cold."""
        if self.forest is None:
            self.forest, self.inherited = self._begin(exposed), False
        forest, edges = self.forest, self.graph.adjacency()
        count = left = self.graph.count
        fewest = 0 if may_pass else exposed
        if self._cap or not exposed:
            cap, shrink = self._cap if exposed else NEVER, 0.85
            while True:
                repair.level(*forest, cap)
                left = search(forest, edges, cap, 0, count, self.stop)
                if left >= fewest or cap == 0:
                    break
                cap, shrink = int(cap * shrink) & ~1, shrink * shrink
                repair.clip(*forest, cap)
        if exposed and left > exposed:
            left = search(forest, edges, NEVER, exposed, count, self.stop)
        duals = save(forest)
        self._cap = int(duals.y.max())
        lagging = exposed and (duals.y[duals.mate == NONE] != self._cap).any()
        if left < fewest or lagging or np.abs(duals.y).max() > _HIGHEST_POTENTIAL:
            self.forest, self._hasty = None, False
            return None
        return duals

    def _begin(self, exposed: int) -> Forest:
        """A cold start. If few stay exposed, the easy pairs are formed first, block by block."""
        graph, edges = self.graph, self.graph.adjacency()
        duals, self._cap = cold(graph.count), 0
        if exposed > graph.count // 16 or not self._hasty:
            return load(duals)
        large, self._cap = graph.count > 2 * _BLOCK, int(FULL_SCALE)
        if large or exposed:
            sample = np.sort(graph.edge_weights[:: len(graph.a) // 64 + 1])
            self._cap = min(int(sample[len(sample) // 2]), self._cap)
        lightest = np.minimum.reduceat(edges.weight, edges.start[: graph.count])
        np.minimum(lightest // 2, self._cap, out=duals.y)
        forest = load(duals)
        if large:
            search(forest, edges, self._cap, 0, _BLOCK, self.stop)
        return forest
