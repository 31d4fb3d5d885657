"""Points as JSON objects, in the form in which they could be sent."""

import math
from typing import Any

from steadymatch.core.arrays import FloatArray
from steadymatch.formats.shared.times import format_time, zone_of
from steadymatch.planning.inputs import Form
from steadymatch.planning.traits import Traits, has


def point_fields(
    form: Form | None, values: FloatArray, traits: Traits, timezone: str | None
) -> list[dict[str, Any]]:
    """Each point's place and traits, but not its id or its node."""
    zone = zone_of(timezone)

    def moment(seconds: float, kind: str | None) -> float | str | None:
        if math.isinf(seconds):
            return None
        if kind == "instant":
            return format_time("instant", seconds, zone)
        return format_time("clock", seconds) if kind == "clock" else seconds

    def place(row: list[float]) -> dict[str, Any]:
        if form in ("instant", "clock"):
            return {"time": moment(row[0], form)}
        if form == "location":
            return {"location": int(row[0])}
        if len(row) > 3:
            return {"coordinates": row}
        axes = {"geo": ("lat", "lon"), "coordinates": "xyz"}.get(form or "", ())
        return dict(zip(axes, row, strict=False))

    points = list(map(place, values.tolist()))
    for trait, array in traits.given().items():
        for point, entry, given in zip(points, array.tolist(), has(array).tolist(), strict=True):
            if given and trait == "window":
                point[trait] = [moment(end, traits.window_form) for end in entry]
            elif given:
                point[trait] = entry
    return points
