"""The bodies as OpenAPI describes them.

No request or response passes through these models, since an object for each point would cost more
than the solve. The tests hold real traffic to them.
"""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field
from typing_extensions import TypeAliasType

from steadymatch.formats.shared.refusals import MAX_ID_LENGTH
from steadymatch.planning.inputs import MAX_DIMENSIONS, Metric, Strategy
from steadymatch.planning.problems import MAX_FAULTS

from .options import Stage1Options, Stage2Options

Id = TypeAliasType("Id", int | Annotated[str, Field(max_length=MAX_ID_LENGTH)])
Cost = Annotated[float, Field(ge=0)]


class Model(BaseModel):
    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)


class Named(Model):
    id: Id | None = None
    """Returned as given. Without one, the id is the point's position from 0."""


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
    | NodePoint,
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


class Stage1Request(Stage1Options):
    points: list[Point] | None = None
    """An even number of points, all in one form. By default, every row of `matrix`."""
    matching: list[SentPair] | None = None
    """Adopt these pairs instead of choosing any."""
    matrix: list[list[Cost | None]] | None = None
    """Square costs between locations. `null` means no route."""
    graph: Graph | None = None
    """A network whose shortest paths are the costs."""
    pinned: list[SentPair] | None = None
    """Pairs that are in this matching and in every reply."""
    forbidden: list[SentPair] | None = None
    """Pairs that this session never forms. They void the guarantee."""


class Stage2Request(Stage2Options):
    arrivals: list[Point] | None = None
    """New points, in the session's form."""
    departures: list[Id] | None = None
    """The ids of points that leave."""
    matrix_rows: list[list[Cost | None]] | None = None
    """For each new location, its costs to every old location and then to every new one."""
    pinned: list[SentPair] | None = None
    """Pairs that this reply must hold. They void the guarantee."""
    forbidden: list[SentPair] | None = None
    """Pairs that this reply must avoid. They void the guarantee."""


class Response(BaseModel):
    """Later versions may add fields, so clients must not refuse unknown ones."""

    model_config = ConfigDict(use_attribute_docstrings=True)


class Pair(Response):
    a: Id
    b: Id
    cost: Cost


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
    cost: Cost
    optimal_cost: Cost
    """The exact cost of the cheapest perfect matching that respects pins and forbidden pairs."""
    ratio: float | None
    """`cost / optimal_cost`: 1 if both are 0, `null` if only the optimum is."""
    guarantee: Guarantee | None
    """`null` where no proof applies; a warning then says why."""
    warnings: list[Notice]


class FrontierEntry(Response):
    recourse: int
    cost: Cost


class Stage2Response(Stage1Response):
    removed: list[Pair]
    """The session's pairs that are gone, those that lost a point included."""
    added: list[Pair]
    recourse: int
    """How many pairs were broken although both their points stayed."""
    recourse_budget: int
    optimal_recourse: int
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
    cost: Cost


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
