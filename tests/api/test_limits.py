"""Limits on size, time and waiting, on servers that are set up to reach them soon."""

import json
import select
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import msgspec
import numpy as np
import psutil
import pytest

from tests.api.traffic import metric, post, refused, scattered
from tests.servers import Service, wait_until


@pytest.fixture(scope="module")
def endless():
    """Far more work than any test waits for: no spatial index helps in 64 dimensions."""
    points = np.random.default_rng(0).integers(0, 100, (100_000, 64))
    return msgspec.json.encode({"points": points.tolist(), "k": 0})


@pytest.fixture(scope="module")
def tight(tmp_path_factory):
    settings = {
        "max_body_bytes": 100_000,
        "max_line_points": 100,
        "max_coordinate_points": 10,
        "max_locations": 4,
        "max_graph_edges": 2,
        "max_pairs": 2,
        "max_session_bytes": 10_000,
        "store_max_bytes": 100_000,
        "session_ttl": 2,
        "body_timeout": 0.5,
    }
    with Service(tmp_path_factory.mktemp("tight"), **settings) as service:
        yield service


@pytest.fixture(scope="module")
def narrow(tmp_path_factory):
    settings = {"solve_threads": 1, "queue_size": 1, "queue_timeout": 2}
    with Service(tmp_path_factory.mktemp("narrow"), **settings) as service:
        yield service


def status(connection):
    return int(connection.recv(64).split()[1])


def wait_for_lane(service, running, queued=0):
    wait_until(
        lambda: (
            (metric(service.http, "running"), metric(service.http, "queued")) == (running, queued)
        ),
        seconds=20,
    )


LOOP = {"source": 0, "target": 0, "weight": 1}


@pytest.mark.parametrize(
    "body",
    [
        {"points": [0] * 102},
        {"points": [[0, 0]] * 12},
        {"matrix": [[0] * 4] * 5},
        {"matrix": [[0] * 5]},
        {"points": [], "graph": {"nodes": [{"id": 0}], "edges": [LOOP] * 3}},
        {"points": [], "graph": {"nodes": [{"id": 0}] * 5, "edges": []}},
        {"points": [0, 1], "forbidden": [[0, 1]] * 3},
        {"points": [{"x": 0, "id": f"{i:250}"} for i in range(50)]},
    ],
    ids=["line", "plane", "rows", "columns", "edges", "nodes", "pairs", "session bytes"],
)
def test_input_past_a_limit_is_too_large(tight, body):
    refused(tight.http.post("/stage1", json=body), 413, "too_large")


def test_a_session_cannot_grow_past_the_limit_by_commits(tight):
    session = post(tight.http, "/stage1", points=scattered(8))["session_id"]
    body = {"arrivals": scattered(2), "commit": True}
    session = post(tight.http, "/stage2", session_id=session, **body)["session_id"]
    refused(tight.http.post("/stage2", json=body | {"session_id": session}), 413, "too_large")


def test_a_long_body_is_refused_before_it_comes_or_as_it_does(tight):
    with tight.start_request(b"", length=100_001) as connection:
        assert status(connection) == 413
    chunks = (b" " * 10_000 for _ in range(11))
    refused(tight.http.post("/stage1", content=chunks), 413, "too_large")


def test_a_body_that_stalls_times_out(tight):
    with tight.start_request(b"{", length=2) as connection:
        assert status(connection) == 408


def test_a_full_store_refuses_until_sessions_expire(tight):
    sessions = []
    while (response := tight.http.post("/stage1", json={"points": [0, 1]})).is_success:
        sessions.append(f"/sessions/{response.json()['session_id']}")
    refused(response, 503, "store_full")
    assert all(tight.http.get(path).is_success for path in sessions)
    wait_until(lambda: tight.http.get(sessions[-1]).status_code == 404)
    post(tight.http, "/stage1", points=[0, 1])


