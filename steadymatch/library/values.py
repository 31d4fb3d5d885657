"""Python values as JSON, so that one set of readers checks them, and one set of words refuses."""

import math
import sys
from collections.abc import Iterable, Mapping
from dataclasses import astuple
from datetime import date, time
from numbers import Real
from typing import Any

import msgspec
import numpy as np

from steadymatch.core.arrays import FloatArray
from steadymatch.core.stop import Stop
from steadymatch.formats.json.lists import read_ids
from steadymatch.formats.json.request import read_structure
from steadymatch.planning.inputs import Id, Limits
from steadymatch.planning.options import Option
from steadymatch.planning.problems import quote, refuse

LIMITS = Limits(*(10 * limit for limit in astuple(Limits())))  # nobody shares this process


def is_from(value: object, module: str, *classes: str) -> bool:
    """`isinstance` for a library that may not be installed, without importing it."""
    loaded = sys.modules.get(module)
    return loaded is not None and isinstance(value, tuple(getattr(loaded, c) for c in classes))


def is_list(value: object) -> bool:
    """A sparse matrix is none: as rows, its missing entries would turn into costs of 0."""
    other = isinstance(value, str | bytes | Mapping) or hasattr(value, "tocoo")
    return isinstance(value, Iterable) and not other


def is_numeric(value: object) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "iuf" and value.ndim > 0


def float_copy(array: Any, masked: float) -> FloatArray:
    """Always a copy: planning may overwrite its input, and keeps it while the user's may change."""
    floats = np.array(array, np.float64, order="C")
    if hasattr(array, "mask"):
        floats[np.ma.getmaskarray(array)] = masked
    return floats


def as_list(value: Any) -> list[Any]:
    """The entries, with an array's or a series' as Python's own types."""
    if isinstance(value, np.ndarray):
        value = value.astype("datetime64[us]") if value.dtype.kind == "M" else value
        return list(np.atleast_1d(value).tolist())
    return value.to_list() if hasattr(value, "to_list") else list(value)


def plain(value: Any) -> Any:
    """A numpy scalar as Python's own."""
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[us]")
    return value.item() if isinstance(value, np.generic) else value


def read_value(option: Option, value: object, weight: str = "weight") -> Any:
    return read_structure(option, _to_json(value, f"/{option.name}"), LIMITS, Stop(), weight)


def read_labels(ids: object, path: str) -> list[Id]:
    return read_ids(_to_json(ids, path), path, LIMITS.line_points, Stop())


def _to_json(value: object, path: str) -> msgspec.Raw:
    """NaN and infinity become null."""
    try:
        return msgspec.Raw(_encode(value))
    except (TypeError, ValueError, RecursionError) as error:
        raise refuse("invalid_request", path, f"`{path[1:]}` cannot be read: {error}.") from None


def _simpler(value: Any) -> Any:
    if isinstance(value, np.floating | Real) and not isinstance(value, np.integer | int):
        return float(value)
    if isinstance(value, np.generic):
        return plain(value)
    if isinstance(value, date | time):  # pandas' own, of which NaT alone differs from itself
        return value.isoformat() if value == value else None
    if is_from(value, "pandas.api.typing", "NAType"):
        return None
    if isinstance(value, Mapping):
        return dict(value)
    if is_list(value):
        return as_list(value)
    raise TypeError(f"it holds {quote(value)}; use numbers, strings, times, lists and dicts")


_encode = msgspec.json.Encoder(enc_hook=_simpler, decimal_format="number").encode


def point_entries(points: Iterable[Any], path: str, on_graph: bool) -> list[Any]:
    """The points, with Python's ways of writing one turned into JSON's."""
    entries = as_list(points)
    if on_graph:
        entries = list(map(_on_graph, entries))
    elif not set(map(type, entries)) <= {float, int, list, tuple, dict}:
        entries = list(map(_as_object, entries))
    for at, point in enumerate(entries):
        price = point.get("unpaired_cost") if isinstance(point, dict) else None
        if isinstance(price, Real) and math.isinf(price):  # as null it would take the default
            message = "An `unpaired_cost` cannot be infinite; give a high price, or none."
            raise refuse("invalid_request", f"{path}/{at}", message)
    return entries


def pair_entries(pairs: Iterable[Any]) -> list[Any]:
    """A result's own pairs may be given back with their costs."""
    return list(map(_as_object, as_list(pairs)))


def node_name(node: Any) -> Any:
    """A graph may have any nodes, and an id is an integer or a string: others become their text."""
    node = tuple(map(plain, node)) if isinstance(node, tuple) else plain(node)
    return node if type(node) in (int, str) else str(node)


def _as_object(entry: Any) -> Any:
    if isinstance(entry, date | time | np.datetime64):
        return {"time": entry}
    return entry._asdict() if hasattr(entry, "_asdict") else entry


def _on_graph(point: Any) -> Any:
    """A bare node is a point that is named after it."""
    if not isinstance(point, Mapping):
        return {"id": node_name(point), "node": node_name(point)}
    return {**point, "node": node_name(point["node"])} if "node" in point else point
