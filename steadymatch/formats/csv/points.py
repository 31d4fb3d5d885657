"""Points from a CSV file."""

from array import array
from functools import partial

import numpy as np

from steadymatch.core.arrays import FloatArray
from steadymatch.core.stop import Stop
from steadymatch.formats.csv.columns import find_columns
from steadymatch.formats.csv.header import Header, find_header
from steadymatch.formats.csv.numbers import Numbers, read_degrees
from steadymatch.formats.csv.table import Table, clean, width
from steadymatch.formats.csv.time_column import read_times
from steadymatch.formats.shared.options import FileOptions
from steadymatch.formats.shared.refusals import MAX_ID_LENGTH, Faults, long_id, polled, too_many
from steadymatch.planning.inputs import Form, Id, Points
from steadymatch.planning.problems import quote

BLOCK = 4096  # cells read at once, so that one odd cell slows only its own block
MAX_REPEATED_HEADERS = 10_000  # files joined end to end repeat their header
_TOTALS = ("total", "totals", "sum", "grand total")


class _Cells:
    """The wanted columns of every data row, as text."""

    def __init__(self, table: Table, header: Header, wanted: set[int], max_points: int) -> None:
        self.names, self.stop = header.names, table.stop
        self.columns: dict[int, list[str]] = {at: [] for at in wanted}
        self.numbers = array("i")  # each point's row
        self.faults = Faults()
        count = len(header.names)
        named = max(width(header.names), max(wanted) + 1)
        cells: list[str] = []
        repeats = 0
        for number, cells in table.rows_from(header.delimiter, header.number + 1):
            if cells == header.names and header.number and repeats < MAX_REPEATED_HEADERS:
                repeats += 1
                continue
            if len(self.numbers) == max_points:
                raise too_many("points", max_points)
            self.numbers.append(number)
            if len(cells) < named:
                cells += [""] * (named - len(cells))
            elif len(cells) > count and width(cells) > named:
                self._fault_last(
                    f"The row has {width(cells)} cells for {named} columns; put quotes around "
                    f"any cell that holds {quote(header.delimiter)}."
                )
            for at, column in self.columns.items():
                column.append(cells[at])
        if cells and clean(cells[0]).lower().rstrip(":") in _TOTALS and self.numbers:
            self._fault_last("The last row looks like a total, not a point; remove it.")

    def _fault_last(self, message: str) -> None:
        self.faults.add(len(self.numbers) - 1, f"row {self.numbers[-1]}", message)

    def label(self, column: int) -> str:
        name = self.names[column]
        return f"column {name[:60] or column + 1}"

    def fault(self, column: int, start: int, offset: int, message: str) -> None:
        at = start + offset
        self.faults.add(at, f"row {self.numbers[at]}, {self.label(column)}", message)


def read_csv_points(
    data: bytes, options: FileOptions, max_on_line: int, max_places: int, stop: Stop
) -> Points:
    table = Table(data, options, stop)
    header = find_header(table, options)
    kind, place, id_column = find_columns(header.names, options)
    wanted = {*place} if id_column is None else {*place, id_column}
    dimensions = 1 if kind == "time" else len(place)
    cells = _Cells(table, header, wanted, max_on_line if dimensions == 1 else max_places)
    rows = cells.numbers
    values = np.zeros((len(rows), dimensions))
    form: Form | None
    if kind == "time":
        parts = zip(*(cells.columns[at] for at in place), strict=True)
        times = [" ".join(map(clean, part)) for _, part in polled(parts, stop)]
        form = read_times(times, values[:, 0], partial(cells.fault, place[-1], 0), options, stop)
    elif kind == "geo":
        form = kind
        _read_places(cells, place, values)
    else:
        form = kind
        _read_coordinates(cells, place, values, Numbers(options, header.delimiter))
    ids = None if id_column is None else _read_ids(cells, id_column)
    return Points(
        form=form if len(cells.faults) < len(rows) else None,
        values=values,
        ids=ids,
        faults=dict(sorted(cells.faults.items())),
        locate=lambda position: f"row {rows[position]}",
        warnings=table.text.vouch_for(ids or ()),
    )


def _read_places(cells: _Cells, place: list[int], values: FloatArray) -> None:
    for axis, (column, hemispheres) in enumerate(zip(place, ("ns", "ew"), strict=True)):
        out = values[:, axis]
        for at, cell in polled(cells.columns[column], cells.stop):
            try:
                out[at] = read_degrees(cell, hemispheres)
            except ValueError as error:
                cells.fault(column, 0, at, str(error))


def _read_coordinates(
    cells: _Cells, place: list[int], values: FloatArray, numbers: Numbers
) -> None:
    for axis, column in enumerate(place):
        for start in range(0, len(values), BLOCK):
            cells.stop.check()
            block = slice(start, start + BLOCK)
            on_fault = partial(cells.fault, column, start)
            texts = cells.columns[column][block]
            numbers.read(texts, values[block, axis], on_fault, cells.label(column))
    numbers.settle()


def _read_ids(cells: _Cells, column: int) -> list[Id | None]:
    ids: list[Id | None] = []
    for at, name in polled(map(clean, cells.columns[column]), cells.stop):
        if not name:
            cells.fault(column, 0, at, "The id is empty; fill it in, or set id_column to none.")
        elif len(name) > MAX_ID_LENGTH:
            cells.fault(column, 0, at, long_id(name))
        ids.append(name if 0 < len(name) <= MAX_ID_LENGTH else None)
    return ids
