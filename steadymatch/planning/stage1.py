"""Stage 1: from a request to a session."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import NONE, FloatArray, IndexArray, indices, mates_of, renumbering
from steadymatch.core.blossom.solver import NoMatching
from steadymatch.core.blossom.warm import WarmStart
from steadymatch.core.line.order import sort_order
from steadymatch.core.optimum import carry, matcher_for
from steadymatch.core.spaces.space import Space
from steadymatch.core.stop import Stop
from steadymatch.planning import constraints, guarantees, strategies
from steadymatch.planning import points as intake
from steadymatch.planning.ground import Ground, lay_ground
from steadymatch.planning.ids import find_pairs
from steadymatch.planning.inputs import Limits, Points, Stage1Input, Strategy
from steadymatch.planning.problems import refuse
from steadymatch.planning.results import IdArray, Notice, Pairs, Skipped, ratio
from steadymatch.planning.session import Session

DEFAULT_LIMITS = Limits()


class Draft(NamedTuple):
    """Checked points and constraints, from a request or from a committed reply."""

    ground: Ground
    ids: IdArray
    values: FloatArray
    points_ever: int
    pinned: IndexArray  # a row a pair
    forbidden: IndexArray
    strategy: Strategy
    k: int | None = None
    adopted: IndexArray | None = None  # a mate for each point
    warm: WarmStart | None = None


def stage1(request: Stage1Input, stop: Stop, limits: Limits = DEFAULT_LIMITS) -> Session:
    if request.k is not None and request.k < 0:
        raise refuse("invalid_request", "/k", "`k` is half the arrivals expected: 0 or more.")
    ground = lay_ground(request, limits, stop)
    points = request.points
    if points is None:
        if request.matrix is None:
            raise refuse("invalid_request", "/points", "Send `points`, or a `matrix`.")
        points = Points("location", np.arange(len(ground.matrix), dtype=np.float64)[:, None])
    ground = ground.taking(points, "/points")
    strategy = strategies.pick_strategy(request, ground.metric)
    if strategy == "laminar":
        ground = replace(ground, metric="line")
    limit = ground.point_limit(limits, bool(request.forbidden))
    intake.require_within(len(points), limit, "/points")

    nobody = np.zeros(0, np.int64)
    ids, values, skipped = intake.take_in(
        points, ground, "/points", request.skip_invalid, 0, nobody
    )
    ground = ground.reaching(values, stop)
    if request.skip_invalid and len(ground.matrix):
        space = ground.space(values, np.zeros((0, 2), np.int32))
        alone = intake.unreachable(space, np.arange(len(ids), dtype=np.int32))
        skipped += intake.skipped_as_unreachable(ids[alone])
        ids, values = np.delete(ids, alone), np.delete(values, alone, axis=0)
    intake.require_even(len(ids), request.allow_unpaired, "/points")

    gone = (entry.id for entry in skipped)
    forbidden = constraints.distinct(find_pairs(ids, request.forbidden, "forbidden", gone))
    pinned = constraints.distinct(find_pairs(ids, request.pinned, "pinned"))
    space = ground.space(values, forbidden)
    constraints.require_pairable(space, ids, pinned, "pinned")
    adopted = None
    if request.matching is not None:
        adopted = _adopted(space, ids, find_pairs(ids, request.matching, "matching"), pinned)

    warnings = [Notice(*warning) for warning in points.warnings]
    k = request.k if strategy == "known_k" else None
    if k != request.k:
        warnings.append(Notice("k_ignored", f"`k` plays no part in the strategy {strategy}."))
    draft = Draft(ground, ids, values, len(points), pinned, forbidden, strategy, k, adopted)
    return settle(draft, stop, skipped, warnings)


def _adopted(space: Space, ids: IdArray, pairs: IndexArray, pinned: IndexArray) -> IndexArray:
    constraints.require_pairable(space, ids, pairs, "matching")
    if len(pinned):
        pairs = constraints.distinct(np.concatenate([pairs, pinned]))
        constraints.require_pairable(space, ids, pairs, "pinned")
    mate = mates_of(len(ids), *pairs.T)
    missing = indices(mate == NONE)
    if len(missing) > 1:
        message = (
            f"`matching` leaves these points without a partner: {constraints.names(ids, missing)}. "
            "Pair them, or send them to stage 2 as arrivals."
        )
        raise refuse("invalid_request", "/matching", message)
    return mate


def settle(draft: Draft, stop: Stop, skipped: list[Skipped], warnings: list[Notice]) -> Session:
    """Choose M1, and lay the session out with its open points first."""
    ground, count = draft.ground, len(draft.ids)
    whole = ground.space(draft.values, draft.forbidden)
    stop.doing = "matching"
    if ground.metric == "line":
        order = sort_order(draft.values[:, 0])
    else:
        order = np.arange(count, dtype=np.int32)
    if len(draft.pinned):
        order = order[~np.isin(order, draft.pinned)]
    try:
        order, choice = _choose(draft, whole, order, stop)
    except NoMatching as failure:
        raise constraints.no_matching(draft.ids, failure.points, "/points") from None

    paired, pins = 2 * len(choice.a), np.arange(len(order), count, 2, dtype=np.int32)
    unpaired = np.arange(paired, len(order), dtype=np.int32)
    a, b = choice.a, choice.b
    if len(pins):
        order = np.append(order, draft.pinned.ravel())
        a, b = np.append(a, pins), np.append(b, pins + 1)
    space = whole.take(order)
    pairs = Pairs(a, b, space.distance(a, b))
    cost = float(pairs.cost.sum())
    optimal_cost = settled_optimum(choice.optimal_cost + pairs.cost[paired // 2 :].sum(), cost)
    guarantee, reasons = guarantees.for_stage1(
        draft.strategy,
        choice.stage2_factor,
        ratio(cost, optimal_cost),
        space.triangular,
        len(draft.forbidden) > 0,
    )
    return Session(
        ground=ground,
        ids=draft.ids[order],
        values=space.values if ground.roads is None else draft.values[order],
        points_ever=draft.points_ever,
        strategy=draft.strategy,
        k=draft.k,
        pairs=pairs,
        open_pairs=paired // 2,
        unpaired=unpaired,
        forbidden=space.forbidden,
        hedged=choice.hedged,
        laminar=choice.laminar,
        warm=choice.warm,
        cost=cost,
        optimal_cost=optimal_cost,
        guarantee=guarantee,
        warnings=ground.notices() + reasons + warnings,
        skipped=skipped,
    )


def settled_optimum(optimal_cost: float, cost: float) -> float:
    """The optimum, or `cost` where the two differ only by the order of a sum."""
    return cost if cost - optimal_cost <= 1e-14 * cost else float(optimal_cost)


def _choose(
    draft: Draft, whole: Space, order: IndexArray, stop: Stop
) -> tuple[IndexArray, strategies.Choice]:
    """The open points, with the one left out moved to the end, and M1 on their positions."""
    count = len(whole)
    try:
        if draft.adopted is not None:
            left_out = draft.adopted[order] == NONE
            order = np.append(order[~left_out], order[left_out])
            mate = renumbering(count, order)[draft.adopted[order]]
            warm = carry(draft.warm, count, order)
            return order, strategies.adopt(whole.take(order), mate, warm, stop)
        warm = None
        if len(order) % 2:
            matcher = matcher_for(whole.take(order), stop)
            left_out = matcher.cheapest(len(order) // 2) == NONE
            warm = carry(matcher.warm_start(), len(order), indices(~left_out))
            order = np.append(order[~left_out], order[left_out])
        space = whole.take(order[: len(order) // 2 * 2])
        if draft.strategy == "laminar":
            return order, strategies.laminar(space, stop)
        if draft.k is not None:
            return order, strategies.known_k(space, draft.k, warm, stop)
        return order, strategies.certify(space, stop)
    except NoMatching as failure:
        raise NoMatching(order[failure.points]) from None
