"""The strategies: each chooses the first matching of the points that are not pinned.

The points that the optimum pairs hold a cheapest matching of every smaller size. So a strategy
leaves out whom the optimum does, and need only know how to pair all the points that it is given.
"""

from dataclasses import replace

import numpy as np

from steadymatch.core.arrays import NONE, IndexArray, indices, mates_of, pairs_of, renumbering
from steadymatch.core.blossom.solver import NoMatching
from steadymatch.core.blossom.warm import WarmStart
from steadymatch.core.line.tree import build_tree
from steadymatch.core.optimum import Matcher, carry, matcher_for
from steadymatch.core.replies.change import costliest
from steadymatch.core.spaces.space import Kind, Space
from steadymatch.core.stop import Stop
from steadymatch.core.strategies import certified, nested
from steadymatch.core.strategies.known_k import hedge
from steadymatch.planning.adoption import adopt_quickly, proven_by
from steadymatch.planning.choice import Choice, Optimum, Wish, as_optimum, solved
from steadymatch.planning.coverage import common_price, is_covered, most_pairs, rules_in_the_way
from steadymatch.planning.inputs import Stage1Input, Strategy
from steadymatch.planning.instance import Instance
from steadymatch.planning.problems import refuse

LAMINAR_FACTOR = 10.0
KNOWN_K_FACTOR = 3.0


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
        message = f"laminar does not work {cause}. Use nested, certified, or known_k with `k`."
        raise refuse("strategy_not_applicable", "/strategy", message)
    return asked


def choose(space: Space, wish: Wish, stop: Stop) -> tuple[IndexArray | None, Choice]:
    """An order of the points with the paired ones first, and a choice on positions in that order.

    The order keeps that of the space within both parts. It is None if all points are paired.
    """
    if wish.adopted is not None:
        choice = adopt_quickly(space, wish.adopted, wish, stop)
        choice = choice if wish.solve else choice._replace(optimum=None)
    elif _pairs_all(space):
        choice = _choose_perfect(_without_waiting(space), wish, None, stop)
    else:
        choice = _choose_partial(space, wish, stop)
    if 2 * len(choice.a) == len(space):
        return None, choice
    mate = mates_of(len(space), choice.a, choice.b)
    order = np.append(indices(mate != NONE), indices(mate == NONE))
    new = renumbering(len(space), order)
    warm = carry(choice.warm, len(space), order)
    return order, choice._replace(a=new[choice.a], b=new[choice.b], warm=warm)


def _pairs_all(space: Space) -> bool:
    """Whether it is plain, before solving, that the optimum pairs all points or does not exist."""
    if any(rules_in_the_way(space)) or 2 * most_pairs(space) < len(space):
        return False
    complete = space.kind <= Kind.SPHERE and not len(space.forbidden)
    return not space.rules.partial or (complete and space.rules.price is None)


def _without_waiting(space: Space) -> Space:
    if not space.rules.partial and space.rules.price is None:
        return space
    return replace(space, rules=replace(space.rules, partial=False, price=None))


def _choose_partial(space: Space, wish: Wish, stop: Stop) -> Choice:
    """Find the optimum, and keep it unless the strategy can do something better with its points."""
    matcher = matcher_for(space, stop)
    best, optimum = solved(matcher)
    if wish.k == 0 or not is_covered(space):
        return _unhedged(space, optimum, wish.k)
    if wish.strategy == "certified":
        optimum = proven_by(matcher, optimum, stop)
        if optimum.stage2_factor <= certified.GOOD_FACTOR:
            return optimum
    paired = indices(best != NONE)
    warm = carry(optimum.warm, len(space), paired)
    choice = _choose_perfect(_without_waiting(space.take(paired)), wish, warm, stop)
    if wish.strategy == "certified" and optimum.stage2_factor <= choice.stage2_factor:
        return optimum
    choice = choice._replace(a=paired[choice.a], b=paired[choice.b], floors=optimum.floors)
    return _worth_pairing(space, choice)._replace(optimum=optimum.optimum, warm=optimum.warm)


def _worth_pairing(space: Space, choice: Choice) -> Choice:
    """Without the pairs that cost more than leaving both points out."""
    if space.rules.price is None:
        return choice
    kept = space.distance(choice.a, choice.b) <= 2 * common_price(space)
    hedged, freed_at = choice.hedged, choice.freed_at
    return choice._replace(
        a=choice.a[kept],
        b=choice.b[kept],
        hedged=None if hedged is None else indices(np.isin(indices(kept), hedged)),
        freed_at=None if freed_at is None else freed_at[kept],
    )


def _unhedged(space: Space, optimum: Choice, k: int | None) -> Choice:
    """The optimum in place of a hedge: a reply frees its k costliest pairs."""
    if k is None:
        return optimum
    hedged = costliest(space.distance(optimum.a, optimum.b), k)
    return optimum._replace(hedged=hedged, stage2_factor=np.inf if k else KNOWN_K_FACTOR)


def _choose_perfect(space: Space, wish: Wish, warm: WarmStart | None, stop: Stop) -> Choice:
    if wish.strategy == "laminar":
        return laminar(space, stop)
    if wish.k is not None:
        return known_k(space, wish.k, warm, stop)
    if wish.strategy == "nested" and is_covered(space):
        matcher = matcher_for(space, stop, warm)
        return _nested(matcher, *solved(matcher), stop)
    return certify(space, stop, warm)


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
        return _unhedged(space, solved(matcher)[1], k)
    is_optimum = k == 0 or len(exposed) == len(mate)
    a, b = pairs_of(mate)
    optimum = as_optimum(space, mate, a, b) if is_optimum else solved(matcher)[1].optimum
    return Choice(a, b, optimum, KNOWN_K_FACTOR, matcher.warm_start(), indices(np.isin(a, exposed)))


def certify(space: Space, stop: Stop, warm: WarmStart | None = None) -> Choice:
    """Where the proofs do not apply, this is the optimum."""
    matcher = matcher_for(space, stop, warm)
    if not is_covered(space):
        return solved(matcher)[1]
    if warm is None:
        certified.prepare(matcher)
    best, optimum = solved(matcher)
    stop.doing = "proving the factor"
    mate, factor = certified.steadiest(matcher, best, stop)
    if factor > nested.FACTOR:
        return _nested(matcher, best, optimum, stop)
    a, b = (optimum.a, optimum.b) if mate is best else pairs_of(mate)
    return optimum._replace(a=a, b=b, stage2_factor=factor, floors=matcher.floors())


def _nested(matcher: Matcher, best: IndexArray, optimum: Choice, stop: Stop) -> Choice:
    stop.doing = "nesting the pairs"
    found = nested.nest(matcher, best, stop)
    a, b = pairs_of(found.mate)
    return optimum._replace(
        a=a, b=b, stage2_factor=found.factor, freed_at=found.freed_at[a], floors=matcher.floors()
    )
