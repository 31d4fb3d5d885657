"""Whether points and given pairs can be matched at all, and what to say when they cannot."""

import numpy as np

from steadymatch.core.arrays import IndexArray, indices
from steadymatch.core.roads.finder import without_route
from steadymatch.core.spaces.space import Kind, Space, pair_keys
from steadymatch.planning.problems import MAX_FAULTS, Fault, Problem, listed, quote, refuse
from steadymatch.planning.results import IdArray, Skipped


def names(ids: IdArray, points: IndexArray) -> str:
    """Some of these points, for a message."""
    return listed(ids[points].tolist(), 5)


def distinct(pairs: IndexArray) -> IndexArray:
    """Each pair once, whichever way round it was given."""
    if len(pairs) < 2:
        return pairs
    return pairs[np.sort(np.unique(pair_keys(*pairs.T), return_index=True)[1])]


def require_pairable(space: Space, ids: IdArray, pairs: IndexArray, field: str) -> None:
    """Refuse distinct pairs that cannot all stand in one matching."""
    if not len(pairs):
        return
    twice = indices(np.bincount(pairs.ravel()) > 1)
    if len(twice):
        message = f"A point can have one partner, but these are given two: {names(ids, twice)}."
        raise refuse("invalid_request", f"/{field}", message)
    a, b = pairs.T
    for pair in pairs[space.distance(a, b) == np.inf][:1]:
        cause = (
            "No route joins" if space.kind in (Kind.MATRIX, Kind.ROADS) else "There is no cost for"
        )
        message = f"{cause} the pair {names(ids, pair)}. Take it out of `{field}`."
        raise refuse("no_perfect_matching", f"/{field}", message)
    for pair in pairs[space.cost(a, b) == np.inf][:1]:
        message = (
            f"The pair {names(ids, pair)} is in `{field}`, but {_obstacle(space, *pair)}. "
            f"Take it out of `{field}`, or change that."
        )
        raise refuse("invalid_request", f"/{field}", message)


def _obstacle(space: Space, a: int, b: int) -> str:
    """What keeps two points that have a cost from pairing."""
    side, group, window = space.rules.side, space.rules.group, space.rules.window
    (distance,) = space.distance(np.array([a], np.int32), np.array([b], np.int32))
    if side is not None and side[a] == side[b]:
        return "both are on one `side`"
    if group is not None and group[a] != group[b]:
        return "they differ in `group`"
    if window is not None and window[[a, b], 0].max() > window[[a, b], 1].min():
        return "their windows share no moment"
    if distance > space.rules.max_cost:
        return f"it costs {distance:.10g}, which is over `max_cost`"
    return "it is also `forbidden`"


def no_matching(
    ids: IdArray, stranded: IndexArray, path: str, detail: str | None = None
) -> Problem:
    detail = detail or (
        "Missing routes, rules or forbidden pairs leave no way to pair every point. At best these "
        f"are left over: {names(ids, stranded)}. Remove them, allow them more partners, or give "
        "stage 1 `partial: true` to let them wait."
    )
    faults = (
        Fault(path, f"The point {quote(name)} is left with no possible partner.")
        for name in ids[stranded[:MAX_FAULTS]].tolist()
    )
    return Problem("no_perfect_matching", detail, faults)


def unreachable(space: Space, among: IndexArray) -> IndexArray:
    """Those of these points that have a route to none of the others."""
    if space.kind not in (Kind.MATRIX, Kind.ROADS) or len(among) < 2:
        return among[:0]
    if space.kind == Kind.ROADS:
        return among[without_route(space.take(among))]
    rows, row_of, counts = np.unique(
        space.values[among, 0].astype(np.intp), return_inverse=True, return_counts=True
    )
    routes = np.isfinite(space.matrix)[np.ix_(rows, rows)].sum(axis=1)  # to itself, too
    alone: IndexArray = among[((routes == 1) & (counts == 1))[row_of]]
    return alone


def skipped_as_unreachable(ids: IdArray) -> list[Skipped]:
    return [Skipped(name, "No route joins it to any other point.") for name in ids.tolist()]


def require_within(count: int, limit: int, path: str) -> None:
    if count > limit:
        message = f"The session would hold {count:,} points. The most for this kind is {limit:,}."
        raise refuse("too_large", path, message)


def require_even(count: int, allow_unpaired: bool, path: str) -> None:
    if count % 2 and not allow_unpaired:
        message = (
            f"An odd number of points ({count:,}) cannot all be paired. "
            "Add or remove one, or set `allow_unpaired`."
        )
        raise refuse("odd_count", path, message)
