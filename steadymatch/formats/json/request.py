"""A JSON request: its fields as text, and each list read as its option declares."""

from collections.abc import Collection
from functools import cache
from typing import Any

import msgspec

from steadymatch.core.stop import Stop
from steadymatch.formats.json.costs import read_costs, read_table
from steadymatch.formats.json.graph import read_graph
from steadymatch.formats.json.lists import read_ids, read_matrix, read_pairs
from steadymatch.formats.json.points import read_moves, read_points
from steadymatch.formats.json.text import ABSENT, decode_outline, syntax_errors
from steadymatch.formats.scalars import invalid, unknown_name
from steadymatch.formats.shared.foreign import HEAD, foreign_text
from steadymatch.planning.inputs import Limits
from steadymatch.planning.options import Option
from steadymatch.planning.problems import Problem, refuse

_UNKNOWN_FIELD = "Object contains unknown field `"


def read_fields(data: bytes, names: Collection[str], stop: Stop) -> dict[str, msgspec.Raw]:
    """The text of each top-level field, which must have one of these names. A null is absent."""
    try:
        with syntax_errors():
            outline = _outline(data, names, stop)
    except Problem as problem:
        if words := foreign_text(data[:HEAD].decode(errors="replace")):
            raise Problem(problem.code, words, problem.faults) from None
        raise
    return {name: text for name, text in msgspec.structs.asdict(outline).items() if text != ABSENT}


def read_structure(
    option: Option, text: msgspec.Raw, limits: Limits, stop: Stop, weight: str = "weight"
) -> Any:
    """The value of an option that is no scalar. `weight` names the length of a graph's edges."""
    path = f"/{option.name}"
    with syntax_errors():
        match option.structure:
            case "points":
                return read_points(text, path, limits, stop)
            case "moves":
                return read_moves(text, path, limits, stop)
            case "ids":
                return read_ids(text, path, 2 * limits.pairs, stop)
            case "pairs":
                return read_pairs(text, path, limits.pairs, stop)
            case "matrix":
                return read_matrix(text, path, limits.locations, stop)
            case "graph":
                return read_graph(text, weight, limits.graph_edges, stop)
            case "costs":
                return read_costs(text, path, limits.costs, stop)
            case "table":
                return read_table(text, path, limits, stop)
    raise TypeError(f"{option.name} is a scalar")


def _outline(data: bytes, names: Collection[str], stop: Stop) -> Any:
    try:
        return decode_outline(data, _outline_decoder(tuple(names)), stop)
    except msgspec.ValidationError as error:
        # The decoder stopped at this fault. Broken syntax further on is the more basic one.
        decode_outline(data, msgspec.json.Decoder(msgspec.Raw), stop)
        if str(error).startswith(_UNKNOWN_FIELD):
            name = str(error)[len(_UNKNOWN_FIELD) : -1]
            raise invalid([unknown_name(name, names, in_query=False)]) from None
    message = 'The body must be a JSON object; send its fields by name, as in {"points": [...]}.'
    raise refuse("invalid_request", "", message)


@cache
def _outline_decoder(names: tuple[str, ...]) -> "msgspec.json.Decoder[Any]":
    fields = [(name, msgspec.Raw, ABSENT) for name in names]
    return msgspec.json.Decoder(msgspec.defstruct("Body", fields, forbid_unknown_fields=True))
