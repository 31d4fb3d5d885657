"""Files told apart by their content, and those that are refused by name."""

import io
import json
import zipfile

import networkx as nx
import pytest

from steadymatch.core.stop import Stop
from steadymatch.formats.any_file import read_network
from steadymatch.formats.preview import preview_json
from steadymatch.formats.shared.options import CSV, GEOJSON, XLSX, FileOptions
from steadymatch.planning.inputs import Limits, Stage2Input
from tests.formats.reading import opened, refusal, sent, values, warned
from tests.formats.test_geojson_in import collection, feature
from tests.formats.test_xlsx import book


@pytest.mark.parametrize(
    "data",
    [
        "lat,lon\n47.25,8.5\n",
        "[Depots]\nlat,lon\n47.25,8.5\n",
        collection(feature()).encode("utf-16"),
        '\n [{"lat": 47.25, "lon": 8.5}]',
        '{"points": [{"lat": 47.25, "lon": 8.5}]}'.encode("utf-8-sig"),
        book(["lat", "lon"], [47.25, 8.5]),
    ],
    ids=["csv", "csv with a title", "geojson", "list", "request", "xlsx"],
)
def test_the_content_tells_the_format(data):
    assert values(opened(data)["points"]) == [[47.25, 8.5]]


def test_a_request_gives_only_what_it_holds():
    fields = opened('{"matrix": [[0, 1], [1, 0]], "k": 2}')
    assert (fields.keys(), fields["k"]) == ({"matrix", "k"}, 2)
    assert opened('{"departures": [1]}', stage=Stage2Input) == {"departures": [1]}
    assert "did you mean `points`" in refusal(opened, '{"point": []}').detail
    assert "table" in opened('{"rows": ["a"], "columns": ["b"], "costs": [[1]]}')
    assert opened('[["a", "b", -1]]', "costs")["costs"].cost.tolist() == [-1]


@pytest.mark.parametrize(
    "rows", [[[0, 1], [1, 0]], [[None, 1, 2], [1, None, 3], [2, 3, None]], [[9, 1, 2, 3]] * 4]
)
def test_a_json_matrix_is_not_read_as_points(rows):
    assert "metric=matrix" in refusal(opened, json.dumps(rows)).detail
    assert opened(json.dumps(rows), "matrix")["matrix"][0, 1] == 1
    assert len(opened(json.dumps(rows), "euclidean")["points"]) == len(rows)


def test_a_list_that_is_more_likely_points_says_so():
    for rows in [[0, 0], [1, 0]], [[1, 2, 3, 4, 5]] * 2:
        assert "looks_like_matrix" in warned(opened(json.dumps(rows))["points"])
    for rows in [[0, 0]] * 4, [[1, 2, 3]] * 2, [[1]]:
        assert not opened(json.dumps(rows))["points"].warnings


def test_a_column_option_is_not_ignored_in_silence_where_there_are_no_columns():
    assert "side_column" in warned(opened("[1, 2]", side_column="type")["points"])["unused_column"]
    assert not opened('[{"x": 1, "side": "van"}]', side_column="type")["points"].warnings


def roads():
    graph = nx.MultiDiGraph()
    graph.add_edges_from([(1, 2, {"length": "5.5"}), (1, 2, {"length": "3"})])
    graph.add_edge(2, 3, length="4")
    return graph


def graphml(graph):
    return "\n".join(nx.generate_graphml(graph)).encode()


def test_graphml_alone_pairs_every_node():
    assert "'length'" in refusal(opened, graphml(roads())).detail
    repeating_ids = graphml(roads()).replace(b'target="2" id="1"', b'target="2" id="0"')
    fields = opened(repeating_ids, weight="length")
    graph = fields["graph"]
    assert fields["points"].ids == fields["points"].nodes == graph.nodes == ["1", "2", "3"]
    edges = zip(graph.source, graph.target, graph.length, strict=True)
    assert (graph.directed, list(edges)) == (True, [(0, 1, 5.5), (0, 1, 3), (1, 2, 4)])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (b">4<", b">-4<", "from '2' to '3' has the length '-4'"),
        (b"</graphml>", b"", "not valid GraphML"),
        (b"<graphml", b'<!DOCTYPE graphml [<!ENTITY a "b">]><graphml', "entities"),
    ],
)
def test_bad_graphml(old, new, words):
    assert words in refusal(opened, graphml(roads()).replace(old, new), weight="length").detail


@pytest.mark.parametrize("points", ["id,node\na,3\n", '[{"id": "a", "node": 3}]'])
def test_points_are_spelled_as_their_graph_spells_its_nodes(points):
    node_link = json.dumps(nx.node_link_data(roads(), edges="edges")).encode()
    for data, node in (graphml(roads()), "3"), (node_link, 3):
        graph = read_network(data, "length", Limits(), Stop())
        assert opened(points, "graph", graph=graph)["points"].nodes == [node]


