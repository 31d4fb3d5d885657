"""Local improvement of a reply: spend what is left of the budget, and spend it better."""

import numpy as np

from steadymatch.core.arrays import NONE, FloatArray, IndexArray, indices
from steadymatch.core.replies.change import TIE, Change, Reply, matching_of, reply_of
from steadymatch.core.stop import Stop

_SWAPS_TRIED = 6  # of the broken pairs that save least
_MOST_SWAPS = 30


def cross(change: Change, under: Reply, over: Reply, budget: int) -> Reply:
    """`under`, with those paths and cycles of its difference from `over` that pay best and fit."""
    mate, other = matching_of(change, under), matching_of(change, over)
    old = matching_of(change, Reply(under.freed[:0], under.a[:0], under.b[:0], 0.0))
    points = indices(mate != other)
    saving = _shares(change, points, mate[points]) - _shares(change, points, other[points])
    was_kept = (mate[points] == old[points]) & (old[points] != NONE)
    is_kept = (other[points] == old[points]) & (old[points] != NONE)
    spent = (was_kept.astype(np.float64) - is_kept) / 2
    # Those parts stay as they are that would change how many are left out without a price.
    waits = (other[points] == NONE).astype(np.int64) - (mate[points] == NONE)
    if change.space.rules.price is not None:
        waits[change.space.rules.price[points] < np.inf] = 0
    unseen = {point: at for at, point in enumerate(points.tolist())}
    parts = []
    while unseen:
        part = [unseen.popitem()[1]]
        for at in part:
            ends = (int(mate[points[at]]), int(other[points[at]]))
            part += [unseen.pop(end) for end in ends if end in unseen]
        if waits[part].sum() == 0:
            parts.append((float(saving[part].sum()), round(spent[part].sum()), points[part]))
    left = budget - under.recourse
    for gain, price, members in sorted(parts, key=lambda part: -part[0] / max(part[1], 1e-9)):
        if gain > 0 and price <= left:
            mate[members] = other[members]
            left -= price
    return reply_of(change, mate)


def _costs(change: Change, a: IndexArray, b: IndexArray) -> FloatArray:
    """As the space's costs; having NONE for a partner costs a point's price, if it has one."""
    alone, price = np.maximum(a, b), change.space.rules.price
    waiting = 0.0 if price is None else np.where(alone == NONE, 0.0, price[alone])
    waiting = np.where(waiting == np.inf, 0.0, waiting)
    return np.where((a == NONE) | (b == NONE), waiting, change.space.cost(a, b))


def _shares(change: Change, points: IndexArray, partners: IndexArray) -> FloatArray:
    """What each point adds to a matching's cost."""
    return _costs(change, points, partners) * np.where(partners == NONE, 1, 0.5)


class Improver:
    """Moves of one pair: `_break` splices it into a new pair, `_mend` takes it out again."""

    def __init__(self, change: Change, candidates: IndexArray, stop: Stop) -> None:
        self.change, self.candidates, self.stop = change, candidates, stop
        self.ends = np.append(change.a[candidates], change.b[candidates])
        self.rows: dict[int, FloatArray] = {}
        self.gains: dict[tuple[int, int], tuple[FloatArray, int]] = {}

    def improve(self, reply: Reply, budget: int) -> Reply | None:
        """A reply within the budget near this one, or None if it cannot be cut down to fit."""
        self.mate = matching_of(self.change, reply)
        self.freed = np.zeros(len(self.change.a), np.bool_)
        self.freed[reply.freed] = True
        noise = TIE * abs(reply.cost)
        while self.freed.sum() > budget:
            loss, pair = self._cheapest_to_mend()[0]
            if loss == np.inf:
                return None
            self._mend(pair)
        for _ in range(_MOST_SWAPS):
            while self.freed.sum() < budget and self._break(noise):
                pass
            if not any(self._swap(*move, noise) for move in self._cheapest_to_mend()):
                break
        return reply_of(self.change, self.mate)

    def _swap(self, loss: float, pair: int, noise: float) -> bool:
        if loss == np.inf:
            return False
        before = self.mate.copy(), self.freed.copy()
        self._mend(pair)
        if loss <= 0 or self._break(loss + noise):
            return True
        self.mate, self.freed = before
        return False

    def _cheapest_to_mend(self) -> list[tuple[float, int]]:
        self.stop.check()
        change, pairs = self.change, indices(self.freed)
        a, b = change.a[pairs], change.b[pairs]
        x, y = self.mate[a], self.mate[b]
        now = _costs(change, a, x) + _costs(change, b, y)
        loss = change.cost[pairs] + _costs(change, x, y) - now
        least = np.argsort(loss, kind="stable")[:_SWAPS_TRIED]
        return list(zip(loss[least].tolist(), pairs[least].tolist(), strict=True))

    def _mend(self, pair: int) -> None:
        a, b = self.change.a[pair], self.change.b[pair]
        self._join(self.mate[a], self.mate[b])
        self._join(a, b)
        freed = indices(self.freed)
        self.freed[freed] = self.mate[self.change.a[freed]] != self.change.b[freed]

    def _join(self, x: int, y: int) -> None:
        for one, other in ((x, y), (y, x)):
            if one != NONE:
                self.mate[one] = other

    def _break(self, least_gain: float) -> bool:
        """Make the splice that gains most, if that is more than `least_gain`."""
        change = self.change
        points = np.concatenate([change.loose, change.a[self.freed], change.b[self.freed]])
        points = points[points > self.mate[points]]
        taken = np.tile(self.freed[self.candidates], 2)
        move = None
        for x, y in zip(points.tolist(), self.mate[points].tolist(), strict=True):
            gains, end = self._gains(x, y)
            if taken[end] and gains[end] > least_gain:
                end = int(np.argmax(np.where(taken, -np.inf, gains)))
            if gains[end] > least_gain and not taken[end]:
                least_gain, move = gains[end], (x, y, end)
        if move is None:
            return False
        x, y, end = move
        self._join(y, self.mate[self.ends[end]])
        self._join(x, self.ends[end])
        self.freed[self.candidates[end % len(self.candidates)]] = True
        return True

    def _gains(self, x: int, y: int) -> tuple[FloatArray, int]:
        """What it saves if x takes each candidate's end and y the other end; and the best end."""
        if (x, y) not in self.gains:
            self.stop.check()
            own = _costs(self.change, np.array([x], np.int32), np.array([y], np.int32))
            before = (self.change.cost[self.candidates] + own)[None]
            after = self._row(x).reshape(2, -1) + self._row(y).reshape(2, -1)[::-1]
            gains = (before - after).ravel()
            self.gains[x, y] = gains, int(np.argmax(gains))
        return self.gains[x, y]

    def _row(self, x: int) -> FloatArray:
        if x not in self.rows:
            self.rows[x] = self.change.space.cost(np.full(len(self.ends), x, np.int32), self.ends)
        return self.rows[x]
