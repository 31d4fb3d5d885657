"""Reading a file by its content, for the command and the library, which have no media type."""

import re
from dataclasses import replace
from typing import Any

import msgspec
import numpy as np
from msgspec import Raw

from steadymatch.core.stop import Stop
from steadymatch.formats.csv.doubts import columnless_doubts
from steadymatch.formats.files import StageInput, points_key, read_file, read_places
from steadymatch.formats.graphml import read_graphml
from steadymatch.formats.json.costs import read_costs, read_table
from steadymatch.formats.json.graph import read_graph
from steadymatch.formats.json.lists import read_matrix
from steadymatch.formats.json.points import read_points
from steadymatch.formats.json.request import read_fields, read_structure
from steadymatch.formats.json.text import decode_loosely, decode_outline, syntax_errors
from steadymatch.formats.scalars import scalars_of, validate
from steadymatch.formats.shared.foreign import ZIP, foreign_text
from steadymatch.formats.shared.options import CSV, GEOJSON, JSON, XLSX, FileOptions
from steadymatch.formats.shared.refusals import unsettled
from steadymatch.formats.shared.text import Text
from steadymatch.planning.inputs import Graph, Limits, Metric, Points, Stage1Input
from steadymatch.planning.options import options_of
from steadymatch.planning.problems import Problem
from steadymatch.planning.results import Notice

GRAPHML = "application/graphml+xml"

_JSON_START = re.compile(r'\s*(\{|\[\s*([-\d\[\]{]|null|"[^"\n]*"\s*[,\]]))')
_GRAPHML_START = re.compile(r"\s*<.*?\bgraphml\b", re.DOTALL)
_RAW = msgspec.json.Decoder(Raw)
_MEMBERS = msgspec.json.Decoder(dict[str, Raw])
_GRID_OF_NUMBERS = re.compile(rb"\[\s*\[([-+.\deE\s,]|null)*+\]")


def media_type_of(data: bytes, options: FileOptions) -> str:
    """GeoJSON counts as JSON here."""
    if data.startswith(ZIP):
        return XLSX
    head = Text(data, options.encoding).head()
    return JSON if _JSON_START.match(head) else GRAPHML if _GRAPHML_START.match(head) else CSV


def read_any(
    stage_input: StageInput,
    data: bytes,
    options: FileOptions,
    metric: Metric | None,
    limits: Limits,
    stop: Stop,
    *,
    weight: str = "weight",
    graph: Graph | None = None,
    points_only: bool = False,
) -> dict[str, Any]:
    """The fields of a stage's input that a file holds. In stage 2, `metric` is the session's.

    With a `graph`, or with `points_only`, the costs are elsewhere and the file lists the points.
    """
    kind, key = media_type_of(data, options), points_key(stage_input)
    points_only = points_only or graph is not None
    if kind == GRAPHML:
        fields = _every_node(stage_input, read_graphml(data, weight, limits.graph_edges, stop))
    elif kind == JSON:
        with syntax_errors():
            fields = _json(stage_input, data, options, metric, limits, stop, weight, points_only)
    elif points_only:
        fields = {key: read_places(data, kind, options, metric, limits, stop)}
    else:
        fields = read_file(stage_input, data, kind, options, metric, limits, stop)
    if key in fields and fields[key].read_as is None:
        fields[key] = columnless_doubts(fields[key], options)
    if graph is not None and key in fields:
        spelling = {str(node): node for node in graph.nodes} | {n: n for n in graph.nodes}
        nodes = [spelling.get(node, spelling.get(str(node), node)) for node in fields[key].nodes]
        fields[key] = replace(fields[key], nodes=nodes)
    return fields


def read_network(data: bytes, weight: str, limits: Limits, stop: Stop) -> Graph:
    """GraphML, or node-link JSON."""
    if media_type_of(data, FileOptions()) == GRAPHML:
        return read_graphml(data, weight, limits.graph_edges, stop)
    with syntax_errors():
        text = decode_outline(Text(data, None).utf8(), _RAW, stop)
        return read_graph(text, weight, limits.graph_edges, stop)


