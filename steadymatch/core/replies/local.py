"""Replies near those that exact solves found, for a budget that no price hits."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import combinations

import numpy as np

from steadymatch.core.arrays import IndexArray
from steadymatch.core.blossom.solver import NoMatching
from steadymatch.core.replies.bracket import Bracket
from steadymatch.core.replies.change import Change, Reply, costliest, rematch
from steadymatch.core.replies.improve import Improver, cross
from steadymatch.core.replies.priced import LARGE

_MOST_SETS = 36


def nearby_replies(bracket: Bracket, best: Reply, budget: int) -> Iterator[Reply]:
    """Replies within the budget, by mixing the bracket's two and then moving single pairs."""
    change, stop = bracket.priced.change, bracket.priced.stop
    under, over = bracket.under, bracket.over
    starts = [cross(change, under, over, budget)]
    if len(change.loose) + 2 * budget > LARGE:
        # One pair more or less is little here.
        yield rematch(change, starts[0].freed, stop)
        return
    candidates = costliest(change.cost, LARGE)
    if over.recourse <= LARGE // 2:
        starts.append(over)
        candidates = np.union1d(candidates, over.freed)
    if best is not under:
        starts.append(best)
    improver = Improver(change, candidates, stop)
    for start in starts:
        reply = improver.improve(start, budget)
        if reply is not None:
            yield rematch(change, reply.freed, stop)


def outright_replies(bracket: Bracket, best: Reply, budget: int) -> Iterator[Reply]:
    """After a small change, the replies that break each of a few dozen promising sets of pairs."""
    change = bracket.priced.change
    if len(change.loose) <= _MOST_SETS and 0 < budget < _MOST_SETS:
        for freed in _promising_sets(change, (best, bracket.under, bracket.over), budget):
            with suppress(NoMatching):
                yield rematch(change, freed, bracket.priced.stop)


def _promising_sets(change: Change, replies: Iterable[Reply], budget: int) -> Iterator[IndexArray]:
    """Each way to spend a small budget on the pairs that these replies break, and costly ones."""
    others = costliest(change.cost, _MOST_SETS)
    others = others[np.argsort(-change.cost[others], kind="stable")]
    pool = list(dict.fromkeys(np.concatenate([*(r.freed for r in replies), others]).tolist()))
    size = budget
    while size < len(pool) and math.comb(size + 1, budget) <= _MOST_SETS:
        size += 1
    for chosen in combinations(pool[:size], budget):
        yield np.array(chosen, np.int32)