def repeated(opening, entry, closing):
    """A body of 100 MB, in chunks."""
    yield opening
    for _ in range(100):
        yield entry * (1_000_000 // len(entry))
    yield closing


@pytest.mark.parametrize(
    ("opening", "entry", "closing", "code"),
    [
        (b'{"points": [', b"0,", b"0]}", "too_large"),
        (b'{"points": [', b"[0,0],", b"0]}", "too_large"),
        (b'{"points": [', b"{},", b"0]}", "invalid_request"),
        (b'{"points": [[', b"[],", b"0]]}", "too_large"),
        (b'{"points": ', b"[", b"}", "malformed_body"),
        (b'{"matrix": [', b"[],", b"[]]}", "too_large"),
        (b'{"matrix": [[', b"0,", b"0]]}", "too_large"),
        (b'{"pinned": [', b"[0,0],", b"0]}", "too_large"),
        (b'{"k": [', b"{},", b"0]}", "invalid_request"),
        (b'{"graph": {"edges": [], "nodes": [', b'{"id":0},', b"0]}}", "too_large"),
    ],
)
def test_a_huge_body_is_refused_under_a_memory_cap(narrow, opening, entry, closing, code):
    """The server may grow by four times the body, and no more."""
    process = psutil.Process(narrow.process.pid)
    before = process.rlimit(psutil.RLIMIT_DATA)
    process.rlimit(psutil.RLIMIT_DATA, (process.memory_info().data + 400_000_000, before[1]))
    try:
        response = narrow.http.post("/stage1", content=repeated(opening, entry, closing))
    finally:
        process.rlimit(psutil.RLIMIT_DATA, before)
    assert response.json()["code"] == code


def test_the_time_limit_stops_the_solve(narrow, endless):
    response = narrow.http.post("/stage1", content=b'{"time_limit": 2,' + endless[1:], timeout=20)
    refused(response, 504, "time_limit_exceeded")
    assert metric(narrow.http, "running") == 0


def test_a_full_queue_refuses_large_requests_and_lets_small_ones_by(narrow, endless):
    sessions = metric(narrow.http, "sessions")
    with ExitStack() as clients:
        clients.enter_context(narrow.start_request(endless))
        wait_for_lane(narrow, running=1)
        post(narrow.http, "/stage1", points=scattered(50))
        waiting = clients.enter_context(narrow.start_request(endless))
        wait_for_lane(narrow, running=1, queued=1)
        with narrow.start_request(b"", length=len(endless)) as third:
            assert status(third) == 503
        assert status(waiting) == 503  # the queue's own timeout
    wait_for_lane(narrow, running=0)  # the disconnect stopped the solve
    assert metric(narrow.http, "sessions") == sessions + 1


def test_a_small_question_about_a_large_session_waits_with_the_large(narrow, endless):
    session = post(narrow.http, "/stage1", points=list(range(50_000)), include_matching=False)
    body = {"session_id": session["session_id"], "include_matching": False}
    with ThreadPoolExecutor() as threads:
        with narrow.start_request(endless):
            wait_for_lane(narrow, running=1)
            reply = threads.submit(post, narrow.http, "/stage2", **body)
            wait_until(lambda: metric(narrow.http, "queued", lane="large") == 1)
        assert reply.result()["cost"] == session["cost"]


def test_slow_requests_leave_the_small_lane(tmp_path, endless):
    """The first finds the large lane free. The second must start over in its queue."""
    with Service(tmp_path, solve_threads=1, small_bytes=len(endless)) as service, ExitStack() as on:
        on.enter_context(service.start_request(endless))
        wait_until(lambda: metric(service.http, "running", lane="large") == 1)
        on.enter_context(service.start_request(endless))
        wait_until(lambda: metric(service.http, "running", lane="small") == 1)
        post(service.http, "/stage1", points=[0, 1])
        wait_for_lane(service, running=1, queued=1)
        assert metric(service.http, "queued", lane="large") == 1
        on.close()
        wait_for_lane(service, running=0)


def test_the_time_limit_stops_a_writer(tmp_path):
    with Service(tmp_path, time_limit=0.02) as service:
        body = {"points": list(range(400_000)), "include_matching": False, "time_limit": 100}
        path = f"/sessions/{post(service.http, '/stage1', **body)['session_id']}"
        refused(service.http.get(path, headers={"accept": "text/csv"}), 504, "time_limit_exceeded")


def is_turned_away(service, length):
    """It announces a body and sends none, so it cannot take the room that it asks about."""
    with service.start_request(b"", length) as probe:
        return bool(select.select([probe], [], [], 0.2)[0]) and status(probe) == 503


def test_bodies_in_flight_share_a_budget_and_sigterm_finishes_them(tmp_path):
    body = json.dumps({"points": scattered(20_000), "include_matching": False}).encode()
    with Service(tmp_path, max_body_bytes=len(body), max_buffered_bytes=len(body)) as service:
        with service.start_request(body[:-1], len(body)) as first:
            wait_until(lambda: is_turned_away(service, 200_000))
            service.process.send_signal(signal.SIGTERM)
            wait_until(lambda: "Shutting down" in service.log.read_text())
            first.sendall(body[-1:])
            assert status(first) == 200
        assert service.process.wait(30) == 0
