"""What a stage 2 has to answer, and the one way to answer it: free some pairs, match the rest."""

from typing import NamedTuple

import numpy as np

from app.core.arrays import NONE, FloatArray, IndexArray, indices
from app.core.blossom.solver import NoMatching, Solver
from app.core.optimum import mates_of, optimum, pairs_of
from app.core.spaces.space import Space
from app.core.stop import Stop

TIE = 1e-12  # costs this close, relatively, differ only by rounding


class Change(NamedTuple):
    """M1 after the arrivals and departures. Points of the space that it does not name are out."""

    space: Space
    a: IndexArray  # the pairs that are whole and may be broken
    b: IndexArray
    cost: FloatArray
    loose: IndexArray  # the points with no partner


class Reply(NamedTuple):
    freed: IndexArray  # positions among the change's pairs; none of them is formed again
    a: IndexArray  # the new pairs
    b: IndexArray
    cost: float  # of the new pairs and the kept ones

    @property
    def recourse(self) -> int:
        return len(self.freed)

    def beats(self, other: "Reply") -> bool:
        """Cheaper, or as cheap with fewer pairs broken."""
        if abs(self.cost - other.cost) <= TIE * other.cost:
            return self.recourse < other.recourse
        return self.cost < other.cost


def rematch(change: Change, freed: IndexArray, stop: Stop, surcharge: float = 0.0) -> Reply:
    """The cheapest reply that keeps all other pairs, if each new pair also paid `surcharge`."""
    points = np.concatenate([change.a[freed], change.b[freed], change.loose])
    space = change.space.take(points)
    first = np.arange(len(freed), dtype=np.int32)
    try:
        if surcharge and len(freed):
            old = mates_of(len(points), first, first + len(freed))
            mate = Solver(space, stop, old, surcharge).solve(len(points) % 2)
        else:
            mate = optimum(space, stop)
    except NoMatching as failure:
        raise NoMatching(points[failure.points]) from None
    a, b = pairs_of(mate)
    new = (a >= len(freed)) | (b != a + len(freed))
    broken = mate[first] != first + len(freed)
    return _priced(change, freed[broken], points[a[new]], points[b[new]])


def _priced(change: Change, freed: IndexArray, a: IndexArray, b: IndexArray) -> Reply:
    kept = change.cost.copy()  # summed afresh: subtracting a huge freed pair would blur the rest
    kept[freed] = 0
    return Reply(freed, a, b, float(kept.sum() + change.space.cost(a, b).sum()))


def reply_of(change: Change, mate: IndexArray) -> Reply:
    """The reply that a matching of the change's points amounts to."""
    kept = mate[change.a] == change.b
    new = mate.copy()
    new[change.a[kept]] = new[change.b[kept]] = NONE
    return _priced(change, indices(~kept), *pairs_of(new))


def matching_of(change: Change, reply: Reply) -> IndexArray:
    mate = mates_of(len(change.space), change.a, change.b)
    mate[change.a[reply.freed]] = mate[change.b[reply.freed]] = NONE
    mate[reply.a], mate[reply.b] = reply.b, reply.a
    return mate


def costliest(cost: FloatArray, count: int) -> IndexArray:
    """The positions of the `count` greatest costs, the earlier ones among equals."""
    if count >= len(cost) or count == 0:
        return np.arange(min(count, len(cost)), dtype=np.int32)
    bar = np.partition(cost, len(cost) - count)[len(cost) - count]
    above = indices(cost > bar)
    return np.append(above, indices(cost == bar)[: count - len(above)])
