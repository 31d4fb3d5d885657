"""The routes as a client uses them."""

import csv
import io
import math
import re
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from xml.etree import ElementTree

import airportsdata
import networkx as nx
import pytest

from app.api import schemas
from app.api.media import answer_type
from steadymatch.formats.shared.options import XLSX
from tests.api.traffic import FIGURE_1, metric, post, refused, scattered, steady

CSV = {"content-type": "text/csv"}


def ends(pairs):
    return {frozenset((pair["a"], pair["b"])) for pair in pairs}


def test_a_session_can_be_read_again_until_it_is_deleted(http):
    first = post(http, "/stage1", points=FIGURE_1)
    path = f"/sessions/{first['session_id']}"
    assert datetime.fromisoformat(first["expires_at"]).timestamp() == pytest.approx(
        time.time() + 86400, abs=60
    )
    post(http, "/stage2", session_id=first["session_id"], arrivals=[-1, 600])
    assert http.get(path).json() == first
    assert "matching" not in http.get(path, params={"include_matching": False}).json()
    deleted = http.delete(path)
    assert (deleted.status_code, deleted.content) == (204, b"")
    for response in (http.get(path), http.get(f"{path}/tree"), http.delete(path)):
        refused(response, 404, "session_not_found")


def test_the_tree_nests_figure_1(http):
    session = post(http, "/stage1", points=FIGURE_1)["session_id"]
    response = http.get(f"/sessions/{session}/tree")
    top, *inner = schemas.Tree.model_validate_json(response.content, extra="forbid").nodes
    assert (top.index, top.a, top.b, top.parent, top.kind, top.cost) == (1, 0, 11, 0, "heavy", 599)
    assert [(n.index, n.a, n.parent, n.depth, n.kind) for n in inner] == [
        (i + 2, 2 * i + 1, 1, 2, "light") for i in range(5)
    ]


def test_only_a_laminar_session_has_a_tree(http):
    session = post(http, "/stage1", points=FIGURE_1, k=1)["session_id"]
    refused(http.get(f"/sessions/{session}/tree"), 422, "strategy_not_applicable")


def test_ids_come_back_exactly_as_given(http):
    ids = ["007", 7, "7", -(2**63), 10**30, "", 'é"\\\0', "😀" * 256]
    answer = post(http, "/stage1", points=[{"id": id, "x": i} for i, id in enumerate(ids)], k=0)
    assert [end for pair in answer["matching"] for end in (pair["a"], pair["b"])] == ids


def test_a_long_matching_and_its_tree_are_whole(http):
    answer = post(http, "/stage1", points=[x for (x,) in scattered(40_000, 1)])
    assert sorted(end for pair in ends(answer["matching"]) for end in pair) == list(range(40_000))
    nodes = http.get(f"/sessions/{answer['session_id']}/tree").json()["nodes"]
    assert [node["index"] for node in nodes] == list(range(1, 20_001))
    assert ends(nodes) == ends(answer["matching"])
    assert post(http, "/stage2", session_id=answer["session_id"])["cost"] == answer["cost"]


def test_a_response_can_be_adopted_as_it_is(http):
    first = post(http, "/stage1", points=FIGURE_1)
    second = post(http, "/stage1", points=FIGURE_1, matching=first["matching"], k=None)
    assert (second["strategy"], second["matching"]) == ("adopted", first["matching"])


def test_a_commit_is_a_new_session_that_outlives_the_old(http):
    old = post(http, "/stage1", points=FIGURE_1)["session_id"]
    reply = post(http, "/stage2", session_id=old, arrivals=[-1, 600], commit=True)
    assert reply["session_id"] != old
    http.delete(f"/sessions/{old}").raise_for_status()
    assert ends(http.get(f"/sessions/{reply['session_id']}").json()["matching"]) == ends(
        reply["matching"]
    )


