"""One stage 1 and one batch of arrivals, for every strategy and reply."""

from statistics import fmean
from typing import NamedTuple

import numpy as np

from benchmarks import pages
from benchmarks.study.cases import Case
from steadymatch.core.stop import Stop
from steadymatch.planning.inputs import Reply, Stage2Input, StrategyChoice
from steadymatch.planning.results import Outcome, Stage2Outcome
from steadymatch.planning.stage2 import stage2

REPLIES: tuple[Reply, ...] = ("basic", "best")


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


def ratio_of(outcome: Outcome) -> float:
    assert outcome.optimal_cost is not None
    return outcome.cost / outcome.optimal_cost


def _try(case: Case, strategy: StrategyChoice, k: int | None = None) -> Result:
    first, factors = [], []
    outcomes: dict[Reply, list[Stage2Outcome]] = {reply: [] for reply in REPLIES}
    for points, arrivals in case.draws:
        session = case.session(points, strategy, k)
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
        stage2(case.session(points, "known_k", 0), Stage2Input(new, max_recourse=0), Stop())[0]
        for points, new in case.draws
    ]
    points = case.draws[0][0]
    strategies = {
        "`certified`": _try(case, "certified"),
        "`nested`": _try(case, "nested"),
        "`known_k`": _try(case, "known_k", case.true_k),
    }
    if case.wrong_k:
        strategies[f"`known_k`, misjudged `k` = {case.wrong_k}"] = _try(
            case, "known_k", case.wrong_k
        )
    if points.form == "coordinates":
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
