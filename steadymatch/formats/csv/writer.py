"""A matching as CSV: a row for each pair, then one for each point left out."""

import csv
import io
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from steadymatch.core.arrays import NONE, IndexArray, mates_of
from steadymatch.formats.shared.changes import is_added
from steadymatch.formats.shared.times import format_time
from steadymatch.planning.results import Outcome, PointTable, Stage2Outcome

BLOCK = 20_000  # pairs turned into Python objects at once
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+@\uff1d\uff0b\uff0d\uff20]|\s*-(?!\d+\Z)")

Columns = dict[str, list[Any]]


def outcome_csv(outcome: Outcome) -> bytes:
    point_table, pairs = outcome.point_table, outcome.matching
    status = np.full(len(pairs.a), "paired", object)
    former = None  # each point's partner in a removed pair
    if isinstance(outcome, Stage2Outcome):
        status[:] = "kept"
        status[is_added(outcome)] = "added"
        former = mates_of(len(point_table.ids), outcome.removed.a, outcome.removed.b)

    def describe(end: str, points: IndexArray) -> Columns:
        columns = {end: _ids(point_table, points)}
        if former is not None:
            partners = former[points]
            names = zip(_ids(point_table, partners), (partners != NONE).tolist(), strict=True)
            columns[f"{end}_was_with"] = [name if had else "" for name, had in names]
        return columns | {
            f"{end}_{axis}": cells for axis, cells in _places(point_table, points).items()
        }

    details = [name for end in "ab" for name in list(describe(end, pairs.a[:0]))[1:]]
    header = ["a", "b", "cost", "status", *details, *(["reason"] if outcome.skipped else [])]
    pieces = [_lines([header])]

    def write(columns: Columns) -> None:
        blank = [""] * len(columns["a"])
        pieces.append(_lines(zip(*(columns.get(name, blank) for name in header), strict=True)))

    for start in range(0, len(pairs.a), BLOCK):
        block = slice(start, start + BLOCK)
        own = {"cost": pairs.cost[block].tolist(), "status": status[block].tolist()}
        write(describe("a", pairs.a[block]) | describe("b", pairs.b[block]) | own)
    write(describe("a", outcome.unpaired) | {"status": ["unpaired"] * len(outcome.unpaired)})
    write(
        {
            "a": [_as_text(skipped.id) for skipped in outcome.skipped],
            "status": ["skipped"] * len(outcome.skipped),
            "reason": [_as_text(skipped.reason) for skipped in outcome.skipped],
        }
    )
    return b"".join(pieces)


def _lines(rows: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode(errors="replace")


def _as_text(value: object) -> object:
    """A leading apostrophe stops a spreadsheet from running text as a formula."""
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def _ids(point_table: PointTable, points: IndexArray) -> list[Any]:
    ids: list[Any] = point_table.ids[points].tolist()
    return list(map(_as_text, ids)) if point_table.ids.dtype == object else ids


def _places(point_table: PointTable, points: IndexArray) -> Columns:
    form, values = point_table.form, point_table.values[points]
    if form == "instant" or form == "clock":
        return {"time": [format_time(form, seconds) for seconds in values[:, 0].tolist()]}
    if form == "geo":
        axes = ["lat", "lon"]
    elif form == "coordinates":
        count = values.shape[1]
        axes = list("xyz"[:count]) if count <= 3 else [f"x{axis + 1}" for axis in range(count)]
    else:
        return {}
    return dict(zip(axes, values.T.tolist(), strict=True))
