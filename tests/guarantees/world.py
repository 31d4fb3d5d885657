"""A small pool of points with known costs, its requests, and its optima by brute force."""

import math
from functools import cache

import networkx as nx
import numpy as np

from tests.oracles import SHAPES, scatter, table

POOL = 14
SLACK = 1 + 1e-9
STRATEGIES = ({"k": 1}, {"k": 2}, {"k": 4}, {"strategy": "nested"}, {"strategy": "certified"})


def _places(random, dimensions):
    """Half the time a walk of long and short steps, as in the paper's figures."""
    if random.random() < 0.5:
        return scatter(random, POOL, random.choice(SHAPES), dimensions)
    steps = np.resize([30.0, 1.0], POOL) * 10.0 ** random.integers(0, random.integers(1, 4), POOL)
    return random.permutation(np.outer(steps.cumsum(), np.ones(dimensions)))


class World:
    """`kind` is line, plane, matrix, table or roads; `rule` is none, sides or price."""

    def __init__(self, random, kind, rule):
        self.random, self.kind = random, kind
        self.places = _places(random, 1 if kind == "line" else 2)
        self.costs = np.array(table(self.places))
        if kind in ("matrix", "table", "roads"):
            self.costs *= random.uniform(1, random.choice([1, 1.2, 1.9]), self.costs.shape)
            self.ways = self.costs.copy()
            if kind == "roads":
                edges = [(a, b, cost) for (a, b), cost in np.ndenumerate(self.ways)]
                graph = nx.DiGraph()
                graph.add_weighted_edges_from(edges)
                routes = nx.floyd_warshall(graph)
                self.costs = np.array([[routes[a][b] for b in range(POOL)] for a in range(POOL)])
            self.costs = np.minimum(self.costs, self.costs.T)
        self.side = random.random(POOL) < random.choice([0.3, 0.5]) if rule == "sides" else None
        self.price = float(random.choice(self.costs.ravel())) if rule == "price" else None
        self.best = cache(self._best)

    def point(self, at):
        point = {"id": at}
        if self.kind in ("line", "plane"):
            point |= dict(zip("xy", self.places[at].tolist(), strict=False))
        elif self.kind != "table":
            point["location" if self.kind == "matrix" else "node"] = at
        if self.side is not None and self.kind != "table":
            point["side"] = int(self.side[at])
        return point

    def first_body(self, present):
        if self.kind == "table":
            return self._table(present)
        body = {"points": [self.point(at) for at in present], "allow_unpaired": True}
        if self.kind == "matrix":
            body["matrix"] = self.costs.tolist()
        if self.kind == "roads":
            edges = [
                {"source": a, "target": b, "weight": cost}
                for (a, b), cost in np.ndenumerate(self.ways.astype(object))
            ]
            nodes = [{"id": at} for at in range(POOL)]
            body["graph"] = {"directed": True, "nodes": nodes, "edges": edges}
            body["symmetrize"] = "min"
        return body if self.price is None else body | {"unpaired_cost": self.price}

    def change(self, present, most=3):
        """A random stage 2 body, and the points present after it."""
        absent = [at for at in range(POOL) if at not in present]
        coming = self.random.permutation(absent)[: self.random.integers(most + 1)].tolist()
        going = self.random.permutation(present)[: self.random.integers(most)].tolist()
        after = [at for at in present if at not in going] + coming
        if self.kind == "table":
            return self._table(after) | {"departures": going}, after
        arrivals = [self.point(at) for at in coming]
        return {"arrivals": arrivals, "departures": going, "allow_unpaired": True}, after

    def optimum(self, present):
        return self.best(tuple(sorted(present)))[1]

    def cost(self, answer):
        paired = sum(self.costs[pair["a"], pair["b"]] for pair in answer["matching"])
        return paired + (self.price or 0) * len(answer["unpaired"])

    def least(self, present, pairs):
        """The least cost of so many pairs, prices aside."""
        if not pairs or len(present) < 2 * pairs:
            return math.inf if pairs else 0.0
        options = [cost + self.least(rest, pairs - 1) for cost, rest in self._partners(present)]
        return min([self.least(present[1:], pairs), *options])

    def _best(self, present):
        """How many points without a price are left out, and the cost."""
        if not present:
            return 0, 0.0
        out, cost = self.best(present[1:])
        options = [(out + 1, cost) if self.price is None else (out, cost + self.price)]
        for pair, rest in self._partners(present):
            out, cost = self.best(rest)
            options.append((out, cost + pair))
        return min(options)

    def _partners(self, present):
        first, *others = present
        for other in others:
            if self.side is None or self.side[first] != self.side[other]:
                yield self.costs[first, other], tuple(at for at in others if at != other)

    def _table(self, present):
        rows, columns = ([at for at in present if self.side[at] == side] for side in (0, 1))
        costs = [[self.costs.item(row, column) for column in columns] for row in rows]
        return {"table": {"rows": rows, "columns": columns, "costs": costs}}


def warned(answer):
    return [warning["code"] for warning in answer["warnings"]]
