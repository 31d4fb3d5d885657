from fractions import Fraction
from itertools import accumulate

import numpy as np
import pytest

from steadymatch.core.line import frontier, knapsack
from steadymatch.core.line.frontier import best_replies
from steadymatch.core.stop import Stop, Stopped
from tests.core.line import literal
from tests.core.line.samples import FAMILIES, arrivals_for, draw, laminar_pairs, with_loose


def nested_pairs(rng, low, high):
    if low >= high:
        return []
    mate = low + 1 + 2 * int(rng.integers((high - low) // 2))
    return [(low, mate), *nested_pairs(rng, low + 1, mate), *nested_pairs(rng, mate + 1, high)]


def shuffle_within_places(rng, x, mate):
    order = np.lexsort((rng.random(len(x)), x))
    return np.append(order.argsort(), -1)[mate[order]].astype(np.int32)


def check_against_brute_force(x, mate, budget):
    replies = best_replies(x, mate, budget, Stop())
    points = literal.exact(x)
    unit = max(points, key=abs, default=0) / Fraction(max(x, key=abs, default=0) or 1) or 1
    pairs = [(a, int(b)) for a, b in enumerate(mate) if a < b]
    loose = [points[rank] for rank in np.flatnonzero(mate < 0)]
    by_count = literal.cheapest_replies(points, pairs, loose, min(budget, len(pairs)))
    least = list(accumulate(by_count, min))
    assert replies.costs == pytest.approx([float(cost / unit) for cost in least], rel=1e-12, abs=0)
    for recourse, cost in enumerate(least):
        freed = {(int(a), int(mate[a])) for a in replies.freed(recourse)}
        assert freed <= set(pairs)
        assert (literal.reply_cost(points, pairs, freed, loose) - cost) * 10**12 <= cost
        assert len(freed) <= least.index(cost)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_frontier_equals_brute_force_at_every_budget(family):
    rng = np.random.default_rng(7)
    for trial in range(150):
        x = draw(family, rng, 2 * rng.integers(1, 8))
        in_order = [(rank, rank + 1) for rank in range(0, len(x), 2)]
        pairs = [laminar_pairs(x), in_order, nested_pairs(rng, 0, len(x))][trial % 3]
        x, mate = with_loose(x, pairs, arrivals_for(x, rng, rng.integers(0, 7)))
        check_against_brute_force(x, shuffle_within_places(rng, x, mate), int(rng.integers(0, 9)))


@pytest.mark.parametrize("count", range(4))
def test_loose_points_alone_are_matched_in_order(count):
    check_against_brute_force(np.arange(count) ** 2.0, np.full(count, -1, np.int32), 3)


@pytest.mark.parametrize("family", FAMILIES)
def test_shortlists_do_not_change_the_frontier(family, monkeypatch):
    rng = np.random.default_rng(8)
    for trial in range(60):
        x = draw(family, rng, 300)
        pairs = laminar_pairs(x) if trial % 2 else nested_pairs(rng, 0, len(x))
        x, mate = with_loose(x, pairs, arrivals_for(x, rng, 2 * rng.integers(0, 8)))
        budget = int(rng.integers(0, 12))
        monkeypatch.setattr(frontier, "_FIRST_TRY", len(x))
        full = best_replies(x, mate, budget, Stop())
        monkeypatch.setattr(frontier, "_FIRST_TRY", 1)
        short = best_replies(x, mate, budget, Stop())
        assert short.costs == pytest.approx(full.costs, rel=1e-12, abs=0)
        pairs = [(a, b) for a, b in enumerate(mate) if a < b]
        freed = {(a, mate[a]) for a in short.freed(budget)}
        points = [*map(Fraction, x)]
        cost = literal.reply_cost(points, pairs, freed, map(Fraction, x[mate < 0]))
        assert float(cost) == pytest.approx(full.costs[-1], rel=1e-12, abs=0)


def test_a_huge_kept_pair_does_not_hide_a_small_saving():
    x, mate = with_loose(np.array([1.0, 2, 10, 1e15]), [(0, 1), (2, 3)], [0, 3])
    assert best_replies(x, mate, 2, Stop()).freed(2).tolist() == [1]


def test_crossing_pairs_are_declined():
    assert best_replies(np.arange(4.0), np.array([2, 3, 0, 1], np.int32), 2, Stop()) is None


def test_tables_beyond_the_memory_cap_are_declined(monkeypatch):
    rainbow = (np.arange(200.0), np.arange(200, dtype=np.int32)[::-1].copy(), 100, Stop())
    assert best_replies(*rainbow).costs[-1] == 100
    monkeypatch.setattr(knapsack, "MAX_ENTRIES", 1000)
    assert best_replies(*rainbow) is None


def test_a_raised_stop_ends_the_search():
    stop = Stop()
    stop.expire()
    with pytest.raises(Stopped):
        best_replies(np.arange(4.0), np.array([3, 2, 1, 0], np.int32), 2, stop)
