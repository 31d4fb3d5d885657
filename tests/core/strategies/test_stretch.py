"""Stretch, against shortest paths from networkx."""

import math

import networkx as nx
import numpy as np
import pytest

from steadymatch.core.stop import Stop, Stopped
from steadymatch.core.strategies.stretch import MOST_STRETCH, matrix_stretch, table_stretch
from tests.oracles import SHAPES, scatter, table


def by_networkx(costs):
    """`costs` maps pairs to their cost."""
    graph = nx.Graph()
    graph.add_weighted_edges_from((*pair, cost) for pair, cost in costs.items())
    routes = nx.floyd_warshall(graph)
    longer = [(cost, routes[a][b]) for (a, b), cost in costs.items() if cost > routes[a][b]]
    return max((cost / route if route else math.inf for cost, route in longer), default=1)


def noisy(random, count):
    costs = np.array(table(scatter(random, count, random.choice(SHAPES))))
    costs *= random.uniform(1, random.choice([1, 1.1, 1.9, 4]), costs.shape)
    if random.random() < 0.3:
        island = random.random(count) < 0.3
        costs[island[:, None] != island] = np.inf
    if random.random() < 0.1:
        costs[0, -1] = costs[-1, 0] = np.inf
    np.fill_diagonal(costs, 0)
    return np.minimum(costs, costs.T)


def agrees(found, expected):
    if expected > MOST_STRETCH:
        return MOST_STRETCH < found <= expected * (1 + 1e-9)
    return found == pytest.approx(expected, rel=4e-7)


@pytest.mark.parametrize("seed", range(40))
def test_a_matrix_and_a_table_cut_from_it(seed):
    random = np.random.default_rng(seed)
    matrix = noisy(random, count := int(random.integers(1, 80)))
    assert agrees(matrix_stretch(matrix, Stop()), by_networkx(dict(np.ndenumerate(matrix))))
    rows = random.integers(count + 1)
    part = matrix[:rows, rows:]
    costs = {(row, ~column): cost for (row, column), cost in np.ndenumerate(part)}
    assert agrees(table_stretch(part, Stop()), by_networkx(costs))


def test_a_route_of_many_steps_counts():
    steps = np.abs(np.subtract.outer(*[np.random.default_rng(0).permutation(101)] * 2))
    assert matrix_stretch(steps**1.1, Stop()) == pytest.approx(100**0.1)


def test_rounding_to_32_bits_is_no_stretch():
    matrix = np.array(table(np.random.default_rng(0).random((60, 1))), np.float32).astype(float)
    assert matrix_stretch(matrix, Stop()) == table_stretch(matrix[:20, 20:], Stop()) == 1


def test_a_negative_or_huge_table_is_not_measured():
    assert table_stretch(np.array([[1.0, -1.0]]), Stop()) == math.inf
    assert table_stretch(np.ones((1500, 1500)), Stop()) == math.inf


def test_it_can_be_stopped():
    stop = Stop()
    stop.cancel()
    with pytest.raises(Stopped):
        matrix_stretch(np.zeros((2, 2)), stop)
