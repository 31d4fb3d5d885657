"""Choosing the reply to a changed: the exact optimum, the basic reply, the best, the frontier."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import IndexArray, mates_of, pairs_of
from steadymatch.core.blossom.solver import NoMatching
from steadymatch.core.blossom.warm import WarmStart
from steadymatch.core.line.reply import deletion_set
from steadymatch.core.optimum import carry, in_line_order, matcher_for
from steadymatch.core.replies.change import TIE, Reply, costliest, count_broken, rematch, reply_of
from steadymatch.core.replies.discount import DiscountSearch
from steadymatch.core.replies.search import Found, LineSearch, Search
from steadymatch.core.stop import Stop, Stopped
from steadymatch.planning.changes import ChangedSession


class Answer(NamedTuple):
    """Costs and recourse are those of the change: pins and forced breaks come on top."""

    reply: Reply
    floor: float
    frontier: list[tuple[int, float]]
    cut_short: bool  # by the time limit


class ReplyChooser:
    """Solves O2 when it is made, which raises NoMatching if there is no reply at all."""

    def __init__(self, changed: ChangedSession, j: int, stop: Stop) -> None:
        self.changed, self.change, self.j, self.stop = changed, changed.change, j, stop
        self.warm: WarmStart | None = None
        self.basics: dict[int, Reply | None] = {}
        change, space = self.change, self.change.space
        self.points = points = self._open_points()
        stop.doing = "solving again, to compare"
        if space.is_line:
            self.o2, self.optimal_cost = in_line_order(space.values[:, 0], points)
        else:
            warm = carry(changed.session.warm, len(space), points)
            matcher = matcher_for(space.take(points), stop, warm)
            try:
                mate = matcher.cheapest(len(points) // 2)
            except NoMatching as failure:
                raise NoMatching(points[failure.points]) from None
            a, b = pairs_of(mate)
            self.o2 = points[a], points[b]
            self.optimal_cost = float(space.distance(*self.o2).sum())
            if warm := matcher.warm_start():
                self.warm = warm._replace(points=points[warm.points])
        self.optimal_recourse = count_broken(change, *self.o2)

    def answer(self, budget: int, best: bool, frontier: bool) -> Answer:
        """Raises OverBudget if no reply fits."""
        self.stop.doing = "choosing the reply"
        basic = self._basic(budget)
        found = None if basic is None else Found(basic, self.optimal_cost if budget else basic.cost)
        entries: list[tuple[int, float]] = []
        cut_short = False
        try:
            if best or frontier or basic is None:
                search = self._search(budget)
                for found in search.improvements(budget, basic):  # noqa: B007 (the last one stays)
                    pass
                if frontier and found is not None:
                    self._trace(search, found.reply, entries)
        except Stopped:
            if found is None or not self.stop.timed_out:
                raise
            cut_short = True
        assert found is not None
        if frontier:
            entries = [entry for entry in entries if entry[1] > found.reply.cost * (1 + TIE)]
            entries.append((found.reply.recourse, found.reply.cost))
        return Answer(
            found.reply if best or basic is None else basic, found.floor, entries, cut_short
        )

    def _trace(self, search: Search, last: Reply, entries: list[tuple[int, float]]) -> None:
        """Add the frontier's entries before `last`, as each smaller budget would find them."""
        self.stop.doing = "tracing the frontier"
        for budget in range(last.recourse):
            cost = search.frontier_cost(budget, self._basic)
            if cost is not None and (not entries or cost < entries[-1][1] * (1 - TIE)):
                entries.append((budget, cost))

    def _open_points(self) -> IndexArray:
        """The change's points; on the line, from left to right."""
        changed, space = self.changed, self.change.space
        points = np.arange(len(space), dtype=np.int32)
        if space.is_line:
            x, ordered = space.values[:, 0], 2 * changed.session.open_pairs
            rest = points[ordered:][np.argsort(x[ordered:], kind="stable")]
            points = np.insert(
                points[:ordered], np.searchsorted(x[:ordered], x[rest], "right"), rest
            )
        if len(changed.set_aside):
            is_open = np.ones(len(space), np.bool_)
            is_open[changed.set_aside] = False
            points = points[is_open[points]]
        return points

    def _search(self, budget: int) -> Search:
        change = self.change
        if change.space.is_line and (
            line := LineSearch.build(change, self.points, budget, self.stop)
        ):
            return line
        optimum = reply_of(change, mates_of(len(change.space), *self.o2))
        return DiscountSearch(change, optimum, self.stop)

    def _basic(self, budget: int) -> Reply | None:
        """The strategy's own reply, cut down to its costliest pairs if it breaks too many.

        None if missing routes or forbidden pairs leave the freed points no matching.
        """
        freed = self._to_free
        reply = self._freeing(len(freed))
        if budget < len(freed) and (reply is None or reply.recourse > budget):
            return self._freeing(budget)
        return reply

    def _freeing(self, count: int) -> Reply | None:
        if count not in self.basics:
            freed = self._to_free[costliest(self.change.cost[self._to_free], count)]
            try:
                self.basics[count] = rematch(self.change, freed, self.stop)
            except NoMatching:
                self.basics[count] = None
        return self.basics[count]

    @cached_property
    def _to_free(self) -> IndexArray:
        changed, session = self.changed, self.changed.session
        if session.hedged is not None:
            return changed.in_change(session.hedged)
        if session.laminar is None:
            cost = session.pairs.cost[: session.open_pairs]
            return changed.in_change(costliest(cost, 2 * self.j))
        # A point of the tree that goes, or is left out, counts as an arrival in its place.
        in_tree, loose, aside = 2 * session.open_pairs, self.change.loose, changed.set_aside
        events = np.append(loose[loose >= in_tree], aside[aside < in_tree])
        if len(events) % 2:
            left_out = self.points.sum(dtype=np.int64) - np.sum(self.o2, dtype=np.int64)
            events = np.setxor1d(events, [left_out])
        places = np.sort(self.change.space.values[events, 0])
        return changed.in_change(deletion_set(session.x, session.laminar, places))
