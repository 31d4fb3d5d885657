"""The clients against a real server. Faults are put in between, by a transport of httpx's."""

import asyncio
import json
import time
from email.utils import formatdate

import httpx
import numpy as np
import pytest

import steadymatch
from steadymatch import AsyncClient, Client, Problem
from tests.servers import Service, free_port

FIGURE_1 = [0, 99, 100, 199, 200, 299, 300, 399, 400, 499, 500, 599]


class Unreliable(httpx.HTTPTransport):
    """Each of `faults` takes one request and a function that sends it, and gives the response."""

    def __init__(self):
        super().__init__()
        self.faults, self.requests = [], []

    def handle_request(self, request):
        self.requests.append(request)
        send = super().handle_request
        return self.faults.pop(0)(request, send) if self.faults else send(request)


def lose_the_response(request, send):
    send(request).read()
    raise httpx.ReadError("connection reset")


def answer(status, **headers):
    return lambda request, send: httpx.Response(status, headers=headers, text="<html>")


@pytest.fixture
def line():
    return Unreliable()


@pytest.fixture
def shaky(server, line):
    with Client(server, transport=line, retries=3, trust_env=False) as client:
        yield client


@pytest.fixture
def pauses(monkeypatch):
    monkeypatch.setattr(time, "sleep", (made := []).append)
    return made


def without_ticket(result):
    return {k: v for k, v in result.to_dict().items() if k not in ("session_id", "expires_at")}


def code_of(function, *args, **keywords):
    with pytest.raises(Problem) as caught:
        function(*args, **keywords)
    return caught.value.code


def test_all_three_give_the_same_results(client, server):
    points = np.random.default_rng(1).random((44, 2))
    change = {"arrivals": points[40:], "departures": [3, 4], "frontier": True}

    def rounds(source):
        session = source.match(points[:40], k=2)
        reply = session.reply(**change)
        return session, reply, reply.commit(), reply.commit().reply(forbidden=reply.pairs[:1])

    async def awaited():
        async with AsyncClient(server, trust_env=False) as waiting:
            session = await waiting.match(points[:40], k=2)
            reply, _ = await asyncio.gather(session.reply(**change), session.reply())
            after = await asyncio.create_task(reply.commit())
            return session, reply, after, await after.reply(forbidden=reply.pairs[:1])

    for here, *there in zip(
        rounds(steadymatch), rounds(client), asyncio.run(awaited()), strict=True
    ):
        for result in there:
            assert without_ticket(result) == here.to_dict()
            assert (result.matching, result.guarantee) == (here.matching, here.guarantee)
        assert there[0]._repr_svg_() == here._repr_svg_()
        assert there[1]._repr_svg_() is None


def test_a_refusal_is_the_librarys_problem(client):
    problems = []
    for source in (steadymatch, client):
        with pytest.raises(Problem) as caught:
            source.match([1, 2]).reply(departures=["nobody"])
        problems.append((caught.value.code, caught.value.detail, caught.value.errors))
    assert problems[0] == problems[1]
    assert problems[0][0] == "unknown_id"


def test_a_session_can_be_opened_again_until_it_is_deleted(client):
    session = client.match(FIGURE_1, include_matching=False)
    assert code_of(getattr, session, "pairs") == "invalid_request"
    assert len(client.session(session.session_id).pairs) == 6
    assert session.session_id not in repr(session)
    session.delete()
    assert code_of(client.session, session.session_id) == "session_not_found"


def test_a_commit_that_would_hold_other_pairs_is_refused_and_dropped(shaky, line):
    stored = []

    def search_less(request, send):
        content = json.dumps(json.loads(request.content) | {"max_recourse": 0})
        response = send(httpx.Request("POST", request.url, content=content))
        stored.append(json.loads(response.read())["session_id"])
        return httpx.Response(200, content=response.content)

    reply = shaky.match(FIGURE_1, k=1).reply([-1, 600])
    line.faults = [search_less]
    assert code_of(reply.commit) == "reply_changed"
    assert code_of(shaky.session, *stored) == "session_not_found"
    assert reply.commit().pairs == reply.pairs


def test_a_reply_that_was_committed_at_once_is_not_solved_again(shaky, line):
    reply = shaky.match(FIGURE_1, k=1).reply([-1, 600], commit=True)
    assert (reply.commit().session_id, reply.commit().pairs) == (reply.session_id, reply.pairs)
    assert [request.method for request in line.requests] == ["POST", "POST", "GET", "GET"]


