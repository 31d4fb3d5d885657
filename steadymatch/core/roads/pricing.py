"""The search among all pairs on roads for a slack below a limit."""

from collections.abc import Callable

import numpy as np

from steadymatch.core.arrays import NONE, BoolArray, FloatArray, IndexArray, IntArray
from steadymatch.core.roads.scout import Meeting, Scout
from steadymatch.core.roads.screening import screen_all, screen_sides
from steadymatch.core.spaces.finder import Prices, Shortlist, empty_shortlist
from steadymatch.core.spaces.pricing import shared_widths, weigh
from steadymatch.core.spaces.space import pair_keys
from steadymatch.core.stop import Stop

FIRST_QUOTA = 24  # of a search for a violation
_LEAST_SCALE = 1e-290  # reaches stay finite, and lengths still weigh next to nothing
_DEEPEST = 2.0**61  # no floor need be further below the limit

Lengths = Callable[[IndexArray, IndexArray], FloatArray]


class Pricing:
    """One round. If any pair violates the duals it finds some, but not every vertex's worst."""

    def __init__(
        self, scout: Scout, lengths: Lengths, prices: Prices, scale: float, limit: int
    ) -> None:
        self.scout, self.lengths, self.prices = scout, lengths, prices
        self.scale, self.limit = max(scale, _LEAST_SCALE), limit
        self.reach = (2 * prices.y[: len(scout.nodes)] + limit) / (2 * self.scale)
        self._found: list[tuple[IndexArray, IndexArray, IntArray]] = []  # pairs and their slacks

    def shortlist(self, count: int, stop: Stop) -> Shortlist:
        """A floor stands in for a vertex's pairs that were not looked at, as its first key."""
        floors = self._search(stop)
        out = empty_shortlist(len(self.prices.y), count, self.limit)
        a, b, slack = (np.concatenate(part) for part in zip(*self._found, strict=True))
        if len(a):
            _enter(out, a, b, slack)
            depths = np.floor((floors * self.scale).clip(-_DEEPEST, 0)).astype(np.int64)
            first = out.key[: len(floors), 0]
            np.minimum(first, self.limit + depths, out=first)
        return out

    def _search(self, stop: Stop) -> FloatArray:
        """Returns, by vertex, a floor under its violations that were not found."""
        scout, reach = self.scout, self.reach
        if len(scout.sides) == 1:
            screening = screen_all(scout.routes, scout.nodes, reach, self.prices, self.scale, stop)
        else:
            screening = screen_sides(scout.routes, scout.nodes, reach, scout.sides, stop)
        if self._violate(*screening.pairs).all():
            return screening.floors
        # A rule or a one-way street excuses a pair, which may hide others.
        suspect = screening.floors < 0
        for own, level in zip(scout.sides, screening.levels, strict=True):
            scope = scout.scope(np.where(suspect, reach, -np.inf), level)
            cleared = scout.widen(own[suspect[own]], scope, FIRST_QUOTA, self._any_violate, stop)
            screening.floors[cleared] = 0
        return screening.floors

    def _any_violate(self, meeting: Meeting) -> BoolArray:
        rows, columns = (meeting.partners != NONE).nonzero()
        a, b = meeting.sources[rows], meeting.partners[rows, columns]
        moats = 2 * shared_widths(self.prices, a, b) / self.scale
        close = meeting.distance[rows, columns] + moats < self.reach[a] + self.reach[b]
        rows, columns = rows[close], columns[close]
        bad = self._violate(*self.scout.pairs_at(meeting, rows, columns))
        return np.bincount(rows[bad], minlength=len(meeting.sources)) > 0

    def _violate(self, a: IndexArray, b: IndexArray) -> BoolArray:
        """Which of these pairs do, by their true weights. Those are kept."""
        slack = weigh(self.lengths(a, b), self.scale) - self.prices.y[a] - self.prices.y[b]
        slack += 2 * shared_widths(self.prices, a, b)
        bad: BoolArray = slack < self.limit
        self._found.append((a[bad], b[bad], slack[bad]))
        return bad


def _enter(out: Shortlist, a: IndexArray, b: IndexArray, slack: IntArray) -> None:
    """Offer each pair, once, to both of its vertices."""
    once = np.unique(pair_keys(a, b), return_index=True)[1]
    a, b, slack = np.append(a[once], b[once]), np.append(b[once], a[once]), np.tile(slack[once], 2)
    order = np.lexsort((slack, a))
    a, b, slack = a[order], b[order], slack[order]
    column = np.arange(len(a)) - np.searchsorted(a, a)
    fits = column < out.key.shape[1]
    out.key[a[fits], column[fits]], out.partner[a[fits], column[fits]] = slack[fits], b[fits]
