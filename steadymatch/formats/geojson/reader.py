"""Points from GeoJSON. Members stay undecoded until they are known to be wanted and small."""

import re
from contextvars import ContextVar

import msgspec
import numpy as np
from msgspec import Raw

from steadymatch.core.stop import Stop
from steadymatch.formats.shared.options import FileOptions
from steadymatch.formats.shared.refusals import (
    MAX_ID_LENGTH,
    Faults,
    long_id,
    polled,
    too_many,
    unsettled,
)
from steadymatch.formats.shared.text import Text
from steadymatch.planning.inputs import Id, Points
from steadymatch.planning.problems import Problem, listed, quote, refuse

MAX_PROPERTIES_BYTES = 1 << 20
MAX_MEMBER_BYTES = 4096  # of one position, one id or the crs

_NULL = Raw(b"null")
_IN_DEGREES = re.compile(rb"CRS:?84|\b(4326|4979|4258|4269|4283|4674|7844)\b", re.IGNORECASE)
_room: ContextVar[list[int]] = ContextVar("room")  # features decoded so far, and the most allowed


class _Feature(msgspec.Struct, gc=False):
    geometry: Raw = _NULL
    properties: Raw = _NULL
    id: Raw = _NULL

    def __post_init__(self) -> None:
        """Stop the decoder at the limit, which it would otherwise run past."""
        room = _room.get()
        room[0] += 1
        if room[0] > room[1]:
            raise too_many("points", room[1])


class _Document(msgspec.Struct):
    type: str = ""
    features: list[_Feature] | None = None
    crs: Raw = _NULL


class _Geometry(msgspec.Struct, gc=False):
    type: str
    coordinates: Raw = _NULL


_geometry = msgspec.json.Decoder(_Geometry | None)
_position = msgspec.json.Decoder(list[float], strict=False)  # numbers in quotes are common
_positions = msgspec.json.Decoder(list[list[float]], strict=False)
_properties = msgspec.json.Decoder(dict[str, Raw] | None)
_id = msgspec.json.Decoder(int | float | str | None)


def read_geojson(data: bytes, options: FileOptions, max_points: int, stop: Stop) -> Points:
    text = Text(data, options.encoding)
    features, single = _decode(text, max_points)

    def locate(position: int) -> str:
        return "" if single else f"/features/{position}"

    values = np.zeros((len(features), 2))
    ids: list[Id | None] = [None] * len(features)
    faults = Faults()
    for at, feature in polled(features, stop):
        member = "id"
        try:
            ids[at] = _read_id(feature, options.id_column)
            member = "geometry"
            values[at] = _read_place(feature)
        except (ValueError, RecursionError) as error:
            faults.add(at, f"{locate(at)}/{member}", _explain(error, member))
    named = any(name is not None for name in ids)
    if options.id_column and options.id_column.lower() != "none" and features:
        _require_ids(features, ids, faults, options.id_column)
    return Points(
        form="geo" if len(faults) < len(features) else None,
        values=values,
        ids=ids if named else None,
        faults=dict(sorted(faults.items())),
        locate=locate,
        warnings=text.vouch_for(ids),
    )


def _decode(text: Text, max_points: int) -> tuple[list[_Feature], bool]:
    """The features, and whether the document is itself the only one."""
    data: bytes | bytearray = text.data
    if text.encoding or not data.isascii():
        data = bytearray()
        for line in text.lines(1 << 16):
            data += line.encode()
    _room.set([0, max_points])
    try:
        document = msgspec.json.decode(data, type=_Document)
        if document.type == "Feature":
            document.features = [msgspec.json.decode(data, type=_Feature)]
    except msgspec.ValidationError as error:
        raise _not_features(f" ({str(error)[:200]})") from None
    except (ValueError, RecursionError) as error:
        raise Problem("malformed_body", _not_json(error, data)) from None
    if document.features is None:
        raise _not_features("")
    crs = bytes(memoryview(document.crs)[:MAX_MEMBER_BYTES])
    if crs != b"null" and not _IN_DEGREES.search(crs):
        raise refuse(
            "invalid_request",
            "/crs",
            "The file's crs is not longitude and latitude in degrees. Export it in WGS 84 "
            "(EPSG:4326), or as a CSV with x and y columns.",
        )
    return document.features, document.type == "Feature"


