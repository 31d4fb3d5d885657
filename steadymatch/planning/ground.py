"""Where a session's points lie: the metric, and the matrix or road network behind it."""

from dataclasses import dataclass, field, replace

import numpy as np

from steadymatch.core.arrays import FloatArray, IndexArray, renumbering
from steadymatch.core.spaces import matrix as matrices
from steadymatch.core.spaces.roads import Roads, build_roads, distances
from steadymatch.core.spaces.space import Kind, Space
from steadymatch.core.stop import Stop
from steadymatch.planning.ids import id_array
from steadymatch.planning.inputs import (
    MAX_DIMENSIONS,
    Form,
    Limits,
    Metric,
    Points,
    Stage1Input,
    Symmetrize,
)
from steadymatch.planning.problems import MAX_FAULTS, Fault, Problem, quote, refuse
from steadymatch.planning.results import IdArray, Notice

NO_ROUTE = 1e290  # a cost this high counts as none, so that every sum stays finite

_KINDS = {
    "manhattan": Kind.MANHATTAN,
    "haversine": Kind.SPHERE,
    "matrix": Kind.MATRIX,
    "graph": Kind.MATRIX,
}
_METRICS: dict[Form, tuple[Metric, ...]] = {
    "coordinates": ("euclidean", "manhattan"),
    "instant": ("line",),
    "clock": ("line",),
    "geo": ("haversine",),
    "location": ("matrix",),
    "node": ("graph",),
}
_FORM_WORDS = {
    "instant": "dates with times",
    "clock": "clock times",
    "geo": "latitudes and longitudes",
    "location": "matrix locations",
    "node": "graph nodes",
}


