"""Checking a request's scalar options, whether they come as JSON, in a query or as keywords."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from functools import cache
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError, create_model

from steadymatch.planning.options import Option, options_of
from steadymatch.planning.problems import Fault, Problem, quote


class Options(BaseModel):
    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True, allow_inf_nan=False)


@cache
def scalars_of(stage_input: Any) -> type[Options]:
    """The model of the scalar options that a stage's input declares."""
    scalars = (option for option in options_of(stage_input).values() if not option.structure)
    fields: dict[str, Any] = {option.name: _field(option) for option in scalars}
    name = stage_input.__name__.replace("Input", "Options")
    return create_model(name, __base__=Options, **fields)


def _field(option: Option) -> tuple[Any, Any]:
    bounds: dict[str, Any] = option.bounds
    return Annotated[option.type, Field(description=option.help, **bounds)], option.default


def validate(model: type[Options], values: Mapping[str, Any], *, in_query: bool) -> dict[str, Any]:
    """In a query every value is text. In JSON each must have its own type already."""
    try:
        return vars(model.model_validate(values, strict=not in_query))
    except ValidationError as error:
        faults = []
        for entry in error.errors():
            name = str(entry["loc"][0])
            if entry["type"] == "missing":
                message = f"`{name}` is missing; send it."
            else:
                message = f"`{name}` cannot be {quote(entry['input'])}. {entry['msg']}."
            faults.append(Fault(("?" if in_query else "/") + name, message))
        raise invalid(faults) from None


def unknown_name(name: str, known: Iterable[str], *, in_query: bool) -> Fault:
    name, known = name[:60], sorted(known)
    if close := get_close_matches(name.lower(), known, n=1):
        remedy = f"did you mean `{close[0]}`?"
    else:
        remedy = f"remove it, or use one of {', '.join(known)}." if known else "remove it."
    if in_query:
        return Fault(f"?{name}", f"There is no query option {quote(name)}; {remedy}")
    pointer = "/" + name.replace("~", "~0").replace("/", "~1")
    return Fault(pointer, f"There is no field {quote(name)}; {remedy}")


def invalid(faults: list[Fault]) -> Problem:
    return Problem("invalid_request", faults[0].message, faults)
