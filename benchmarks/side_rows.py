"""The rows for two sides, a table and a list of costs."""

from collections.abc import Iterator
from time import perf_counter
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

import steadymatch
from benchmarks import inputs
from benchmarks.bench import Bench, Row, beside, compare_costs, duration, time_peer
from benchmarks.peers import Peer
from benchmarks.server import median_seconds, serving
from steadymatch.core.arrays import FloatArray

DRIVERS, ORDERS = 50_000, 40_000
_TIME_LIMIT = 120  # seconds: the server's default


def _as_sent(drivers: FloatArray, orders: FloatArray) -> list[dict[str, Any]]:
    sides = ("driver", drivers), ("order", orders)
    return [{"x": x, "y": y, "side": side} for side, at in sides for x, y in at.tolist()]


def two_sides(bench: Bench) -> Iterator[Row]:
    rivals: tuple[Peer, ...] = ("scipy", "POT")
    for name, count, must, aim in (
        ("uniform", 5_000, 0.1, 0.02),
        ("unlike clusters", 4_000, 0.5, 0.1),
        ("clouds apart", 2_000, 1, 0.3),
    ):
        sides = inputs.TWO_SIDES[name](count, count)
        seconds, answer = bench.server.stage1(points=_as_sent(*sides), k=0)
        solved = {peer: time_peer(peer, np.stack(sides), "euclidean") for peer in rivals}
        for theirs in solved.values():
            compare_costs(answer["optimal_cost"], theirs.cost, exact=True)
        faster, slower = sorted(rivals, key=lambda peer: solved[peer].seconds)
        work = f"Two sides, {count:,} each: {name}"
        note = f"same cost; {slower} took {duration(solved[slower].seconds)}"
        yield beside(work, seconds, faster, solved[faster].seconds, must, aim, note)


def fleet(bench: Bench) -> Iterator[Row]:
    """Too large for the peers. Each on a fresh server, with the default strategy."""
    for name, family in inputs.TWO_SIDES.items():
        with serving() as server:
            idle = server.resident_bytes(peak=False)
            seconds = server.stage1(1, points=_as_sent(*family(DRIVERS, ORDERS))).seconds
            used = server.resident_bytes(peak=True) - idle
        yield Row(f"{DRIVERS:,} drivers and {ORDERS:,} orders: {name}", seconds, " s", _TIME_LIMIT)
        yield Row("… and its peak memory", used / (DRIVERS + ORDERS) / 1e3, " KB a point", 5)


def assignment(bench: Bench) -> Iterator[Row]:
    count = 2_000
    tables = {
        "random": inputs.uniform(count, count),
        "distances": cdist(*inputs.TWO_SIDES["uniform"](count, count)),
    }
    for name, costs in tables.items():
        ours = costs[steadymatch.linear_sum_assignment(costs)].sum()  # this also loads the kernels

        def run(costs: FloatArray = costs) -> float:
            start = perf_counter()
            steadymatch.linear_sum_assignment(costs)
            return perf_counter() - start

        theirs = time_peer("scipy", costs, "matrix")
        work = f"`linear_sum_assignment` in process, {count:,} by {count:,}: {name}"
        note = compare_costs(ours, theirs.cost, exact=True)
        yield beside(work, median_seconds(run), "scipy", theirs.seconds, 1, 0.3, note)


def listed(bench: Bench) -> Iterator[Row]:
    count, pairs = 50_000, 300_000
    costs = inputs.cost_list(count, pairs)
    sent = [[int(a), int(b), cost] for a, b, cost in costs.tolist()]
    seconds, answer = bench.server.stage1(costs=sent)
    theirs = time_peer("LEMON", costs, "list")
    note = compare_costs(answer["optimal_cost"], theirs.cost, exact=True)
    work = f"`costs`: {count:,} points, {pairs:,} random pairs"
    yield beside(work, seconds, "LEMON", theirs.seconds, 1, 0.3, note)