def _every_node(stage_input: StageInput, graph: Graph) -> dict[str, Any]:
    if stage_input is not Stage1Input:
        raise Problem("invalid_request", "A graph cannot arrive; list the new points' nodes.")
    points = Points("node", np.zeros((len(graph.nodes), 1)), graph.nodes, graph.nodes)
    return {"points": points, "graph": graph}


def _json(
    stage_input: StageInput,
    data: bytes,
    options: FileOptions,
    metric: Metric | None,
    limits: Limits,
    stop: Stop,
    weight: str,
    points_only: bool,
) -> dict[str, Any]:
    key, text = points_key(stage_input), Text(data, options.encoding)
    if text.head().lstrip().startswith("["):
        array = decode_outline(text.utf8(), _RAW, stop)
        if not re.match(rb"\[\s*\[", memoryview(array)):
            _refuse_foreign(text)
        elif not points_only and metric in ("costs", "table"):
            return {key: Points(), "costs": _listed_costs(array, metric, limits, stop)}
        elif not points_only and metric == "matrix" and stage_input is Stage1Input:
            matrix = read_matrix(array, "", limits.locations, stop)
            locations = np.arange(len(matrix), dtype=np.float64).reshape(-1, 1)
            return {key: Points("location", locations), "matrix": matrix}
        doubts = [] if metric else _matrix_doubt(array)
        points = read_points(array, "", limits, stop)
        return {key: replace(points, warnings=[*points.warnings, *doubts])}
    try:
        members = decode_outline(text.utf8(), _MEMBERS, stop)
    except msgspec.DecodeError:
        members = {"type": Raw()}  # the reader of GeoJSON says in which line it is broken
    if members.keys() & {"type", "features"}:
        return read_file(stage_input, data, GEOJSON, options, metric, limits, stop)
    if "nodes" in members:
        return _every_node(stage_input, read_network(text.utf8(), weight, limits, stop))
    if members.keys() == {"rows", "columns", "costs"}:
        table = read_table(decode_outline(text.utf8(), _RAW, stop), "", limits, stop)
        return {key: Points(), "table": table}
    if not members.keys() <= options_of(stage_input).keys():
        _refuse_foreign(text)
    return _request(stage_input, text.utf8(), limits, stop, weight)


def _refuse_foreign(text: Text) -> None:
    if words := foreign_text(text.head()):
        raise Problem("invalid_request", words)


def _request(
    stage_input: Any, data: bytes, limits: Limits, stop: Stop, weight: str
) -> dict[str, Any]:
    declared = options_of(stage_input)
    texts = read_fields(data, declared, stop)
    given = {n: decode_loosely(text) for n, text in texts.items() if not declared[n].structure}
    checked = validate(scalars_of(stage_input), given, in_query=False)
    fields = {name: checked[name] for name in given}
    weight = fields.get("weight", weight)
    for name in texts.keys() - given.keys():
        fields[name] = read_structure(declared[name], texts[name], limits, stop, weight)
    return fields


def _listed_costs(array: Raw, metric: Metric, limits: Limits, stop: Stop) -> Any:
    if metric == "table":
        message = 'A table needs its ids; write {"rows": [...], "columns": [...], "costs": [...]}.'
        raise Problem("invalid_request", message)
    return read_costs(array, "", limits.costs, stop)


def _matrix_doubt(array: Raw) -> list[Notice]:
    """Two or three points in as many dimensions are ordinary. Any other square is refused."""
    first = _GRID_OF_NUMBERS.match(memoryview(array))
    if not first:
        return []
    size, count = first[0].count(b",") + 1, bytes(array).count(b"[") - 1
    if size < max(count, 2) or (size > count and min(size, count + 2) <= 3):
        return []
    remedy = "If it holds costs, set metric=matrix; if points, metric=euclidean."
    if size > count:
        remedy = 'If it holds costs, send it as a "table"; if points, set metric=euclidean.'
    elif size > 3 or all(
        isinstance(row, list) and all((not cost) == (i == j) for j, cost in enumerate(row))
        for i, row in enumerate(decode_loosely(array))
    ):
        raise unsettled("metric", f"The list is square, as a matrix is. {remedy}")
    message = f"The list was read as {count} points of {size} coordinates. {remedy}"
    return [Notice("looks_like_matrix", message)]
