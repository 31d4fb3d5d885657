"""`nested`: a matching for any number of changes, in any metric. docs/algorithms.md has the proof.

Level 0 is the optimum. Each next level is the largest core that costs at most half as much, found
among the points of the level before. The matching is the last core, and for each level the
cheapest matching of the points that the next one drops.
"""

from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import NONE, FloatArray, IndexArray, filled, indices, pairs_of
from steadymatch.core.optimum import Matcher, carry, matcher_for, optimum
from steadymatch.core.spaces.space import Space
from steadymatch.core.stop import Stop

FACTOR = 9.0
NEVER = np.iinfo(np.int32).max
_GUESSES = 6  # of a level's size from the floors, before bisecting


class Nesting(NamedTuple):
    mate: IndexArray
    freed_at: IndexArray  # by point: the least j at which a reply frees its pair
    overhead: float  # the most that a level's kept pairs cost over its core; at most 3 in a metric

    @property
    def factor(self) -> float:
        """Of stage 2, before it is multiplied by the stretch."""
        return max(FACTOR, 3 + 2 * self.overhead)


class _Core(NamedTuple):
    mate: IndexArray
    cost: float


def nest(matcher: Matcher, best: IndexArray, stop: Stop) -> Nesting:
    """`best` is the matcher's optimum, and covers all points."""
    space, count = matcher.space, len(best)
    mate, freed_at = filled(count, NONE), filled(count, NEVER)
    points = np.arange(count, dtype=np.int32)  # those of the matcher's space
    core, floors = _Core(best, _cost_of(space, best)), matcher.floors().copy()
    core_costs, added_costs = [], []
    while core.cost > 0:
        core_costs.append(core.cost)
        core = _largest_core(matcher, core.cost / 2, floors[: len(points) // 2 + 1], stop)
        covered, dropped = indices(core.mate != NONE), points[core.mate == NONE]
        mate[dropped] = dropped[optimum(space.take(dropped), stop)]
        added_costs.append(space.distance(dropped, mate[dropped]).sum() / 2)
        freed_at[dropped] = (count - len(covered)) // 2
        if core.cost > 0:
            warm = carry(matcher.warm_start(), len(points), covered)
            matcher, points = matcher_for(matcher.space.take(covered), stop, warm), points[covered]
    a, b = pairs_of(core.mate)
    mate[points[a]], mate[points[b]] = points[b], points[a]
    kept_costs = np.cumsum(added_costs[::-1])[::-1]
    return Nesting(mate, freed_at, float((kept_costs / core_costs).max(initial=0)))


def _largest_core(matcher: Matcher, most: float, floors: FloatArray, stop: Stop) -> _Core:
    """The largest core that costs at most `most`, which is less than a perfect matching does.

    Each solve that misses raises the `floors` near its size, so guesses close in from above.
    """
    found = _Core(filled(len(matcher.space), NONE), 0.0)
    fits, too_dear, guesses = 0, len(floors) - 1, 0
    while (size := int(np.flatnonzero(floors[:too_dear] <= most)[-1])) > fits:
        stop.check()
        too_dear, guesses = size + 1, guesses + 1
        if guesses > _GUESSES:
            size = (fits + too_dear) // 2
        mate = matcher.cheapest(size)
        cost = _cost_of(matcher.space, mate)
        if cost <= most:
            fits, found = size, _Core(mate, cost)
        else:
            too_dear = size
        np.maximum(floors, matcher.floors(), out=floors)
    return found


def _cost_of(space: Space, mate: IndexArray) -> float:
    return float(space.distance(*pairs_of(mate)).sum())
