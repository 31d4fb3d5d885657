"""The finder for points on a road network."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import (
    NONE,
    BoolArray,
    FlagArray,
    FloatArray,
    IndexArray,
    IntArray,
    filled,
    indices,
)
from steadymatch.core.roads.regions import tour
from steadymatch.core.roads.screening import screen_all, screen_sides, shared_widths
from steadymatch.core.roads.searches import Crowd, Scope, meet
from steadymatch.core.spaces.finder import Finder, Prices, Shortlist, empty_shortlist
from steadymatch.core.spaces.pricing import weigh
from steadymatch.core.spaces.rules import Rules
from steadymatch.core.spaces.space import Kind, Space, pair_keys
from steadymatch.core.spaces.tree import TreeFinder
from steadymatch.core.stop import Stop

FEW = 64  # points; a search from each costs little more than a round of pricing
_MET_AT_ONCE = 1 << 20
_FIRST_QUOTA = 24  # of a search for a violation
_LEAST_SCALE = 1e-290  # reaches stay finite, and lengths still weigh next to nothing


def road_finder(space: Space) -> Finder:
    return RoadFinder(space) if len(space) > FEW else TreeFinder(_tabulated(space))


def _tabulated(space: Space) -> Space:
    """The same points on a matrix."""
    count = len(space)
    a, b = np.indices((count, count), np.int32).reshape(2, -1)
    matrix, rows = space.distance(a, b).reshape(count, count), np.arange(float(count))[:, None]
    return replace(space, kind=Kind.MATRIX, values=rows, matrix=matrix)


def without_route(space: Space) -> BoolArray:
    """Which points have a route to none of the others."""
    assert space.routes is not None
    network = space.routes.network
    if network.is_metric:
        island = network.island[space.values[:, 0].astype(np.int32)]
        alone: BoolArray = np.bincount(island)[island] == 1
        return alone
    finder = RoadFinder(replace(space, rules=Rules(), forbidden=space.forbidden[:0]))
    near = finder.nearest(np.ones(len(space), np.uint8), 1, space.routes.stop)
    return np.isin(np.arange(len(space)), finder.order[near[:, 0] == NONE])


class _Meeting(NamedTuple):
    """A row for each source, with a column for each vertex that it met."""

    sources: IndexArray
    partners: IndexArray  # padded with NONE
    distance: FloatArray  # on the two-way network
    further: FloatArray  # by row: at most the distance of any vertex not met


class RoadFinder(Finder):
    def __init__(self, space: Space) -> None:
        assert space.routes is not None
        self.routes, self.network = space.routes, space.routes.network
        sites, site = np.unique(space.values[:, 0].astype(np.int32), return_inverse=True)
        rank, forest = tour(self.network, sites, self.routes.stop)
        self.order = np.argsort(rank[site], kind="stable").astype(np.int32)
        self.space = space.take(self.order)
        self.nodes = sites[site[self.order]]
        side = self.space.rules.side
        self._sides = [np.arange(len(space), dtype=np.int32)]
        if side is not None and len(names := np.unique(side)) == 2:
            self._sides = [indices(side == name) for name in names]
        self._crowd = self._gather()
        self._forest = self._crowd.first[sites[forest]]
        teams = np.sort(self._crowd.team)
        first, last = (np.searchsorted(teams, self._crowd.seeks, end) for end in ("left", "right"))
        self._partners = (last - first - (len(self._sides) == 1)).astype(np.int32)  # at most

    def _gather(self) -> Crowd:
        nodes, group = self.nodes, self.space.rules.group
        first = filled(self.network.nodes, NONE)
        starts = indices(np.append(True, nodes[1:] != nodes[:-1]))
        first[nodes[starts]] = starts
        count = np.bincount(nodes, minlength=self.network.nodes).astype(np.int32)
        team = self.network.island[nodes].astype(np.int64) << 32
        if group is not None:
            team += 2 * group
        window = self.space.rules.window
        window = np.zeros((len(nodes), 2)) if window is None else np.ascontiguousarray(window)
        if len(self._sides) == 1:
            return Crowd(nodes, first, count, team, team, window)
        team[self._sides[1]] += 1
        return Crowd(nodes, first, count, team, team ^ 1, window)

    def lengths(self, a: IndexArray, b: IndexArray) -> FloatArray:
        rules, forbidden = self.space.rules, self.space.forbidden
        lengths = np.zeros(len(a))
        allowed = rules.allow(a, b, lengths)  # before any search is spent on them
        if len(forbidden):
            allowed &= ~np.isin(pair_keys(a, b), pair_keys(*forbidden.T))
        lengths[allowed] = self.routes.between(self.nodes[a[allowed]], self.nodes[b[allowed]])
        return np.where(allowed & (lengths <= rules.max_cost), lengths, np.inf)

    def nearest(self, wanted: FlagArray, count: int, stop: Stop) -> IndexArray:
        """Only a row's first partner is sure to be the nearest, and bans may leave it short."""
        found = filled((len(wanted), count), NONE)
        everyone = self._scope(np.full(len(self.order), np.inf), np.zeros(self.network.nodes))

        def fill(meeting: _Meeting) -> BoolArray:
            rows, columns = (meeting.partners != NONE).nonzero()
            lengths = np.full(meeting.partners.shape, np.inf)
            lengths[rows, columns] = self.lengths(*self._learn(meeting, rows, columns))
            best = np.argsort(lengths, axis=1, kind="stable")[:, :count]
            lengths = np.take_along_axis(lengths, best, 1)
            partners = np.where(
                lengths < np.inf, np.take_along_axis(meeting.partners, best, 1), NONE
            )
            found[meeting.sources, : best.shape[1]] = partners
            return (lengths[:, 0] <= meeting.further) & (lengths[:, 0] < np.inf)

        self._widen(indices(wanted != 0), everyone, count, fill, stop)
        return found

    def bridges(self, neighbours: IndexArray, stop: Stop) -> tuple[IndexArray, IndexArray]:
        a, b = self._forest
        new = (neighbours[a] != b[:, None]).all(axis=1) & (neighbours[b] != a[:, None]).all(axis=1)
        return a[new], b[new]

    def least_slacks(
        self, prices: Prices, scale: float, limit: int, margin: int, count: int, stop: Stop
    ) -> Shortlist:
        """If any pair is below the limit then some are listed, but not every vertex's least."""
        per_length = max(scale, _LEAST_SCALE)
        reach = (2 * prices.y[: len(self.order)] + limit) / (2 * per_length)
        if len(self._sides) == 1:
            screening = screen_all(self.routes, self.nodes, reach, prices, per_length, stop)
        else:
            screening = screen_sides(self.routes, self.nodes, reach, self._sides, stop)
        found: list[tuple[IndexArray, IndexArray, IntArray]] = []

        def violated(a: IndexArray, b: IndexArray) -> BoolArray:
            slack = weigh(self.lengths(a, b), scale) - prices.y[a] - prices.y[b]
            slack += 2 * shared_widths(prices, a, b)
            bad = slack < limit
            found.append((a[bad], b[bad], slack[bad]))
            return bad

        def has_violation(meeting: _Meeting) -> BoolArray:
            rows, columns = (meeting.partners != NONE).nonzero()
            a, b = meeting.sources[rows], meeting.partners[rows, columns]
            moats = 2 * shared_widths(prices, a, b) / per_length
            close = meeting.distance[rows, columns] + moats < reach[a] + reach[b]
            rows, columns = rows[close], columns[close]
            bad = violated(*self._learn(meeting, rows, columns))
            return np.bincount(rows[bad], minlength=len(meeting.sources)) > 0

        suspect = screening.floors < 0
        if not violated(*screening.pairs).all():
            # A rule or a one-way street excuses a pair, which may hide others.
            for own, level in zip(self._sides, screening.levels, strict=True):
                scope = self._scope(np.where(suspect, reach, -np.inf), level)
                cleared = self._widen(own[suspect[own]], scope, _FIRST_QUOTA, has_violation, stop)
                screening.floors[cleared] = 0
        floors = np.floor(screening.floors.clip(-(2.0**61) / per_length, 0) * per_length)
        a, b, slack = (np.concatenate(part) for part in zip(*found, strict=True))
        return _shortlist(a, b, slack, floors.astype(np.int64), len(prices.y), count, limit)

    def _scope(self, reach: FloatArray, level: FloatArray) -> Scope:
        return Scope(reach, level, float(self.space.rules.max_cost))

    def _widen(
        self,
        sources: IndexArray,
        scope: Scope,
        quota: int,
        is_enough: Callable[[_Meeting], BoolArray],
        stop: Stop,
    ) -> IndexArray:
        """Search from each source, further each time, until it has met enough or all in scope.

        Returns the sources that met all.
        """
        met_all = [sources[:0]]
        while len(sources):
            again = []
            for meeting in self._meetings(sources, scope, quota, stop):
                exhausted = meeting.further == np.inf
                again.append(meeting.sources[~is_enough(meeting) & ~exhausted])
                met_all.append(meeting.sources[exhausted])
            sources, quota = np.concatenate(again), 4 * quota
        return np.concatenate(met_all)

    def _meetings(
        self, sources: IndexArray, scope: Scope, quota: int, stop: Stop
    ) -> Iterator[_Meeting]:
        for batch in np.array_split(
            sources, min(len(sources), 1 + len(sources) * quota // _MET_AT_ONCE)
        ):
            quotas = np.minimum(self._partners[batch], quota)
            met, work = meet(self.network.two_way, self._crowd, scope, batch, quotas, stop)
            self.routes.work += work
            further = np.where(quotas < self._partners[batch], met.distance[:, -1], np.inf)
            yield _Meeting(batch, *met, further)

    def _learn(
        self, meeting: _Meeting, rows: IntArray, columns: IntArray
    ) -> tuple[IndexArray, IndexArray]:
        """Keep the distances of these pairs of a meeting, and return the pairs."""
        a, b = meeting.sources[rows], meeting.partners[rows, columns]
        self.routes.learn(self.nodes[a], self.nodes[b], meeting.distance[rows, columns])
        return a, b


def _shortlist(
    a: IndexArray,
    b: IndexArray,
    slack: IntArray,
    floors: IntArray,
    rows: int,
    count: int,
    limit: int,
) -> Shortlist:
    """`floors` count from the limit, and stand in for the pairs that were not looked at."""
    out = empty_shortlist(rows, count, limit)
    if not len(a):
        return out
    once = np.unique(pair_keys(a, b), return_index=True)[1]
    a, b, slack = np.append(a[once], b[once]), np.append(b[once], a[once]), np.tile(slack[once], 2)
    order = np.lexsort((slack, a))
    a, b, slack = a[order], b[order], slack[order]
    column = np.arange(len(a)) - np.searchsorted(a, a)
    fits = column < count
    out.key[a[fits], column[fits]], out.partner[a[fits], column[fits]] = slack[fits], b[fits]
    first = out.key[: len(floors), 0]
    np.minimum(first, limit + floors, out=first)
    return out
