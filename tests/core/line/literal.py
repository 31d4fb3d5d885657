"""The paper's sections 3 and 4 read word for word, in exact arithmetic and with no shortcuts.

Edge g of the line joins ranks g and g + 1, and a path is a set of edges.
"""

from fractions import Fraction
from itertools import combinations, groupby
from typing import NamedTuple


class Node(NamedTuple):
    low: int
    high: int
    parent: int  # a position in the order of choice; -1 is the root
    depth: int

    @property
    def path(self):
        return frozenset(range(self.low, self.high))


def exact(values):
    """Floats as integers, all in units of 2**-1074 unless all are whole."""
    unit = 1 if all(float(value).is_integer() for value in values) else 2**1074
    return [int(Fraction(float(value)) * unit) for value in values]


def sorted_cost(points):
    """The cheapest perfect matching; of an odd number, with any one point left out."""
    points = sorted(points)
    if len(points) % 2:
        return min(sorted_cost(points[:out] + points[out + 1 :]) for out in range(len(points)))
    return sum(points[1::2]) - sum(points[::2])


def reply_cost(x, pairs, freed, loose):
    kept = sum(x[b] - x[a] for a, b in pairs if (a, b) not in freed)
    return kept + sorted_cost([x[end] for pair in freed for end in pair] + list(loose))


def cheapest_replies(x, pairs, loose, budget):
    """Entry r: the least cost over all ways to free exactly r pairs."""
    return [
        min(reply_cost(x, pairs, freed, loose) for freed in combinations(pairs, count))
        for count in range(budget + 1)
    ]


def algorithm_2_1(x):
    matching = set(range(0, len(x) - 1, 2))
    nodes = []
    while matching:
        heavy_paths = []
        for low in matching:
            inside = outside = 0
            for edge in range(low, len(x) - 1):
                if (edge in matching) != ((edge - low) % 2 == 0):
                    break  # no longer alternating
                if edge in matching:
                    inside += x[edge + 1] - x[edge]
                    if inside >= 2 * outside:
                        heavy_paths.append((inside - outside, edge + 1 - low, -low))
                else:
                    outside += x[edge + 1] - x[edge]
        _, edges, minus_low = max(heavy_paths)
        low, high = -minus_low, edges - minus_low
        above = [i for i, node in enumerate(nodes) if node.low < low and high < node.high]
        nodes.append(Node(low, high, max(above, default=-1), len(above) + 1))
        matching ^= nodes[-1].path
    return nodes


def maximal_paths(edges):
    runs = groupby(enumerate(sorted(edges)), lambda item: item[1] - item[0])
    return [frozenset(edge for _, edge in run) for _, run in runs]


def requests(x, arrivals):
    """The maximal paths of (O1 Δ O2) ∩ L. An arrival sorts after a point in the same place."""
    merged = sorted([(v, 0, rank) for rank, v in enumerate(x)] + [(v, 1, 0) for v in arrivals])
    o2 = {a[2] for a, b in zip(merged[::2], merged[1::2], strict=True) if not a[1] and not b[1]}
    return maximal_paths(set(range(0, len(x) - 1, 2)) ^ o2)


def normalise(nodes, paths):
    for node in sorted(nodes, key=lambda node: node.depth):
        if node.depth % 2 == 0:
            paths = [
                path if path <= node.path or node.path <= path else path - node.path
                for path in paths
            ]
        elif met := node.path & frozenset().union(*paths):
            prefix, suffix = range(node.low, min(met)), range(max(met), node.high)
            paths = [path.union(prefix) if min(met) in path else path for path in paths]
            paths = [path.union(suffix) if max(met) in path else path for path in paths]
    return paths


def algorithm_2_2(x, nodes, arrivals):
    """Z and Z', as positions in the order of choice."""
    paths = normalise(nodes, requests(x, arrivals))
    path_of = {-1: frozenset(range(len(x) - 1))} | {i: node.path for i, node in enumerate(nodes)}
    children = {i: [j for j, node in enumerate(nodes) if node.parent == i] for i in path_of}
    light = [i for i in path_of if i < 0 or nodes[i].depth % 2 == 0]
    z = set()
    for i in light:
        own = [path for path in paths if i == max(j for j in light if path <= path_of[j])]
        if not own:
            continue
        z |= {i} - {-1}
        z |= {min(j for j in children[i] if path_of[j] & path) for path in own}
        for gap in maximal_paths(path_of[i].difference(*own)):
            if any(gap <= path_of[j] for j in children[i]):
                z.add(min(g for j in children[i] for g in children[j] if path_of[g] & gap))
    lifted = {j for j in path_of if j not in light and j not in z and z & set(children[j])}
    return z, (z | lifted).difference(*(children[j] for j in lifted))
