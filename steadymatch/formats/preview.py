"""How a file would be read, with nothing solved: its columns, and its points as JSON has them."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import msgspec

from steadymatch.core.stop import Stop
from steadymatch.formats.csv.header import find_header
from steadymatch.formats.csv.table import clean, likely_delimiter
from steadymatch.formats.files import kind_and_options, open_table, read_file
from steadymatch.formats.geojson.document import decode, property_columns
from steadymatch.formats.shared.listing import blocks
from steadymatch.formats.shared.objects import point_fields
from steadymatch.formats.shared.options import GEOJSON, XLSX, FileOptions
from steadymatch.formats.shared.text import Text
from steadymatch.planning.inputs import Limits, Metric, Points, Stage1Input
from steadymatch.planning.problems import Problem

Json = dict[str, Any]


def preview_json(
    data: bytes,
    media_type: str,
    options: FileOptions,
    metric: Metric | None,
    limits: Limits,
    stop: Stop,
) -> bytes:
    """`problem` is the refusal that stage 1 would give. The columns are there to choose from."""
    body: Json = {
        "columns": file_columns(data, media_type, options, limits, stop),
        "sheets": _sheet_names(data, media_type, stop),
        "read_as": {},
        "warnings": [],
        "points": [],
        "skipped": [],
        "problem": None,
    }
    try:
        fields = read_file(Stage1Input, data, media_type, options, metric, limits, stop)
    except Problem as problem:
        errors = [fault._asdict() for fault in problem.faults]
        body["problem"] = {"code": problem.code, "detail": problem.detail, "errors": errors}
        return msgspec.json.encode(body)
    points: Points = fields["points"]
    body["read_as"] = points.read_as
    body["warnings"] = [{"code": code, "message": message} for code, message in points.warnings]
    body["skipped"] = [{"position": at} | fault._asdict() for at, fault in points.faults.items()]
    body["points"] = [msgspec.Raw(msgspec.json.encode(point)) for point in _all(fields, stop)]
    return msgspec.json.encode(body)


def file_columns(
    data: bytes, media_type: str, options: FileOptions, limits: Limits, stop: Stop
) -> list[str]:
    """The header's names, or else the first row; the properties of GeoJSON; or none."""
    kind, options = kind_and_options(media_type, options)
    with suppress(Problem):
        if kind == GEOJSON:
            document = decode(Text(data, options.encoding), limits.coordinate_points)
            return property_columns(document, stop).names
        table = open_table(data, kind, options, stop)
        with suppress(Problem):
            return find_header(table, options).names
        samples = table.samples()
        return list(map(clean, samples[likely_delimiter(samples)][0][1]))
    return []


def _sheet_names(data: bytes, media_type: str, stop: Stop) -> list[str]:
    if media_type.lower().startswith(XLSX):
        from steadymatch.formats.xlsx.reader import Book

        with suppress(Problem):
            return list(Book(data, stop).sheets)
    return []


def _all(fields: dict[str, Any], stop: Stop) -> Iterator[Json]:
    if costs := fields.get("costs"):
        yield from ({"id": name} for name in dict.fromkeys([*costs.a, *costs.b]))
    if table := fields.get("table"):
        yield from ({"id": name, "side": "rows"} for name in table.rows)
        yield from ({"id": name, "side": "columns"} for name in table.columns)
    points: Points = fields["points"]
    for block in blocks(len(points), stop):
        traits = points.traits.take(block)
        described = point_fields(points.form, points.values[block], traits, points.timezone)
        for at, point in enumerate(described, block.start):
            own = points.ids[at] if points.ids else None
            if at not in points.faults:
                node = {"node": points.nodes[at]} if points.nodes else {}
                yield point | node if own is None else {"id": own} | point | node
