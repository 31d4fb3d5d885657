"""`nested`, against a slow version that reads like its definition."""

from itertools import combinations, pairwise

import numpy as np
import pytest

from steadymatch.core.arrays import pairs_of
from steadymatch.core.optimum import matcher_for
from steadymatch.core.spaces.space import Kind, Space
from steadymatch.core.stop import Stop
from steadymatch.core.strategies import nested
from tests.oracles import SHAPES, brute_force, by_networkx, scatter, table


def levels_of(core_cost, pairs):
    """Each next level is the least j whose core costs at most half the last level's."""
    levels = [0]
    while core_cost(levels[-1]) > 0:
        half = core_cost(levels[-1]) / 2
        levels.append(next(j for j in range(levels[-1], pairs + 1) if core_cost(j) <= half))
    return levels


def perfect_matchings(points):
    if not points:
        yield []
    for other in points[1:]:
        for rest in perfect_matchings([p for p in points[1:] if p != other]):
            yield [(points[0], other), *rest]


def literal(costs):
    """Each pair, with the level that frees it. Without ties, the cores' points nest unaided."""
    everyone = range(len(costs))

    def core_cost(j):
        return brute_force(costs, everyone, 2 * j)

    def core_points(j):
        sets = combinations(everyone, len(costs) - 2 * j)
        return set(min(sets, key=lambda points: brute_force(costs, points)))

    def cheapest(points):
        return min(perfect_matchings(sorted(points)), key=lambda m: sum(costs[a][b] for a, b in m))

    levels = levels_of(core_cost, len(costs) // 2)
    found = dict.fromkeys(cheapest(core_points(levels[-1])), nested.NEVER)
    for above, below in pairwise(levels):
        found |= dict.fromkeys(cheapest(core_points(above) - core_points(below)), below)
    return found


def nest(points):
    matcher = matcher_for(Space(Kind.EUCLIDEAN, points), Stop())
    return nested.nest(matcher, matcher.cheapest(len(points) // 2), Stop())


@pytest.mark.parametrize("dimensions", [1, 2])
@pytest.mark.parametrize("seed", range(15))
def test_it_is_the_literal_matching_where_nothing_ties(seed, dimensions):
    random = np.random.default_rng(seed)
    steps = random.normal(size=(10, dimensions)) * 4 ** random.uniform(0, seed % 3, (10, 1))
    points = steps.cumsum(axis=0)
    found = nest(points)
    pairs = {(a, b): found.freed_at[a] for a, b in zip(*pairs_of(found.mate), strict=True)}
    assert pairs == literal(table(points))


@pytest.mark.parametrize("guesses", [0, 6])
@pytest.mark.parametrize("dimensions", [1, 2])
@pytest.mark.parametrize("shape", SHAPES)
def test_each_level_keeps_the_points_of_a_core_at_thrice_its_cost(
    shape, dimensions, guesses, monkeypatch
):
    monkeypatch.setattr(nested, "_GUESSES", guesses)
    points = scatter(np.random.default_rng(guesses), 22, shape, dimensions)
    costs, found = table(points), nest(points)
    core_cost = [by_networkx(costs, range(22), 2 * j) for j in range(12)]
    levels = [0, *np.unique(found.freed_at[found.freed_at < nested.NEVER])]
    assert core_cost[levels[-1]] == 0
    for above, below in pairwise(levels):
        half = core_cost[above] / 2
        assert core_cost[below] <= half * (1 + 1e-9)
        assert core_cost[below - 1] > half * (1 - 1e-9)
    for level in levels:
        kept = np.flatnonzero(found.freed_at > level).tolist()
        assert len(kept) == 22 - 2 * level
        assert by_networkx(costs, kept) == pytest.approx(core_cost[level])
        paid = sum(costs[a][found.mate[a]] for a in kept) / 2
        assert paid <= found.overhead * core_cost[level] * (1 + 1e-9)
    assert found.overhead <= 3
