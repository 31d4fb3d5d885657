"""The rows beside the last release. The two servers take turns, since the machine's pace drifts."""

from collections.abc import Iterator
from statistics import median

from benchmarks import inputs, release
from benchmarks.bench import Bench, Row, beside, compare_costs
from benchmarks.server import Server, Timed, encode


def _in_turns(ours: Server, theirs: Server, body: bytes, turns: int) -> tuple[float, float]:
    """The median seconds of each, once their costs are seen to agree."""

    def solve(server: Server) -> Timed:
        timed = server.send("POST", "/stage1", body)
        server.send("DELETE", f"/sessions/{timed.answer['session_id']}")
        return timed

    runs = [(solve(ours), solve(theirs)) for _ in range(turns)]
    our_cost, their_cost = (timed.answer["optimal_cost"] for timed in runs[0])
    compare_costs(our_cost, their_cost, exact=True)
    return median(run[0].seconds for run in runs), median(run[1].seconds for run in runs)


def plane(bench: Bench) -> Iterator[Row]:
    families = {"uniform": inputs.uniform, "clusters": inputs.clusters, "rows": inputs.rows}
    with release.serving() as old:
        ours, theirs = _in_turns(bench.server, old, encode({"points": inputs.uniform(50)}), 2_000)
        yield beside("Stage 1, 50 points in the plane", ours, release.NAME, theirs, 1.2)
        for count, turns in ((20_000, 21), (100_000, 9)):
            for name, family in families.items():
                body = encode({"points": family(count), "k": 0})
                ours, theirs = _in_turns(bench.server, old, body, turns)
                work = f"Optimum, {count:,} points: {name}"
                yield beside(work, ours, release.NAME, theirs, 0.6, 0.3, "same cost")