def test_an_empty_session_takes_its_metric_from_the_arrivals(http):
    first = post(http, "/stage1", points=[])
    reply = post(http, "/stage2", session_id=first["session_id"], arrivals=[[0, 0], [3, 4]])
    assert (first["metric"], reply["metric"], reply["cost"]) == (None, "euclidean", 5)


def test_skip_invalid_leaves_out_unreadable_points(http):
    body = '{"skip_invalid": true, "points": [1, {"id": "q", "x": "2"}, NaN, null, [1, 2], 4]}'
    answer = http.post("/stage1", content=body).json()
    assert [entry["id"] for entry in answer["skipped"]] == ["q", 2, 3, 4]
    assert answer["matching"] == [{"a": 0, "b": 5, "cost": 3}]


def test_concurrent_questions_get_one_answer(http):
    session = post(http, "/stage1", points=scattered(200))["session_id"]
    with ThreadPoolExecutor(8) as threads:
        body = {"session_id": session, "arrivals": scattered(10), "frontier": True}
        first, *others = threads.map(lambda _: post(http, "/stage2", **body), range(16))
    assert all(other == first for other in others)


def test_real_airports_get_the_optimum_that_networkx_finds(http):
    airports = [a for a in airportsdata.load("IATA").values() if a["country"] == "NZ"][:40]
    points = [{"id": a["iata"], "lat": a["lat"], "lon": a["lon"]} for a in airports]
    graph = nx.Graph()
    for i, a in enumerate(points):
        graph.add_weighted_edges_from((a["id"], b["id"], metres(a, b)) for b in points[:i])
    answer = post(http, "/stage1", points=points, k=0)
    best = sum(graph.edges[pair]["weight"] for pair in nx.min_weight_matching(graph))
    assert (answer["metric"], answer["cost"]) == ("haversine", pytest.approx(best, rel=1e-7))


def metres(a, b):
    lat_a, lat_b, turn = map(math.radians, (a["lat"], b["lat"], a["lon"] - b["lon"]))
    cosine = math.sin(lat_a) * math.sin(lat_b) + math.cos(lat_a) * math.cos(lat_b) * math.cos(turn)
    return 6_371_008.8 * math.acos(cosine)


def test_files_with_query_options_give_what_json_gives(http):
    def points(xs):
        return [{"id": f"p{x}", "x": x} for x in xs]

    def table(xs):
        return "id;where\n" + "".join(f"p{x};{x}\n" for x in xs)

    options = {"k": 1, "x_column": "where"}
    first = http.post("/stage1", content=table(FIGURE_1), headers=CSV, params=options).json()
    assert first.pop("read_as") == {"id": "id", "x": "where"}
    assert steady(first) == steady(post(http, "/stage1", points=points(FIGURE_1), k=1))
    asked = {"session_id": first["session_id"], "reply": "basic", "include_matching": False}
    options = asked | {"x_column": "where"}
    second = http.post("/stage2", content=table([-1, 600]), headers=CSV, params=options).json()
    assert second.pop("read_as") == {"id": "id", "x": "where"}
    assert second == post(http, "/stage2", arrivals=points([-1, 600]), **asked)


def test_a_file_can_be_read_without_being_matched(http):
    sessions = metric(http, "sessions")
    found = http.post("/read?id_column=who", content="who,x\nann,0\nbo,9\ncy,4\n", headers=CSV)
    assert [point["id"] for point in found.json()["points"]] == ["ann", "bo", "cy"]
    assert metric(http, "sessions") == sessions
    refused(http.post("/read?k=1", content="x\n0\n", headers=CSV), 422, "invalid_request")
    refused(http.post("/read", json={}), 415, "unsupported_media_type")


def test_a_workbook_goes_out_and_comes_in(http):
    answer = http.post("/stage1", json={"points": [0, 9]}, headers={"accept": XLSX})
    assert answer.headers["content-type"] == XLSX
    found = http.post("/read?sheet=Pairs", content=answer.content, headers={"content-type": XLSX})
    assert "cost" in found.json()["columns"]


