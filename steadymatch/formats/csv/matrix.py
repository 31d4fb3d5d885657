"""A cost matrix from a CSV file whose header row and first column hold the ids."""

from collections import Counter
from functools import partial

import numpy as np

from steadymatch.core.arrays import FloatArray
from steadymatch.core.stop import Stop
from steadymatch.formats.csv.numbers import Numbers
from steadymatch.formats.csv.table import NO_HEADER, Row, Table, clean, likely_delimiter, width
from steadymatch.formats.shared.options import FileOptions
from steadymatch.formats.shared.refusals import (
    MAX_ID_LENGTH,
    bad_rows,
    long_id,
    too_many,
    unsettled,
)
from steadymatch.planning.inputs import Points
from steadymatch.planning.problems import MAX_FAULTS, Fault, Problem, listed, quote, refuse

_NO_ROUTE = frozenset(["", "-", "null", "none", "na", "n/a", "#n/a", "nan", "inf", "infinity"])


def read_matrix(
    data: bytes, options: FileOptions, max_locations: int, stop: Stop | None = None
) -> tuple[Points, FloatArray]:
    """The locations in the order of the rows, and the matrix with its columns in that order too."""
    table = Table(data, options, stop or Stop())
    samples = table.samples()
    delimiter = likely_delimiter(samples)
    labelled = table.header != NO_HEADER
    if labelled:
        header, names = _find_header(samples[delimiter], table.header)
    else:
        header, names = NO_HEADER, [str(at + 1) for at in range(len(samples[delimiter][0][1]))]
    if len(names) > max_locations:
        raise too_many("locations", max_locations)
    _check_names(names, f"row {header}")

    numbers = Numbers(options, delimiter)
    faults: list[Fault] = []
    costs: list[FloatArray] = []  # grown row by row, so that a bare header reserves nothing
    row_of: dict[int, int] = {}  # by column, in the order of the rows
    ids: list[str] = []
    column_of = _column_finder(names)

    def on_fault(number: int, at: int | None, message: str) -> None:
        column = "" if at is None else f", column {names[at][:60]}"
        faults.append(Fault(f"row {number}{column}", message))
        if len(faults) == MAX_FAULTS:
            raise bad_rows(faults)

    for number, cells in table.rows_from(delimiter, header + 1):
        name, cells = (clean(cells[0]), cells[1:]) if labelled else (str(len(costs) + 1), cells)
        column = column_of.get(name, column_of.get(name.casefold()))
        if column is None or len(name) > MAX_ID_LENGTH:
            cause = f"The header has no column {quote(name)}" if labelled else "One row too many"
            on_fault(number, None, f"{cause}; a matrix needs one column for each row.")
        elif column in row_of:
            on_fault(number, None, f"{quote(name)} is also row {row_of[column]}; remove one.")
        else:
            row_of[column] = number
            ids.append(name)
            costs.append(np.zeros(len(names)))
            if len(cells) < len(names) or width(cells) > len(names):
                message = f"The row has {width(cells)} costs for {len(names)} columns"
                on_fault(number, None, f"{message}; write null where there is no route.")
                continue
            cells = cells[: len(names)]
            absent = [at for at, cell in enumerate(cells) if cell.strip().lower() in _NO_ROUTE]
            for at in absent:
                cells[at] = "0"
            numbers.read(cells, costs[-1], partial(on_fault, number), f"row {number}")
            for at in np.flatnonzero(costs[-1] < 0).tolist():
                on_fault(number, at, "A cost cannot be negative; write null for no route.")
            costs[-1][absent] = np.inf
    if faults:
        raise bad_rows(faults)
    if missing := [name for at, name in enumerate(names) if at not in row_of]:
        message = f"These columns have no row: {listed(missing)}. Add the rows; a matrix is square."
        raise refuse("invalid_request", f"row {header or 1}", message)
    numbers.settle()

    order = np.array(list(row_of))
    matrix = np.empty((len(names), len(names)))
    while costs:
        matrix[len(costs) - 1] = costs[-1][order]
        costs.pop()
    np.fill_diagonal(matrix, np.where(np.isinf(matrix.diagonal()), 0, matrix.diagonal()))
    rows = list(row_of.values())
    points = Points(
        form="location",
        values=np.arange(len(names), dtype=np.float64).reshape(-1, 1),
        ids=ids if labelled else None,
        locate=lambda position: f"row {rows[position]}",
        warnings=table.text.vouch_for(names),
    )
    return points, matrix


def _find_header(sample: list[Row], given: int | None) -> tuple[int, list[str]]:
    """The first row that is about as full as the rows of costs, and its ids."""
    widths = [width(cells) for _, cells in sample]
    full = max(widths[1:] or widths)
    at = 0 if given else next(at for at, n in enumerate(widths) if n >= max(full - 1, min(full, 2)))
    number, cells = sample[at]
    names = [clean(cell) for cell in cells[: widths[at]]]
    if not given and names[0] and not names[0].strip("0.,"):
        raise unsettled(
            "header",
            f"Row {number} begins with 0, so it could be ids or the first row of costs. Set "
            f"header={number} if it holds ids, or header=none if the file has only costs.",
        )
    labels = {clean(cells[0]).casefold() for _, cells in sample[at + 1 :]}
    has_corner = not (names[0] and full > len(names) and labels & set(map(str.casefold, names)))
    names = names[has_corner:]
    if not labels & set(map(str.casefold, names)):
        raise Problem(
            "invalid_request",
            f"No id in row {number} ({listed(names[:5])}) is also in the first column. Put the "
            "same ids in both; or set header to the row that holds them, or to none.",
        )
    return number, names


def _column_finder(names: list[str]) -> dict[str, int]:
    """Columns by id, in folded case unless case is all that tells two ids apart."""
    folded = {name.casefold(): at for at, name in enumerate(names)}
    return folded if len(folded) == len(names) else {name: at for at, name in enumerate(names)}


def _check_names(names: list[str], path: str) -> None:
    for name, count in Counter(names).items():
        if not name:
            raise refuse("invalid_request", path, "A column has no id; fill it in.")
        if len(name) > MAX_ID_LENGTH:
            raise refuse("invalid_request", path, long_id(name))
        if count > 1:
            raise refuse(
                "duplicate_id",
                path,
                f"{count} columns have the id {quote(name)}; rename or remove all but one.",
            )
