"""One stage 1 and one batch of arrivals, for every strategy and reply."""

from collections.abc import Iterator
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import numpy as np

from benchmarks import datasets, inputs, pages
from steadymatch.core.arrays import FloatArray
from steadymatch.core.stop import Stop
from steadymatch.planning.inputs import Points, Reply, Stage1Input, Stage2Input, StrategyChoice
from steadymatch.planning.results import Outcome, Stage2Outcome
from steadymatch.planning.stage1 import stage1
from steadymatch.planning.stage2 import stage2

ARRIVALS = 40
DRAWS = 5
REPLIES: tuple[Reply, ...] = ("basic", "best")


class Case(NamedTuple):
    name: str
    draws: list[tuple[Points, Points]]  # the first points, and the arrivals
    wrong_k: int | None = None  # a misjudged k to try as well


class Result(NamedTuple):
    """Means over a case's draws, but for the two bounds, which are the worst."""

    stage1: float
    factor: float | None  # None if the replies carried no guarantee
    ratio: dict[Reply, float]
    broken: dict[Reply, float]
    above_bound: float


class Findings(NamedTuple):
    case: Case
    broken_by_solving_again: float
    ratio_breaking_nothing: float
    strategies: dict[str, Result]


def as_points(values: FloatArray) -> Points:
    """Latitudes and longitudes, or numbers on the line."""
    return Points("geo", values) if values.ndim == 2 else Points("coordinates", values[:, None])


def cases(data: Path) -> Iterator[Case]:
    ordinary = datasets.places(data) | {
        "Trensurb departure times": datasets.departure_times(data),
        "Uniform on the line": inputs.LINE["uniform"](2_000),
    }
    for name, values in ordinary.items():
        orders = (np.random.default_rng(draw).permutation(values) for draw in range(DRAWS))
        even = len(values) & ~1
        yield Case(name, [(as_points(v[ARRIVALS:even]), as_points(v[:ARRIVALS])) for v in orders])

    def outside(x: FloatArray) -> list[tuple[Points, Points]]:
        return [(as_points(x), as_points(np.array([x[0] - 1, x[-1] + 1])))]

    yield Case("Figure 1", outside(np.sort(inputs.figure_1(200))))
    x = np.sort(inputs.figure_2(long_pairs=4, short_pairs=20))
    yield Case("Figure 2, arrivals at both ends", outside(x), wrong_k=4)
    starts = np.flatnonzero(np.diff(x) == np.diff(x).max())
    beside = as_points(np.append(x[starts] - 1, x[starts + 1] + 1))
    yield Case("Figure 2, arrivals at each long pair", [(as_points(x), beside)], wrong_k=1)


def ratio_of(outcome: Outcome) -> float:
    assert outcome.optimal_cost is not None
    return outcome.cost / outcome.optimal_cost


def _try(case: Case, strategy: StrategyChoice, k: int | None = None) -> Result:
    first, factors = [], []
    outcomes: dict[Reply, list[Stage2Outcome]] = {reply: [] for reply in REPLIES}
    for points, arrivals in case.draws:
        session = stage1(Stage1Input(points, k, strategy), Stop())
        first.append(ratio_of(session.outcome()))
        for reply in REPLIES:
            outcome = stage2(session, Stage2Input(arrivals, reply=reply), Stop())[0]
            outcomes[reply].append(outcome)
            factors.append(outcome.guarantee.stage2_factor if outcome.guarantee else np.inf)
    return Result(
        stage1=fmean(first),
        factor=max(factors) if max(factors) < np.inf else None,
        ratio={reply: fmean(map(ratio_of, outcomes[reply])) for reply in REPLIES},
        broken={reply: fmean(o.recourse for o in outcomes[reply]) for reply in REPLIES},
        above_bound=max(o.cost / o.lower_bound - 1 for o in outcomes["best"]),
    )


def examine(case: Case) -> Findings:
    untouched = [
        stage2(stage1(Stage1Input(points, k=0), Stop()), Stage2Input(new, max_recourse=0), Stop())[
            0
        ]
        for points, new in case.draws
    ]
    points, arrivals = case.draws[0]
    strategies = {
        "`certified`": _try(case, "certified"),
        "`known_k`": _try(case, "known_k", len(arrivals) // 2),
    }
    if case.wrong_k:
        strategies[f"`known_k`, misjudged `k` = {case.wrong_k}"] = _try(
            case, "known_k", case.wrong_k
        )
    if points.form != "geo":
        strategies["`laminar`"] = _try(case, "laminar")
    broken = fmean(outcome.optimal_recourse or 0 for outcome in untouched)
    return Findings(case, broken, fmean(map(ratio_of, untouched)), strategies)


def show_ratio(ratio: float) -> str:
    return f"{ratio:.3f}" if ratio < 100 else f"{ratio:,.0f}"


def tables(findings: list[Findings]) -> str:
    baselines = [
        [
            found.case.name,
            " + ".join(f"{len(points):,}" for points in found.case.draws[0]),
            f"{found.broken_by_solving_again:.0f}",
            show_ratio(found.ratio_breaking_nothing),
        ]
        for found in findings
    ]
    strategies = [
        [
            "" if position else found.case.name,
            name,
            show_ratio(result.stage1),
            f"{result.factor:.2f}" if result.factor else "none",
            *(f"{show_ratio(result.ratio[r])} ({result.broken[r]:.0f})" for r in REPLIES),
            f"{result.above_bound:.2%}",
        ]
        for found in findings
        for position, (name, result) in enumerate(found.strategies.items())
    ]
    first = ("Input", "Points + arrivals", "Solving again: pairs broken", "Breaking nothing: ratio")
    second = ("Input", "Strategy", "Stage 1", "Proven", "`basic`", "`best`", "Above bound")
    return f"{pages.markdown(first, baselines)}\n\n{pages.markdown(second, strategies)}"
