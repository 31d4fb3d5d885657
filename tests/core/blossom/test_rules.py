import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from steadymatch.core.arrays import NONE, mates_of, pairs_of
from steadymatch.core.blossom import coarse, solver
from steadymatch.core.blossom.solver import NoMatching, Solver
from steadymatch.core.optimum import carry, matcher_for, optimum
from steadymatch.core.spaces.rules import Rules
from steadymatch.core.spaces.space import Kind, Space
from steadymatch.core.stop import Stop
from tests.core.blossom.samples import KINDS, cost_table, outcome, prices_of, ruled_space
from tests.oracles import SHAPES, best_partial, brute_force, partial_by_networkx, scatter

every_kind = pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.name)


@pytest.fixture(autouse=True)
def few_neighbours(monkeypatch):
    """With one neighbour a point, even a tiny input depends on a sample, pricing and repair."""
    monkeypatch.setattr(solver, "NEIGHBOURS", 1)
    monkeypatch.setattr(coarse, "FEWEST_POINTS", 9)


def assert_optimal(space, mate, expected):
    out, cost, error = outcome(space, mate)
    assert (out, cost) == (expected[0], pytest.approx(expected[1], rel=0, abs=error))


@every_kind
def test_the_optimum_under_any_rules_equals_brute_force(kind):
    random = np.random.default_rng(kind)
    for _ in range(250):
        space = ruled_space(random, kind, int(random.integers(12)))
        expected = best_partial(cost_table(space).tolist(), prices_of(space))
        assert_optimal(space, optimum(space, Stop()), expected)


@every_kind
def test_larger_inputs_under_any_rules_equal_networkx(kind):
    random = np.random.default_rng(10 + kind)
    for _ in range(8):
        space = ruled_space(random, kind, int(random.integers(30, 80)))
        expected = partial_by_networkx(cost_table(space).tolist(), prices_of(space))
        assert_optimal(space, optimum(space, Stop()), expected)


