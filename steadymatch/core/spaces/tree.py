"""The finder for points with coordinates, and for a square matrix."""

import numpy as np

from steadymatch.core.arrays import NONE, FlagArray, FloatArray, IndexArray, indices
from steadymatch.core.spaces.bridges import bridges
from steadymatch.core.spaces.distance import lengths
from steadymatch.core.spaces.finder import Finder, Prices, Shortlist, empty_shortlist
from steadymatch.core.spaces.index import build_index, rounding_of
from steadymatch.core.spaces.neighbours import nearest
from steadymatch.core.spaces.space import Space, pair_keys
from steadymatch.core.spaces.tree_pricing import fill_shortlist
from steadymatch.core.stop import Stop

_FEWEST_TO_BRIDGE = 65


class TreeFinder(Finder):
    def __init__(self, space: Space) -> None:
        self.space, self.index = space, build_index(space)
        self.order, self.unit = self.index.order, self.index.unit
        self.both_ends = space.rules.restrict
        self._longest = float(space.rules.max_cost) / self.unit

    def lengths(self, a: IndexArray, b: IndexArray) -> FloatArray:
        found = lengths(self.index, a, b)
        if self._longest < np.inf:  # at the limit itself, the space's own arithmetic decides
            rounding = rounding_of(self.space.kind, self._longest)
            close = indices(found >= self._longest - rounding)
            exact = self.space.distance(self.order[a[close]], self.order[b[close]])
            found[close[exact > self.space.rules.max_cost]] = np.inf
        return found

    def nearest(self, wanted: FlagArray, count: int, stop: Stop) -> IndexArray:
        while True:
            found = nearest(self.index, wanted, count, stop)
            if not self._ban_just_too_long(found):
                return found

    def least_slacks(
        self, prices: Prices, scale: float, limit: int, margin: int, count: int, stop: Stop
    ) -> Shortlist:
        while True:
            found = empty_shortlist(len(prices.y), count, limit)
            fill_shortlist(self.index, scale, prices, found, margin, self.both_ends, stop)
            if not self._ban_just_too_long(found.partner):
                return found

    def bridges(self, neighbours: IndexArray, stop: Stop) -> tuple[IndexArray, IndexArray]:
        if len(self.order) < _FEWEST_TO_BRIDGE or self.space.rules.restrict:
            return super().bridges(neighbours, stop)
        return bridges(self.space, self.index, neighbours, stop)

    def _ban_just_too_long(self, partners: IndexArray) -> bool:
        """The kernels let pairs pass that exceed `max_cost` by rounding. Were any found?"""
        if self._longest == np.inf:
            return False
        rows, columns = (partners != NONE).nonzero()
        a, b = rows.astype(np.int32), partners[rows, columns]
        keys = pair_keys(a, b)[self.lengths(a, b) == np.inf]
        if len(keys):
            self.index = self.index._replace(forbidden=np.union1d(self.index.forbidden, keys))
        return len(keys) > 0
