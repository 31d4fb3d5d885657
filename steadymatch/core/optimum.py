"""Cheapest matchings of any space: by sorting on the line, else by the blossom solver.

A matching is an array of mates, with NONE for an exposed point.
"""

from functools import cached_property
from typing import Protocol

import numpy as np

from steadymatch.core.arrays import (
    NONE,
    FloatArray,
    IndexArray,
    indices,
    mates_of,
    pairs_of,
    renumbering,
)
from steadymatch.core.blossom.solver import NoMatching, Solver
from steadymatch.core.blossom.warm import WarmStart
from steadymatch.core.compiling import compile_solver
from steadymatch.core.jit import kernel
from steadymatch.core.line import cores
from steadymatch.core.line.order import sort_order
from steadymatch.core.spaces.space import Space
from steadymatch.core.spaces.twins import pair_twins
from steadymatch.core.stop import Stop


class Matcher(Protocol):
    space: Space

    def best(self) -> IndexArray:
        """The optimum. If the rules say `partial`, it leaves out the fewest unpriced points, and
        then has the least cost with the prices of those left out. Otherwise it is the cheapest
        matching of all points, or of all but one, and may raise NoMatching.
        """

    def cheapest(self, pairs: int) -> IndexArray:
        """A cheapest matching with this many pairs. Raises NoMatching if there is none."""

    def survey(self, pairs: int) -> None:
        """Tighten the floors near this size, more quickly than by solving it."""

    def floors(self) -> FloatArray:
        """Entry i is at most the cost of any i pairs; it tightens near the sizes solved so far."""

    def warm_start(self) -> WarmStart | None:
        """What lets a matcher of nearly the same points start from the last solve."""


def matcher_for(space: Space, stop: Stop, warm: WarmStart | None = None) -> Matcher:
    return LineMatcher(space) if space.is_line else BlossomMatcher(space, stop, warm)


def optimum(space: Space, stop: Stop) -> IndexArray:
    return matcher_for(space, stop).best()


def carry(warm: WarmStart | None, count: int, kept: IndexArray) -> WarmStart | None:
    """A warm start for the space that takes `kept` from a space of `count` points."""
    if warm is None:
        return None
    return warm._replace(points=renumbering(count, kept)[warm.points])


def in_line_order(x: FloatArray, order: IndexArray) -> tuple[tuple[IndexArray, IndexArray], float]:
    """The optimum of the points that `order` lists from left to right, and its cost."""
    if len(order) % 2:
        order = np.delete(order, cores.cheapest_to_leave_out(x[order]))
    gaps = np.empty(len(order) // 2)
    _odd_gaps(np.ascontiguousarray(x), order, gaps)
    return (order[::2], order[1::2]), float(gaps.sum())


@kernel
def _odd_gaps(x: FloatArray, order: IndexArray, gaps: FloatArray) -> None:
    for pair in range(len(gaps)):
        gaps[pair] = x[order[2 * pair + 1]] - x[order[2 * pair]]


class LineMatcher:
    def __init__(self, space: Space) -> None:
        self.space = space
        self.order = sort_order(space.values[:, 0])
        self._floors: FloatArray | None = None

    @cached_property
    def x(self) -> FloatArray:
        """The sorted places, which the optimum itself does not need."""
        return self.space.values[:, 0][self.order]

    def best(self) -> IndexArray:
        return self.cheapest(len(self.order) // 2)

    def cheapest(self, pairs: int) -> IndexArray:
        if pairs == len(self.order) // 2:
            return mates_of(len(self.order), *in_line_order(self.space.values[:, 0], self.order)[0])
        left = cores.core(self.x, pairs)
        return mates_of(len(self.order), self.order[left], self.order[left + 1])

    def survey(self, pairs: int) -> None:
        """The floors are exact already."""

    def floors(self) -> FloatArray:
        if self._floors is None:
            self._floors = cores.core_costs(self.x)
        return self._floors

    def warm_start(self) -> None:
        return None


class BlossomMatcher:
    def __init__(self, space: Space, stop: Stop, warm: WarmStart | None) -> None:
        compile_solver()
        self.space = space
        self.twins = pair_twins(space)
        self.single = indices(self.twins == NONE)
        self.free_pairs = (len(space) - len(self.single)) // 2
        self.solver = None
        if len(self.single) >= 2:
            warm = carry(warm, len(space), self.single)
            self.solver = Solver(
                space.take(self.single) if self.free_pairs else space, stop, warm=warm
            )

    def best(self) -> IndexArray:
        if not self.space.rules.partial or self.solver is None:
            return self.cheapest(len(self.space) // 2)
        return self._with_twins(self.solver.best())

    def cheapest(self, pairs: int) -> IndexArray:
        if pairs <= self.free_pairs or self.solver is None:
            a, b = pairs_of(self.twins)
            return mates_of(len(self.space), a[:pairs], b[:pairs])
        try:
            found = self.solver.solve(len(self.space) - 2 * pairs)
        except NoMatching as failure:
            raise NoMatching(self.single[failure.points]) from None
        return self._with_twins(found)

    def _with_twins(self, found: IndexArray) -> IndexArray:
        if not self.free_pairs:
            return found
        mate = self.twins.copy()
        mate[self.single] = np.where(found == NONE, NONE, self.single[found])
        return mate

    def survey(self, pairs: int) -> None:
        if pairs > self.free_pairs and self.solver is not None:
            self.solver.survey(len(self.space) - 2 * pairs)

    def floors(self) -> FloatArray:
        floors = np.zeros(len(self.space) // 2 + 1)
        if self.solver is not None:
            floors[self.free_pairs :] = self.solver.floors()
        return floors

    def warm_start(self) -> WarmStart | None:
        warm = self.solver.warm_start() if self.solver else None
        if warm is None:
            return None
        return warm._replace(points=self.single[warm.points])
