"""The fewest broken pairs that bring the cost down to a target."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain

import numpy as np

from steadymatch.core.arrays import IndexArray
from steadymatch.core.blossom.solver import OutOfRounds
from steadymatch.core.replies.bracket import Bracket
from steadymatch.core.replies.change import Change, Reply
from steadymatch.core.replies.local import nearby_replies, outright_replies
from steadymatch.core.replies.priced import PricedReplies
from steadymatch.core.replies.search import LineSearch
from steadymatch.core.stop import Stop

_MOST_SOLVES = 10
_CLOSE_ENOUGH = 0.02  # of the pairs broken
_NEAR = 1.3  # two replies this alike in pairs broken mix nearly as well as any solve between them


def fewest_on_line(
    change: Change, order: IndexArray, target: float, most: int, stop: Stop
) -> Reply | None:
    """The exact answer, or None if the pairs do not nest. Breaking `most` meets the target."""
    budget = min(32, most)
    while search := LineSearch.build(change, order, budget, stop):
        # The table's sums and a reply's own differ by rounding, and the reply's must hold.
        for fewest in np.flatnonzero(search.replies.costs <= target * (1 + 1e-9))[:3].tolist():
            ((reply, _),) = search.improvements(fewest, None)
            if reply.cost <= target:
                return reply
        if budget == most:
            break
        budget = min(4 * budget, most)
    return None


def fewer_and_fewer(priced: PricedReplies, target: float) -> Iterator[Reply]:
    """Replies that meet the target, from the optimum on, each with fewer pairs broken."""
    best = priced.optimum
    yield best
    bracket = Bracket(priced, best.left_out)
    if bracket.under.cost <= target:
        yield bracket.under
        return
    too_few = bracket.under.recourse  # no reply that breaks only so many meets the target
    with suppress(OutOfRounds):
        for _ in range(_MOST_SOLVES):
            if best.recourse - too_few <= 1 + _CLOSE_ENOUGH * too_few:
                break
            if (solved := bracket.probe()) is None:
                break
            reply = solved.reply
            too_few = max(too_few, math.ceil((solved.floor - target) / bracket.prices[-1]) - 1)
            if reply.cost <= target and reply.recourse < best.recourse:
                bracket.lower_over(reply)
                yield (best := reply)
            elif reply.cost > target and reply.beats(bracket.under):
                bracket.under = reply
            if bracket.stalled or best.recourse <= _NEAR * bracket.under.recourse:
                break
    while best.recourse - too_few > 1:
        budget = (too_few + best.recourse) // 2
        if found := _within(bracket, budget, target):
            yield (best := found)
        else:
            too_few = budget
    thrifty = priced.thrifty(best)
    if thrifty.cost <= target:
        yield thrifty


def _within(bracket: Bracket, budget: int, target: float) -> Reply | None:
    under = bracket.under
    if under.recourse > budget:
        return None
    tries = chain(nearby_replies(bracket, under, budget), outright_replies(bracket, under, budget))
    return next((r for r in tries if r.cost <= target and r.left_out <= bracket.left_out), None)
