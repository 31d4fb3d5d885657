"""A stage's input as a JSON body.

Files and frames are read here, as the library reads them, so that they combine with every option.
What only their reader knows is put back into the server's answer.
"""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import msgspec

from steadymatch.formats.shared.times import format_time
from steadymatch.planning.inputs import CostList, Graph, Points, Stage1Input, Stage2Input
from steadymatch.planning.options import options_of
from steadymatch.planning.problems import Fault, Problem

_UNREADABLE = "(unreadable)"  # sent for the place of a point that could not be read
_ENTRY = re.compile(r"/(\w+)/(\d+)")


class Body:
    def __init__(self, request: Stage1Input | Stage2Input) -> None:
        self._request = request
        self._fields: dict[str, Any] = {}
        for name, option in options_of(type(request)).items():
            value = getattr(request, name)
            if value is option.default or (not option.structure and value == option.default):
                continue
            self._fields[name] = msgspec.Raw(_encode(self._written(value)))

    def content(self, **more: Any) -> bytes:
        return _encode(self._fields | more)

    def completed(self, response: dict[str, Any]) -> dict[str, Any]:
        """The response, with what the readers found."""
        lists = [value for value in vars(self._request).values() if isinstance(value, Points)]
        reasons = (points.faults[at].message for points in lists for at in sorted(points.faults))
        for skipped in response["skipped"]:
            if _UNREADABLE in skipped["reason"]:
                skipped["reason"] = next(reasons, skipped["reason"])
        for points in lists:
            response["warnings"] += [{"code": c, "message": text} for c, text in points.warnings]
            if points.read_as is not None:
                response.setdefault("read_as", dict(points.read_as))
        return response

    @contextmanager
    def locating(self) -> Iterator[None]:
        """Let a refusal name the row of a file, and the reason why it could not be read."""
        try:
            yield
        except Problem as problem:
            faults = list(map(self._located, problem.faults))
            if faults == problem.faults:
                raise
            detail = problem.detail.replace(problem.faults[0].message, faults[0].message)
            raise Problem(problem.code, detail, faults) from None

    def _located(self, fault: Fault) -> Fault:
        entry = _ENTRY.fullmatch(fault.path)
        source = entry and getattr(self._request, entry[1], None)
        if not entry or not isinstance(source, Points | CostList):
            return fault
        at = int(entry[2])
        if isinstance(source, Points) and at in source.faults:
            return source.faults[at]
        return Fault(source.locate(at), fault.message) if source.locate else fault

    def _written(self, value: Any) -> Any:
        if isinstance(value, Points):
            return _points(value)
        if isinstance(value, CostList):
            return list(zip(value.a, value.b, value.cost.tolist(), strict=True))
        if isinstance(value, Graph):
            return _graph(value, getattr(self._request, "weight", "weight"))
        return value


def _points(points: Points) -> list[Any]:
    columns, values = _beside_the_place(points), points.values
    written: list[Any]
    if points.form == "coordinates" and not columns:
        written = (values[:, 0] if values.shape[1] == 1 else values).tolist()
    elif values.shape[1] > 3:
        message = "Over HTTP a point of more than 3 coordinates has no id; pass an array."
        raise Problem("invalid_request", message)
    else:
        written = _places(points)
        for at in points.unmoved:
            written[at] = {}
        for name, column in columns.items():
            for point, value in zip(written, column, strict=True):
                point[name] = value
    for at in points.faults:
        written[at] = {"id": points.ids[at] if points.ids else None, "x": _UNREADABLE}
    return written


def _beside_the_place(points: Points) -> dict[str, Any]:
    columns = {name: array.tolist() for name, array in points.traits.given().items()}
    form = points.traits.window_form
    for at, ends in enumerate(windows := columns.get("window", [])):
        if math.isnan(ends[0]):
            windows[at] = None
        elif form in ("instant", "clock"):
            windows[at] = [_time(form, end) for end in ends]
    return columns if points.ids is None else columns | {"id": points.ids}


def _places(points: Points) -> list[dict[str, Any]]:
    rows = points.values.tolist()
    match points.form:
        case "coordinates":
            return [dict(zip("xyz", row, strict=False)) for row in rows]
        case "geo":
            return [{"lat": lat, "lon": lon} for lat, lon in rows]
        case "instant" | "clock" as form:
            return [{"time": _time(form, seconds)} for (seconds,) in rows]
        case "location":
            return [{"location": int(row) if row.is_integer() else row} for (row,) in rows]
        case "node":
            return [{"node": node} for node in points.nodes]
    return [{} for _ in rows]


def _time(form: Any, seconds: float) -> str | None:
    """To the microsecond, so that the server reads the very same number."""
    if not math.isfinite(seconds):
        return None
    whole = int(seconds // 1)
    carry, micros = divmod(round((seconds - whole) * 1e6), 10**6)
    text = format_time(form, whole + carry)
    return f"{text.rstrip('Z')}.{micros:06}{'Z' if form == 'instant' else ''}" if micros else text


def _graph(graph: Graph, weight: str) -> dict[str, Any]:
    nodes = graph.nodes
    edges = zip(graph.source.tolist(), graph.target.tolist(), graph.length.tolist(), strict=True)
    return {
        "directed": graph.directed,
        "nodes": [{"id": node} for node in nodes],
        "edges": [{"source": nodes[a], "target": nodes[b], weight: cost} for a, b, cost in edges],
    }


# Arrays become lists, in which infinity becomes null.
_encode = msgspec.json.Encoder(enc_hook=lambda array: array.tolist()).encode
