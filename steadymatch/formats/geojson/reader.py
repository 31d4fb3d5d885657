"""Points from GeoJSON. Its properties are read as the columns of a table."""

import msgspec
import numpy as np

from steadymatch.core.stop import Stop
from steadymatch.formats.csv.about import About
from steadymatch.formats.csv.columns import KINDS, asked_columns
from steadymatch.formats.csv.names import fold
from steadymatch.formats.csv.numbers import Numbers
from steadymatch.formats.geojson.crs import check_crs
from steadymatch.formats.geojson.document import (
    MAX_MEMBER_BYTES,
    NULL,
    Feature,
    decode,
    property_columns,
    read_properties,
)
from steadymatch.formats.shared.options import FileOptions
from steadymatch.formats.shared.refusals import (
    MAX_ID_LENGTH,
    Faults,
    long_id,
    polled,
    unsettled,
)
from steadymatch.formats.shared.text import Text
from steadymatch.planning.inputs import Id, Points
from steadymatch.planning.problems import listed, quote
from steadymatch.planning.results import Notice


class _Geometry(msgspec.Struct, gc=False):
    type: str
    coordinates: msgspec.Raw = NULL


_geometry = msgspec.json.Decoder(_Geometry | None)
_position = msgspec.json.Decoder(list[float], strict=False)  # numbers in quotes are common
_positions = msgspec.json.Decoder(list[list[float]], strict=False)
_id = msgspec.json.Decoder(int | float | str | None)


def read_geojson(data: bytes, options: FileOptions, max_points: int, stop: Stop) -> Points:
    text = Text(data, options.encoding)
    document = decode(text, max_points)
    features = document.features or []
    id_option = None if fold(options.id_column or "") == "auto" else options.id_column
    values = np.zeros((len(features), 2))
    ids: list[Id | None] = [None] * len(features)
    faults = Faults()
    for at, feature in polled(features, stop):
        member = "id"
        try:
            ids[at] = _read_id(feature, id_option)
            member = "geometry"
            values[at] = _read_place(feature)
        except (ValueError, RecursionError) as error:
            faults.add(at, f"{document.locate(at)}/{member}", _explain(error, member))
    crs = bytes(memoryview(document.crs)[:MAX_MEMBER_BYTES]).decode(errors="replace")
    warnings = [] if crs == "null" else check_crs(crs, np.delete(values, list(faults), axis=0))
    warnings += _place_options(options)
    if id_option and id_option.lower() != "none" and features:
        _require_ids(features, ids, faults, id_option)
    named = any(name is not None for name in ids)
    read_as = {"place": "geometry"} | ({"id": (id_option or "id")[:100]} if named else {})
    points = Points("geo", values, ids if named else None, warnings=warnings, read_as=read_as)

    source = property_columns(document, stop)
    about = About(source.names, [], None, options, has_ids=named)
    cells = source.cells(about.wanted, max_points)
    cells.faults = faults
    return text.vouch(about.added_to(points, cells, Numbers(options, source.delimiter)))


def _place_options(options: FileOptions) -> list[Notice]:
    asked = asked_columns(options)
    roles = [
        role for kind in KINDS.values() for role in kind if fold(asked.get(role, "none")) != "none"
    ]
    message = (
        "In GeoJSON the place is the geometry, so {}_column plays no part. To pair by a property, "
        "send the file as CSV."
    )
    return [Notice("unused_column", message.format(role)) for role in roles[:1]]


def _read_place(feature: Feature) -> tuple[float, float]:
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


def _read_id(feature: Feature, option: str | None) -> Id | None:
    """The feature's own id, else its property "id"; with the option, that property."""
    wanted = (option or "id").strip().lower()
    if wanted == "none":
        return None
    raw = feature.id
    if option or raw == NULL:
        properties = read_properties(feature)
        keys = [key for key in properties if key.strip().lower() == wanted]
        if (option or "id") in keys:
            keys = [option or "id"]
        if len(keys) > 1:
            raise unsettled("id_column", f"{listed(keys)} could each be the id. Set id_column.")
        raw = properties[keys[0]] if keys else raw if wanted == "id" else NULL
    if len(raw) > MAX_MEMBER_BYTES:
        raise ValueError(long_id(bytes(memoryview(raw)[:80]).decode(errors="replace")))
    name: Id | float | None = _id.decode(raw)
    if isinstance(name, float):  # data frames write whole numbers so
        name = int(name) if name.is_integer() and abs(name) < 2**53 else bytes(raw).decode()
    if name is not None and len(str(name)) > MAX_ID_LENGTH:
        raise ValueError(long_id(str(name)))
    return name


def _require_ids(features: list[Feature], ids: list[Id | None], faults: Faults, key: str) -> None:
    if all(name is None for name in ids) and len(faults) < len(ids):
        others = listed(list(read_properties(features[0]))) or "none"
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
