"""What `costs` and `table` share: points known by id alone, and costs that the user worked out."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from steadymatch.core.arrays import BoolArray, FloatArray, IndexArray
from steadymatch.planning.costs.base import NO_ROUTE, Costs, Request
from steadymatch.planning.ids import find, id_array, repeats
from steadymatch.planning.inputs import CostList, CostTable, Id
from steadymatch.planning.problems import Problem, quote, refuse
from steadymatch.planning.results import IdArray


@dataclass(frozen=True)
class GivenCosts(Costs):
    changed_by = ("costs", "table")

    def implied_ids(self, request: Request) -> list[Id]:
        named: list[Sequence[Id] | chain[Id]] = []
        if request.table is not None:
            named += [request.table.rows, request.table.columns]
        if request.costs is not None:
            named.append(chain.from_iterable(zip(request.costs.a, request.costs.b, strict=True)))
        return list(dict.fromkeys(chain.from_iterable(named)))


def find_entries(ids: IdArray, entries: CostList) -> tuple[IndexArray, IndexArray]:
    """Check a list, and find both ends of each entry among `ids`; NONE for a skipped point."""
    for at in np.flatnonzero(_unusable(entries.cost))[:1].tolist():
        raise refuse_entry(entries, at, _UNUSABLE)
    a, b = np.split(find(ids, [*entries.a, *entries.b]), 2)
    # A list made from a square matrix has its diagonal, of zeros, which does no harm.
    looped = (a == b) & (a >= 0) & (entries.cost != 0) & (entries.cost < np.inf)
    for at in np.flatnonzero(looped)[:1].tolist():
        remedy = "If two sides share ids, give each side ids of its own, such as d1 and o1."
        raise refuse_entry(entries, at, f"joins a point to itself. {remedy}")
    return a, b


def find_edges(ids: IdArray, table: CostTable) -> tuple[IndexArray, IndexArray]:
    """Check a table, and find its rows and columns among `ids`; NONE for a skipped point."""
    if table.costs.shape != (len(table.rows), len(table.columns)):
        message = (
            f"The table names {len(table.rows)} rows and {len(table.columns)} columns, but its "
            f"costs have the shape {table.costs.shape}. Send a cost for each row and column."
        )
        raise refuse("invalid_request", "/table/costs", message)
    names = [*table.rows, *table.columns]
    for at in repeats(id_array(names))[:1]:
        where = f"rows/{at}" if at < len(table.rows) else f"columns/{at - len(table.rows)}"
        message = (
            f"The id {quote(names[at])} stands twice among the table's rows and columns. Give "
            "each an id of its own; costs among one set of places are a `matrix`."
        )
        raise refuse("duplicate_id", f"/table/{where}", message)
    for at in np.flatnonzero(_unusable(table.costs))[:1].tolist():
        row, column = divmod(at, len(table.columns))
        pair = f"The pair {quote(table.rows[row])}, {quote(table.columns[column])}"
        raise refuse("invalid_request", f"/table/costs/{row}/{column}", f"{pair} {_UNUSABLE}")
    found = find(ids, names)
    return found[: len(table.rows)], found[len(table.rows) :]


def refuse_entry(entries: CostList, at: int, complaint: str) -> Problem:
    path = entries.locate(at) if entries.locate else f"/costs/{at}"
    pair = f"The pair {quote(entries.a[at])}, {quote(entries.b[at])}"
    return refuse("invalid_request", path, f"{pair} {complaint}")


_UNUSABLE = f"has a cost that is not within ±{NO_ROUTE:g}. Send one that is, or null for no pair."


def _unusable(cost: FloatArray) -> BoolArray:
    unusable: BoolArray = ~((np.abs(cost) < NO_ROUTE) | (cost == np.inf))
    return unusable
