"""The ways of writing one point in JSON: read one by one with reasons, or in bulk without."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from functools import cache
from itertools import chain, product
from operator import attrgetter
from struct import pack
from typing import Annotated, Any, NamedTuple

import msgspec
import numpy as np

from steadymatch.core.arrays import FloatArray
from steadymatch.formats.json.traits import PLAIN_TYPES
from steadymatch.formats.shared.refusals import MAX_ID_LENGTH
from steadymatch.formats.shared.times import parse_time
from steadymatch.planning.inputs import MAX_DIMENSIONS, Form, Id
from steadymatch.planning.problems import quote

ID_RULE = f"use an integer or a string, of at most {MAX_ID_LENGTH} characters"
FORMS = 'a number, [x, y], or an object with "x", "lat" and "lon", "time", "location" or "node"'

# The ids that a decoder can vouch for. Longer integers are left to `is_id`.
ShortId = (
    Annotated[int, msgspec.Meta(ge=-(2**63), le=2**63 - 1)]
    | Annotated[str, msgspec.Meta(max_length=MAX_ID_LENGTH)]
)
_LARGEST_ID: int = 10**MAX_ID_LENGTH - 1
_LARGEST_LOCATION = 2**53

# An object's keys for its place, in the order of a row of `Points.values`.
_OBJECTS: dict[tuple[str, ...], tuple[Form, Any]] = {
    ("x",): ("coordinates", float),
    ("x", "y"): ("coordinates", float),
    ("x", "y", "z"): ("coordinates", float),
    **dict.fromkeys(product(("lat", "latitude"), ("lon", "lng", "longitude")), ("geo", float)),
    ("time",): ("instant", Annotated[datetime, msgspec.Meta(tz=True)]),
    ("location",): ("location", Annotated[int, msgspec.Meta(ge=0, le=_LARGEST_LOCATION)]),
    ("node",): ("node", ShortId),
    (): ("placeless", None),
}
_BESIDE_THE_PLACE = {"id", *PLAIN_TYPES}
_KEY_ORDER = {frozenset(keys): keys for keys in _OBJECTS}


class Shape(NamedTuple):
    """What all the points of one list must share."""

    form: Form
    width: int

    def __str__(self) -> str:
        if self.form == "coordinates":
            return "a single number" if self.width == 1 else f"{self.width} coordinates"
        if self.form == "placeless":
            return "without a place"
        names = {"geo": "a latitude and longitude", "instant": "a date", "clock": "a clock time"}
        return names.get(self.form, f"a {self.form}")


PLACELESS = Shape("placeless", 1)


class Columns(NamedTuple):
    """Points of one shape."""

    shape: Shape
    values: FloatArray
    ids: Sequence[Id | None] = ()  # empty if they cannot have any
    nodes: Sequence[Id] = ()
    traits: Mapping[str, Sequence[Any]] = {}  # each as `read_trait` gives it


class Spelling(NamedTuple):
    """How to read a list whose points are all written in one way."""

    decoder: "msgspec.json.Decoder[Any]"
    columns: Callable[[list[Any]], Columns]


def is_id(value: object) -> bool:
    if type(value) is int:
        return abs(value) <= _LARGEST_ID
    return type(value) is str and len(value) <= MAX_ID_LENGTH


def read_point(point: object) -> tuple[Shape, list[float]]:
    """A point's shape and row. A ValueError's message is for users."""
    if isinstance(point, dict):
        return _read_object(point)
    if not isinstance(point, list):
        return Shape("coordinates", 1), [_number(point, f"a point; send {FORMS}")]
    if not 1 <= len(point) <= MAX_DIMENSIONS:
        raise ValueError(f"The point has {len(point)} coordinates; send 1 to {MAX_DIMENSIONS}.")
    return Shape("coordinates", len(point)), [_number(value) for value in point]


def spelling_of(point: object) -> Spelling:
    """The spelling of `point`; that of bare numbers if it has none."""
    if isinstance(point, list) and 1 <= len(point) <= MAX_DIMENSIONS:
        return _lists(len(point))
    if isinstance(point, dict) and (keys := _keys(point)) is not None:
        return _objects(keys, tuple(trait for trait in PLAIN_TYPES if trait in point))
    return _NUMBERS


def _keys(point: dict[str, Any]) -> tuple[str, ...] | None:
    given = point.keys() - _BESIDE_THE_PLACE
    if point.get("z") is None:
        given.discard("z")
    return _KEY_ORDER.get(frozenset(given))


def _read_object(point: dict[str, Any]) -> tuple[Shape, list[float]]:
    if point.get("id") is not None and not is_id(point["id"]):
        raise ValueError(f"{quote(point['id'])} cannot be an id; {ID_RULE}.")
    keys = _keys(point)
    if point.keys() - _BESIDE_THE_PLACE == {"coordinates"} and type(point["coordinates"]) is list:
        return read_point(point["coordinates"])
    if keys == () and point.get("id") is not None:
        return PLACELESS, [0.0]
    if not keys:
        raise ValueError(f"No form of point has the fields {quote(list(point))}; send {FORMS}.")
    form, value = _OBJECTS[keys][0], point[keys[0]]
    if form == "instant":
        if not isinstance(value, str):
            raise ValueError(f'The time {quote(value)} is not text; send seconds as "x" instead.')
        time_form, seconds = parse_time(value)
        return Shape(time_form, 1), [seconds]
    if form == "node":
        if not is_id(value):
            raise ValueError(f"{quote(value)} cannot name a node; {ID_RULE}.")
        return Shape(form, 1), [0.0]
    if form == "location" and not (type(value) is int and 0 <= value <= _LARGEST_LOCATION):
        raise ValueError(f"{quote(value)} is not a location; give a matrix row's number, from 0.")
    return Shape(form, len(keys)), [_number(point[key]) for key in keys]


def _number(value: object, wanted: str = "a number; send one, without quotes") -> float:
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise ValueError(f"{quote(value)} is not {wanted}.")
    try:
        return float(value)
    except OverflowError:
        raise ValueError("The number is too large; use a larger unit.") from None


def _floats(values: Any, count: int, width: int = 1) -> FloatArray:
    # Packing takes half the time of numpy's own conversion.
    return np.frombuffer(pack(f"{count * width}d", *values)).reshape(count, width)


_NUMBERS = Spelling(
    msgspec.json.Decoder(list[float]),
    lambda points: Columns(Shape("coordinates", 1), _floats(points, len(points))),
)


@cache
def _lists(width: int) -> Spelling:
    def columns(points: list[Any]) -> Columns:
        values = _floats(chain.from_iterable(points), len(points), width)
        return Columns(Shape("coordinates", width), values)

    row: Any = tuple.__class_getitem__((float,) * width)
    return Spelling(msgspec.json.Decoder(list[row]), columns)


@cache
def _objects(keys: tuple[str, ...], traits: tuple[str, ...]) -> Spelling:
    form, kind = _OBJECTS[keys]
    shape = Shape(form, len(keys) or 1)
    fields: list[Any] = [(key, kind) for key in keys]
    fields.append(("id", ShortId | None, None) if keys else ("id", ShortId))
    fields += [(trait, PLAIN_TYPES[trait] | None, None) for trait in traits]
    struct: Any = msgspec.defstruct("Point", fields, forbid_unknown_fields=True, gc=False)

    def columns(points: list[Any]) -> Columns:
        count = len(points)
        if form in ("node", "placeless"):
            values = np.zeros((count, 1))
        elif form == "instant":
            values = _floats((point.time.timestamp() for point in points), count)
        else:
            values = np.hstack([_floats(map(attrgetter(key), points), count) for key in keys])
        ids = [point.id for point in points]
        nodes = [point.node for point in points] if form == "node" else ()
        given = {trait: list(map(attrgetter(trait), points)) for trait in traits}
        return Columns(shape, values, ids, nodes, given)

    return Spelling(msgspec.json.Decoder(list[struct]), columns)
