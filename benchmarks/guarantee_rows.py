"""The rows for `nested`, a price on changes, a ratio to hold, and stretch."""

from collections.abc import Iterator

from benchmarks import inputs
from benchmarks.bench import Bench, Row, beside, compare_costs, time_peer
from benchmarks.line_rows import MILLION, checked, in_sorts, time_a_sort
from benchmarks.plane_rows import COLD
from steadymatch.core.arrays import FloatArray


def nested(bench: Bench) -> Iterator[Row]:
    cold = bench.optimum(100_000)
    seconds, answer = bench.server.stage1(3, points=inputs.uniform(100_000), strategy="nested")
    compare_costs(answer["optimal_cost"], cold.answer["optimal_cost"], exact=True)
    note = f"ratio {answer['ratio']:.3f}"
    work = "`nested` stage 1, 100,000 uniform points"
    yield beside(work, seconds, COLD, cold.seconds, 10, None, note)
    for name, family in inputs.LINE.items():
        points, sort = family(MILLION), time_a_sort()
        seconds = checked(bench.server.stage1(3, points=points, strategy="nested"), points)
        yield in_sorts(sort, f"`nested` stage 1, line, 1,000,000 points: {name}", seconds, 15, None)


def policies(bench: Bench) -> Iterator[Row]:
    """The ratio is half way to that of breaking nothing, so that the search has work to do."""
    points = inputs.uniform(10_000)
    arrivals = inputs.arrivals(points, 20)
    cold = bench.server.stage1(9, points=points, k=0)
    mean_pair = cold.answer["optimal_cost"] / (len(points) // 2)
    with bench.server.session(points=points) as session:
        untouched = bench.server.stage2(session, arrivals=arrivals, max_recourse=0).answer["ratio"]
        for name, value, must in (
            ("change_cost", mean_pair, 2),
            ("max_ratio", (1 + untouched) / 2, 10),
        ):
            seconds, answer = bench.server.stage2(session, arrivals=arrivals, **{name: value})
            note = (
                f"at {value:.4f}, "
                f"{answer['recourse']} pairs broken for a ratio of {answer['ratio']:.4f}"
            )
            work = f"`{name}`, 10,000 uniform points, 20 arrivals"
            yield beside(work, seconds, COLD, cold.seconds, must, None, note)


def _nearly_metric(count: int) -> FloatArray:
    """Whole metres, each pair up to a tenth longer than the straight line."""
    noise = inputs.uniform(count, count)
    metres: FloatArray = inputs.travel_matrix(count) * (1 + (noise + noise.T) / 20)
    return metres.round()


def stretch(bench: Bench) -> Iterator[Row]:
    metres = _nearly_metric(2_000)
    seconds, answer = bench.server.stage1(3, matrix=metres.astype(int))
    theirs = time_peer("LEMON complete", metres, "matrix")
    costs = compare_costs(answer["optimal_cost"], theirs.cost, exact=True)
    note = f"stretch {answer['guarantee']['stretch']:.3f}; {costs}"
    work = "Stage 1, a nearly metric matrix of 2,000 locations"
    yield beside(work, seconds, "LEMON complete", theirs.seconds, 1, None, note)
