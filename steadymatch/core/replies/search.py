"""The cheapest reply within a budget: what any search offers, and the exact one of the line."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, Protocol

import numpy as np

from steadymatch.core.arrays import IndexArray, indices, mates_of, renumbering
from steadymatch.core.line.frontier import Replies, best_replies
from steadymatch.core.replies.change import TIE, Change, Reply, rematch
from steadymatch.core.stop import Stop

StartFor = Callable[[int], Reply | None]  # a reply to start from within a budget, if asked for


class Found(NamedTuple):
    reply: Reply
    floor: float  # no reply within the budget that leaves out as few is cheaper


class Step(NamedTuple):
    """An entry of the frontier."""

    recourse: int
    cost: float
    left_out: int

    def beats(self, other: "Step") -> bool:
        if self.left_out != other.left_out:
            return self.left_out < other.left_out
        return self.cost < other.cost - TIE * abs(other.cost)


class Search(Protocol):
    def improvements(self, budget: int, start: Reply | None) -> Iterator[Found]:
        """Ever better answers, none worse than `start`, so that any can be the last."""

    def step(self, budget: int, start_for: StartFor) -> Step | None:
        """The last improvement, if that spends the whole budget."""


class OverBudget(Exception):
    """Every reply breaks at least `least` pairs. Breaking none strands `points`."""

    def __init__(self, least: int, points: IndexArray) -> None:
        super().__init__(f"a reply must break {least} pairs")
        self.least, self.points = least, points


class LineSearch:
    def __init__(self, change: Change, order: IndexArray, replies: Replies, stop: Stop) -> None:
        self.change, self.order, self.replies, self.stop = change, order, replies, stop

    @classmethod
    def build(
        cls, change: Change, order: IndexArray, budget: int, stop: Stop
    ) -> "LineSearch | None":
        """None if the pairs do not nest. `order` lists the change's points from left to right."""
        rank = renumbering(len(change.space), order)
        mate = mates_of(len(order), rank[change.a], rank[change.b])
        replies = best_replies(change.space.values[:, 0][order], mate, budget, stop)
        return None if replies is None else cls(change, order, replies, stop)

    def improvements(self, budget: int, start: Reply | None) -> Iterator[Found]:
        change = self.change
        freed = np.zeros(len(change.space), np.bool_)
        costs = self.replies.costs[: budget + 1]
        fewest = int(np.argmax(costs <= costs[-1] * (1 + TIE)))
        freed[self.order[self.replies.freed(fewest)]] = True
        reply = rematch(change, indices(freed[change.a] | freed[change.b]), self.stop)
        if start is not None and start.beats(reply):
            reply = start
        yield Found(reply, reply.cost)

    def step(self, budget: int, start_for: StartFor) -> Step | None:
        return Step(budget, float(self.replies.costs[budget]), len(self.order) % 2)
