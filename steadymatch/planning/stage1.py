"""Stage 1: from a request to a session."""

from dataclasses import replace

import numpy as np

from steadymatch.core.arrays import NONE, IndexArray, indices, mates_of, renumbering
from steadymatch.core.blossom.solver import NoMatching
from steadymatch.core.line.order import sort_order
from steadymatch.core.optimum import carry
from steadymatch.core.stop import Stop
from steadymatch.planning import constraints, guarantees, strategies
from steadymatch.planning.choice import Choice, Wish
from steadymatch.planning.costs.base import NOBODY
from steadymatch.planning.costs.kinds import first_costs
from steadymatch.planning.ids import find_pairs
from steadymatch.planning.inputs import Limits, Points, Stage1Input
from steadymatch.planning.instance import Instance, Terms
from steadymatch.planning.points import admit
from steadymatch.planning.premium import premium
from steadymatch.planning.problems import refuse
from steadymatch.planning.results import FEWER_PAIRS, Notice, Pairs, Skipped
from steadymatch.planning.session import Session

DEFAULT_LIMITS = Limits()


def stage1(request: Stage1Input, stop: Stop, limits: Limits = DEFAULT_LIMITS) -> Session:
    if request.k is not None and request.k < 0:
        raise refuse("invalid_request", "/k", "`k` is half the arrivals expected: 0 or more.")
    instance, skipped = first_instance(request, limits, stop)
    pinned = constraints.distinct(find_pairs(instance.ids, request.pinned, "pinned"))
    constraints.require_pairable(instance.space, instance.ids, pinned, "pinned")
    adopted = None
    if request.matching is not None:
        adopted = _adopted(instance, find_pairs(instance.ids, request.matching, "matching"), pinned)
    strategy = strategies.pick_strategy(request, instance)
    k = request.k if strategy == "known_k" else None
    session = open_session(instance, pinned, Wish(strategy, k, adopted), stop)

    points = Points() if request.points is None else request.points
    warnings = session.warnings + premium(session)
    warnings += [Notice(*warning) for warning in points.warnings]
    if k != request.k:
        warnings.append(Notice("k_ignored", f"`k` plays no part in the strategy {strategy}."))
    if warnings == session.warnings and not skipped and points.read_as is None:
        return session
    return replace(session, warnings=warnings, skipped=skipped, read_as=points.read_as)


def first_instance(
    request: Stage1Input, limits: Limits, stop: Stop
) -> tuple[Instance, list[Skipped]]:
    costs = first_costs(request, limits, stop)
    if costs.metric is None and request.strategy == "laminar" and not request.points:
        costs = replace(costs, metric="line")
    points = request.points
    if points is None and request.matrix is not None:
        points = Points("location", np.arange(len(request.matrix), dtype=np.float64)[:, None])
    elif points is None and costs.form == "placeless":
        points = Points()
    elif points is None:
        message = "Send `points`, a `matrix`, `costs` or a `table`."
        raise refuse("invalid_request", "/points", message)

    empty = Instance(costs, Terms(request.max_cost, request.unpaired_cost, request.partial))
    instance, skipped = admit(empty, points, "/points", request)
    ignored = (entry.id for entry in skipped)
    instance, _ = instance.connected(0, NOBODY, request, limits, stop)
    if request.skip_invalid:
        everyone = np.arange(len(instance), dtype=np.int32)
        if len(alone := constraints.unreachable(instance.space, everyone)):
            skipped += constraints.skipped_as_unreachable(instance.ids[alone])
            instance = instance.take(np.delete(everyone, alone))
    if request.forbidden:
        forbidden = find_pairs(instance.ids, request.forbidden, "forbidden", ignored)
        instance = replace(instance, forbidden=constraints.distinct(forbidden))
    constraints.require_within(len(instance), instance.point_limit(limits), "/points")
    constraints.require_even(len(instance), request.allow_unpaired or instance.partial, "/points")
    return instance, skipped


