"""A symmetric matrix of costs, and how near it comes to a metric."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from steadymatch.core.arrays import FloatArray
from steadymatch.core.spaces import matrix as matrices
from steadymatch.core.spaces.space import Kind, Space
from steadymatch.core.stop import Stop
from steadymatch.core.strategies.stretch import MOST_STRETCH, matrix_stretch
from steadymatch.planning.costs.base import NO_ROUTE, Arrays, Costs, Header
from steadymatch.planning.results import Notice


@dataclass(frozen=True)
class SquareCosts(Costs):
    """What a matrix and a road network share: a symmetric matrix that may not be a metric."""

    matrix: FloatArray = field(default_factory=lambda: np.zeros((0, 0)))
    shortcut: str | None = None  # in words, three places that break the triangle inequality
    stretch: float | None = None  # once there is a shortcut; None if format 1 did not measure it

    stored = (*Costs.stored, "shortcut")

    def space(self, values: FloatArray) -> Space:
        stretch = 1.0 if self.shortcut is None else self.stretch or np.inf
        metric = self.shortcut is None
        return Space(Kind.MATRIX, values, self.matrix, triangular=metric, stretch=stretch)

    def notices(self) -> list[Notice]:
        if self.shortcut is None:
            return super().notices()
        if self.stretch is not None and self.stretch <= MOST_STRETCH:
            effect = f"Any guarantee is scaled by a stretch of {self.stretch:.4g}"
        else:
            effect = "There is no guarantee"
        message = f"{effect}, as the triangle inequality fails: {self.shortcut}."
        return [*super().notices(), Notice("not_a_metric", message)]

    def measured(self, known: int, name: Callable[[int], str], stop: Stop) -> Self:
        """With `shortcut` and `stretch` up to date. The first `known` rows were checked before."""
        stop.doing = "checking the triangle inequality"
        shortcut = self.shortcut
        if shortcut is None:
            found = matrices.shortcut(self.matrix, known, stop)
            if found is None:
                return self
            a, via, b = map(name, found)
            direct = self.matrix[found[::2]]
            detour = self.matrix[found[:2]] + self.matrix[found[1:]]
            costs = f"costs {direct:.10g}" if direct < np.inf else "has no route"
            shortcut = f"{a} to {b} {costs}, but costs {detour:.10g} through {via}"
        stretch = min(matrix_stretch(self.matrix, stop), NO_ROUTE)  # finite, for JSON's sake
        return replace(self, shortcut=shortcut, stretch=stretch)

    def to_record(self) -> tuple[Header, Arrays]:
        header, arrays = super().to_record()
        if self.stretch is not None:
            header["stretch"] = self.stretch
        return header, arrays | {"matrix": self.matrix}

    @classmethod
    def from_record(cls, header: Header, arrays: Arrays) -> Self:
        costs = super().from_record(header, arrays)
        return replace(costs, matrix=arrays["matrix"], stretch=header.get("stretch"))
