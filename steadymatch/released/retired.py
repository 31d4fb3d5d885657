"""Names of version 1.0 that nothing of today's uses, written in terms of what replaced them."""

from collections.abc import Mapping
from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import Field

from steadymatch.core.arrays import IndexArray
from steadymatch.core.blossom import repair
from steadymatch.core.blossom.forest import Records
from steadymatch.core.replies.search import Search, StartFor
from steadymatch.formats import scalars
from steadymatch.formats.svg import line, plane
from steadymatch.planning.inputs import MAX_COUNT

T = TypeVar("T")
AnyOptions = TypeVar("AnyOptions", bound=scalars.Options)
Count = Annotated[int, Field(ge=0, le=MAX_COUNT)]
Duration = Annotated[float, Field(gt=0, allow_inf_nan=False)]


class StageOptions(scalars.Options):
    include_matching: bool = True
    allow_unpaired: bool = False
    skip_invalid: bool = False
    time_limit: Duration | None = None


def validate(model: type[AnyOptions], values: Mapping[str, Any], *, in_query: bool) -> AnyOptions:
    return model.model_construct(**scalars.validate(model, values, in_query=in_query))


def frontier_cost(search: Search, budget: int, start_for: StartFor) -> float | None:
    step = search.step(budget, start_for)
    return None if step is None else step.cost


def clip(vertex: Records, node: Records, after: IndexArray, cap: int) -> None:
    repair.clip(vertex, node, after, cap, np.zeros(0, np.int64))


def level(vertex: Records, node: Records, after: IndexArray, cap: int) -> None:
    repair.level(vertex, node, after, cap, np.zeros(0, np.int64))


def draw_line(roster: Any, *arguments: Any, **named: Any) -> Any:
    return line.draw_line(roster, *arguments, **named)


def draw_plane(roster: Any, *arguments: Any, **named: Any) -> Any:
    return plane.draw_plane(roster, *arguments, **named)
