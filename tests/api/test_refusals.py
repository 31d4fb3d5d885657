"""Bad input gets a problem that points at the fault."""

import pytest

from tests.api.traffic import post, refused

INVALID = {
    '{"points": [1, NaN]}': "/points/1",
    '{"points": [-Infinity, 1]}': "/points/0",
    '{"points": [[0, 0], [1e999, 0]]}': "/points/1",
    '{"points": [1, 1' + "0" * 400 + "]}": "/points/1",
    '{"points": [1, true]}': "/points/1",
    '{"points": [1, "2"]}': "/points/1",
    '{"points": [[1, 2], [1, false]]}': "/points/1",
    '{"points": [[1, 2], [1, 2, 3]]}': "/points/1",
    '{"points": [[], []]}': "/points/0",
    '{"points": [[' + "0," * 64 + "0]]}": "/points/0",
    '{"points": [{"x": 1}, {"lat": 1, "lon": 2}]}': "/points/1",
    '{"points": [{"x": 1}, {"x": 2, "colour": "red"}]}': "/points/1",
    '{"points": [{"x": 1}, {"x": 2, "id": 1.5}]}': "/points/1",
    '{"points": [{"x": 1}, {"x": 2, "id": "' + "i" * 257 + '"}]}': "/points/1",
    '{"points": [{"lat": 91, "lon": 0}, {"lat": 0, "lon": 0}]}': "/points/0",
    '{"points": [{"time": "08:00"}, {"time": "noonish"}]}': "/points/1",
    '{"points": [{"time": "08:00"}, {"time": "2026-03-01T08:15:00Z"}]}': "/points/1",
    '{"points": {"x": 1}}': "/points",
    "{}": "/points",
    "[1, 2]": "",
    '{"points": [], "stratgy": "laminar"}': "/stratgy",
    '{"points": [], "a/b": 1}': "/a~1b",
    '{"points": [], "k": -1}': "/k",
    '{"points": [], "k": true}': "/k",
    '{"points": [], "k": "1"}': "/k",
    '{"points": [], "k": [' + "0," * 9000 + "0]}": "/k",
    '{"points": [], "time_limit": 0}': "/time_limit",
    '{"points": [], "time_limit": NaN}': "/time_limit",
    '{"points": [], "allow_unpaired": 1}': "/allow_unpaired",
    '{"points": [1, 2], "pinned": [[0, 1, 2]]}': "/pinned/0",
    '{"points": [1, 2], "forbidden": [{"a": 0, "b": null}]}': "/forbidden/0",
    '{"matrix": [[0, 1], [1]]}': "/matrix/1",
    '{"matrix": [[0, Infinity], [1, 0]]}': "/matrix/0/1",
    '{"matrix": [[0, 1], [true, 0]]}': "/matrix/1/0",
    '{"matrix": [0, 1]}': "/matrix/0",
    '{"points": [], "graph": []}': "/graph",
    '{"points": [], "graph": {"nodes": [1], "edges": []}}': "/graph/nodes/0",
    '{"points": [], "graph": {"nodes": [], "edges": []}, "weight": "source"}': "/weight",
}
MALFORMED = [
    b"",
    b"{",
    b'{"points": [1, 2,]}',
    b'{"points": [1, 2]} more',
    b'{"unknown": 1, "points": [1, 2',
    b'{"points": [NaN, "',
    b'{"points": [{"id": "\xff", "x": 1}]}',
    b'{"\xff": 1}',
    b'{"points": [{"id": "\\ud800", "x": 1}]}',
    '{"points": []}'.encode("utf-16"),
    b'{"points": ' + b"[" * 200_000 + b"]" * 200_000 + b"}",
]


def label(body):
    return repr(body)[:60]


@pytest.mark.parametrize("body", INVALID, ids=label)
def test_an_invalid_request_is_located(http, body):
    problem = refused(http.post("/stage1", content=body), 422, "invalid_request")
    assert problem["errors"][0]["path"] == INVALID[body]


@pytest.mark.parametrize("body", MALFORMED, ids=label)
def test_broken_json_is_malformed(http, body):
    refused(http.post("/stage1", content=body), 400, "malformed_body")


def test_no_depth_of_nesting_breaks_the_server(http):
    for depth in [*range(900, 1010, 3), 1400, 9000]:
        nested = "[" * depth + "]" * depth
        for body in (f'{{"points": [{{"id": {nested}}}]}}', f'{{"k": {nested}}}'):
            assert http.post("/stage1", content=body).status_code in (400, 422)


def test_a_misspelt_field_gets_a_suggestion(http):
    response = http.post("/stage2", json={"session_id": "s", "arivals": []})
    assert "`arrivals`" in refused(response, 422, "invalid_request")["detail"]


def test_several_faults_are_listed_up_to_twenty(http):
    response = http.post("/stage2", json={"reply": "good", "commit": "yes"})
    paths = {fault["path"] for fault in refused(response, 422, "invalid_request")["errors"]}
    assert paths == {"/session_id", "/reply", "/commit"}
    response = http.post("/stage1", json={"points": ["x" * 1000] * 1000})
    assert len(refused(response, 422, "invalid_request")["errors"]) == 20


def test_faults_in_stage_2_lists_are_located(http):
    session = post(http, "/stage1", points=[1, 2])["session_id"]
    for name in ("arrivals", "departures", "matrix_rows", "pinned", "forbidden"):
        response = http.post("/stage2", json={"session_id": session, name: [True]})
        assert refused(response, 422, "invalid_request")["errors"][0]["path"] == f"/{name}/0"


@pytest.mark.parametrize(
    ("kind", "query", "path"),
    [
        ("text/csv", "x_colum=x", "?x_colum"),
        ("text/csv", "k=1&k=2", "?k"),
        ("text/csv", "k=some", "?k"),
        ("application/json", "k=1", "?k"),
    ],
)
def test_no_query_option_is_ignored(http, kind, query, path):
    response = http.post(f"/stage1?{query}", content="x\n1\n2\n", headers={"content-type": kind})
    assert refused(response, 422, "invalid_request")["errors"][0]["path"] == path


@pytest.mark.parametrize(
    "headers", [{"content-type": "application/x-www-form-urlencoded"}, {"content-encoding": "gzip"}]
)
def test_other_media_are_unsupported(http, headers):
    refused(http.post("/stage1", content="{}", headers=headers), 415, "unsupported_media_type")


def test_wrong_sessions_routes_and_methods_are_problems_too(http):
    refused(http.post("/stage2", json={"session_id": "nope"}), 404, "session_not_found")
    refused(http.get("/stage3"), 404, "not_found")
    refused(http.get("/static/nothing.js"), 404, "not_found")
    refused(response := http.get("/stage1"), 405, "method_not_allowed")
    assert response.headers["allow"] == "POST"
