"""The rows for road networks."""

from typing import Any, NamedTuple

import numpy as np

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
