"""The strategies: each chooses M1 for the open points, those neither pinned nor left out."""

from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import NONE, IndexArray, indices, pairs_of, renumbering
from steadymatch.core.blossom.solver import NoMatching
from steadymatch.core.blossom.warm import WarmStart
from steadymatch.core.line.tree import LaminarTree, build_tree
from steadymatch.core.optimum import Matcher, carry, matcher_for
from steadymatch.core.replies.change import costliest
from steadymatch.core.spaces.space import Space
from steadymatch.core.stop import Stop
from steadymatch.core.strategies import certified
from steadymatch.core.strategies.known_k import hedge
from steadymatch.planning.inputs import Stage1Input, Strategy
from steadymatch.planning.instance import Instance
from steadymatch.planning.problems import refuse

LAMINAR_FACTOR = 10.0
KNOWN_K_FACTOR = 3.0


class Wish(NamedTuple):
    """How the first matching is to be chosen."""

    strategy: Strategy
    k: int | None = None
    adopted: IndexArray | None = None  # a partner for each point, or NONE
    warm: WarmStart | None = None  # for an adopted matching
    solve: bool = True  # False adopts the matching without finding the optimum


class Optimum(NamedTuple):
    cost: float  # prices included
    left_out: int  # points with no price


class Choice(NamedTuple):
    a: IndexArray
    b: IndexArray
    optimum: Optimum | None
    stage2_factor: float  # it holds in a metric only
    warm: WarmStart | None = None
    hedged: IndexArray | None = None
    laminar: LaminarTree | None = None
    freed_at: IndexArray | None = None


def pick_strategy(request: Stage1Input, instance: Instance) -> Strategy:
    asked, metric = request.strategy, instance.costs.metric
    if request.matching is not None:
        if asked != "auto":
            message = f"`matching` is adopted as it is. Leave out it or the strategy {asked}."
            raise refuse("strategy_not_applicable", "/strategy", message)
        return "adopted"
    sortable = metric == "line" and instance.space.is_line
    if asked == "auto":
        if request.k is not None:
            return "known_k"
        return "laminar" if sortable else "certified"
    if asked == "known_k" and request.k is None:
        raise refuse("invalid_request", "/k", "known_k needs `k`, half the arrivals expected.")
    if asked == "laminar" and not sortable:
        cause = "with rules or forbidden pairs" if metric == "line" else f"in the metric {metric}"
        message = f"laminar does not work {cause}. Use certified, or known_k with `k`."
        raise refuse("strategy_not_applicable", "/strategy", message)
    return asked


def choose(space: Space, wish: Wish, stop: Stop) -> tuple[IndexArray | None, Choice]:
    """An order of the points with the paired ones first, and a choice on positions in that order.

    The order keeps that of the space within both parts. It is None if all points are paired.
    """
    if wish.adopted is not None:
        order = _paired_first(wish.adopted)
        mate = renumbering(len(space), order)[wish.adopted[order]]
        warm = carry(wish.warm, len(space), order)
        if not wish.solve:
            return order, Choice(*pairs_of(mate), None, np.inf, warm)
        try:
            return order, adopt(space.take(order), mate, warm, stop)
        except NoMatching as failure:
            raise NoMatching(order[failure.points]) from None
    if len(space) % 2 == 0 and (space.is_metric or not space.rules.partial):
        return None, _choose_perfect(space, wish, None, stop)
    matcher = matcher_for(space, stop)
    best, optimum, warm = _optimum(matcher)
    order = _paired_first(best)
    warm = carry(warm, len(space), order)
    if space.rules.partial and not space.is_metric:
        mate = renumbering(len(space), order)[best[order]]
        return order, Choice(*pairs_of(mate), optimum, np.inf, warm)
    paired = space.take(order[:-1])
    choice = _choose_perfect(paired, wish, carry(warm, len(space), np.arange(len(paired), dtype=np.int32)), stop)
    return order, choice._replace(optimum=optimum)


def _paired_first(mate: IndexArray) -> IndexArray:
    return np.append(indices(mate != NONE), indices(mate == NONE))


def _choose_perfect(space: Space, wish: Wish, warm: WarmStart | None, stop: Stop) -> Choice:
    if wish.strategy == "laminar":
        return laminar(space, stop)
    if wish.k is not None:
        return known_k(space, wish.k, warm, stop)
    return certify(space, stop)


def laminar(space: Space, stop: Stop) -> Choice:
    """For sorted points."""
    x = space.values[:, 0]
    tree = build_tree(x, stop)
    optimum = Optimum(float((x[1::2] - x[::2]).sum()), 0)
    return Choice(tree.low, tree.high, optimum, LAMINAR_FACTOR, laminar=tree)


def known_k(space: Space, k: int, warm: WarmStart | None, stop: Stop) -> Choice:
    matcher = matcher_for(space, stop, warm)
    try:
        mate, exposed = hedge(matcher, k, stop)
    except NoMatching:
        # Outside a metric the core may strand the points that it leaves out; O1 cannot.
        best, optimum, warm = _optimum(matcher)
        a, b = pairs_of(best)
        return Choice(a, b, optimum, np.inf, warm, costliest(space.distance(a, b), k))
    _, optimum, warm = _optimum(matcher, mate if k == 0 or len(exposed) == len(mate) else None)
    a, b = pairs_of(mate)
    return Choice(a, b, optimum, KNOWN_K_FACTOR, warm, indices(np.isin(a, exposed)))


def certify(space: Space, stop: Stop) -> Choice:
    matcher = matcher_for(space, stop)
    if space.is_metric:
        certified.prepare(matcher)
    mate, optimum, warm = _optimum(matcher)
    factor = np.inf
    if space.is_metric:
        stop.doing = "proving the factor"
        mate, factor = certified.steadiest(matcher, mate, stop)
    if space.is_line and factor > LAMINAR_FACTOR:
        return laminar(space, stop)
    return Choice(*pairs_of(mate), optimum, factor, warm)


def adopt(space: Space, mate: IndexArray, warm: WarmStart | None, stop: Stop) -> Choice:
    """`space` includes the point that `mate` leaves out, if any."""
    matcher = matcher_for(space, stop, warm)
    if space.is_metric and warm is None:
        certified.prepare(matcher)
    _, optimum, warm = _optimum(matcher)
    stop.doing = "proving the factor"
    factor = certified.prove(matcher, mate) if space.is_metric else np.inf
    return Choice(*pairs_of(mate), optimum, factor, warm)


def _optimum(
    matcher: Matcher, known: IndexArray | None = None
) -> tuple[IndexArray, Optimum, WarmStart | None]:
    mate = matcher.cheapest(len(matcher.space) // 2) if known is None else known
    left_out, prices = matcher.space.rules.leaving_out(indices(mate == NONE))
    cost = float(matcher.space.distance(*pairs_of(mate)).sum()) + prices
    return mate, Optimum(cost, left_out), matcher.warm_start()
