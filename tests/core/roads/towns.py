"""Small awkward road networks, and their costs by networkx."""

import math

import networkx as nx
import numpy as np

from steadymatch.core.roads.network import Network
from steadymatch.core.roads.routes import Routes
from steadymatch.core.spaces.roads import build_roads
from steadymatch.core.spaces.rules import Rules
from steadymatch.core.spaces.space import Kind, Space
from steadymatch.core.stop import Stop

BOTH_WAYS = {"mean": lambda there, back: (there + back) / 2, "max": max, "min": min}


def town(random, width, one_way):
    """A grid with gaps. Its lengths are tied, 0, fractions, or of very different sizes."""
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(width, width))
    count = len(grid.edges)
    lengths = [
        random.integers(0, 3, count) * 1.0,
        random.integers(1, 5, count) / 10,
        random.random(count),
        random.random(count) * 10.0 ** random.integers(-3, 7, count),
    ][random.integers(4)]
    graph, kept = nx.DiGraph(), random.choice([0.6, 0.9, 1])
    graph.add_nodes_from(grid)
    for ends, length in zip(grid.edges, lengths.tolist(), strict=True):
        if random.random() < kept:
            a, b = random.permutation(ends).tolist()
            graph.add_edge(a, b, weight=length)
            if not one_way or random.random() < 0.7:
                graph.add_edge(b, a, weight=length)
    return graph


def space_on(graph, nodes, rule="mean", **fields):
    source, target, length = np.array([*graph.edges(data="weight")]).reshape(-1, 3).T
    roads = build_roads(len(graph), source.astype(np.int32), target.astype(np.int32), length, True)
    routes = Routes(Network(roads, True, rule), Stop())
    values = np.array(nodes, float)[:, None]
    return Space(Kind.ROADS, values, triangular=routes.network.is_metric, routes=routes, **fields)


def costs_on(graph, nodes, rule="mean"):
    ways = {node: nx.single_source_dijkstra_path_length(graph, node) for node in set(nodes)}
    return [
        [BOTH_WAYS[rule](ways[a].get(b, math.inf), ways[b].get(a, math.inf)) for b in nodes]
        for a in nodes
    ]


def some_rules(random, costs):
    """Random rules and bans. The pairs that they take away become infinite in `costs`."""
    count, used = len(costs), random.random(6) < [0.5, 0.2, 0.2, 0.2, 0.3, 0.3]
    side = random.integers(random.choice([2, 2, 3]), size=count) if used[0] else np.arange(count)
    group = random.integers(2 if used[1] else 1, size=count)
    window = random.random((count, 1)) * used[2] + [0, 0.3]
    finite = [cost for row in costs for cost in row if cost < math.inf]
    max_cost = np.median(finite) * 1.0001 if used[3] else math.inf
    bans = [random.choice(count, 2, replace=False).tolist() for _ in range(count * used[4])]
    for a, b in np.ndindex(count, count):
        apart = side[a] == side[b] or group[a] != group[b] or window[a, 0] > window[b, 1]
        if apart or costs[a][b] > max_cost:
            costs[a][b] = costs[b][a] = math.inf
    for a, b in bans:
        costs[a][b] = costs[b][a] = math.inf
    price = np.where(random.random(count) < 0.5, random.choice(finite, count), math.inf)
    rules = Rules(
        side.astype(np.int32) if used[0] else None,
        group.astype(np.int32) if used[1] else None,
        window if used[2] else None,
        max_cost,
        partial=True,
        price=price if used[5] else None,
    )
    return {"rules": rules, "forbidden": np.array(bans, np.int32).reshape(-1, 2)}
