"""What the service answers about sessions and itself."""

from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from steadymatch.planning.inputs import Metric, Strategy
from steadymatch.planning.problems import MAX_FAULTS

from .requests import Id, Point


class Response(BaseModel):
    """Later versions may add fields, so clients must not refuse unknown ones."""

    model_config = ConfigDict(use_attribute_docstrings=True)


class Pair(Response):
    a: Id
    b: Id
    cost: float


class Skipped(Response):
    id: Id
    reason: str


class Notice(Response):
    code: str
    message: str


class Guarantee(Response):
    stage1_factor: float
    """The stage 1 matching costs at most this many times its optimum."""
    stage2_factor: float
    """A reply costs at most this many times its optimum."""
    recourse_factor: float
    """A reply breaks at most this many pairs for every two arrivals or departures."""
    stretch: float
    """The most by which a cost exceeds a route through other locations, as a quotient."""


def omissible() -> Any:
    """A field that is either there or absent, but never null."""
    return Field(None)


class Matching(Response):
    strategy: Strategy
    metric: Metric | None
    """`null` while the session has never had a point."""
    matching: list[Pair] = omissible()
    """Absent if `include_matching` is false."""
    unpaired: list[Id]
    skipped: list[Skipped]
    cost: float
    optimal_cost: float | None
    """The exact cost of the best matching under the same rules. See `include_optimum`."""
    ratio: float | None
    """`cost / optimal_cost`: 1 if both are 0, `null` where it has no meaning."""
    guarantee: Guarantee | None
    """`null` where no proof applies; a warning then says why."""
    warnings: list[Notice]
    read_as: dict[str, str] = omissible()
    """For a file: the column that gave each field."""
    points: list[Point] = omissible()
    """With `include_points`: the points now present, as objects that can be sent again."""


class FrontierEntry(Response):
    recourse: int
    cost: float
    left_out: int = omissible()
    """Where points may stay unpaired: how many of those without a price do."""


class Reply(Matching):
    removed: list[Pair]
    """The session's pairs that are gone, those that lost a point included."""
    added: list[Pair]
    recourse: int
    """How many pairs were broken although both their points stayed."""
    recourse_budget: int | None
    """`null` under `change_cost` or `max_ratio` with no `max_recourse`."""
    optimal_recourse: int | None
    """How many pairs solving again would break."""
    lower_bound: float
    """No reply within the budget costs less."""
    frontier: list[FrontierEntry] = omissible()
    """If asked for: replies of rising recourse, each better than the one before."""


class SessionHead(Response):
    session_id: str
    expires_at: datetime


class Stage1Response(Matching, SessionHead):
    pass


class Stage2Response(Reply, Stage1Response):
    pass


class TreeNode(Response):
    index: int
    """From 1, in the order in which the pairs were chosen."""
    a: Id
    b: Id
    parent: int
    """The `index` of the enclosing pair; 0 at the top level."""
    depth: int
    kind: Literal["heavy", "light"]
    cost: float


class Tree(Response):
    nodes: list[TreeNode]


class Status(Response):
    status: str


class Fault(Response):
    path: str
    """A JSON pointer, a query option after `?`, or a file's row and column."""
    message: str


class Problem(Response):
    """RFC 9457."""

    type: str
    title: str
    status: int
    code: str
    """Stable; branch on this."""
    detail: str
    errors: list[Fault] = Field(max_length=MAX_FAULTS)


class SkippedRow(Fault):
    position: int
    """Among the file's points, from 0."""


class Refusal(Response):
    code: str
    detail: str
    errors: list[Fault]


class Preview(Response):
    columns: list[str]
    """Those that the options can name."""
    sheets: list[str]
    read_as: dict[str, str] | None
    """The column that gave each field."""
    warnings: list[Notice]
    points: list[Point]
    skipped: list[SkippedRow]
    problem: Refusal | None
    """What stage 1 would say, if it could not read the file."""
