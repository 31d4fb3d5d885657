"""The rows on a million points of the line."""

from collections.abc import Iterator
from time import perf_counter

import numpy as np

from benchmarks import inputs
from benchmarks.bench import Bench, Row, against, beside, compare_costs, duration
from benchmarks.server import Timed, median_seconds, serving
from steadymatch.core.arrays import FloatArray

MILLION = 1_000_000


def time_a_sort() -> float:
    """numpy's stable argsort of a million random floats."""
    values = inputs.LINE["uniform"](MILLION)

    def run() -> float:
        start = perf_counter()
        values.argsort(kind="stable")
        return perf_counter() - start

    return median_seconds(run)


def in_sorts(sort: float, work: str, seconds: float, must: float, aim: float | None) -> Row:
    return beside(work, seconds, "a sort", sort, must, aim)


def checked(timed: Timed, points: FloatArray) -> float:
    """The seconds, once the optimum is seen to be that of the sorted points."""
    x = np.sort(points)
    compare_costs(timed.answer["optimal_cost"], float((x[1::2] - x[::2]).sum()), exact=True)
    return timed.seconds


def stages(bench: Bench) -> Iterator[Row]:
    for name, family in inputs.LINE.items():
        points, sort = family(MILLION), time_a_sort()
        seconds = checked(bench.server.stage1(points=points), points)
        yield in_sorts(sort, f"Line, stage 1, 1,000,000 points: {name}", seconds, 15, 4)
        arrivals = inputs.arrivals(points, 100)
        with bench.server.session(points=points) as session:
            for reply, must, aim in (("basic", 1, 0.1), ("best", 5, None)):
                timed = bench.server.stage2(session, arrivals=arrivals, reply=reply)
                seconds = checked(timed, np.append(points, arrivals))
                yield in_sorts(sort, f"… then 100 arrivals, `{reply}`", seconds, must, aim)


def growth_and_output(bench: Bench) -> Iterator[Row]:
    points = inputs.LINE["uniform"](MILLION)
    large = bench.server.stage1(points=points).seconds
    small = bench.server.stage1(points=points[: MILLION // 10]).seconds
    yield beside("Growth on the line: 1,000,000 points", large, "our 100,000", small, 15)
    whole = bench.server.stage1(3, points=points, include_matching=True).seconds
    work = "Line, returning the matching of 1,000,000 points"
    yield Row(work, (whole - large) / time_a_sort(), " sorts more", 10, 3, against(whole, large))


def memory(bench: Bench) -> Iterator[Row]:
    """Each on a fresh server, through stage 1 and a `best` reply."""
    for name, points, must in (
        ("on the line", inputs.LINE["uniform"](MILLION), 1),
        ("in the plane", inputs.uniform(100_000), 5),
    ):
        with serving() as server:
            idle = server.resident_bytes(peak=False)
            with server.session(points=points, include_matching=True) as session:
                seconds = server.stage2(session, arrivals=inputs.arrivals(points, 20)).seconds
            used = server.resident_bytes(peak=True) - idle
        detail = f"{used / 1e6:.0f} MB above {idle / 1e6:.0f} MB; `best` took {duration(seconds)}"
        work = f"Peak memory, {len(points):,} points {name}"
        yield Row(work, used / len(points) / 1e3, " KB a point", must, None, detail)
