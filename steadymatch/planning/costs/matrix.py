"""Costs from a square matrix of locations."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from steadymatch.core.arrays import BoolArray, FloatArray
from steadymatch.core.spaces import matrix as matrices
from steadymatch.core.stop import Stop
from steadymatch.planning.costs.base import NO_ROUTE
from steadymatch.planning.costs.square import SquareCosts
from steadymatch.planning.inputs import Limits, Points, Stage2Input
from steadymatch.planning.problems import MAX_FAULTS, Fault, Problem, quote, refuse
from steadymatch.planning.results import Notice

_ONE_WAY_ROWS = Notice(
    "one_way_rows",
    "This session's costs differ by direction, but `matrix_rows` holds only the way from each new "
    "location, which was taken for both. Send the way back as `matrix_columns`.",
)
_TRIANGULAR = Notice(
    "triangular_matrix",
    "One half of the matrix is empty or all 0, so the other half was taken for both directions.",
)
_NONZERO_DIAGONAL = Notice(
    "nonzero_diagonal",
    "The diagonal is not 0, and was ignored: row i and column i are one location. If rows and "
    "columns are different things, such as vans and jobs, send them as a `table`.",
)


@dataclass(frozen=True)
class MatrixCosts(SquareCosts):
    """A point's value is its location. None is ever dropped, so that their numbers hold."""

    assumed: tuple[Notice, ...] = ()  # in reading the latest request's rows

    changed_by = ("matrix_rows", "matrix_columns")

    def extended(self, request: Stage2Input, limits: Limits, stop: Stop) -> Self:
        rows, columns = request.matrix_rows, request.matrix_columns
        if columns is not None and len(columns) and (rows is None or not len(rows)):
            message = "`matrix_columns` is the way back only. Send `matrix_rows` too."
            raise refuse("invalid_request", "/matrix_columns", message)
        if rows is None or not len(rows):
            return replace(self, assumed=())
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
        assumed = list(_tidy(there[:, old:], whole=not old))
        back = there[:, old:].T
        if old:
            from_old = there[:, :old] if columns is None else _checked(columns, "/matrix_columns")
            back = np.hstack([from_old, back])
        asymmetric = self.asymmetric or matrices.differ(there, back)
        if asymmetric and old and columns is None:
            assumed.append(_ONE_WAY_ROWS)
        both = matrices.symmetrize(there, back, self.symmetrize)
        grown = replace(
            self,
            matrix=matrices.extend(self.matrix, both) if old else both,
            asymmetric=asymmetric,
            assumed=tuple(assumed),
        )
        return grown.measured(old, lambda row: _location(row, points), stop)

    def misplaced(self, points: Points, values: FloatArray) -> Iterator[tuple[int, str]]:
        row, size = values[:, 0], len(self.matrix)
        for at in np.flatnonzero(~((row >= 0) & (row < size) & (row == np.floor(row)))).tolist():
            yield at, f"The matrix has no location {row[at]:.15g}: its {size} rows count from 0."

    def keeping(self, values: FloatArray, stop: Stop) -> tuple[Self, FloatArray]:
        kept = replace(self, assumed=())
        if self.shortcut and self.stretch is None:
            kept = kept.measured(0, str, stop)
        return kept, values

    def notices(self) -> list[Notice]:
        return [*super().notices(), *self.assumed]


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


def _tidy(square: FloatArray, whole: bool) -> Iterator[Notice]:
    """Clear the diagonal, and mirror a `whole` matrix of which only one half was filled in."""
    diagonal = square.diagonal()
    if ((diagonal > 0) & (diagonal < np.inf)).any():
        yield _NONZERO_DIAGONAL
    np.fill_diagonal(square, 0)
    if whole and (blank := _left_blank(square)).any():
        square[blank] = square.T[blank]
        yield _TRIANGULAR


def _left_blank(square: FloatArray) -> BoolArray:
    """If nearly every pair is given one way only, the cells that hold 0 or nothing for the other.

    This does not depend on the order of the rows. A few one-way routes stay as they are.
    """
    given = (square > 0) & (square < np.inf)
    both_ways = np.count_nonzero(given & given.T) // 2
    zeros: BoolArray = given.T & (square == 0)
    missing = given.T & (square == np.inf)
    if both_ways or len(square) == 2:
        return zeros if 4 * both_ways <= np.count_nonzero(zeros) else np.zeros_like(zeros)
    blank: BoolArray = zeros | missing
    if blank.any():
        # Where a 0 faces a missing cost, the one that fills the other blanks is a blank too.
        unclear = (square == 0) & (np.inf == square.T)
        blank |= unclear if zeros.sum() > missing.sum() else unclear.T
    return blank


def _location(row: int, points: Points | None) -> str:
    if points is not None and points.ids is not None and points.form == "location":
        for at in np.flatnonzero(points.values[:, 0] == row)[:1]:
            if points.ids[at] is not None:
                return f"location {row} ({quote(points.ids[at])})"
    return f"location {row}"
