"""A user's own costs in a file: a list of from, to and cost, or a table of two sides."""

from typing import cast

import numpy as np

from steadymatch.formats.csv.cells import ColumnSource
from steadymatch.formats.csv.columns import asked_columns
from steadymatch.formats.csv.grid import NO_ROUTE, Grid, check_ids, edge_label, full_row
from steadymatch.formats.csv.ids import id_rank, label_of, read_ids
from steadymatch.formats.csv.names import TOTALS, all_words, by_word, fold, named_columns, spelled
from steadymatch.formats.csv.numbers import Numbers, is_number
from steadymatch.formats.csv.table import NO_HEADER, RowSource, likely_delimiter, width
from steadymatch.formats.csv.traits import TRAIT_ROLES
from steadymatch.formats.shared.options import FileOptions
from steadymatch.formats.shared.refusals import bad_rows, too_many, unsettled
from steadymatch.planning.inputs import CostList, CostTable, Id, Limits, Points
from steadymatch.planning.problems import Problem, listed, quote, refuse
from steadymatch.planning.results import Notice

AS_A_LIST = "The file looks like a list of from, to and cost. Set metric=costs."
LIST_ROLES = ("from", "to", "cost")

_SCORES = "score similarity affinity profit saving savings benefit gain rating utility"
_ROLES = by_word(
    {
        "from": "from origin source src input von van origen origine origem",
        "to": "to destination dest target dst nach naar destino destinazione",
        "cost": "cost costs distance dist duration time weight price length km miles meters metres "
        "minutes seconds kosten entfernung dauer afstand duur cout duree costo coste custo "
        f"distancia distanza {_SCORES}",
    }
)


def read_cost_list(
    source: ColumnSource, options: FileOptions, limit: int
) -> tuple[Points, CostList]:
    """The points are empty, and carry what there is to say about the file."""
    refuse_traits(options)
    first, second, third = _list_columns(source, options)
    cells = source.cells({first, second, third}, limit, "costs")
    a, b = (cast(list[Id], read_ids(cells, column)) for column in (first, second))
    numbers, cost = Numbers(options, source.delimiter), np.zeros(cells.count)
    no_pair = cells.take_empty(third, NO_ROUTE)
    cells.read_numbers(third, cost, numbers)
    numbers.settle()
    cost[no_pair] = np.inf
    # A matrix written out as a list has its diagonal in it.
    diagonal = np.fromiter((one == other for one, other in zip(a, b, strict=True)), bool, len(a))
    for at in np.flatnonzero(diagonal & ~no_pair & (cost != 0)).tolist():
        message = (
            f"{quote(a[at])} is paired with itself; remove the row. If the two columns number "
            "different things, tell their ids apart, as in d1 and o1."
        )
        cells.fault(second, at, message)
    if cells.faults:
        raise bad_rows(cells.faults[at] for at in sorted(cells.faults))
    kept = np.flatnonzero(~diagonal)
    if diagonal.any():
        a, b = ([ids[at] for at in kept.tolist()] for ids in (a, b))
    columns = [spelled([at], source.names) for at in (first, second, third)]
    warnings = []
    if set(all_words(columns[2])) & set(_SCORES.split()) and (cost[~no_pair] > 0).any():
        message = (
            f"{quote(columns[2])} was read as a cost, so low values are preferred. To prefer high "
            "ones, negate them."
        )
        warnings.append(Notice("scores_as_costs", message))
    locate = cells.locate
    about = Points(read_as=dict(zip(LIST_ROLES, columns, strict=True)), warnings=warnings)
    return about, CostList(a, b, cost[kept], lambda at: locate(int(kept[at])))


def _list_columns(source: ColumnSource, options: FileOptions) -> list[int]:
    """By option, then by name. If as many columns are left as are wanted, they go in order."""
    asked, names = asked_columns(options), source.names
    found = {r: named_columns(r, asked[r], names) for r in LIST_ROLES if r in asked}
    found = {role: columns for role, columns in found.items() if columns}
    left = [at for at, name in enumerate(names) if name and [at] not in found.values()]
    for role in LIST_ROLES:
        fitting = [at for at in left if _list_role(names[at]) == role]
        if role != "cost" and len(fitting) > 1:
            fitting = [at for at in fitting if id_rank(names[at]) == 0]
        if role not in found and len(fitting) == 1:
            found[role] = fitting
            left.remove(fitting[0])
    missing = [role for role in LIST_ROLES if role not in found]
    if missing and len(missing) != len(left):
        wanted = " and ".join(f"{role}_column" for role in missing)
        raise unsettled(
            f"{missing[0]}_column",
            f"A list of costs needs two columns of ids and one of costs. The candidates are "
            f"{listed([names[at] for at in left] or names)}. Set {wanted}. For a rectangle with "
            "ids along both edges, set metric=table or metric=matrix.",
        )
    found |= {role: [at] for role, at in zip(missing, left, strict=False)}
    columns = [found[role][0] for role in LIST_ROLES]
    numeric = [all(map(is_number, source.sample(at))) for at in columns[:2]]
    if {"to", "cost"} <= set(missing) and numeric[1] and not (numeric[0] and names[0]):
        raise unsettled(
            "to_column",
            f"{quote(names[columns[1]])} holds numbers, which could be ids or costs. If they are "
            "ids, set to_column to it. For a rectangle, set metric=table or metric=matrix.",
        )
    return columns


