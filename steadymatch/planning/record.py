"""A session's fields as a header and arrays, and back. docs/stored-format.md describes them."""

from typing import Any

import numpy as np

from steadymatch.core.blossom.duals import Duals
from steadymatch.core.blossom.warm import WarmStart
from steadymatch.core.line.tree import LaminarTree
from steadymatch.planning.costs.base import Arrays, Header, prefixed, with_prefix
from steadymatch.planning.costs.kinds import kind_of
from steadymatch.planning.ids import pack, unpack
from steadymatch.planning.instance import Instance, Terms
from steadymatch.planning.results import Guarantee, Notice, Pairs, Skipped
from steadymatch.planning.traits import Traits

_PLAIN_FIELDS = ("strategy", "k", "open_pairs", "cost", "optimal_cost")
_OPTIONAL_ARRAYS = ("hedged", "freed_at", "floors")
# Format 1 has these for every kind of cost.
_FORMAT_1_HEADER = {"shortcut": None, "directed": False}
_FORMAT_1_ARRAYS = {"matrix": np.zeros((0, 0))}


def write(session: dict[str, Any]) -> tuple[Header, Arrays]:
    header, arrays = _write_instance(session["instance"])
    header |= {name: session[name] for name in _PLAIN_FIELDS}
    guarantee = session["guarantee"]
    header["guarantee"] = guarantee and list(guarantee[:3] if guarantee.stretch == 1 else guarantee)
    header["warnings"] = [list(notice) for notice in session["warnings"]]
    header["skipped"] = [list(entry) for entry in session["skipped"]]
    if session["read_as"] is not None:
        header["read_as"] = dict(session["read_as"])
    arrays |= {"unpaired": session["unpaired"]} | prefixed("pairs", session["pairs"]._asdict())
    arrays |= {name: session[name] for name in _OPTIONAL_ARRAYS if session[name] is not None}
    if session["laminar"] is not None:
        arrays |= prefixed("tree", session["laminar"]._asdict())
    if session["warm"] is not None:
        parts = session["warm"]._asdict()
        header["warm_scale"] = parts.pop("scale")
        arrays |= prefixed("duals", parts.pop("duals")._asdict()) | prefixed("warm", parts)
    if not _fits_format_1(session):
        header["format"] = 2
    return header, {name: np.ascontiguousarray(array) for name, array in arrays.items()}


def read(header: Header, arrays: Arrays) -> dict[str, Any]:
    warm = None
    if duals := with_prefix("duals", arrays):
        parts = with_prefix("warm", arrays)
        warm = WarmStart(duals=Duals(**duals), scale=header["warm_scale"], **parts)
    tree = with_prefix("tree", arrays)
    return {
        "instance": _read_instance(header, arrays),
        "pairs": Pairs(**with_prefix("pairs", arrays)),
        "unpaired": arrays["unpaired"],
        "laminar": LaminarTree(**tree) if tree else None,
        "warm": warm,
        "guarantee": header["guarantee"] and Guarantee(*header["guarantee"]),
        "warnings": [Notice(*notice) for notice in header["warnings"]],
        "skipped": [Skipped(*entry) for entry in header["skipped"]],
        "read_as": header.get("read_as"),
        **{name: arrays.get(name) for name in _OPTIONAL_ARRAYS},
        **{name: header[name] for name in _PLAIN_FIELDS},
    }


def _fits_format_1(session: dict[str, Any]) -> bool:
    """Whether a reader that knows only format 1 would answer rightly."""
    instance, guarantee = session["instance"], session["guarantee"]
    return (
        instance.terms == Terms()
        and not instance.partial
        and not instance.traits.given()
        and session["freed_at"] is None
        and session["strategy"] != "nested"
        and session["optimal_cost"] is not None
        and (guarantee is None or guarantee.stretch == 1)
    )


def _write_instance(instance: Instance) -> tuple[Header, Arrays]:
    header, arrays = instance.costs.to_record()
    header = _FORMAT_1_HEADER | header | {"points_ever": instance.points_ever}
    extras = vars(instance.terms) | {"timezone": instance.timezone}
    extras["window_form"] = instance.traits.window_form
    header |= {name: value for name, value in extras.items() if value is not None}
    arrays = _FORMAT_1_ARRAYS | arrays | {"ids": pack(instance.ids), "values": instance.values}
    traits = {n: pack(a) if a.dtype == object else a for n, a in instance.traits.given().items()}
    return header, arrays | {"forbidden": instance.forbidden} | prefixed("traits", traits)


def _read_instance(header: Header, arrays: Arrays) -> Instance:
    traits: dict[str, Any] = {
        name: unpack(array) if array.dtype == np.uint8 else array
        for name, array in with_prefix("traits", arrays).items()
    }
    return Instance(
        costs=kind_of(header["metric"]).from_record(header, arrays),
        terms=Terms(*map(header.get, vars(Terms()))),
        ids=unpack(arrays["ids"]),
        values=arrays["values"],
        traits=Traits(**traits, window_form=header.get("window_form")),
        forbidden=arrays["forbidden"],
        points_ever=header["points_ever"],
        timezone=header.get("timezone"),
    )
