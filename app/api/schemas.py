"""The bodies as OpenAPI describes them.

No request or response passes through these models, since an object for each point would cost more
than the solve. The tests hold real traffic to them.
"""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, create_model
from typing_extensions import TypeAliasType

from steadymatch.formats.shared.refusals import MAX_ID_LENGTH
from steadymatch.planning.inputs import MAX_DIMENSIONS, Metric, Stage1Input, Stage2Input, Strategy
from steadymatch.planning.options import Structure, options_of
from steadymatch.planning.problems import MAX_FAULTS

from .options import Stage1Options, Stage2Options

Id = TypeAliasType("Id", int | Annotated[str, Field(max_length=MAX_ID_LENGTH)])
Distance = Annotated[float, Field(ge=0)]


class Model(BaseModel):
    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)


class Named(Model):
    """A point with no place: one of `costs` or a `table`, or a move that keeps its place."""

    id: Id | None = None
    """Returned as given. Without one, the id is the point's position from 0."""
    side: Id | None = None
    """Points of one side are never paired. All points have one, or none."""
    group: Id | None = None
    """Only points of one group are paired. All points have one, or none."""
    window: Annotated[list[float | str | None], Field(min_length=2, max_length=2)] | None = None
    """Earliest and latest, as numbers or times; `null` for an open end. A pair's must meet."""
    unpaired_cost: Distance | None = None
    """What leaving this point out costs."""
    name: Annotated[str, Field(max_length=MAX_ID_LENGTH)] | None = None
    """A label for files and pictures."""


class LinePoint(Named):
    x: float


class SpacePoint(Named):
    x: float
    y: float
    z: float | None = None


class GeoPoint(Named):
    """Degrees. Costs are great-circle metres."""

    lat: float = Field(ge=-90, le=90)
    lon: float


class TimePoint(Named):
    """Costs are seconds."""

    time: str = Field(examples=["2026-03-01T08:15:00Z", "25:10:00"])


class LocationPoint(Named):
    location: int = Field(ge=0)
    """A row of the matrix, from 0."""


class NodePoint(Named):
    node: Id
    """A node of the graph."""


Point = TypeAliasType(
    "Point",
    float
    | Annotated[list[float], Field(min_length=1, max_length=MAX_DIMENSIONS)]
    | LinePoint
    | SpacePoint
    | GeoPoint
    | TimePoint
    | LocationPoint
    | NodePoint
    | Named,
)


class PairObject(Model):
    a: Id
    b: Id
    cost: float | None = None
    """Ignored, so that a response's pairs can be sent back as they are."""


SentPair = TypeAliasType(
    "SentPair", Annotated[list[Id], Field(min_length=2, max_length=2)] | PairObject
)


class GraphNode(BaseModel, extra="allow"):
    id: Id


class GraphEdge(BaseModel, extra="allow"):
    """Its length, a number or a number in a string, is in the attribute that `weight` names."""

    source: Id
    target: Id


class Graph(BaseModel, extra="allow"):
    """What `networkx.node_link_data` returns, with either `edges` or `links`."""

    directed: bool = False
    nodes: list[GraphNode]
    edges: list[GraphEdge] | None = None
    links: list[GraphEdge] | None = None


class Table(Model):
    rows: list[Id]
    columns: list[Id]
    costs: list[list[float | None]]
    """For each row, a cost for each column. `null` means no pair."""


_STRUCTURES: dict[Structure, Any] = {
    "points": list[Point],
    "moves": list[Point],
    "ids": list[Id],
    "pairs": list[SentPair],
    "matrix": list[list[Distance | None]],
    "graph": Graph,
    "costs": list[Annotated[list[Id | float | None], Field(min_length=3, max_length=3)]],
    "table": Table,
}


def request_model(name: str, stage_input: type, scalars: type[BaseModel]) -> type[BaseModel]:
    """A route's scalar options, and the lists that its stage declares."""
    lists: dict[str, Any] = {
        option.name: (_STRUCTURES[option.structure] | None, Field(None, description=option.help))
        for option in options_of(stage_input).values()
        if option.structure
    }
    return create_model(name, __base__=scalars, **lists)


Stage1Request = request_model("Stage1Request", Stage1Input, Stage1Options)
Stage2Request = request_model("Stage2Request", Stage2Input, Stage2Options)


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


def _no_default(schema: dict[str, Any]) -> None:
    del schema["default"]


def _omissible() -> Any:
    """A field that is either there or absent, but never null."""
    return Field(None, json_schema_extra=_no_default)


class Stage1Response(Response):
    session_id: str
    expires_at: datetime
    strategy: Strategy
    metric: Metric | None
    """`null` while the session has never had a point."""
    matching: list[Pair] = _omissible()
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
    read_as: dict[str, str] = _omissible()
    """For a file: the column that gave each field."""


class FrontierEntry(Response):
    recourse: int
    cost: float


class Stage2Response(Stage1Response):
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
    frontier: list[FrontierEntry] = _omissible()
    """If asked for: replies of rising recourse and strictly falling cost."""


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