@dataclass(frozen=True)
class Ground:
    metric: Metric | None = None  # None until the request or a point settles it
    form: Form | None = None
    dimensions: int = 1
    symmetrize: Symmetrize = "mean"
    matrix: FloatArray = field(default_factory=lambda: np.zeros((0, 0)))  # symmetric
    asymmetric: bool = False  # the costs were, as given
    shortcut: str | None = None  # in words, three places that break the triangle inequality
    roads: Roads | None = None
    directed: bool = False
    nodes: IdArray = field(default_factory=lambda: np.zeros(0, np.int64))  # the graph's names
    sites: IndexArray = field(default_factory=lambda: np.zeros(0, np.int32))  # by row: its node

    def space(self, values: FloatArray, forbidden: IndexArray) -> Space:
        if self.roads is not None:
            values = renumbering(len(self.nodes), self.sites)[values.astype(np.intp)].astype(float)
        kind = _KINDS.get(self.metric or "", Kind.EUCLIDEAN)
        return Space(kind, values, self.matrix, forbidden, self.shortcut is None)

    def notices(self) -> list[Notice]:
        found = []
        if self.asymmetric:
            message = f"Some costs differ by direction. A pair costs the {self.symmetrize} of both."
            found.append(Notice("asymmetric_matrix", message))
        if self.shortcut:
            message = f"There is no guarantee, as the triangle inequality fails: {self.shortcut}."
            found.append(Notice("not_a_metric", message))
        return found

    def point_limit(self, limits: Limits, forbidden: bool) -> int:
        if self.metric == "graph":
            return limits.locations
        if self.metric == "line" and not forbidden:
            return limits.line_points
        return limits.coordinate_points

    def taking(self, points: Points, path: str) -> "Ground":
        """The ground that also holds points of this form."""
        if points.form is None:
            return self
        dimensions = points.values.shape[1]
        words = _describe(points.form, dimensions)
        if self.form is not None:
            if (self.form, self.dimensions) == (points.form, dimensions):
                return self
            wanted = _describe(self.form, self.dimensions)
            raise refuse("invalid_request", path, f"These are {words}. Send {wanted} instead.")
        if points.form in ("location", "node"):
            needed = "matrix" if points.form == "location" else "graph"
            raise refuse("invalid_request", path, f"These are {words}: give stage 1 a `{needed}`.")
        if not 1 <= dimensions <= MAX_DIMENSIONS:
            message = f"A point has {dimensions} coordinates. Send 1 to {MAX_DIMENSIONS}."
            raise refuse("invalid_request", path, message)
        allowed = _METRICS[points.form]
        on_line = points.form == "coordinates" and dimensions == 1
        if self.metric not in (None, *allowed) and not (on_line and self.metric == "line"):
            fitting = "line" if on_line else " or ".join(allowed)
            message = f"The metric {self.metric} does not apply to {words}. Use {fitting}."
            raise refuse("invalid_request", "/metric" if path == "/points" else path, message)
        metric = "line" if on_line else self.metric or allowed[0]
        return replace(self, metric=metric, form=points.form, dimensions=dimensions)

    def with_rows(
        self, rows: FloatArray, path: str, limits: Limits, stop: Stop, points: Points | None
    ) -> "Ground":
        """With new locations: a row each, of its costs to the old ones and then the new."""
        if self.metric != "matrix":
            raise refuse("invalid_request", path, "This session has no matrix to add rows to.")
        if not len(rows):
            return self
        old, size = len(self.matrix), len(self.matrix) + len(rows)
        if size > limits.locations:
            message = f"The matrix would have {size:,} locations. The most is {limits.locations:,}."
            raise refuse("too_large", path, message)
        if rows.shape[1] != size:
            need = f"{old} old and {len(rows)} new" if old else f"as there are {size} rows"
            message = f"A row has {rows.shape[1]} costs. It needs {size}, one a location: {need}."
            raise refuse("invalid_request", path, message)
        faults = [
            Fault(f"{path}/{row}/{column}", f"{rows[row, column]} is no cost. Send 0 or more.")
            for row, column in (
                divmod(at, size) for at in np.flatnonzero(~(rows >= 0))[:MAX_FAULTS]
            )
        ]
        if faults:
            raise Problem("invalid_request", "A cost is negative or not a number.", faults)
        rows = np.ascontiguousarray(np.where(rows < NO_ROUTE, rows, np.inf))
        among = rows[:, old:]
        np.fill_diagonal(among, 0)
        asymmetric = self.asymmetric or matrices.differ(among, among.T)
        rows[:, old:] = matrices.symmetrize(among, among.T, self.symmetrize)
        matrix = matrices.extend(self.matrix, rows) if old else rows
        return replace(self, matrix=matrix, asymmetric=asymmetric)._checked(old, stop, points)

    def reaching(self, values: FloatArray, stop: Stop) -> "Ground":
        """On a graph, with the shortest paths to these points too."""
        if self.roads is None:
            return self
        new = np.setdiff1d(values[:, 0].astype(np.int32), self.sites)
        if not len(new):
            return self
        stop.doing = "finding shortest paths"
        old, sites = len(self.sites), np.append(self.sites, new)
        there = distances(self.roads, new, sites, stop)
        back = np.hstack([there[:, :old], there[:, old:].T])
        if self.directed and old:
            back[:, :old] = distances(self.roads, new, self.sites, stop, backwards=True)
        matrix = matrices.extend(self.matrix, matrices.symmetrize(there, back, self.symmetrize))
        asymmetric = self.asymmetric or matrices.differ(there, back)
        ground = replace(self, sites=sites, matrix=matrix, asymmetric=asymmetric)
        # The mean and the greater of two directions are metrics; the lesser need not be.
        return ground._checked(old, stop) if self.directed and self.symmetrize == "min" else ground

    def keeping(self, values: FloatArray, stop: Stop) -> "Ground":
        """On a graph, without the paths to nodes where none of these points is."""
        rows = np.flatnonzero(np.isin(self.sites, values[:, 0]))
        if len(rows) == len(self.sites):
            return self
        matrix = self.matrix[np.ix_(rows, rows)]
        ground = replace(self, sites=self.sites[rows], matrix=matrix, shortcut=None)
        return ground._checked(0, stop) if self.shortcut else ground

    def _checked(self, known: int, stop: Stop, points: Points | None = None) -> "Ground":
        stop.doing = "checking the triangle inequality"
        found = None if self.shortcut else matrices.shortcut(self.matrix, known, stop)
        if found is None:
            return self
        a, via, b = (self._name(row, points) for row in found)
        direct, detour = self.matrix[found[::2]], self.matrix[found[:2]] + self.matrix[found[1:]]
        costs = f"costs {direct:.10g}" if direct < np.inf else "has no route"
        return replace(self, shortcut=f"{a} to {b} {costs}, but costs {detour:.10g} through {via}")

    def _name(self, row: int, points: Points | None) -> str:
        if self.roads is not None:
            return f"node {quote(self.nodes[self.sites[[row]]].tolist()[0])}"
        if points is not None and points.ids is not None and points.form == "location":
            for at in np.flatnonzero(points.values[:, 0] == row)[:1]:
                if points.ids[at] is not None:
                    return f"location {row} ({quote(points.ids[at])})"
        return f"location {row}"


def _describe(form: Form, dimensions: int) -> str:
    if form != "coordinates":
        return _FORM_WORDS[form]
    return "numbers on the line" if dimensions == 1 else f"points with {dimensions} coordinates"


def lay_ground(request: Stage1Input, limits: Limits, stop: Stop) -> Ground:
    """The ground that a stage 1 request describes, before any point is put on it."""
    given = [name for name in ("matrix", "graph") if getattr(request, name) is not None]
    if len(given) == 2:
        raise refuse("invalid_request", "/graph", "Send a `matrix` or a `graph`, not both.")
    if given and request.metric not in (None, *given):
        message = f"With a `{given[0]}` the metric is {given[0]}. Leave `metric` out."
        raise refuse("invalid_request", "/metric", message)
    if request.matrix is not None:
        ground = Ground("matrix", "location", symmetrize=request.symmetrize)
        return ground.with_rows(request.matrix, "/matrix", limits, stop, request.points)
    if (graph := request.graph) is not None:
        used = graph.length < NO_ROUTE
        edges = graph.source[used], graph.target[used], graph.length[used]
        return Ground(
            "graph",
            "node",
            symmetrize=request.symmetrize,
            roads=build_roads(len(graph.nodes), *edges, graph.directed),
            directed=graph.directed,
            nodes=id_array(graph.nodes),
        )
    if request.metric in ("matrix", "graph"):
        message = f"The metric {request.metric} needs a `{request.metric}`. Send one."
        raise refuse("invalid_request", "/metric", message)
    return Ground(request.metric)
