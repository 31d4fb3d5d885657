"""The strategies: each chooses M1 for the open points, those neither pinned nor left out."""

from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import IndexArray, indices, pairs_of
from steadymatch.core.blossom.solver import NoMatching
from steadymatch.core.blossom.warm import WarmStart
from steadymatch.core.line.tree import LaminarTree, build_tree
from steadymatch.core.optimum import Matcher, matcher_for
from steadymatch.core.replies.change import costliest
from steadymatch.core.spaces.space import Space
from steadymatch.core.stop import Stop
from steadymatch.core.strategies import certified
from steadymatch.core.strategies.known_k import hedge
from steadymatch.planning.inputs import Metric, Stage1Input, Strategy
from steadymatch.planning.problems import refuse

LAMINAR_FACTOR = 10.0
KNOWN_K_FACTOR = 3.0


class Choice(NamedTuple):
    a: IndexArray
    b: IndexArray
    optimal_cost: float
    stage2_factor: float  # it holds in a metric only
    warm: WarmStart | None = None
    hedged: IndexArray | None = None
    laminar: LaminarTree | None = None


def pick_strategy(request: Stage1Input, metric: Metric | None) -> Strategy:
    asked = request.strategy
    if request.matching is not None:
        if asked != "auto":
            message = f"`matching` is adopted as it is. Leave out it or the strategy {asked}."
            raise refuse("strategy_not_applicable", "/strategy", message)
        return "adopted"
    if asked == "auto":
        if request.k is not None:
            return "known_k"
        return "laminar" if metric == "line" and not request.forbidden else "certified"
    if asked == "known_k" and request.k is None:
        raise refuse("invalid_request", "/k", "known_k needs `k`, half the arrivals expected.")
    if asked == "laminar" and (metric not in ("line", None) or request.forbidden):
        cause = "with forbidden pairs" if metric == "line" else f"in the metric {metric}"
        message = f"laminar does not work {cause}. Use certified, or known_k with `k`."
        raise refuse("strategy_not_applicable", "/strategy", message)
    return asked


def laminar(space: Space, stop: Stop) -> Choice:
    """For sorted points."""
    x = space.values[:, 0]
    tree = build_tree(x, stop)
    optimal_cost = float((x[1::2] - x[::2]).sum())
    return Choice(tree.low, tree.high, optimal_cost, LAMINAR_FACTOR, laminar=tree)


def known_k(space: Space, k: int, warm: WarmStart | None, stop: Stop) -> Choice:
    matcher = matcher_for(space, stop, warm)
    try:
        mate, exposed = hedge(matcher, k, stop)
    except NoMatching:
        # Outside a metric the core may strand the points that it leaves out; O1 cannot.
        best, optimal_cost, warm = _optimum(matcher)
        a, b = pairs_of(best)
        return Choice(a, b, optimal_cost, np.inf, warm, costliest(space.distance(a, b), k))
    _, optimal_cost, warm = _optimum(matcher, mate if k == 0 or len(exposed) == len(mate) else None)
    a, b = pairs_of(mate)
    return Choice(a, b, optimal_cost, KNOWN_K_FACTOR, warm, indices(np.isin(a, exposed)))


def certify(space: Space, stop: Stop) -> Choice:
    matcher = matcher_for(space, stop)
    if space.is_metric:
        certified.prepare(matcher)
    mate, optimal_cost, warm = _optimum(matcher)
    factor = np.inf
    if space.is_metric:
        stop.doing = "proving the factor"
        mate, factor = certified.steadiest(matcher, mate, stop)
    if space.is_line and factor > LAMINAR_FACTOR:
        return laminar(space, stop)
    return Choice(*pairs_of(mate), optimal_cost, factor, warm)


def adopt(space: Space, mate: IndexArray, warm: WarmStart | None, stop: Stop) -> Choice:
    """`space` includes the point that `mate` leaves out, if any."""
    matcher = matcher_for(space, stop, warm)
    if space.is_metric and warm is None:
        certified.prepare(matcher)
    _, optimal_cost, warm = _optimum(matcher)
    stop.doing = "proving the factor"
    factor = certified.prove(matcher, mate) if space.is_metric else np.inf
    return Choice(*pairs_of(mate), optimal_cost, factor, warm)


def _optimum(
    matcher: Matcher, known: IndexArray | None = None
) -> tuple[IndexArray, float, WarmStart | None]:
    mate = matcher.cheapest(len(matcher.space) // 2) if known is None else known
    return mate, float(matcher.space.distance(*pairs_of(mate)).sum()), matcher.warm_start()