def _list_role(name: str) -> str | None:
    roles = {_ROLES.get(word) for word in all_words(name)} - {None}
    return "cost" if "cost" in roles else roles.pop() if len(roles) == 1 else None


def looks_like_list(names: list[str], rows: list[list[str]]) -> bool:
    """By its names; or by three columns, of which the second is text or the first repeats."""
    firsts = [cells[0] for cells in rows]
    if {"from", "to"} <= {_list_role(name) for name in names if name not in firsts}:
        return bool(names[0]) or "cost" in map(_list_role, names)
    seconds = [cell.strip().lower() for cells in rows for cell in cells[1:2]]
    worded = not any(is_number(cell) or cell in NO_ROUTE for cell in seconds)
    repeats = len(set(firsts)) < len(firsts) and not all(map(is_number, names[1:]))
    return len(names) == 3 and bool(names[0] and rows) and (worded or repeats)


def read_cost_table(
    table: RowSource, options: FileOptions, limits: Limits
) -> tuple[Points, CostTable]:
    samples = table.samples()
    delimiter = likely_delimiter(samples)
    at = full_row(samples[delimiter], table.header)
    (number, cells), *rest = samples[delimiter][at:]
    names, below = [edge_label(cell) for cell in cells[: width(cells)]], [row for _, row in rest]
    if looks_like_list(names, below):
        raise unsettled("metric", AS_A_LIST)
    if table.header == NO_HEADER or not (table.header or _is_header(names, below)):
        raise unsettled(
            "header",
            "A table needs ids along both edges: a header row, and a first column. Add them; or "
            f"if row {number} holds ids, set header={number}.",
        )
    has_corner = not (names[0] and below and all(len(row) > len(cells) for row in below))
    corner, numbers = names[0] * has_corner, Numbers(options, delimiter)
    grid = Grid(names[has_corner:], number)
    for count, (number, cells) in enumerate(table.rows_from(delimiter, grid.header + 1), 1):
        require_table_within(count, len(grid.names), limits)
        grid.add((number, cells[1:]), edge_label(cells[0]), numbers)
    numbers.settle()
    return grid_table(grid, corner, options)


def _is_header(names: list[str], below: list[list[str]]) -> bool:
    """Not if it is a row like the others: a number in the corner, or a name and then costs."""
    if is_number(names[0]):
        return bool(below) and not is_number(below[0][0])
    stem = names[0].rstrip("0123456789")
    same_stem = stem != names[0] and any(row[0].startswith(stem) for row in below)
    return not (same_stem and all(map(is_number, names[1:])))


def require_table_within(rows: int, columns: int, limits: Limits) -> None:
    if rows * columns > limits.table_cells:
        raise too_many("cells", limits.table_cells)
    if rows + columns > limits.coordinate_points:
        raise too_many("points", limits.coordinate_points)


def grid_table(grid: Grid, corner: str, options: FileOptions) -> tuple[Points, CostTable]:
    refuse_traits(options)
    remarks = grid.remarks(range(len(grid.names)), spare=False)
    columns = [at for at in range(len(grid.names)) if at not in remarks]
    if not columns:
        raise Problem("invalid_request", "No column holds costs; send ids and costs in a table.")
    names = [grid.names[at] for at in columns]
    for ids, what, path in (
        (names, "column", f"row {grid.header}"),
        (grid.labels, "row", "column 1"),
    ):
        check_ids(ids, what, path)
        if ids and fold(ids[-1]).rstrip(":") in TOTALS:
            raise refuse("invalid_request", path, f"The last {what} is a total; remove it.")
    for row, length in enumerate(grid.lengths):
        if length <= columns[-1]:
            raise grid.uneven(row)
    warnings = grid.left_out(remarks)
    if corner and id_rank(corner) is None and grid.labels and all(map(is_number, grid.labels)):
        message = (
            f"The numbers under {quote(corner)} were read as the rows' ids. If they are costs, "
            "put a column of ids before them; if not, leave the corner empty."
        )
        warnings.append(Notice("assumed_ids", message))
    costs = grid.stacked(columns)
    about = Points(read_as={"id": corner[:100] or "1"}, warnings=warnings)
    return about, CostTable(list(map(label_of, grid.labels)), list(map(label_of, names)), costs)


def refuse_traits(options: FileOptions) -> None:
    for role, name in asked_columns(options).items():
        if role in TRAIT_ROLES and fold(name) != "none":
            raise unsettled(
                f"{role}_column",
                f"A file of costs has no row for each point, so leave out {role}_column. To give "
                "points such fields, send them as `points` beside the costs, in JSON.",
            )
