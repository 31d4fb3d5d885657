"""From a grid to a square matrix: columns in the order of the rows, triangles lined up."""

from typing import Literal
from unicodedata import normalize

import numpy as np

from steadymatch.core.arrays import FloatArray
from steadymatch.formats.csv.grid import Grid, check_ids
from steadymatch.formats.csv.ids import label_of
from steadymatch.formats.shared.refusals import bad_rows, too_many
from steadymatch.planning.inputs import Points
from steadymatch.planning.problems import MAX_FAULTS, Fault, listed, quote, refuse

Gap = Literal["first", "last"] | None  # the location that has no row

AS_A_TABLE = "If the rows and the columns are two sides, set metric=table."


def grid_matrix(grid: Grid, limit: int) -> tuple[Points, FloatArray]:
    """The unused half of a triangle comes out as infinity or 0, for planning to mirror."""
    distinct = len({normalize("NFC", name.casefold()) for name in grid.names}) == len(grid.names)

    def key(name: str) -> str:
        """In folded case, unless case is all that tells two ids apart."""
        return normalize("NFC", name.casefold()) if distinct else name

    labels = [key(label) for label in grid.labels]
    column_of = {key(name): at for at, name in enumerate(grid.names)}
    rowless = sorted(set(column_of.values()) - {column_of.get(label) for label in labels})
    remarks = grid.remarks(rowless, spare=True)
    columns = [at for at in range(len(grid.names)) if at not in remarks]
    names = [key(grid.names[at]) for at in columns]
    lacking = _atlas_gap(labels, names)
    if lacking is None:
        _require_square(grid, labels, column_of, [at for at in rowless if at not in remarks])
    matrix = grid.stacked([column_of[label] for label in labels] if lacking is None else columns)
    ids, rows = list(grid.labels), list(grid.numbers)

    moved = not remarks and _shift_upper(matrix, grid.widths, labels == names, lacking)
    short = [at for at, n in enumerate(grid.lengths) if n <= max(columns, default=-1)]
    if short and not (moved or _is_lower(matrix, grid.lengths, labels == names, lacking)):
        raise grid.uneven(short[0])
    if lacking is not None:
        unused = np.triu(matrix, 1) if lacking == "first" else np.tril(matrix, -1)
        if (unused[np.isfinite(unused)] != 0).any():
            _require_square(grid, labels, column_of, [])
        at = 0 if lacking == "first" else len(ids)
        ids.insert(at, grid.names[columns[0 if lacking == "first" else -1]])
        rows.insert(at, grid.header)
        padding = ((1, 0), (0, 1)) if lacking == "first" else ((0, 1), (1, 0))
        filling = 0 if np.isfinite(matrix).all() else np.inf
        matrix = np.pad(matrix, padding, constant_values=filling)
    if len(ids) > limit:
        raise too_many("locations", limit)
    check_ids(ids, "row", "column 1")
    message = "A cost cannot be negative; write null for no route."
    negative = [divmod(at, len(ids)) for at in np.flatnonzero(matrix < 0)[:MAX_FAULTS].tolist()]
    if negative:
        raise bad_rows(Fault(f"row {rows[i]}, column {ids[j][:60]}", message) for i, j in negative)
    np.fill_diagonal(matrix, np.where(np.isinf(matrix.diagonal()), 0, matrix.diagonal()))
    points = Points(
        form="location",
        values=np.arange(len(ids), dtype=np.float64).reshape(-1, 1),
        ids=list(map(label_of, ids)),
        locate=lambda position: f"row {rows[position]}",
        warnings=grid.left_out(remarks),
    )
    return points, matrix


def _atlas_gap(labels: list[str], names: list[str]) -> Gap:
    """A road atlas leaves out the row and the column that would hold only the diagonal."""
    if len(labels) == len(names) > 1:
        if labels[:-1] == names[1:] and labels[-1] not in names:
            return "first"
        if labels[1:] == names[:-1] and labels[0] not in names:
            return "last"
    return None


def _require_square(
    grid: Grid, labels: list[str], column_of: dict[str, int], rowless: list[int]
) -> None:
    faults = []
    row_of: dict[str, int] = {}
    for label, written, number in zip(labels, grid.labels, grid.numbers, strict=True):
        if label not in column_of:
            message = f"The header has no column {quote(written)}; add it. {AS_A_TABLE}"
            faults.append(Fault(f"row {number}", message))
        elif row_of.setdefault(label, number) != number:
            message = f"{quote(written)} is also row {row_of[label]}; remove one."
            faults.append(Fault(f"row {number}", message))
    if faults:
        raise bad_rows(faults)
    if rowless:
        message = (
            f"These columns have no row: {listed([grid.names[at] for at in rowless])}. Add the "
            "rows or remove the columns, for a matrix is square. If the first row is costs, set "
            "header=none."
        )
        raise refuse("invalid_request", f"row {grid.header or 1}", message)


def _shift_upper(matrix: FloatArray, widths: list[int], aligned: bool, lacking: Gap) -> bool:
    """Rows that grow shorter from the left edge are an upper triangle: move them to the right."""
    size = len(matrix)
    if widths == list(range(size, 0, -1)):
        upper = lacking == "last" or (aligned and size > 2 and not matrix[:, 0].any())
    else:  # without its diagonal
        upper = aligned and size > 2 and widths == list(range(size))[::-1] and matrix[0, 0] > 0
    if upper:
        for row, filled in zip(matrix, widths, strict=True):
            row[:] = np.roll(row, size - filled)
    return bool(upper)


def _is_lower(matrix: FloatArray, lengths: list[int], aligned: bool, lacking: Gap) -> bool:
    """Whether the rows reach to the diagonal, and hold no cost beyond it."""
    if not (lacking == "first" or (aligned and len(matrix) > 2)):
        return False
    reach = all(length >= at + (lacking == "first") for at, length in enumerate(lengths))
    return reach and not np.triu(np.isfinite(matrix), 1).any()
