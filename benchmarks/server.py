"""A real server on loopback, and whole requests to it against the clock."""

import json
import os
import re
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection
from pathlib import Path
from typing import Any, NamedTuple

import msgspec

from benchmarks.pages import ROOT

_ENOUGH_SECONDS = 2.0
OURS = (sys.executable, "-m", "steadymatch")


class Refused(Exception):
    """The server answered with an error."""


class Timed(NamedTuple):
    seconds: float
    answer: dict[str, Any]


def median_seconds(run: Callable[[], float], most: int = 5) -> float:
    """Of `most` runs, or of as many as it takes to spend two seconds."""
    times = [run()]
    while len(times) < most and sum(times) < _ENOUGH_SECONDS:
        times.append(run())
    return statistics.median(times)


def encode(fields: dict[str, Any]) -> bytes:
    body = {"include_matching": False} | fields
    return msgspec.json.encode(body, enc_hook=lambda array: array.tolist())


class Server:
    """Bodies are encoded before the clock starts, and answers parsed after it stops."""

    def __init__(self, port: int, pid: int) -> None:
        self._connection = HTTPConnection("127.0.0.1", port, timeout=700)
        self._pid = pid
        self._last_used = 0.0

    def close(self) -> None:
        self._connection.close()

    def send(self, method: str, route: str, body: bytes | None = None) -> Timed:
        if time.monotonic() - self._last_used > 1:  # the server may have closed an idle connection
            self._connection.close()
            self._connection.connect()
        start = time.perf_counter()
        self._connection.request(method, route, body, {"Content-Type": "application/json"})
        response = self._connection.getresponse()
        content = response.read()
        seconds = time.perf_counter() - start
        self._last_used = time.monotonic()
        answer = json.loads(content or "{}")
        if response.status >= 300:
            raise Refused(f"{response.status} {answer.get('code')}")
        return Timed(seconds, answer)

    def stage1(self, most: int = 5, **fields: Any) -> Timed:
        return self._repeat("/stage1", encode(fields), most)

    def stage2(self, session_id: str, **fields: Any) -> Timed:
        return self._repeat("/stage2", encode(fields | {"session_id": session_id}), 9)

    @contextmanager
    def session(self, **fields: Any) -> Iterator[str]:
        session_id = self.send("POST", "/stage1", encode(fields)).answer["session_id"]
        try:
            yield session_id
        finally:
            self.send("DELETE", f"/sessions/{session_id}")

    def resident_bytes(self, peak: bool) -> int:
        """As Linux counts them."""
        status = Path(f"/proc/{self._pid}/status").read_text()
        return 1024 * int(re.findall(rf"{'VmHWM' if peak else 'VmRSS'}:\s*(\d+)", status)[0])

    def _repeat(self, route: str, body: bytes, most: int) -> Timed:
        answer: dict[str, Any] = {}

        def run() -> float:
            nonlocal answer
            seconds, answer = self.send("POST", route, body)
            if route == "/stage1":
                self.send("DELETE", f"/sessions/{answer['session_id']}")
            return seconds

        return Timed(median_seconds(run, most), answer)


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


@contextmanager
def serving(program: Sequence[str] = OURS, kernels: Path | None = None) -> Iterator[Server]:
    """`steadymatch serve` with its default settings, whatever the environment holds."""
    port = free_port()
    environment = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("STEADYMATCH_") or name.endswith("CACHE_DIR")
    }
    environment.pop("PYTHONPATH", None)  # or the release could import this checkout's code
    if kernels:
        environment["STEADYMATCH_CACHE_DIR"] = str(kernels)
    command = [*program, "serve", "--host=127.0.0.1", f"--port={port}"]
    with (
        tempfile.TemporaryFile() as log,
        subprocess.Popen(command, cwd=ROOT, env=environment, stdout=log, stderr=log) as process,
        closing(Server(port, process.pid)) as server,
    ):
        try:
            if not _becomes_ready(server, process):
                log.seek(0)
                sys.exit(f"The server did not start:\n{log.read().decode()}")
            yield server
        finally:
            process.kill()


def _becomes_ready(server: Server, process: "subprocess.Popen[bytes]") -> bool:
    deadline = time.monotonic() + 300
    while process.poll() is None and time.monotonic() < deadline:
        with suppress(OSError, Refused):
            server.send("GET", "/ready")
            return True
        time.sleep(0.2)
    return False
