"""What deploy/nginx.conf does when replicas die, hang or move."""

import shutil
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx
import pytest

from tests.api.traffic import FIGURE_1, metric, post, refused
from tests.packaging.proxy import nginx, serving
from tests.servers import SERVE, Redis, Server, free_port, wait_until

ONE, TWO, DEAD = "127.0.0.2", "127.0.0.3", "127.0.0.4"
WRITES = [
    ("POST", "/plans/a.csv/changes"),
    ("PUT", "/plans/a.csv"),
    ("DELETE", "/plans/a.csv"),
    ("POST", "/stage1"),
    ("DELETE", "/sessions/abc"),
]


class Replica(BaseHTTPRequestHandler):
    """Notes each request, and answers with its own address unless asked to drop the connection."""

    def answer(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.seen.append((self.command, self.path, body, self.headers["Idempotency-Key"]))
        if "X-Drop" not in self.headers:
            self.send_response_only(200)
            self.end_headers()
            self.wfile.write(self.server.server_address[0].encode())

    do_GET = do_POST = do_PUT = do_DELETE = answer


@pytest.fixture
def proxy(tmp_path):
    """nginx before two replicas, with the requests that reached either in `seen`."""
    port, seen = free_port(), []
    with ExitStack() as stack:
        for address in (ONE, TWO):
            stack.enter_context(serving(ThreadingHTTPServer((address, port), Replica))).seen = seen
        proxy = stack.enter_context(nginx(tmp_path, [ONE, TWO], port))
        proxy.seen, proxy.replica_port = seen, port
        yield proxy


@pytest.mark.parametrize("key", [{}, {"Idempotency-Key": "k 1"}], ids=["no key", "key"])
@pytest.mark.parametrize(("method", "path"), WRITES)
def test_a_dropped_write_is_not_sent_again(proxy, method, path, key):
    response = proxy.http.request(method, path, headers={"X-Drop": "1"} | key)
    assert len(proxy.seen) == 1
    if path.startswith("/plans") and not key:
        refused(response, 502, "outcome_unknown")
    else:
        refused(response, 503, "overloaded")


def test_dropped_requests_shut_no_replica_out(proxy):
    for method in ("GET", "POST", "PUT") * 3:
        assert proxy.http.request(method, "/stage1", headers={"X-Drop": "1"}).status_code == 503
    assert {proxy.http.get("/ready").text for _ in range(40)} == {ONE, TWO}


def test_a_write_passes_a_dead_replica_by_and_arrives_as_it_was_sent(proxy):
    proxy.addresses[:] = [DEAD, ONE]
    sent = [(method, f"{path}?a=%2F+b", b"x" * 100_000, "k") for method, path in WRITES] * 8
    for method, target, body, key in sent:
        headers = {"Idempotency-Key": key, "X-Relayed-Method": "GET"}
        assert proxy.http.request(method, target, content=body, headers=headers).text == ONE
    assert proxy.seen == sent


@pytest.mark.parametrize("addresses", [[DEAD], []], ids=["refused", "no such name"])
def test_a_write_that_reached_no_replica_may_be_repeated(proxy, addresses):
    proxy.addresses[:] = addresses
    for method, path in WRITES:
        refused(proxy.http.request(method, path, json={}), 503, "overloaded")


def test_a_connect_timeout_is_a_problem_with_retry_after(proxy):
    proxy.addresses[:] = [DEAD]
    address = (DEAD, proxy.replica_port)
    # With its backlog full, a listener ignores new connections.
    with socket.create_server(address, backlog=0), socket.create_connection(address):
        response = proxy.http.put("/plans/a", json={})
    refused(response, 503, "overloaded")
    access = proxy.log.with_name("access.log")
    wait_until(lambda: '"upstream_status":"504"' in access.read_text(), seconds=10)


def test_replicas_are_found_at_their_new_addresses(proxy):
    proxy.addresses[:] = [ONE]
    assert proxy.http.get("/ready").text == ONE
    proxy.addresses[:] = [TWO]
    wait_until(lambda: proxy.http.get("/ready").text == TWO, seconds=20)


def test_no_log_holds_a_session_id(proxy, tmp_path):
    target = "/stage2?session_id=SECRET"
    proxy.http.post(target, headers={"X-Drop": "1"})
    shutil.rmtree(tmp_path / "client_body")  # nginx calls it critical when it cannot spool a body
    refused(proxy.http.post(target, content=b"x" * 100_000), 503, "overloaded")
    access = tmp_path / "access.log"
    wait_until(lambda: access.read_text().count("\n") == 2)
    assert "SECRET" not in access.read_text() + proxy.log.read_text()


def test_a_body_over_the_limit_gets_a_problem(proxy):
    with socket.create_connection(("127.0.0.1", proxy.port)) as connection:
        connection.sendall(b"PUT /plans/a.csv HTTP/1.0\r\nContent-Length: 200000000\r\n\r\n")
        answer = connection.recv(4096)
    assert answer.startswith(b"HTTP/1.1 413")
    assert b"application/problem+json" in answer and b'"too_large"' in answer


class RealReplica(Server):
    def __init__(self, folder, address, port, store):
        command = [*SERVE, "--host", address, "--port", port]
        super().__init__(command, port, folder / f"{address}.log", store=store)
        self.http = httpx.Client(base_url=f"http://{address}:{port}", trust_env=False)

    def ready(self):
        try:
            return self.http.get("/ready").is_success
        except httpx.ConnectError:
            return False


def test_a_killed_replica_costs_only_the_requests_that_it_held(tmp_path):
    def both_stages(http):
        try:
            session = post(http, "/stage1", points=FIGURE_1)["session_id"]
            return post(http, "/stage2", session_id=session, arrivals=[-1, 600])["recourse"]
        except AssertionError as refusal:
            assert "overloaded" in str(refusal)

    port, clients = free_port(), 4
    with ExitStack() as stack:
        store = stack.enter_context(Redis(tmp_path)).url
        victim, survivor = (RealReplica(tmp_path, host, port, store) for host in (ONE, TWO))
        for replica in (victim, survivor):
            stack.enter_context(replica)
            stack.callback(replica.http.close)
        http = stack.enter_context(nginx(tmp_path, [ONE, TWO], port)).http
        threads = stack.enter_context(ThreadPoolExecutor(clients))
        expected = both_stages(http)
        rounds = [threads.submit(both_stages, http) for _ in range(100)]
        rounds[20].result()
        assert metric(victim.http, "solve_seconds_count") > 0
        victim.kill()
        answers = [future.result() for future in rounds]
        assert answers.count(expected) >= len(rounds) - clients and expected is not None
        assert [both_stages(http) for _ in range(10)] == [expected] * 10
        survivor.kill()
        refused(http.get("/ready"), 503, "overloaded")
