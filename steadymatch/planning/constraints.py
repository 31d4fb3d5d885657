"""Pinned, forbidden and adopted pairs: whether they agree, and what to say when nothing fits."""

import numpy as np

from steadymatch.core.arrays import IndexArray, indices
from steadymatch.core.spaces.space import Space, pair_keys
from steadymatch.planning.problems import MAX_FAULTS, Fault, Problem, listed, quote, refuse
from steadymatch.planning.results import IdArray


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
        message = f"No route joins the pair {names(ids, pair)}. Take it out of `{field}`."
        raise refuse("no_perfect_matching", f"/{field}", message)
    for pair in pairs[space.cost(a, b) == np.inf][:1]:
        message = f"The pair {names(ids, pair)} is both `{field}` and `forbidden`. Choose one."
        raise refuse("invalid_request", f"/{field}", message)


def no_matching(
    ids: IdArray, stranded: IndexArray, path: str, detail: str | None = None
) -> Problem:
    detail = detail or (
        "Missing routes or forbidden pairs leave no way to pair every point. At best these are "
        f"left over: {names(ids, stranded)}. Remove them, or allow them more partners."
    )
    faults = (
        Fault(path, f"The point {quote(name)} is left with no possible partner.")
        for name in ids[stranded[:MAX_FAULTS]].tolist()
    )
    return Problem("no_perfect_matching", detail, faults)
