"""A dispatch board in plain Python, made at random, and every matching of it by brute force."""

import math
from itertools import combinations
from typing import NamedTuple

import networkx as nx

from tests.oracles import great_circle

KINDS = ["line", "plane", "grid", "sphere", "matrix", "graph", "costs", "scores", "table"]
RULES = ["side", "three_sides", "group", "window", "max_cost", "unpaired_cost", "own_prices"]
PLACES = 12  # of a matrix or a graph


class Score(NamedTuple):
    left_out: int
    cost: float
    pairs: frozenset


def pair(a, b):
    return frozenset((a, b))


class Board:
    """`points` are as a request holds them. Costs and prices are mostly between 0 and 20."""

    def __init__(self, random, kind, rules=None):
        self.random, self.kind = random, kind
        self.rules = {rule for rule in RULES if random.random() < 0.3} if rules is None else rules
        self.points, self.listed, self.pinned, self.forbidden, self.ever = {}, {}, set(), set(), 0
        self.terms = {"partial": True}
        if "max_cost" in self.rules:
            self.terms["max_cost"] = float(random.integers(3, 14))
        if "unpaired_cost" in self.rules:
            self.terms["unpaired_cost"] = float(random.integers(8))
        if kind == "matrix":
            self.matrix = random.integers(1, 20, (PLACES, PLACES)).astype(object)
            self.matrix[random.random(self.matrix.shape) < 0.1] = None
            self.terms["matrix"] = self.matrix.tolist()
        if kind == "graph":
            roads = nx.gnm_random_graph(PLACES, 15, seed=int(random.integers(999)))
            for edge in roads.edges.values():
                edge["weight"] = int(random.integers(7))
            self.ways = dict(nx.all_pairs_dijkstra_path_length(roads))
            self.terms["graph"] = nx.node_link_data(roads, edges="edges")

    @property
    def placeless(self):
        return self.kind in ("costs", "scores", "table")

    def place(self):
        random = self.random
        if self.placeless:
            return {}
        if self.kind in ("matrix", "graph"):
            return {"location" if self.kind == "matrix" else "node": int(random.integers(PLACES))}
        x, y = (
            random.integers(4, size=2) * 4 if self.kind == "grid" else random.random(2) * 15
        ).tolist()
        if self.kind == "sphere":
            return {"lat": 50 + x / 1e5, "lon": y / 1e5}
        return {"x": x} if self.kind == "line" else {"x": x, "y": y}

    def traits(self):
        random, traits = self.random, {}
        if self.kind != "table" and self.rules & {"side", "three_sides"}:
            traits["side"] = ["driver", "order", 7][
                random.integers(2 + ("three_sides" in self.rules))
            ]
        if "group" in self.rules:
            traits["group"] = int(random.random() < 0.3)
        if "window" in self.rules and random.random() < 0.8:
            start = int(random.integers(6))
            traits["window"] = [start, start + int(random.integers(4))]
        if "own_prices" in self.rules and random.random() < 0.6:
            traits["unpaired_cost"] = float(random.integers(15))
        return traits

    def arrive(self, count):
        """Add points, and return them with the fields that bring their costs."""
        new = []
        for _ in range(count):
            name = f"{'rc'[self.random.integers(2)]}{self.ever}"  # a table's row or column
            self.points[name] = {"id": name} | self.place() | self.traits()
            self.ever += 1
            new.append(name)
        return [dict(self.points[name]) for name in new], self.price_pairs(new)

    def price_pairs(self, names):
        """New costs for some pairs with these points."""
        if not self.placeless:
            return {}

        def draw(a, b):
            cost = None if self.random.random() < 0.3 else float(self.random.integers(20))
            cost = cost and cost - 12 * (self.kind == "scores")
            self.listed[pair(a, b)] = math.inf if cost is None else cost
            return cost

        if self.kind != "table":
            pairs = [(a, b) for a, b in combinations(self.points, 2) if a in names or b in names]
            return {"costs": [[a, b, draw(a, b)] for a, b in pairs]}
        rows, columns = ([name for name in self.points if name[0] == side] for side in "rc")
        if not set(names) & set(columns):
            rows = [name for name in rows if name in names]
        costs = [[draw(row, column) for column in columns] for row in rows]
        return {"table": {"rows": rows, "columns": columns, "costs": costs}}

    def distance(self, a, b):
        one, other = self.points[a], self.points[b]
        if self.placeless:
            return self.listed.get(pair(a, b), math.inf)
        if self.kind == "graph":
            return self.ways[one["node"]].get(other["node"], math.inf)
        if self.kind == "matrix":
            u, v = one["location"], other["location"]
            ways = [self.matrix[u, v], self.matrix[v, u]]
            return 0 if u == v else math.inf if None in ways else sum(ways) / 2
        if self.kind == "sphere":
            return great_circle((one["lat"], one["lon"]), (other["lat"], other["lon"]))
        return math.hypot(one["x"] - other["x"], one.get("y", 0) - other.get("y", 0))

    def cost(self, a, b):
        """Infinite if the pair is not allowed."""
        one, other, distance = self.points[a], self.points[b], self.distance(a, b)
        starts, ends = zip(
            *(p.get("window", (-math.inf, math.inf)) for p in (one, other)), strict=True
        )
        allowed = (
            one.get("side", 0) != other.get("side", 1)
            and one.get("group") == other.get("group")
            and max(starts) <= min(ends)
            and distance <= self.terms.get("max_cost", math.inf)
            and pair(a, b) not in self.forbidden
        )
        return distance if allowed else math.inf

    def score(self, pairs):
        waiting = self.points.keys() - {name for both in pairs for name in both}
        prices = [
            self.points[n].get("unpaired_cost", self.terms.get("unpaired_cost")) for n in waiting
        ]
        cost = sum(self.cost(*both) for both in pairs) + sum(filter(None, prices))
        return Score(prices.count(None), cost, frozenset(pairs))

    def matchings(self):
        """The score of every matching that holds the pins."""
        allowed = {
            both
            for both in map(frozenset, combinations(self.points, 2))
            if self.cost(*both) < math.inf
        }

        def extend(pairs, rest):
            if not rest:
                yield self.score(pairs)
                return
            first, *others = rest
            yield from extend(pairs, others)
            for other in others:
                if pair(first, other) in allowed:
                    yield from extend(
                        [*pairs, pair(first, other)], [n for n in others if n != other]
                    )

        taken = {name for both in self.pinned for name in both}
        return list(extend(list(self.pinned), [name for name in self.points if name not in taken]))

    def some_pair(self, chance, among=None):
        """By chance, one allowed pair of points that are not pinned."""
        taken = {name for both in self.pinned for name in both}
        pairs = sorted(map(sorted, among)) if among else combinations(self.points, 2)
        pairs = [p for p in pairs if not taken & set(p) and self.cost(*p) < math.inf]
        if not pairs or self.random.random() > chance:
            return []
        return [list(pairs[self.random.integers(len(pairs))])]
