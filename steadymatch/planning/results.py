"""What the two stages give back. Points are named by their index in a `PointTable`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from steadymatch.core.arrays import BoolArray, FloatArray, IndexArray, IntArray
from steadymatch.planning.inputs import Form, Id, Metric, Strategy
from steadymatch.planning.traits import Traits

IdArray = NDArray[Any]  # int64, or objects (str and int) when some id is no int64
FEWER_PAIRS = "fewer_pairs"  # the warning that a matching leaves out more than the optimum


class PointTable(NamedTuple):
    """Every point that a result mentions, departed ones too, in no promised order."""

    ids: IdArray
    form: Form | None  # None while a session has never had a point
    values: FloatArray  # as in `Points.values`; for "node", the node's position in the graph
    traits: Traits = Traits()
    timezone: str | None = None  # in which to write dates; None for UTC


class Pairs(NamedTuple):
    """On the line, `a` is the left point."""

    a: IndexArray
    b: IndexArray
    cost: FloatArray

    def at(self, which: IndexArray | IntArray | BoolArray) -> "Pairs":
        return Pairs(self.a[which], self.b[which], self.cost[which])

    def without(self, positions: IndexArray) -> "Pairs":
        if not len(positions):
            return self
        keep = np.ones(len(self.a), np.bool_)
        keep[positions] = False
        return self.at(keep)

    def plus(self, other: "Pairs") -> "Pairs":
        a, b = np.append(self.a, other.a), np.append(self.b, other.b)
        return Pairs(a, b, np.append(self.cost, other.cost))


class Guarantee(NamedTuple):
    stage1_factor: float
    stage2_factor: float
    recourse_factor: float
    stretch: float = 1.0  # the factors are already scaled by it


class Notice(NamedTuple):
    """An entry of `warnings`."""

    code: str
    message: str


class Skipped(NamedTuple):
    id: Id
    reason: str


class FrontierEntry(NamedTuple):
    recourse: int
    cost: float


class PartialFrontierEntry(NamedTuple):
    """Where points may wait, a later entry leaves out fewer, or as many at a lower cost."""

    recourse: int
    cost: float
    left_out: int  # points with no `unpaired_cost`


class Tree(NamedTuple):
    """The laminar tree in the order Algorithm 2.1 chose: row i is the node with index i + 1."""

    pairs: Pairs
    parent: IndexArray  # the parent's index; 0 is the root
    depth: IndexArray  # 1 at the top level; odd is heavy, even is light


@dataclass(frozen=True)
class Outcome:
    """What both stages report about their matching."""

    strategy: Strategy
    metric: Metric | None  # None while a session has never had a point
    point_table: PointTable
    list_pairs: Callable[[], Pairs]  # behind `matching`, which costs time that not all callers need
    unpaired: IndexArray
    skipped: list[Skipped]
    cost: float
    optimal_cost: float | None  # None if a reply was asked not to solve again
    guarantee: Guarantee | None
    warnings: list[Notice]
    read_as: Mapping[str, str] | None = field(default=None, kw_only=True)  # see `Points.read_as`
    fewer_pairs: bool = field(default=False, kw_only=True)  # it leaves out more than the optimum

    @cached_property
    def matching(self) -> Pairs:
        return self.list_pairs()

    @property
    def ratio(self) -> float | None:
        if self.optimal_cost is None or self.fewer_pairs:
            return None
        return ratio(self.cost, self.optimal_cost)


@dataclass(frozen=True)
class Stage2Outcome(Outcome):
    arrivals: IndexArray
    departures: IndexArray
    removed: Pairs
    added: Pairs
    recourse: int
    recourse_budget: int | None  # None under a price or a ratio with no cap
    optimal_recourse: int | None  # the pairs that solving again would break
    lower_bound: float
    frontier: Sequence[FrontierEntry | PartialFrontierEntry] | None
    moved: IndexArray = field(default_factory=lambda: np.zeros(0, np.int32), kw_only=True)


def ratio(cost: float, optimum: float) -> float | None:
    """1 when both are 0; None if the optimum alone is 0 or less, or no float holds the quotient."""
    if optimum < 0:
        return None
    if optimum == 0:
        return 1.0 if cost == 0 else None
    quotient = cost / optimum
    return quotient if quotient < float("inf") else None
