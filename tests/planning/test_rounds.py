"""A dispatcher's day at random, checked step by step against a plain model of it."""

import math

import networkx as nx
import numpy as np
import pytest

from steadymatch.planning.inputs import Graph, Points
from steadymatch.planning.problems import Problem
from tests.oracles import by_networkx, great_circle, scatter, table
from tests.planning.helpers import both, first, named, reloaded

PLACES = 60
WORLDS = ["line", "ties", "plane", "clusters", "sphere", "matrix", "holes", "graph"]


def make_world(random, world):
    """Stage 1's options, the costs among all places, and a function from places to points."""
    if world == "graph":
        roads = nx.connected_watts_strogatz_graph(30, 4, 0.3, seed=int(random.integers(99)))
        source, target = np.array(roads.to_directed().edges, np.int32).T
        length = random.integers(9, size=len(source)).astype(float)
        roads = nx.DiGraph()
        roads.add_weighted_edges_from(zip(source.tolist(), target.tolist(), length, strict=True))
        ways = dict(nx.all_pairs_dijkstra_path_length(roads))
        nodes = random.integers(30, size=PLACES).tolist()
        costs = [[(ways[a][b] + ways[b][a]) / 2 for b in nodes] for a in nodes]
        options = {"graph": Graph(range(30), source, target, length, directed=True)}
        return (
            options,
            costs,
            lambda at: Points("node", np.zeros((len(nodes[at]), 1)), None, nodes[at]),
        )
    shape = {"ties": "grid", "clusters": "clusters"}.get(world, "uniform")
    values = scatter(random, PLACES, shape, 1 if world in ("line", "ties") else 2)
    if world == "sphere":
        values = (values - 0.5) * [180, 360]
        return {}, table(values, great_circle), lambda at: Points("geo", values[at])
    if world not in ("matrix", "holes"):
        return {}, table(values), lambda at: Points("coordinates", values[at])
    costs = np.array(table(values))
    if world == "holes":
        holes = np.triu(random.random(costs.shape) < 0.45, 1)
        costs[holes | holes.T] = np.inf
    rows = np.arange(PLACES, dtype=float)[:, None]
    return {"matrix": costs.copy()}, costs.tolist(), lambda at: Points("location", rows[at])


def some_pairs(random, points, chance):
    if len(points) < 2 or random.random() > chance:
        return set()
    return {tuple(sorted(random.choice(sorted(points), 2, replace=False).tolist()))}


def banning(costs, forbidden):
    costs = [row[:] for row in costs]
    for a, b in forbidden:
        costs[a][b] = costs[b][a] = math.inf
    return costs


def optimum(costs, points, pinned):
    rest = set(points) - {point for pair in pinned for point in pair}
    return sum(costs[a][b] for a, b in pinned) + by_networkx(costs, sorted(rest))


def check(outcome, costs, points, pinned):
    pairs = named(outcome)
    unpaired = outcome.point_table.ids[outcome.unpaired].tolist()
    assert sorted([*unpaired, *(point for pair in pairs for point in pair)]) == sorted(points)
    assert len(unpaired) == len(points) % 2
    assert pinned <= pairs
    assert outcome.cost == pytest.approx(sum(costs[a][b] for a, b in pairs), rel=1e-9)
    assert outcome.cost < math.inf
    assert outcome.optimal_cost == pytest.approx(optimum(costs, points, pinned), rel=1e-9)
    assert outcome.guarantee or outcome.warnings


@pytest.mark.parametrize("world", WORLDS)
def test_every_step_of_a_day_keeps_the_promises(world):
    replies = sum(live_a_day(np.random.default_rng(seed), world) for seed in range(25))
    assert replies > 100


def live_a_day(random, world):
    options, costs, points_at = make_world(random, world)
    ever = int(random.integers(13))
    points = set(range(ever))
    pinned = some_pairs(random, points, 0.3)
    forbidden = some_pairs(random, points, 0.2) - pinned
    costs = banning(costs, forbidden)
    options |= [{}, {"k": int(random.integers(4))}, {"strategy": "certified"}][random.integers(3)]
    options |= {"pinned": list(pinned), "forbidden": list(forbidden), "allow_unpaired": True}
    if optimum(costs, points, pinned) == math.inf:
        with pytest.raises(Problem) as refusal:
            first(points_at(slice(ever)), **options)
        assert refusal.value.code == "no_perfect_matching"
        return 0
    session = first(points_at(slice(ever)), **options)
    check(session.outcome(), costs, points, pinned)
    if session.guarantee:
        assert session.cost <= session.guarantee.stage1_factor * session.optimal_cost * (1 + 1e-9)

    replies = 0
    for _ in range(8):
        m1 = named(session.outcome())
        arriving = int(random.integers(5))
        leaving = {point for point in points if random.random() < 0.12}
        present = (points - leaving) | set(range(ever, ever + arriving))
        held = {pair for pair in pinned if not leaving & set(pair)}
        pins = some_pairs(random, present - {point for pair in held for point in pair}, 0.2)
        bans = some_pairs(random, present, 0.2) - pins - held
        pins -= forbidden
        j = math.ceil((arriving + len(leaving)) / 2)
        cap = int(random.integers(5)) if random.random() < 0.3 else None
        budget = (2 * j if session.k is None else max(session.k, j)) if cap is None else cap
        whole = {pair for pair in m1 if not leaving & set(pair)}
        allowed = banning(costs, bans)
        try:
            reply, committed = both(
                reloaded(session),
                points_at(slice(ever, ever + arriving)),
                departures=sorted(leaving),
                pinned=list(pins),
                forbidden=list(bans),
                max_recourse=cap,
                reply=["basic", "best"][random.integers(2)],
                frontier=random.random() < 0.2,
                commit=random.random() < 0.6,
                allow_unpaired=True,
            )
        except Problem as refusal:
            assert refusal.code == "no_perfect_matching"
            assert refusal.faults
            least = fewest_breaks(allowed, present, whole, held | pins)
            assert least == math.inf if cap is None and pins | bans else least > budget
            continue
        replies += 1
        check(reply, allowed, present, held | pins)
        removed, added = named(reply, reply.removed), named(reply, reply.added)
        assert (removed, added) == (m1 - named(reply), named(reply) - m1)
        assert reply.recourse == len(removed & whole) <= reply.recourse_budget
        if cap is None and pins | bans:
            budget = max(budget, fewest_breaks(allowed, present, whole, held | pins))
        assert reply.recourse_budget == budget
        assert reply.optimal_cost <= reply.lower_bound <= reply.cost
        if reply.guarantee:
            assert not bans and pins <= m1
            assert reply.cost <= reply.guarantee.stage2_factor * reply.optimal_cost * (1 + 1e-9)
            assert reply.recourse <= reply.guarantee.recourse_factor * (session.k or j)
        if committed is not None:
            session, points, pinned, ever = committed, present, held, ever + arriving
            assert named(session.outcome()) == named(reply)
            assert session.size == len(points)
            check(session.outcome(), costs, points, pinned)
    return replies


def fewest_breaks(costs, points, whole, pinned):
    """The fewest breaks are the most pairs kept. Infinite if there is no reply."""
    breaks = [[0 if cost < math.inf else cost for cost in row] for row in costs]
    for a in points:
        for b in points:
            breaks[a][b] += tuple(sorted((a, b))) not in whole
    new = optimum(breaks, points, pinned)
    return len(whole) - (len(points) // 2 - new)
