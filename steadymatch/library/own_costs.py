"""A matrix, a table or a list of costs that is already in memory. None or infinity is no pair."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from steadymatch.core.arrays import FloatArray
from steadymatch.library import frames
from steadymatch.library.values import (
    as_list,
    float_copy,
    is_list,
    is_numeric,
    plain,
    read_labels,
    read_value,
)
from steadymatch.planning.inputs import CostList, CostTable, Points
from steadymatch.planning.options import Option
from steadymatch.planning.problems import Problem, quote, refuse

_FLOATS = (float, np.floating)


def read_matrix(option: Option, value: Any) -> dict[str, Any]:
    """The labels of a frame that is stage 1's matrix also name its points."""
    path = f"/{option.name}"
    if frames.is_frame(value):
        rows, columns, value = frames.labelled_costs(value, path)
        if option.name == "matrix":
            return _labelled_matrix(rows, columns, value)
    if is_numeric(value):
        return {option.name: _array(value, path)}
    return {option.name: read_value(option, _rows(value, path))}


def read_table(option: Option, value: Any, may_be_bare: bool) -> CostTable:
    """In a bare rectangle, ids count through the rows and on through the columns."""
    if frames.is_frame(value):
        bare = frames.is_bare(value) and frames.row_labels(value) is None
        rows, columns, costs = frames.labelled_costs(value, "/table")
        value = costs if bare else {"rows": rows, "columns": columns, "costs": costs}
    if is_list(value) and may_be_bare:
        costs = value if is_numeric(value) else _rows(value, "/table")
        height = len(costs)
        width = len(costs[0]) if height and is_list(costs[0]) else 0
        value = {"rows": range(height), "columns": range(height, height + width), "costs": costs}
    if isinstance(value, Mapping) and value.keys() == {"rows", "columns", "costs"}:
        rows, columns = (read_labels(value[edge], f"/table/{edge}") for edge in ("rows", "columns"))
        costs = value["costs"]
        if is_numeric(costs) and costs.shape == (len(rows), len(columns)):
            return CostTable(rows, columns, _array(costs, "/table/costs"))
        value = {"rows": rows, "columns": columns, "costs": _rows(costs, "/table/costs")}
    table: CostTable = read_value(option, value)
    return table


def read_costs(option: Option, value: Any) -> CostList:
    """From a list of (a, b, cost), an array of three columns, or {(a, b): cost}."""
    if isinstance(value, Mapping):
        value = [(*pair, cost) if is_list(pair) else (pair, cost) for pair, cost in value.items()]
    elif is_numeric(value) and value.shape[1:] == (3,):
        value = zip(_whole(value[:, 0]), _whole(value[:, 1]), value[:, 2].tolist(), strict=True)
    costs: CostList = read_value(option, _rows(value, "/costs"))
    return costs


def _labelled_matrix(rows: list[Any], columns: list[Any], costs: FloatArray) -> dict[str, Any]:
    ids, place = read_labels(rows, "/matrix"), {str(name): at for at, name in enumerate(columns)}
    if len(place) != len(columns) or sorted(place) != sorted(map(str, ids)):
        message = "A matrix has the same ids along both edges; for two sides use `table`."
        raise refuse("invalid_request", "/matrix", message)
    matrix = _array(costs[:, [place[str(name)] for name in ids]], "/matrix")
    locations = np.arange(len(ids), dtype=np.float64)[:, None]
    return {"matrix": matrix, "points": Points("location", locations, ids)}


def _array(array: Any, path: str) -> FloatArray:
    if array.ndim != 2:
        message = f"The costs have the shape {array.shape}; give rows of equal length."
        raise refuse("invalid_request", path, message)
    costs = float_copy(array, masked=np.inf)
    if not costs.min(initial=0) > -np.inf:
        row, column = np.argwhere(~(costs > -np.inf))[0]
        raise _no_cost(costs[row, column], f"{path}/{row}/{column}")
    return costs


def _rows(rows: Any, path: str) -> Any:
    """Rows that JSON can carry: there NaN would pass for null."""
    if not is_list(rows):
        return rows
    rows = as_list(rows)
    for at, row in enumerate(rows):
        if type(row) not in (list, tuple):
            if not is_list(row):
                continue
            rows[at] = row = as_list(row)
        for column, cell in enumerate(row):
            if isinstance(cell, _FLOATS) and not cell > -np.inf:
                raise _no_cost(cell, f"{path}/{at}/{column}")
    return rows


def _no_cost(value: object, path: str) -> Problem:
    message = f"{quote(plain(value))} is not a cost; use None or inf for no pair."
    return refuse("invalid_request", path, message)


def _whole(ids: Any) -> list[Any]:
    """Ids become floats when they share an array with costs. Very large ones have then changed."""
    if ids.dtype.kind == "f":
        exact = (ids == np.floor(ids)) & (np.abs(ids) < 2.0 ** (np.finfo(ids.dtype).nmant + 1))
        if not exact.all():
            message = f"{ids[~exact][0]} cannot be an id; give a list of (a, b, cost) instead."
            raise refuse("invalid_request", f"/costs/{np.argmin(exact)}", message)
        ids = ids.astype(np.int64)
    return as_list(ids)
