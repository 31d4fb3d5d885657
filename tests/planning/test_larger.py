"""Inputs beyond brute force, against scipy and networkx."""

import math

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from tests.planning.helpers import opened, replied


def side(name, places, first=0):
    return [
        {"id": f"{name}{at}", "x": x, "y": y, "side": name}
        for at, (x, y) in enumerate(places.tolist(), first)
    ]


def assignment(costs, max_cost=math.inf):
    """The most pairs within `max_cost`, and their least cost."""
    allowed = costs <= max_cost
    rows, columns = linear_sum_assignment(np.where(allowed, costs, 1e4))
    chosen = allowed[rows, columns]
    return chosen.sum(), costs[rows, columns][chosen].sum()


@pytest.mark.parametrize("max_cost", [None, 0.04])
@pytest.mark.parametrize("orders", [650, 900])
def test_two_sides_agree_with_scipy_under_every_policy(orders, max_cost):
    random = np.random.default_rng(orders)
    drivers, jobs = random.random((900, 2)), random.random((orders, 2))
    session = opened(points=side("d", drivers[:880]) + side("o", jobs[:-20]), max_cost=max_cost)
    old = [(int(a[1:]), int(b[1:])) for a, b in session.ids[np.c_[session.outcome().matching[:2]]]]
    drivers[0] = random.random(2)
    news = {
        "arrivals": side("d", drivers[880:], 880) + side("o", jobs[-20:], orders - 20),
        "moves": side("d", drivers[:1]),
    }
    costs, limit = cdist(drivers, jobs), max_cost or math.inf
    pairs, optimum = assignment(costs, limit)

    capped, _ = replied(session, max_recourse=15, **news)
    assert capped["optimal_cost"] == pytest.approx(optimum, rel=1e-9)
    assert capped["recourse"] <= 15
    assert capped["cost"] <= capped["lower_bound"] * 1.005

    held, _ = replied(session, max_ratio=1.02, **news)
    assert len(held["matching"]) == pairs
    assert held["cost"] <= 1.02 * optimum
    assert held["recourse"] < held["optimal_recourse"]

    price, discounted = 0.01, np.where(costs <= limit, costs, np.inf)
    discounted[tuple(np.transpose(old))] -= price
    priced, _ = replied(session, change_cost=price, **news)
    total = assignment(discounted, min(limit, 99))[1] + price * len(old)
    assert priced["cost"] + price * priced["recourse"] == pytest.approx(total, rel=1e-9)


@pytest.mark.parametrize("price", [None, 0])
def test_a_list_of_scores_agrees_with_networkx(price):
    random = np.random.default_rng(1)
    graph = nx.gnm_random_graph(300, 520, seed=1)
    for edge in graph.edges.values():
        edge["weight"] = int(random.integers(-20, 100))
    wanted = nx.max_weight_matching(graph, maxcardinality=price is None)
    costs = [[a, b, -score] for a, b, score in graph.edges(data="weight")]
    session = opened(costs=costs[:480], unpaired_cost=price)
    reply, _ = replied(session, costs=costs[480:], max_recourse=300)
    assert reply["cost"] == reply["optimal_cost"] == -sum(graph.edges[p]["weight"] for p in wanted)
