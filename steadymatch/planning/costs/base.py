"""What a session needs from its costs, whether they come from places, a matrix or a list."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from steadymatch.core.arrays import FloatArray, IndexArray
from steadymatch.core.spaces.space import Space
from steadymatch.core.stop import Stop
from steadymatch.planning.inputs import (
    Form,
    Id,
    Limits,
    Metric,
    Points,
    Stage1Input,
    Stage2Input,
    Symmetrize,
)
from steadymatch.planning.problems import refuse
from steadymatch.planning.results import IdArray, Notice

Request = Stage1Input | Stage2Input
Header = dict[str, Any]
Arrays = dict[str, NDArray[Any]]

NO_ROUTE = 1e290  # a cost this high counts as none, so that every sum stays finite
NOBODY: IndexArray = np.zeros(0, np.int32)

_FORM_WORDS = {
    "instant": "dates with times",
    "clock": "clock times",
    "geo": "latitudes and longitudes",
    "location": "matrix locations",
    "node": "graph nodes",
    "placeless": "points without a place",
}


class Joining(NamedTuple):
    """Every point, once a request's own have been placed."""

    ids: IdArray
    values: FloatArray
    known: int  # so many were there before; the new ones follow
    departures: IndexArray


class Connected(NamedTuple):
    costs: "Costs"
    values: FloatArray
    repriced: IndexArray = NOBODY  # one end of each pair of known points whose cost was sent anew


@dataclass(frozen=True)
class Costs:
    """A point is known by its row of `values`, whose meaning each kind settles.

    A request passes through `extended`, then `placing` for each list of points, then `connected`.
    """

    metric: Metric | None = None  # None until the request or a point settles it
    form: Form | None = None
    dimensions: int = 1
    symmetrize: Symmetrize = "mean"
    asymmetric: bool = False  # the costs were, as given

    changed_by: ClassVar[tuple[str, ...]] = ()  # the stage 2 fields that bring new costs
    stored: ClassVar[tuple[str, ...]] = ("metric", "form", "dimensions", "symmetrize", "asymmetric")

    def space(self, values: FloatArray) -> Space:
        """The space of these points, with no rule but those that the kind itself implies."""
        raise NotImplementedError

    def extended(self, request: Stage2Input, limits: Limits, stop: Stop) -> Self:
        """With the new places that a request brings."""
        return self

    def implied_ids(self, request: Request) -> list[Id]:
        """The points that a request's costs name, each once."""
        return []

    def placing(self, points: Points, path: str) -> tuple[Self, FloatArray]:
        """The costs that also hold points of this form, and those points' values."""
        if points.form is None:
            return self, np.zeros((len(points), self.dimensions))
        dimensions = points.values.shape[1]
        if (points.form, dimensions) != (self.form, self.dimensions):
            sent, wanted = describe(points.form, dimensions), describe(self.form, self.dimensions)
            raise refuse("invalid_request", path, f"These are {sent}. Send {wanted} instead.")
        return self, np.ascontiguousarray(points.values, np.float64)

    def misplaced(self, points: Points, values: FloatArray) -> Iterator[tuple[int, str]]:
        """The position of each point whose place is impossible, and why."""
        return iter(())

    def connected(self, points: Joining, request: Request, limits: Limits, stop: Stop) -> Connected:
        """With the costs among all these points."""
        return Connected(self, points.values)

    def keeping(self, values: FloatArray, stop: Stop) -> tuple[Self, FloatArray]:
        """Without what only other points need, and these points' values then."""
        return self, values

    def point_limit(self, limits: Limits) -> int:
        return limits.coordinate_points

    def notices(self) -> list[Notice]:
        if not self.asymmetric:
            return []
        message = f"Some costs differ by direction. A pair costs the {self.symmetrize} of both."
        return [Notice("asymmetric_matrix", message)]

    def to_record(self) -> tuple[Header, Arrays]:
        return {name: getattr(self, name) for name in self.stored}, {}

    @classmethod
    def from_record(cls, header: Header, arrays: Arrays) -> Self:
        return replace(cls(), **{name: header[name] for name in cls.stored})


def describe(form: Form | None, dimensions: int) -> str:
    if form in _FORM_WORDS:
        return _FORM_WORDS[form]
    return "numbers on the line" if dimensions == 1 else f"points with {dimensions} coordinates"


def prefixed(prefix: str, arrays: Arrays) -> Arrays:
    """A group of arrays under their stored names."""
    return {f"{prefix}.{name}": array for name, array in arrays.items()}


def with_prefix(prefix: str, arrays: Arrays) -> Arrays:
    """The group that `prefixed` stored."""
    start = f"{prefix}."
    return {name[len(start) :]: array for name, array in arrays.items() if name.startswith(start)}
