"""The finder for points on a road network."""

from dataclasses import replace

import numpy as np

from steadymatch.core.arrays import (
    NONE,
    BoolArray,
    FlagArray,
    FloatArray,
    IndexArray,
    filled,
    indices,
)
from steadymatch.core.roads.pricing import Pricing
from steadymatch.core.roads.regions import tour
from steadymatch.core.roads.scout import Meeting, Scout
from steadymatch.core.spaces.finder import Finder, Prices, Shortlist
from steadymatch.core.spaces.rules import Rules
from steadymatch.core.spaces.space import Kind, Space, pair_keys
from steadymatch.core.spaces.tree import TreeFinder
from steadymatch.core.stop import Stop

FEW = 64  # points; a search from each costs little more than a few rounds of pricing
MOST_TO_TABULATE = 4_000  # points
_SEARCHES_A_POINT = 4  # about so many for a few partners, in the course of a solve
_CELLS_AT_ONCE = 1 << 20


class RoadFinder(Finder):
    def __init__(self, space: Space) -> None:
        assert space.routes is not None
        sites, site = np.unique(space.values[:, 0].astype(np.int32), return_inverse=True)
        rank, forest = tour(space.routes.network, sites, space.routes.stop)
        self.order = np.argsort(rank[site], kind="stable").astype(np.int32)
        self.space = space.take(self.order)
        self.scout = Scout(space.routes, sites[site[self.order]], self.space.rules)
        self._forest = self.scout.crowd.first[sites[forest]]

    def lengths(self, a: IndexArray, b: IndexArray) -> FloatArray:
        return _costs(self.space, a, b)

    def nearest(self, wanted: FlagArray, count: int, stop: Stop) -> IndexArray:
        """Only a row's first partner is sure to be the nearest, and it may stay short."""
        found = filled((len(wanted), count), NONE)

        def fill(meeting: Meeting) -> BoolArray:
            rows, columns = (meeting.partners != NONE).nonzero()
            lengths = np.full(meeting.partners.shape, np.inf)
            lengths[rows, columns] = self.lengths(*self.scout.pairs_at(meeting, rows, columns))
            partners = np.where(lengths < np.inf, meeting.partners, NONE)
            best = np.argsort(lengths, axis=1, kind="stable")[:, :count]
            found[meeting.sources, : best.shape[1]] = np.take_along_axis(partners, best, 1)
            is_nearest: BoolArray = lengths.min(axis=1) <= meeting.further
            return is_nearest

        self.scout.widen(indices(wanted != 0), self.scout.scope(), count, fill, stop)
        return found

    def bridges(self, neighbours: IndexArray, stop: Stop) -> tuple[IndexArray, IndexArray]:
        a, b = self._forest
        new = (neighbours[a] != b[:, None]).all(axis=1) & (neighbours[b] != a[:, None]).all(axis=1)
        return a[new], b[new]

    def least_slacks(
        self, prices: Prices, scale: float, limit: int, margin: int, count: int, stop: Stop
    ) -> Shortlist:
        return Pricing(self.scout, self.lengths, prices, scale, limit).shortlist(count, stop)


def road_finder(space: Space) -> Finder:
    """For few points, or partners far apart, one whole search from each point is quicker."""
    if len(space) <= FEW:
        return TreeFinder(_tabulated(space, np.arange(len(space), dtype=np.int32)))
    finder = RoadFinder(space)
    if len(space) <= MOST_TO_TABULATE:
        routes, sources = finder.scout.routes, min(finder.scout.sides, key=len)
        work = _SEARCHES_A_POINT * len(space) * finder.scout.usual_work(routes.stop)
        if work > len(sources) * routes.network.nodes:
            return TreeFinder(_tabulated(space, finder.order[sources]))
    return finder


def without_route(space: Space) -> BoolArray:
    """Which points have a route to none of the others."""
    assert space.routes is not None
    finder = RoadFinder(replace(space, rules=Rules(), forbidden=space.forbidden[:0]))
    near = finder.nearest(np.ones(len(space), np.uint8), 1, space.routes.stop)
    return np.isin(np.arange(len(space)), finder.order[near[:, 0] == NONE])


def _costs(space: Space, a: IndexArray, b: IndexArray) -> FloatArray:
    """As the space's costs, but no search is spent on a pair that is ruled out at any cost."""
    costs = np.zeros(len(a))
    allowed = space.rules.allow(a, b, costs)
    if len(space.forbidden):
        allowed &= ~np.isin(pair_keys(a, b), pair_keys(*space.forbidden.T))
    costs[allowed] = space.distance(a[allowed], b[allowed])
    return np.where(allowed & (costs <= space.rules.max_cost), costs, np.inf)


def _tabulated(space: Space, sources: IndexArray) -> Space:
    """The same points on a matrix. Every allowed pair has one of the `sources` in it."""
    count = len(space)
    matrix, everyone = np.full((count, count), np.inf), np.arange(count, dtype=np.int32)
    for rows in np.array_split(sources, 1 + len(sources) * count // _CELLS_AT_ONCE):
        costs = _costs(space, rows.repeat(count), np.tile(everyone, len(rows))).reshape(-1, count)
        matrix[rows], matrix[:, rows] = costs, costs.T
    values = everyone[:, None].astype(np.float64)
    return replace(space, kind=Kind.MATRIX, values=values, matrix=matrix, routes=None)
