"""The rows for `nested`, a price on changes, a ratio to hold, and stretch."""

from collections.abc import Iterator

from benchmarks import inputs
from benchmarks.bench import TIMES, Bench, Row, against, compare_costs, time_peer
from benchmarks.line_rows import MILLION, _checked, _in_sorts, _time_a_sort
from benchmarks.plane_rows import COLD
from steadymatch.core.arrays import FloatArray


def nested(bench: Bench) -> Iterator[Row]:
    cold = bench.optimum(100_000)
    seconds, answer = bench.server.stage1(3, points=inputs.uniform(100_000), strategy="nested")
    compare_costs(answer["optimal_cost"], cold.answer["optimal_cost"], exact=True)
    detail = f"{against(seconds, cold.seconds)}; ratio {answer['ratio']:.3f}"
    work = "`nested` stage 1, 100,000 uniform points"
    yield Row(work, seconds / cold.seconds, COLD, 10, None, detail)
    for name, family in inputs.LINE.items():
        points, sort = family(MILLION), _time_a_sort()
        seconds = _checked(bench.server.stage1(3, points=points, strategy="nested"), points)
        yield _in_sorts(
            sort, f"`nested` stage 1, line, 1,000,000 points: {name}", seconds, 15, None
        )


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
            detail = (
                f"{against(seconds, cold.seconds)}; at {value:.4f}, "
                f"{answer['recourse']} pairs broken for a ratio of {answer['ratio']:.4f}"
            )
            work = f"`{name}`, 10,000 uniform points, 20 arrivals"
            yield Row(work, seconds / cold.seconds, COLD, must, None, detail)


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
    detail = f"{against(seconds, theirs.seconds)}; stretch {answer['guarantee']['stretch']:.3f}"
    work, unit = "Stage 1, a nearly metric matrix of 2,000 locations", f"{TIMES} LEMON complete"
    yield Row(work, seconds / theirs.seconds, unit, 1, None, f"{detail}; {costs}")
