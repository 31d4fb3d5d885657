"""The service under twice the load that it can carry: python -m benchmarks.load [--write]

Starts its own servers on loopback, and exits non-zero if one answers anything but 200 and 503,
grows in memory, or takes over a second for /health.
"""

import argparse
import asyncio
import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import psutil

from benchmarks.pages import ROOT, machine, markdown, rewrite
from benchmarks.server import free_port

POINTS, HUGE_POINTS = 2_000, 200_000
CLIENTS = 8
MEMORY_SLACK = 1.1
NO_ANSWER = 0


def stage1(points: int) -> bytes:
    places = np.random.default_rng(points).random((points, 2)).round(7).tolist()
    body = json.dumps({"points": places, "k": 0, "include_matching": False}).encode()
    return request("POST /stage1", body)


def request(line: str, body: bytes = b"") -> bytes:
    head = f"{line} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(body)}\r\n\r\n"
    return head.encode() + body


async def send(port: int, message: bytes) -> int:
    """The status. A bare socket, since an HTTP library would take a core from the server."""
    with suppress(OSError, EOFError):
        async with asyncio.timeout(300):
            reader, writer = await asyncio.open_connection("127.0.0.1", port)
            try:
                writer.write(message)
                return int((await reader.readuntil(b"\r\n\r\n")).split()[1])
            finally:
                writer.close()
    return NO_ANSWER


@contextmanager
def serving(workers: int, **settings: object) -> Iterator[tuple[int, psutil.Process, Path]]:
    """A server over SQLite: its port, its process and its database."""
    port = free_port()
    command = [
        sys.executable,
        "-m",
        "steadymatch",
        "serve",
        f"--port={port}",
        f"--workers={workers}",
    ]
    with tempfile.TemporaryDirectory() as folder, open(f"{folder}/log", "wb") as log:
        database = Path(folder, "sessions.db")
        settings |= {"store": f"sqlite:///{database}", "api_keys": ""}
        env = os.environ | {f"STEADYMATCH_{k.upper()}": str(v) for k, v in settings.items()}
        with subprocess.Popen(command, cwd=ROOT, env=env, stderr=log) as server:
            try:
                while (text := Path(log.name).read_text()).count('"event":"ready"') < workers:
                    if server.poll() is not None:
                        sys.exit(text)
                    time.sleep(0.1)
                yield port, psutil.Process(server.pid), database
            finally:
                server.terminate()


@dataclass
class Run:
    port: int
    server: psutil.Process
    message: bytes
    statuses: Counter[int] = field(default_factory=Counter)
    slowest_health: float = 0

    async def capacity(self, seconds: float) -> float:
        """Answers a second to clients that each wait for theirs."""
        started, answered = time.monotonic(), 0

        async def client() -> None:
            nonlocal answered
            while time.monotonic() < started + seconds:
                status = await send(self.port, self.message)
                answered += status == 200

        await asyncio.gather(*(client() for _ in range(CLIENTS)))
        return answered / (time.monotonic() - started)

    async def flood(self, rate: float, seconds: float) -> tuple[float, float]:
        """Send at a fixed rate whatever comes back. Gives the 200s a second and the peak MB."""
        started, before, peak = time.monotonic(), self.statuses[200], 0.0

        async def one() -> None:
            status = await send(self.port, self.message)
            self.statuses[status] += 1

        async with asyncio.TaskGroup() as group:
            for number in range(int(rate * seconds)):
                await asyncio.sleep(started + number / rate - time.monotonic())
                group.create_task(one())
                if number % (int(rate / 2) + 1) == 0:
                    processes = [self.server, *self.server.children()]
                    peak = max(peak, sum(p.memory_info().rss for p in processes) / 1e6)
        return (self.statuses[200] - before) / (time.monotonic() - started), peak

    async def watch_health(self) -> None:
        while True:
            started = time.monotonic()
            if await send(self.port, request("GET /health")) != 200:
                self.statuses[NO_ANSWER] += 1
            self.slowest_health = max(self.slowest_health, time.monotonic() - started)
            await asyncio.sleep(0.05)


async def measure(run: Run, seconds: float) -> tuple[dict[str, str], bool]:
    """A column of the table, and whether the service held."""
    huge_message = stage1(HUGE_POINTS)
    capacity = await run.capacity(seconds / 2)
    watch = asyncio.create_task(run.watch_health())
    _, early = await run.flood(2 * capacity, seconds / 2)
    carried, late = await run.flood(2 * capacity, seconds)
    health, run.slowest_health = run.slowest_health, 0
    huge = asyncio.create_task(send(run.port, huge_message))
    while not huge.done():
        await run.flood(2 * capacity, 2)
    watch.cancel()
    statuses = ", ".join(f"{status}: {count:,}" for status, count in sorted(run.statuses.items()))
    column = {
        "Capacity, requests a second": f"{capacity:.0f}",
        "Answered with 200 at twice that, a second": f"{carried:.0f}",
        "Statuses": statuses,
        "Peak memory, first third and then the rest": f"{early:.0f} MB, {late:.0f} MB",
        "Slowest `/health`": f"{health * 1e3:.0f} ms",
        f"Slowest `/health` with a {HUGE_POINTS:,}-point solve added": (
            f"{run.slowest_health * 1e3:.0f} ms"
        ),
    }
    return column, (
        run.statuses.keys() <= {200, 503}
        and huge.result() == 200
        and late <= MEMORY_SLACK * early
        and max(health, run.slowest_health) <= 1
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10, help="length of the main flood")
    parser.add_argument("--write", action="store_true", help="rewrite the table in the docs")
    args = parser.parse_args()
    results = []
    for workers in (1, 2):
        with serving(workers, session_ttl=5) as (port, server, _):
            results.append(asyncio.run(measure(Run(port, server, stage1(POINTS)), args.seconds)))
    (one, one_held), (two, two_held) = results
    table = markdown(["", "1 worker", "2 workers"], ([name, one[name], two[name]] for name in one))
    report = f"{table}\n\nMeasured on {machine()}. The client shares those cores."
    print(report)
    if args.write:
        rewrite("operations.md", "load", report)
    if not (one_held and two_held):
        print("The service did not hold.", file=sys.stderr)
    return not (one_held and two_held)


if __name__ == "__main__":
    sys.exit(main())
