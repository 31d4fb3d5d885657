"""Costs that are shortest paths in a road network."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from steadymatch.core.arrays import NONE, FloatArray, IndexArray, renumbering
from steadymatch.core.roads.network import Network
from steadymatch.core.roads.routes import Routes
from steadymatch.core.spaces import matrix as matrices
from steadymatch.core.spaces.roads import Roads, build_roads, distances
from steadymatch.core.spaces.space import Kind, Space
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
from steadymatch.planning.results import IdArray, Notice

_NO_ROADS = Roads(np.zeros(1, np.int32), NOBODY, np.zeros(0))
_NO_MATRIX = np.zeros((0, 0))
_UNMEASURED = Notice(
    "not_a_metric",
    "There is no guarantee: on one-way streets the `min` of both directions may break the triangle "
    "inequality, and these are too many points to measure by how much. For a guarantee, set "
    "`symmetrize` to mean or max.",
)


@dataclass(frozen=True)
class GraphCosts(SquareCosts):
    """A point's value is its node's position in `nodes`.

    Costs are searched for as they are needed, unless a matrix holds those of the `sites`. There is
    one only where a stretch may have to be measured, or a session was stored with one, and only
    while the points are as few as a matrix may have.
    """

    roads: Roads = _NO_ROADS
    directed: bool = False
    nodes: IdArray = field(default_factory=lambda: np.zeros(0, np.int64))  # the graph's names
    sites: IndexArray = field(default_factory=lambda: NOBODY)  # by row of the matrix: its node
    routes: Routes | None = field(default=None, compare=False)  # of the latest request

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
        if len(values) and not len(self.sites):
            routes = self.routes or self._fresh_routes(Stop())
            metric = routes.network.is_metric
            stretch = 1.0 if metric else np.inf
            return Space(Kind.ROADS, values, triangular=metric, stretch=stretch, routes=routes)
        rows = renumbering(len(self.nodes), self.sites)[values.astype(np.intp)]
        return super().space(rows.astype(float))

    def point_limit(self, limits: Limits) -> int:
        return limits.graph_points

    def placing(self, points: Points, path: str) -> tuple[Self, FloatArray]:
        _, values = super().placing(points, path)
        if points.form is not None:
            values = find(self.nodes, points.nodes).astype(np.float64)[:, None]
        return self, values

    def misplaced(self, points: Points, values: FloatArray) -> Iterator[tuple[int, str]]:
        for at in np.flatnonzero(values[:, 0] == NONE).tolist():
            yield at, f"The graph has no node {quote(points.nodes[at])}."

    def connected(self, points: Joining, request: Request, limits: Limits, stop: Stop) -> Connected:
        stop.doing = "finding shortest paths"
        nodes, routes = points.values[:, 0].astype(np.int32), self._fresh_routes(stop)
        few = len(nodes) - len(points.departures) <= limits.locations
        if few and (len(self.sites) or not routes.network.is_metric):
            return Connected(self._tabulated(nodes, stop), points.values)
        asymmetric = self.asymmetric or routes.may_differ(np.unique(nodes))
        unmeasured = replace(self, sites=NOBODY, matrix=_NO_MATRIX, shortcut=None, stretch=None)
        return Connected(replace(unmeasured, routes=routes, asymmetric=asymmetric), points.values)

    def notices(self) -> list[Notice]:
        if self.routes is None or self.routes.network.is_metric:
            return super().notices()
        return [*super().notices(), _UNMEASURED]

    def _fresh_routes(self, stop: Stop) -> Routes:
        if self.routes is not None:
            return Routes(self.routes.network, stop)
        return Routes(Network(self.roads, self.directed, self.symmetrize), stop)

    def _tabulated(self, nodes: IndexArray, stop: Stop) -> Self:
        """With a row of the matrix for each of these nodes."""
        new = np.setdiff1d(nodes, self.sites)
        if not len(new):
            return self
        old, sites = len(self.sites), np.append(self.sites, new)
        there = distances(self.roads, new, sites, stop)
        back = np.hstack([there[:, :old], there[:, old:].T])
        if self.directed and old:
            back[:, :old] = distances(self.roads, new, self.sites, stop, backwards=True)
        matrix = matrices.extend(self.matrix, matrices.symmetrize(there, back, self.symmetrize))
        asymmetric = self.asymmetric or matrices.differ(there, back)
        grown = replace(self, sites=sites, matrix=matrix, routes=None, asymmetric=asymmetric)
        if self.directed and self.symmetrize == "min":
            grown = grown.measured(old, grown._node, stop)
        return grown

    def keeping(self, values: FloatArray, stop: Stop) -> tuple[Self, FloatArray]:
        if self.routes is not None:
            return replace(self, routes=self._fresh_routes(stop)), values
        rows = np.flatnonzero(np.isin(self.sites, values[:, 0]))
        if len(rows) == len(self.sites) and (self.shortcut is None or self.stretch):
            return self, values
        matrix = self.matrix[np.ix_(rows, rows)]
        kept = replace(self, sites=self.sites[rows], matrix=matrix, shortcut=None, stretch=None)
        return kept.measured(0, kept._node, stop) if self.shortcut else kept, values

    def to_record(self) -> tuple[Header, Arrays]:
        header, arrays = super().to_record()
        arrays |= prefixed("roads", self.roads._asdict())
        if not len(self.sites):
            header["format"] = 2  # a reader of format 1 would miss the matrix
        return header, arrays | {"nodes": pack(self.nodes), "sites": self.sites}

    @classmethod
    def from_record(cls, header: Header, arrays: Arrays) -> Self:
        roads, nodes = Roads(**with_prefix("roads", arrays)), unpack(arrays["nodes"])
        costs = super().from_record(header, arrays)
        return replace(costs, roads=roads, nodes=nodes, sites=arrays["sites"])

    def _node(self, row: int) -> str:
        return f"node {quote(self.nodes[self.sites[[row]]].tolist()[0])}"
