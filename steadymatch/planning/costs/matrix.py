"""Costs from a square matrix of locations, and how near they come to a metric."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from steadymatch.core.arrays import FloatArray
from steadymatch.core.spaces import matrix as matrices
from steadymatch.core.spaces.space import Kind, Space
from steadymatch.core.stop import Stop
from steadymatch.core.strategies.stretch import MOST_STRETCH, matrix_stretch
from steadymatch.planning.costs.base import NO_ROUTE, Arrays, Costs, Header
from steadymatch.planning.inputs import Limits, Points, Stage2Input
from steadymatch.planning.problems import MAX_FAULTS, Fault, Problem, quote, refuse
from steadymatch.planning.results import Notice

_ONE_WAY_ROWS = Notice(
    "one_way_rows",
    "This session's costs differ by direction, but `matrix_rows` holds only the way from each new "
    "location, which was taken for both. Send the way back as `matrix_columns`.",
)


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


@dataclass(frozen=True)
class MatrixCosts(SquareCosts):
    """A point's value is its location. None is ever dropped, so that their numbers hold."""

    one_way: bool = False  # this request's new locations lacked their way back

    changed_by = ("matrix_rows", "matrix_columns")

    def extended(self, request: Stage2Input, limits: Limits, stop: Stop) -> Self:
        rows, columns = request.matrix_rows, request.matrix_columns
        if columns is not None and len(columns) and (rows is None or not len(rows)):
            message = "`matrix_columns` is the way back only. Send `matrix_rows` too."
            raise refuse("invalid_request", "/matrix_columns", message)
        if rows is None:
            return self
        return self.with_rows(rows, "/matrix_rows", limits, stop, request.arrivals, columns)

    def with_rows(
        self,
        rows: FloatArray,
        path: str,
        limits: Limits,
        stop: Stop,
        points: Points | None,
        columns: FloatArray | None = None,
    ) -> Self:
        """With new locations: a row each, of its costs to the old ones and then the new."""
        if not len(rows):
            return self
        old, size = len(self.matrix), len(self.matrix) + len(rows)
        if size > limits.locations:
            message = f"The matrix would have {size:,} locations. The most is {limits.locations:,}."
            raise refuse("too_large", path, message)
        if rows.shape[1] != size:
            need = f"{old} old and {len(rows)} new" if old else f"as there are {size} rows"
            message = f"A row has {rows.shape[1]} costs. It needs {size}, one a location: {need}."
            raise refuse("invalid_request", path, message)
        if columns is not None and columns.shape != (len(rows), old):
            message = (
                f"`matrix_columns` needs a list for each of the {len(rows)} new locations, with "
                f"the costs to it from each of the {old} old ones."
            )
            raise refuse("invalid_request", "/matrix_columns", message)
        there = _checked(rows, path)
        np.fill_diagonal(there[:, old:], 0)
        back = there[:, old:].T
        if old:
            from_old = there[:, :old] if columns is None else _checked(columns, "/matrix_columns")
            back = np.hstack([from_old, back])
        asymmetric = self.asymmetric or matrices.differ(there, back)
        both = matrices.symmetrize(there, back, self.symmetrize)
        grown = replace(
            self,
            matrix=matrices.extend(self.matrix, both) if old else both,
            asymmetric=asymmetric,
            one_way=asymmetric and old > 0 and columns is None,
        )
        return grown.measured(old, lambda row: _location(row, points), stop)

    def misplaced(self, points: Points, values: FloatArray) -> Iterator[tuple[int, str]]:
        row, size = values[:, 0], len(self.matrix)
        for at in np.flatnonzero(~((row >= 0) & (row < size) & (row == np.floor(row)))).tolist():
            yield at, f"The matrix has no location {row[at]:.15g}: its {size} rows count from 0."

    def keeping(self, values: FloatArray, stop: Stop) -> tuple[Self, FloatArray]:
        kept = replace(self, one_way=False)
        if self.shortcut and self.stretch is None:
            kept = kept.measured(0, str, stop)
        return kept, values

    def notices(self) -> list[Notice]:
        return [*super().notices(), _ONE_WAY_ROWS] if self.one_way else super().notices()


def _checked(rows: FloatArray, path: str) -> FloatArray:
    """A copy, with infinity for no route."""
    faults = [
        Fault(f"{path}/{row}/{column}", f"{rows[row, column]} is no cost. Send 0 or more.")
        for row, column in (
            divmod(at, rows.shape[1]) for at in np.flatnonzero(~(rows >= 0))[:MAX_FAULTS]
        )
    ]
    if faults:
        raise Problem("invalid_request", "A cost is negative or not a number.", faults)
    return np.ascontiguousarray(np.where(rows < NO_ROUTE, rows, np.inf))


def _location(row: int, points: Points | None) -> str:
    if points is not None and points.ids is not None and points.form == "location":
        for at in np.flatnonzero(points.values[:, 0] == row)[:1]:
            if points.ids[at] is not None:
                return f"location {row} ({quote(points.ids[at])})"
    return f"location {row}"
