"""Searches from single vertices, which go further only while they have not met what they need."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import (
    NONE,
    BoolArray,
    FloatArray,
    IndexArray,
    IntArray,
    filled,
    indices,
)
from steadymatch.core.roads.routes import Routes
from steadymatch.core.roads.searches import Crowd, Scope, meet
from steadymatch.core.spaces.rules import Rules
from steadymatch.core.stop import Stop

_MET_AT_ONCE = 1 << 20
_SAMPLE, _SAMPLE_QUOTA = 16, 8


class Meeting(NamedTuple):
    """A row for each source, with a column for each vertex that it met."""

    sources: IndexArray
    partners: IndexArray  # padded with NONE
    distance: FloatArray  # on the two-way network
    further: FloatArray  # by row: at most the distance of any vertex in scope that was not met


class Scout:
    """It passes over those whom a group, a window, `max_cost` or one of two sides rules out."""

    def __init__(self, routes: Routes, nodes: IndexArray, rules: Rules) -> None:
        """`nodes` and `rules` are by vertex. The vertices of one node stand side by side."""
        self.routes, self.nodes, self._longest = routes, nodes, float(rules.max_cost)
        self.sides = [np.arange(len(nodes), dtype=np.int32)]  # two, or else all as one
        if rules.side is not None and len(names := np.unique(rules.side)) == 2:
            self.sides = [indices(rules.side == name) for name in names]
        self.crowd = crowd = self._gather(rules)
        teams = np.sort(crowd.team)
        own, sought = (
            np.searchsorted(teams, team, "right") - np.searchsorted(teams, team)
            for team in (crowd.team, crowd.seeks)
        )
        self._partners = sought - (len(self.sides) == 1)  # at most
        self._share = np.minimum(sought / own, 1)  # of a quota: the many need few of the few

    def scope(self, reach: FloatArray | None = None, level: FloatArray | None = None) -> Scope:
        """By default it holds everyone."""
        if reach is None or level is None:
            reach, level = np.full(len(self.nodes), np.inf), np.zeros(self.routes.network.nodes)
        return Scope(reach, level, self._longest)

    def widen(
        self,
        sources: IndexArray,
        scope: Scope,
        quota: int,
        is_enough: Callable[[Meeting], BoolArray],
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

    def pairs_at(
        self, meeting: Meeting, rows: IntArray, columns: IntArray
    ) -> tuple[IndexArray, IndexArray]:
        """These pairs of a meeting, whose distances then need no second search."""
        a, b = meeting.sources[rows], meeting.partners[rows, columns]
        self.routes.learn(self.nodes[a], self.nodes[b], meeting.distance[rows, columns])
        return a, b

    def usual_work(self, stop: Stop) -> float:
        """The mean number of nodes that a search for a few partners settles, from a sample."""
        sample = np.linspace(0, len(self.nodes) - 1, _SAMPLE).astype(np.int32)
        quotas = self._quotas(sample, _SAMPLE_QUOTA)
        two_way = self.routes.network.two_way
        return meet(two_way, self.crowd, self.scope(), sample, quotas, stop)[1] / _SAMPLE

    def _gather(self, rules: Rules) -> Crowd:
        nodes, network = self.nodes, self.routes.network
        first = filled(network.nodes, NONE)
        starts = indices(np.append(True, nodes[1:] != nodes[:-1]))
        first[nodes[starts]] = starts
        size = np.bincount(nodes, minlength=network.nodes).astype(np.int32)
        window = np.zeros((len(nodes), 2)) if rules.window is None else rules.window
        seeks = team = network.island[nodes].astype(np.int64) << 32
        if rules.group is not None:
            team += 2 * rules.group
        if len(self.sides) == 2:
            team[self.sides[1]] += 1
            seeks = team ^ 1
        return Crowd(nodes, first, size, team, seeks, np.ascontiguousarray(window, np.float64))

    def _quotas(self, sources: IndexArray, quota: int) -> IndexArray:
        shares = np.ceil(quota * self._share[sources])
        quotas: IndexArray = np.minimum(self._partners[sources], shares).astype(np.int32)
        return quotas

    def _meetings(
        self, sources: IndexArray, scope: Scope, quota: int, stop: Stop
    ) -> Iterator[Meeting]:
        step = math.ceil(_MET_AT_ONCE / min(quota, len(self.nodes)))
        for batch in np.split(sources, range(step, len(sources), step)):
            quotas = self._quotas(batch, quota)
            met, _ = meet(self.routes.network.two_way, self.crowd, scope, batch, quotas, stop)
            last = met.distance[np.arange(len(batch)), quotas - 1]
            yield Meeting(batch, *met, np.where(quotas < self._partners[batch], last, np.inf))
