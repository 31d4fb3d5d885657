"""A set of points with a cost for each pair."""

from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import reduce
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from steadymatch.core.arrays import NONE, FloatArray, IndexArray, IntArray, renumbering
from steadymatch.core.spaces.rules import Rules

if TYPE_CHECKING:
    from steadymatch.core.roads.routes import Routes

EARTH_RADIUS = 6_371_008.8  # metres


class Kind(IntEnum):
    EUCLIDEAN = 0  # the line too, with one coordinate
    MANHATTAN = 1
    SPHERE = 2
    MATRIX = 3  # a point is a row of `matrix`, which is symmetric
    TABLE = 4  # a point is row r of `matrix`, as r, or column c, as -1 - c. It comes with sides.
    LIST = 5  # a point is a number, of which `listed` names some pairs
    ROADS = 6  # a point is a node of the network of `routes`


class ListedCosts(NamedTuple):
    """The only pairs that exist."""

    keys: IntArray  # their `pair_keys`, rising
    cost: FloatArray

    def of(self, a: IndexArray, b: IndexArray) -> FloatArray:
        if not len(self.keys):
            return np.full(len(a), np.inf)
        wanted = pair_keys(a, b)
        at = np.searchsorted(self.keys, wanted).clip(max=len(self.keys) - 1)
        return np.where(self.keys[at] == wanted, self.cost[at], np.inf)


NO_LIST = ListedCosts(np.zeros(0, np.int64), np.zeros(0))


@dataclass(frozen=True)
class Space:
    """Only a TABLE or a LIST may have negative costs. An infinite cost is no pair."""

    kind: Kind
    values: FloatArray  # a row a point: coordinates, (latitude, longitude), or see `Kind`
    matrix: FloatArray = field(default_factory=lambda: np.zeros((0, 0)))
    forbidden: IndexArray = field(default_factory=lambda: np.zeros((0, 2), np.int32))
    triangular: bool = True  # the triangle inequality holds, forbidden pairs and rules aside
    rules: Rules = field(default_factory=Rules)
    listed: ListedCosts = NO_LIST
    stretch: float = 1.0  # no cost exceeds a route through other points by a greater quotient
    routes: "Routes | None" = None

    def __len__(self) -> int:
        return len(self.values)

    @property
    def is_metric(self) -> bool:
        """Whether any two points may pair, by the triangle inequality, and none has a price."""
        return self.rules.plain and self.triangular and not len(self.forbidden)

    @property
    def is_line(self) -> bool:
        """Whether the points lie on a line and any two may pair, so that sorting solves it."""
        return self.kind <= Kind.MANHATTAN and self.values.shape[1] == 1 and self.is_metric

    def take(self, points: IndexArray) -> "Space":
        """The space of these points, numbered in this order."""
        forbidden = self.forbidden
        if len(forbidden):
            forbidden = renumbering(len(self), points)[forbidden]
            forbidden = forbidden[(forbidden != NONE).all(axis=1)]
        values, rules = self.values.take(points, 0), self.rules.take(points)
        return replace(self, values=values, forbidden=forbidden, rules=rules)

    def distance(self, a: IndexArray, b: IndexArray) -> FloatArray:
        """The distance from each a to its b, whether or not the pair is allowed."""
        one, other = self.values.take(a, axis=0), self.values.take(b, axis=0)
        result: FloatArray
        if not len(a):
            result = np.zeros(0)
        elif self.kind == Kind.MATRIX:
            result = self.matrix[one[:, 0].astype(np.intp), other[:, 0].astype(np.intp)]
        elif self.kind == Kind.TABLE:
            result = _in_table(self.matrix, one[:, 0], other[:, 0])
        elif self.kind == Kind.LIST:
            result = self.listed.of(one[:, 0].astype(np.int32), other[:, 0].astype(np.int32))
        elif self.routes is not None:
            result = self.routes.between(one[:, 0].astype(np.int32), other[:, 0].astype(np.int32))
        elif self.kind == Kind.SPHERE:
            result = _great_circle(one, other)
        elif one.shape[1] == 1:
            result = np.abs(one - other)[:, 0]
        elif self.kind == Kind.MANHATTAN:
            result = np.abs(one - other).sum(axis=1)
        else:
            result = reduce(np.hypot, (one - other).T)
        return result

    def cost(self, a: IndexArray, b: IndexArray) -> FloatArray:
        """As `distance`, but infinite for a pair that is forbidden or breaks a rule."""
        cost = self.distance(a, b)
        if self.rules.restrict:
            cost[~self.rules.allow(a, b, cost)] = np.inf
        if len(self.forbidden):
            cost[np.isin(pair_keys(a, b), pair_keys(*self.forbidden.T))] = np.inf
        return cost

    def longest(self) -> float:
        """At least the distance of any pair that has a route."""
        if self.kind == Kind.LIST:
            return float(self.listed.cost.max(initial=0))
        if self.kind in (Kind.MATRIX, Kind.TABLE):
            return float(self.matrix.max(where=np.isfinite(self.matrix), initial=0))
        if self.routes is not None:
            return self.routes.network.longest
        if self.kind == Kind.SPHERE:
            return np.pi * EARTH_RADIUS
        return float(np.ptp(self.values, axis=0).sum())


def pair_keys(a: IndexArray, b: IndexArray) -> IntArray:
    """One number for each unordered pair."""
    keys: IntArray = np.minimum(a, b).astype(np.int64) << 32 | np.maximum(a, b)
    return keys


def _in_table(table: FloatArray, one: FloatArray, other: FloatArray) -> FloatArray:
    row, column = np.maximum(one, other).astype(np.intp), ~np.minimum(one, other).astype(np.intp)
    across = (row >= 0) & (column >= 0)
    cost = np.full(len(row), np.inf)
    cost[across] = table[row[across], column[across]]
    return cost


def _great_circle(one: FloatArray, other: FloatArray) -> FloatArray:
    """The haversine formula, as a ratio of two sums so that antipodes stay precise too."""
    half = np.pi / 360
    east = one[:, 1] - other[:, 1]
    east = (east - 360 * np.round(east / 360)) * half
    across = np.cos(one[:, 0] * (2 * half)) * np.cos(other[:, 0] * (2 * half))
    near = np.sin((one[:, 0] - other[:, 0]) * half) ** 2 + across * np.sin(east) ** 2
    far = np.sin((one[:, 0] + other[:, 0]) * half) ** 2 + across * np.cos(east) ** 2
    metres: FloatArray = 2 * EARTH_RADIUS * np.arctan2(np.sqrt(near), np.sqrt(far))
    return metres
