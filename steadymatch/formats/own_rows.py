"""A user's own rows, with each one's partner and cost added."""

import codecs
import re
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np

from steadymatch.core.stop import Stop
from steadymatch.formats.any_file import media_type_of
from steadymatch.formats.csv.cells import RowColumns
from steadymatch.formats.csv.names import fold
from steadymatch.formats.csv.points import PLACELESS, column_points
from steadymatch.formats.csv.table import Table
from steadymatch.formats.csv.writer import as_text, csv_lines
from steadymatch.formats.files import open_table
from steadymatch.formats.shared.changes import changes
from steadymatch.formats.shared.options import CSV, XLSX, FileOptions
from steadymatch.formats.shared.refusals import polled
from steadymatch.formats.shared.typed import Figure, Typed
from steadymatch.planning.inputs import Id, Limits, Metric, Points
from steadymatch.planning.problems import Problem
from steadymatch.planning.results import Outcome, Stage2Outcome

_SIGNED_NUMBER = re.compile(r"\s*[+-][\d.,' ]+([eE][+-]?\d+)?\s*")
_DECIMAL_POINT = re.compile(r"\s*-?\d+\.\d+\s*")

Added = dict[str, Any]  # the cells to add to a row


def require_rows(data: bytes, metric: Metric | None, options: FileOptions | None = None) -> None:
    """Refuse a file that has no row for each point. This needs no solve, so call it early."""
    tabular = media_type_of(data, options or FileOptions()) in (CSV, XLSX)
    if not tabular or metric in ("matrix", "costs", "table"):
        message = (
            "Only a CSV file or a workbook of points has rows to add partners to; write the "
            "pairs as CSV instead."
        )
        raise Problem("not_acceptable", message)


def own_rows(
    files: Sequence[bytes],
    options: FileOptions,
    metric: Metric | None,
    outcome: Outcome,
    media_type: str = CSV,
    stop: Stop | None = None,
) -> bytes:
    """`files` are the points and then any arrivals. Their columns are lined up by name."""
    stop = stop or Stop()
    if media_type not in (CSV, XLSX):
        raise Problem("not_acceptable", "Rows are written as CSV or as a workbook; ask for one.")
    tables = (open_table(data, media_type_of(data, options), options, stop) for data in files)
    sources = [RowColumns(table, options, metric in PLACELESS) for table in tables]
    read = [column_points(source, options, metric, Limits()) for source in sources]
    added = ["partner", "partner_name", "cost", "status"]
    if outcome.point_table.traits.name is None:
        added.remove("partner_name")
    if any(points.ids is None for points in read):
        added.insert(0, "point")  # the position by which `partner` names a row
    keys = [_keys(source) for source in sources]
    names = dict(reversed([pair for own in keys for pair in own.items()]))
    order = list(dict.fromkeys(chain(*keys)))
    taken = {fold(name) for name in names.values()}
    header = [names[key] for key in order] + [_unused(name, taken) for name in added]

    def rows() -> Iterator[list[Any]]:
        fates, first = _fates(outcome), 0
        for source, points, own in zip(sources, read, keys, strict=True):
            for at, (_, cells) in polled(source.rows(), stop):
                row, fate = dict(zip(own, cells, strict=False)), _fate(points, at, first, fates)
                yield [row.get(key, "") for key in order] + [fate.get(name) for name in added]
            first += len(points)

    if media_type == CSV:
        return _csv(chain([header], rows()), sources[0], options)
    from steadymatch.formats.xlsx.writer import require_room, workbook

    require_room(sum(map(len, read)))
    values = ([c.value if isinstance(c, Typed) else c for c in row] for row in rows())
    return workbook({"Points": chain([header], values)}, stop)


def _keys(source: RowColumns) -> dict[tuple[str, int], str]:
    """Each column's name, by a key that tells equal names apart. Cells past the header count."""
    longest = max((len(cells) for _, cells in source.rows()), default=0)
    keys: dict[tuple[str, int], str] = {}
    seen: dict[str, int] = {}
    for name in source.names + [""] * (longest - len(source.names)):
        seen[fold(name)] = seen.get(fold(name), 0) + 1
        keys[fold(name), seen[fold(name)]] = name
    return keys


def _unused(name: str, taken: set[str]) -> str:
    while name in taken:
        name = f"new_{name}"
    return name


def _fates(outcome: Outcome) -> dict[Id, Added]:
    table, change = outcome.point_table, changes(outcome)
    ids = table.ids.tolist()
    names = np.full(len(ids), None) if table.traits.name is None else table.traits.name
    fates: dict[Id, Added] = {ids[at]: {"status": "departed"} for at in change.departures}
    fates |= {ids[at]: {"status": "unpaired"} for at in outcome.unpaired}
    plain = "kept" if isinstance(outcome, Stage2Outcome) else "paired"
    for pairs, status in (change.kept, plain), (change.added, "added"):
        for a, b, cost in zip(*(column.tolist() for column in pairs), strict=True):
            for one, other in (a, b), (b, a):
                partner = {"partner": ids[other], "partner_name": names[other]}
                fates[ids[one]] = partner | {"cost": cost, "status": status}
    return fates


def _fate(points: Points, at: int, first: int, fates: dict[Id, Added]) -> Added:
    own = points.ids[at] if points.ids else None
    name = first + at if own is None else own
    fate = None if at in points.faults else fates.get(name)
    return {"point": name} | (fate or {"status": "skipped"})


def _csv(rows: Iterator[list[Any]], source: RowColumns, options: FileOptions) -> bytes:
    """With the first file's delimiter and decimal mark, so that it opens as that one does."""
    delimiter = source.delimiter if source.delimiter in ",;|\t" and source.names[1:] else ","
    points = any(_DECIMAL_POINT.fullmatch(cell) for _, cells in source.early for cell in cells)
    comma = options.decimal in ("comma", ",") or (delimiter == ";" and not points)

    def written(cell: Any) -> object:
        if isinstance(cell, float | Figure):
            return str(cell).replace(".", ",") if comma else cell
        return cell if isinstance(cell, str) and _SIGNED_NUMBER.fullmatch(cell) else as_text(cell)

    data = csv_lines((map(written, row) for row in rows), delimiter)
    text = source.table.text if isinstance(source.table, Table) else None
    from_excel = text is None or text.assumed or text.encoding  # it reads UTF-8 only with a mark
    return codecs.BOM_UTF8 + data if from_excel and not data.isascii() else data
