"""The rows for coordinates, the globe and a matrix."""

from collections.abc import Iterator
from statistics import median
from typing import Any

from benchmarks import datasets, inputs
from benchmarks.bench import TIMES, Bench, Row, beside, compare_costs, time_peer
from benchmarks.peers import Metric, Peer
from benchmarks.server import encode, median_seconds, serving
from steadymatch.core.arrays import FloatArray

SPARSE, COLD = "LEMON sparse", "our cold optimum"
SIZES: dict[Peer, tuple[int, ...]] = {
    "networkx": (100, 200, 400),
    "rustworkx": (100, 400, 1_000),
    "LEMON complete": (100, 400, 1_000, 2_000),
    "LEMON sparse": (100, 400, 2_000, 10_000, 100_000),
}


def _as_sent(points: FloatArray, metric: Metric) -> Any:
    if metric == "haversine":
        return [{"lat": lat, "lon": lon} for lat, lon in points.tolist()]
    return points


def exact_peers(bench: Bench) -> Iterator[Row]:
    rows: list[tuple[Peer, int, int | None, int | None]] = [
        ("networkx", 400, 1_000, 10_000),
        ("rustworkx", 1_000, None, None),
        ("LEMON complete", 2_000, 20, 100),
    ]
    for peer, count, must, aim in rows:
        ours, (theirs, costs) = bench.optimum(count).seconds, bench.peer(peer, count)
        row = beside(
            f"Optimum, {count:,} points in the plane", ours, peer, theirs, must, aim, costs
        )
        yield row._replace(value=theirs / ours, unit=f"{TIMES} faster than {peer}", at_least=True)


def large(bench: Bench) -> Iterator[Row]:
    points = inputs.uniform(100_000)
    cold, (theirs, costs) = bench.optimum(100_000), bench.peer("LEMON sparse", 100_000)
    yield beside("Optimum, 100,000 uniform points", cold.seconds, SPARSE, theirs, 1.5, 0.5, costs)
    seconds, answer = bench.server.stage1(points=points, k=10)
    compare_costs(answer["optimal_cost"], cold.answer["optimal_cost"], exact=True)
    yield beside("The same with `k` = 10", seconds, SPARSE, theirs, 3, 0.7)
    with bench.server.session(points=points, k=10) as session:
        arrivals = inputs.arrivals(points, 20)
        seconds = bench.server.stage2(session, arrivals=arrivals, reply="basic").seconds
    work = "… then 20 arrivals, `basic`, with the exact optimum"
    yield beside(work, seconds, COLD, cold.seconds, 0.5, 0.05)
    tenth = bench.optimum(10_000).seconds
    yield beside("Growth in the plane: 100,000 points", cold.seconds, "our 10,000", tenth, 25)


def two_arrivals(bench: Bench) -> Iterator[Row]:
    """Each request has other arrivals, since the time depends on how far apart they fall."""
    points, cold = inputs.uniform(100_000), bench.optimum(100_000).seconds
    arrivals = iter(inputs.arrivals(points, 50).reshape(-1, 2, 2))
    with bench.server.session(points=points) as session:

        def run() -> float:
            fields = {"session_id": session, "commit": True, "include_optimum": False}
            body = encode(fields | {"arrivals": next(arrivals), "reply": "best"})
            seconds, answer = bench.server.send("POST", "/stage2", body)
            bench.server.send("DELETE", f"/sessions/{answer['session_id']}")
            return seconds

        seconds = median_seconds(run, 25)
    work = "Two arrivals on 100,000 points, `best`, committed, `include_optimum: false`"
    yield beside(work, seconds, COLD, cold, 0.15, 0.02)


