"""The cost of any pair of nodes, searched for when it is first needed."""

import numpy as np

from steadymatch.core.arrays import FloatArray, IndexArray
from steadymatch.core.roads.memo import Memo
from steadymatch.core.roads.network import Network
from steadymatch.core.roads.searches import measure
from steadymatch.core.spaces.matrix import differ, symmetrize
from steadymatch.core.spaces.space import pair_keys
from steadymatch.core.stop import Stop

_WORK_TO_COMPARE = 2_000_000  # settled nodes


class Routes:
    """It serves one request on one thread. No cost depends on what was asked before."""

    def __init__(self, network: Network, stop: Stop) -> None:
        self.network, self.stop = network, stop
        self._work = 0  # the nodes that its searches have settled so far
        self._memo = Memo()

    def between(self, a: IndexArray, b: IndexArray) -> FloatArray:
        """The cost from each node a to its b; infinite for no route."""
        memo = self._memo
        slots = memo.slots(pair_keys(a, b))
        costs = memo.costs[slots]
        unknown = np.flatnonzero(np.isnan(costs))
        if len(unknown):
            new = unknown[np.unique(slots[unknown], return_index=True)[1]]
            memo.costs[slots[new]] = self._search(a[new], b[new])
            costs = memo.costs[slots]
        return costs

    def learn(self, a: IndexArray, b: IndexArray, distance: FloatArray) -> None:
        """Keep distances on the two-way network, if those are the costs."""
        if not self.network.one_way:
            slots = self._memo.slots(pair_keys(a, b))
            new = np.isnan(self._memo.costs[slots])
            self._memo.costs[slots[new]] = distance[new]

    def may_differ(self, sites: IndexArray) -> bool:
        """Whether the ways there and back differ for two sites, or too many are left to compare."""
        if not self.network.one_way:
            return False
        enough = self._work + _WORK_TO_COMPARE
        for at in range(1, len(sites)):
            sources = np.full_like(sites[at:], sites[at - 1])
            if self._work > enough or differ(*self._both_ways(sources, sites[at:])):
                return True
        return False

    def _search(self, a: IndexArray, b: IndexArray) -> FloatArray:
        network = self.network
        costs = np.where(a == b, 0.0, np.inf)
        open_pairs = np.flatnonzero((a != b) & (network.island[a] == network.island[b]))
        if len(open_pairs):
            sources, targets = self._from_better_end(a[open_pairs], b[open_pairs])
            order = np.argsort(sources, kind="stable")
            there, back = self._both_ways(sources[order], targets[order])
            costs[open_pairs[order]] = symmetrize(there, back, network.rule)
        return costs

    def _from_better_end(self, a: IndexArray, b: IndexArray) -> tuple[IndexArray, IndexArray]:
        """A search serves all pairs of its source, and one into a dead end is soon over."""
        pairs, size = np.bincount(np.append(a, b)), self.network.component_size
        turn = np.where(size[a] == size[b], pairs[a] < pairs[b], size[a] > size[b])
        return np.where(turn, b, a), np.where(turn, a, b)

    def _both_ways(self, sources: IndexArray, targets: IndexArray) -> tuple[FloatArray, FloatArray]:
        there, work = measure(self.network.roads, sources, targets, self.stop)
        self._work += work
        if not self.network.one_way:
            return there, there
        back, work = measure(self.network.backwards, sources, targets, self.stop)
        self._work += work
        return there, back
