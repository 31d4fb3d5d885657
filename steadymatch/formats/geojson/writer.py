"""A matching as GeoJSON: a line for each pair, and a point for each that came, went or is alone."""

import json
import math
from collections.abc import Iterator
from typing import Any

from steadymatch.core.arrays import IndexArray
from steadymatch.formats.shared.changes import changes
from steadymatch.planning.results import Outcome, Pairs, Roster, Stage2Outcome

Json = dict[str, Any]


def outcome_geojson(outcome: Outcome) -> bytes:
    roster, change = outcome.roster, changes(outcome)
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
        _lines(roster, change.kept, "kept" if reply else "paired"),
        _lines(roster, change.added, "added"),
        _lines(roster, change.removed, "removed"),
        _points(roster, change.arrivals, "arrival"),
        _points(roster, change.departures, "departure"),
        _points(roster, outcome.unpaired, "unpaired"),
    )
    encode = json.JSONEncoder(separators=(",", ":")).encode
    features = ",\n".join(encode(feature) for group in groups for feature in group)
    return f'{encode(summary)[:-1]},"features":[\n{features}\n]}}\n'.encode()


def _lines(roster: Roster, pairs: Pairs, status: str) -> Iterator[Json]:
    columns = (
        roster.ids[pairs.a],
        roster.ids[pairs.b],
        pairs.cost,
        roster.values[pairs.a, ::-1],
        roster.values[pairs.b, ::-1],
    )
    for a, b, cost, start, end in zip(*(column.tolist() for column in columns), strict=True):
        yield _feature(*_line(start, end), {"a": a, "b": b, "cost": cost, "status": status})


def _points(roster: Roster, points: IndexArray, status: str) -> Iterator[Json]:
    places = roster.values[points, ::-1].tolist()
    for name, place in zip(roster.ids[points].tolist(), places, strict=True):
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
