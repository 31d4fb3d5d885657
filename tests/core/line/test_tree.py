import numpy as np
import pytest

from steadymatch.core.line.tree import ROOT, build_tree, chosen_order
from steadymatch.core.stop import Stop, Stopped
from tests.core.line import literal
from tests.core.line.samples import FAMILIES, draw, from_gaps, laminar_pairs


def as_chosen(x):
    tree = build_tree(x, Stop())
    order = chosen_order(tree)
    position = np.append(order.argsort(), ROOT)
    columns = (tree.low, tree.high, position[tree.parent], tree.depth)
    return [literal.Node(*(int(column[node]) for column in columns)) for node in order]


@pytest.mark.parametrize("family", FAMILIES)
def test_the_tree_is_the_one_a_literal_reading_gives(family):
    rng = np.random.default_rng(1)
    for pairs in [*rng.integers(0, 16, 250), 60, 90]:
        x = draw(family, rng, 2 * pairs)
        assert as_chosen(x) == literal.algorithm_2_1(literal.exact(x)), x.tolist()


@pytest.mark.parametrize("near_zero", [[], [1e-9, 4e-9, 9e-9], [-3e-9, 1e-9, 4e-9, 9e-9]])
def test_ties_far_from_the_origin_stay_ties(near_zero):
    rng = np.random.default_rng(9)
    for _ in range(100):
        x = np.append(near_zero, 7.1e14 + np.sort(rng.integers(0, 30, 30 - len(near_zero))) / 8)
        assert as_chosen(x) == literal.algorithm_2_1(literal.exact(x)), x.tolist()


@pytest.mark.parametrize(
    "gaps",
    [[1] * 81, [99, 1] * 40 + [99], range(81), range(81, 0, -1), [0] * 81, [1] * 80 + [1000]],
)
def test_regular_inputs_follow_the_tie_rule(gaps):
    x = from_gaps(gaps)
    assert as_chosen(x) == literal.algorithm_2_1(literal.exact(x))


@pytest.mark.parametrize("family", [*FAMILIES, "tenths"])
def test_the_lemmas_of_section_3_hold(family):
    tenths = np.arange(-999, 3001) / 10  # ties in decimal that rounding breaks
    x = tenths if family == "tenths" else draw(family, np.random.default_rng(2), 4000)
    tree = build_tree(x, Stop())
    assert np.array_equal(np.sort(np.append(tree.low, tree.high)), np.arange(len(x)))
    gaps = np.diff(x)
    slack = 1 + 1e-12
    length = x[tree.high] - x[tree.low]
    for node, (low, high, parent, depth, _) in enumerate(zip(*tree, strict=True)):
        if parent != ROOT:
            assert tree.low[parent] < low < high < tree.high[parent]
        assert depth == (1 if parent == ROOT else tree.depth[parent] + 1)
        assert (low % 2 == 0) == (depth % 2 == 1)  # so heavy nodes start with an edge of O1
        assert gaps[low:high:2].sum() * slack >= 2 * gaps[low + 1 : high : 2].sum()
        children = tree.parent == node
        assert (tree.high[children][:-1] < tree.low[children][1:]).all()
        assert length[children].sum() <= length[node] / 2 * slack
    assert length.sum() <= 3 * gaps[::2].sum()


def test_large_regular_inputs_have_their_known_trees():
    count = 200_000
    ranks = np.arange(count)
    one_place = build_tree(np.zeros(count), Stop())
    assert np.array_equal(one_place.high, count - 1 - ranks[: count // 2])
    evenly_spaced = build_tree(ranks.astype(float), Stop())
    assert np.array_equal(evenly_spaced.high - evenly_spaced.low, np.tile([3, 1], count // 4))


def test_figure_1_gets_one_long_pair_over_the_short_gaps():
    assert laminar_pairs(from_gaps([99, 1, 99, 1, 99])) == [(0, 5), (1, 2), (3, 4)]


def test_a_raised_stop_ends_the_build():
    stop = Stop()
    stop.cancel()
    with pytest.raises(Stopped):
        build_tree(np.arange(100.0), stop)
