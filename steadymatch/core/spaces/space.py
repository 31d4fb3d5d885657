"""A set of points with a cost for each pair."""

from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from steadymatch.core.arrays import NONE, FloatArray, IndexArray, IntArray, renumbering

EARTH_RADIUS = 6_371_008.8  # metres


class Kind(IntEnum):
    EUCLIDEAN = 0  # the line too, with one coordinate
    MANHATTAN = 1
    SPHERE = 2
    MATRIX = 3


@dataclass(frozen=True)
class Space:
    kind: Kind
    values: FloatArray  # a row a point: coordinates, (latitude, longitude), or a row of `matrix`
    matrix: FloatArray = field(default_factory=lambda: np.zeros((0, 0)))  # symmetric; inf: no route
    forbidden: IndexArray = field(default_factory=lambda: np.zeros((0, 2), np.int32))
    triangular: bool = True  # the triangle inequality holds, forbidden pairs aside

    def __len__(self) -> int:
        return len(self.values)

    @property
    def is_metric(self) -> bool:
        return self.triangular and not len(self.forbidden)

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
        return Space(
            self.kind, self.values.take(points, 0), self.matrix, forbidden, self.triangular
        )

    def distance(self, a: IndexArray, b: IndexArray) -> FloatArray:
        """The distance from each a to its b, whether or not the pair is forbidden."""
        one, other = self.values.take(a, axis=0), self.values.take(b, axis=0)
        result: FloatArray
        if not len(a):
            result = np.zeros(0)
        elif self.kind == Kind.MATRIX:
            result = self.matrix[one[:, 0].astype(np.intp), other[:, 0].astype(np.intp)]
        elif self.kind == Kind.SPHERE:
            result = _great_circle(one, other)
        elif one.shape[1] == 1:
            result = np.abs(one - other)[:, 0]
        elif self.kind == Kind.MANHATTAN:
            result = np.abs(one - other).sum(axis=1)
        else:
            result = np.hypot.reduce((one - other).T)
        return result

    def cost(self, a: IndexArray, b: IndexArray) -> FloatArray:
        """As `distance`, but infinite for a forbidden pair."""
        cost = self.distance(a, b)
        if len(self.forbidden):
            cost[np.isin(pair_keys(a, b), pair_keys(*self.forbidden.T))] = np.inf
        return cost

    def longest(self) -> float:
        """At least the distance of any pair that has a route."""
        if self.kind == Kind.MATRIX:
            return float(self.matrix.max(where=np.isfinite(self.matrix), initial=0))
        if self.kind == Kind.SPHERE:
            return np.pi * EARTH_RADIUS
        return float(np.ptp(self.values, axis=0).sum())


def pair_keys(a: IndexArray, b: IndexArray) -> IntArray:
    """One number for each unordered pair."""
    keys: IntArray = np.minimum(a, b).astype(np.int64) << 32 | np.maximum(a, b)
    return keys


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
