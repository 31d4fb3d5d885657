"""A real Redis that fails over, is far away, is a cluster, or is named by a bad URL."""

import socket
import threading
import time
from contextlib import ExitStack, closing, suppress

import pytest
import redis

from app.store import open_store
from app.store.base import StoreMisconfigured, StoreUnavailable
from tests.servers import Redis, free_port, wait_until
from tests.store.test_stores import head, put_plan, record


class Relay:
    """An address that leads new connections to the port `target`, as a DNS name would."""

    def __init__(self, target, bytes_a_second=1e12):
        self.target, self.speed, self.drop_next_answer = target, bytes_a_second, False
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 65_536)
        self._sockets = [self._listener]
        self.url = f"redis://127.0.0.1:{self._listener.getsockname()[1]}/0"
        threading.Thread(target=self._accept, daemon=True).start()

    def close(self):
        for each in self._sockets:
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
            each.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                near, _ = self._listener.accept()
                far = socket.create_connection(("127.0.0.1", self.target))
                self._sockets += [near, far]
                for ends in ((near, far, False), (far, near, True)):
                    threading.Thread(target=self._carry, args=ends, daemon=True).start()

    def _carry(self, source, sink, answers):
        with suppress(OSError):
            while data := source.recv(65_536):
                if answers and self.drop_next_answer:
                    self.drop_next_answer = False
                    break
                sink.sendall(data)
                time.sleep(len(data) / self.speed)
            sink.shutdown(socket.SHUT_RDWR)


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


def relayed(stack, server, options="", **link):
    relay = stack.enter_context(closing(Relay(server.port, **link)))
    return relay, stack.enter_context(closing(open_store(relay.url + options)))


def command(server, *words):
    with redis.Redis(host="127.0.0.1", port=server.port) as client:
        return client.execute_command(*words)


@pytest.mark.parametrize("write", [lambda s: s.put("new", record()), lambda s: put_plan(s, head())])
def test_writes_follow_a_failover(stack, tmp_path_factory, write):
    old = stack.enter_context(
        Redis(tmp_path_factory.mktemp("old"), "--repl-diskless-sync-delay", "0")
    )
    new = stack.enter_context(
        Redis(tmp_path_factory.mktemp("new"), "--replicaof", "127.0.0.1", str(old.port))
    )
    relay, store = relayed(stack, old)
    store.put("before", record())
    wait_until(lambda: command(new, "DBSIZE") == 1)
    wait_until(lambda: command(old, "INFO", "replication")["slave0"]["state"] == "online")
    command(old, "FAILOVER")
    wait_until(lambda: command(old, "INFO")["master_failover_state"] == "no-failover")
    with pytest.raises(StoreUnavailable, match="read-only replica"):
        store.ping()
    assert store.get("before")  # leaves a connection to the demoted node in the pool
    relay.target = new.port
    write(store)
    store.ping()
    assert store.count() + store.count_plans() == 2


def test_a_slow_link_carries_a_session_for_longer_than_the_timeout(stack, tmp_path):
    server = stack.enter_context(Redis(tmp_path))
    _, store = relayed(stack, server, "?socket_timeout=1.5", bytes_a_second=10e6)
    started = time.monotonic()
    store.put("large", record(length=4_000_000))
    assert time.monotonic() - started > 3 and store.size("large") > 32e6


def test_a_lost_answer_is_retried_only_where_that_is_safe(stack, tmp_path):
    relay, store = relayed(stack, stack.enter_context(Redis(tmp_path)))
    store.ping()
    relay.drop_next_answer = True
    store.put("key", record())
    assert not relay.drop_next_answer and store.get("key")
    relay.drop_next_answer = True
    with pytest.raises(StoreUnavailable):  # and not Conflict, on which it would be made again
        put_plan(store, head())
    assert store.get_head("me", "p").version == 1


def test_a_cluster_is_refused(stack, tmp_path):
    options = "--cluster-enabled", "yes", "--cluster-port", str(free_port())
    server = stack.enter_context(Redis(tmp_path, *options))
    store = stack.enter_context(closing(open_store(server.url)))
    with pytest.raises(StoreMisconfigured, match="Redis Cluster"):
        store.ping()
    command(server, "CLUSTER", "ADDSLOTS", *range(16_384))
    with pytest.raises(StoreMisconfigured, match="Redis Cluster"):
        store.ping()


def test_unlike_causes_are_told_apart(stack, tmp_path):
    server = stack.enter_context(Redis(tmp_path))

    def cause(url):
        with pytest.raises(StoreUnavailable) as caught, closing(open_store(url)) as store:
            store.put("key", record())
        assert "hunter" not in str(caught.value)
        return str(caught.value)

    place = f"127.0.0.1:{server.port}"
    assert "Connection refused" in cause(f"redis://:hunter@127.0.0.1:{free_port()}")
    assert "no database of that number" in cause(f"redis://{place}/99")
    assert "password" in cause(f"redis://nobody:hunter@{place}")
    command(server, "ACL", "SETUSER", "reader", "on", ">hunter/2", "~*", "+@read", "+@connection")
    assert "no permissions" in cause(f"redis://reader:hunter%2F2@{place}")
    command(server, "CONFIG", "SET", "min-replicas-to-write", "1")
    assert "NOREPLICAS" in cause(server.url)


@pytest.mark.parametrize(
    "rest",
    [
        *(f":hunter{mark}hunter@127.0.0.1" for mark in "/?#[]"),
        *(f"hunter:1{mark}hunter@127.0.0.1" for mark in ("/", "?", "#", "?hunter=", "/?a=b&")),
        ":hunter@127.0.0.1?ssl=true",
        ":hunter@127.0.0.1?socket_timeout=hunter",
    ],
)
def test_a_bad_url_is_refused_without_being_quoted(rest):
    with pytest.raises(StoreMisconfigured) as caught:
        open_store(f"redis://{rest}")
    assert "hunter" not in str(caught.value)
