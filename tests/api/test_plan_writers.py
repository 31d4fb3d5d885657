"""Many writers on one plan, through two real replicas that share only their store."""

import itertools
import json
import random
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import httpx
import pytest

from tests.api.traffic import metric, pairs, refused, replayed, scattered
from tests.servers import Redis, Service, wait_until

WRITERS, CHANGES = 8, 12
# Slow to solve again, since no spatial index helps in 64 dimensions.
SLOW = {"arrivals": scattered(20_000, 64), "include_matching": False}


@pytest.fixture(scope="module", params=["sqlite", "redis"])
def replicas(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("replicas")
    with ExitStack() as stack:
        url = f"sqlite:///{folder}/plans.db"
        if request.param == "redis":
            url = stack.enter_context(Redis(folder)).url
        settings = {"store": url, "plan_queue_size": 2 * WRITERS}
        yield [stack.enter_context(Service(folder, **settings)) for _ in range(2)]


def send(replicas, path, body, key):
    """As a client does: the same request to one replica after another, until one answers."""
    for replica in itertools.islice(itertools.cycle(replicas), 50):
        with suppress(httpx.TransportError):
            response = replica.http.post(path, json=body, headers={"idempotency-key": key})
            if response.status_code != 503:
                return response.raise_for_status().json()
    raise AssertionError("no replica answered")


def test_a_repeat_on_another_replica_waits_and_does_not_run(replicas):
    def solves():
        return sum(metric(replica.http, "solve_seconds_count") for replica in replicas)

    before, body = solves(), {"points": scattered(10_000), "k": 0, "include_matching": False}
    with ThreadPoolExecutor() as threads:
        first, second = threads.map(lambda r: send([r], "/stage1", body, "twin"), replicas)
    assert first == second and solves() == before + 1


def test_waiting_writers_are_bounded_and_hold_up_nobody_else(replicas):
    one, other = (replica.http for replica in replicas)
    one.put("/plans/busy", json={"points": scattered(2, 64)}).raise_for_status()
    one.put("/plans/quiet", json={"points": []}).raise_for_status()
    with ThreadPoolExecutor(2 * WRITERS + 1) as threads:
        with replicas[0].start_request(json.dumps(SLOW).encode(), route="POST /plans/busy/changes"):
            wait_until(lambda: metric(one, "running") == 1)
            waiting = [
                threads.submit(other.post, "/plans/busy/changes", json={})
                for _ in range(2 * WRITERS + 1)
            ]
            wait_until(lambda: metric(other, "waiting_writers") == len(waiting))
            refused(other.post("/plans/busy/changes", json={}), 503, "overloaded")
            assert other.post("/plans/busy/changes", json={"dry_run": True}).json()["version"] == 1
            assert other.post("/plans/quiet/changes", json={}).json()["version"] == 2
        versions = sorted(future.result().json()["version"] for future in waiting)
    assert versions == list(range(2, 2 + len(waiting)))


def test_a_writer_that_stalls_past_its_turn_overwrites_nothing(replicas):
    stalled, other = replicas
    other.http.put("/plans/stall", json={"points": scattered(2)}).raise_for_status()
    body = {"arrivals": scattered(20_000), "include_matching": False}
    with ThreadPoolExecutor() as threads:
        late = threads.submit(send, [stalled], "/plans/stall/changes", body, "late")
        wait_until(lambda: metric(stalled.http, "running") == 1)
        stalled.process.send_signal(signal.SIGSTOP)
        try:
            started = time.monotonic()
            early = send([other], "/plans/stall/changes", {"departures": [0, 1]}, "early")
            assert time.monotonic() - started < 20
        finally:
            stalled.process.send_signal(signal.SIGCONT)
        assert (early["version"], late.result()["version"]) == (2, 3)
    assert len(other.http.get("/plans/stall").json()["matching"]) == 10_000


def test_eight_writers_lose_and_repeat_nothing_through_a_kill_9(replicas):
    victim, survivor = replicas
    victim.http.put("/plans/board", json={"points": scattered(300)}).raise_for_status()
    acknowledged = {}

    def write(writer):
        rng, departures = random.Random(writer), []
        for turn in range(CHANGES):
            ids = [f"{writer}-{turn}-{end}" for end in "ab"]
            arrivals = [
                {"id": id, "x": rng.uniform(0, 1e6), "y": rng.uniform(0, 1e6)} for id in ids
            ]
            request = (
                "/plans/board/changes",
                {"arrivals": arrivals, "departures": departures},
                ids[0],
            )
            orders = [rng.sample(replicas, 2) for _ in range(rng.choice([1, 2]))]
            answers = list(repeats.map(lambda order, r=request: send(order, *r), orders))
            answers.append(send(rng.sample(replicas, 2), *request))
            assert all(answer == answers[0] for answer in answers)
            acknowledged[ids[0]] = answers[0]
            departures = ids if turn % 2 else []

    with ThreadPoolExecutor(2 * WRITERS) as repeats, ThreadPoolExecutor(WRITERS) as threads:
        writers = [threads.submit(write, writer) for writer in range(WRITERS)]
        wait_until(lambda: len(acknowledged) >= WRITERS * CHANGES / 3)
        assert metric(victim.http, "plan_changes_total") > 0
        victim.kill()
        assert len(acknowledged) < WRITERS * CHANGES
        victim.start()
        for writer in writers:
            writer.result()

    history = victim.http.get("/plans/board/changes?after=0").json()["changes"]
    assert [entry["version"] for entry in history] == list(range(1, WRITERS * CHANGES + 2))
    assert sorted(min(entry["arrivals"]) for entry in history[1:]) == sorted(acknowledged)
    for first_id, answer in acknowledged.items():
        assert first_id in history[answer["version"] - 1]["arrivals"]
        assert replayed(history[: answer["version"]]) == pairs(answer)
    assert replayed(history) == pairs(survivor.http.get("/plans/board").json())
