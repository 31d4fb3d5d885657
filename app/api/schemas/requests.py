"""What clients send."""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, create_model
from typing_extensions import TypeAliasType

from steadymatch.formats.shared.refusals import MAX_ID_LENGTH
from steadymatch.planning.inputs import MAX_DIMENSIONS, PlanChangeInput, Stage1Input, Stage2Input
from steadymatch.planning.options import Structure, options_of

from ..options import Stage1Options, Stage2Options
from ..plans.options import ChangeOptions

Id = TypeAliasType("Id", int | Annotated[str, Field(max_length=MAX_ID_LENGTH)])
Distance = Annotated[float, Field(ge=0)]
Coordinates = Annotated[list[float], Field(min_length=1, max_length=MAX_DIMENSIONS)]
Latitude = Annotated[float, Field(ge=-90, le=90)]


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


class CoordinatesPoint(Named):
    coordinates: Coordinates


class GeoPoint(Named):
    """Degrees. Costs are great-circle metres."""

    lat: Latitude
    lon: float


class LatLngPoint(Named):
    """A `GeoPoint` as web maps spell it."""

    lat: Latitude
    lng: float


class LatitudeLongitudePoint(Named):
    """A `GeoPoint` as phones spell it."""

    latitude: Latitude
    longitude: float


class TimePoint(Named):
    """Costs are seconds."""

    time: str = Field(examples=["2026-03-01T08:15:00Z", "25:10:00"])


class LocationPoint(Named):
    location: int = Field(ge=0)
    """A row of the matrix, from 0."""


class NodePoint(Named):
    node: Id
    """A node of the graph."""


# Generated clients take the first object that fits and drop its other fields, so the order matters.
Point = TypeAliasType(
    "Point",
    float
    | Coordinates
    | SpacePoint
    | LinePoint
    | CoordinatesPoint
    | GeoPoint
    | LatLngPoint
    | LatitudeLongitudePoint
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
PlanChangeRequest = request_model("PlanChangeRequest", PlanChangeInput, ChangeOptions)
