"""From a grid to a square matrix: columns in the order of the rows, and triangles filled."""

from itertools import pairwise

import numpy as np

from steadymatch.core.arrays import FloatArray
from steadymatch.formats.csv.grid import Grid, check_ids
from steadymatch.formats.csv.ids import label_of
from steadymatch.formats.shared.refusals import bad_rows, too_many
from steadymatch.planning.inputs import Points
from steadymatch.planning.problems import MAX_FAULTS, Fault, listed, quote, refuse
from steadymatch.planning.results import Notice

AS_A_TABLE = "If the rows and the columns are two sides, set metric=table."
MIRRORED = Notice(
    "triangular_matrix",
    "Costs are given in one direction only, so each was taken for both. If that is wrong, fill "
    "in the other half, with null for no route.",
)


def grid_matrix(grid: Grid, limit: int) -> tuple[Points, FloatArray]:
    distinct = len({name.casefold() for name in grid.names}) == len(grid.names)
    key = str.casefold if distinct else str  # unless case is all that tells two ids apart
    labels = [key(label) for label in grid.labels]
    column_of = {key(name): at for at, name in enumerate(grid.names)}
    rowless = sorted(set(column_of.values()) - {column_of.get(label) for label in labels})
    remarks = grid.remarks(rowless, blank_too=True)
    columns = [at for at in range(len(grid.names)) if at not in remarks]
    names = [key(grid.names[at]) for at in columns]
    # A road atlas leaves out the row and the column that would hold only the diagonal.
    before = len(names) > 1 and labels[:-1] == names[1:] and labels[-1] not in names
    after = len(names) > 1 and labels[1:] == names[:-1] and labels[0] not in names
    ids, rows = list(grid.labels), list(grid.numbers)
    if before or after:
        extra = 0 if before else len(ids)
        ids.insert(extra, grid.names[columns[0 if before else -1]])
        rows.insert(extra, grid.header)
        padding = ((1, 0), (0, 1)) if before else ((0, 1), (1, 0))
        matrix = np.pad(grid.stacked(columns), padding, constant_values=np.nan)
    else:
        _require_square(grid, labels, column_of, [at for at in rowless if at not in remarks])
        matrix = grid.stacked([column_of[label] for label in labels])
    if len(ids) > limit:
        raise too_many("locations", limit)
    check_ids(ids, "row", "column 1")
    if labels == names and not remarks:
        _shift_upper(matrix, grid.widths)
    message = "A cost cannot be negative; write null for no route."
    negative = [divmod(at, len(ids)) for at in np.flatnonzero(matrix < 0)[:MAX_FAULTS].tolist()]
    if negative:
        raise bad_rows(Fault(f"row {rows[i]}, column {ids[j][:60]}", message) for i, j in negative)
    mirrored = mirror(matrix)
    if not mirrored and (before or after):
        _require_square(grid, labels, column_of, [])
    short = [at for at, n in enumerate(grid.lengths) if n <= max(columns, default=-1)]
    if short and not (mirrored and _is_stepped(grid.lengths)):
        raise grid.uneven(short[0])
    matrix[np.isnan(matrix)] = np.inf
    np.fill_diagonal(matrix, np.where(np.isinf(matrix.diagonal()), 0, matrix.diagonal()))
    points = Points(
        form="location",
        values=np.arange(len(ids), dtype=np.float64).reshape(-1, 1),
        ids=list(map(label_of, ids)),
        locate=lambda position: f"row {rows[position]}",
        warnings=([MIRRORED] if mirrored else []) + grid.left_out(remarks),
    )
    return points, matrix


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


def _shift_upper(matrix: FloatArray, widths: list[int]) -> None:
    """Rows that grow shorter from the left edge are an upper triangle: move them to the right."""
    size = len(matrix)
    with_diagonal = widths == list(range(size, 0, -1)) and not matrix[:, 0].any()
    without = widths == list(range(size - 1, -1, -1)) and size > 1 and matrix[0, 0] > 0
    if with_diagonal or without:
        for row, filled in zip(matrix, widths, strict=True):
            row[:] = np.roll(row, size - filled)


def _is_stepped(lengths: list[int]) -> bool:
    """Whether each row has one cell more than the last, or each one fewer."""
    steps = {after - before for before, after in pairwise(lengths)}
    return steps in ({1}, {-1})


def mirror(matrix: FloatArray) -> bool:
    """Fill the half that is blank (NaN) or 0 from the other, and say whether there was one.

    A 0 opposite a cost would halve it, so zeros are mended even where a few pairs have both.
    """
    given = (matrix > 0) & (matrix < np.inf)
    np.fill_diagonal(given, False)
    both = np.count_nonzero(given & given.T) // 2
    zeros, blanks = (given.T & empty for empty in (matrix == 0, np.isnan(matrix)))
    if not (zeros | blanks).any() or 4 * both > np.count_nonzero(zeros):
        return False
    mended = zeros if both else zeros | blanks
    # A 0 opposite a blank: whichever is not the filling is meant.
    zero_filled = np.count_nonzero(zeros) > np.count_nonzero(blanks)
    unclear = (matrix == 0) & np.isnan(matrix).T
    mended |= unclear if zero_filled else unclear.T
    matrix[mended] = matrix.T[mended]
    return True
