"""Choosing how to read an option's value: as a file, a frame, a graph, an array or a list."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import msgspec

from steadymatch.core.stop import Stop
from steadymatch.formats.any_file import read_any, read_network
from steadymatch.formats.csv.traits import TRAIT_ROLES
from steadymatch.formats.frames import read_frame
from steadymatch.formats.json.request import read_structure
from steadymatch.formats.json.text import Decoder, decode_outline, syntax_errors
from steadymatch.formats.shared.options import FileOptions
from steadymatch.library import frames, graphs, own_costs, values
from steadymatch.library.disk import blaming, is_file, read_file
from steadymatch.library.saved_pairs import Spelling
from steadymatch.library.values import LIMITS, read_value
from steadymatch.planning.inputs import Graph, Id, Metric, Points, Stage1Input
from steadymatch.planning.options import Option
from steadymatch.planning.problems import Problem, refuse

Fields = dict[str, Any]

OWN_COSTS: tuple[Metric, ...] = ("matrix", "costs", "table")  # each also names an option
_TRAIT_OPTIONS = {f"{role}_column" for role in TRAIT_ROLES}


@dataclass
class Reader:
    stage_input: Any
    files: FileOptions
    metric: Metric | None
    weight: str
    nodes: Sequence[Id]  # the graph's, once it is read
    given: Collection[str]  # the options that the call has
    shared: Collection[str]  # the file options that a file of points has had, or will have

    def read(self, option: Option, value: Any) -> Fields:
        """The option's value, and any other field that came with it, such as a matrix's ids."""
        match option.structure:
            case "graph":
                graph = self._graph(option, value)
                self.nodes = graph.nodes
                return {"graph": graph}
            case "ids":
                return {option.name: read_value(option, value)}
            case "pairs":
                return {option.name: _pairs(option, value)}
            case "matrix" if is_file(value) and option.name != "matrix":
                return {option.name: _rows_in_file(option, value)}
            case _ if is_file(value):
                return self._file(option, value)
            case "matrix":
                return own_costs.read_matrix(option, value)
            case "table":
                first = self.stage_input is Stage1Input
                return {"table": own_costs.read_table(option, value, may_be_bare=first)}
            case _ if frames.is_frame(value) and not frames.is_bare(value):
                return self._frame(option, value)
            case "costs":
                return {"costs": self._costs(option, value)}
            case _:
                return {option.name: self._points(option, value)}

    def _graph(self, option: Option, value: Any) -> Graph:
        if is_file(value):
            file = read_file(value)
            with blaming(file.name):
                return read_network(file.data, self.weight, LIMITS, Stop())
        if graphs.is_graph(value):
            value = graphs.node_link(value, self.weight)
        graph: Graph = read_value(option, value, self.weight)
        return graph

    def _file(self, option: Option, source: Any) -> Fields:
        file = read_file(source)
        with blaming(file.name):
            read = partial(read_any, self.stage_input, file.data, weight=self.weight)
            held = self._columns(option, read, self.files)
        return {name: file.locating(value) for name, value in held.items()}

    def _frame(self, option: Option, value: Any) -> Fields:
        frame = frames.with_window_ends(frames.columns_of(value))
        read = partial(read_frame, self.stage_input, frame.names, frame.column)
        files = self.files if option.name == "costs" else frames.options_for(frame, self.files)
        return self._columns(option, read, files)

    def _columns(self, option: Option, read: Callable[..., Fields], files: FileOptions) -> Fields:
        """One set of file options serves all files, but costs and moves need not have traits."""
        of_costs, of_moves = option.name in OWN_COSTS, option.name == "moves"
        metric = option.name if of_costs else self.metric
        points_only = of_moves or (not of_costs and any(name in self.given for name in OWN_COSTS))
        spare = _TRAIT_OPTIONS & set(self.shared) if of_costs or of_moves else set()
        while True:
            try:
                held = read(files, metric, LIMITS, Stop(), points_only=points_only)
                return self._as(option, held)
            except Problem as problem:
                blamed = problem.faults[0].path if problem.faults else ""
                if blamed not in spare:
                    raise
                spare.remove(blamed)
                files = replace(files, **{blamed: None})

    def _as(self, option: Option, held: Fields) -> Fields:
        """The readers take any points of stage 2 for arrivals, and a node for text."""
        if option.name == "moves" and "moves" not in held and "arrivals" in held:
            held["moves"] = held.pop("arrivals")
        if option.name not in held and option.structure != "points":
            message = f"This cannot be read as `{option.name}`."
            raise refuse("invalid_request", f"/{option.name}", message)
        if len(self.nodes) and isinstance(points := held.get(option.name), Points):
            nodes = list(map(Spelling(self.nodes).id, points.nodes))
            held[option.name] = replace(points, nodes=nodes)
        return held

    def _costs(self, option: Option, value: Any) -> Any:
        if graphs.is_graph(value):
            value = graphs.edge_costs(value, self.weight)
        return own_costs.read_costs(option, value.to_numpy() if frames.is_bare(value) else value)

    def _points(self, option: Option, value: Any) -> Points:
        path, labels, on_graph = f"/{option.name}", None, self.metric == "graph"
        if frames.is_bare(value):
            labels, value = frames.row_labels(value), value.to_numpy()
        if values.is_numeric(value) and not on_graph:
            points = _array_points(value, path)
        elif values.is_list(value):
            points = read_value(option, values.point_entries(value, path, on_graph))
        else:
            points = read_value(option, value)
        return points if labels is None else replace(points, ids=values.read_labels(labels, path))


def _rows_in_file(option: Option, source: Any) -> Any:
    """Rows to add to a matrix have no labels and no other format: they are a JSON list."""
    file = read_file(source)
    with blaming(file.name):
        with syntax_errors():
            rows = decode_outline(file.data, Decoder(msgspec.Raw), Stop())
        return read_structure(option, rows, LIMITS, Stop())


def _pairs(option: Option, value: Any) -> Any:
    if frames.is_frame(value):
        value = frames.pairs_in(frames.columns_of(value), f"/{option.name}")
    return read_value(option, values.pair_entries(value) if values.is_list(value) else value)


def _array_points(array: Any, path: str) -> Points:
    if array.ndim > 2:
        message = f"The points have the shape {array.shape}; give a number or a row for each."
        raise refuse("invalid_request", path, message)
    if not len(array):
        return Points()
    rows = values.float_copy(array, masked=math.nan)
    return Points("coordinates", rows[:, None] if rows.ndim == 1 else rows)
