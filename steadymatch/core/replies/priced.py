"""Exact replies when each broken pair has a price, from which every search off the line is built.

If the best reply at a price λ costs c and breaks r pairs, then no reply that breaks at most b
costs less than c + λ (r - b). docs/replies.md has the proofs.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import IndexArray, indices
from steadymatch.core.blossom.solver import NoMatching, OutOfRounds
from steadymatch.core.replies.change import (
    TIE,
    Change,
    Reply,
    lowest_cost,
    rematch,
    rematch_with_surcharge,
)
from steadymatch.core.replies.search import OverBudget
from steadymatch.core.spaces.space import Space
from steadymatch.core.stop import Stop

LARGE = 600  # pairs; beyond it the searches take short cuts
_SOLVER_ERROR = 5e-10  # relative to the cost with surcharges
_NO_HINTS = np.zeros((2, 0), np.int32)


class Solved(NamedTuple):
    reply: Reply
    floor: float  # under cost + price * recourse, for every reply that leaves out no more
    hints: IndexArray


def can_swap(space: Space) -> bool:
    """Whether, forbidden pairs aside, the partners of a pair's two points could always pair.

    Mending a broken pair then costs at most twice that pair's cost.
    """
    rules = space.rules
    two_sides = rules.side is None or rules.side.max(initial=0) <= 1
    one_price = rules.price is None or bool((rules.price == rules.price[:1]).all())
    unbounded = rules.window is None and rules.max_cost == np.inf
    return space.triangular and two_sides and one_price and unbounded


class PricedReplies:
    """Solves of one change, each done once. `optimum` is a reply, or finds it when first needed."""

    def __init__(self, change: Change, optimum: Reply | Callable[[], Reply], stop: Stop) -> None:
        self.change, self.stop, self._optimum = change, stop, optimum
        self.stranded = change.loose[:0]  # without a partner if no pair is broken
        self._every = np.arange(len(change.a), dtype=np.int32)
        self._solved: dict[tuple[int, tuple[float, ...]], Solved] = {}
        self._fewest: dict[int, Reply] = {}

    @property
    def has_optimum(self) -> bool:
        return isinstance(self._optimum, Reply)

    @property
    def optimum(self) -> Reply:
        if not isinstance(self._optimum, Reply):
            self._optimum = self._optimum()
        return self._optimum

    @cached_property
    def keeping_all(self) -> Reply | None:
        """The best reply that breaks nothing, if there is one."""
        try:
            return rematch(self.change, self._every[:0], self.stop)
        except NoMatching as failure:
            self.stranded = failure.points
            return None

    @cached_property
    def least_left_out(self) -> int:
        """As many as the optimum leaves out. Only a tangle of rules needs it solved for that."""
        change = self.change
        if not change.space.rules.partial:
            return len(change.loose) % 2
        if self.keeping_all and not self.has_optimum:
            left_out = self.keeping_all.left_out
            if left_out == 0 or left_out == self._left_out_without_bans:
                return left_out
        return self.optimum.left_out

    def left_out_within(self, budget: int) -> int:
        """The fewest that a reply within the budget can leave out. Raises OverBudget if none is."""
        least, keeping_all = self.least_left_out, self.keeping_all
        partial = self.change.space.rules.partial
        if keeping_all and partial and budget == 0:
            return keeping_all.left_out
        if self.fewest_breaks(least).recourse <= budget:
            return least
        if keeping_all is None:
            raise OverBudget(self.fewest_breaks(least).recourse, self.stranded)
        too_few, enough = least, keeping_all.left_out
        while enough - too_few > 1:
            middle = (too_few + enough) // 2
            if self.fewest_breaks(middle).recourse <= budget:
                enough = middle
            else:
                too_few = middle
        return enough

    def fewest_breaks(self, left_out: int) -> Reply:
        """Of the replies that leave out no more, one that breaks as few pairs as any."""
        if self.keeping_all and self.keeping_all.left_out <= left_out:
            return self.keeping_all
        if left_out not in self._fewest:
            fewest = self._among_all(self.ruinous_price, left_out)
            self._fewest[left_out] = rematch(self.change, fewest.freed, self.stop)
        return self._fewest[left_out]

    def cheapest(self, left_out: int) -> Reply:
        """Of the replies that leave out no more, the cheapest, however many pairs it breaks."""
        if left_out == self.least_left_out:
            return self.optimum
        return self.solve((0.0,), left_out, patient=True).reply

    def solve(self, prices: tuple[float, ...], left_out: int, patient: bool = False) -> Solved:
        """The best reply at the last price. The earlier ones leave hints, which can settle ties."""
        if (left_out, prices) in self._solved:
            return self._solved[left_out, prices]
        change, price, stop = self.change, prices[-1], self.stop
        hints = self._solved[left_out, prices[:-1]].hints if prices[:-1] else _NO_HINTS
        if self.skips_cheap_pairs(left_out):
            freed = indices(change.cost > price / 2)
            reply, hints = rematch_with_surcharge(
                self._unbanned, freed, price, hints, stop, patient
            )
            floor = self._floor(reply, price)
            if change.space.cost(reply.a, reply.b).sum() == np.inf:
                freed = np.union1d(freed, self.fewest_breaks(left_out).freed)
                reply, hints = rematch_with_surcharge(change, freed, price, hints, stop, patient)
        else:
            reply, hints = rematch_with_surcharge(
                change, self._every, price, hints, stop, patient, self._allowance(left_out)
            )
            floor = self._floor(reply, price)
        self._solved[left_out, prices] = Solved(reply, floor, hints)
        return self._solved[left_out, prices]

    def exactly(self, price: float) -> Reply:
        """The reply that leaves out fewest, and then has the least cost plus prices."""
        change, price = self.change, min(price, self.ruinous_price)
        reply = None
        if can_swap(change.space):
            freed = indices(change.cost > price / 2)
            reply, _ = rematch_with_surcharge(self._unbanned, freed, price, _NO_HINTS, self.stop)
        if reply is None or change.space.cost(reply.a, reply.b).sum() == np.inf:
            reply = self._among_all(price, None)
        # A high price blurs the costs, so the pairs that it chose to break are matched again.
        return rematch(change, reply.freed, self.stop)

    def skips_cheap_pairs(self, left_out: int) -> bool:
        """Whether solves leave alone the pairs that cost under half the price.

        A large input is then solved without its forbidden pairs, which still gives a floor; they
        come back whenever a reply would form one.
        """
        space = self.change.space
        if len(space.forbidden) and len(self.change.a) <= LARGE:
            return False
        return left_out == self._left_out_without_bans

    def ladder(self, left_out: int) -> Iterator[float]:
        """Falling prices that leave few pairs worth breaking, so that their solves are small."""
        if self.skips_cheap_pairs(left_out):
            costs = np.sort(self.change.cost)[::-1]
            count, last = 128, np.inf
            while count < len(costs):
                if costs[count] < last:
                    last = float(costs[count])
                    yield 2 * last
                count *= 3

    def thrifty(self, reply: Reply) -> Reply:
        """With a price too small to cost anything, ties go to the pairs that stand."""
        change, tied = self.change, reply
        if not reply.recourse:
            return reply
        optimal = self.has_optimum and reply.cost - self.optimum.cost <= TIE * abs(reply.cost)
        if optimal and reply.left_out == self.optimum.left_out:
            sizes = np.abs(change.cost)
            unit = abs(reply.cost) / len(change.a) or sizes[sizes > 0].min(initial=1)
            with suppress(OutOfRounds):
                tied = self.solve((1e-9 * float(unit),), reply.left_out).reply
        if tied is reply:
            new = float(np.abs(change.space.cost(reply.a, reply.b)).sum()) or abs(reply.cost)
            price = 1e-9 * new / max(len(reply.a), 1)
            tied = rematch_with_surcharge(change, reply.freed, price, _NO_HINTS, self.stop)[0]
        return tied if tied.beats(reply) else reply

    @cached_property
    def ruinous_price(self) -> float:
        """More than any reply can save."""
        space = self.change.space
        prices = space.rules.leaving_out(np.arange(len(space), dtype=np.int32))[1]
        longest = min(space.longest(), max(space.rules.max_cost, 0))
        return 2 * (len(space) * (longest - self._lowest) + prices) or 1.0

    @cached_property
    def _lowest(self) -> float:
        return lowest_cost(self.change.space)

    @cached_property
    def _unbanned(self) -> Change:
        space = self.change.space
        return self.change._replace(space=replace(space, forbidden=space.forbidden[:0]))

    @cached_property
    def _left_out_without_bans(self) -> int | None:
        """Where partners can swap, breaking pairs lets no more points pair. Elsewhere None."""
        space = self.change.space
        if not can_swap(space):
            return None
        if not space.rules.partial:
            return len(self.change.loose) % 2
        if self.keeping_all and not len(space.forbidden):
            return self.keeping_all.left_out
        return rematch(self._unbanned, self._every[:0], self.stop).left_out

    def _allowance(self, left_out: int | None) -> int | None:
        return None if left_out is None or left_out == self.least_left_out else left_out

    def _among_all(self, price: float, left_out: int | None) -> Reply:
        return rematch_with_surcharge(
            self.change, self._every, price, _NO_HINTS, self.stop, True, self._allowance(left_out)
        )[0]

    def _floor(self, reply: Reply, price: float) -> float:
        size = abs(reply.cost) - self._lowest * len(self.change.space)
        error = _SOLVER_ERROR * (size + price * (len(reply.a) + reply.left_out))
        return reply.cost + price * reply.recourse - error
