"""A square cost matrix, whose columns are matched to its rows by id."""

from dataclasses import replace
from typing import NamedTuple

from steadymatch.core.arrays import FloatArray
from steadymatch.core.stop import Stop
from steadymatch.formats.csv.cells import Cells
from steadymatch.formats.csv.costs import AS_A_LIST, looks_like_list
from steadymatch.formats.csv.grid import NO_ROUTE, Grid, check_ids, edge_label, full_row
from steadymatch.formats.csv.names import spelled
from steadymatch.formats.csv.numbers import Numbers, is_number
from steadymatch.formats.csv.square import AS_A_TABLE, grid_matrix
from steadymatch.formats.csv.table import NO_HEADER, Row, RowSource, Table, likely_delimiter, width
from steadymatch.formats.csv.traits import asked_traits, read_traits
from steadymatch.formats.shared.options import FileOptions
from steadymatch.formats.shared.refusals import bad_rows, too_many, unsettled
from steadymatch.planning.inputs import Points
from steadymatch.planning.problems import Fault, Problem, listed

MAX_REMARKS = 20  # columns beside those of the locations


class _Layout(NamedTuple):
    header: int  # NO_HEADER if there is none
    names: list[str]  # without the corner
    labelled: bool  # each row begins with its id


def read_matrix(
    data: bytes, options: FileOptions, max_locations: int, stop: Stop | None = None
) -> tuple[Points, FloatArray]:
    """The locations in the order of the rows, and the matrix with its columns in that order too."""
    return table_matrix(Table(data, options, stop or Stop()), options, max_locations)


def table_matrix(table: RowSource, options: FileOptions, limit: int) -> tuple[Points, FloatArray]:
    samples = table.samples()
    delimiter = likely_delimiter(samples)
    if table.header == NO_HEADER:
        header, names, labelled = _bare_layout(table, samples[delimiter], delimiter, limit)
    else:
        header, names, labelled = _layout(samples[delimiter], table.header)
    if len(names) > limit + MAX_REMARKS:
        raise too_many("locations", limit)
    check_ids(names, "column", f"row {header or 1}")
    roles = asked_traits([""] * labelled + names, options)
    roles = {role: [at - labelled for at in columns] for role, columns in roles.items()}
    if any(at < 0 for columns in roles.values() for at in columns):
        raise Problem("invalid_request", "Column 1 holds the ids; name another in the options.")
    grid = Grid(names, header, {at: [] for columns in roles.values() for at in columns})
    numbers = Numbers(options, delimiter)
    for at, (number, cells) in enumerate(table.rows_from(delimiter, header + 1)):
        if at == len(names):
            message = f"One row too many; a matrix has one column for each row. {AS_A_TABLE}"
            raise bad_rows([Fault(f"row {number}", message)])
        grid.add(
            (number, cells[labelled:]), edge_label(cells[0]) if labelled else names[at], numbers
        )
    rows = grid.numbers
    cells_aside = Cells(names, grid.aside, len(rows), lambda at: f"row {rows[at]}", table.stop)
    traits = read_traits(cells_aside, roles, options, numbers)
    if cells_aside.faults:
        raise bad_rows(cells_aside.faults.values())
    points, matrix = grid_matrix(grid, limit)
    if roles and len(points) != len(rows):
        raise Problem("invalid_request", "Each location needs a row for its side and the like.")
    read_as = {role: spelled(columns, names) for role, columns in roles.items()}
    points = replace(
        points,
        ids=points.ids if header or labelled else None,
        traits=traits,
        read_as=({"id": "1"} if labelled else {}) | read_as,
        timezone=options.timezone if traits.window_form == "instant" else None,
    )
    return table.vouch(points), matrix


def _layout(sample: list[Row], given: int | None) -> _Layout:
    at = full_row(sample, given)
    (number, cells), below = sample[at], [cells for _, cells in sample[at + 1 :]]
    names = [edge_label(cell) for cell in cells[: width(cells)]]
    if looks_like_list(names, below):
        raise unsettled("metric", AS_A_LIST)
    # Read with a header, a symmetric matrix of bare costs would pass for a smaller one.
    on_diagonal = bool(below) and is_number(names[0]) and below[0][1:2] == cells[:1]
    if not given and names[0] and (on_diagonal or not names[0].strip("0.,")):
        raise unsettled(
            "header",
            f"Row {number} begins with {names[0][:40]}, so it could be ids or the first row of "
            f"costs. Set header={number} if it holds ids, or header=none if it holds costs.",
        )
    labels = [edge_label(cells[0]).casefold() for cells in below]
    folded = [name.casefold() for name in names]
    wider = any(width(cells) > len(names) for cells in below)
    if names[0] and labels and not wider and all(map(_is_cost, labels)):
        first_is_id = labels[0] in folded[1:] or set(labels) <= set(folded[1:])
        if not first_is_id:
            return _Layout(number, names, labelled=False)
    has_corner = not (names[0] and (wider or labels[:2] == folded[:2]) and {*labels} & {*folded})
    if not set(labels) & set(folded[has_corner:]):
        raise Problem(
            "invalid_request",
            f"No id in row {number} ({listed(names[has_corner:][:5])}) is also in the first "
            "column. Put the same ids in both; or set header to the row that holds them, or to "
            f"none. {AS_A_TABLE} For a list of from, to and cost, set metric=costs.",
        )
    return _Layout(number, names[has_corner:], labelled=True)


def _bare_layout(table: RowSource, sample: list[Row], delimiter: str, limit: int) -> _Layout:
    """With no header, the rows' own ids name the columns too; or else numbers do."""
    labelled = not any(_is_cost(cells[0]) for _, cells in sample)
    names: list[str] = []
    for _, cells in table.rows_from(delimiter, 1):
        if len(names) == limit:
            raise too_many("locations", limit)
        names.append(edge_label(cells[0]) if labelled else str(len(names) + 1))
    return _Layout(NO_HEADER, names, labelled)


def _is_cost(cell: str) -> bool:
    return is_number(cell) or cell.strip().lower() in NO_ROUTE - {"x"}
