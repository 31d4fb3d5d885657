"""A matching as GeoJSON: a line for each pair, and a point for each that changed or waits."""

import json
import math
from collections.abc import Iterator
from typing import Any

from steadymatch.core.arrays import IndexArray
from steadymatch.core.stop import Stop
from steadymatch.formats.shared.changes import changes
from steadymatch.formats.shared.listing import blocks, labels
from steadymatch.planning.results import Outcome, Pairs, PointTable, Stage2Outcome

Json = dict[str, Any]
Position = list[float]  # longitude, then latitude


def outcome_geojson(outcome: Outcome, stop: Stop | None = None) -> bytes:
    point_table, change, stop = outcome.point_table, changes(outcome), stop or Stop()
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
    if outcome.read_as is not None:
        summary["read_as"] = dict(outcome.read_as)
    groups = (
        _lines(point_table, change.kept, "kept" if reply else "paired", stop),
        _lines(point_table, change.added, "added", stop),
        _lines(point_table, change.removed, "removed", stop),
        _points(point_table, change.arrivals, "arrival", stop),
        _points(point_table, change.departures, "departure", stop),
        _points(point_table, outcome.unpaired, "unpaired", stop),
        _points(point_table, change.moved, "moved", stop),
    )
    encode = json.JSONEncoder(separators=(",", ":")).encode
    features = ",\n".join(encode(feature) for group in groups for feature in group)
    return f'{encode(summary)[:-1]},"features":[\n{features}\n]}}\n'.encode()


def _lines(point_table: PointTable, pairs: Pairs, status: str, stop: Stop) -> Iterator[Json]:
    for block in blocks(len(pairs.a), stop):
        a, b = pairs.a[block], pairs.b[block]
        columns = {
            "a": point_table.ids[a].tolist(),
            "b": point_table.ids[b].tolist(),
            "cost": pairs.cost[block].tolist(),
            "status": [status] * len(a),
        }
        for end, points in ("a", a), ("b", b):
            columns |= {f"{end}_{key}": cells for key, cells in labels(point_table, points).items()}
        lines = map(_line, _positions(point_table, a), _positions(point_table, b))
        yield from _features(lines, columns)


def _points(point_table: PointTable, points: IndexArray, status: str, stop: Stop) -> Iterator[Json]:
    for block in blocks(len(points), stop):
        some = points[block]
        columns = {"id": point_table.ids[some].tolist(), "status": [status] * len(some)}
        places = (("Point", place) for place in _positions(point_table, some))
        yield from _features(places, columns | labels(point_table, some))


def _positions(point_table: PointTable, points: IndexArray) -> list[Position]:
    return [[math.remainder(lon, 360), lat] for lat, lon in point_table.values[points].tolist()]


def _features(shapes: Iterator[tuple[str, Any]], columns: dict[str, list[Any]]) -> Iterator[Json]:
    for (kind, coordinates), *cells in zip(shapes, *columns.values(), strict=True):
        yield {
            "type": "Feature",
            "geometry": {"type": kind, "coordinates": coordinates},
            "properties": dict(zip(columns, cells, strict=True)),
        }


def _line(start: Position, end: Position) -> tuple[str, list[Any]]:
    """A pair across the 180th meridian is cut there, or a map draws it round the world.

    A line of no length is not valid, so a pair in one place is a point.
    """
    parts = [[start, end]]
    if abs(start[0] - end[0]) > 180:
        edge = math.copysign(180, start[0])
        before, after = abs(edge - start[0]), abs(edge + end[0])
        lat = start[1] + (end[1] - start[1]) * before / (before + after) if after else end[1]
        parts = [[start, [edge, lat]], [[-edge, lat], end]]
    parts = [part for part in parts if part[0] != part[1]]
    if not parts:
        return "Point", start
    return ("LineString", parts[0]) if len(parts) == 1 else ("MultiLineString", parts)
