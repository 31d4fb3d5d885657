"""The exact best reply on the line for every budget at once, for any M1 whose pairs nest.

Freeing a pair saves at most twice its length. So the knapsack first runs on the longest pairs
alone, and its answer stands if each step of the budget saves as much as any other pair could.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from steadymatch.core.arrays import NONE, BoolArray, FloatArray, IndexArray, indices
from steadymatch.core.line.knapsack import Knapsack, solve
from steadymatch.core.line.nesting import nests, untangle
from steadymatch.core.line.pieces import cut
from steadymatch.core.stop import Stop

_NOISE = 1e-13  # a saving below this share of the excess may be rounding alone
_FIRST_TRY = 32  # pairs on the first shortlist, for each pair of the budget
_GROWTH = 8


@dataclass(frozen=True)
class Replies:
    costs: FloatArray  # entry r: the least total cost with at most r pairs freed
    _knapsack: Knapsack
    _old_rank: IndexArray | None  # if points in the same place had to be reordered

    def freed(self, recourse: int) -> IndexArray:
        """The ascending left ranks of the fewest pairs that achieve `costs[recourse]`."""
        fewest = int((self.costs == self.costs[min(recourse, len(self.costs) - 1)]).argmax())
        left = self._knapsack.freed_pairs(fewest)
        if self._old_rank is not None:
            left = np.minimum(self._old_rank[left], self._old_rank[self._knapsack.mate[left]])
        return np.sort(left)


def best_replies(x: FloatArray, mate: IndexArray, budget: int, stop: Stop) -> Replies | None:
    """`mate` is each point's partner in M1, or NONE for a loose point.

    Freed and loose points are matched in order; of an odd number, the cheapest is left out.
    Returns None if pairs cross or the tables would not fit in memory.
    """
    old_rank = None
    if not nests(mate):
        old_rank, mate = untangle(x, mate)
        if not nests(mate):
            return None
    left = indices(mate > np.arange(len(x), dtype=np.int32))
    budget = min(budget, len(left))
    for movable, longest_fixed in _shortlists(x, mate, left, budget):
        knapsack = solve(x, mate, cut(x, mate, movable), budget, stop)
        if knapsack is None:
            return None
        excess = knapsack.excess()
        excess = np.append(excess, np.full(budget + 1 - len(excess), excess[-1]))
        savings = excess[:-1] - excess[1:] + _NOISE / 64 * excess[1:]
        if longest_fixed == 0 or (savings[excess[1:] > 0] >= 2 * longest_fixed).all():
            break
    assert knapsack is not None
    optimum = 0.0 if len(x) % 2 else float((x[1::2] - x[::2]).sum())
    return Replies(optimum + _without_noise(excess), knapsack, old_rank)


def _shortlists(
    x: FloatArray, mate: IndexArray, left: IndexArray, budget: int
) -> Iterator[tuple[BoolArray, float]]:
    """Ever more pairs that may be freed, each time with a bound on the length of the others."""
    movable = np.zeros(len(x), np.bool_)
    if len(x) % 2:  # even the shortest pair may be worth freeing to leave one end unpaired
        movable[left] = True
        yield movable | (mate == NONE), 0.0
        return
    lengths = x.take(mate.take(left)) - x.take(left)
    count = _FIRST_TRY * (budget + 1)
    while 2 * count < len(left):
        limit = float(np.partition(lengths, -count)[-count])
        if limit == 0:
            break
        ties = left[lengths == limit]
        movable[left[lengths > limit]] = True
        movable[ties[:: (len(ties) // count) | 1]] = True  # from all along the line
        yield movable, limit
        count *= _GROWTH
    movable[left[lengths > 0]] = True
    yield movable, 0.0


def _without_noise(excess: FloatArray) -> FloatArray:
    """Level the steps that are too small to be trusted. A sum of such steps still counts."""
    level = excess.copy()
    for recourse in indices(excess[1:] >= excess[:-1] * (1 - 2 * _NOISE)) + 1:
        if excess[recourse] >= level[recourse - 1] * (1 - _NOISE):
            level[recourse] = level[recourse - 1]
    return level
