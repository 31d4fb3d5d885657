"""A matching as GeoJSON: a line for each pair, and a point for each that came, went or is alone."""

import json
import math
from collections.abc import Iterator
from typing import Any

from steadymatch.core.arrays import IndexArray
from steadymatch.formats.shared.changes import changes
from steadymatch.planning.results import Outcome, Pairs, PointTable, Stage2Outcome

Json = dict[str, Any]


def outcome_geojson(outcome: Outcome) -> bytes:
    point_table, change = outcome.point_table, changes(outcome)
    reply = isinstance(outcome, Stage2Outcome)
    summary: Json = {
        "type": "FeatureCollection",
        "cost": outcome.cost,
        "optimal_cost": outcome.optimal_cost,
        "ratio": outcome.ratio,
        "skipped": [skipped._asdict() for skipped in outcome.skipped],
        "warnings": [warning._asdict() for warning in outcome.warnings],
    }
    if isinstance(outcome, Stage2Outcome):
        summary["recourse"] = outcome.recourse
    groups = (
        _lines(point_table, change.kept, "kept" if reply else "paired"),
        _lines(point_table, change.added, "added"),
        _lines(point_table, change.removed, "removed"),
        _points(point_table, change.arrivals, "arrival"),
        _points(point_table, change.departures, "departure"),
        _points(point_table, outcome.unpaired, "unpaired"),
    )
    encode = json.JSONEncoder(separators=(",", ":")).encode
    features = ",\n".join(encode(feature) for group in groups for feature in group)
    return f'{encode(summary)[:-1]},"features":[\n{features}\n]}}\n'.encode()


def _lines(point_table: PointTable, pairs: Pairs, status: str) -> Iterator[Json]:
    columns = (
        point_table.ids[pairs.a],
        point_table.ids[pairs.b],
        pairs.cost,
        point_table.values[pairs.a, ::-1],
        point_table.values[pairs.b, ::-1],
    )
    for a, b, cost, start, end in zip(*(column.tolist() for column in columns), strict=True):
        yield _feature(*_line(start, end), {"a": a, "b": b, "cost": cost, "status": status})


def _points(point_table: PointTable, points: IndexArray, status: str) -> Iterator[Json]:
    places = point_table.values[points, ::-1].tolist()
    for name, place in zip(point_table.ids[points].tolist(), places, strict=True):
        yield _feature("Point", place, {"id": name, "status": status})


def _feature(kind: str, coordinates: list[Any], properties: Json) -> Json:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _line(start: list[float], end: list[float]) -> tuple[str, list[Any]]:
    """A pair across the 180th meridian is cut there, or a map draws it round the world."""
    start, end = ([math.remainder(lon, 360), lat] for lon, lat in (start, end))
    if abs(start[0] - end[0]) <= 180:
        return "LineString", [start, end]
    edge = math.copysign(180, start[0])
    before, after = abs(edge - start[0]), abs(edge + end[0])
    lat = start[1] + (end[1] - start[1]) * (before / (before + after) if before else 0)
    return "MultiLineString", [[start, [edge, lat]], [[-edge, lat], end]]
