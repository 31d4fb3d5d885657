import math

import airportsdata
import numpy as np
import pytest

from steadymatch.core.arrays import pairs_of
from steadymatch.core.blossom import solver
from steadymatch.core.blossom.solver import NoMatching
from steadymatch.core.optimum import carry, matcher_for, optimum
from steadymatch.core.spaces.space import Kind, Space
from steadymatch.core.stop import Stop, Stopped
from tests.oracles import SHAPES, brute_force, by_networkx, great_circle, manhattan, scatter, table


def cost_of(costs, mate, exposed):
    matched = np.flatnonzero(mate >= 0)
    assert len(mate) - len(matched) == exposed
    assert (mate[mate[matched]] == matched).all()
    return sum(costs[a][b] for a, b in zip(*pairs_of(mate), strict=True))


def exactly(value):
    return pytest.approx(value, rel=1e-9, abs=0)


def matrix_space(costs, **options):
    rows = np.arange(len(costs), dtype=float)[:, None]
    return Space(Kind.MATRIX, rows, np.array(costs), triangular=False, **options)


@pytest.fixture
def few_neighbours(monkeypatch):
    """With one neighbour a point, even a tiny input depends on pricing and repair."""
    monkeypatch.setattr(solver, "NEIGHBOURS", 1)


@pytest.mark.usefixtures("few_neighbours")
@pytest.mark.parametrize("shape", SHAPES)
def test_the_core_and_the_optimum_equal_brute_force(shape):
    random = np.random.default_rng(1)
    for trial in range(400):
        count = int(random.integers(2, 13))
        points = scatter(random, count, shape, dimensions=2 + trial % 3)
        kind, distance = [(Kind.EUCLIDEAN, math.dist), (Kind.MANHATTAN, manhattan)][trial % 2]
        costs = table(points, distance)
        matcher = matcher_for(Space(kind, points), Stop())
        for pairs in [*random.integers(count // 2 + 1, size=2).tolist(), count // 2]:
            exposed = count - 2 * pairs
            expected = brute_force(costs, range(count), exposed)
            assert cost_of(costs, matcher.cheapest(pairs), exposed) == exactly(expected)


@pytest.mark.parametrize("neighbours", [1, solver.NEIGHBOURS])
@pytest.mark.parametrize("shape", SHAPES)
def test_larger_inputs_equal_networkx(shape, neighbours, monkeypatch):
    monkeypatch.setattr(solver, "NEIGHBOURS", neighbours)
    random = np.random.default_rng(neighbours)
    for _ in range(4):
        count = int(random.integers(30, 60))
        points = scatter(random, count, shape)
        costs = table(points)
        matcher = matcher_for(Space(Kind.EUCLIDEAN, points), Stop())
        for pairs in (count // 2 - 2, count // 2):
            exposed = count - 2 * pairs
            expected = by_networkx(costs, range(count), exposed)
            assert cost_of(costs, matcher.cheapest(pairs), exposed) == exactly(expected)


def test_airports_round_the_world_equal_networkx():
    places = np.array([(port["lat"], port["lon"]) for port in airportsdata.load("IATA").values()])
    random = np.random.default_rng(2)
    for count in (2, 4, 6, 20, 50, 80):
        points = random.choice(places, count)
        costs = table(points, great_circle)
        mate = optimum(Space(Kind.SPHERE, points), Stop())
        assert cost_of(costs, mate, 0) == exactly(by_networkx(costs, range(count)))


@pytest.mark.parametrize("shape", SHAPES)
def test_the_spatial_index_misses_no_pair_that_a_full_matrix_finds(shape):
    points = scatter(np.random.default_rng(3), 2400, shape)
    costs = np.hypot(*(points[:, None] - points).T)
    indexed = optimum(Space(Kind.EUCLIDEAN, points), Stop())
    assert cost_of(costs, indexed, 0) == exactly(
        cost_of(costs, optimum(matrix_space(costs), Stop()), 0)
    )


@pytest.mark.usefixtures("few_neighbours")
def test_matrices_with_holes_and_huge_costs_equal_brute_force():
    random = np.random.default_rng(4)
    infeasible = 0
    for _ in range(600):
        count = int(random.integers(2, 12))
        costs = random.choice([0, 1, 1, 1, 1e-9, 1e18, 1e200], (count, count))
        costs *= 1 + random.random((count, count))
        costs[random.random((count, count)) < random.random()] = np.inf
        costs = np.triu(costs, 1) + np.triu(costs, 1).T
        expected = brute_force(costs.tolist(), range(count))
        if expected == math.inf:
            infeasible += 1
            with pytest.raises(NoMatching) as failure:
                optimum(matrix_space(costs), Stop())
            rest = set(range(count)) - set(failure.value.points.tolist())
            assert brute_force(costs.tolist(), sorted(rest), 0) < math.inf
        else:
            mate = optimum(matrix_space(costs), Stop())
            assert cost_of(costs, mate, count % 2) == exactly(expected)
    assert 50 < infeasible < 400


def test_forbidden_pairs_may_split_points_that_share_a_place():
    random = np.random.default_rng(5)
    for _ in range(300):
        points = scatter(random, 10, "duplicates")
        forbidden = np.array([random.choice(4, 2, replace=False) for _ in range(4)], np.int32)
        costs = table(points)
        for a, b in forbidden:
            costs[a][b] = costs[b][a] = math.inf
        mate = optimum(Space(Kind.EUCLIDEAN, points, forbidden=forbidden), Stop())
        assert cost_of(costs, mate, 0) == exactly(brute_force(costs, range(10)))


@pytest.mark.parametrize("shape", SHAPES)
def test_a_warm_start_gives_the_cold_optimum(shape):
    random = np.random.default_rng(6)
    for _ in range(40):
        points = scatter(random, 260, shape)
        costs = np.hypot(*(points[:, None] - points).T)
        before = int(random.integers(200, 260))
        first = matcher_for(Space(Kind.EUCLIDEAN, points[:before]), Stop())
        first.cheapest(before // 2)
        kept = np.flatnonzero(random.random(260) > 0.02).astype(np.int32)
        space = Space(Kind.EUCLIDEAN, points).take(kept)
        warm = matcher_for(space, Stop(), carry(first.warm_start(), 260, kept))
        costs, odd = costs[np.ix_(kept, kept)], len(kept) % 2
        expected = cost_of(costs, optimum(space, Stop()), odd)
        assert cost_of(costs, warm.cheapest(len(kept) // 2), odd) == exactly(expected)


def test_a_warm_start_whose_weights_no_longer_fit_costs_only_time():
    random = np.random.default_rng(10)
    for jitter in (1e-15, 1e-9, 0.01):
        points = random.random((300, 2))
        first = matcher_for(Space(Kind.EUCLIDEAN, points[:290]), Stop())
        first.cheapest(145)
        space = Space(Kind.EUCLIDEAN, points + jitter * random.random(points.shape))
        warm = matcher_for(space, Stop(), first.warm_start())
        assert (warm.cheapest(150) == optimum(space, Stop())).all()


@pytest.mark.parametrize("shape", SHAPES)
def test_floors_lie_under_every_core_and_touch_the_solved_one(shape):
    random = np.random.default_rng(7)
    for _ in range(60):
        count = int(random.integers(4, 13))
        points = scatter(random, count, shape)
        matcher = matcher_for(Space(Kind.EUCLIDEAN, points), Stop())
        solved = int(random.integers(1, count // 2 + 1))
        matcher.cheapest(solved)
        costs = table(points)
        exact = [brute_force(costs, range(count), count - 2 * i) for i in range(count // 2 + 1)]
        assert (matcher.floors() <= exact).all()
        assert matcher.floors()[solved] == pytest.approx(exact[solved], rel=1e-8)


@pytest.mark.usefixtures("few_neighbours")
@pytest.mark.parametrize("shape", SHAPES)
def test_a_survey_of_a_poor_graph_still_gives_true_floors(shape):
    random = np.random.default_rng(11)
    for _ in range(10):
        space = Space(Kind.EUCLIDEAN, scatter(random, 60, shape))
        surveyed, solved = matcher_for(space, Stop()), matcher_for(space, Stop())
        surveyed.survey(26)
        exact = [space.distance(*pairs_of(solved.cheapest(i))).sum() for i in range(31)]
        assert (surveyed.floors() <= exact).all()


@pytest.mark.parametrize("size", [1e-300, 1e-160, 1e149])
def test_the_size_of_the_coordinates_does_not_matter(size):
    points = np.random.default_rng(8).random((40, 2))
    expected = optimum(Space(Kind.EUCLIDEAN, points), Stop())
    assert (optimum(Space(Kind.EUCLIDEAN, points * size), Stop()) == expected).all()


def test_a_raised_stop_ends_the_solve():
    stop = Stop()
    matcher = matcher_for(Space(Kind.EUCLIDEAN, np.random.default_rng(9).random((100, 2))), stop)
    stop.cancel()
    with pytest.raises(Stopped):
        matcher.cheapest(50)
