"""A day in the life of a plan: python -m benchmarks.day [--write]

Drivers and orders arrive, move, refuse, lock and complete, one change at a time, on a real server
with the SQLite store. Exits non-zero if the last tenth of the changes takes over 1.2 times the
time or the stored bytes of the second tenth.
"""

import argparse
import random
import sqlite3
import sys
import time
import uuid
from contextlib import closing
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any

import httpx
import numpy as np

from benchmarks.load import serving
from benchmarks.pages import figures, machine, markdown, rewrite

Json = dict[str, Any]

CITY, STEP = 20_000, 150  # metres across, and of a typical move
MOST_GROWTH = 1.2
PLAN = "/plans/day"
PLAN_BYTES = "SELECT length(record) + (SELECT sum(length(entry)) FROM history) FROM plans"
RECEIPT_BYTES = "SELECT sum(length(content)) FROM receipts"


def by_driver(pairs: list[Json]) -> dict[str, str]:
    return {min(pair["a"], pair["b"]): max(pair["a"], pair["b"]) for pair in pairs}


class Board:
    """What a dispatcher knows. It follows the pairs by what each answer removes and adds."""

    def __init__(self, size: int) -> None:
        self._size, self._rng, self._numbers = size, random.Random(0), count()
        self.points: dict[str, Json] = {}
        self.partner: dict[str, str] = {}  # of each driver who has one
        self._locked: list[tuple[str, str]] = []

    def arrival(self) -> Json:
        side = "driver" if 2 * len(self._drivers()) < len(self.points) else "order"
        x, y = (self._rng.uniform(0, CITY) for _ in "xy")
        point = {"id": f"{side}-{next(self._numbers):06}", "side": side, "x": x, "y": y}
        self.points[str(point["id"])] = point
        return point

    def next_change(self) -> Json:
        """Completions make room for arrivals, so that the plan keeps its size."""
        draw = self._rng.random()
        if draw < 0.25:
            driver = self.points[self._rng.choice(self._drivers())]
            for axis in "xy":
                driver[axis] = min(max(self._rng.gauss(driver[axis], STEP), 0), CITY)
            return {"moves": [{name: driver[name] for name in ("id", "x", "y")}]}
        if draw < 0.3:
            return {"forbidden": [self._open_pair()]}
        if len(self.points) < self._size + self._rng.randint(-10, 10):
            return {"arrivals": [self.arrival()]}
        if len(self._locked) <= self._size // 50:
            self._locked.append(self._open_pair())
            return {"pinned": self._locked[-1:]}
        done = self._locked.pop(0)
        for name in done:
            del self.points[name]
        return {"departures": done}

    def follow(self, removed: list[Json], added: list[Json]) -> None:
        for driver in by_driver(removed):
            del self.partner[driver]
        self.partner |= by_driver(added)

    def _drivers(self) -> list[str]:
        return [name for name, point in self.points.items() if point["side"] == "driver"]

    def _open_pair(self) -> tuple[str, str]:
        locked = dict(self._locked)
        return self._rng.choice([pair for pair in self.partner.items() if pair[0] not in locked])


@dataclass
class Tenth:
    seconds: list[float] = field(default_factory=list)
    ratios: list[float] = field(default_factory=list)
    broken: list[int] = field(default_factory=list)
    plan_bytes: int = 0  # at its end
    receipt_bytes: int = 0  # that it added


def live(http: httpx.Client, database: Path, args: argparse.Namespace) -> list[Tenth]:
    board, tenths = Board(args.points), [Tenth() for _ in range(10)]
    first = {"points": [board.arrival() for _ in range(args.points)], "k": 0}
    board.follow([], http.put(PLAN, json=first).raise_for_status().json()["matching"])
    options = {"include_matching": False, "max_ratio": args.max_ratio or None}
    for tenth in tenths:
        for _ in range(args.changes // 10):
            body, key = board.next_change() | options, {"Idempotency-Key": str(uuid.uuid4())}
            started = time.perf_counter()
            response = http.post(f"{PLAN}/changes", json=body, headers=key)
            tenth.seconds.append(time.perf_counter() - started)
            if response.is_error:
                sys.exit(f"{body} was refused: {response.text}")
            answer = response.json()
            board.follow(answer["removed"], answer["added"])
            tenth.ratios.append(answer["ratio"] or np.nan)
            tenth.broken.append(answer["recourse"])
        with closing(sqlite3.connect(database)) as connection:
            (tenth.plan_bytes,) = connection.execute(PLAN_BYTES).fetchone()
            (receipts,) = connection.execute(RECEIPT_BYTES).fetchone()
        tenth.receipt_bytes = receipts - sum(earlier.receipt_bytes for earlier in tenths)
    if by_driver(http.get(PLAN).json()["matching"]) != board.partner:
        sys.exit("The changes do not add up to the plan's matching.")
    return tenths


def column(tenths: list[Tenth]) -> dict[str, str]:
    ms = 1e3 * np.concatenate([tenth.seconds for tenth in tenths])
    ratios = np.concatenate([tenth.ratios for tenth in tenths])
    broken = np.concatenate([tenth.broken for tenth in tenths])
    return {
        "Median time, ms": figures(np.median(ms)),
        "99th percentile, ms": figures(np.percentile(ms, 99)),
        "Total time, s": figures(ms.sum() / 1e3),
        "Ratio, mean and worst": f"{np.nanmean(ratios):.3f}, {np.nanmax(ratios):.3f}",
        "Changes with no ratio": str(np.isnan(ratios).sum()),
        "Pairs broken a change, mean and most": f"{broken.mean():.2f}, {broken.max()}",
        "Plan and history at the end, kB": figures(tenths[-1].plan_bytes / 1e3),
        "Answers kept for repeats, kB added": figures(sum(t.receipt_bytes for t in tenths) / 1e3),
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=2_000)
    parser.add_argument("--changes", type=int, default=10_000)
    parser.add_argument("--max-ratio", type=float, default=1.1, help="0 for the default budget")
    parser.add_argument("--write", action="store_true", help="rewrite the table in the docs")
    args = parser.parse_args()
    with (
        serving(1, session_ttl=86_400, plan_history=args.changes // 10) as (port, _, database),
        httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=600, trust_env=False) as http,
    ):
        tenths = live(http, database, args)
    second, last = tenths[1], tenths[-1]
    columns = [column([second]), column([last]), column(tenths)]
    rows = ([name, *(each[name] for each in columns)] for name in columns[0])
    slower, larger = sum(last.seconds) / sum(second.seconds), last.plan_bytes / second.plan_bytes
    policy = f"`max_ratio` {args.max_ratio}" if args.max_ratio else "the default budget"
    report = (
        f"{markdown(['', 'Second tenth', 'Last tenth', 'All'], rows)}\n\n"
        f"{args.changes:,} changes on about {args.points:,} points, with {policy}. The last tenth "
        f"takes {slower:.2f} times the time of the second and {larger:.2f} times its bytes. "
        f"Measured on {machine()}."
    )
    print(report)
    if args.write:
        rewrite("plans.md", "day", report)
    return max(slower, larger) > MOST_GROWTH


if __name__ == "__main__":
    sys.exit(main())
