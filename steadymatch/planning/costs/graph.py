"""Costs that are shortest paths in a road network."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from steadymatch.core.arrays import NONE, FloatArray, IndexArray, renumbering
from steadymatch.core.spaces import matrix as matrices
from steadymatch.core.spaces.roads import Roads, build_roads, distances
from steadymatch.core.spaces.space import Space
from steadymatch.core.stop import Stop
from steadymatch.planning.costs.base import (
    NO_ROUTE,
    NOBODY,
    Arrays,
    Connected,
    Header,
    Joining,
    Request,
    prefixed,
    with_prefix,
)
from steadymatch.planning.costs.square import SquareCosts
from steadymatch.planning.ids import find, id_array, pack, unpack
from steadymatch.planning.inputs import Graph, Limits, Points, Symmetrize
from steadymatch.planning.problems import quote
from steadymatch.planning.results import IdArray

_NO_ROADS = Roads(np.zeros(1, np.int32), NOBODY, np.zeros(0))


@dataclass(frozen=True)
class GraphCosts(SquareCosts):
    """A point's value is its node's position in `nodes`. The matrix holds only the `sites`."""

    roads: Roads = _NO_ROADS
    directed: bool = False
    nodes: IdArray = field(default_factory=lambda: np.zeros(0, np.int64))  # the graph's names
    sites: IndexArray = field(default_factory=lambda: NOBODY)  # by row of the matrix: its node

    stored = (*SquareCosts.stored, "directed")

    @classmethod
    def of(cls, graph: Graph, symmetrize: Symmetrize) -> Self:
        used = graph.length < NO_ROUTE
        edges = graph.source[used], graph.target[used], graph.length[used]
        roads = build_roads(len(graph.nodes), *edges, graph.directed)
        nodes = id_array(graph.nodes)
        return cls(
            "graph", "node", 1, symmetrize, roads=roads, directed=graph.directed, nodes=nodes
        )

    def space(self, values: FloatArray) -> Space:
        rows = renumbering(len(self.nodes), self.sites)[values.astype(np.intp)]
        return super().space(rows.astype(float))

    def point_limit(self, limits: Limits) -> int:
        return limits.locations

    def placing(self, points: Points, path: str) -> tuple[Self, FloatArray]:
        _, values = super().placing(points, path)
        if points.form is not None:
            values = find(self.nodes, points.nodes).astype(np.float64)[:, None]
        return self, values

    def misplaced(self, points: Points, values: FloatArray) -> Iterator[tuple[int, str]]:
        for at in np.flatnonzero(values[:, 0] == NONE).tolist():
            yield at, f"The graph has no node {quote(points.nodes[at])}."

    def connected(self, points: Joining, request: Request, limits: Limits, stop: Stop) -> Connected:
        values = points.values
        new = np.setdiff1d(values[:, 0].astype(np.int32), self.sites)
        if not len(new):
            return Connected(self, values)
        stop.doing = "finding shortest paths"
        old, sites = len(self.sites), np.append(self.sites, new)
        there = distances(self.roads, new, sites, stop)
        back = np.hstack([there[:, :old], there[:, old:].T])
        if self.directed and old:
            back[:, :old] = distances(self.roads, new, self.sites, stop, backwards=True)
        matrix = matrices.extend(self.matrix, matrices.symmetrize(there, back, self.symmetrize))
        asymmetric = self.asymmetric or matrices.differ(there, back)
        grown = replace(self, sites=sites, matrix=matrix, asymmetric=asymmetric)
        # The mean and the greater of two directions are metrics; the lesser need not be.
        if self.directed and self.symmetrize == "min":
            grown = grown.measured(old, grown._node, stop)
        return Connected(grown, values)

    def keeping(self, values: FloatArray, stop: Stop) -> tuple[Self, FloatArray]:
        rows = np.flatnonzero(np.isin(self.sites, values[:, 0]))
        if len(rows) == len(self.sites) and (self.shortcut is None or self.stretch):
            return self, values
        matrix = self.matrix[np.ix_(rows, rows)]
        kept = replace(self, sites=self.sites[rows], matrix=matrix, shortcut=None, stretch=None)
        return kept.measured(0, kept._node, stop) if self.shortcut else kept, values

    def to_record(self) -> tuple[Header, Arrays]:
        header, arrays = super().to_record()
        arrays |= prefixed("roads", self.roads._asdict())
        return header, arrays | {"nodes": pack(self.nodes), "sites": self.sites}

    @classmethod
    def from_record(cls, header: Header, arrays: Arrays) -> Self:
        roads, nodes = Roads(**with_prefix("roads", arrays)), unpack(arrays["nodes"])
        costs = super().from_record(header, arrays)
        return replace(costs, roads=roads, nodes=nodes, sites=arrays["sites"])

    def _node(self, row: int) -> str:
        return f"node {quote(self.nodes[self.sites[[row]]].tolist()[0])}"