def test_points_beside_costs_need_no_place():
    points = opened("id,fee\na,2\n", "costs", points_only=True, unpaired_cost_column="fee")[
        "points"
    ]
    assert (points.form, points.traits.unpaired_cost.tolist()) == ("placeless", [2])
    points = opened("id,location\na,2\n", "matrix", points_only=True)["points"]
    assert (points.form, values(points)) == ("location", [[2]])


def zipped(name):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        archive.writestr(name, "")
    return saved.getvalue()


TSPLIB = "NAME : two\nTYPE: TSP\nNODE_COORD_SECTION\n  1  6.5e2  20\n  2  30  40\nEOF\n"
EXPLICIT = "NAME: two\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n 0 7\n 7 0\nEOF\n"
FOREIGN = {
    "GPX": '<?xml version="1.0"?>\n<!-- x -->\n<gpx>\n<time>2026-03-01T08:00:00Z</time>\n</gpx>',
    "KML": '<kml xmlns="http://www.opengis.net/kml/2.2"></kml>'.encode("utf-16"),
    "KMZ": zipped("doc.kml"),
    "GTFS": zipped("stops.txt"),
    "OpenDocument": zipped("content.xml"),
    "web page": "<!DOCTYPE html>\n<html><td>lat</td></html>",
    "TSPLIB": TSPLIB,
    "OSRM": '{"code": "Ok", "durations": [[0, 1], [1, 0]]}',
    "Valhalla": '{"sources_to_targets": [[{"time": 0}]]}',
    "Distance Matrix": '{\n "destination_addresses": [], "rows": []}',
    "Routes": '[{"originIndex": 0, "destinationIndex": 0}]',
    "Esri": '{"geometryType": "esriGeometryPoint", "features": []}',
    "TopoJSON": '{"type": "Topology", "objects": {}}',
}


@pytest.mark.parametrize("name", FOREIGN)
def test_other_kinds_are_refused_by_name_however_they_are_sent(name):
    assert name in refusal(opened, FOREIGN[name]).detail
    for kind in CSV, GEOJSON:
        assert name in refusal(sent, FOREIGN[name], kind=kind).detail


def test_the_remedies_for_tsplib_work():
    assert "`id x y` above them, and set delimiter=space" in refusal(opened, TSPLIB).detail
    kept = TSPLIB.split("NODE_COORD_SECTION\n")[1].removesuffix("EOF\n")
    assert values(opened("id x y\n" + kept, delimiter="space")["points"]) == [[650, 20], [30, 40]]
    assert "metric=matrix, header=none and delimiter=space" in refusal(opened, EXPLICIT).detail
    kept = EXPLICIT.split("EDGE_WEIGHT_SECTION\n")[1].removesuffix("EOF\n")
    assert opened(kept, "matrix", header="none", delimiter="space")["matrix"][0, 1] == 7


def test_the_remedy_for_a_workbook_sent_as_csv_works():
    data = book(["x"], [1])
    assert values(sent(data, kind=refusal(sent, data).detail.split()[-1][:-1])["points"]) == [[1]]


def preview(data, kind=CSV, metric=None, **options):
    data = data.encode() if isinstance(data, str) else data
    return json.loads(preview_json(data, kind, FileOptions(**options), metric, Limits(), Stop()))


def test_a_preview_gives_the_points_as_json_has_them():
    text = "id,name,time,t,a\nv,Van,2026-03-01 8:00,van,1\nw,,never,van,\n"
    seen = preview(text, side_column="t", earliest_column="a", timezone="+01:00")
    time = "2026-03-01T08:00:00+01:00"
    assert seen["points"] == [
        {"id": "v", "time": time, "side": "van", "window": [1, None], "name": "Van"}
    ]
    assert [(bad["position"], bad["path"]) for bad in seen["skipped"]] == [
        (1, "row 3, column time")
    ]
    assert (seen["read_as"]["side"], seen["problem"]) == ("t", None)
    assert preview(",j\nv,1\n", metric="table")["points"][1] == {"id": "j", "side": "columns"}


def test_a_preview_of_an_unclear_file_offers_its_columns():
    seen = preview(book(["a", "b"], [1, 2]), XLSX)
    assert (seen["columns"], seen["sheets"], seen["points"]) == (["a", "b"], ["Sheet"], [])
    assert seen["problem"]["errors"][0]["path"] == "x_column"
    assert preview(collection(feature(properties={"k": 1})), GEOJSON)["columns"] == ["k"]
