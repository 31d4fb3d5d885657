"""The scalar options of a request, whether they come in a JSON body or in the query string."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from steadymatch.planning.inputs import Metric, Reply, StrategyChoice, Symmetrize
from steadymatch.planning.problems import Fault, Problem, quote

Count = Annotated[int, Field(ge=0, le=10**9)]
Duration = Annotated[float, Field(gt=0, allow_inf_nan=False)]


class Options(BaseModel):
    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)


class ViewOptions(Options):
    include_matching: bool = True
    """`false` leaves `matching` out of a JSON response."""


class StageOptions(ViewOptions):
    allow_unpaired: bool = False
    """With an odd count, leave out the point whose absence costs least."""
    skip_invalid: bool = False
    """List unusable or unreachable points in `skipped` instead of refusing the request."""
    time_limit: Duration | None = None
    """Seconds of work before the solve is stopped. The server sets the default and a ceiling."""


class Stage1Options(StageOptions):
    k: Count | None = None
    """Half the number of points expected to arrive. 0 asks for the plain optimum."""
    strategy: StrategyChoice = "auto"
    """`auto` takes `known_k` if `k` is given, else `laminar` on the line, else `certified`."""
    metric: Metric | None = None
    """Inferred from the points unless given. With a CSV body, `matrix` reads it as a matrix."""
    symmetrize: Symmetrize = "mean"
    """How the two directions of a matrix or a directed graph become one cost."""
    weight: str = Field("weight", min_length=1, max_length=256)
    """The edge attribute of `graph` that holds the length."""


class Stage2Options(StageOptions):
    session_id: str = Field(max_length=256)
    """From stage 1, or from a stage 2 with `commit`."""
    reply: Reply = "best"
    """`basic` is the strategy's own rule; `best` is the cheapest found within the budget."""
    max_recourse: Count | None = None
    """The most pairs that may be broken. Below the strategy's budget it voids the guarantee."""
    frontier: bool = False
    """Also return the cost at each recourse, from 0 to the budget."""
    commit: bool = False
    """Also store the reply as a new session, and return that session's id."""


AnyOptions = TypeVar("AnyOptions", bound=Options)


def validate(model: type[AnyOptions], values: Mapping[str, Any], *, in_query: bool) -> AnyOptions:
    """In a query every value is text. In JSON each must have its own type already."""
    try:
        return model.model_validate(values, strict=not in_query)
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
