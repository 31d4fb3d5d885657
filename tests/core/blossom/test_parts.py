"""The head start of a large solve, and the sharing of its work among threads."""

import numpy as np
import pytest

from steadymatch.core.blossom import parts
from steadymatch.core.optimum import matcher_for, optimum
from steadymatch.core.spaces.space import Kind, Space
from steadymatch.core.stop import Stop
from steadymatch.core.threads import CORES
from tests.core.blossom.samples import cost_table, prices_of, ruled_space
from tests.core.blossom.test_optimum import cost_of, exactly
from tests.core.blossom.test_rules import assert_optimal
from tests.oracles import SHAPES, best_partial, by_networkx, scatter, table


@pytest.fixture
def tiny_parts(monkeypatch):
    monkeypatch.setattr(parts, "FEWEST_POINTS", 4)
    monkeypatch.setattr(parts, "NEIGHBOURS", 2)
    monkeypatch.setattr(parts, "_PART", 5)


@pytest.mark.usefixtures("tiny_parts")
@pytest.mark.parametrize("kind", [Kind.EUCLIDEAN, Kind.SPHERE, Kind.MATRIX], ids=lambda k: k.name)
def test_any_rules_equal_brute_force(kind):
    random = np.random.default_rng(40 + kind)
    for _ in range(300):
        space = ruled_space(random, kind, int(random.integers(4, 12)))
        expected = best_partial(cost_table(space).tolist(), prices_of(space))
        assert_optimal(space, optimum(space, Stop()), expected)


@pytest.mark.usefixtures("tiny_parts")
@pytest.mark.parametrize("shape", SHAPES)
def test_the_optimum_and_a_core_equal_networkx(shape):
    random = np.random.default_rng(5)
    for _ in range(4):
        count = int(random.integers(34, 70))
        points = scatter(random, count, shape)
        costs = table(points)
        for exposed in (count % 2, count % 2 + 2):
            matcher = matcher_for(Space(Kind.EUCLIDEAN, points), Stop())
            found = cost_of(costs, matcher.cheapest((count - exposed) // 2), exposed)
            assert found == exactly(by_networkx(costs, range(count), exposed))


@pytest.mark.parametrize("shape", SHAPES)
def test_the_pairs_and_duals_are_the_same_on_any_number_of_threads(shape, monkeypatch):
    monkeypatch.setattr(parts, "_PART", 2_000)
    space = Space(Kind.EUCLIDEAN, scatter(np.random.default_rng(6), 12_000, shape))

    def solve(threads):
        monkeypatch.setattr(CORES, "count", threads)
        matcher = matcher_for(space, Stop())
        mate, warm = matcher.best(), matcher.warm_start()
        return [array.tolist() for array in (mate, *(warm.duals if warm else ()))]

    assert solve(1) == solve(2) == solve(4)