def million(bench: Bench) -> Iterator[Row]:
    """On a fresh server with the default limits. The two sizes take turns."""
    count = 1_000_000
    large, small = inputs.uniform(count), inputs.uniform(count // 10)
    with serving() as server:
        idle = server.resident_bytes(peak=False)
        seconds, tenths = [server.stage1(1, points=large, k=0).seconds], []
        used = server.resident_bytes(peak=True) - idle
        for _ in range(4):
            tenths.append(server.stage1(points=small, k=0).seconds)
            seconds.append(server.stage1(1, points=large, k=0).seconds)
        default = server.stage1(1, points=large).seconds
    work = "Optimum, 1,000,000 uniform points"
    yield beside(work, median(seconds), "our 100,000", median(tenths), 15, 11)
    yield Row("… and its peak memory", used / count / 1e3, " KB a point", 1.2)
    yield Row("… and stage 1 with the default strategy", default, " s", 120)


def _beside_sparse(bench: Bench, name: str, points: FloatArray, metric: Metric) -> Row:
    seconds, answer = bench.server.stage1(3, points=_as_sent(points, metric), k=0)
    theirs = time_peer("LEMON sparse", points, metric)
    costs = compare_costs(answer["optimal_cost"], theirs.cost, exact=False)
    work = f"Optimum, {len(points):,} points: {name}"
    return beside(work, seconds, SPARSE, theirs.seconds, note=costs)


def awkward(bench: Bench) -> Iterator[Row]:
    for name, family in inputs.AWKWARD.items():
        yield _beside_sparse(bench, name, family(30_000), "euclidean")._replace(must=3, aim=1)
    if bench.data:
        points = datasets.earthquakes(bench.data)
        yield _beside_sparse(bench, "earthquakes", points, "haversine")._replace(must=3, aim=1)


def certified(bench: Bench) -> Iterator[Row]:
    cases = {f"{count:,} uniform points": inputs.uniform(count) for count in (10_000, 100_000)}
    if bench.data:
        cases["the earthquakes"] = _as_sent(datasets.earthquakes(bench.data), "haversine")
    for name, points in cases.items():
        cold = bench.server.stage1(9, points=points, k=0).seconds
        seconds, answer = bench.server.stage1(9, points=points, strategy="certified")
        note = f"factor {answer['guarantee']['stage2_factor']:.2f}"
        yield beside(f"`certified` stage 1, {name}", seconds, COLD, cold, 1.5, None, note)


def best(bench: Bench) -> Iterator[Row]:
    points = inputs.uniform(10_000)
    cold = bench.server.stage1(9, points=points, k=0).seconds
    with bench.server.session(points=points) as session:
        seconds, answer = bench.server.stage2(session, arrivals=inputs.arrivals(points, 20))
    above = answer["cost"] / answer["lower_bound"] - 1
    work, note = "`best`, 10,000 uniform points, 20 arrivals", f"{above:.2%} above `lower_bound`"
    yield beside(work, seconds, COLD, cold, 5, None, note)


def matrix(bench: Bench) -> Iterator[Row]:
    metres = inputs.travel_matrix(2_000)
    with serving() as server:
        seconds, answer = server.stage1(3, matrix=metres.astype(int))
        peak = server.resident_bytes(peak=True)
    theirs = time_peer("LEMON complete", metres, "matrix")
    costs = compare_costs(answer["optimal_cost"], theirs.cost, exact=True)
    work = "Stage 1, a matrix of 2,000 locations"
    yield beside(work, seconds, "LEMON complete", theirs.seconds, 2, None, costs)
    yield Row("… and the server's whole peak memory", peak / 1e6, " MB", 1000)


def limits(bench: Bench) -> Iterator[Row]:
    ours, (theirs, costs) = bench.optimum(250_000).seconds, bench.peer("LEMON sparse", 250_000)
    yield beside("Optimum, 250,000 uniform points", ours, SPARSE, theirs, note=costs)
    for count, dimensions in ((20_000, 8), (5_000, 64)):
        points = inputs.uniform(count, dimensions)
        yield _beside_sparse(bench, f"{dimensions} dimensions", points, "euclidean")


def curve(bench: Bench) -> Iterator[Row]:
    """No rows: the remaining points of the plot."""
    for peer, counts in SIZES.items():
        for count in counts:
            bench.peer(peer, count)
    yield from ()
