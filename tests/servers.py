"""Real servers on loopback for the tests: the service, Redis and nginx."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

import httpx
import pytest

ROOT = Path(__file__).parent.parent
SERVE = (sys.executable, "-m", "steadymatch", "serve")


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def program(name: str) -> str:
    """The path of a system program. Without it the test is skipped, which fails a CI run."""
    path = shutil.which(name) or shutil.which(name, path="/usr/sbin")
    if path is None:
        pytest.skip(f"{name} is not installed")
    return path


def wait_until(condition: Callable[[], object], seconds: float = 60) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the condition never came to hold"
        time.sleep(0.02)


def environment(**settings: object) -> dict[str, str]:
    """This process's environment, with no setting but the given ones and the kernel cache."""
    kept = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("STEADYMATCH_") or name == "STEADYMATCH_CACHE_DIR"
    }
    return kept | {f"STEADYMATCH_{name.upper()}": str(value) for name, value in settings.items()}


class Server:
    """A process group that listens on a port, as a context manager. It can be started again."""

    def __init__(self, command: Sequence[object], port: int, log: Path, **settings: object) -> None:
        self.command = [str(word) for word in command]
        self.port, self.log, self.settings = port, log, settings
        self.url = f"http://127.0.0.1:{port}"

    def start(self) -> None:
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                self.command,
                cwd=ROOT,
                env=environment(**self.settings),
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        try:
            wait_until(self._started, seconds=600)
        except BaseException:
            self.kill()
            raise

    def kill(self) -> None:
        if self.process.poll() is None:
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    def ready(self) -> bool:
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def _started(self) -> bool:
        assert self.process.poll() is None, self.log.read_text()
        return self.ready()

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()


class Service(Server):
    """`steadymatch serve` with the given settings, and a client for it in `http`."""

    def __init__(self, folder: Path, workers: int = 1, **settings: object) -> None:
        port = free_port()
        command = [*SERVE, "--port", port, "--workers", workers]
        super().__init__(command, port, folder / f"service-{port}.log", **settings)
        self.http = httpx.Client(base_url=self.url, timeout=120, trust_env=False)

    def ready(self) -> bool:
        return super().ready() and self.http.get("/ready").status_code == 200

    def start_request(self, body: bytes, length: int = 0, route: str = "POST /stage1"):
        """A connection that has sent a request and not read the answer."""
        connection = socket.create_connection(("127.0.0.1", self.port), timeout=60)
        head = f"{route} HTTP/1.1\r\nHost: test\r\nContent-Length: {length or len(body)}\r\n\r\n"
        connection.sendall(head.encode() + body)
        return connection

    def __exit__(self, *_: object) -> None:
        self.http.close()
        self.kill()


class Redis(Server):
    """A Redis that persists every write in `folder` and never evicts."""

    def __init__(self, folder: Path, *options: str) -> None:
        port = free_port()
        command = [program("redis-server"), "--bind", "127.0.0.1", "--port", port, "--dir", folder]
        command += ["--appendonly", "yes", "--appendfsync", "always", "--save", "", *options]
        super().__init__(command, port, folder / "redis.log")
        self.url = f"redis://127.0.0.1:{port}/0"

    def ready(self) -> bool:
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.port)) as connection:
            connection.sendall(b"PING\r\n")
            return connection.recv(64).startswith(b"+PONG")
        return False
