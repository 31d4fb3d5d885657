"""Leaving out exactly L unpriced points, when one cap is cheapest both for L + 1 and for L - 1.

Let X be the L + 1 points that the first of those matchings leaves out. A cheapest matching for L
differs from it by one alternating path, or by two: it leaves out L - 1 points of X and any one
more. So those get free stand-in partners, and then every unpriced point has to be paired.
"""

from dataclasses import replace

import numpy as np

from steadymatch.core.arrays import NONE, FlagArray, FloatArray, IndexArray, indices
from steadymatch.core.spaces.finder import Finder, Prices, Shortlist
from steadymatch.core.spaces.given import ListFinder
from steadymatch.core.spaces.space import ListedCosts, Space, pair_keys
from steadymatch.core.stop import Stop


class StandInFinder(Finder):
    """The pairs of `real`, and those of the stand-ins, which are the last points of `space`."""

    def __init__(self, space: Space, real: Finder, left_out: IndexArray) -> None:
        """`left_out` is X, as vertices."""
        price, count, added = space.rules.price, len(space), len(left_out) - 1
        assert price is not None
        stand_ins = np.arange(count, count + added, dtype=np.int32)
        padded = space.take(np.append(np.arange(count, dtype=np.int32), 0 * stand_ins))
        rules = replace(padded.rules, price=np.append(price, np.zeros(added)))
        self.space = replace(padded, rules=rules, forbidden=space.forbidden)
        self.order = np.append(real.order, stand_ins)
        self.unit, self.given = real.unit, real.given
        # Stand-in i takes one of X's points i to i + 2, and the last takes any unpriced point.
        keys = [pair_keys(stand_ins[:-1], left_out[at : at + added - 1]) for at in range(3)]
        keys.append(pair_keys(stand_ins[-1:], indices(price[real.order] == np.inf)))
        pairs = np.sort(np.concatenate(keys))
        self._real = real
        self._extra = ListFinder(self.order, ListedCosts(pairs, np.zeros(len(pairs))))

    def lengths(self, a: IndexArray, b: IndexArray) -> FloatArray:
        lengths, real = self._extra.lengths(a, b), np.maximum(a, b) < len(self._real.order)
        lengths[real] = self._real.lengths(a[real], b[real])
        return lengths

    def nearest(self, wanted: FlagArray, count: int, stop: Stop) -> IndexArray:
        """Only among the real points: pricing finds the stand-ins."""
        return self._real.nearest(wanted, count, stop)

    def least_slacks(
        self, prices: Prices, scale: float, limit: int, margin: int, count: int, stop: Stop
    ) -> Shortlist:
        real = self._real.least_slacks(prices, scale, limit, margin, count, stop)
        extra = self._extra.least_slacks(prices, scale, limit, margin, count, stop)
        keys, partners = np.hstack([real.key, extra.key]), np.hstack([real.partner, extra.partner])
        least = np.argsort(keys, axis=1, kind="stable")[:, :count]
        return Shortlist(np.take_along_axis(keys, least, 1), np.take_along_axis(partners, least, 1))

    def without_stand_ins(self, mate: IndexArray) -> IndexArray:
        count = len(self._real.order)
        return np.where(mate[:count] < count, mate[:count], np.int32(NONE))