def test_a_503_is_retried_as_it_asks(shaky, line, pauses):
    later = formatdate(time.time() + 60, usegmt=True)
    line.faults = [answer(503, **{"Retry-After": when}) for when in ("7", later)] + [answer(502)]
    assert shaky.match([1, 3]).cost == 2
    assert 7 <= pauses[0] < 8 and 30 < pauses[1] < 67 and pauses[2] < 1
    assert len({request.headers["idempotency-key"] for request in line.requests}) == 1


def test_retries_end(shaky, line, pauses):
    line.faults = [answer(503)] * 4 + [answer(503, **{"Retry-After": "3600"}), answer(200)]
    for sent in (4, 5, 6):
        assert code_of(shaky.match, [1, 3]) == "unexpected_response"
        assert len(line.requests) == sent
    assert code_of(shaky.match, [1]) == "odd_count"
    assert len(line.requests) == 7
    with Client(f"http://127.0.0.1:{free_port()}", retries=1, trust_env=False) as nobody:
        assert code_of(nobody.plans) == "no_response"


def test_the_async_client_retries_too():
    statuses = [503, 200]

    def serve(request):
        page = {"plans": [{"name": "a", "version": 4}], "next": None}
        assert (request.url.path, request.headers["authorization"]) == ("/under/plans", "Bearer k")
        return httpx.Response(statuses.pop(0), headers={"Retry-After": "0"}, json=page)

    client = AsyncClient("http://127.0.0.1/under", "k", transport=httpx.MockTransport(serve))
    assert [plan.version for plan in asyncio.run(client.plans())] == [4]
    assert not statuses


def test_a_write_whose_response_is_lost_takes_effect_once(shaky, line):
    line.faults = [lose_the_response]
    plan = shaky.create_plan("lossy", FIGURE_1)
    line.faults = [lose_the_response, lose_the_response]
    assert plan.change([-1, 600]).version == 2
    assert (plan.refresh().version, len(plan.pairs)) == (2, 7)
    line.faults = [lose_the_response]
    plan.delete()
    assert code_of(shaky.plan, "lossy") == "plan_not_found"


def test_a_plan(client):
    names = ["a/b", "..", 7, "7"]
    plan = client.create_plan("depot.7", [{"id": n, "x": x} for x, n in enumerate(names)], k=0)
    assert code_of(client.create_plan, "depot.7", []) == "plan_exists"
    other = client.plan("depot.7")
    assert [plan.point(name).partner for name in names] == ["..", "a/b", "7", 7]

    asked = plan.change(forbidden=[(7, "7")], dry_run=True)
    assert (asked.recourse, plan.version) == (2, 1)
    change = plan.change(forbidden=[(7, "7")], if_match=1, idempotency_key="refusal-1")
    assert (change.pairs, change.version) == (asked.pairs, 2) == (plan.pairs, plan.version)
    assert [set(pair) for pair in plan.forbidden] == [{7, "7"}]
    assert other.change(forbidden=[(7, "7")], if_match=1, idempotency_key="refusal-1").version == 2
    assert code_of(other.change, [5, 6], if_match=1) == "version_conflict"
    assert code_of(other.delete, if_match=1) == "version_conflict"

    other.change(allow=[(7, "7")], departures=names[:2])
    assert (plan.version, plan.refresh(include_points=True).version, len(plan.points)) == (2, 3, 2)
    assert [(entry.version, len(entry.added)) for entry in plan.changes(1)] == [(2, 2), (3, 1)]
    assert repr(plan).startswith("<Plan: 'depot.7', version 3, 1 pair, cost 1")


def test_changes_made_at_once_all_count(server):
    async def board():
        async with AsyncClient(server, trust_env=False) as client:
            plan = await client.create_plan("busy", [])
            changes = await asyncio.gather(*(plan.change([x, x + 1]) for x in range(0, 60, 10)))
            return plan, changes, await plan.changes()

    plan, changes, history = asyncio.run(board())
    assert sorted(change.version for change in changes) == [e.version for e in history[1:]]
    assert (plan.version, len(plan.pairs)) == (7, 6)


def test_keys_and_long_lists(tmp_path):
    key = "a-key-that-is-long-enough"
    with Service(tmp_path, api_keys=key) as service:
        with Client(service.url, trust_env=False) as stranger:
            assert code_of(stranger.plans) == "unauthorized"
        with Client(service.url, key, trust_env=False) as client:
            names = [client.create_plan(f"p{at:03}", []).name for at in range(101)]
            assert [plan.name for plan in client.plans()] == names
