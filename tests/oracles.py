"""Slow, independent answers to test against: plain Python, brute force and networkx."""

import math
from functools import cache
from itertools import combinations

import networkx as nx
import numpy as np

SHAPES = ("uniform", "clusters", "grid", "duplicates", "row", "scales")


def scatter(random, count, shape, dimensions=2):
    """Points of one of the SHAPES."""
    points = random.random((count, dimensions))
    if shape == "clusters":
        centres = random.random((random.integers(2, 6), dimensions)) * 1000
        return points + centres[random.integers(len(centres), size=count)]
    if shape == "grid":
        return np.floor(points * 6)
    if shape == "duplicates":
        return points[random.integers(max(count // 3, 1), size=count)]
    if shape == "row":
        return np.floor(points[:, :1] * 50) * np.arange(1, dimensions + 1)
    if shape == "scales":
        return points * 10.0 ** random.integers(-6, 7, size=(count, 1))
    return points


def great_circle(one, other):
    (lat1, lon1), (lat2, lon2) = map(math.radians, one), map(math.radians, other)
    sine = math.hypot(
        math.cos(lat2) * math.sin(lon2 - lon1),
        math.cos(lat1) * math.sin(lat2) - math.sin(lat1) * math.cos(lat2) * math.cos(lon2 - lon1),
    )
    cosine = math.sin(lat1) * math.sin(lat2) + math.cos(lat1) * math.cos(lat2) * math.cos(
        lon2 - lon1
    )
    return 6_371_008.8 * math.atan2(sine, cosine) if tuple(one) != tuple(other) else 0.0


def manhattan(one, other):
    return sum(abs(x - y) for x, y in zip(one, other, strict=True))


def table(points, distance=math.dist):
    points = np.asarray(points).tolist()
    return [[distance(one, other) for other in points] for one in points]


def brute_force(costs, points, exposed=None):
    """The least cost of a matching that leaves `exposed` points out; infinite if none does."""

    @cache
    def least(rest, spare):
        if len(rest) <= spare:
            return 0.0
        first, others = rest[0], rest[1:]
        options = [
            costs[first][other] + least(others[:at] + others[at + 1 :], spare)
            for at, other in enumerate(others)
        ]
        return min([*options, least(others, spare - 1)] if spare else options)

    return least(tuple(points), len(points) % 2 if exposed is None else exposed)


def by_networkx(costs, points, exposed=None):
    """As `brute_force`, in exact integers. Each point left out takes a free stand-in partner."""
    points = list(points)
    exposed = len(points) % 2 if exposed is None else exposed
    graph = nx.Graph()
    for a, b in combinations(points, 2):
        if costs[a][b] < math.inf:
            graph.add_edge(a, b, weight=int(costs[a][b] * 2**100))
    graph.add_edges_from(((a, ("out", i)) for a in points for i in range(exposed)), weight=0)
    pairs = nx.min_weight_matching(graph)
    if 2 * len(pairs) < len(points) + exposed:
        return math.inf
    return sum(graph.edges[pair]["weight"] for pair in pairs) / 2**100


def best_replies(costs, pairs, loose, budget):
    """Entry r: the least cost of a reply that frees at most r of the pairs."""
    least = []
    for count in range(budget + 1):
        options = least[-1:]
        for freed in combinations(pairs, count):
            kept = sum(costs[a][b] for a, b in pairs if (a, b) not in freed)
            options.append(kept + brute_force(costs, [*loose, *sum(freed, ())]))
        least.append(min(options))
    return least


def best_partial(costs, prices, left_out=None):
    """The fewest unpriced points left out and the least cost then, or with at most `left_out`."""

    @cache
    def by_number_out(rest):
        if not rest:
            return {0: 0.0}
        first, others = rest[0], rest[1:]
        unpriced = prices[first] == math.inf
        steps = [(others, int(unpriced), 0.0 if unpriced else prices[first])]
        for at, other in enumerate(others):
            if costs[first][other] < math.inf:
                steps.append((others[:at] + others[at + 1 :], 0, costs[first][other]))
        least = {}
        for then, out, cost in steps:
            for more, rest_cost in by_number_out(then).items():
                least[out + more] = min(least.get(out + more, math.inf), cost + rest_cost)
        return least

    least = by_number_out(tuple(range(len(prices))))
    allowed = min(least) if left_out is None else left_out
    return min(least), min(cost for out, cost in least.items() if out <= allowed)


def partial_by_networkx(costs, prices):
    """As `best_partial`, in exact integers: a pair is worth the prices that it saves."""
    worth = [2**400 if price == math.inf else int(price * 2**100) for price in prices]
    graph = nx.Graph()
    for a, b in combinations(range(len(prices)), 2):
        if costs[a][b] < math.inf:
            graph.add_edge(a, b, weight=worth[a] + worth[b] - int(costs[a][b] * 2**100))
    pairs = nx.max_weight_matching(graph)
    out = [prices[v] for v in set(range(len(prices))).difference(*pairs)]
    paid = [price for price in out if price < math.inf]
    return len(out) - len(paid), math.fsum([*paid, *(costs[a][b] for a, b in pairs)])
