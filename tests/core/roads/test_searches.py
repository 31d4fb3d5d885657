"""Costs, pricing and optima on roads, against networkx's distances and brute force."""

import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from steadymatch.core.arrays import NONE, indices, pairs_of
from steadymatch.core.blossom.solver import Solver
from steadymatch.core.optimum import optimum
from steadymatch.core.roads.finder import RoadFinder, without_route
from steadymatch.core.spaces.rules import Rules
from steadymatch.core.stop import Stop, Stopped
from tests.core.roads.towns import costs_on, some_rules, space_on, town
from tests.oracles import best_partial, brute_force, partial_by_networkx

pytestmark = pytest.mark.usefixtures("searching")
RULES = ("two-way", "mean", "max", "min")


def case(seed, rule, width, count, ruled):
    random = np.random.default_rng(seed)
    graph = town(random, width, rule != "two-way")
    rule = "mean" if rule == "two-way" else rule
    nodes = random.integers(len(graph), size=count).tolist()
    costs = costs_on(graph, nodes, rule)
    fields = some_rules(random, costs) if ruled else {"rules": Rules(partial=True)}
    return space_on(graph, nodes, rule, **fields), costs


def outcome(space, costs, mate):
    left_out, prices = space.rules.leaving_out(indices(mate == NONE))
    return left_out, prices + sum(costs[a][b] for a, b in zip(*pairs_of(mate), strict=True))


def prices_of(space):
    return [math.inf] * len(space) if space.rules.price is None else space.rules.price.tolist()


@pytest.mark.parametrize("rule", RULES)
def test_costs_and_nearest_partners_are_those_of_networkx(rule):
    for seed in range(25):
        space, costs = case(seed, rule, 6, 15, ruled=seed % 2)
        finder = RoadFinder(space)
        costs = np.array(costs)[np.ix_(finder.order, finder.order)]
        np.fill_diagonal(costs, np.inf)
        near = finder.nearest(np.ones(15, np.uint8), 3, Stop())[:, 0]
        nearest = np.where(near == NONE, np.inf, costs[range(15), near])
        assert nearest == pytest.approx(costs.min(axis=1), rel=1e-12)
        a, b = np.array(np.triu_indices(15, 1), np.int32)
        assert finder.lengths(a, b) == pytest.approx(costs[a, b], rel=1e-12)
        if not seed % 2:
            assert (without_route(space)[finder.order] == (nearest == np.inf)).all()


def test_a_distance_is_the_exact_sum_rounded_once_whichever_search_found_it():
    for seed in range(12):
        random = np.random.default_rng(seed)
        graph, nodes = town(random, 7, False), list(range(49))
        space = space_on(graph, nodes, rules=Rules(np.arange(49, dtype=np.int32) % 2, partial=True))
        optimum(space, Stop())
        exact = nx.all_pairs_dijkstra_path_length(graph, weight=lambda *e: Fraction(e[2]["weight"]))
        for a, row in exact:
            found = space.distance(np.full(len(row), a, np.int32), np.array([*row], np.int32))
            assert found.tolist() == [float(length) for length in row.values()]


@pytest.mark.parametrize("ruled", [False, True])
@pytest.mark.parametrize("rule", RULES)
def test_the_optimum_is_that_of_brute_force(rule, ruled):
    for seed in range(40):
        space, costs = case(seed, rule, 5, 9 + seed % 4, ruled)
        found = outcome(space, costs, Solver(space, Stop()).best())
        assert found == pytest.approx(best_partial(costs, prices_of(space)), rel=1e-9), seed


@pytest.mark.parametrize("rule", RULES)
def test_the_optimum_of_more_points_is_that_of_networkx(rule):
    for seed in range(10):
        space, costs = case(seed, rule, 12, 60, ruled=seed % 2)
        found = outcome(space, costs, optimum(space, Stop()))
        assert found == pytest.approx(partial_by_networkx(costs, prices_of(space)), rel=1e-9), seed


@pytest.mark.parametrize("rule", RULES)
def test_floors_hold_although_pricing_lists_only_some_violations(rule):
    for seed in range(60):
        space, costs = case(seed, rule, 6, 12, ruled=seed % 2)
        solver = Solver(space, Stop())
        solver.survey(2)
        for pairs, floor in enumerate(solver.floors()):
            assert floor <= brute_force(costs, range(12), 12 - 2 * pairs), seed


def test_searches_stop():
    space, _ = case(0, "two-way", 8, 20, ruled=False)
    finder = RoadFinder(space)
    space.routes.stop.cancel()
    with pytest.raises(Stopped):
        finder.nearest(np.ones(20, np.uint8), 3, space.routes.stop)
    with pytest.raises(Stopped):
        space.distance(*np.array(np.triu_indices(20, 1), np.int32))
    with pytest.raises(Stopped):
        RoadFinder(space)