def _not_json(error: Exception, data: bytes | bytearray) -> str:
    if isinstance(error, RecursionError):
        return "The file is nested too deeply; send a plain FeatureCollection."
    found = re.fullmatch(r"JSON is malformed: (.{1,80}) \(byte (\d+)\)", str(error))
    if not found:
        return "The file is not valid JSON: it is empty or cut short. Send all of it."
    at = int(found[2])
    line, near = data.count(b"\n", 0, at) + 1, data[at : at + 20].decode(errors="replace")
    return f"The file is not valid JSON: {found[1]} in line {line}, at {quote(near)}. Mend it."


def _not_features(cause: str) -> Problem:
    return Problem(
        "invalid_request",
        f"The file is not a GeoJSON FeatureCollection of points{cause}; send one.",
    )


def _read_place(feature: _Feature) -> tuple[float, float]:
    geometry = _geometry.decode(feature.geometry)
    if geometry is None:
        raise ValueError("The feature has no geometry; give it a Point.")
    positions: list[list[float]] = []
    if len(geometry.coordinates) <= MAX_MEMBER_BYTES:
        if geometry.type == "Point":
            positions = [_position.decode(geometry.coordinates)]
        elif geometry.type == "MultiPoint":
            positions = _positions.decode(geometry.coordinates)
    if len(positions) != 1 or not 2 <= len(positions[0]) <= 4:
        raise ValueError(
            f"The geometry, a {quote(geometry.type[:40])}, is not one point; use a Point with the "
            "coordinates [longitude, latitude]."
        )
    lon, lat = positions[0][:2]
    if abs(lat) > 90 >= abs(lon):
        raise ValueError(f"{lat} is no latitude; GeoJSON puts the longitude first, so swap them.")
    return lat, lon


def _read_id(feature: _Feature, option: str | None) -> Id | None:
    """The feature's own id, else its property "id"; with the option, that property."""
    wanted = (option or "id").strip().lower()
    if wanted == "none":
        return None
    raw = feature.id
    if option or raw == _NULL:
        properties = _read_properties(feature)
        keys = [key for key in properties if key.strip().lower() == wanted]
        if (option or "id") in keys:
            keys = [option or "id"]
        if len(keys) > 1:
            raise unsettled("id_column", f"{listed(keys)} could each be the id. Set id_column.")
        raw = properties[keys[0]] if keys else raw if wanted == "id" else _NULL
    if len(raw) > MAX_MEMBER_BYTES:
        raise ValueError(long_id(bytes(memoryview(raw)[:80]).decode(errors="replace")))
    name: Id | float | None = _id.decode(raw)
    if isinstance(name, float):  # data frames write whole numbers so
        name = int(name) if name.is_integer() and abs(name) < 2**53 else bytes(raw).decode()
    if name is not None and len(str(name)) > MAX_ID_LENGTH:
        raise ValueError(long_id(str(name)))
    return name


def _read_properties(feature: _Feature) -> dict[str, Raw]:
    if len(feature.properties) > MAX_PROPERTIES_BYTES:
        raise too_many("bytes in one feature's properties", MAX_PROPERTIES_BYTES)
    try:
        properties: dict[str, Raw] | None = _properties.decode(feature.properties)
    except (ValueError, RecursionError):  # some writers put [] for no properties
        return {}
    return properties or {}


def _require_ids(features: list[_Feature], ids: list[Id | None], faults: Faults, key: str) -> None:
    if all(name is None for name in ids) and len(faults) < len(ids):
        others = listed(list(_read_properties(features[0]))) or "none"
        raise unsettled(
            "id_column",
            f"No feature has a value for {quote(key)}. The first one's properties are {others}. "
            "Set id_column to one of them.",
        )
    for at, name in enumerate(ids):
        if name is None:
            message = f"The feature has no {quote(key)}; give it one."
            faults.add(at, f"/features/{at}/properties", message)


def _explain(error: Exception, member: str) -> str:
    if type(error) is ValueError:
        return str(error)
    if member == "id":
        return "The id is neither text nor a number; change it, or set id_column."
    return "The geometry cannot be read; use a Point with the coordinates [longitude, latitude]."
