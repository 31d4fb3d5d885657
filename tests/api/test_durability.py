"""Sessions outlive killed servers, store outages and full disks."""

import itertools
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import httpx
import psutil
import pytest

from tests.api.traffic import FIGURE_1, metric, post, refused, scattered, steady
from tests.servers import Redis, Service, wait_until

ARRIVALS = scattered(4)
VARIANTS = [scattered(count) for count in (20, 60, 200)]


def both_stages(first_http, second_http, points):
    session = post(first_http, "/stage1", points=points)["session_id"]
    return steady(post(second_http, "/stage2", session_id=session, arrivals=ARRIVALS))


@pytest.fixture(scope="module")
def replies(http):
    """What the memory store's server says to each variant."""
    return [both_stages(http, http, points) for points in VARIANTS]


def test_every_acknowledged_sqlite_session_survives_kill_9(tmp_path, replies):
    acknowledged = []

    def write(http):
        with suppress(httpx.TransportError):
            for variant, points in itertools.cycle(enumerate(VARIANTS)):
                acknowledged.append((variant, post(http, "/stage1", points=points)["session_id"]))

    with Service(tmp_path, store=f"sqlite:///{tmp_path}/sessions.db") as service:
        with ThreadPoolExecutor() as threads:
            writers = [threads.submit(write, service.http) for _ in range(4)]
            try:
                wait_until(lambda: len(acknowledged) >= 100)
            finally:
                service.kill()
        for writer in writers:
            writer.result()
        service.start()
        for variant, session in acknowledged:
            reply = post(service.http, "/stage2", session_id=session, arrivals=ARRIVALS)
            assert steady(reply) == replies[variant]


def test_a_disk_that_takes_no_more_loses_nothing(tmp_path):
    """A cap on the size of the server's files stands for the full disk."""
    with Service(tmp_path, store=f"sqlite:///{tmp_path}/sessions.db") as service:
        process, stored = psutil.Process(service.process.pid), []
        before = process.rlimit(psutil.RLIMIT_FSIZE)
        process.rlimit(psutil.RLIMIT_FSIZE, (500_000, before[1]))
        while (response := service.http.post("/stage1", json={"points": VARIANTS[2]})).is_success:
            stored.append(response.json())
        assert stored and response.status_code == 503
        for answer in stored:
            assert service.http.get(f"/sessions/{answer['session_id']}").json() == answer
        process.rlimit(psutil.RLIMIT_FSIZE, before)
        post(service.http, "/stage1", points=FIGURE_1)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cluster")
    with ExitStack() as stack:
        redis = stack.enter_context(Redis(folder))
        replicas = [stack.enter_context(Service(folder, store=redis.url)) for _ in range(2)]
        yield redis, replicas


def test_either_replica_answers_for_the_others_session(cluster, replies):
    _, (one, other) = cluster
    assert [both_stages(one.http, other.http, points) for points in VARIANTS] == replies
    assert [both_stages(other.http, one.http, points) for points in VARIANTS] == replies


def test_a_redis_outage_is_reported_and_heals(cluster):
    redis, (replica, _) = cluster
    http, answer = replica.http, post(replica.http, "/stage1", points=FIGURE_1)
    path = f"/sessions/{answer['session_id']}"
    redis.kill()
    try:
        made = http.post("/stage1", json={"points": FIGURE_1})
        for response in (made, http.get(path), http.delete(path), http.get("/ready")):
            refused(response, 503, "store_unavailable")
        assert (http.get("/health").status_code, metric(http, "store_up")) == (200, 0)
    finally:
        redis.start()
    assert http.get(path).json() == answer
    assert (http.get("/ready").status_code, metric(http, "store_up")) == (200, 1)
