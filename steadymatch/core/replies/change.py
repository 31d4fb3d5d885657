"""What a stage 2 has to answer, and the one way to answer it: free some pairs, match the rest."""

from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import (
    NONE,
    FloatArray,
    IndexArray,
    filled,
    indices,
    mates_of,
    pairs_of,
    renumbering,
)
from steadymatch.core.blossom.solver import NoMatching, Solver
from steadymatch.core.jit import kernel
from steadymatch.core.optimum import optimum
from steadymatch.core.spaces.space import Kind, Space
from steadymatch.core.stop import Stop

TIE = 1e-12  # costs this close, relatively, differ only by rounding
_PATIENCE = 200_000  # points times rounds; work, not time, so that answers repeat
_FEW_LOOSE, _FAR_PARTNERS = 8, 256  # when few points must find partners, those lie far away
_MOST_TO_WIDEN = 10_000  # points; each takes a row of `_FAR_PARTNERS`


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
    cost: float  # of the new pairs and the kept ones, and the prices of those left out
    left_out: int = 0  # the unpaired points that have no price

    @property
    def recourse(self) -> int:
        return len(self.freed)

    def beats(self, other: "Reply") -> bool:
        """It leaves out fewer; or as many, and is cheaper; or as cheap with fewer pairs broken."""
        if self.left_out != other.left_out:
            return self.left_out < other.left_out
        if abs(self.cost - other.cost) <= TIE * abs(other.cost):
            return self.recourse < other.recourse
        return self.cost < other.cost


def rematch(change: Change, freed: IndexArray, stop: Stop) -> Reply:
    """The best reply that keeps all other pairs."""
    points = _open_points(change, freed)
    try:
        mate = optimum(change.space.take(points), stop)
    except NoMatching as failure:
        raise NoMatching(points[failure.points]) from None
    return _read_off(change, freed, points, mate)


def rematch_with_surcharge(
    change: Change,
    freed: IndexArray,
    surcharge: float,
    hints: IndexArray,
    stop: Stop,
    patient: bool = True,
    left_out: int | None = None,
) -> tuple[Reply, IndexArray]:
    """As `rematch`, if each pair broken also cost `surcharge`. Some reply must exist.

    `hints`, two rows of points, are long pairs that a like solve needed. It returns its own.
    Unless `patient`, it raises OutOfRounds on a large input that pricing is slow to settle.
    With `left_out`, that many points without a price may stay unpaired, if that is cheaper.
    """
    points = _open_points(change, freed)
    if len(points) < 2 or (left_out is None and not (len(freed) and surcharge)):
        return rematch(change, freed, stop), hints
    first = np.arange(len(freed), dtype=np.int32)
    old = mates_of(len(points), first, first + len(freed))
    solver = Solver(change.space.take(points), stop, old, surcharge)
    plain = change.space.kind <= Kind.MATRIX and not change.space.rules.restrict
    if plain and len(change.loose) <= _FEW_LOOSE and len(points) <= _MOST_TO_WIDEN:
        solver.widen(np.arange(2 * len(freed), len(points), dtype=np.int32), _FAR_PARTNERS)
    if hints.size:
        hints = renumbering(len(change.space), points)[hints]
        solver.suggest(hints[:, (hints != NONE).all(axis=0)])
    mate = solver.best(left_out, np.inf if patient else 12 + _PATIENCE // len(points))
    return _read_off(change, freed, points, mate), points[solver.discovered()]


def unpaired_by(change: Change, freed: IndexArray, a: IndexArray, b: IndexArray) -> IndexArray:
    """The points left out when the `freed` pairs give way to these."""
    return np.setdiff1d(_open_points(change, freed), np.append(a, b), assume_unique=True)


def _open_points(change: Change, freed: IndexArray) -> IndexArray:
    return np.concatenate([change.a[freed], change.b[freed], change.loose])


def _read_off(change: Change, freed: IndexArray, points: IndexArray, mate: IndexArray) -> Reply:
    a, b = pairs_of(mate)
    new = (a >= len(freed)) | (b != a + len(freed))
    broken = mate[: len(freed)] != np.arange(len(freed), 2 * len(freed))
    return _priced(change, freed[broken], points[a[new]], points[b[new]])


def _priced(change: Change, freed: IndexArray, a: IndexArray, b: IndexArray) -> Reply:
    kept = change.cost.copy()  # summed afresh: subtracting a huge freed pair would blur the rest
    kept[freed] = 0
    cost = float(kept.sum() + change.space.cost(a, b).sum())
    left_out, prices = len(change.loose) + 2 * (len(freed) - len(a)), 0.0
    if change.space.rules.price is not None:
        left_out, prices = change.space.rules.leaving_out(unpaired_by(change, freed, a, b))
    return Reply(freed, a, b, cost + prices, left_out)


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


def count_broken(change: Change, a: IndexArray, b: IndexArray) -> int:
    """How many of the change's pairs are not among these."""
    partner = filled(len(change.space), NONE)
    a, b = np.ascontiguousarray(a), np.ascontiguousarray(b)
    return _count_broken(change.a, change.b, a, b, partner)


@kernel
def _count_broken(
    old_a: IndexArray, old_b: IndexArray, a: IndexArray, b: IndexArray, partner: IndexArray
) -> int:
    for pair in range(len(a)):
        partner[a[pair]], partner[b[pair]] = b[pair], a[pair]
    broken = 0
    for pair in range(len(old_a)):
        broken += partner[old_a[pair]] != old_b[pair]
    return broken


def costliest(cost: FloatArray, count: int) -> IndexArray:
    """The positions of the `count` greatest costs, the earlier ones among equals."""
    if count >= len(cost) or count == 0:
        return np.arange(min(count, len(cost)), dtype=np.int32)
    bar = np.partition(cost, len(cost) - count)[len(cost) - count]
    above = indices(cost > bar)
    return np.append(above, indices(cost == bar)[: count - len(above)])


def plain_floor(change: Change, budget: int) -> float:
    """A floor under every reply within the budget, from the pairs that it must keep."""
    kept = change.cost.copy()
    freed = costliest(kept, budget)
    lowest = lowest_cost(change.space)
    kept[freed] = lowest
    return float(kept.sum()) + lowest * (len(change.loose) // 2)


def lowest_cost(space: Space) -> float:
    """The lowest cost of any pair, if that is negative; else 0."""
    if space.kind == Kind.TABLE:
        return float(space.matrix.min(initial=0))
    return float(space.listed.cost.min(initial=0))
