"""The rows for road networks."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from benchmarks.bench import Bench, Row, beside, compare_costs, time_peer
from benchmarks.server import Timed
from steadymatch.core.arrays import FloatArray, IntArray

WIDTH = 300  # of the grid, in nodes


class Grid(NamedTuple):
    ends: IntArray  # two rows
    metres: FloatArray
    directed: bool

    def as_sent(self) -> dict[str, Any]:
        edges = zip(*self.ends.tolist(), self.metres.tolist(), strict=True)
        return {
            "directed": self.directed,
            "nodes": [{"id": node} for node in range(int(self.ends.max()) + 1)],
            "edges": [{"source": a, "target": b, "weight": metres} for a, b, metres in edges],
        }


def grid(width: int = WIDTH, one_way: bool = False) -> Grid:
    """Blocks of 50 to 150 m. With `one_way`, every third street is, in alternate directions."""
    node = np.arange(width * width).reshape(width, width)
    tail = np.stack([node[:, :-1], node.T[:, :-1]])
    head = np.stack([node[:, 1:], node.T[:, 1:]])
    metres = np.random.default_rng(0).uniform(50, 150, tail.shape).round(1).ravel()
    ends = np.stack([tail.ravel(), head.ravel()])
    if not one_way:
        return Grid(ends, metres, False)
    street = np.broadcast_to(np.arange(width)[:, None], tail.shape).ravel()
    there, back = street % 6 != 1, street % 6 != 4
    both = np.hstack([ends[:, there], ends[::-1, back]])
    return Grid(both, np.append(metres[there], metres[back]), True)


def _nodes(count: int, width: int) -> IntArray:
    return np.random.default_rng(1).choice(width * width, count, replace=False)


def _solve(bench: Bench, roads: Grid, nodes: IntArray, **fields: Any) -> Timed:
    points = [{"node": node} for node in nodes.tolist()]
    return bench.server.stage1(graph=roads.as_sent(), points=points, **fields)


def roads(bench: Bench) -> Iterator[Row]:
    streets, nodes = grid(), _nodes(3_000, WIDTH)
    seconds, answer = _solve(bench, streets, nodes, k=0)
    loops = np.column_stack([nodes, nodes, np.zeros(len(nodes))])
    given = np.vstack([np.column_stack([*streets.ends, streets.metres]), loops])
    theirs = time_peer("PyMatching", given, "roads")
    note = compare_costs(answer["optimal_cost"], theirs.cost, exact=False)
    work = "Optimum, 3,000 points on a road grid of 90,000 nodes"
    yield beside(work, seconds, "PyMatching", theirs.seconds, 1.5, 0.5, note)
    one_way = _solve(bench, grid(one_way=True), nodes, k=0, symmetrize="mean").seconds
    yield beside("The same with one-way streets", one_way, "our two-way time", seconds, 3, 1.5)
    for name, large in (("two-way", grid(500)), ("one-way", grid(500, one_way=True))):
        seconds = _solve(bench, large, _nodes(100_000, 500)).seconds
        yield Row(f"Stage 1, 100,000 points on a {name} grid of 250,000 nodes", seconds, " s", 120)
