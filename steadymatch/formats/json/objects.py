"""A session's points as JSON objects, in the form in which they could be sent again."""

import math
from typing import Any

from steadymatch.core.arrays import IndexArray
from steadymatch.formats.shared.times import format_time
from steadymatch.planning.costs.graph import GraphCosts
from steadymatch.planning.session import Session
from steadymatch.planning.traits import has


def point_objects(session: Session, positions: IndexArray) -> list[dict[str, Any]]:
    """A point of more than three coordinates has them as a list, under `coordinates`."""
    points = [{"id": name} for name in session.ids[positions].tolist()]
    for field, entries in _places(session, positions).items():
        for point, entry in zip(points, entries, strict=True):
            point[field] = entry
    traits = session.instance.traits.take(positions)
    for trait, array in traits.given().items():
        for point, entry, given in zip(points, array.tolist(), has(array).tolist(), strict=True):
            if given and trait == "window":
                point[trait] = [_moment(end, traits.window_form) for end in entry]
            elif given:
                point[trait] = entry
    return points


def _places(session: Session, positions: IndexArray) -> dict[str, list[Any]]:
    form, values = session.form, session.values[positions]
    if isinstance(session.costs, GraphCosts):
        return {"node": session.costs.nodes[values[:, 0].astype(int)].tolist()}
    if form == "location":
        return {"location": values[:, 0].astype(int).tolist()}
    if form in ("instant", "clock"):
        return {"time": [_moment(seconds, form) for seconds in values[:, 0].tolist()]}
    if form == "placeless":
        return {}
    if values.shape[1] > 3:
        return {"coordinates": values.tolist()}
    return dict(zip(("lat", "lon") if form == "geo" else "xyz", values.T.tolist(), strict=False))


def _moment(seconds: float, form: str | None) -> float | str | None:
    if math.isinf(seconds):
        return None
    return format_time(form, seconds) if form == "instant" or form == "clock" else seconds
