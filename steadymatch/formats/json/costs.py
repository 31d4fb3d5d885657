"""A user's own costs in JSON: a list of pairs, or a table of two sides."""

import sys
from collections.abc import Sequence
from typing import Any

import msgspec
import numpy as np

from steadymatch.core.stop import Stop
from steadymatch.formats.json.lists import check_entries, id_complaint, read_ids, read_matrix
from steadymatch.formats.json.point import ShortId
from steadymatch.formats.json.text import Decoder, pieces
from steadymatch.planning.inputs import CostList, CostTable, Id, Limits
from steadymatch.planning.problems import quote, refuse


class _Table(msgspec.Struct, forbid_unknown_fields=True):
    rows: msgspec.Raw
    columns: msgspec.Raw
    costs: msgspec.Raw


_ENTRIES = Decoder(list[tuple[ShortId, ShortId, float | None]])
_TABLE = Decoder(_Table)


def read_costs(array: msgspec.Raw, path: str, limit: int, stop: Stop) -> CostList:
    a: list[Id] = []
    b: list[Id] = []
    blocks = [np.zeros(0)]
    for piece in pieces(array, _ENTRIES, path, limit, stop):
        check_entries(piece, path, _entry_complaint)
        firsts, seconds, costs = zip(*piece.entries, strict=True)
        a += firsts
        b += seconds
        blocks.append(np.array(costs, np.float64))
    cost = np.concatenate(blocks)
    cost[np.isnan(cost)] = np.inf
    return CostList(a, b, cost)


def read_table(text: msgspec.Raw, path: str, limits: Limits, stop: Stop) -> CostTable:
    try:
        outline = _TABLE.decode(text)
    except msgspec.ValidationError as error:
        message = (
            f"The table is not in order ({str(error)[:100]}); "
            'send {"rows": [ids], "columns": [ids], "costs": [[...], ...]}.'
        )
        raise refuse("invalid_request", path, message) from None
    rows = read_ids(outline.rows, f"{path}/rows", limits.coordinate_points, stop)
    columns = read_ids(outline.columns, f"{path}/columns", limits.coordinate_points, stop)
    if len(rows) * len(columns) > limits.table_cells:
        message = (
            f"The table has {len(rows) * len(columns):,} cells, and the most is "
            f"{limits.table_cells:,}; send only the pairs worth forming, as `costs`."
        )
        raise refuse("too_large", path, message)

    def check_row(position: int, row: Sequence[object]) -> None:
        if position >= len(rows):
            message = f"There are more rows of costs than the {len(rows)} ids in `rows`."
        elif len(row) != len(columns):
            message = f"The row {quote(rows[position])} has {len(row)} costs, not {len(columns)}."
        else:
            return
        remedy = "Send each row one cost for each column, with null for no pair."
        raise refuse("invalid_request", f"{path}/costs/{position}", f"{message} {remedy}")

    costs = read_matrix(outline.costs, f"{path}/costs", limits.coordinate_points, stop, check_row)
    if len(costs) < len(rows) and columns:
        check_row(len(costs), ())
    return CostTable(rows, columns, costs.reshape(len(rows), len(columns)))


def _entry_complaint(entry: Any) -> str | None:
    if not (isinstance(entry, list) and len(entry) == 3):
        return f"{quote(entry)} is not a pair with a cost; send [a, b, cost]."
    a, b, cost = entry
    if cost is not None and not (type(cost) in (int, float) and abs(cost) <= sys.float_info.max):
        return (
            f"The cost of {quote(a)} with {quote(b)} is not a finite number; "
            "send one, or null for no pair."
        )
    return id_complaint(a) or id_complaint(b)