def test_the_points_of_an_answer_are_those_then_present(http):
    first = post(http, "/stage1", points=[0, 9], include_points=True)
    session, sessions = first["session_id"], metric(http, "sessions")
    reply = post(
        http, "/stage2", session_id=session, arrivals=[4], departures=[0], include_points=True
    )
    assert sorted((point["id"], point["x"]) for point in reply["points"]) == [(1, 9), (2, 4)]
    assert (reply["session_id"], metric(http, "sessions")) == (session, sessions)
    assert http.get(f"/sessions/{session}?include_points=true").json() == first


def test_a_csv_is_a_matrix_on_request(http):
    body, options = ",b,a\na,4,0\nb,0,2\n", {"metric": "matrix", "symmetrize": "max"}
    answer = http.post("/stage1", content=body, headers=CSV, params=options).json()
    assert answer["matching"] == [{"a": "a", "b": "b", "cost": 4}]


def test_geojson_comes_in_and_goes_out(http):
    features = [
        {"type": "Feature", "id": lon, "geometry": {"type": "Point", "coordinates": [lon, 50]}}
        for lon in (100, 101)
    ]
    headers = dict.fromkeys(("content-type", "accept"), "application/geo+json")
    body = {"type": "FeatureCollection", "features": features}
    response = http.post("/stage1", json=body, headers=headers)
    assert response.headers["content-type"] == "application/geo+json"
    geometries = [feature["geometry"] for feature in response.json()["features"]]
    assert {"type": "LineString", "coordinates": [[100, 50], [101, 50]]} in geometries


def test_other_formats_name_the_session_in_a_header(http):
    body = {"matrix": [[0, 10], [20, 0]]}
    response = http.post("/stage1", json=body, headers={"accept": "text/csv"})
    (row,) = csv.DictReader(io.StringIO(response.content.decode("utf-8-sig")))
    assert (row["a"], row["b"], float(row["cost"])) == ("0", "1", 15)
    assert "asymmetric_matrix" in response.headers["x-warnings"]
    again = http.get(f"/sessions/{response.headers['x-session-id']}").json()
    assert again["expires_at"] == response.headers["x-session-expires-at"]


def test_a_session_and_a_reply_can_be_drawn(http):
    session, svg = post(http, "/stage1", points=FIGURE_1)["session_id"], {"accept": "image/*"}
    for response in (
        http.get(f"/sessions/{session}", headers=svg),
        http.post("/stage2", json={"session_id": session, "arrivals": [-1, 600]}, headers=svg),
    ):
        assert ElementTree.fromstring(response.content).tag.endswith("svg")
        assert "default-src 'none'" in response.headers["content-security-policy"]


def test_an_answer_that_cannot_be_shown_leaves_no_session(http):
    before = metric(http, "sessions")
    for accept in ("application/geo+json", "text/html"):
        response = http.post(
            "/stage1", json={"matrix": [[0, 1], [1, 0]]}, headers={"accept": accept}
        )
        refused(response, 406, "not_acceptable")
    assert metric(http, "sessions") == before


@pytest.mark.parametrize(
    ("accept", "chosen"),
    [
        ("", "application/json"),
        ("text/html, application/xml;q=0.9, */*;q=0.8", "application/json"),
        ("*/*, Text/CSV", "text/csv"),
        ("text/csv, application/json", "text/csv"),
        ("text/csv;q=0.5, image/svg+xml", "image/svg+xml"),
        ("application/json;q=0, application/*", "application/geo+json"),
        ("text/csv;q=much", "text/csv"),
    ],
)
def test_accept_is_weighed(accept, chosen):
    assert answer_type(accept) == chosen


@pytest.mark.parametrize("page", ["/", "/docs"])
def test_pages_load_everything_from_this_server(http, page):
    links = re.findall(r'<(?:script|link|img)[^>]* (?:src|href)="([^"]+)"', http.get(page).text)
    assert links
    for link in links:
        assert "//" not in link
        assert http.get(link).status_code == 200
