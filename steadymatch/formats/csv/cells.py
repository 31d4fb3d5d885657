"""The columns that a reader wants, from a file's rows or from columns already in memory."""

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from steadymatch.core.arrays import BoolArray, FloatArray
from steadymatch.core.stop import Stop
from steadymatch.formats.csv.header import find_header
from steadymatch.formats.csv.names import TOTALS
from steadymatch.formats.csv.numbers import Numbers, not_a_number
from steadymatch.formats.csv.table import SAMPLE_ROWS, Row, RowSource, clean, width
from steadymatch.formats.shared.options import FileOptions
from steadymatch.formats.shared.refusals import Faults, polled, too_many
from steadymatch.formats.shared.typed import cell_of
from steadymatch.planning.problems import quote

BLOCK = 4096  # cells read at once, so that one odd cell slows only its own block
MAX_REPEATED_HEADERS = 10_000  # files joined end to end repeat their header


@dataclass
class Cells:
    """Some columns of every data row: as text, or in `figures` if they were never text."""

    names: list[str]
    columns: dict[int, list[str]]
    count: int
    locate: Callable[[int], str]  # a row's path, from its position
    stop: Stop
    faults: Faults = field(default_factory=Faults)
    joint: str = ", column "  # in a path, between the row and the column
    figures: dict[int, NDArray[Any]] = field(default_factory=dict)  # all integers, or all floats

    def column(self, at: int) -> list[str]:
        """As text, whatever it was."""
        if at not in self.columns:
            values = self.figures[at].tolist()
            self.columns[at] = [cell_of(value) for _, value in polled(values, self.stop)]
        return self.columns[at]

    def label(self, column: int) -> str:
        return self.names[column][:60] or str(column + 1)

    def fault(self, column: int, position: int, message: str) -> None:
        path = f"{self.locate(position)}{self.joint}{self.label(column)}"
        self.faults.add(position, path, message)

    def texts(self, columns: list[int]) -> list[str]:
        """Each row's cleaned cell, or its date and its time joined."""
        rows = zip(*map(self.column, columns), strict=True)
        return [" ".join(map(clean, row)).strip() for _, row in polled(rows, self.stop)]

    def read_numbers(self, column: int, out: FloatArray, numbers: Numbers) -> None:
        """Fill `out`. Its numbers are final once `numbers` is settled."""

        def on_fault(start: int, offset: int, message: str) -> None:
            self.fault(column, start + offset, message)

        if column in self.figures:
            out[:] = self.figures[column]
            for at in np.flatnonzero(np.isnan(out)).tolist():
                self.fault(column, at, not_a_number("", ""))
            return
        where = f"column {self.label(column)}"
        for start in range(0, self.count, BLOCK):
            self.stop.check()
            block = slice(start, start + BLOCK)
            numbers.read(self.columns[column][block], out[block], partial(on_fault, start), where)

    def take_empty(self, column: int, words: Iterable[str] = ("",)) -> BoolArray:
        """Put 0 in the cells that hold one of these words, and say which they are."""
        if column in self.figures:
            gaps: BoolArray = np.isnan(self.figures[column])
            self.figures[column] = np.where(gaps, 0, self.figures[column])
            return gaps
        cells, words = self.columns[column], frozenset(words)
        empty = [at for at, cell in polled(cells, self.stop) if clean(cell).lower() in words]
        cells = self.columns[column] = list(cells)
        for at in empty:
            cells[at] = "0"
        mask = np.zeros(self.count, np.bool_)
        mask[empty] = True
        return mask


class ColumnSource(Protocol):
    names: list[str]
    delimiter: str

    def sample(self, column: int) -> list[str]:
        """The cells that hold anything, among the column's first."""

    def cells(self, wanted: set[int], limit: int, what: str = "points") -> Cells: ...


class RowColumns:
    """The columns under a file's header."""

    def __init__(self, table: RowSource, options: FileOptions, placeless: bool = False) -> None:
        self.table = table
        self.delimiter, self.header, self.names = find_header(table, options, placeless)
        self.early = table.sample(self.delimiter, self.header + 1)

    def sample(self, column: int) -> list[str]:
        cells = (clean(row[column]) for _, row in self.early if column < len(row))
        return [cell for cell in cells if cell]

    def rows(self) -> Iterator[Row]:
        """The rows of data."""
        repeats = 0
        for row in self.table.rows_from(self.delimiter, self.header + 1):
            if row[1] == self.names and self.header and repeats < MAX_REPEATED_HEADERS:
                repeats += 1
            else:
                yield row

    def cells(self, wanted: set[int], limit: int, what: str = "points") -> Cells:
        columns: dict[int, list[str]] = {at: [] for at in wanted}
        numbers, faults = array("i"), Faults()
        count, named = len(self.names), max(width(self.names), max(wanted, default=0) + 1)
        cells: list[str] = []
        for number, cells in self.rows():
            if len(numbers) == limit:
                raise too_many(what, limit)
            if len(cells) < named:
                cells += [""] * (named - len(cells))
            elif len(cells) > count and width(cells) > named and self.table.delimited:
                message = (
                    f"The row has {width(cells)} cells for {named} columns; put quotes around "
                    f"any cell that holds {quote(self.delimiter)}."
                )
                faults.add(len(numbers), f"row {number}", message)
            numbers.append(number)
            for at, column in columns.items():
                column.append(cells[at])
        if cells and clean(cells[0]).lower().rstrip(":") in TOTALS:
            message = "The last row looks like a total; remove it."
            faults.add(len(numbers) - 1, f"row {numbers[-1]}", message)

        def locate(position: int) -> str:
            return f"row {numbers[position]}"

        return Cells(self.names, columns, len(numbers), locate, self.table.stop, faults)


@dataclass
class ValueColumns:
    """Columns of Python values: those of a data frame, or the properties of features."""

    names: list[str]
    column: Callable[[int], Sequence[Any]]
    count: int
    stop: Stop
    locate: Callable[[int], str] = "row {}".format
    joint: str = ", column "
    delimiter: str = ","

    def sample(self, column: int) -> list[str]:
        cells = (clean(cell_of(value)) for value in self.column(column)[:SAMPLE_ROWS])
        return [cell for cell in cells if cell]

    def cells(self, wanted: set[int], limit: int, what: str = "points") -> Cells:
        if self.count > limit:
            raise too_many(what, limit)
        cells = Cells(self.names, {}, self.count, self.locate, self.stop, joint=self.joint)
        for at in wanted:
            values = self.column(at)
            kinds = set(map(type, values))
            if kinds == {float} or (kinds == {int} and max(map(abs, values)) < 2**63):
                cells.figures[at] = np.array(values)
            else:
                cells.columns[at] = [cell_of(value) for _, value in polled(values, self.stop)]
        return cells
