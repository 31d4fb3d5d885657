"""Declaring an option once, as a field of a stage's input.

The JSON field, the query option, the command's flag, the Python keyword and the OpenAPI schema are
all made from that declaration.
"""

from dataclasses import dataclass, field, fields
from functools import cache
from typing import Any, Literal, TypeVar

T = TypeVar("T")

# How a value that is no scalar is written. Each has a reader and a schema.
Structure = Literal["points", "moves", "ids", "pairs", "matrix", "graph", "costs", "table"]


@dataclass(frozen=True)
class Option:
    name: str
    type: Any
    default: Any
    help: str
    structure: Structure | None  # None for a scalar
    bounds: dict[str, float]  # on a scalar, in JSON Schema's short words: ge, gt, le, max_length


def scalar(default: T, help: str, **bounds: float) -> T:
    """A number, word or flag. It can also stand in a query string."""
    return field(default=default, metadata={"help": help, "structure": None, "bounds": bounds})


def structured(default: T, structure: Structure, help: str) -> T:
    """A list or an object, which may be long."""
    about = {"help": help, "structure": structure, "bounds": {}}
    return field(default_factory=lambda: default, metadata=about)


def options_of(stage_input: type) -> dict[str, Option]:
    """The options of `Stage1Input` or `Stage2Input`, by name."""
    return _declared(stage_input)


@cache
def _declared(stage_input: Any) -> dict[str, Option]:
    defaults = stage_input()
    return {
        entry.name: Option(entry.name, entry.type, getattr(defaults, entry.name), **entry.metadata)
        for entry in fields(stage_input)
    }
