"""The basic reply: free the pairs that the session's strategy names, and match the rest."""

from functools import cached_property

import numpy as np

from steadymatch.core.arrays import IndexArray, indices
from steadymatch.core.blossom.solver import NoMatching
from steadymatch.core.line.cores import cheapest_to_leave_out
from steadymatch.core.line.reply import deletion_set
from steadymatch.core.replies.change import Reply, costliest, rematch
from steadymatch.core.stop import Stop
from steadymatch.planning.changes import ChangedSession


class BasicReplies:
    def __init__(self, changed: ChangedSession, j: int, points: IndexArray, stop: Stop) -> None:
        """`points` are those neither gone nor pinned; on the line, from left to right."""
        self.changed, self.j, self.points, self.stop = changed, j, points, stop
        self._by_count: dict[int, Reply | None] = {}

    def within(self, budget: int) -> Reply | None:
        """The strategy's own reply, cut down to its costliest pairs if it breaks too many.

        None if missing routes or forbidden pairs leave the freed points no matching.
        """
        reply = self.whole()
        if budget < len(self.to_free) and (reply is None or reply.recourse > budget):
            return self._freeing(budget)
        return reply

    def whole(self) -> Reply | None:
        """The reply that the strategy's proof is about, whatever the budget."""
        return self._freeing(len(self.to_free))

    @cached_property
    def to_free(self) -> IndexArray:
        """Positions in the change: the strategy's pairs, and those whose costs have changed."""
        changed = self.changed
        freed = changed.in_change(self._named_by_strategy())
        return (
            np.union1d(freed, changed.in_change(changed.altered)) if len(changed.altered) else freed
        )

    def _freeing(self, count: int) -> Reply | None:
        if count not in self._by_count:
            change = self.changed.change
            freed = self.to_free[costliest(change.cost[self.to_free], count)]
            try:
                self._by_count[count] = rematch(change, freed, self.stop)
            except NoMatching:
                self._by_count[count] = None
        return self._by_count[count]

    def _named_by_strategy(self) -> IndexArray:
        changed, session, space = self.changed, self.changed.session, self.changed.change.space
        if session.hedged is not None:
            return session.hedged
        if session.freed_at is not None:
            return indices(session.freed_at <= self.j)
        if session.laminar is None or len(changed.points.moved) or space.values.shape[1] > 1:
            return costliest(session.pairs.cost[: session.open_pairs], 2 * self.j)
        # A point of the tree that goes, or is left out, counts as an arrival in its place.
        in_tree, loose, aside = 2 * session.open_pairs, changed.change.loose, changed.set_aside
        events, x = np.append(loose[loose >= in_tree], aside[aside < in_tree]), space.values[:, 0]
        if len(events) % 2:
            in_order = self.points if space.is_line else self.points[np.argsort(x[self.points])]
            events = np.setxor1d(events, [in_order[cheapest_to_leave_out(x[in_order])]])
        return deletion_set(session.x, session.laminar, np.sort(x[events]))