def _adopted(instance: Instance, pairs: IndexArray, pinned: IndexArray) -> IndexArray:
    """Each point's partner in the user's own matching."""
    space, ids = instance.space, instance.ids
    constraints.require_pairable(space, ids, pairs, "matching")
    if len(pinned):
        pairs = constraints.distinct(np.concatenate([pairs, pinned]))
        constraints.require_pairable(space, ids, pairs, "pinned")
    mate = mates_of(len(ids), *pairs.T)
    missing = indices(mate == NONE)
    if len(missing) > 1 and not instance.partial:
        message = (
            f"`matching` leaves these points without a partner: {constraints.names(ids, missing)}. "
            "Pair them, send them to stage 2 as arrivals, or set `partial`."
        )
        raise refuse("invalid_request", "/matching", message)
    return mate


def open_session(instance: Instance, pinned: IndexArray, wish: Wish, stop: Stop) -> Session:
    """Choose the pairs, and lay the points out: in open pairs, then unpaired, then pinned."""
    stop.doing = "matching"
    order, choice = _choose(instance, pinned, wish, stop)
    open_pairs = len(choice.a)
    unpaired = np.arange(2 * open_pairs, len(order), dtype=np.int32)
    a, b = choice.a, choice.b
    if len(pinned):
        pins = np.arange(len(order), len(instance), 2, dtype=np.int32)
        a, b, order = np.append(a, pins), np.append(b, pins + 1), np.append(order, pinned.ravel())
    instance = instance.take(order)
    pairs = Pairs(a, b, instance.space.distance(a, b))
    left_out, prices = instance.space.rules.leaving_out(unpaired)
    cost, optimal_cost = float(pairs.cost.sum()) + prices, None
    warnings = instance.notices(pairs.cost)
    if choice.optimum is not None:
        optimal_cost = choice.optimum.cost + float(pairs.cost[open_pairs:].sum())
        if left_out > choice.optimum.left_out:
            warnings.append(
                fewer_pairs(left_out - choice.optimum.left_out, "A reply can pair them.")
            )
        else:
            optimal_cost = settled_optimum(optimal_cost, cost)
    session = Session(
        instance=instance,
        strategy=wish.strategy,
        k=wish.k,
        pairs=pairs,
        open_pairs=open_pairs,
        unpaired=unpaired,
        hedged=choice.hedged,
        freed_at=choice.freed_at,
        laminar=choice.laminar,
        warm=choice.warm,
        floors=None if instance.space.is_line else choice.floors,  # the line finds them quickly
        cost=cost,
        optimal_cost=optimal_cost,
        guarantee=None,
        warnings=warnings,
        skipped=[],
    )
    guarantee, reasons = guarantees.for_stage1(session, choice)
    return replace(session, guarantee=guarantee, warnings=warnings + reasons)


def _choose(
    instance: Instance, pinned: IndexArray, wish: Wish, stop: Stop
) -> tuple[IndexArray, Choice]:
    """The points that are not pinned, the paired ones first, and a choice on their positions."""
    count = len(instance)
    if instance.costs.metric == "line":
        order = sort_order(instance.values[:, 0])
    else:
        order = np.arange(count, dtype=np.int32)
    if len(pinned):
        order = order[~np.isin(order, pinned)]
    if wish.adopted is not None:
        adopted = renumbering(count, order)[wish.adopted[order]]
        wish = wish._replace(adopted=adopted, warm=carry(wish.warm, count, order))
    space = instance.space
    if instance.costs.metric == "line" or len(pinned):
        space = space.take(order)
    try:
        paired_first, choice = strategies.choose(space, wish, stop)
    except NoMatching as failure:
        raise constraints.no_matching(instance.ids, order[failure.points], "/points") from None
    return order if paired_first is None else order[paired_first], choice


def fewer_pairs(excess: int, remedy: str) -> Notice:
    message = f"The optimum leaves {excess:,} fewer of the points unpaired, so there is no ratio."
    return Notice(FEWER_PAIRS, f"{message} {remedy}")


def settled_optimum(optimal_cost: float, cost: float) -> float:
    """The optimum, or `cost` where the two differ only by the order of a sum."""
    return cost if cost - optimal_cost <= 1e-14 * abs(cost) else float(optimal_cost)
