"""The readers that cut JSON into pieces, against the standard library reading it whole."""

import json
import math

import msgspec
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from steadymatch.core.stop import Stop, Stopped
from steadymatch.formats.json import text as json_text
from steadymatch.formats.json.graph import read_graph
from steadymatch.formats.json.lists import read_matrix, read_pairs
from steadymatch.formats.json.points import read_points, read_points_json
from steadymatch.planning.inputs import Limits
from steadymatch.planning.problems import Problem

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)
awkward = st.lists(st.sampled_from([*'[]{},"\\ é', "},", "],", "NaN"]), max_size=6).map("".join)
numbers = st.floats(allow_nan=False, allow_infinity=False)
values = st.recursive(
    numbers | awkward | st.none() | st.booleans(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(awkward, inner, max_size=3),
    max_leaves=5,
)
layouts = st.sampled_from([{}, {"indent": 1}, {"separators": (" ,", ":")}])


@pytest.fixture(autouse=True, scope="module")
def tiny_pieces():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(json_text, "PIECE_BYTES", 24)
        yield


def raw(value, **layout):
    return msgspec.Raw(json.dumps(value, **layout).encode())


def points_of(value):
    return read_points_json(json.dumps(value).encode())


@seeded
@given(st.lists(values, max_size=12), layouts)
def test_pieces_add_up_to_the_list(entries, layout):
    found = []
    for piece in json_text.pieces(raw(entries, **layout), json_text.Decoder(), "", 99, Stop()):
        assert piece.start == len(found)
        found += piece.entries
    assert found == entries


@seeded
@given(st.lists(st.tuples(awkward | st.integers(), numbers, st.booleans()), max_size=12))
def test_a_bad_point_spoils_only_itself(rows):
    points = points_of([{"id": id, "x": x, "y": 1 if good else "1"} for id, x, good in rows])
    assert list(points.ids or []) == [id for id, _, _ in rows]
    assert list(points.faults) == [i for i, (_, _, good) in enumerate(rows) if not good]
    for i, (_, x, good) in enumerate(rows):
        assert not good or points.values[i].tolist() == [x, 1]


@pytest.mark.parametrize("spoiler", [[], [True]], ids=["in bulk", "one by one"])
@pytest.mark.parametrize(
    ("point", "form", "row"),
    [
        (3.5, "coordinates", [3.5]),
        ([3], "coordinates", [3]),
        ({"x": 3.5}, "coordinates", [3.5]),
        ([0.5] * 64, "coordinates", [0.5] * 64),
        ({"y": 2, "x": 1}, "coordinates", [1, 2]),
        ({"x": 1, "y": 2, "z": None}, "coordinates", [1, 2]),
        ({"z": 3, "x": 1, "y": 2}, "coordinates", [1, 2, 3]),
        ({"lon": -0.1, "lat": 51.5}, "geo", [51.5, -0.1]),
        ({"time": "1970-01-02T01:00:00.5+01:00"}, "instant", [86400.5]),
        ({"time": "1970-01-02T00:00:00"}, "instant", [86400]),
        ({"time": "25:10:00"}, "clock", [90600]),
        ({"location": 7}, "location", [7]),
        ({"node": "n42"}, "node", [0]),
    ],
)
def test_each_form_is_read(point, form, row, spoiler):
    points = points_of([point, *spoiler])
    assert (points.form, points.values[0].tolist()) == (form, row)
    assert list(points.faults) == [1] * len(spoiler)
    assert list(points.nodes[:1]) == (["n42"] if form == "node" else [])


def test_the_commonest_shape_wins_even_if_it_is_not_first():
    points = points_of([[1], [1, 2], {"x": 3, "y": 4}])
    assert (list(points.faults), points.values[1:].tolist()) == ([0], [[1, 2], [3, 4]])


def test_nan_is_a_number_only_outside_strings():
    points = read_points_json(b'\xef\xbb\xbf[{"id": "\\"NaN", "x": NaN}, -Infinity, 1]')
    assert points.ids == ['"NaN', None, None]
    assert np.isfinite(points.values[:, 0]).tolist() == [False, False, True]


def test_a_raised_stop_ends_the_reading():
    stop = Stop()
    stop.cancel()
    with pytest.raises(Stopped):
        read_points(raw([1, 2]), "", Limits(), stop)


def test_pairs_come_in_both_forms():
    sent = [[1, "b"], {"b": 4, "a": 3, "cost": 2.5}, {"a": 10**30, "b": "x"}]
    assert read_pairs(raw(sent), "/pinned", 3, Stop()) == [(1, "b"), (3, 4), (10**30, "x")]


def test_null_in_a_matrix_is_no_route():
    matrix = read_matrix(raw([[0, None, 2.5]] * 9), "/matrix", 9, Stop())
    assert matrix.tolist() == [[0, math.inf, 2.5]] * 9


@pytest.mark.parametrize("edges", ["edges", "links"])
def test_a_graph_is_read_as_networkx_exports_it(edges):
    streets = nx.MultiDiGraph(crs="epsg:4326")
    streets.add_node(10**12, x=4.3, highway=["stop"])
    streets.add_edge(10**12, "b", length="12.5", name="a}, b")
    streets.add_edge(10**12, "b", length=0, osmid=[1, 2])
    streets.add_edge("b", "b", length=3.0)
    graph = read_graph(raw(nx.node_link_data(streets, edges=edges)), "length", 3, Stop())
    assert (graph.nodes, graph.directed) == ([10**12, "b"], True)
    assert (graph.source.tolist(), graph.target.tolist()) == ([0, 0, 1], [1, 1, 1])
    assert graph.length.tolist() == [12.5, 0, 3]


@pytest.mark.parametrize(
    ("edge", "words"),
    [
        ({"source": 0, "target": 1, "length": 1}, "set `weight`.*'length'"),
        ({"source": 0, "target": 2, "weight": 1}, "node 2"),
        ({"source": 0, "target": True, "weight": 1}, "cannot be an id"),
        ({"source": 0, "target": 1, "weight": -1}, "not a length"),
        ({"source": 0, "target": 1, "weight": "nan"}, "not a length"),
        ({"source": 0, "target": 1, "weight": None}, "not a length"),
        ([0, 1], "not an edge"),
    ],
)
def test_a_bad_edge_is_named(edge, words):
    good = {"source": 0, "target": 1, "weight": 1}
    graph = {"nodes": [{"id": 0}, {"id": 1}], "edges": [good, good, edge]}
    with pytest.raises(Problem, match=words) as caught:
        read_graph(raw(graph), "weight", 9, Stop())
    assert caught.value.faults[0].path == "/graph/edges/2"
