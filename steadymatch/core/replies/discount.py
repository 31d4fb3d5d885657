"""The cheapest reply within a budget in any space, by a search on a discount.

Discounting M1's pairs by λ is the same as a surcharge of λ on every new pair. If the cheapest reply
under that surcharge costs c and breaks r pairs, no reply within a budget b costs less than
c + λ (r - b).
"""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import IndexArray, indices
from steadymatch.core.blossom.solver import NoMatching, OutOfRounds
from steadymatch.core.replies.change import (
    TIE,
    Change,
    Reply,
    costliest,
    rematch,
    rematch_with_surcharge,
)
from steadymatch.core.replies.improve import Improver, cross
from steadymatch.core.replies.search import Found, OverBudget, StartFor
from steadymatch.core.stop import Stop

_SOLVER_ERROR = 5e-10  # relative to the cost with surcharges
_PROVEN = 5e-9  # a floor this close to a cost, relatively, proves it best
_CLOSE_ENOUGH = 0.005  # of the saving that the floor leaves possible, or of the floor if less
_MOST_SOLVES = 10
_MOST_SETS = 36
_MOST_CANDIDATES = 600
_NO_HINTS = np.zeros((2, 0), np.int32)


class _Solved(NamedTuple):
    reply: Reply
    floor: float  # under cost + discount * recourse, for every reply
    hints: IndexArray


