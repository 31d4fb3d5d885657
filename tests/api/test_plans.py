"""Plans over HTTP, on each store."""

import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from app.api import schemas
from tests.api.traffic import FIGURE_1, metric, pairs, post, refused, replayed, scattered, steady
from tests.servers import Redis, Service

STREET = [{"id": name, "x": x} for name, x in zip("abcd", (0, 1, 10, 11), strict=True)]
HEAD = ("name", "version", "created_at", "expires_at")


@pytest.fixture(scope="module", params=["memory", "sqlite", "redis"])
def http(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("plans")
    with ExitStack() as stack:
        url = {"memory": "memory", "sqlite": f"sqlite:///{folder}/plans.db"}.get(request.param)
        url = url or stack.enter_context(Redis(folder)).url
        settings = {"store": url, "api_keys": "first,second", "plan_history": 20, "max_plans": 40}
        service = stack.enter_context(Service(folder, **settings))
        service.http.headers["authorization"] = "Bearer first"
        yield service.http


@pytest.fixture
def plan(http):
    path = f"/plans/{uuid.uuid4()}"
    assert (
        http.put(path, json={"points": STREET, "k": 0, "allow_unpaired": True}).status_code == 201
    )
    return path


def change(http, plan, headers=None, **body):
    response = http.post(f"{plan}/changes", json=body, headers=headers)
    assert response.status_code == 200, response.text
    schemas.PlanChangeResponse.model_validate_json(response.content, strict=True, extra="forbid")
    assert response.headers["etag"] == f'"{response.json()["version"]}"'
    return response.json()


def key():
    return {"idempotency-key": str(uuid.uuid4())}


def test_a_plan_answers_as_the_stages_do(http):
    made = http.put("/plans/figure.1", json={"points": FIGURE_1})
    assert (made.status_code, made.headers["etag"]) == (201, '"1"')
    assert http.get("/plans/figure.1").json() == made.json()
    session = post(http, "/stage1", points=FIGURE_1)
    assert steady(session).items() <= made.json().items()
    for version, arrivals in enumerate(([-1, 600], [50, 250]), 2):
        asked = change(http, "/plans/figure.1", arrivals=arrivals, dry_run=True)
        changed = change(http, "/plans/figure.1", arrivals=arrivals)
        session = post(
            http, "/stage2", session_id=session["session_id"], arrivals=arrivals, commit=True
        )
        assert steady(session).items() <= changed.items() and pairs(asked) == pairs(changed)
        assert (asked["version"], changed["version"]) == (version - 1, version)
    assert pairs(http.get("/plans/figure.1").json()) == pairs(session)


def test_a_name_is_taken_until_its_plan_is_deleted(http, plan):
    change(http, plan, departures=["a", "b"])
    refused(http.put(plan, json={"points": []}), 409, "plan_exists")
    refused(http.delete(f"{plan}?dry_run=true"), 422, "invalid_request")
    assert http.delete(plan).status_code == 204
    for path in ("", "/changes", "/points/a"):
        refused(http.get(plan + path), 404, "plan_not_found")
    refused(http.delete(plan), 404, "plan_not_found")
    refused(http.post(f"{plan}/changes", json={}), 404, "plan_not_found")
    assert http.put(plan, json={"points": []}).json()["version"] == 1
    assert [entry["added"] for entry in http.get(f"{plan}/changes").json()["changes"]] == [[]]


@pytest.mark.parametrize("name", ["...", "a b", "a:b", "é", "a%0A", "n" * 129])
def test_a_bad_name_is_refused(http, name):
    refused(http.put(f"/plans/{name}", json={"points": []}), 422, "invalid_request")


@pytest.mark.parametrize("body", [{"commit": True}, {"session_id": "s"}, {"dry_run": "yes"}])
def test_a_change_takes_no_session_fields(http, plan, body):
    refused(http.post(f"{plan}/changes", json=body), 422, "invalid_request")


def test_a_stale_write_is_refused(http, plan):
    before = metric(http, "plan_conflicts_total"), metric(http, "plan_changes_total")
    for tag in ('"1"', 'W/"2"', '"9", "3"', "*"):
        change(http, plan, {"if-match": tag})
    stale = {"if-match": '"4"'}
    refused(http.post(f"{plan}/changes", json={}, headers=stale), 412, "version_conflict")
    refused(http.delete(plan, headers=stale), 412, "version_conflict")
    refused(http.delete(plan, headers={"if-match": "five"}), 422, "invalid_request")
    after = metric(http, "plan_conflicts_total"), metric(http, "plan_changes_total")
    assert (after[0] - before[0], after[1] - before[1]) == (2, 4)
    assert http.delete(plan, headers={"if-match": '"5"'}).status_code == 204


def test_bans_and_pins_last_until_they_are_lifted(http, plan):
    assert {"a", "b"} not in pairs(change(http, plan, forbidden=[["a", "b"]], max_recourse=9))
    assert {"a", "b"} not in pairs(change(http, plan, max_recourse=9))
    change(http, plan, pinned=[["a", "d"]], allow=[["b", "a"]], max_recourse=9)
    assert {"a", "d"} in pairs(change(http, plan, max_recourse=9))
    found = http.get(plan).json()
    assert (list(map(sorted, found["pinned"])), found["forbidden"]) == ([["a", "d"]], [])
    assert http.get(f"{plan}/points/d").json()["pinned"] is True
    assert {"a", "b"} in pairs(change(http, plan, unpin=[["a", "d"]], max_recourse=9))


def test_a_point_that_returns_has_left_its_bans_behind(http, plan):
    change(http, plan, forbidden=[["a", "b"]], max_recourse=9)
    change(http, plan, departures=["a"], allow_unpaired=True)
    assert {"a", "b"} in pairs(change(http, plan, arrivals=STREET[:1], max_recourse=9))


def test_a_point_names_its_partner(http, plan):
    odd = [{"id": 7, "x": 50}, {"id": "7", "x": 52}, {"id": "x/é ?", "x": 99}]
    listed = change(http, plan, arrivals=odd, allow_unpaired=True, include_points=True)["points"]
    assert sorted(listed, key=lambda point: point["x"]) == STREET + odd
    assert len(http.get(f"{plan}?include_points=true").json()["points"]) == 7
    found = http.get(f"{plan}/points/7?id_type=integer").json()
    assert found == odd[0] | {"partner": "7", "cost": 2, "pinned": False, "version": 2}
    alone = http.get(f"{plan}/points/x%2F%C3%A9%20%3F").json()
    assert (alone["x"], alone["partner"], alone["cost"]) == (99, None, None)
    refused(http.get(f"{plan}/points/7"), 422, "invalid_request")
    refused(http.get(f"{plan}/points/07"), 404, "point_not_found")


def test_the_history_is_paged_and_bounded(http, plan):
    for turn in range(19):
        last = change(http, plan, arrivals=[{"x": 1.5 * turn}, {"x": 40 - turn}])
    entries, after = [], 0
    while after is not None:
        page = http.get(f"{plan}/changes", params={"after": after, "limit": 17}).json()
        entries, after = entries + page["changes"], page["next"]
    assert [entry["version"] for entry in entries] == list(range(1, 21))
    assert replayed(entries) == pairs(last)
    change(http, plan, departures=["a", "c"])
    refused(http.get(f"{plan}/changes?after=0"), 410, "history_gone")
    kept = http.get(f"{plan}/changes").json()["changes"]
    assert kept == http.get(f"{plan}/changes?after=1").json()["changes"]
    assert (kept[:-1], sorted(kept[-1]["departures"])) == (entries[1:], ["a", "c"])
    assert http.get(f"{plan}/changes?after=21").json()["changes"] == []


def test_plans_belong_to_their_key_and_are_bounded(http, plan):
    other, shared = {"authorization": "Bearer second"}, key()
    refused(http.get(plan, headers=other), 404, "plan_not_found")
    refused(http.get("/plans", headers={"authorization": ""}), 401, "unauthorized")
    change(http, plan, shared)
    names = [f"depot-{number:02}" for number in range(40)]
    for name, extra in zip(names, [shared] + [{}] * 39, strict=True):
        http.put(f"/plans/{name}", json={"points": []}, headers=other | extra).raise_for_status()
    refused(http.put("/plans/more", json={"points": []}, headers=other), 409, "too_many_plans")
    first = http.get("/plans?limit=20", headers=other).json()
    second = http.get(f"/plans?limit=20&after={first['next']}", headers=other).json()
    assert [entry["name"] for entry in first["plans"] + second["plans"]] == names
    assert (second["next"], tuple(first["plans"][0])) == (None, HEAD)
    assert metric(http, "plans") == 40 + len(http.get("/plans").json()["plans"])


def test_a_plan_takes_and_gives_files(http):
    csv = {"content-type": "text/csv", "accept": "text/csv"}
    made = http.put("/plans/file?k=0", content="id,x\na,0\nb,9\n", headers=csv)
    asked = http.post("/plans/file/changes?dry_run=true", content="id,x\nc,1\nd,8\n", headers=csv)
    assert (made.status_code, asked.status_code, asked.headers["etag"]) == (201, 200, '"1"')
    assert http.get("/plans/file", headers=csv).text == made.text != asked.text


def test_a_repeat_gets_the_first_answer_and_changes_nothing(http):
    session = post(http, "/stage1", points=FIGURE_1)["session_id"]
    sessions, reply = metric(http, "sessions"), {"session_id": session, "arrivals": [1, 2]}
    requests = [
        ("POST", "/stage1", {"points": scattered(2000)}),
        ("POST", "/stage2", reply),
        ("POST", "/stage2", reply | {"commit": True}),
        ("PUT", "/plans/repeated", {"points": scattered(2000)}),
        ("POST", "/plans/repeated/changes", {"arrivals": scattered(2)}),
        ("DELETE", "/plans/repeated", None),
    ]
    solves, sent = metric(http, "solve_seconds_count"), []
    for method, path, body in requests:
        request = http.build_request(method, path, json=body, headers=key())
        with ThreadPoolExecutor() as threads:
            answers = list(threads.map(http.send, [request] * 3))
        assert len({(a.status_code, a.headers.get("etag"), a.content) for a in answers}) == 1
        assert sum("idempotency-replayed" in a.headers for a in answers) == 2
        sent.append((request, answers[0].raise_for_status().content))
    assert all(http.send(request).content == content for request, content in sent)
    assert metric(http, "solve_seconds_count") == solves + 5
    assert metric(http, "sessions") == sessions + 2
    refused(http.get("/plans/repeated"), 404, "plan_not_found")


def test_a_key_is_for_one_request(http, plan):
    once = key() | {"if-match": '"1"'}
    refused(http.post(f"{plan}/changes", json={"departures": [5]}, headers=once), 422, "unknown_id")
    assert change(http, plan, once) == change(http, plan, once)
    for response in (
        http.post(f"{plan}/changes", json={"max_recourse": 1}, headers=once),
        http.post(f"{plan}/changes", json={}, headers=once | {"accept": "text/csv"}),
        http.post("/plans/another/changes", json={}, headers=once),
        http.delete(plan, headers=once),
    ):
        refused(response, 422, "idempotency_mismatch")
    refused(http.delete(plan, headers={"idempotency-key": "k" * 256}), 422, "invalid_request")
