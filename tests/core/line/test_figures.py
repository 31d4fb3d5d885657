"""The paper's two bad examples, each answered with the best reply that the budget allows."""

import numpy as np
import pytest

from steadymatch.core.line.cores import core
from steadymatch.core.line.frontier import best_replies
from steadymatch.core.line.reply import deletion_set
from steadymatch.core.line.tree import build_tree
from steadymatch.core.stop import Stop
from tests.core.line import literal
from tests.core.line.samples import from_gaps, laminar_pairs, with_loose


def known_k_pairs(x, k):
    left = core(x, len(x) // 2 - k)
    exposed = np.setdiff1d(np.arange(len(x)), np.append(left, left + 1))
    return [*zip(left, left + 1, strict=True), *exposed.reshape(-1, 2)]


def best_ratio(x, pairs, arrivals):
    """With two pairs broken for each pair of arrivals."""
    replies = best_replies(*with_loose(x, pairs, arrivals), len(arrivals), Stop())
    return replies.costs[-1] / literal.sorted_cost([*x, *arrivals])


def laminar_ratio(x, arrivals):
    pairs = laminar_pairs(x)
    freed = {pairs[node] for node in deletion_set(x, build_tree(x, Stop()), arrivals)}
    assert len(freed) <= len(arrivals)
    return literal.reply_cost(x, pairs, freed, arrivals) / literal.sorted_cost([*x, *arrivals])


def test_figure_1_defeats_the_plain_optimum_but_not_laminar():
    x = from_gaps([999, 1] * 20 + [999])
    arrivals = np.array([-1, x[-1] + 1])
    assert best_ratio(x, known_k_pairs(x, 0), arrivals) > 1000
    assert laminar_ratio(x, arrivals) == 1


@pytest.mark.parametrize("k", range(9))
def test_figure_2_defeats_each_fixed_k_but_not_laminar(k):
    long, middle, short = 1e9, 1e4, 1
    x = from_gaps([long, *[middle, short] * 20, middle] * 3 + [long])
    starts = np.flatnonzero(np.diff(x) == long)
    attacks = [np.array([-1, x[-1] + 1]), np.sort(np.append(x[starts], x[starts + 1]))]
    assert max(best_ratio(x, known_k_pairs(x, k), arrivals) for arrivals in attacks) > 100
    assert max(laminar_ratio(x, arrivals) for arrivals in attacks) <= 10