class DiscountSearch:
    """Each budget's answer depends on that budget alone; the solves are merely shared."""

    def __init__(self, change: Change, optimum: Reply, stop: Stop) -> None:
        self.change, self.optimum, self.stop = change, optimum, stop
        self.solved: dict[tuple[float, ...], _Solved] = {}
        self.stranded = change.loose[:0]
        self._least: Reply | None = None
        # A large input is searched as the metric that it is without its forbidden pairs, which
        # still gives a floor; they come back whenever a reply would form one.
        large = len(change.a) > _MOST_CANDIDATES
        self.metric = change.space.is_metric or (change.space.triangular and large)

    def least(self) -> Reply:
        """A reply that breaks as few pairs as any can."""
        if self._least is None:
            try:
                self._least = rematch(self.change, self.change.a[:0], self.stop)
            except NoMatching as failure:
                self.stranded = failure.points
                change = self.change
                dear = 2 * len(change.space) * (change.space.longest() or 1.0)
                every = np.arange(len(change.a), dtype=np.int32)
                fewest, _ = rematch_with_surcharge(change, every, dear, _NO_HINTS, self.stop)
                self._least = rematch(self.change, fewest.freed, self.stop)
        return self._least

    def improvements(self, budget: int, start: Reply | None) -> Iterator[Found]:
        under, over = self.least(), self.optimum
        if under.recourse > budget:
            raise OverBudget(under.recourse, self.stranded)
        best = start if start is not None and start.beats(under) else under
        floor = best.cost if budget == 0 else over.cost
        if over.recourse <= budget and over.beats(best):
            best = over
        yield self._found(best, floor)
        ladder = self._ladder()
        tried: tuple[float, ...] = ()
        for _ in range(_MOST_SOLVES):
            if best.cost - floor <= _PROVEN * best.cost:
                break
            slope = (under.cost - over.cost) / (over.recourse - under.recourse)
            rung = next(ladder, 0.0) if over is self.optimum else 0.0
            discount = max(slope, rung)
            tried += (discount,)
            try:
                reply, surcharged, _ = self._solve(tried)
            except OutOfRounds:
                break
            floor = max(floor, surcharged - discount * budget)
            stalled = not under.recourse < reply.recourse < over.recourse and rung <= slope
            if reply.recourse <= budget:
                under = reply if reply.beats(under) else under
                best = reply if reply.beats(best) else best
            elif reply.recourse < over.recourse:
                over = reply
            yield self._found(best, floor)
            possible = min(self.least().cost - floor, floor)
            if stalled or best.cost - floor <= _CLOSE_ENOUGH * possible:
                break
        if best.cost - floor > _PROVEN * best.cost:
            for reply in self._local(under, over, best, budget):
                best = reply if reply.beats(best) else best
                yield self._found(best, floor)
        if best.cost - floor > _CLOSE_ENOUGH * best.cost and len(self.change.loose) <= _MOST_SETS:
            for freed in _promising_sets(self.change, (best, under, over), budget):
                with suppress(NoMatching):
                    reply = rematch(self.change, freed, self.stop)
                    best = reply if reply.beats(best) else best
            yield self._found(best, floor)
        if best.recourse:
            thrifty = self._thrifty(best)
            yield self._found(thrifty if thrifty.beats(best) else best, floor)

    def frontier_cost(self, budget: int, start_for: StartFor) -> float | None:
        if budget < self.least().recourse:
            return None
        *_, found = self.improvements(budget, start_for(budget))
        return found.reply.cost if found.reply.recourse == budget else None

    @staticmethod
    def _found(reply: Reply, floor: float) -> Found:
        return Found(reply, reply.cost if reply.cost - floor <= _PROVEN * reply.cost else floor)

    def _solve(self, tried: tuple[float, ...]) -> _Solved:
        """Solve under the last discount. The earlier ones leave hints, which can settle ties."""
        if tried not in self.solved:
            change, discount = self.change, tried[-1]
            hints = self.solved[tried[:-1]].hints if tried[:-1] else _NO_HINTS
            # In a metric, breaking a pair saves at most twice its cost.
            freed = indices(change.cost > (discount / 2 if self.metric else -1))
            relaxed = change
            if self.metric:
                relaxed = change._replace(
                    space=replace(change.space, forbidden=change.space.forbidden[:0])
                )
            reply, hints = rematch_with_surcharge(relaxed, freed, discount, hints, self.stop, False)
            floor = reply.cost + discount * reply.recourse
            floor -= _SOLVER_ERROR * (reply.cost + discount * len(reply.a))
            if change.space.cost(reply.a, reply.b).sum() == np.inf:
                freed = np.union1d(freed, self.least().freed)
                reply, hints = rematch_with_surcharge(
                    change, freed, discount, hints, self.stop, False
                )
            self.solved[tried] = _Solved(reply, floor, hints)
        return self.solved[tried]

    def _ladder(self) -> Iterator[float]:
        """Falling discounts that leave few pairs worth breaking, so that their solves are small."""
        if self.metric:
            costs = np.sort(self.change.cost)[::-1]
            count, last = 128, np.inf
            while count < len(costs):
                if costs[count] < last:
                    last = float(costs[count])
                    yield 2 * last
                count *= 3

    def _local(self, under: Reply, over: Reply, best: Reply, budget: int) -> Iterator[Reply]:
        change = self.change
        starts = [cross(change, under, over, budget)]
        if len(change.loose) + 2 * budget > _MOST_CANDIDATES:
            # One pair more or less is little here.
            yield rematch(change, starts[0].freed, self.stop)
            return
        candidates = costliest(change.cost, _MOST_CANDIDATES)
        if over.recourse <= _MOST_CANDIDATES // 2:
            starts.append(over)
            candidates = np.union1d(candidates, over.freed)
        if best is not under:
            starts.append(best)
        improver = Improver(change, candidates, self.stop)
        for start in starts:
            reply = improver.improve(start, budget)
            if reply is not None:
                yield rematch(change, reply.freed, self.stop)

    def _thrifty(self, reply: Reply) -> Reply:
        """With a discount too small to cost anything, ties go to the pairs that stand."""
        change = self.change
        if reply.cost - self.optimum.cost <= TIE * reply.cost:
            unit = reply.cost / len(change.a) or change.cost[change.cost > 0].min(initial=1)
            with suppress(OutOfRounds):
                return self._solve((1e-9 * float(unit),)).reply
        new = float(change.space.cost(reply.a, reply.b).sum()) or reply.cost
        discount = 1e-9 * new / len(reply.a)
        return rematch_with_surcharge(change, reply.freed, discount, _NO_HINTS, self.stop)[0]


def _promising_sets(change: Change, replies: Iterable[Reply], budget: int) -> Iterator[IndexArray]:
    """Each way to spend a small budget on the pairs that these replies break, and costly ones."""
    if not 0 < budget < _MOST_SETS:
        return
    others = costliest(change.cost, _MOST_SETS)
    others = others[np.argsort(-change.cost[others], kind="stable")]
    pool = list(dict.fromkeys(np.concatenate([*(r.freed for r in replies), others]).tolist()))
    size = budget
    while size < len(pool) and math.comb(size + 1, budget) <= _MOST_SETS:
        size += 1
    for chosen in combinations(pool[:size], budget):
        yield np.array(chosen, np.int32)
