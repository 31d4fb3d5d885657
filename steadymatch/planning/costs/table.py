"""Costs from a rectangular table, whose rows and columns are two sides."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from steadymatch.core.arrays import NONE, FloatArray, IndexArray, IntArray, indices
from steadymatch.core.spaces.rules import Rules
from steadymatch.core.spaces.space import Kind, Space
from steadymatch.core.stop import Stop
from steadymatch.core.strategies.stretch import MOST_STRETCH, table_stretch
from steadymatch.planning.costs.base import (
    NO_ROUTE,
    NOBODY,
    Arrays,
    Connected,
    Header,
    Joining,
    Request,
)
from steadymatch.planning.costs.given import GivenCosts, find_edges
from steadymatch.planning.costs.listed import settle_entries
from steadymatch.planning.inputs import Limits
from steadymatch.planning.problems import listed, refuse
from steadymatch.planning.results import IdArray, Notice

ROW, COLUMN = 0, 1


class _Cells(NamedTuple):
    """Points and costs, in arrays that broadcast together."""

    rows: IndexArray
    columns: IndexArray
    cost: FloatArray
    asymmetric: bool = False


@dataclass(frozen=True)
class TableCosts(GivenCosts):
    """A point's value is r for row r, and -1 - c for column c."""

    table: FloatArray = field(default_factory=lambda: np.zeros((0, 0)))
    stretch: float = 1.0  # at least that of the points that stay

    stored = (*GivenCosts.stored, "stretch")

    def space(self, values: FloatArray) -> Space:
        rules = Rules(side=(values[:, 0] < 0).astype(np.int32))
        table, stretch = self.table, self.stretch
        return Space(Kind.TABLE, values, table, triangular=False, rules=rules, stretch=stretch)

    def connected(self, points: Joining, request: Request, limits: Limits, stop: Stop) -> Connected:
        ids, values, known, departures = points
        side = np.append(values[:known, 0] < 0, np.full(len(ids) - known, NONE))
        if request.table is None and request.costs is None and known == len(ids):
            return Connected(self, values)
        cells = self._cells(ids, side, request)
        line, table = self._grown(ids, values[:known, 0], side, limits)
        where = line[cells.rows], line[cells.columns]
        differs = (cells.rows < known) & (cells.columns < known) & (table[where] != cells.cost)
        repriced = np.unique(np.broadcast_to(cells.rows, differs.shape)[differs])
        table[where] = cells.cost

        staying = np.delete(np.arange(len(ids)), departures)
        present = np.ix_(*(line[staying[side[staying] == axis]] for axis in (ROW, COLUMN)))
        stop.doing = "measuring the stretch"
        stretch = table_stretch(table[present] if len(departures) else table, stop)
        costs = replace(
            self,
            table=table,
            stretch=min(stretch, NO_ROUTE),  # finite, for JSON's sake
            asymmetric=self.asymmetric or cells.asymmetric,
        )
        values = np.where(side == ROW, line, ~line).astype(np.float64)[:, None]
        return Connected(costs, values, repriced)

    def notices(self) -> list[Notice]:
        if not 1 < self.stretch <= MOST_STRETCH:
            return super().notices()
        message = (
            f"Any guarantee is scaled by a stretch of {self.stretch:.4g}, as some cost exceeds "
            "the way through other rows and columns."
        )
        return [*super().notices(), Notice("not_a_metric", message)]

    def keeping(self, values: FloatArray, stop: Stop) -> tuple[Self, FloatArray]:
        value = values[:, 0].astype(np.intp)
        rows, columns = value[value >= 0], ~value[value < 0]
        if (len(rows), len(columns)) == self.table.shape:
            return self, values
        kept = np.empty_like(values)
        kept[value >= 0, 0], kept[value < 0, 0] = np.arange(len(rows)), ~np.arange(len(columns))
        return replace(self, table=self.table[np.ix_(rows, columns)]), kept

    def to_record(self) -> tuple[Header, Arrays]:
        header, arrays = super().to_record()
        return header, arrays | {"table": self.table}

    @classmethod
    def from_record(cls, header: Header, arrays: Arrays) -> Self:
        return replace(super().from_record(header, arrays), table=arrays["table"])

    def _cells(self, ids: IdArray, side: IntArray, request: Request) -> _Cells:
        """The cells that a request fills. Its new points get their entry in `side`."""
        if request.table is not None:
            a, b = find_edges(ids, request.table)
            cost = request.table.costs
            if NONE in a or NONE in b:
                a, b, cost = a[a != NONE], b[b != NONE], cost[np.ix_(a != NONE, b != NONE)]
            _take_sides(ids, side, a, b, "/table")
            return _Cells(a[:, None], b[None, :], cost)
        if request.costs is not None:
            a, b, cost, asymmetric = settle_entries(ids, request.costs, self.symmetrize)
            turned = (side[a] == COLUMN) | (side[b] == ROW)
            a, b = np.where(turned, b, a), np.where(turned, a, b)
            _take_sides(ids, side, a, b, "/costs")
            return _Cells(a, b, cost, asymmetric)
        return _Cells(NOBODY, NOBODY, np.zeros(0))

    def _grown(
        self, ids: IdArray, known: FloatArray, side: IntArray, limits: Limits
    ) -> tuple[IntArray, FloatArray]:
        """Each point's row or column, and a copy of the table with empty lines for the new."""
        if len(unnamed := indices(side == NONE)):
            message = (
                f"The table has no row or column for {listed(ids[unnamed].tolist(), 5)}. "
                "Name each new point in `table`, with null where it has no pair."
            )
            raise refuse("invalid_request", "/table", message)
        line = np.zeros(len(side), np.int64)
        line[: len(known)] = np.where(known < 0, -1 - known, known)
        shape = list(self.table.shape)
        for axis in (ROW, COLUMN):
            new = len(known) + indices(side[len(known) :] == axis)
            line[new] = shape[axis] + np.arange(len(new))
            shape[axis] += len(new)
        if shape[ROW] * shape[COLUMN] > limits.table_cells:
            message = (
                f"The table would have {shape[ROW] * shape[COLUMN]:,} cells. The most is "
                f"{limits.table_cells:,}; a session of `costs` holds only the pairs worth forming."
            )
            raise refuse("too_large", "/table", message)
        table = np.full(shape, np.inf)
        table[: self.table.shape[ROW], : self.table.shape[COLUMN]] = self.table
        return line, table


def _take_sides(
    ids: IdArray, side: IntArray, rows: IndexArray, columns: IndexArray, path: str
) -> None:
    """Put new points on the side where they are named, and refuse one that is on the other."""
    for points, wanted in ((rows, ROW), (columns, COLUMN)):
        if len(crossing := np.unique(points[side[points] == 1 - wanted])):
            message = (
                f"These would be both a row and a column: {listed(ids[crossing].tolist(), 5)}. "
                "A table pairs rows with columns; keep each point on its side."
            )
            raise refuse("invalid_request", path, message)
        side[points] = wanted
