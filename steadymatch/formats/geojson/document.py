"""A GeoJSON document. Members stay undecoded until they are known to be wanted and small."""

import re
from contextvars import ContextVar
from typing import Any

import msgspec
from msgspec import Raw

from steadymatch.core.stop import Stop
from steadymatch.formats.csv.cells import ValueColumns
from steadymatch.formats.csv.table import MAX_COLUMNS
from steadymatch.formats.shared.foreign import foreign_text
from steadymatch.formats.shared.refusals import polled, too_many
from steadymatch.formats.shared.text import Text
from steadymatch.planning.problems import Problem, quote

MAX_PROPERTIES_BYTES = 1 << 20
MAX_MEMBER_BYTES = 4096  # of one position, one property or the crs

NULL = Raw(b"null")
_room: ContextVar[list[int]] = ContextVar("room")  # features decoded so far, and the most allowed
_properties = msgspec.json.Decoder(dict[str, Raw] | None)
_value = msgspec.json.Decoder(float_hook=float)


class Feature(msgspec.Struct, gc=False):
    geometry: Raw = NULL
    properties: Raw = NULL
    id: Raw = NULL

    def __post_init__(self) -> None:
        """Stop the decoder at the limit, which it would otherwise run past."""
        room = _room.get()
        room[0] += 1
        if room[0] > room[1]:
            raise too_many("points", room[1])


class Document(msgspec.Struct):
    type: str = ""
    features: list[Feature] | None = None
    crs: Raw = NULL
    geometryType: Raw = NULL  # Esri's JSON has features too

    def locate(self, position: int) -> str:
        return "" if self.type == "Feature" else f"/features/{position}"


def decode(text: Text, max_points: int) -> Document:
    """A lone feature counts as a collection of one."""
    data = text.utf8()
    _room.set([0, max_points])
    try:
        document = msgspec.json.decode(data, type=Document)
        if document.type == "Feature":
            document.features = [msgspec.json.decode(data, type=Feature)]
    except msgspec.ValidationError as error:
        raise _not_features(text, f" ({str(error)[:200]})") from None
    except (ValueError, RecursionError) as error:
        raise Problem(
            "malformed_body", foreign_text(text.head()) or _not_json(error, data)
        ) from None
    if document.features is None or document.geometryType != NULL:
        raise _not_features(text, "")
    return document


def _not_json(error: Exception, data: bytes) -> str:
    if isinstance(error, RecursionError):
        return "The file is nested too deeply; send a plain FeatureCollection."
    found = re.fullmatch(r"JSON is malformed: (.{1,80}) \(byte (\d+)\)", str(error))
    if not found:
        return "The file is not valid JSON: it is empty or cut short. Send all of it."
    at = int(found[2])
    line, near = data.count(b"\n", 0, at) + 1, data[at : at + 20].decode(errors="replace")
    return f"The file is not valid JSON: {found[1]} in line {line}, at {quote(near)}. Mend it."


def _not_features(text: Text, cause: str) -> Problem:
    return Problem(
        "invalid_request",
        foreign_text(text.head())
        or f"The file is not a GeoJSON FeatureCollection of points{cause}; send one.",
    )


def read_properties(feature: Feature) -> dict[str, Raw]:
    if len(feature.properties) > MAX_PROPERTIES_BYTES:
        raise too_many("bytes in one feature's properties", MAX_PROPERTIES_BYTES)
    try:
        properties: dict[str, Raw] | None = _properties.decode(feature.properties)
    except (ValueError, RecursionError):  # some writers put [] for no properties
        return {}
    return properties or {}


def property_columns(document: Document, stop: Stop) -> ValueColumns:
    """The properties of all the features, as the columns of a table."""
    features = document.features or []
    keys: dict[str, Raw] = {}
    for _, feature in polled(features, stop):
        if len(keys) < MAX_COLUMNS and len(feature.properties) <= MAX_PROPERTIES_BYTES:
            keys |= read_properties(feature)
    names = list(keys)[:MAX_COLUMNS]

    def column(at: int) -> list[Any]:
        return [_property(feature, names[at]) for _, feature in polled(features, stop)]

    return ValueColumns(names, column, len(features), stop, document.locate, "/properties/")


def _property(feature: Feature, key: str) -> Any:
    if len(feature.properties) > MAX_PROPERTIES_BYTES:
        return None
    raw = read_properties(feature).get(key, NULL)
    try:
        return _value.decode(memoryview(raw)[:MAX_MEMBER_BYTES])
    except (ValueError, RecursionError):  # too long, or not for Python: show how it begins
        return bytes(memoryview(raw)[:MAX_MEMBER_BYTES]).decode(errors="replace").lstrip('"')
