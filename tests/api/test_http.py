"""Methods, negotiation, and serving under a path prefix."""

import re
from urllib.parse import urljoin

import pytest

from tests.api.traffic import post, refused, scattered
from tests.servers import Service

GEO_FIRST = "application/geo+json, application/json;q=0.9"


def test_accept_falls_back_to_a_type_that_can_show_the_points(http):
    def answered(points, *lines):
        headers = [("accept", line) for line in lines]
        response = http.post("/stage1", json={"points": points}, headers=headers)
        return response.headers["content-type"].partition(";")[0]

    places = [{"lat": 0, "lon": 0}, {"lat": 1, "lon": 1}]
    assert answered(places, GEO_FIRST) == "application/geo+json"
    assert answered(scattered(2), GEO_FIRST) == "application/json"
    assert answered(scattered(2), "text/html", "application/geo+json", "text/csv") == "text/csv"
    assert answered(scattered(2), "application/geo+json") == "application/problem+json"


def test_head_answers_as_get_does_without_the_body(http):
    session = post(http, "/stage1", points=[0, 1])["session_id"]
    http.put("/plans/head", json={"points": [0, 1]}).raise_for_status()
    for path in ("/", "/docs", "/health", "/ready", f"/sessions/{session}", "/plans/head", "/no"):
        head, get = http.head(path), http.get(path)
        assert (head.status_code, head.content) == (get.status_code, b"")
        for name in ("content-length", "content-type", "etag"):
            assert head.headers.get(name) == get.headers.get(name)


@pytest.mark.parametrize(
    ("path", "allowed"),
    [
        ("/sessions/s", "DELETE, GET, HEAD"),
        ("/plans/p", "DELETE, GET, HEAD, PUT"),
        ("/plans/p/changes", "GET, HEAD, POST"),
        ("/static/main.js", "GET, HEAD"),
    ],
)
def test_allow_names_every_method(http, path, allowed):
    refused(response := http.patch(path), 405, "method_not_allowed")
    assert response.headers["allow"] == allowed


def test_everything_works_under_a_prefix_that_the_proxy_keeps_or_strips(tmp_path):
    service = Service(tmp_path)
    service.command += ["--root-path", "/team/match/"]
    with service:
        http, root = service.http, "/team/match"
        assert http.get(root).headers["location"] == f"{root}/"
        for page in (f"{root}/", f"{root}/docs"):
            text = http.get(page).text
            links = re.findall(r'<(?:script|link)[^>]* (?:src|href)="([^"]+)"', text)
            assert links
            for link in (urljoin(page, link) for link in links + re.findall(r"url: '(.*)'", text)):
                assert link.startswith(root)
                assert http.get(link).is_success and http.get(link.removeprefix(root)).is_success
        assert http.get("/openapi.json").json()["servers"] == [{"url": root}]
        assert http.put(f"{root}/plans/p", json={"points": []}).status_code == 201
        assert http.get("/plans/p").status_code == 200
        assert http.patch(f"{root}/plans").headers["allow"] == "GET, HEAD"
