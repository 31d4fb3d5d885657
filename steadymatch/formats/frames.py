"""Reading a data frame by the rules for a file's columns."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from steadymatch.core.stop import Stop
from steadymatch.formats.csv.cells import ValueColumns
from steadymatch.formats.csv.costs import (
    grid_table,
    read_cost_list,
    refuse_traits,
    require_table_within,
)
from steadymatch.formats.csv.doubts import arrival_doubts
from steadymatch.formats.csv.grid import Grid, check_ids, edge_label
from steadymatch.formats.csv.numbers import Numbers
from steadymatch.formats.csv.points import column_points
from steadymatch.formats.csv.square import grid_matrix
from steadymatch.formats.files import StageInput, holds_costs, points_key
from steadymatch.formats.shared.options import FileOptions
from steadymatch.formats.shared.refusals import polled
from steadymatch.formats.shared.typed import cell_of
from steadymatch.planning.inputs import Limits, Metric
from steadymatch.planning.problems import Problem


def read_frame(
    stage_input: StageInput,
    names: Sequence[Any],
    column: Callable[[int], Sequence[Any]],
    options: FileOptions,
    metric: Metric | None,
    limits: Limits,
    stop: Stop,
    *,
    points_only: bool = False,
) -> dict[str, Any]:
    """As `read_any`. `column` gives the values of one; rows count from 0, and integers stay so.

    The first column of a matrix or a table holds the ids of its rows.
    """
    if not names:
        raise Problem("invalid_request", "The data frame has no columns; give it some.")
    key, column = points_key(stage_input), cache(column)
    header = [edge_label(cell_of(name)) for name in names]
    source = ValueColumns(list(map(str, header)), column, len(column(0)), stop)
    if points_only or not holds_costs(stage_input, options, metric):
        points = column_points(source, options, metric, limits)
        return {key: points if key == "points" else arrival_doubts(points, options)}
    if metric == "costs":
        about, costs = read_cost_list(source, options, limits.costs)
        return {key: about, "costs": costs}
    require_table_within(source.count, len(header) - 1, limits)
    grid, numbers = Grid(header[1:], 0), Numbers(options, source.delimiter)
    for at, (label, *values) in polled(zip(*map(column, range(len(header))), strict=True), stop):
        grid.add_values(at, edge_label(cell_of(label)), values, numbers)
    numbers.settle()
    if metric == "table":
        about, table = grid_table(grid, "", options)
        return {key: about, "table": table}
    refuse_traits(options)
    check_ids(grid.names, "column", "columns")
    points, matrix = grid_matrix(grid, limits.locations)
    return {key: points, "matrix": matrix}
