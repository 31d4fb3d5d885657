"""Solving a changed session again, to compare a reply with."""

from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import NONE, FloatArray, IndexArray, pairs_of
from steadymatch.core.blossom.solver import NoMatching
from steadymatch.core.blossom.warm import WarmStart
from steadymatch.core.optimum import carry, in_line_order, matcher_for
from steadymatch.core.stop import Stop
from steadymatch.planning.changes import ChangedSession


class NewOptimum(NamedTuple):
    """The best matching of the points that are neither gone nor pinned."""

    a: IndexArray
    b: IndexArray
    cost: float  # prices included
    left_out: int  # points with no price
    warm: WarmStart | None = None
    floors: FloatArray | None = None  # entry i is at most the cost of any i pairs


def open_points(changed: ChangedSession) -> IndexArray:
    """The points that are neither gone nor pinned; on the line, from left to right."""
    space = changed.change.space
    points = np.arange(len(space), dtype=np.int32)
    if space.is_line and len(changed.points.moved):
        points = points[np.argsort(space.values[:, 0], kind="stable")]  # nearly sorted already
    elif space.is_line:
        x, ordered = space.values[:, 0], 2 * changed.session.open_pairs
        rest = points[ordered:][np.argsort(x[ordered:], kind="stable")]
        points = np.insert(points[:ordered], np.searchsorted(x[:ordered], x[rest], "right"), rest)
    if len(changed.set_aside):
        is_open = np.ones(len(space), np.bool_)
        is_open[changed.set_aside] = False
        points = points[is_open[points]]
    return points


def solve_again(
    changed: ChangedSession, points: IndexArray, stop: Stop, with_floors: bool = False
) -> NewOptimum:
    """`points` are the `open_points`. Raises NoMatching if there is no reply at all."""
    space = changed.change.space
    stop.doing = "solving again, to compare"
    if space.is_line:
        (a, b), cost = in_line_order(space.values[:, 0], points)
        return NewOptimum(a, b, cost, len(points) % 2)
    matcher = matcher_for(space.take(points), stop, carry(changed.warm, len(space), points))
    try:
        mate = matcher.best()
    except NoMatching as failure:
        raise NoMatching(points[failure.points]) from None
    a, b = (points[end] for end in pairs_of(mate))
    left_out, prices = space.rules.leaving_out(points[mate == NONE])
    warm = matcher.warm_start()
    if warm is not None:
        warm = warm._replace(points=points[warm.points])
    cost = float(space.distance(a, b).sum()) + prices
    return NewOptimum(a, b, cost, left_out, warm, matcher.floors() if with_floors else None)


def carried_floors(changed: ChangedSession) -> FloatArray | None:
    """Floors for the points after the change, from the session's, without solving anything.

    Take from any pairs those with a point that is new, altered or no longer pinned: the session's
    floors hold for the rest.
    """
    session, points = changed.session, changed.points
    if session.floors is None:
        return None
    unpinned = len(session.pinned) - np.count_nonzero(changed.held >= session.open_pairs)
    newcomers = len(points.arrivals) + len(points.altered) + 2 * unpinned
    return session.floors.take(np.arange(len(changed.instance) // 2 + 1) - newcomers, mode="clip")