@every_kind
def test_each_size_and_its_floors_equal_brute_force(kind):
    random = np.random.default_rng(20 + kind)
    for _ in range(120):
        count = int(random.integers(2, 11))
        space = ruled_space(random, kind, count)
        costs, matcher = cost_table(space), matcher_for(space, Stop())
        sizes = range(count // 2 + 1)
        exact = np.array([brute_force(costs.tolist(), range(count), count - 2 * i) for i in sizes])
        matcher.survey(int(random.choice(sizes)))
        for pairs in random.choice(sizes, 3).tolist():
            if exact[pairs] == math.inf:
                with pytest.raises(NoMatching) as failure:
                    matcher.cheapest(pairs)
                assert len(failure.value.points) == count - 2 * ((exact < math.inf).sum() - 1)
            else:
                unpriced = replace(space, rules=replace(space.rules, price=None))
                assert_optimal(unpriced, matcher.cheapest(pairs), (count - 2 * pairs, exact[pairs]))
        assert_optimal(space, matcher.best(), best_partial(costs.tolist(), prices_of(space)))
        assert (matcher.floors() <= exact + 1e-14 * np.abs(exact)).all()


@every_kind
def test_a_surcharge_and_a_number_left_out_equal_brute_force(kind):
    random = np.random.default_rng(30 + kind)
    for _ in range(200):
        count = int(random.integers(11))
        space = ruled_space(random, kind, count, priced=0.7)
        costs = cost_table(space)
        a, b = random.permutation(count)[: count // 2 * 2].astype(np.int32).reshape(2, -1)
        standing = (costs[a, b] < np.inf) & (random.random(len(a)) < 0.8)
        a, b = a[standing], b[standing]
        surcharge = abs(random.choice(np.append(costs[costs < 1e17], 0))) * random.choice([0, 1, 2])
        costs[a, b] = costs[b, a] = costs[a, b] - surcharge
        fewest, _ = best_partial(costs.tolist(), prices_of(space))
        left_out = random.choice([None, fewest, fewest + 1, fewest + 1, fewest + 2, fewest + 3])
        _, expected = best_partial(costs.tolist(), prices_of(space), left_out)
        mate = Solver(space, Stop(), mates_of(count, a, b), surcharge).best(left_out)
        out, cost, error = outcome(space, mate)
        assert out <= (left_out or fewest)
        cost -= surcharge * (mate[a] == b).sum()
        assert cost == pytest.approx(expected, rel=0, abs=error + 1e-9 * count * surcharge)


@every_kind
def test_a_warm_start_under_changed_bans_and_prices_gives_the_cold_optimum(kind):
    random = np.random.default_rng(40 + kind)
    for _ in range(40):
        count = int(random.choice([6, 20, 150]))
        whole = ruled_space(random, kind, count)
        first = matcher_for(whole.take(np.arange(count - 3, dtype=np.int32)), Stop())
        standing = np.stack(pairs_of(first.best()), axis=1)
        warm = first.warm_start()
        whole = replace(whole, forbidden=np.concatenate([whole.forbidden[::2], standing[:2]]))
        if whole.rules.price is not None:
            price = np.where(random.random(count) < 0.1, whole.rules.price[::-1], whole.rules.price)
            whole = replace(whole, rules=replace(whole.rules, price=price))
        if warm is not None:
            warm.points[random.random(len(warm.points)) < 0.05] = NONE
        kept = np.flatnonzero(random.random(count) > 0.05).astype(np.int32)
        space = whole.take(kept)
        resumed = matcher_for(space, Stop(), carry(warm, count, kept))
        assert_optimal(space, resumed.best(), outcome(space, optimum(space, Stop())))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    ("drivers", "orders", "apart"), [(300, 300, 0), (700, 90, 0), (300, 250, 1)]
)
def test_two_sides_equal_scipy(shape, drivers, orders, apart, monkeypatch):
    monkeypatch.undo()
    points = scatter(np.random.default_rng(50), drivers + orders, shape)
    points[drivers:] += apart * points.std()
    costs = np.hypot(*(points[drivers:, None] - points[:drivers]).T)
    expected = drivers - orders, costs[linear_sum_assignment(costs)].sum()
    rules = Rules(side=np.repeat([0, 1], [drivers, orders]).astype(np.int32), partial=True)
    edges = np.append(np.arange(drivers), -1.0 - np.arange(orders))[:, None]
    for space in (
        Space(Kind.EUCLIDEAN, points, rules=rules),
        Space(Kind.TABLE, edges, costs, rules=rules, triangular=False),
    ):
        assert_optimal(space, optimum(space, Stop()), expected)


def test_many_huge_prices_that_are_paid_do_not_blur_the_pairs():
    points = np.random.default_rng(51).random((600, 2))
    rules = Rules(side=(np.arange(600) < 100).astype(np.int32), partial=True)
    priced = Space(Kind.EUCLIDEAN, points, rules=replace(rules, price=np.full(600, 1e9)))
    expected = optimum(Space(Kind.EUCLIDEAN, points, rules=rules), Stop())
    assert (optimum(priced, Stop()) == expected).all()


def test_whole_numbers_that_are_given_are_not_rounded():
    random = np.random.default_rng(52)
    rules = Rules(side=np.repeat([0, 1], 30).astype(np.int32), partial=True)
    edges = np.append(np.arange(30), -1.0 - np.arange(30))[:, None]
    for offset in (10**13, -(10**13)):
        small = random.integers(20, size=(30, 30))
        space = Space(Kind.TABLE, edges, (offset + small).astype(float), rules=rules)
        a, b = pairs_of(optimum(space, Stop()))
        assert small[a, b - 30].sum() == small[linear_sum_assignment(small)].sum()


def test_the_edges_of_a_warm_start_do_not_pile_up(monkeypatch):
    monkeypatch.undo()
    random = np.random.default_rng(53)
    points, warm = random.random((100, 2)), None
    rules = Rules(side=np.arange(100, dtype=np.int32) % 2, partial=True)
    for moved in random.integers(100, size=300):
        points[moved] = random.random(2)
        if warm is not None:
            warm.points[warm.points == moved] = NONE
        space = Space(Kind.EUCLIDEAN, points, rules=rules)
        matcher = matcher_for(space, Stop(), warm)
        mate, warm = matcher.best(), matcher.warm_start()
        assert len(warm.a) <= 12 * 100
    assert_optimal(space, mate, outcome(space, optimum(space, Stop())))
